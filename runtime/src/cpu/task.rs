//! What the processor keeps for a process, from its start until it is thrown away.
//!
//! The kernel has the process's APEX state. A task is the rest: the suspended code itself, and
//! whatever a host function has to remember from one request to the next.

use wasm653_internal_image::control::LibraryLock;
use wasm653_internal_kernel::storage::CommitNumber;
use wasm653_internal_kernel::{Duration, Instant, Name};

use super::activity::Resumption;
use super::program::Context;

/// A line that grows longer than this is broken.
pub(super) const MAX_LINE: usize = 16 << 10;

#[derive(Default)]
pub(crate) struct Task {
    /// Absent while it is being polled, and once its call has ended.
    pub(super) context: Option<Context>,
    /// Which start of the process this is. If the kernel has another, the process was stopped.
    pub(super) activation: u64,
    /// How its call ended, until the kernel is told.
    pub(super) ended: Option<wasmtime::Result<()>>,
    /// What it does first when it is next polled.
    pub(super) resumption: Resumption,
    pub unfinished: Unfinished,
    /// Whether it is suspended in a service, and so can go on only as the running process.
    pub(super) at_service: bool,
    /// Whether it is suspended at an epoch check, where it stays for as long as it is yielding.
    pub(super) at_epoch_check: bool,
    /// Whether the process has been stopped, and its context is kept only to let go of a lock.
    pub(super) is_stopped: bool,
    /// A process that may not wait, such as main, sleeps until this time without leaving the core.
    pub(super) busy_until: Instant,
    /// For each library lock, how long it has run on the time of that lock's waiters.
    pub(super) borrowed: [Duration; 2],
    pub(super) name: Option<Name>,
    /// For each stream, the line that it has begun.
    pub(super) lines: [Vec<u8>; 2],
    /// Its `errno`, while another process has the [C library's](super::c_state).
    pub(super) errno: u32,
    /// The message of the Rust panic that it has printed.
    pub(super) panic: Option<String>,
    /// A copy of its stack, while another process has the [shared one](super::shared_stack).
    pub(super) parked: Vec<u8>,
}

/// How far a process has come with the request that it is to make again.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Unfinished {
    /// Nothing of it has been done.
    #[default]
    Nothing,
    /// It is a service, and the process has begun to wait in the kernel.
    Wait,
    /// It is for a word or a lock, and the process has begun to wait in the kernel.
    WaitAtAddress,
    /// It is a sleep, which began at this time.
    Sleep(Instant),
    /// It moves many bytes, and so many of them are done.
    Bytes(u64),
    /// All of it is done, but for waiting until the host has written this commit down.
    Commit(CommitNumber),
    /// It is for this lock, and the process has paid for asking.
    Lock(LibraryLock),
}

impl Task {
    /// The lock that it waits for.
    #[inline]
    pub(super) fn wanted_lock(&self) -> Option<LibraryLock> {
        if let Unfinished::Lock(lock) = self.unfinished { Some(lock) } else { None }
    }
}
