//! Sets a module up as the command line says, and ends its run. Whoever starts a [`Session`] only
//! has to advance the module in between, so an option that is handled here works for all of them.
//!
//! Once the run has begun, every output is completed, however the run ends: at its limit, by a
//! signal, by a shutdown or because another output has failed.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::Result;

use super::exit_status::FAILED;
use super::length::RunLength;
use super::options::{ClockName, Options};
use super::print::{say, unless_pipe_closed};
use super::progress::Progress;
use super::signals::stop_on_signal;
use super::status_thread::StatusThread;
use crate::output::{
    Background, Console, EventLog, Files, Outputs, Report, StandardStream, Terminal, Trace,
    closing_summary, count,
};
use crate::{Builder, Clock, Config, Module, Recorder, Summary, Verdict};

/// A module with its outputs, from the start of its run to the end.
pub struct Session {
    pub module: Module,
    pub progress: Progress,
    status_thread: StatusThread,
}

impl Session {
    /// Opens the outputs and builds the module. `files` holds the inputs that `config` came from.
    /// With a `length`, a status line on the screen says how much of it is done.
    pub fn start(
        config: &Config,
        mut files: Files,
        options: &Options,
        length: Option<RunLength>,
        terminal: &Terminal,
    ) -> Result<Self> {
        options.check()?;
        let is_real = options.clock == ClockName::Real;
        let partitions: Vec<_> = config.partition_names().map(String::from).collect();
        let mut outputs = outputs(config.name(), &partitions, &mut files, options, terminal)?;
        let inspection = options.inspection.open(config, is_real, &mut files)?;
        let progress = Progress::default();
        let shown_length = length.filter(|_| StandardStream::Err.is_screen());
        if shown_length.is_some() {
            outputs.add(progress.clone());
        }
        let failure = outputs.failure_flag();

        let builder = options.compile.builder(config, terminal).explain_refusals(options.refusals);
        let builder = options.storage.iter().fold(builder, Builder::storage);
        let builder = (builder.races(options.races).variant(options.variant.unwrap_or(0)))
            .slowdown(options.slowdown.unwrap_or_default());
        let builder = if is_real {
            let builder = builder.clock(Clock::Real).timer(options.host.timer());
            builder.observer(Background::new(outputs, &partitions)?)
        } else {
            builder.observer(outputs)
        };
        let mut module = builder.inspect(inspection.wanted()).build()?;
        inspection.attach(&mut module, &mut files, terminal)?;

        stop_on_signal(module.stopper())?;
        let (start, shown) = (Instant::now(), progress.clone());
        let status = move || shown.status(start, is_real, shown_length?);
        let has_failed = move || failure.load(Ordering::Relaxed);
        let status_thread =
            StatusThread::start(terminal.clone(), status, has_failed, module.stopper())?;
        options.host.apply().for_each(|warning| say(terminal, &warning));
        Ok(Self { module, progress, status_thread })
    }

    /// Ends the run, and completes every output that can be written.
    pub fn finish(self) -> Ending {
        drop(self.status_thread);
        let so_far = self.module.summary();
        match self.module.finish() {
            Ok(summary) => Ending { summary, written: Ok(()) },
            Err(error) => Ending { summary: so_far, written: Err(error) },
        }
    }
}

/// What is left of a run once its outputs are complete.
pub struct Ending {
    pub summary: Summary,
    written: Result<()>,
}

impl Ending {
    /// Prints the summary, a note on it and the scenario's verdict, and gives the exit status.
    pub fn report(
        self,
        note: Option<&str>,
        verdict: Option<&Verdict>,
        terminal: &Terminal,
    ) -> Result<ExitCode> {
        terminal.write(StandardStream::Err, &closing_summary(&self.summary));
        if let Some(note) = note {
            say(terminal, &format!("\n{note}"));
        }
        let has_passed = verdict.is_none_or(|verdict| judge(verdict, terminal));
        terminal.flush(None);
        unless_pipe_closed(self.written)?;
        unless_pipe_closed(terminal.check().map_err(Into::into))?;
        let is_success =
            has_passed && !self.summary.shut_down && self.summary.races.unwrap_or(0) == 0;
        Ok(if is_success { ExitCode::SUCCESS } else { ExitCode::from(FAILED) })
    }
}

fn outputs(
    name: &str,
    partitions: &[String],
    files: &mut Files,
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
