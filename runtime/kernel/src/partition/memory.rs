//! The account of a partition's memory budget: its image's pages, its stacks, and what the kernel
//! stores for it.
//!
//! A service first asks whether there is room, and takes it only after its last check. So a refused
//! call takes nothing, and no guest can make the host use more than its budget.

use std::ops::Range;

use wasm653_internal_hw_model::{Allocation, Area};

use crate::config::STORAGE_ALLOWANCE;
use crate::{Block, PAGE_SIZE};

/// The least stack that a process gets. Sizes that were chosen for another processor and another
/// C library are often too small for `printf` here.
const STACK_FLOOR: u32 = 32 << 10;
/// Room below each stack. A leaf function may use 128 bytes without moving the stack pointer, and
/// so without passing the overflow check.
const STACK_MARGIN: u32 = 256;

/// What the kernel needs to know of a partition's image.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Image {
    /// The pages of shared memory that it starts with.
    pub pages: u32,
    /// Where its processes' stacks come from.
    pub stacks: Stacks,
    /// The bytes that each carved stack has above it, for its process's thread-local data.
    pub thread_locals: u32,
}

/// Where the stacks of processes come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stacks {
    /// The kernel adds them to the shared memory.
    Carved,
    /// The image has its own, or needs none.
    Own,
}

/// What the processor needs to start a process.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Start {
    /// Its ENTRY_POINT. Main has none.
    pub entry_point: Option<u32>,
    /// Its stack in the shared memory, if the kernel carved one.
    pub stack: Option<Range<u32>>,
    /// The bytes of stack that it may use.
    pub stack_size: u32,
}

/// What one more object needs.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Need {
    /// Bytes of kernel storage.
    pub storage: u64,
    /// The STACK_SIZE that was asked for, if it is a process.
    pub stack: Option<u32>,
}

#[derive(Debug, Clone)]
pub(crate) struct Memory {
    pub area: Area,
    /// The address space that the processes share.
    pub shared: Allocation,
    /// The pages that the kernel's storage has taken beyond the allowance.
    pub storage: Allocation,
    stored: u64,
    /// What is left of the pages that were last added for stacks.
    spare: Range<u32>,
    image: Image,
    port_storage: u64,
}

impl Memory {
    pub fn new(block: Block, image: Image, port_storage: u64) -> Self {
        let (shared, storage) = Default::default();
        Self {
            area: Area::new(block),
            shared,
            storage,
            stored: 0,
            spare: 0..0,
            image,
            port_storage,
        }
    }

    /// Frees all but the image and the ports.
    pub fn reset(&mut self) {
        self.area.deallocate(&mut self.shared);
        self.area.deallocate(&mut self.storage);
        (self.stored, self.spare) = (0, 0..0);
        let fits = self.area.allocate(self.image.pages.into(), &mut self.shared);
        assert!(fits, "the loader checks that an image fits its budget");
        self.store(self.port_storage);
    }

    /// The whole budget, in bytes.
    pub fn budget(&self) -> u64 {
        u64::from(self.area.block().pages) * PAGE_SIZE
    }

    /// What is left of the budget, in bytes.
    pub fn free(&self) -> u64 {
        u64::from(self.area.free_pages()) * PAGE_SIZE
    }

    pub fn has_room_for(&self, need: Need) -> bool {
        let stack = need.stack.map_or(0, |size| self.pages_for_stack(size));
        self.pages_for_storage(need.storage) + stack <= self.area.free_pages().into()
    }

    /// Takes kernel storage for which there is room.
    pub fn store(&mut self, bytes: u64) {
        let fits = self.area.allocate(self.pages_for_storage(bytes), &mut self.storage);
        assert!(fits, "storage is checked before it is taken");
        self.stored += bytes;
    }

    /// Takes a stack for which there is room.
    pub fn carve(&mut self, entry_point: u32, size: u32) -> Start {
        let pages = self.pages_for_stack(size);
        if pages > 0 {
            let start =
                if self.spare_is_last() { self.spare.start } else { self.shared.bytes() as u32 };
            let fits = self.area.allocate(pages, &mut self.shared);
            assert!(fits, "a stack is checked before it is taken");
            self.spare = start..self.shared.bytes() as u32;
        }
        let stack_size = usable(size);
        let stack = (self.image.stacks == Stacks::Carved).then(|| {
            let bottom = self.spare.start + STACK_MARGIN;
            self.spare.start = bottom + stack_size + self.image.thread_locals;
            bottom..self.spare.start
        });
        Start { entry_point: Some(entry_point), stack, stack_size }
    }

    fn pages_for_storage(&self, bytes: u64) -> u64 {
        (self.stored + bytes)
            .saturating_sub(STORAGE_ALLOWANCE + self.storage.bytes())
            .div_ceil(PAGE_SIZE)
    }

    fn pages_for_stack(&self, size: u32) -> u64 {
        let needed = u64::from(usable(size) + STACK_MARGIN) + u64::from(self.image.thread_locals);
        let spare = self.spare.len() as u64;
        match self.image.stacks {
            Stacks::Own => 0,
            Stacks::Carved if needed <= spare => 0,
            Stacks::Carved if self.spare_is_last() => (needed - spare).div_ceil(PAGE_SIZE),
            Stacks::Carved => needed.div_ceil(PAGE_SIZE),
        }
    }

    /// Whether new pages would continue the spare room, as they do until the guest grows its
    /// memory.
    fn spare_is_last(&self) -> bool {
        u64::from(self.spare.end) == self.shared.bytes()
    }
}

/// The size of the stack that a process gets. `size` is within the budget, so at most 1 GiB.
fn usable(size: u32) -> u32 {
    size.max(STACK_FLOOR).next_multiple_of(16)
}
