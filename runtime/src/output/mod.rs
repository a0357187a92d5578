//! The views of a run that the `wasm653` command offers. Not part of the library's interface.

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

pub use background::Background;
pub use console::Console;
pub use event_log::EventLog;
pub use files::{Files, Sink};
pub use report::Report;
pub use tables::closing_summary;
pub use terminal::{Stream, Terminal};
pub use text::{count, exact, plain_lines};
pub use trace::Trace;

use crate::{Event, Observer, Summary};

/// Several outputs as one. When one fails the run ends, and the others are still completed.
#[derive(Default)]
pub struct Outputs(Vec<Box<dyn Observer>>);

impl Outputs {
    /// Adds an output.
    pub fn add(&mut self, output: impl Observer + 'static) {
        self.0.push(Box::new(output));
    }

    /// Gives each output its turn, and drops those that fail.
    fn each(
        &mut self,
        mut turn: impl FnMut(&mut dyn Observer) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut result = Ok(());
        self.0.retain_mut(|output| {
            let outcome = turn(output.as_mut());
            let lives = outcome.is_ok();
            keep_worse(&mut result, outcome);
            lives
        });
        result
    }
}

impl Observer for Outputs {
    fn wants_timeline(&self) -> bool {
        self.0.iter().any(|output| output.wants_timeline())
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        self.each(|output| output.event(event))
    }

    fn finish(&mut self, summary: &Summary) -> io::Result<()> {
        self.each(|output| output.finish(summary))
    }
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
