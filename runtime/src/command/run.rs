//! Running a module: `run` and `demo`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::options::{Clock, Options};
use super::progress::Progress;
use super::watch::{self, Watch};
use super::{FAILED, say, unless_pipe_closed};
use crate::output::{
    Background, Console, EventLog, Files, Outputs, Report, Stream, Terminal, Trace,
    closing_summary, count, exact, major_frames,
};
use crate::{Config, Module, Recorder, Scenario, Stop, Verdict};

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
    /// So many major frames, or the scenario's length if that may be more.
    fn by_default(frames: u64, config: &Config, scenario: Option<&Scenario>) -> Self {
        let end = scenario.map_or(Duration::ZERO, Scenario::end);
        let times = |frame: &Duration| frame.saturating_mul(frames.try_into().unwrap_or(u32::MAX));
        let lengths: Vec<_> = major_frames(config).iter().map(times).collect();
        if lengths.iter().all(|&length| length >= end) {
            Self::Frames(frames)
        } else {
            Self::Time(end.max(lengths[0]))
        }
    }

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
    let scenario =
        options.scenario.as_ref().map(|path| Scenario::load(path, config)).transpose()?;
    let given = options.duration.map(Limit::Time).or(options.frames.map(Limit::Frames));
    let limit = given.unwrap_or_else(|| match options.clock {
        Clock::Virtual => Limit::by_default(default_frames, config, scenario.as_ref()),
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
            .clock(crate::Clock::Real)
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
    let ended = match &scenario {
        Some(scenario) => scenario.run(&mut module, time, frames).map(|it| (it.stop, Some(it))),
        None if is_real => module.run_to(time, frames).map(|stop| (stop, None)),
        None => run_in_steps(&mut module, limit, &progress).map(|stop| (stop, None)),
    };
    drop(watch);
    let summary = module.summary();
    let written = module.finish();
    let (stop, verdict) = ended?;

    terminal.write(Stream::Err, &closing_summary(written.as_ref().unwrap_or(&summary)));
    if given.is_none() && stop == Stop::Reached {
        let extent = time.map_or(count(summary.frames, "major frame"), |it| exact(it).to_string());
        say(
            terminal,
            &format!("\nStopped after {extent}. --frames or --duration sets another limit."),
        );
    }
    let has_passed = verdict.is_none_or(|verdict| judge(&verdict, terminal));
    terminal.flush(None);
    unless_pipe_closed(written.map(drop))?;
    unless_pipe_closed(terminal.health().map_err(Into::into))?;
    Ok(if has_passed && !summary.shut_down { ExitCode::SUCCESS } else { ExitCode::from(FAILED) })
}

fn outputs(
    name: &str,
    partitions: &[String],
    mut files: Files,
    options: &Options,
    terminal: &Terminal,
) -> Result<Outputs> {
    if let Some(path) = &options.scenario {
        files.protect(path, "the scenario".into());
    }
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
    if let Some(sink) = open("--record", &options.record)? {
        outputs.add(Recorder::new(sink));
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

/// Says how the scenario went, and gives whether it passed.
fn judge(Verdict { failures, met, .. }: &Verdict, terminal: &Terminal) -> bool {
    for failure in failures {
        say(terminal, &format!("\nfailed: {failure}"));
    }
    let met = count(*met as u64, "expectation");
    let line = match failures.len() {
        0 => format!("\nThe scenario passed: {met} met."),
        failed => format!("\nThe scenario failed: {}, {met} met.", count(failed as u64, "failure")),
    };
    say(terminal, &line);
    failures.is_empty()
}
