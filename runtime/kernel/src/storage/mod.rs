//! What outlives a restart: the volumes of the file system, and the logbooks.
//!
//! All of it lives in the kernel's memory, so no service ever touches the host's disk. The kernel
//! knows at each moment which part a power failure would spare. Whenever that part grows it makes a
//! [`Commit`], and a host that keeps the storage between runs writes those down, in its own time.
//! No guest is told that something is safe before the host has confirmed its commit.

mod contents;
mod error;
mod files;
mod handles;
mod logbook;
mod medium;
mod state;
mod system;
mod volume;

pub use crate::commit::{Change, Changes, Commit, CommitNumber, Edit};
pub use error::{Errno, FileError, FileResult};
pub use files::{Files, Handle, Metadata, Opening, Promise};
pub(crate) use logbook::Logbook;
pub(crate) use state::Storage;
pub use system::{Access, Opener};
