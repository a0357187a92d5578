//! Carries the protocol's lines over standard input and output.
//!
//! Replies are held back while more requests are at hand, and written before any wait for input. So
//! a client that sends several requests at once pays for one round trip.

use std::io::{self, BufRead, BufReader, ErrorKind, Stdin, Write};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde_json::Value;

use crate::host;
use crate::output::append_json;

/// Far above the longest message in hexadecimal.
const LONGEST_LINE: usize = 16 << 20;
/// Above the standard library's own buffer, which is then bypassed. It must stay empty, because the
/// operating system cannot tell that input is waiting there.
const BUFFER_SIZE: usize = 64 << 10;
/// How soon a signal is noticed while no request comes.
const POLL: Duration = Duration::from_millis(20);
/// How long the input is watched before the thread sleeps. Waking a processor that has gone idle can
/// take longer than a whole step of a client in lockstep.
const WATCH: Duration = Duration::from_micros(200);
/// How many waits go without that once it has been in vain. The client is then slow, or needs this
/// very processor.
const REST: u32 = 64;

/// What came from the client.
pub enum Input<'a> {
    Line(&'a [u8]),
    /// A line of more bytes than this, which has been skipped.
    TooLong(usize),
    /// The client has closed a stream, or the run was stopped.
    End,
}

/// Both streams.
pub struct Connection {
    input: BufReader<Stdin>,
    line: Vec<u8>,
    /// Whole lines that have not been written yet.
    replies: Vec<u8>,
    /// How many more waits sleep at once.
    rest: u32,
}

impl Connection {
    pub fn new() -> Self {
        let input = BufReader::with_capacity(BUFFER_SIZE, io::stdin());
        Self { input, line: Vec::new(), replies: Vec::new(), rest: 0 }
    }

    /// Waits for the next line, unless `is_stopped` says so first. The last line needs no break.
    pub fn receive(&mut self, is_stopped: impl Fn() -> bool) -> Result<Input<'_>> {
        self.line.clear();
        let mut length = 0;
        loop {
            if self.input.buffer().is_empty() || self.replies.len() > BUFFER_SIZE {
                match self.flush() {
                    Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(Input::End),
                    flushed => flushed.context("cannot write standard output")?,
                }
            }
            let is_at_hand = !self.input.buffer().is_empty() || self.watch();
            while !is_at_hand && !host::wait_for_input(POLL) {
                if is_stopped() {
                    return Ok(Input::End);
                }
            }
            let bytes = match self.input.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                bytes => bytes.context("cannot read standard input")?,
            };
            let line_break = bytes.iter().position(|&byte| byte == b'\n');
            let taken = line_break.map_or(bytes.len(), |at| at + 1);
            length += taken;
            if length <= LONGEST_LINE {
                self.line.extend_from_slice(&bytes[..taken]);
            }
            self.input.consume(taken);
            if line_break.is_some() || taken == 0 {
                return Ok(match length {
                    0 => Input::End,
                    1..=LONGEST_LINE => Input::Line(&self.line),
                    _ => Input::TooLong(LONGEST_LINE),
                });
            }
        }
    }

    /// Whether input comes within a moment.
    fn watch(&mut self) -> bool {
        if self.rest > 0 {
            self.rest -= 1;
            return false;
        }
        let start = Instant::now();
        while start.elapsed() < WATCH {
            if host::wait_for_input(Duration::ZERO) {
                return true;
            }
        }
        self.rest = REST;
        false
    }

    /// Queues a line that answers no request.
    pub fn send(&mut self, value: &Value) {
        append_json(&mut self.replies, value);
        self.replies.push(b'\n');
    }

    /// Queues the reply to a request, as [`append_reply`] makes it.
    pub fn reply(&mut self, id: &Value, result: impl FnOnce(&mut Vec<u8>) -> Result<()>) {
        append_reply(&mut self.replies, id, result);
    }

    /// Writes what is queued.
    pub fn flush(&mut self) -> io::Result<()> {
        let mut output = io::stdout().lock();
        let written = output.write_all(&self.replies).and_then(|()| output.flush());
        self.replies.clear();
        written
    }
}

/// Appends one line: the JSON that `result` appends, or else its error.
pub fn append_reply(
    lines: &mut Vec<u8>,
    id: &Value,
    result: impl FnOnce(&mut Vec<u8>) -> Result<()>,
) {
    lines.push(b'{');
    if !id.is_null() {
        lines.extend_from_slice(b"\"id\":");
        append_json(lines, id);
        lines.push(b',');
    }
    let start = lines.len();
    lines.extend_from_slice(b"\"result\":");
    if let Err(error) = result(lines) {
        lines.truncate(start);
        lines.extend_from_slice(b"\"error\":");
        append_json(lines, &format!("{error:#}"));
    }
    lines.extend_from_slice(b"}\n");
}
