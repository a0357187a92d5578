//! The layout of the two memories in which a module notes its accesses, for the search for races.
//!
//! A call of the host for every load and store would take many times as long as the program. So the
//! module appends each access to a *log*, which the host reads when it next has a reason to. It also
//! marks the bytes as *seen*, and does not log them again until the host has wiped the marks. The
//! host does so whenever the same access might mean something new.
//!
//! Both use *watched addresses*: first the image's shared globals, and then the partition's memory.

use wasm653_internal_kernel::PAGE_SIZE;
use wasm653_internal_kernel::config::MAX_PROCESSES;

/// The name of the memory with the log.
pub const LOG: &str = "access log";
/// The name of the memory with a mark for each watched address.
pub const SEEN: &str = "seen";

/// The watched address of the partition's address 0. Each shared global has one byte below it.
pub const MEMORY_START: u32 = PAGE_SIZE as u32;

/// The mark of a byte that has been read.
pub const SEEN_READ: u8 = 1;
/// The mark of a byte that has been written. That says all that a read would.
pub const SEEN_WRITTEN: u8 = 3;

/// In the log's memory: how many bytes of entries there are.
pub const LENGTH: u32 = 0;
/// The watched address of the last atomic write, or 0 if the log has been read since.
pub const LAST_ATOMIC: u32 = 4;
/// For each process by its token, the origin of the call that it is in, or made last.
pub const CALLERS: u32 = 8;
/// Where the entries begin.
pub const ENTRIES: u32 = (CALLERS + 4 * (MAX_PROCESSES + 3)).next_multiple_of(16);
/// The size of that memory.
const LOG_PAGES: u32 = 4;
/// The size of an entry, which is three words: an address, a length, and the origin above the deed.
pub const ENTRY_SIZE: u32 = 12;
/// The [`LENGTH`] at which the module must have the host empty the log.
pub(crate) const FULL: u32 = LOG_PAGES * PAGE_SIZE as u32 - ENTRIES - ENTRY_SIZE;
/// How many bits of an entry's last word say what was done.
pub(crate) const DEED_BITS: u32 = 3;
/// The one of them which says that the module has set the marks.
pub(crate) const IS_MARKED: u32 = 4;

/// The name and the pages of each of the two memories, for a partition with a budget of so many pages.
pub fn memories(budget: u32) -> [(&'static str, u32); 2] {
    [(LOG, LOG_PAGES), (SEEN, (budget + 1).min(1 << 16))]
}

/// What a process has done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Deed {
    /// It has read the bytes.
    Read,
    /// It has written them.
    Write,
    /// It has read them atomically.
    AtomicRead,
    /// It has taken the library lock whose place among them all is given as the address.
    Lock,
}

/// An entry of the log.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    /// The watched address of the first byte.
    pub address: u32,
    /// How many bytes.
    pub length: u32,
    /// What was done.
    pub deed: Deed,
    /// Whether the module has marked the bytes. It leaves that to the host for a fill or a copy.
    pub is_marked: bool,
    /// The offset of the instruction in the image's file.
    pub origin: u32,
}

impl Entry {
    /// Reads one.
    #[inline]
    pub fn from_bytes(bytes: &[u8; ENTRY_SIZE as usize]) -> Self {
        let word = |at: usize| u32::from_le_bytes([0, 1, 2, 3].map(|it| bytes[at + it]));
        let deed = [Deed::Read, Deed::Write, Deed::AtomicRead, Deed::Lock][word(8) as usize % 4];
        Self {
            address: word(0),
            length: word(4),
            deed,
            is_marked: word(8) & IS_MARKED != 0,
            origin: word(8) >> DEED_BITS,
        }
    }
}
