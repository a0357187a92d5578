//! The bounds on a configuration. They lie far above real modules, and keep the time and memory
//! that a file can ask for finite. `docs/configuration.md` lists them.

use wasm653_internal_kernel::Duration;

pub(crate) const FILE_SIZE: u64 = 16 << 20;
pub(crate) const IMAGE_SIZE: u64 = 256 << 20;
/// Of all images together.
pub(crate) const TOTAL_IMAGE_SIZE: u64 = 1 << 30;
/// Of one partition.
pub(crate) const MEMORY: u32 = 1 << 30;
pub(crate) const TOTAL_MEMORY: u64 = 64 << 30;
pub(crate) const PARTITIONS: usize = 256;
pub(crate) const SCHEDULES: usize = 256;
/// In all schedules together.
pub(crate) const WINDOWS: usize = 65_536;
/// The ends of all channels together, UDP addresses included.
pub(crate) const PORTS: usize = 32_768;
/// Of messages in a queue, and of each kind of object in a partition.
pub(crate) const COUNT: u32 = 65_536;
/// Of `args`, and of `env`.
pub(crate) const ARGUMENTS: usize = 4096;
/// In bytes, of the name of a module, partition or channel.
pub(crate) const NAME_LENGTH: usize = 128;
/// Of a major frame, and so of every time in a schedule.
pub(crate) const TIME: Duration = Duration::from_millis(24 * 3_600_000);
/// The most that a UDP datagram carries over IPv4.
pub(crate) const DATAGRAM_SIZE: u32 = 65_507;
pub(crate) const CPU_HZ: std::ops::RangeInclusive<u64> = 1_000..=100_000_000_000;
/// In bytes, of the pages of all memory blocks together.
pub(crate) const TOTAL_BLOCKS: u32 = 1 << 30;
/// Of volumes, of memory blocks, and of the logbooks of one partition.
pub(crate) const STORES: usize = 64;
/// In bytes, of all volumes and logbooks together.
pub(crate) const TOTAL_STORAGE: u64 = 4 << 30;
/// Of the files and directories that one partition has open.
pub(crate) const OPEN_FILES: u32 = 1024;
