//! Reads a TOML configuration into a [`Description`], with one file here for each kind of table.
//!
//! Reading stops at the first mistake. A description that comes out obeys every condition that the
//! kernel's `config` module states.

mod channel;
mod health;
mod image;
mod module;
mod origin;
mod partition;
mod schedule;
mod storage;
mod udp;
mod unique;

use std::path::Path;

use anyhow::Result;

use self::origin::Origin;
use crate::input::{Source, TOML, is_unprintable};
use crate::{Description, limits};

impl Description {
    /// Reads a configuration file and the images that it names.
    pub fn load(path: &Path) -> Result<Self> {
        let source = Source::read(path, limits::FILE_SIZE, &TOML)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let folder = path.parent().unwrap_or(Path::new(""));
        module::read(&source, &name.replace(is_unprintable, "_"), &mut Origin::Folder(folder))
    }

    /// Reads a configuration from text. `file` gives the bytes of each image and of each memory
    /// block's `from`. A volume's `from` is a folder of the host, and its path must be absolute.
    pub fn from_toml(
        text: &str,
        mut file: impl FnMut(&str) -> std::io::Result<Vec<u8>>,
    ) -> Result<Self> {
        let source = Source::from_text("configuration", text, limits::FILE_SIZE)?;
        module::read(&source, "module", &mut Origin::Caller(&mut file))
    }
}
