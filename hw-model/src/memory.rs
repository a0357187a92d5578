//! Physical memory: its blocks, the allocation of their pages, and page tables.
//!
//! This is the account of who owns what. The bytes themselves are a wasm memory, which may only
//! be as large as its page table.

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

    /// Whether `page` is one of its pages.
    pub fn contains(self, page: Page) -> bool {
        (self.start.0..self.start.0 + self.pages).contains(&page.0)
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

/// Maps the pages of an address space, from 0 and without holes, to physical pages.
#[derive(Debug, Default)]
pub struct PageTable {
    entries: Vec<Page>,
}

impl PageTable {
    /// The physical page of each virtual page.
    pub fn entries(&self) -> &[Page] {
        &self.entries
    }

    /// How many pages are mapped.
    pub fn pages(&self) -> u32 {
        self.entries.len() as u32
    }

    /// How many bytes are mapped.
    pub fn bytes(&self) -> u64 {
        u64::from(self.pages()) * PAGE_SIZE
    }
}

/// A block whose pages are each either free or in one page table.
#[derive(Debug)]
pub struct Area {
    block: Block,
    free: Vec<Page>,
}

impl Area {
    /// An area with every page free.
    pub fn new(block: Block) -> Self {
        let free = (0..block.pages).rev().map(|page| Page(block.start.0 + page)).collect();
        Self { block, free }
    }

    /// The block that it manages.
    pub fn block(&self) -> Block {
        self.block
    }

    /// How many pages are free.
    pub fn free_pages(&self) -> u32 {
        self.free.len() as u32
    }

    /// Allocates `pages` pages and maps them at the end of `table`: all of them, or none.
    #[must_use]
    pub fn allocate(&mut self, pages: u64, table: &mut PageTable) -> bool {
        let Some(left) = (self.free.len() as u64).checked_sub(pages) else {
            return false;
        };
        table.entries.extend(self.free.drain(left as usize..).rev());
        true
    }

    /// Frees every page of `table`.
    pub fn deallocate(&mut self, table: &mut PageTable) {
        self.free.extend(table.entries.drain(..).rev());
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
        let (mut first, mut second) = (PageTable::default(), PageTable::default());
        assert!(area.allocate(2, &mut first));
        assert!(!area.allocate(2, &mut second));
        assert!(area.allocate(1, &mut second));
        assert_eq!(first.entries(), [Page(4), Page(5)]);
        assert_eq!(second.entries(), [Page(6)]);
        area.deallocate(&mut first);
        assert_eq!((area.free_pages(), first.pages()), (2, 0));
    }
}
