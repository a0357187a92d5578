//! Keeps a volume as a folder of ordinary files.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use wasm653_internal_config::read_folder;
use wasm653_internal_kernel::config::Volume;
use wasm653_internal_kernel::storage::{Change, Edit};

use super::disk::{replace, sync_name, write_to};

/// Gives a volume what its folder holds. If there is no folder yet, it is made from the volume.
pub(super) fn open(folder: &Path, scratch: &Path, volume: &mut Volume) -> Result<()> {
    if folder.symlink_metadata().is_ok() {
        volume.entries = read_folder(folder, volume)?;
        return Ok(());
    }
    write_to(folder, |folder| {
        fs::create_dir(scratch)?;
        for entry in &volume.entries {
            let path = scratch.join(&entry.path);
            match &entry.bytes {
                Some(bytes) => {
                    let mut file = File::create_new(&path)?;
                    file.write_all(bytes)?;
                    file.sync_all()?;
                }
                None => fs::create_dir(&path)?,
            }
            sync_name(&path)?;
        }
        fs::rename(scratch, folder)?;
        sync_name(folder)
    })
}

/// Carries out the changes of one commit.
pub(super) fn apply(folder: &Path, scratch: &Path, changes: &[Change]) -> Result<()> {
    let mut unsynced = Names::default();
    for change in changes {
        let (Change::CreateFile(name)
        | Change::CreateDirectory(name)
        | Change::RemoveFile(name)
        | Change::RemoveDirectory(name)
        | Change::Rename(name, _)
        | Change::Write(name, _)) = change;
        let path = host_path(folder, name)?;
        match change {
            // On a host that ignores case, this refuses a second spelling of a name.
            Change::CreateFile(_) => drop(write_to(&path, |it| File::create_new(it))?),
            Change::CreateDirectory(_) => write_to(&path, |it| fs::create_dir(it))?,
            Change::RemoveFile(_) => write_to(&path, |it| fs::remove_file(it))?,
            Change::RemoveDirectory(_) => {
                unsynced.sync()?;
                write_to(&path, |it| fs::remove_dir(it))?;
            }
            Change::Rename(_, to) => {
                let to = host_path(folder, to)?;
                unsynced.sync()?;
                write_to(&to, |to| fs::rename(&path, to))?;
                unsynced.add(&to);
            }
            Change::Write(_, edit) => {
                write_to(&path, |it| write(it, scratch, edit))?;
                continue;
            }
        }
        unsynced.add(&path);
    }
    unsynced.sync()
}

/// The folders in which names have changed. They are synced before any folder moves or goes.
#[derive(Default)]
struct Names(BTreeSet<PathBuf>);

impl Names {
    fn add(&mut self, path: &Path) {
        self.0.insert(path.with_file_name("_"));
    }

    fn sync(&mut self) -> Result<()> {
        std::mem::take(&mut self.0).iter().try_for_each(|it| write_to(it, sync_name))
    }
}

/// The kernel lets through no `..` and no backslash. Only a colon could still mean something.
fn host_path(folder: &Path, name: &str) -> Result<PathBuf> {
    ensure!(
        cfg!(unix) || !name.contains(':'),
        "cannot keep {name} in {}: this host allows no colon in a name",
        folder.display()
    );
    Ok(folder.join(name))
}

/// A kill must never spoil the old bytes. So only an append is done in place.
fn write(path: &Path, scratch: &Path, edit: &Edit) -> io::Result<()> {
    let apply = |file: &mut File| {
        for (offset, bytes) in edit.chunks() {
            file.seek(SeekFrom::Start(offset))?;
            file.write_all(bytes)?;
        }
        file.set_len(edit.size)
    };
    if edit.only_appends {
        let mut file = File::options().write(true).open(path)?;
        // What a full disk has let through would look like a record that was cut short.
        apply(&mut file).inspect_err(|_| drop(file.set_len(edit.kept)))?;
        return file.sync_all();
    }
    replace(path, scratch, |file| {
        io::copy(&mut File::open(path)?.take(edit.kept), file)?;
        apply(file)
    })
}
