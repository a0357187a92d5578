//! What a configuration says, once it has been read and checked.
//!
//! A description holds the kernel's part, and beside it what only the host needs: the images, the
//! network addresses and the speed of the virtual processor.

use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::Result;
use wasm653_internal_kernel::config as kernel;

use crate::input::Place;
use crate::names;

/// A checked configuration, with the bytes of its images.
#[derive(Debug, Clone)]
pub struct Description {
    /// What outputs call the module.
    pub name: String,
    /// Fuel for each second of virtual time: 1 kHz to 100 GHz.
    pub cpu_hz: u64,
    /// Where the partitions' random numbers come from.
    pub seed: u64,
    /// All that the kernel is told.
    pub kernel: kernel::Module,
    /// One for each of `kernel.partitions`.
    pub programs: Vec<Program>,
    /// The channels that have an end outside the module.
    pub links: Vec<UdpEnds>,
    /// What is allowed but probably not meant, in one line of text each.
    pub warnings: Vec<String>,
}

/// What a partition runs.
#[derive(Debug, Clone)]
pub struct Program {
    /// The image's path, as the file gives it.
    pub path: String,
    /// The image file as it is on disk: wasm, WAT, or something that the loader will refuse.
    pub bytes: Arc<[u8]>,
    /// Where the file names the image.
    pub place: Place,
    /// The arguments after the first, which is the partition's name.
    pub args: Vec<String>,
    /// The names and values of its environment variables.
    pub env: Vec<(String, String)>,
    /// What it may do, although that is most often a mistake.
    pub tolerated: Tolerated,
    /// The variables and functions whose races are not reported.
    pub accepted_races: Vec<String>,
}

/// The keys of `[partition.accept]` that switch a check of the program off.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Tolerated {
    /// It may read and write the lowest addresses.
    pub null_access: bool,
    /// It may write to its constants.
    pub constant_writes: bool,
}

/// The UDP ends of a channel.
#[derive(Debug, Clone)]
pub struct UdpEnds {
    /// The channel whose ends they are.
    pub channel: kernel::ChannelIndex,
    /// The address to bind, if the source is outside.
    pub source: Option<SocketAddr>,
    /// The addresses to send each message to.
    pub destinations: Vec<SocketAddr>,
    /// Where the file gives the first of these addresses.
    pub place: Place,
}

impl Description {
    /// The partition of this name.
    pub fn find_partition(&self, name: &str) -> Result<kernel::PartitionIndex> {
        Ok(names::find_partition(&self.kernel.partitions, name)?)
    }

    /// The channel of this name, or else the one with this `partition.port` at either end.
    pub fn find_channel(&self, name_or_port: &str) -> Result<kernel::ChannelIndex> {
        Ok(names::find_channel(&self.kernel, name_or_port)?)
    }
}
