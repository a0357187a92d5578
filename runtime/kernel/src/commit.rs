//! What the kernel tells the host to write down, if the host keeps the storage between runs.
//!
//! Commits come in the order in which they must be carried out. A path leads from the root of its
//! volume, has `/` between its components, and is valid once the changes before it have been made.

use std::sync::Arc;

use crate::chunks::Chunks;
use crate::config::{LogbookIndex, VolumeIndex};

/// Tells one commit from another. Later commits have larger numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CommitNumber(pub u64);

/// Changes that have become safe from a power failure.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Commit {
    /// What the host [confirms](crate::Kernel::confirm_commits) once it has written them down.
    pub number: CommitNumber,
    /// The changes.
    pub changes: Changes,
}

/// The changes of one commit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Changes {
    /// These happen to a volume, in order.
    Volume(VolumeIndex, Vec<Change>),
    /// These entries join a logbook, oldest first. `None` is an aborted one.
    Engrave(LogbookIndex, Vec<Option<Arc<[u8]>>>),
    /// A logbook is emptied.
    Clear(LogbookIndex),
}

/// One change to a volume.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Change {
    /// An empty file is made.
    CreateFile(String),
    /// An empty directory is made.
    CreateDirectory(String),
    /// A file is removed.
    RemoveFile(String),
    /// An empty directory is removed.
    RemoveDirectory(String),
    /// The first path becomes the second, in place of any file or empty directory of that name.
    Rename(String, String),
    /// A file gets other contents.
    Write(String, Edit),
}

/// How to get a file's new contents from its old ones.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    /// First, only so many of the old bytes are kept.
    pub kept: u64,
    /// Then its [chunks](Self::chunks) are written, and the file is filled with zeros up to this size.
    pub size: u64,
    /// Whether every old byte stays as it was.
    pub only_appends: bool,
    pub(crate) old: Chunks,
    pub(crate) new: Chunks,
}

impl Edit {
    /// The bytes to write, each with its offset.
    pub fn chunks(&self) -> impl Iterator<Item = (u64, &[u8])> {
        self.new.changed_since(&self.old)
    }
}
