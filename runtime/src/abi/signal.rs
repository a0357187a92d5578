//! The host's side of a probe's [signals](Signal), which take no module time and never suspend a
//! process.

use wasm653_internal_image::gate::Signal;

use crate::cpu::{Abort, Moment, refund_signal, with_machine};

/// Serves a signal with its two numbers.
pub(super) fn signal(first: u32, second: u32, signal: i32) -> wasmtime::Result<()> {
    with_machine(|machine| match Signal::from_number(signal) {
        Signal::StackOverflow => Err::<(), Abort>(machine.stack_overflow(Some(first)).into()),
        other => {
            machine.inspect(Moment::Signal(other, first, second));
            Ok(())
        }
    })?;
    refund_signal();
    Ok(())
}
