//! A module's configuration: its TOML file, read and checked.

mod channel;
mod display;
mod health;
mod image;
pub(crate) mod limits;
mod module;
pub(crate) mod names;
mod partition;
mod schedule;
mod udp;

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use wasm653_internal_kernel::config as kernel;

pub(crate) use crate::input::Place;
use crate::input::Source;

/// A checked configuration, with the bytes of its images.
#[derive(Debug, Clone)]
pub struct Config {
    pub(crate) name: String,
    /// Fuel for each second of virtual time: 1 kHz to 100 GHz.
    pub(crate) cpu_hz: u64,
    /// Where the partitions' random numbers come from.
    pub(crate) seed: u64,
    pub(crate) kernel: kernel::Module,
    /// One for each of `kernel.partitions`.
    pub(crate) programs: Vec<Program>,
    /// The channels that have an end outside the module.
    pub(crate) links: Vec<Link>,
}

/// What a partition runs.
#[derive(Debug, Clone)]
pub(crate) struct Program {
    /// The image's path, as the file gives it.
    pub(crate) path: String,
    /// The image file as it is on disk: wasm, WAT, or something that the loader will refuse.
    pub(crate) bytes: Arc<[u8]>,
    /// Where the file names the image.
    pub(crate) place: Place,
    /// The arguments after the first, which is the partition's name.
    pub(crate) args: Vec<String>,
    pub(crate) env: Vec<(String, String)>,
}

/// The UDP ends of a channel.
#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub(crate) channel: kernel::ChannelIndex,
    /// The address to bind, if the source is outside.
    pub(crate) source: Option<SocketAddr>,
    /// The addresses to send each message to.
    pub(crate) destinations: Vec<SocketAddr>,
    /// Where the file gives the first of these addresses.
    pub(crate) place: Place,
}

impl Config {
    /// Reads a configuration file and the images that it names.
    ///
    /// # Errors
    ///
    /// The first mistake in the file, with its line, its column and its fix. What is inside an
    /// image is checked later, when a module is built.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let source = Source::read(path, limits::FILE_SIZE)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let folder = path.parent().unwrap_or(Path::new(""));
        module::read(&source, &name.replace(names::is_unprintable, "_"), &mut |image| {
            image::read_file(&folder.join(image))
        })
    }

    /// Reads a configuration from text. `image` gives the bytes of each `image` path in it.
    ///
    /// # Errors
    ///
    /// As for [`Config::load`].
    pub fn from_toml(
        text: &str,
        mut image: impl FnMut(&str) -> std::io::Result<Vec<u8>>,
    ) -> Result<Self> {
        let source = Source::from_text("configuration", text, limits::FILE_SIZE)?;
        module::read(&source, "module", &mut |path| {
            image(path).map_err(|error| image::unreadable(Path::new(path), error))
        })
    }

    /// The module's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the partitions, in the order of the file.
    pub fn partition_names(&self) -> impl Iterator<Item = &str> {
        self.kernel.partitions.iter().map(|partition| partition.name.as_str())
    }

    /// The partition of this name.
    pub(crate) fn find_partition(&self, name: &str) -> Result<kernel::PartitionIndex> {
        Ok(names::find_partition(&self.kernel.partitions, name)?)
    }

    /// The channel of this name, or else the one with this `partition.port` at either end.
    pub(crate) fn find_channel(&self, name_or_port: &str) -> Result<kernel::ChannelIndex> {
        Ok(names::find_channel(&self.kernel, name_or_port)?)
    }
}
