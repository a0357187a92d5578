//! Prints what the command itself has to say, as opposed to the events of a run.

use std::io::{self, Write};

use anyhow::{Context, Result};

use crate::output::{StandardStream, Terminal, plain_lines};

/// Writes a message to standard error. It may quote an input, so it is made harmless first.
pub fn say(terminal: &Terminal, message: &str) {
    terminal.write(StandardStream::Err, &plain_lines(message));
}

/// Writes to standard output, whose reader may close it at any time.
pub fn print(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout();
    let result = out.write_all(bytes).and_then(|()| out.flush());
    unless_pipe_closed(result.context("cannot write standard output"))
}

/// Forgives a closed pipe: a reader such as `head` closes it once it has all that it wants.
pub fn unless_pipe_closed(result: Result<()>) -> Result<()> {
    result.or_else(|error| match error.downcast_ref().map(io::Error::kind) {
        Some(io::ErrorKind::BrokenPipe) => Ok(()),
        _ => Err(error),
    })
}
