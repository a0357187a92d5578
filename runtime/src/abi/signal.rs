//! The host's side of a probe's [signals](Signal), which take no module time and never suspend a
//! process.

use wasm653_internal_image::control::LibraryLock;
use wasm653_internal_image::gate::Signal;

use crate::cpu::{Abort, Moment, Object, refund_signal, with_machine};

/// Serves a signal with its two numbers.
pub(super) fn signal(first: u32, second: u32, signal: i32) -> wasmtime::Result<()> {
    with_machine(|machine| {
        match Signal::from_number(signal) {
            Signal::StackOverflow => return Err(Abort::from(machine.stack_overflow(Some(first)))),
            Signal::LogFull => machine.catch_up_on_accesses(),
            Signal::AtomicWrite => machine.note_atomic_write(first, second),
            Signal::Unlock => {
                machine.note_release(Object::Library(LibraryLock::ALL[first as usize]))
            }
            Signal::Chance => machine.take_chance((second != 0).then_some(first)),
            other => machine.inspect(Moment::Signal(other, first, second)),
        }
        Ok(())
    })?;
    refund_signal();
    Ok(())
}
