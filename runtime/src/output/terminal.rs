//! Writes to standard output and standard error, and keeps a status line below them.
//!
//! The two streams share one buffer, so their lines reach a screen in the order in which they were
//! written.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::errors::{cannot_write, keep_worse};
use crate::host::enable_escapes;

const BUFFER_SIZE: usize = 32 * 1024;

/// One of the two standard streams.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum StandardStream {
    /// What partitions say.
    #[default]
    Out,
    /// What the runtime says.
    Err,
}

impl StandardStream {
    /// Whether a person is watching it, on a terminal that understands escape sequences.
    pub fn is_screen(self) -> bool {
        let is_terminal = match self {
            Self::Out => io::stdout().is_terminal() && enable_escapes(io::stdout()),
            Self::Err => io::stderr().is_terminal() && enable_escapes(io::stderr()),
        };
        is_terminal && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
    }

    fn write(self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Out => io::stdout().write_all(bytes),
            Self::Err => io::stderr().write_all(bytes),
        }
    }
}

/// A handle on both streams, and on a status line below them.
#[derive(Clone, Default)]
pub struct Terminal(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// Whole lines, all for `stream`.
    pending: Vec<u8>,
    stream: StandardStream,
    /// The error that ended each stream. When one stream fails, the other goes on.
    failures: [Option<io::Error>; 2],
    shows_status: bool,
    is_output_taken: bool,
    is_silent: bool,
}

impl Terminal {
    /// One that drops every line.
    pub fn silent() -> Self {
        let terminal = Self::default();
        terminal.state().is_silent = true;
        terminal
    }

    /// Sends every line to standard error from now on, and leaves standard output to a protocol.
    pub fn keep_off_standard_output(&self) {
        self.state().is_output_taken = true;
    }

    /// Whether the lines for a stream may have colour, wherever they go.
    pub(super) fn has_colour(&self, stream: StandardStream) -> bool {
        self.state().destination(stream).is_screen()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
    }

    /// Queues whole lines. A failure shows in [`Terminal::check`].
    pub fn write(&self, stream: StandardStream, lines: &str) {
        let mut state = self.state();
        let stream = state.destination(stream);
        if state.stream != stream || state.pending.len() >= BUFFER_SIZE {
            state.flush();
            state.stream = stream;
        }
        state.pending.extend_from_slice(lines.as_bytes());
    }

    /// Writes what is queued, then shows a line on standard error until the next lines replace
    /// it. That stream must be [a screen](StandardStream::is_screen) if there is one to show.
    pub fn flush(&self, status: Option<&str>) {
        let mut state = self.state();
        state.flush();
        state.set_status(status);
    }

    /// Fails if a write to either stream has failed.
    pub fn check(&self) -> io::Result<()> {
        let mut result = Ok(());
        for (failure, name) in self.state().failures.iter().zip(["output", "error"]) {
            if let Some(error) = failure {
                keep_worse(&mut result, Err(cannot_write(format!("standard {name}"), error)));
            }
        }
        result
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn destination(&self, stream: StandardStream) -> StandardStream {
        if self.is_output_taken { StandardStream::Err } else { stream }
    }

    fn flush(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        self.set_status(None);
        let failure = &mut self.failures[self.stream as usize];
        if failure.is_none() && !self.is_silent {
            *failure = self.stream.write(&self.pending).err();
        }
        self.pending.clear();
    }

    fn set_status(&mut self, status: Option<&str>) {
        // With wrapping off, a narrow terminal keeps the status on the one line that gets erased.
        let sequence = match status {
            Some(text) => format!("\r\x1b[?7l{}\x1b[K\x1b[?7h", super::text::plain(text)),
            None if self.shows_status => "\r\x1b[K".into(),
            None => return,
        };
        self.shows_status = status.is_some();
        // Nothing is lost with a status line, and the next real line will find the fault.
        let _ = StandardStream::Err.write(sequence.as_bytes());
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.flush();
        self.set_status(None);
    }
}
