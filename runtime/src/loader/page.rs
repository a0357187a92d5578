//! The layout of the page: a second memory that a partition's instances share with the host.
//!
//! The guest's own code cannot reach it, because that was checked to have one memory.

use wasm653_internal_kernel::config::MAX_PROCESSES;
use wasm653_internal_kernel::{Duration, Slot};

/// The locks that the loader puts round library code which believes that there is one thread.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Lock {
    /// Keeps the pieces of a formatted line together. The application's own code runs under it.
    Line,
    /// Protects the heap and the stdio buffers.
    State,
}

impl Lock {
    pub const ALL: [Self; 2] = [Self::Line, Self::State];

    /// The address of the holder's [`token`], or of 0.
    pub const fn holder(self) -> u32 {
        self as u32 * 8
    }

    /// The address of a flag that makes the holder tell the host when it lets go.
    pub const fn wanted(self) -> u32 {
        self.holder() + 4
    }

    /// How long a holder may run in a waiter's place before it loses the lock.
    pub const fn patience(self) -> Duration {
        match self {
            Self::Line => Duration::from_millis(1),
            Self::State => Duration::from_millis(100),
        }
    }
}

/// What an instance calls itself in the page. It is never 0.
pub(crate) fn token(slot: Slot) -> u32 {
    slot.index() as u32 + 1
}

/// The address of what `memory.size` gives: the size after the guest's own last growth. It leaves
/// out stacks that were carved since, which an allocator would otherwise take for its heap.
pub(crate) const VISIBLE_PAGES: u32 = 16;

/// The address of a flag: whether the process that is going on must make its request again, if the
/// gate told it to. If not, the request has succeeded.
pub(crate) const RETRY: u32 = 20;

/// Each process has a record at its token times this.
pub(crate) const RECORD_SIZE: u32 = 64;
/// In a record: the most stack that the process has used.
pub(crate) const PEAK_STACK: u32 = 0;
/// In a record: whether the image has given the process a stack of its own yet.
pub(crate) const HAS_STACK: u32 = 4;
/// In a record: the globals that point to that stack.
pub(crate) const SAVED_GLOBALS: std::ops::Range<u32> = 8..RECORD_SIZE;

/// The address of the shared global with this number.
pub(crate) const fn shared_global(number: u32) -> u32 {
    (MAX_PROCESSES + 3) * RECORD_SIZE + number * 16
}
