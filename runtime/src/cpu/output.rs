//! Gathers what a process prints into lines.
//!
//! Each process has a line of its own on each stream, so that preemption never mixes two.

use wasm653_internal_kernel::Slot;
use wasm653_internal_kernel::config::PartitionIndex;

use super::clock::SERVICE_FUEL;
use super::machine::Machine;
use super::task::MAX_LINE;
use crate::EventKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stream {
    Output,
    Error,
}

impl Machine {
    pub fn print(&mut self, stream: Stream, bytes: &[u8]) {
        self.now();
        let (partition, slot) = (self.core.process.partition, self.core.process.slot);
        // A stopped process may still be run out of `printf`, but it has nothing more to say.
        let mut rest = if self.task().is_stopped { &[] } else { bytes };
        while !rest.is_empty() {
            let line = &mut self.task().lines[stream as usize];
            let part = &rest[..rest.len().min(MAX_LINE + 1 - line.len())];
            let line_break = part.iter().position(|&byte| byte == b'\n');
            let length = line_break.unwrap_or(part.len().min(MAX_LINE - line.len()));
            line.extend_from_slice(&part[..length]);
            rest = &rest[length + usize::from(line_break.is_some())..];
            if length < part.len() {
                self.end_line(partition, slot, stream);
                self.charge(SERVICE_FUEL);
            }
        }
        self.charge_for_bytes(bytes.len());
    }

    /// Ends the lines that a process has begun.
    pub(super) fn flush_lines(&mut self, partition: PartitionIndex, slot: Slot) {
        self.partitions[partition.0].take_begun_lines(slot);
        for stream in [Stream::Output, Stream::Error] {
            let line = &mut self.partitions[partition.0].tasks[slot.index()].lines[stream as usize];
            if matches!(line[..], [] | [b'\r']) {
                line.clear();
            } else {
                self.end_line(partition, slot, stream);
            }
        }
    }

    fn end_line(&mut self, partition: PartitionIndex, slot: Slot, stream: Stream) {
        let task = &mut self.partitions[partition.0].tasks[slot.index()];
        let line = &mut task.lines[stream as usize];
        // Programs for a serial console end their lines with a return too, before or after.
        let text = line.strip_prefix(b"\r").unwrap_or(line);
        let text = String::from_utf8_lossy(text.strip_suffix(b"\r").unwrap_or(text)).into_owned();
        line.clear();
        if stream == Stream::Error {
            follow_panic(&mut task.panic, &text);
        }
        let process = task.name;
        self.report_in(partition, process, EventKind::Output { text });
    }
}

/// Rust's standard library prints a panic as `thread 'main' panicked at FILE:LINE:COLUMN:`, then
/// the message, then a note. The trap that follows says nothing, so the message is kept for it.
fn follow_panic(panic: &mut Option<String>, line: &str) {
    let is_note = ["note: ", "stack backtrace:", "thread panicked while", "thread caused"]
        .iter()
        .any(|it| line.starts_with(it));
    match (line.find("panicked at "), &mut *panic) {
        (Some(start), _) => *panic = Some(line[start..].to_owned()),
        (None, Some(message)) if !is_note && !line.is_empty() && message.len() < MAX_LINE => {
            *message += &format!(" {line}")
        }
        _ => {}
    }
}
