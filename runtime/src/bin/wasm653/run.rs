//! Running a module: `run` and `demo`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::Result;
use wasm653::output::{
    Background, Console, EventLog, Files, Outputs, Report, Stream, Terminal, Trace,
    closing_summary, count, exact,
};
use wasm653::{Config, Module, Stop};

use crate::options::{Clock, Options};
use crate::progress::Progress;
use crate::watch::{self, Watch};
use crate::{FAILED, say, unless_pipe_closed};

/// How long a run on the virtual clock lasts when nothing says.
pub const DEFAULT_FRAMES: u64 = 100;

/// Where a run is to end.
#[derive(Clone, Copy)]
pub enum Limit {
    Time(Duration),
    Frames(u64),
    None,
}

impl Limit {
    fn split(self) -> (Option<Duration>, Option<u64>) {
        match self {
            Self::Time(time) => (Some(time), None),
            Self::Frames(frames) => (None, Some(frames)),
            Self::None => (None, None),
        }
    }
}

/// Runs a module as the options say. `files` holds the inputs that `config` came from.
pub fn run(
    config: &Config,
    default_frames: u64,
    files: Files,
    options: &Options,
    terminal: &Terminal,
) -> Result<ExitCode> {
    options.host.check(options.clock)?;
    let is_real = options.clock == Clock::Real;
    let given = options.duration.map(Limit::Time).or(options.frames.map(Limit::Frames));
    let limit = given.unwrap_or_else(|| match options.clock {
        Clock::Virtual => Limit::Frames(default_frames),
        Clock::Real => Limit::None,
    });

    let partitions: Vec<_> = config.partition_names().map(String::from).collect();
    let mut outputs = outputs(config.name(), &partitions, files, options, terminal)?;
    let (progress, shows_progress) = (Progress::default(), Stream::Err.is_screen());
    if shows_progress {
        outputs.add(progress.clone());
    }
    let failure = outputs.failure_flag();
    let builder = options.compile.builder(config, terminal).explain_refusals(options.refusals);
    let mut module = if is_real {
        builder
            .clock(wasm653::Clock::Real)
            .observer(Background::new(outputs, &partitions)?)
            .build()?
    } else {
        builder.observer(outputs).build()?
    };

    watch::stop_on_signal(module.stopper())?;
    let (start, shown) = (Instant::now(), progress.clone());
    let status = move || shown.status(start, is_real, limit).filter(|_| shows_progress);
    let has_failed = move || failure.load(Ordering::Relaxed);
    let watch = Watch::start(terminal.clone(), status, has_failed, module.stopper())?;
    options.host.apply().for_each(|warning| say(terminal, &warning));

    let (time, frames) = limit.split();
    let ended = if is_real {
        module.run_to(time, frames)
    } else {
        run_in_steps(&mut module, limit, &progress)
    };
    drop(watch);
    let summary = module.summary();
    let written = module.finish();
    let stop = ended?;

    terminal.write(Stream::Err, &closing_summary(written.as_ref().unwrap_or(&summary)));
    if given.is_none() && stop == Stop::Reached {
        let extent = time.map_or(count(summary.frames, "major frame"), |it| exact(it).to_string());
        say(
            terminal,
            &format!("\nStopped after {extent}. --frames or --duration sets another limit."),
        );
    }
    terminal.flush(None);
    unless_pipe_closed(written.map(drop))?;
    unless_pipe_closed(terminal.health().map_err(Into::into))?;
    Ok(if !summary.shut_down { ExitCode::SUCCESS } else { ExitCode::from(FAILED) })
}

fn outputs(
    name: &str,
    partitions: &[String],
    mut files: Files,
    options: &Options,
    terminal: &Terminal,
) -> Result<Outputs> {
    let mut open = |option, path: &Option<PathBuf>| {
        path.as_ref().map(|it| files.create(option, it)).transpose()
    };
    let mut outputs = Outputs::default();
    outputs.add(Console::new(terminal.clone(), partitions.to_vec()));
    if let Some(sink) = open("--events", &options.events)? {
        outputs.add(EventLog::new(sink, name));
    }
    if let Some(sink) = open("--trace", &options.trace)? {
        outputs.add(Trace::new(sink, name, partitions));
    }
    if let Some(sink) = open("--report", &options.report)? {
        outputs.add(Report::new(sink));
    }
    Ok(outputs)
}

/// Pauses now and then to tell `progress` the time, since a run may have no events that would.
fn run_in_steps(module: &mut Module, limit: Limit, progress: &Progress) -> Result<Stop> {
    let (end, frames) = limit.split();
    loop {
        let step = (module.now() / 1000).max(Duration::from_millis(100));
        let pause = (module.now() + step).min(end.unwrap_or(Duration::MAX));
        let stop = module.run_to(Some(pause), frames)?;
        if stop != Stop::Reached || module.now() < pause || Some(pause) == end {
            return Ok(stop);
        }
        progress.advance(pause);
    }
}
