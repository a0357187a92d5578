//! Reads a host folder as the contents of a volume. A volume's `from` and `--storage` both do that.
//!
//! What comes out is what the kernel trusts: valid names, each directory before its entries, and no
//! more than the volume holds. Links are refused and not followed, so nothing outside the folder is
//! read.

use std::path::Path;
use std::{fs, io};

use wasm653_internal_kernel::config::{
    MAX_DIRECTORY_ENTRY_LENGTH, MAX_FILE_NAME_LENGTH, Volume, VolumeEntry, is_entry_name,
    volume_footprint,
};

use crate::input::units::Size;
use crate::input::{Mistake, read_at_most};

/// The files and directories below a folder, in the order of their names.
pub fn read_folder(folder: &Path, volume: &Volume) -> Result<Vec<VolumeEntry>, Mistake> {
    let mut reader = Reader { root: folder, volume, used: 0, entries: Vec::new() };
    reader.read(folder, "")?;
    Ok(reader.entries)
}

struct Reader<'a> {
    root: &'a Path,
    volume: &'a Volume,
    used: u64,
    entries: Vec<VolumeEntry>,
}

fn unreadable(path: &Path, error: &io::Error) -> Mistake {
    let problem = format!("cannot read {}: {error}", path.display());
    Mistake::new(problem, "a volume is read from a folder of readable files")
}

impl Reader<'_> {
    /// `prefix` is the folder's path in the volume, with its last `/`. The limit on the length of a
    /// name bounds the recursion.
    fn read(&mut self, folder: &Path, prefix: &str) -> Result<(), Mistake> {
        let listing = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut listing = listing.map_err(|error| unreadable(folder, &error))?;
        listing.sort_by_key(fs::DirEntry::file_name);
        for entry in listing {
            let (place, name) = (entry.path(), entry.file_name());
            let path =
                name.to_str().filter(|it| is_entry_name(it)).map(|it| prefix.to_owned() + it);
            let fits = |it: &String| self.volume.name.len() + it.len() + 2 < MAX_FILE_NAME_LENGTH;
            let Some(path) = path.filter(fits) else {
                return Err(Mistake::new(
                    format!("{} has a name that a volume cannot hold", place.display()),
                    format!(
                        "use UTF-8 with no backslash, at most {} bytes for a component and {} in all",
                        MAX_DIRECTORY_ENTRY_LENGTH - 1,
                        MAX_FILE_NAME_LENGTH - 1
                    ),
                ));
            };
            let metadata = entry.metadata().map_err(|error| unreadable(&place, &error))?;
            if metadata.is_dir() {
                self.take_room(0)?;
                self.entries.push(VolumeEntry { path: path.clone(), bytes: None });
                self.read(&place, &(path + "/"))?;
            } else if metadata.is_file() {
                self.take_room(metadata.len())?;
                let bytes = read_at_most(&place, metadata.len());
                let bytes = bytes.map_err(|error| unreadable(&place, &error))?;
                self.entries.push(VolumeEntry { path, bytes: Some(bytes.into()) });
            } else {
                let problem = format!("{} is neither a regular file nor a folder", place.display());
                return Err(Mistake::new(
                    problem,
                    "a volume has no links: put a copy in its place",
                ));
            }
        }
        Ok(())
    }

    fn take_room(&mut self, size: u64) -> Result<(), Mistake> {
        self.used += volume_footprint(size);
        if self.used <= self.volume.size {
            return Ok(());
        }
        let (root, name, size) = (self.root.display(), &self.volume.name, Size(self.volume.size));
        let problem = format!("{root} holds more than the {size} of the volume {name:?}");
        Err(Mistake::new(problem, "raise the volume's `size`, or remove files"))
    }
}
