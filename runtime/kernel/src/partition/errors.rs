//! The errors of a partition, and the queue in which they wait for its error handler.

use std::collections::VecDeque;

use crate::{ErrorCode, ProcessId, Slot};

/// An error in a partition, as opposed to a return code for a caller.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RaisedError {
    /// What the health table is asked about.
    pub error: ErrorCode,
    /// What happened, in words. The error handler gets its first 128 bytes.
    pub cause: Vec<u8>,
    /// FAILED_ADDRESS: the offset of the instruction in the image, or 0.
    pub address: u32,
}

impl RaisedError {
    /// An error that no instruction is to blame for.
    pub fn new(error: ErrorCode, cause: impl Into<Vec<u8>>) -> Self {
        Self { error, cause: cause.into(), address: 0 }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct PendingError {
    pub culprit: Option<Slot>,
    pub fault: RaisedError,
}

impl PendingError {
    pub fn failed_process(&self) -> ProcessId {
        self.culprit.map_or(ProcessId::NULL, Slot::id)
    }
}

/// What the kernel keeps for the error handler, beside its process.
#[derive(Debug, Clone, Default)]
pub(crate) struct Handler {
    pub created: bool,
    /// PROCESSES_SCHEDULED. Otherwise no other process runs on any core while the handler is active.
    pub lets_others_run: bool,
    pub pending: VecDeque<PendingError>,
    /// Whether this activation has read an error.
    pub has_read: bool,
}
