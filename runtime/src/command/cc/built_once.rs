//! A folder of wasm653's cache whose contents are built once.
//!
//! It is named by a hash of all that goes into it, so it is never out of date. It is complete once
//! it has a file of that name, so an interrupted build is begun again. It is built under a lock,
//! because `make -j` starts many compilers at once.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

pub struct BuiltOnce {
    /// What it holds, such as "the C library".
    contents: &'static str,
    pub path: PathBuf,
}

impl BuiltOnce {
    /// The folder for these inputs. It may not exist yet.
    pub fn new(contents: &'static str, inputs: Sha256) -> Result<Self> {
        let cache = crate::loader::default_cache_folder().with_context(|| {
            format!("there is no folder to keep {contents} in\nname one in WASM653_CACHE")
        })?;
        let name = format!("{:.16x}", inputs.chain_update(contents).finalize());
        Ok(Self { contents, path: std::path::absolute(cache.join("cc").join(name))? })
    }

    /// Calls `build` unless the folder is complete.
    pub fn ensure(&self, build: impl FnOnce() -> Result<()>) -> Result<()> {
        let (Self { contents, path }, mark) = (self, self.path.join("complete"));
        if mark.exists() {
            return Ok(());
        }
        let under_lock = || {
            fs::create_dir_all(path)?;
            let lock = File::create(path.join("lock"))?;
            lock.lock()?;
            if !mark.exists() {
                eprintln!("Building {contents} for the first time. That can take a minute.");
                build()?;
                File::create(&mark)?;
            }
            anyhow::Ok(())
        };
        under_lock().with_context(|| format!("cannot build {contents} in {}", path.display()))
    }
}

/// Writes a file, and the folders above it.
pub fn write(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, bytes)
}
