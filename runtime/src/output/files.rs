//! Opens the files that a run writes, in such a way that a mistake on the command line destroys
//! nothing.
//!
//! An output may not be one of the run's inputs or another of its outputs, under any name. An
//! existing file keeps its contents until the run has something to write.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use same_file::Handle;

use super::errors::cannot_write;
use crate::Config;

/// The regular files that a run uses, under whatever names, each with its role.
#[derive(Default)]
pub struct Files(Vec<(Handle, String)>);

impl Files {
    /// Keeps an input from being written over. `role` is "the scenario", say.
    pub fn protect(&mut self, path: &Path, role: String) {
        self.0.extend(identify(path).map(|handle| (handle, role)));
    }

    /// Protects the configuration that was loaded from `path`, and its images.
    pub fn protect_config(&mut self, path: &Path, config: &Config) {
        self.protect(path, "the configuration".into());
        for (program, partition) in config.programs.iter().zip(&config.kernel.partitions) {
            let image = path.parent().unwrap_or(path).join(&program.path);
            self.protect(&image, format!("the image of partition {}", partition.name));
        }
    }

    /// Opens the file that a command-line `option` names.
    pub fn create(&mut self, option: &str, path: &Path) -> Result<Sink> {
        let shown = path.display();
        let handle = identify(path);
        if let Some((_, role)) = self.0.iter().find(|(used, _)| Some(used) == handle.as_ref()) {
            bail!("{option} {shown} would overwrite {role}: give it another name");
        }
        let is_new = fs::symlink_metadata(path).is_err();
        let file = File::options().write(true).create(true).truncate(false).open(path);
        let file = file.map_err(|error| cannot_write(shown, &error))?;
        self.protect(path, format!("the file of {option}"));
        let target = Target { file, path: path.into(), is_new, is_begun: false };
        Ok(Sink(BufWriter::with_capacity(64 * 1024, target)))
    }
}

/// Identifies a regular file. A pipe or a device has no contents to lose, and opening one may block.
fn identify(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// A buffered output file whose errors give its name. Until something is written, a file that
/// was there keeps its contents, and a new one is removed when this is dropped.
pub struct Sink(BufWriter<Target>);

impl Sink {
    /// Completes the file, which is empty if nothing was written.
    pub fn finish(&mut self) -> io::Result<()> {
        self.0.flush()?;
        self.0.get_mut().write(&[]).map(drop)
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

struct Target {
    file: File,
    path: PathBuf,
    is_new: bool,
    is_begun: bool,
}

impl Target {
    fn append(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_begun && self.file.metadata()?.is_file() {
            self.file.set_len(0)?;
        }
        self.is_begun = true;
        self.file.write(bytes)
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.append(bytes).map_err(|error| cannot_write(self.path.display(), &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        if self.is_new && !self.is_begun {
            // At worst an empty file stays.
            let _ = fs::remove_file(&self.path);
        }
    }
}
