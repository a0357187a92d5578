//! Lists the files of a folder that is built into the executable, so that they can be written out.

use std::path::{Path, PathBuf};

use include_dir::{Dir, DirEntry};

/// Where a file is to be written, and its contents.
pub type BuiltInFile<'a> = (PathBuf, &'a [u8]);

/// Gives every file under `folder`, each with the path that it gets under `to`.
///
/// A name loses a last `.in`. That ending hides a `Cargo.toml` from cargo, which would leave the
/// folder out of our package.
pub fn files_of<'a>(folder: &Dir<'a>, to: &Path) -> Vec<BuiltInFile<'a>> {
    let mut files = Vec::new();
    for entry in folder.entries() {
        let name = entry.path().file_name().unwrap_or_default().to_string_lossy();
        let to = to.join(name.strip_suffix(".in").unwrap_or(&name));
        match entry {
            DirEntry::Dir(folder) => files.extend(files_of(folder, &to)),
            DirEntry::File(file) => files.push((to, file.contents())),
        }
    }
    files
}
