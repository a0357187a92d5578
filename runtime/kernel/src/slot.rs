//! The kernel's own names for a partition's processes and cores.

use crate::{CoreId, ProcessId};

/// A place in a partition's process table. Unlike a [`ProcessId`], it is known to hold a process.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u16);

impl Slot {
    /// The initialisation process.
    pub const MAIN: Self = Self(0);
    /// The error handler.
    pub const HANDLER: Self = Self(1);
    /// The first process that CREATE_PROCESS makes.
    pub const FIRST_CREATED: Self = Self(2);

    /// The slot with this index.
    #[inline]
    pub fn at(index: usize) -> Self {
        Self(index as u16)
    }

    /// Its number, from 0.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// Created processes are numbered from 1. The handler has no id.
    pub(crate) fn id(self) -> ProcessId {
        ProcessId(i64::from(self.0) - 1)
    }
}

/// One of a partition's cores. Unlike a [`CoreId`], it is known to be assigned to the partition.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct LogicalCore(usize);

impl LogicalCore {
    /// The core of main, and of every process that is bound to no other.
    pub const FIRST: Self = Self(0);

    #[inline]
    pub fn at(index: usize) -> Self {
        Self(index)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0
    }

    pub fn id(self) -> CoreId {
        CoreId(self.0 as i32)
    }
}
