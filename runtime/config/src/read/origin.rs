//! Where the files that a configuration names come from.

use std::io;
use std::path::{Path, PathBuf};

use crate::input::{Mistake, read_at_most, too_large};

pub(super) enum Origin<'a> {
    /// Paths start at the configuration's own folder.
    Folder(&'a Path),
    /// The configuration is only text, and its caller gives the bytes for each path.
    Caller(&'a mut dyn FnMut(&str) -> io::Result<Vec<u8>>),
}

impl Origin<'_> {
    /// What a message calls the file at a path.
    pub fn place(&self, path: &str) -> PathBuf {
        match self {
            Self::Folder(folder) => folder.join(path),
            Self::Caller(_) => path.into(),
        }
    }

    /// The bytes of a file, which may have at most `limit` of them.
    pub fn file(&mut self, path: &str, limit: u64) -> io::Result<Vec<u8>> {
        match self {
            // Opening a named pipe would wait for ever, so the kind is asked first.
            Self::Folder(folder) if folder.join(path).metadata()?.is_file() => {
                read_at_most(&folder.join(path), limit)
            }
            Self::Folder(_) => Err(io::Error::other("it is not a regular file")),
            Self::Caller(give) => match give(path)? {
                bytes if bytes.len() as u64 <= limit => Ok(bytes),
                _ => Err(too_large(limit)),
            },
        }
    }

    /// The host's folder at a path.
    pub fn folder(&self, path: &str) -> Result<PathBuf, Mistake> {
        if matches!(self, Self::Caller(_)) && Path::new(path).is_relative() {
            return Err(Mistake::new(
                format!(
                    "this configuration is in no file, so {path:?} has no folder to start from"
                ),
                "give an absolute path, or read the configuration with `Config::load`",
            ));
        }
        Ok(self.place(path))
    }
}
