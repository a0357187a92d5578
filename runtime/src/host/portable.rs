//! What stands in for Linux's services on other systems. The real clock uses its watcher there.

use std::io::{ErrorKind, Result};
use std::time::{Duration, Instant};

use wasmtime::Engine;

use super::allowance::Allowance;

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

pub(crate) fn sleep_punctually() {}

pub(crate) fn thread_time() -> Option<Duration> {
    None
}

pub(super) fn address_space() -> Option<Allowance> {
    None
}

pub(super) fn mappings() -> Option<Allowance> {
    None
}

pub(super) fn pin_to_cpu(_: usize) -> Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub(super) fn use_fifo() -> Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub(super) fn lock_memory() -> Result<()> {
    Err(ErrorKind::Unsupported.into())
}
