//! Records what comes into a module from outside, as a scenario.

use std::io::{self, BufWriter, Write};

use wasm653_internal_config::input::quoted;
use wasm653_internal_config::input::units::Size;

use super::message::{shown, to_hex};
use super::read::FILE_SIZE;
use crate::{Event, EventKind, Observer, Summary};

const HEADER: &str =
    "# Messages that came into the module from outside. Replay them with --scenario.\n";

/// Writes each message that arrives from outside the module as a step of a
/// [`Scenario`](crate::Scenario), which replays it at the same module time.
///
/// It fails, and so ends the run, before the recording grows too large to be loaded.
#[derive(Debug)]
pub struct Recorder<W: Write> {
    out: BufWriter<W>,
    written: u64,
}

impl<W: Write + Send> Recorder<W> {
    /// Records to `out`, which needs no buffer of its own.
    pub fn new(out: W) -> Self {
        Self { out: BufWriter::new(out), written: 0 }
    }

    fn write(&mut self, step: &str) -> io::Result<()> {
        let header = if self.written == 0 { HEADER } else { "" };
        let written = self.written + (header.len() + step.len()) as u64;
        if written > FILE_SIZE {
            let problem = format!("the recording has reached the limit of {}", Size(FILE_SIZE));
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, problem));
        }
        self.written = written;
        write!(self.out, "{header}{step}")
    }
}

impl<W: Write + Send> Observer for Recorder<W> {
    fn wants_timeline(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        let EventKind::Sent { channel, port: None, bytes, .. } = &event.kind else { return Ok(()) };
        let (at, port, hex) = (shown(event.time), quoted(channel), to_hex(bytes));
        self.write(&format!("\n[[write]]\nat = \"{at}\"\nport = {port}\nhex = \"{hex}\"\n"))
    }

    fn finish(&mut self, _: &Summary) -> io::Result<()> {
        self.write("")?;
        self.out.flush()
    }
}
