//! The storage folder as a whole: its lock, its version, and where each commit goes.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use wasm653_internal_kernel::config::Module;
use wasm653_internal_kernel::storage::Changes;

use super::disk::{sync_name, write_to};
use super::logbook::LogbookFile;
use super::volume;

const VERSION: &str = "wasm653 storage 1\n";

pub(crate) struct Folder {
    /// The host lets go of the lock on it however this process ends.
    _version: File,
    scratch: PathBuf,
    volumes: Vec<PathBuf>,
    logbooks: Vec<LogbookFile>,
}

impl Folder {
    /// Takes a folder for one run, and gives the module's volumes and logbooks what it holds.
    /// Whatever else is in the folder is left alone.
    pub fn open(root: &Path, module: &mut Module) -> Result<Self> {
        spare_origins(root, module)?;
        let own = root.join(".wasm653");
        let (scratch, logbooks) = (own.join("new"), own.join("logbooks"));
        write_to(&own, |own| fs::create_dir_all(own))?;
        let version = lock(root, &own.join("version"))?;
        write_to(&logbooks, |logbooks| {
            fs::create_dir_all(logbooks)?;
            [logbooks, &own, root].into_iter().try_for_each(sync_name)
        })?;
        write_to(&scratch, |scratch| match scratch.symlink_metadata() {
            Ok(left) if left.is_dir() => fs::remove_dir_all(scratch),
            Ok(_) => fs::remove_file(scratch),
            Err(_) => Ok(()),
        })?;
        let mut folder = Self { _version: version, scratch, volumes: vec![], logbooks: vec![] };
        for volume in &mut module.storage.volumes {
            let path = root.join(&volume.name);
            volume::open(&path, &folder.scratch, volume)?;
            folder.volumes.push(path);
        }
        for logbook in &mut module.storage.logbooks {
            let partition = &module.partitions[logbook.partition.0].name;
            folder.logbooks.push(LogbookFile::open(
                &logbooks,
                &folder.scratch,
                partition,
                logbook,
            )?);
        }
        Ok(folder)
    }

    /// Returns once the changes are on the disk.
    pub(super) fn write(&mut self, changes: &Changes) -> Result<()> {
        let scratch = &self.scratch;
        match changes {
            Changes::Volume(index, changes) => {
                volume::apply(&self.volumes[index.0], scratch, changes)
            }
            Changes::Engrave(index, entries) => self.logbooks[index.0].engrave(entries, scratch),
            Changes::Clear(index) => self.logbooks[index.0].clear(scratch),
        }
    }
}

/// Refuses a folder in which a volume would be kept in or round one that a volume is filled from.
fn spare_origins(root: &Path, module: &Module) -> Result<()> {
    // The folder may be missing yet, so only the part of its path that exists is resolved.
    let whole = Path::new(".").join(root);
    let real = |it: &Path| Some(it.canonicalize().ok()?.join(whole.strip_prefix(it).ok()?));
    let real = whole.ancestors().find_map(real).unwrap_or_default();
    let volumes = &module.storage.volumes;
    for origin in volumes.iter().filter_map(|it| it.origin.as_ref()) {
        let mut folders = volumes.iter().map(|it| real.join(&it.name));
        if folders.any(|it| it.starts_with(origin) || origin.starts_with(it)) {
            bail!(
                "the storage folder {} would write to {}, which is a volume's `from`\nhelp: keep \
                 the storage in another folder",
                root.display(),
                origin.display()
            );
        }
    }
    Ok(())
}

/// Locks the file with the version, and checks or writes it.
fn lock(root: &Path, path: &Path) -> Result<File> {
    let open = |it: &Path| File::options().read(true).append(true).create(true).open(it);
    let mut file = write_to(path, open)?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => bail!(
            "the storage folder {} is in use by another run\nhelp: wait for that run to end, or \
             give this one a folder of its own",
            root.display()
        ),
        Err(TryLockError::Error(error)) => {
            return Err(error).with_context(|| format!("cannot lock {}", path.display()));
        }
    }
    let mut version = Vec::new();
    let read = (&file).take(64).read_to_end(&mut version);
    read.with_context(|| format!("cannot read {}", path.display()))?;
    if version.is_empty() {
        write_to(path, |_| -> io::Result<()> {
            file.write_all(VERSION.as_bytes())?;
            file.sync_all()
        })?;
    } else if version.trim_ascii() != VERSION.trim_ascii().as_bytes() {
        bail!(
            "the storage folder {} has the form {:?}, and this wasm653 reads {:?}\nhelp: use the \
             wasm653 that wrote it, or another folder",
            root.display(),
            String::from_utf8_lossy(&version).trim_end(),
            VERSION.trim_end()
        );
    }
    Ok(file)
}
