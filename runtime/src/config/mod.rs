//! A module's configuration: its TOML file, read and checked.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use wasm653_internal_kernel::config as kernel;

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

/// A place in a file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Place;

impl Place {
    /// An error that says what is wrong here, and what would fix it.
    pub(crate) fn error(
        &self,
        problem: impl std::fmt::Display,
        fix: impl std::fmt::Display,
    ) -> anyhow::Error {
        anyhow::anyhow!("{problem}\n{fix}")
    }
}

impl Config {
    /// Reads a configuration file and the images that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        anyhow::bail!("{}", path.as_ref().display())
    }
}
