//! The views of a run that the `wasm653` command offers.

mod background;
mod backtrace;
mod console;
mod event_log;
mod files;
mod json;
mod report;
mod tables;
mod terminal;
mod text;
mod trace;
mod wire;

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

pub use background::Background;
pub use console::Console;
pub use event_log::EventLog;
pub use files::{Files, Sink};
pub use report::Report;
pub use tables::closing_summary;
pub use terminal::{Stream, Terminal};
pub use text::{count, exact, plain_lines};
pub use trace::Trace;

use crate::{Config, Event, Observer, Summary};

/// Several outputs as one.
///
/// One that fails is dropped, and its error is held back until [`Observer::finish`]. The command
/// stops the run meanwhile, so that the other outputs and a scenario's verdict are completed.
pub struct Outputs {
    outputs: Vec<Box<dyn Observer>>,
    result: io::Result<()>,
    has_failed: Arc<AtomicBool>,
}

impl Default for Outputs {
    fn default() -> Self {
        Self { outputs: Vec::new(), result: Ok(()), has_failed: Arc::default() }
    }
}

impl Outputs {
    /// Adds an output.
    pub fn add(&mut self, output: impl Observer + 'static) {
        self.outputs.push(Box::new(output));
    }

    /// A flag that goes up when an output fails.
    pub fn failure_flag(&self) -> Arc<AtomicBool> {
        self.has_failed.clone()
    }

    fn each(&mut self, mut turn: impl FnMut(&mut dyn Observer) -> io::Result<()>) {
        self.outputs.retain_mut(|output| {
            let Err(error) = turn(output.as_mut()) else { return true };
            keep_worse(&mut self.result, Err(error));
            self.has_failed.store(true, Ordering::Relaxed);
            false
        });
    }
}

impl Observer for Outputs {
    fn wants_timeline(&self) -> bool {
        self.outputs.iter().any(|output| output.wants_timeline())
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        self.each(|output| output.event(event));
        Ok(())
    }

    fn finish(&mut self, summary: &Summary) -> io::Result<()> {
        self.each(|output| output.finish(summary));
        std::mem::replace(&mut self.result, Ok(()))
    }
}

/// The major frame of each schedule, the initial one first.
pub fn major_frames(config: &Config) -> Vec<Duration> {
    config.kernel.schedules.iter().map(|schedule| schedule.major_frame.into()).collect()
}

/// Keeps the first error, except that a closed pipe, which is no failure, hides no other.
fn keep_worse(kept: &mut io::Result<()>, next: io::Result<()>) {
    let replaceable = kept.as_ref().err().is_none_or(|it| it.kind() == io::ErrorKind::BrokenPipe);
    if replaceable && next.is_err() {
        *kept = next;
    }
}

/// Says what could not be written, and keeps the error's kind.
fn cannot_write(what: impl std::fmt::Display, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {what}: {error}"))
}
