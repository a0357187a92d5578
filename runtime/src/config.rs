//! The library's public face of a configuration.
//!
//! The crate `runtime/config` reads and checks the file. Its [`Description`] changes with every
//! feature, so users get this wrapper, which promises only the few methods below.

use std::fmt::{self, Display};
use std::ops::Deref;
use std::path::Path;

use anyhow::Result;
use wasm653_internal_config::Description;

/// A checked configuration, with the bytes of its images.
#[derive(Debug, Clone)]
pub struct Config(Description);

impl Config {
    /// Reads a configuration file and the images that it names.
    ///
    /// # Errors
    ///
    /// The first mistake in the file, with its line, its column and its fix. What is inside an
    /// image is checked later, when a module is built.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Description::load(path.as_ref()).map(Self)
    }

    /// Reads a configuration from text. `image` gives the bytes of each file that it names: each
    /// `image`, and each memory block's `from`. A volume's `from` is a folder of the host, and must
    /// be an absolute path here.
    ///
    /// # Errors
    ///
    /// As for [`Config::load`].
    pub fn from_toml(
        text: &str,
        image: impl FnMut(&str) -> std::io::Result<Vec<u8>>,
    ) -> Result<Self> {
        Description::from_toml(text, image).map(Self)
    }

    /// The module's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the partitions, in the order of the file.
    pub fn partition_names(&self) -> impl Iterator<Item = &str> {
        self.kernel.partitions.iter().map(|partition| partition.name.as_str())
    }
}

/// The schedules with their idle gaps, the memory map and the channels, laid out for people.
impl Display for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// For the rest of this crate. It is no part of the stable interface.
#[doc(hidden)]
impl Deref for Config {
    type Target = Description;

    fn deref(&self) -> &Description {
        &self.0
    }
}
