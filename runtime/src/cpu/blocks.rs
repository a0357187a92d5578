//! The bytes of the module's memory blocks, and the two ways to them: a mapping into a core module's
//! memory, and copies for a component.

use std::io;
use std::ops::Range;

use wasm653_internal_kernel::config::{BlockGrant, MemoryBlock};
use wasm653_internal_kernel::{ErrorCode, FileMode, PAGE_SIZE, RaisedError};

use super::ending::Abort;
use super::memory::Memory;
use crate::host::SharedBlock;

/// One partition's blocks, as [`Storage::grants`](wasm653_internal_kernel::config::Storage::grants)
/// lays them out.
pub(crate) struct Grants(pub Vec<BlockGrant>);

impl Grants {
    /// The addresses that the partition may not write.
    pub fn read_only(&self) -> Range<u32> {
        let last = self.0.iter().rfind(|it| it.mode == FileMode::Read);
        last.map_or(0..0, |last| self.0[0].address..last.end)
    }

    /// The wasm pages that the blocks are mapped to.
    pub fn pages(&self) -> Range<u32> {
        let page = |address: Option<u32>| address.unwrap_or(0) / PAGE_SIZE as u32;
        page(self.0.first().map(|it| it.address))..page(self.0.last().map(|it| it.end))
    }
}

/// In the order of the configuration.
#[derive(Default)]
pub(crate) struct Blocks(Vec<SharedBlock>);

impl Blocks {
    /// The blocks as they are when the power comes on.
    pub fn new(blocks: &[MemoryBlock]) -> io::Result<Self> {
        let blocks = blocks.iter().map(|it| SharedBlock::new(it.span(), &it.contents));
        blocks.collect::<io::Result<_>>().map(Self)
    }

    /// Maps a partition's blocks into its new memory, which reaches to their end.
    pub(super) fn map(&self, grants: &Grants, memory: &Memory) -> io::Result<()> {
        grants.0.iter().try_for_each(|it| {
            self.0[it.index].map(memory.shared(), it.address, it.mode == FileMode::ReadWrite)
        })
    }

    pub fn read(&self, grant: &BlockGrant, offset: u32, length: usize) -> Result<Vec<u8>, Abort> {
        check_bounds(grant, offset, length)?;
        self.0[grant.index].read(offset, length).map_err(|it| Abort::host_failure(&it.into()))
    }

    pub fn write(&self, grant: &BlockGrant, offset: u32, bytes: &[u8]) -> Result<(), Abort> {
        check_bounds(grant, offset, bytes.len())?;
        if grant.mode == FileMode::Read {
            return Err(forbidden_write(grant, offset).into());
        }
        self.0[grant.index].write(offset, bytes).map_err(|it| Abort::host_failure(&it.into()))
    }
}

fn check_bounds(grant: &BlockGrant, offset: u32, length: usize) -> Result<(), RaisedError> {
    if u64::from(offset) + length as u64 <= grant.size.into() {
        return Ok(());
    }
    let BlockGrant { name, size, .. } = grant;
    let cause = format!(
        "the memory block {name} has {size} bytes, and no room for {length} at offset {offset}"
    );
    Err(RaisedError::new(ErrorCode::MemoryViolation, cause))
}

/// The error for a write to a block that the partition may only read.
pub(super) fn forbidden_write(grant: &BlockGrant, offset: u32) -> RaisedError {
    let cause = format!(
        "wrote to offset {offset} of the memory block {}, which it may only read",
        grant.name
    );
    RaisedError::new(ErrorCode::MemoryViolation, cause)
}
