//! The steps on the host's disk that volumes and logbooks share.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use anyhow::{Context, Result};

/// Does something to a path, and names the path if that fails.
pub(super) fn write_to<T>(path: &Path, step: impl FnOnce(&Path) -> io::Result<T>) -> Result<T> {
    step(path).with_context(|| format!("cannot write {} in the storage folder", path.display()))
}

/// Syncs the folder that holds a path, so that a change of that name is on the disk.
pub(super) fn sync_name(path: &Path) -> io::Result<()> {
    // Windows cannot open a folder, and journals names by itself.
    match path.parent().filter(|_| cfg!(unix)) {
        Some(folder) => File::open(Path::new(".").join(folder))?.sync_all(),
        None => Ok(()),
    }
}

/// Gives a file new contents in one step, by way of a scratch file on the same disk.
pub(super) fn replace(
    path: &Path,
    scratch: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let written = File::create(scratch).and_then(|mut file| {
        fill(&mut file)?;
        file.sync_all()
    });
    if let Err(error) = written {
        // On a full disk the user needs the room back. The error to report is the first one.
        let _ = fs::remove_file(scratch);
        return Err(error);
    }
    fs::rename(scratch, path)?;
    sync_name(path)
}
