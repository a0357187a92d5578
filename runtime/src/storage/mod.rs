//! Keeps volumes and logbooks in a host folder, from one run to the next: `--storage`.
//!
//! The folder is read once, before the module starts. After that the kernel works in memory, and
//! the folder only receives its commits. A commit is confirmed once it is synced to the disk, and
//! each step of it is one that a kill cannot leave half done.
//!
//! | In the folder | Holds |
//! |---|---|
//! | `NAME/` | The files of the volume of that name |
//! | `.wasm653/version` | The version of this layout. A run holds a lock on it |
//! | `.wasm653/logbooks/PARTITION.NAME.txt` | A logbook |
//! | `.wasm653/new` | What is being written, until it is renamed into place |

mod disk;
mod folder;
mod keeper;
mod logbook;
mod volume;

pub(crate) use self::folder::Folder;
pub(crate) use self::keeper::Keeper;
