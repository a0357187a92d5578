//! Physical memory: a block for each partition, and the count of the pages that are in use there.
//!
//! The bytes themselves are wasm memories, and wasm's bounds checks keep each guest inside its own.
//! So there are no page tables here. What is left to do is the account: a wasm memory may grow only
//! by pages that its partition's block has free.

/// Bytes in a page: those of a wasm page.
pub const PAGE_SIZE: u64 = 65_536;

/// A page of physical memory, by number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Page(pub u32);

/// A run of physical pages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Block {
    /// The first page.
    pub start: Page,
    /// How many pages.
    pub pages: u32,
}

impl Block {
    /// The physical addresses that it covers.
    pub fn addresses(self) -> std::ops::Range<u64> {
        let start = u64::from(self.start.0) * PAGE_SIZE;
        start..start + u64::from(self.pages) * PAGE_SIZE
    }
}

/// The module's memory. The blocks that it hands out are disjoint.
#[derive(Debug, Default)]
pub struct PhysicalMemory {
    next: u32,
}

impl PhysicalMemory {
    /// Sets the next `pages` pages aside.
    pub fn reserve(&mut self, pages: u32) -> Block {
        let start = Page(self.next);
        self.next += pages;
        Block { start, pages }
    }
}

/// The pages that one wasm memory, or the kernel's storage, has been given out of an [`Area`].
#[derive(Debug, Clone, Default)]
pub struct Allocation {
    pages: u32,
}

impl Allocation {
    /// How many pages it has.
    pub fn pages(&self) -> u32 {
        self.pages
    }

    /// How many bytes it has.
    pub fn bytes(&self) -> u64 {
        u64::from(self.pages) * PAGE_SIZE
    }
}

/// A block whose pages are each either free or in one [`Allocation`].
#[derive(Debug, Clone)]
pub struct Area {
    block: Block,
    free: u32,
}

impl Area {
    /// An area with every page free.
    pub fn new(block: Block) -> Self {
        Self { block, free: block.pages }
    }

    /// The block that it manages.
    pub fn block(&self) -> Block {
        self.block
    }

    /// How many pages are free.
    pub fn free_pages(&self) -> u32 {
        self.free
    }

    /// Adds `pages` pages to an allocation: all of them, or none.
    #[must_use]
    pub fn allocate(&mut self, pages: u64, allocation: &mut Allocation) -> bool {
        let Some(pages) = u32::try_from(pages).ok().filter(|&pages| pages <= self.free) else {
            return false;
        };
        self.free -= pages;
        allocation.pages += pages;
        true
    }

    /// Frees every page of an allocation.
    pub fn deallocate(&mut self, allocation: &mut Allocation) {
        self.free += std::mem::take(&mut allocation.pages);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_follow_each_other() {
        let mut memory = PhysicalMemory::default();
        let blocks = [2, 3].map(|pages| memory.reserve(pages).addresses());
        assert_eq!(blocks, [0..2 * PAGE_SIZE, 2 * PAGE_SIZE..5 * PAGE_SIZE]);
    }

    #[test]
    fn an_area_gives_all_the_pages_asked_for_or_none() {
        let mut area = Area::new(Block { start: Page(4), pages: 3 });
        let (mut first, mut second) = (Allocation::default(), Allocation::default());
        assert!(area.allocate(2, &mut first));
        assert!(!area.allocate(2, &mut second));
        assert!(area.allocate(1, &mut second));
        assert_eq!((first.pages(), second.pages()), (2, 1));
        area.deallocate(&mut first);
        assert_eq!((area.free_pages(), first.pages()), (2, 0));
    }
}
