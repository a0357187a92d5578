//! What stands in for Linux's services on other systems. The real clock uses its watcher there.

use std::io::{ErrorKind, Result};
use std::time::{Duration, Instant};

use wasmtime::Engine;

use super::allowance::Allowance;
#[cfg(windows)]
pub(super) use super::windows::{pin_to_cpu, use_fifo};

/// There is never one.
pub(crate) enum SignalTimer {}

impl SignalTimer {
    pub fn new(_: &Engine) -> Result<Self> {
        Err(ErrorKind::Unsupported.into())
    }

    pub fn set(&self, _: Instant, _: Duration) {
        match *self {}
    }

    pub fn silence(&self) {
        match *self {}
    }

    pub fn has_rung(&self) -> bool {
        match *self {}
    }
}

/// The system alone decides where each thread runs.
pub(crate) struct Processors(());

impl Processors {
    pub fn shared_among(_: usize) -> Self {
        Self(())
    }

    pub fn keep_to_share(&self, _: usize) -> Option<&Self> {
        None
    }
}

/// macOS lets the sleeps of a thread run over unless a user is waiting for that thread.
pub(crate) fn sleep_punctually() {
    #[cfg(target_os = "macos")]
    #[allow(unsafe_code, reason = "the standard library does not wrap it")]
    // SAFETY: it takes two numbers and no pointer.
    unsafe {
        libc::pthread_set_qos_class_self_np(libc::qos_class_t::QOS_CLASS_USER_INTERACTIVE, 0);
    }
}

pub(super) fn address_space() -> Option<Allowance> {
    None
}

pub(super) fn mappings() -> Option<Allowance> {
    None
}

#[cfg(unix)]
pub(super) fn pin_to_cpu(_: usize) -> Result<()> {
    Err(ErrorKind::Unsupported.into())
}

#[cfg(unix)]
pub(super) fn use_fifo() -> Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub(super) fn lock_memory() -> Result<()> {
    Err(ErrorKind::Unsupported.into())
}
