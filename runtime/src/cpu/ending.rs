//! How a process's call can end, and whose fault that is.
//!
//! Wasmtime gives one kind of error for a trap, for an error of a host function and for its own
//! failure to get memory. They are told apart here, because only a guest's own doing may reach the
//! health monitor.

use std::fmt;

use wasm653_internal_kernel::{ErrorCode, RaisedError};
use wasmtime::{GcHeapOutOfMemory, ThrownException, Trap};
use wasmtime_wasi::I32Exit;

use crate::host;

/// The host ends a process's call. It is boxed to keep the results of the hot paths small.
#[derive(Debug)]
pub(crate) struct Abort(Box<Ending>);

/// Why a call has ended without returning.
#[derive(Debug, Clone)]
pub(super) enum Ending {
    /// The process has caused an error for the health monitor.
    Error(RaisedError),
    /// The process has ended its program, with this status.
    Exit(i32),
    /// The host has run out of something, as these words say.
    HostFailure(String),
}

impl Abort {
    pub fn exit(status: i32) -> Self {
        Self(Box::new(Ending::Exit(status)))
    }

    pub(super) fn host_failure(error: &wasmtime::Error) -> Self {
        Self(Box::new(Ending::HostFailure(host::explain_exhaustion(error))))
    }
}

impl From<RaisedError> for Abort {
    fn from(error: RaisedError) -> Self {
        Self(Box::new(Ending::Error(error)))
    }
}

impl fmt::Display for Abort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}

impl std::error::Error for Abort {}

impl Ending {
    /// What an error from a context means. `panic` is the message of a Rust panic that the process has printed.
    pub fn of(error: &wasmtime::Error, panic: Option<String>) -> Self {
        if let Some(Abort(ending)) = error.downcast_ref() {
            return (**ending).clone();
        }
        if let Some(&I32Exit(status)) = error.downcast_ref() {
            return Self::Exit(status);
        }
        if host::is_exhausted(error) {
            return Self::HostFailure(host::explain_exhaustion(error));
        }
        let trap = match error.downcast_ref::<Trap>() {
            None if error.is::<ThrownException>() => Some(&Trap::UncaughtException),
            None if error.is::<GcHeapOutOfMemory<()>>() => Some(&Trap::AllocationTooLarge),
            trap => trap,
        };
        let (code, cause) = match (trap, panic) {
            (Some(Trap::UncaughtException), _) => {
                (ErrorCode::ApplicationError, "threw an exception that nothing caught".to_owned())
            }
            (Some(Trap::AllocationTooLarge), _) => (
                ErrorCode::MemoryViolation,
                "its collected heap does not fit what is left of the partition's memory; raise its \
                 `memory`"
                    .to_owned(),
            ),
            (Some(Trap::UnreachableCodeReached), Some(message)) => {
                (ErrorCode::ApplicationError, message)
            }
            (Some(Trap::StackOverflow), _) => {
                (ErrorCode::StackOverflow, "its calls are nested too deeply".to_owned())
            }
            (Some(trap), _) if let Some(cause) = bad_call(*trap) => {
                (ErrorCode::IllegalRequest, cause.to_owned())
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
                let is_address = ["out of bounds", "beyond end", "not aligned"]
                    .iter()
                    .any(|it| cause.contains(it));
                (
                    if is_address { ErrorCode::MemoryViolation } else { ErrorCode::IllegalRequest },
                    cause,
                )
            }
        };
        Self::Error(RaisedError::new(code, cause))
    }
}

/// WASI also traps on an unknown enumeration or flag, which is no memory violation.
fn is_bad_address(error: &wiggle::GuestError) -> bool {
    use wiggle::GuestError::*;
    match error {
        InFunc { err, .. } => is_bad_address(err),
        _ => matches!(error, PtrOverflow | PtrOutOfBounds(_) | PtrNotAligned(..)),
    }
}

/// Wasmtime speaks of tables and their elements, which a programmer knows as function pointers.
fn bad_call(trap: Trap) -> Option<&'static str> {
    Some(match trap {
        Trap::IndirectCallToNull => "called a null function pointer",
        Trap::BadSignature => {
            "called a function through a pointer of another type: in WebAssembly their parameters \
             and results must match"
        }
        Trap::TableOutOfBounds => {
            "called through a pointer that is not the address of a function, or reached past the \
             end of a table"
        }
        _ => return None,
    })
}

fn error_code(trap: Trap) -> ErrorCode {
    match trap {
        Trap::MemoryOutOfBounds
        | Trap::HeapMisaligned
        | Trap::NullReference
        | Trap::ArrayOutOfBounds => ErrorCode::MemoryViolation,
        Trap::IntegerOverflow | Trap::IntegerDivisionByZero | Trap::BadConversionToInteger => {
            ErrorCode::NumericError
        }
        _ => ErrorCode::IllegalRequest,
    }
}
