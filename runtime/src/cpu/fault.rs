//! How a process's call can end, and what that is to the health monitor.

use std::fmt;

use wasm653_internal_kernel::{ErrorCode, Fault};
use wasmtime::{Trap, WasmBacktrace};
use wasmtime_wasi::I32Exit;

use super::Machine;

/// The host ends a process's call. It is boxed to keep the results of the hot paths small.
#[derive(Debug)]
pub(crate) struct Abort(Box<Ending>);

#[derive(Debug, Clone)]
enum Ending {
    Fault(Fault),
    Exit(i32),
}

impl Abort {
    pub fn exit(status: i32) -> Self {
        Self(Box::new(Ending::Exit(status)))
    }
}

impl From<Fault> for Abort {
    fn from(fault: Fault) -> Self {
        Self(Box::new(Ending::Fault(fault)))
    }
}

impl fmt::Display for Abort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}

impl std::error::Error for Abort {}

impl Machine {
    /// The running process's call has ended.
    #[cold]
    pub(super) fn end(&mut self, result: wasmtime::Result<()>) {
        let process = self.process;
        self.flush_lines(process.partition, process.slot);
        let Err(error) = result else { return self.kernel.call(false).stop_self() };
        match ending(&error, self.task().panic.take()) {
            Ending::Exit(status) => self.kernel.call(false).exit(status),
            Ending::Fault(mut fault) => {
                self.publish();
                if let Some(backtrace) = error.downcast_ref::<WasmBacktrace>() {
                    (self.publisher.backtrace, fault.address) =
                        self.partitions[process.partition.0].image.source_map.explain(backtrace);
                }
                self.kernel.fault(process, fault);
            }
        }
    }
}

/// `panic` is the message of a Rust panic that the process has printed.
fn ending(error: &wasmtime::Error, panic: Option<String>) -> Ending {
    if let Some(Abort(ending)) = error.downcast_ref() {
        return (**ending).clone();
    }
    if let Some(&I32Exit(status)) = error.downcast_ref() {
        return Ending::Exit(status);
    }
    let (code, cause) = match (error.downcast_ref::<Trap>(), panic) {
        (Some(Trap::UnreachableCodeReached), Some(message)) => {
            (ErrorCode::ApplicationError, message)
        }
        (Some(Trap::StackOverflow), _) => {
            (ErrorCode::StackOverflow, "its calls are nested too deeply".to_owned())
        }
        (Some(trap), _) => {
            (error_code(*trap), trap.to_string().trim_start_matches("wasm trap: ").to_owned())
        }
        (None, _) if error.downcast_ref().is_some_and(is_bad_address) => (
            ErrorCode::MemoryViolation,
            format!("passed WASI a bad address: {}", error.root_cause()),
        ),
        (None, _) => {
            // Wasmtime has only words for a component's bad address.
            let cause = error.root_cause().to_string();
            let is_address =
                ["out of bounds", "beyond end", "not aligned"].iter().any(|it| cause.contains(it));
            (if is_address { ErrorCode::MemoryViolation } else { ErrorCode::IllegalRequest }, cause)
        }
    };
    Ending::Fault(Fault::new(code, cause))
}

/// WASI also traps on an unknown enumeration or flag, which is no memory violation.
fn is_bad_address(error: &wiggle::GuestError) -> bool {
    use wiggle::GuestError::*;
    match error {
        InFunc { err, .. } => is_bad_address(err),
        _ => matches!(error, PtrOverflow | PtrOutOfBounds(_) | PtrNotAligned(..)),
    }
}

fn error_code(trap: Trap) -> ErrorCode {
    match trap {
        Trap::MemoryOutOfBounds | Trap::HeapMisaligned => ErrorCode::MemoryViolation,
        Trap::IntegerOverflow | Trap::IntegerDivisionByZero | Trap::BadConversionToInteger => {
            ErrorCode::NumericError
        }
        _ => ErrorCode::IllegalRequest,
    }
}
