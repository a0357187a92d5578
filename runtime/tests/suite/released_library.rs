//! A user of the library of release 0.1.0 still compiles. These are that release's public items,
//! with their types, so nothing here is changed to follow the library.

use std::fmt::Debug;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use wasm653::*;

use crate::support::{cache, repository};

struct Quiet;

impl Observer for Quiet {
    fn event(&mut self, _: &Event) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> io::Result<()> {
        Ok(())
    }
}

/// Reads fields by their names, as values of these types.
macro_rules! fields {
    ($value:expr; $($path:path { $($field:ident: $type:ty),* })*) => {$(
        #[allow(irrefutable_let_patterns, reason = "it serves structs and enums alike")]
        if let $path { $($field,)* .. } = $value {
            $(let _: &$type = $field;)*
        }
    )*};
}

fn shared<T: Debug + Clone + Send + Sync + 'static>(_: &T) {}

fn read_event(event: &Event) {
    type Text = &'static str;
    shared(event);
    fields!(event; Event { time: Duration, partition: Option<String>, process: Option<String> });
    fields! { &event.kind;
        EventKind::Output { text: String }
        EventKind::Mode { mode: Text, start_condition: Text }
        EventKind::Health {
            error: Text, cause: String, action: Text, backtrace: Vec<Frame>, time_spent: Vec<Share>
        }
        EventKind::Refusal { service: String, name: Option<String>, code: Text, reason: String }
        EventKind::Warning { text: String }
        EventKind::Schedule { name: String, major_frame: Duration }
        EventKind::Stall { lost: Duration }
        EventKind::Lost { events: u64, timeline: u64 }
        EventKind::Window { duration: Duration }
        EventKind::State { state: Text, waiting_on: Option<String> }
        EventKind::Release { release_point: Duration, deadline: Option<Duration> }
        EventKind::Replenish { deadline: Option<Duration> }
        EventKind::Sent { channel: String, port: Option<String>, sequence: u64, bytes: Vec<u8> }
        EventKind::Received {
            channel: String, port: String, sequence: u64, bytes: Vec<u8>, stale: bool
        }
        EventKind::Dropped { channel: String, sequence: u64, reason: Text }
    }
    let _ = |it: &Frame| {
        fields!(it; Frame { function: String, file: Option<String>, line: Option<u32> });
    };
    let _ = |it: &Share| {
        fields!(it; Share { what: String, time: Duration });
    };
}

fn read_summary(summary: &Summary) {
    shared(summary);
    fields!(summary; Summary { name: String, time: Duration, frames: u64, shut_down: bool });
    fields!(&summary.partitions[0]; PartitionSummary {
        name: String, mode: &'static str, window_time: Duration, busy_time: Duration, restarts: u64
    });
    fields!(&summary.partitions[0].processes[0]; ProcessSummary {
        name: String, releases: u64, worst_response: Option<Duration>, least_slack: Option<i64>,
        deadline_misses: u64, peak_stack: Option<u32>
    });
    fields!(&summary.channels[0]; ChannelSummary {
        name: String, messages: u64, peak_depth: u32, drops: u64, stale_reads: u64
    });
    let _ = |lateness: &Lateness| {
        fields!(lateness; Lateness {
            median: Duration, p99: Duration, max: Duration, stalls: u64, lost: Duration,
            excused_misses: u64
        });
    };
    let _: &Option<Lateness> = &summary.lateness;
}

#[test]
fn every_released_item_keeps_its_name_and_its_type() -> Result<()> {
    let _: fn(&Config) -> Result<Module> = Module::new;
    let _: fn(PathBuf, &Config) -> Result<Scenario> = Scenario::load;
    let _ = ([Clock::Virtual, Clock::Real], [Stop::ShutDown, Stop::Interrupted]);
    let _ = [Fault::HardwareFault, Fault::PowerFail];
    let _ = Fault::Error { partition: String::new(), process: None, error: String::new() };
    let _ = [Effect::Drop, Effect::Delay(Duration::ZERO), Effect::Corrupt { offset: 0, mask: 1 }];
    assert!(Config::from_toml("", |_: &str| Ok(Vec::new())).is_err());

    let config = Config::load(repository("configs/tutorial/fixed.toml"))?;
    shared(&config);
    assert!(!config.name().is_empty() && config.partition_names().any(|it| it == "control"));
    let builder: Builder<'_> =
        Module::builder(&config).clock(Clock::default()).cache(Some(cache()));
    let builder =
        builder.explain_refusals(true).keep_events(true).on_compile(|_: &str, _: usize| {});
    let mut module = builder.observer(Quiet).observer(Recorder::new(io::sink())).build()?;
    let stopper: Stopper = module.stopper();
    shared(&stopper);

    module.inject(&Fault::Slow { partition: "control".into(), factor: 1.0 })?;
    module.inject(&Fault::Channel { channel: "control.pitch".into(), effect: Effect::None })?;
    module.write_port("control.pitch", &10_i32.to_le_bytes())?;
    assert_eq!(module.run_until(Duration::from_millis(30))?, Stop::Reached);
    assert_eq!([module.run_frames(1)?, module.run_to(None, Some(3))?], [Stop::Reached; 2]);
    assert_eq!(module.read_port("display.elevator")?, Some((-5_i32).to_le_bytes().to_vec()));

    let scenario =
        Scenario::from_toml("[[expect]]\npartition = 'control'\nmode = 'normal'", &config)?;
    shared(&scenario);
    let end = scenario.end().max(module.now());
    let verdict = scenario.run(&mut module, Some(end), None)?;
    fields!(&verdict; Verdict { stop: Stop, failures: Vec<String>, met: usize });
    stopper.stop();
    module.take_events().iter().for_each(read_event);
    read_summary(&module.summary());
    read_summary(&module.finish()?);
    Ok(())
}
