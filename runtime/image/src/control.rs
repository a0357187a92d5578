//! The layout of the control memory: a small second memory that the host shares with all the
//! instances of a partition.
//!
//! It holds what the rewrite's own code and the host need to tell each other, and the image's
//! mutable globals, which would otherwise be one for each instance. The guest cannot reach it,
//! because its code was validated as having a single memory. So the host trusts what it finds here.
//!
//! | Addresses | Hold |
//! |---|---|
//! | The first [`RECORD_SIZE`] | The [library locks](LibraryLock), and single words such as [`RETRY`] |
//! | [`RECORD_SIZE`] for each process | Its [record] |
//! | The rest | The globals that the processes share |

use wasm653_internal_kernel::config::MAX_PROCESSES;
use wasm653_internal_kernel::{Duration, Slot};

/// A lock that the rewrite puts round library code which believes that there is one thread.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum LibraryLock {
    /// Keeps the pieces of a formatted line together. The application's own code runs under it.
    Line,
    /// Protects the heap and the stdio buffers.
    State,
}

impl LibraryLock {
    /// Every lock.
    pub const ALL: [Self; 2] = [Self::Line, Self::State];

    /// The address of the holder's [`token`], or of 0.
    pub const fn holder(self) -> u32 {
        self as u32 * 8
    }

    /// The address of a flag that makes the holder tell the host when it lets go.
    pub const fn wanted(self) -> u32 {
        self.holder() + 4
    }

    /// How long a holder may run on a waiter's time before it loses the lock.
    pub const fn longest_loan(self) -> Duration {
        match self {
            Self::Line => Duration::from_millis(1),
            Self::State => Duration::from_millis(100),
        }
    }
}

/// The number by which a process is known in the control memory. It is never 0.
pub fn token(slot: Slot) -> u32 {
    slot.index() as u32 + 1
}

/// The address of what `memory.size` gives: the size after the guest's own last growth. It leaves
/// out stacks that were carved since, which an allocator would otherwise take for its heap.
pub const VISIBLE_PAGES: u32 = 16;

/// The address of a flag that a shim reads when it goes on after
/// [`Status::Again`](crate::gate::Status::Again). The host clears it if the request has succeeded
/// in the meantime with nothing to report, which spares the shim its second call of the gate.
pub const RETRY: u32 = 20;

/// The address of a flag that is set once an image which writes its own constants has done so.
pub(crate) const IS_LOADED: u32 = 56;

/// Where a process leaves the address that it is about to be stopped for.
pub const FAULT_ADDRESS: u32 = 60;

/// The size of a process's record.
pub const RECORD_SIZE: u32 = 64;

/// The address of a process's record.
pub fn record(slot: Slot) -> u32 {
    token(slot) * RECORD_SIZE
}

/// In a record: the most stack that the process has used.
pub const PEAK_STACK: u32 = 0;
/// In a record: whether the image has given the process a stack of its own yet.
pub(crate) const HAS_STACK: u32 = 4;
/// In a record: the globals that point to that stack.
pub(crate) const SAVED_GLOBALS: std::ops::Range<u32> = 8..RECORD_SIZE;

/// The address of the shared global with this number. Before the globals come the header, and the
/// records of main, of the error handler and of every other process.
pub(crate) const fn shared_global(number: u32) -> u32 {
    (MAX_PROCESSES + 3) * RECORD_SIZE + number * 16
}

/// The number of the shared global at an address, if the globals have begun there.
pub(crate) fn global_number(address: u32) -> Option<u32> {
    Some(address.checked_sub(shared_global(0))? / 16)
}
