//! The memory blocks of Part 2, for which a653rs has no traits.

use std::ptr;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use a653rs::prelude::Error;

use crate::bindings::wasm653::apex::memory_block;
use crate::file_system::Mode;
use crate::hypervisor::lift;

/// Plain memory that outlives a restart, and that other partitions may share.
///
/// Nothing keeps another partition from changing it in the middle of a read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MemoryBlock {
    address: usize,
    size: usize,
    mode: Mode,
}

impl MemoryBlock {
    /// GET_MEMORY_BLOCK_STATUS.
    pub fn from_name(name: &str) -> Result<Self, Error> {
        let status = lift(memory_block::get_memory_block_status(name))?;
        Ok(Self {
            address: status.addr as usize,
            size: status.size as usize,
            mode: status.mode.into(),
        })
    }

    /// Whether the partition may write it. If not, a write raises MEMORY_VIOLATION.
    pub fn mode(self) -> Mode {
        self.mode
    }

    /// Its bytes. The first is aligned for any type.
    pub fn as_ptr(self) -> *mut [u8] {
        ptr::slice_from_raw_parts_mut(ptr::with_exposed_provenance_mut(self.address), self.size)
    }

    /// Its bytes, as values that may change at any time.
    #[allow(unsafe_code, reason = "the runtime gives the block as an address")]
    pub fn bytes(self) -> &'static [AtomicU8] {
        // SAFETY: the runtime keeps so many initialised bytes at this address for as long as the
        // program runs, outside its heap and stacks, and an atomic allows changes by others.
        unsafe { &*(self.as_ptr() as *const [AtomicU8]) }
    }

    /// Fills a buffer from an offset. Panics if that reaches past the end.
    pub fn read(self, offset: usize, buffer: &mut [u8]) {
        let bytes = &self.bytes()[offset..][..buffer.len()];
        buffer.iter_mut().zip(bytes).for_each(|(to, from)| *to = from.load(Relaxed));
    }

    /// Copies bytes to an offset. Panics if that reaches past the end.
    pub fn write(self, offset: usize, bytes: &[u8]) {
        let places = &self.bytes()[offset..][..bytes.len()];
        places.iter().zip(bytes).for_each(|(to, from)| to.store(*from, Relaxed));
    }
}
