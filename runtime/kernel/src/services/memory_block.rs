//! Memory blocks (Part 2).
//!
//! A block is plain memory, so the host keeps its bytes and maps them into each partition that has
//! access. The kernel says who has, and where the block lies for each of them.

use super::{Call, Outcome};
use crate::config::{BlockGrant, PartitionIndex};
use crate::{FileMode, Kernel, Name};

/// MEMORY_BLOCK_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are the standard's")]
pub struct MemoryBlockStatus {
    pub addr: u32,
    pub mode: FileMode,
    pub size: i32,
}

impl Kernel {
    /// Says where the host maps a partition's [memory blocks](crate::config::Storage::grants).
    pub fn grant_memory_blocks(&mut self, partition: PartitionIndex, grants: Vec<BlockGrant>) {
        self.storage.grants[partition.0] = grants;
    }
}

impl Call<'_> {
    /// The block of this name, if the caller's partition has access to it.
    pub fn memory_block(&mut self, name: &[u8]) -> Outcome<BlockGrant> {
        let grants = &self.kernel.storage.grants[self.partition.0];
        match grants.iter().find(|it| Some(it.name) == Name::new(name)) {
            Some(&grant) => Ok(grant),
            None => {
                refuse!(self, InvalidConfig, "the partition has access to no block of this name")
            }
        }
    }

    /// GET_MEMORY_BLOCK_STATUS.
    pub fn get_memory_block_status(&mut self, name: &[u8]) -> Outcome<MemoryBlockStatus> {
        let BlockGrant { address, mode, size, .. } = self.memory_block(name)?;
        Ok(MemoryBlockStatus { addr: address, mode, size: size as i32 })
    }
}
