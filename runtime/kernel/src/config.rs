//! What the kernel is told about a module.
//!
//! The kernel trusts these values. Whoever builds them checks the conditions in their docs.

use std::sync::Arc;

use crate::{
    Action, CoreIndex, Duration, ErrorCode, ErrorLevel, FileMode, MAX_CORES, Name, ScheduleId,
};

/// The longest message that any port, buffer or blackboard can be given room for.
pub const MAX_MESSAGE_SIZE: u32 = 1 << 20;

/// The most processes that a partition can be allowed.
pub const MAX_PROCESSES: u32 = 1024;

/// A partition, by its place in [`Module::partitions`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartitionIndex(pub usize);

/// A channel, by its place in [`Module::channels`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChannelIndex(pub usize);

/// A whole module.
#[derive(Debug, Clone)]
pub struct Module {
    /// The period of the timer, above 0. Every time in a schedule is a multiple of it.
    pub tick: Duration,
    /// How many cores it has: 1 to [`MAX_CORES`].
    pub cores: usize,
    /// At least one.
    pub partitions: Vec<Partition>,
    /// At least one. The first is the initial schedule.
    pub schedules: Vec<Schedule>,
    /// Every port is an end of exactly one of them.
    pub channels: Vec<Channel>,
    /// What outlives a restart.
    pub storage: Storage,
    /// How DELAYED_START places the first release of a periodic process.
    pub delayed_start: DelayedStart,
    /// What a HARDWARE_FAULT interrupt leads to: IGNORE, SHUTDOWN or RESET.
    pub on_hardware_fault: Action,
    /// What a POWER_FAIL interrupt leads to: IGNORE, SHUTDOWN or RESET.
    pub on_power_fail: Action,
}

/// The two readings of a delayed periodic start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum DelayedStart {
    /// The next periodic start, plus the delay.
    #[default]
    AfterWindow,
    /// The first periodic start at or after the present time plus the delay.
    NextWindow,
}

/// A partition.
#[derive(Debug, Clone)]
pub struct Partition {
    /// Unique in the module.
    pub name: String,
    /// The IDENTIFIER of its status.
    pub identifier: i32,
    /// Its memory budget in pages of [`PAGE_SIZE`](crate::PAGE_SIZE) bytes: at most 1 GiB.
    pub pages: u32,
    /// How many cores it has in each of its windows: from 1 to those of the module.
    pub cores: usize,
    /// How its errors are dealt with.
    pub health: HealthTable,
    /// How many objects it may create.
    pub limits: Limits,
    /// The rules that it may bend.
    pub accept: Accept,
}

/// The response to each error of a partition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HealthTable([Response; 8]);

/// The response to one error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Response {
    /// At PROCESS level the error handler gets the error first, if it can.
    pub level: ErrorLevel,
    /// What happens otherwise. SHUTDOWN and RESET are for MODULE level; IDLE and the two starts
    /// are for the other levels.
    pub action: Action,
}

impl Default for HealthTable {
    /// Every error goes to the handler. Failing that, a missed deadline is only reported, since
    /// the process can go on, and anything else stops the partition.
    fn default() -> Self {
        let mut table = Self([Response { level: ErrorLevel::Process, action: Action::Idle }; 8]);
        table[ErrorCode::DeadlineMissed].action = Action::Ignore;
        table
    }
}

impl std::ops::Index<ErrorCode> for HealthTable {
    type Output = Response;

    fn index(&self, error: ErrorCode) -> &Response {
        &self.0[error as usize]
    }
}

impl std::ops::IndexMut<ErrorCode> for HealthTable {
    fn index_mut(&mut self, error: ErrorCode) -> &mut Response {
        &mut self.0[error as usize]
    }
}

/// The SYSTEM_LIMIT values of a partition: `[partition.limits]`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    /// Processes, without main and the error handler: at most [`MAX_PROCESSES`].
    pub processes: u32,
    /// Sampling ports that it may create.
    pub sampling_ports: u32,
    /// Queuing ports that it may create.
    pub queuing_ports: u32,
    /// Buffers.
    pub buffers: u32,
    /// Blackboards.
    pub blackboards: u32,
    /// Semaphores.
    pub semaphores: u32,
    /// Events.
    pub events: u32,
    /// Mutexes.
    pub mutexes: u32,
    /// Files and directories that it may have open at once.
    pub open_files: u32,
    /// Messages in one buffer.
    pub messages: u32,
    /// Bytes in a message of a buffer or blackboard: at most [`MAX_MESSAGE_SIZE`].
    pub message_size: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            processes: 128,
            sampling_ports: 512,
            queuing_ports: 512,
            buffers: 256,
            blackboards: 256,
            semaphores: 256,
            events: 256,
            mutexes: 256,
            open_files: 64,
            messages: 512,
            message_size: 8192,
        }
    }
}

/// What programs written for other systems rely on: `[partition.accept]`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Accept {
    /// What a PERIOD of 0 means.
    pub zero_period: ZeroPeriod,
    /// A TIME_CAPACITY of 0 means no deadline.
    pub zero_time_capacity: bool,
    /// A port may be created with a smaller message size or count than it is configured with.
    pub smaller_ports: bool,
}

/// The readings of a PERIOD of 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum ZeroPeriod {
    /// INVALID_PARAM.
    #[default]
    Refuse,
    /// No period, as on VxWorks 653.
    Aperiodic,
    /// The partition's period, as on a653rs-linux.
    PartitionPeriod,
}

/// A major frame and its windows.
#[derive(Debug, Clone)]
pub struct Schedule {
    /// Unique in the module, and above 0.
    pub id: ScheduleId,
    /// Unique in the module.
    pub name: Name,
    /// Above 0.
    pub major_frame: Duration,
    /// In order of offset, and inside the frame. Those of one core are disjoint, and so are those of
    /// one partition. Each partition that has any has a periodic start among them.
    pub windows: Vec<Window>,
    /// One for each partition of the module, whether it has windows here or not.
    pub partitions: Vec<Allotment>,
}

/// A time in which one partition has some of the cores.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Window {
    /// Whose it is.
    pub partition: PartitionIndex,
    /// From the start of the major frame.
    pub offset: Duration,
    /// Above 0.
    pub duration: Duration,
    /// Whether periodic processes may have their first release at its start.
    pub periodic_start: bool,
    /// One for each of the partition's cores, and all different.
    pub cores: CoreList,
}

/// The module's cores that stand for a partition's logical cores 0, 1 and so on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CoreList {
    cores: [u8; MAX_CORES],
    count: u8,
}

impl CoreList {
    /// The first `count` cores of the module, in their order.
    pub fn first(count: usize) -> Self {
        (0..count).map(CoreIndex).collect()
    }

    /// The core for each logical one.
    pub fn iter(self) -> impl ExactSizeIterator<Item = CoreIndex> {
        self.cores.into_iter().take(self.count.into()).map(|core| CoreIndex(core.into()))
    }
}

/// Takes at most [`MAX_CORES`] cores.
impl FromIterator<CoreIndex> for CoreList {
    fn from_iter<I: IntoIterator<Item = CoreIndex>>(cores: I) -> Self {
        let mut list = Self { cores: [0; MAX_CORES], count: 0 };
        for (place, core) in list.cores.iter_mut().zip(cores) {
            *place = core.0 as u8;
            list.count += 1;
        }
        list
    }
}

/// What a schedule says of one partition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Allotment {
    /// Above 0.
    pub period: Duration,
    /// The processor time that it needs in each period.
    pub duration: Duration,
    /// Whether it may call SET_MODULE_SCHEDULE.
    pub may_set_schedule: bool,
    /// What happens to it, if it is in NORMAL, on a switch to this schedule: IGNORE, IDLE,
    /// COLD_START or WARM_START.
    pub change_action: Action,
}

/// A channel. An end that is missing lies outside the module, or nowhere.
#[derive(Debug, Clone)]
pub struct Channel {
    /// What outputs call it. Unique in the module.
    pub name: String,
    /// Sampling or queuing.
    pub kind: ChannelKind,
    /// 1 to [`MAX_MESSAGE_SIZE`].
    pub max_message_size: u32,
    /// The port that sends.
    pub source: Option<Port>,
    /// The ports that receive: at most one if the channel is queuing.
    pub destinations: Vec<Port>,
    /// Whether each message is also handed to the host, to send out of the module. A queuing
    /// channel then has no destination port.
    pub transmits: bool,
}

/// How a channel keeps its messages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChannelKind {
    /// Only the latest.
    Sampling,
    /// All of them, in a queue at each end.
    Queuing {
        /// The length of each queue, above 0.
        max_messages: u32,
        /// What happens to a message that finds the destination's queue full.
        when_full: WhenFull,
    },
}

/// The two answers to a full destination queue.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum WhenFull {
    /// The message stays at the source, so nothing is lost but the receiver can slow the sender.
    #[default]
    Hold,
    /// The message is lost and the receiver is told, so nothing flows back to the sender.
    Drop,
}

/// An end of a channel. Its name is unique among the partition's ports of that kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Port {
    /// Whose it is.
    pub partition: PartitionIndex,
    /// What the partition creates it by.
    pub name: Name,
}

impl Channel {
    /// Its ports, the source first.
    pub fn ports(&self) -> impl Iterator<Item = &Port> {
        self.source.iter().chain(&self.destinations)
    }

    /// The kernel storage that each of its ports costs that port's partition, in bytes.
    pub fn storage_per_port(&self) -> u64 {
        let messages = match self.kind {
            ChannelKind::Sampling => 1,
            ChannelKind::Queuing { max_messages, .. } => max_messages,
        };
        u64::from(messages) * slot_storage(self.max_message_size)
    }
}

/// The kernel storage that room for one message costs: its bytes and its bookkeeping.
pub(crate) fn slot_storage(max_message_size: u32) -> u64 {
    u64::from(max_message_size) + 16
}

/// Kernel storage that each partition has beside its budget. What it needs beyond that comes out of
/// the budget, a page at a time.
pub const STORAGE_ALLOWANCE: u64 = crate::PAGE_SIZE;

impl Module {
    /// The kernel storage that a partition's ports take from the start, in bytes.
    pub fn port_storage(&self, partition: PartitionIndex) -> u64 {
        let ports =
            |channel: &Channel| channel.ports().filter(|it| it.partition == partition).count();
        self.channels.iter().map(|it| ports(it) as u64 * it.storage_per_port()).sum()
    }

    /// The pages of a partition's budget that its ports leave for its image, or `None` if the
    /// ports alone do not fit.
    pub fn pages_for_image(&self, partition: PartitionIndex) -> Option<u32> {
        let beyond = self.port_storage(partition).saturating_sub(STORAGE_ALLOWANCE);
        let pages = u32::try_from(beyond.div_ceil(crate::PAGE_SIZE)).ok()?;
        self.partitions[partition.0].pages.checked_sub(pages)
    }

    /// The block of physical memory of each partition.
    pub fn memory_map(&self) -> Vec<crate::Block> {
        let mut memory = wasm653_internal_hw_model::PhysicalMemory::default();
        self.partitions.iter().map(|partition| memory.reserve(partition.pages)).collect()
    }
}

/// The volumes, logbooks and memory blocks of a module.
#[derive(Debug, Clone, Default)]
pub struct Storage {
    /// Their names differ by more than case.
    pub volumes: Vec<Volume>,
    /// Those of one partition have different names.
    pub logbooks: Vec<Logbook>,
    /// Those that one partition has access to have different names. Their pages come to at most 1 GiB.
    pub memory_blocks: Vec<MemoryBlock>,
}

/// A volume, by its place in [`Storage::volumes`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct VolumeIndex(pub usize);

/// A logbook, by its place in [`Storage::logbooks`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LogbookIndex(pub usize);

/// MAX_FILE_SIZE, which is also the size of the largest volume.
pub const MAX_VOLUME_SIZE: u64 = 1 << 30;
/// BLOCK_SIZE: a volume gives out its room in pieces of so many bytes.
pub const VOLUME_BLOCK_SIZE: u64 = 512;
/// MAX_ATOMIC_SIZE: the most bytes that one READ_FILE or WRITE_FILE moves.
pub const MAX_ATOMIC_SIZE: u32 = 64 << 10;
/// MAX_FILE_NAME_LENGTH, which counts the NUL.
pub const MAX_FILE_NAME_LENGTH: usize = 512;
/// MAX_DIRECTORY_ENTRY_LENGTH, which counts the NUL.
pub const MAX_DIRECTORY_ENTRY_LENGTH: usize = 64;

/// A tree of files with a quota.
#[derive(Debug, Clone)]
pub struct Volume {
    /// The first component of each name on it. It is an [entry's name](is_entry_name).
    pub name: String,
    /// In bytes: whole blocks, and at most [`MAX_VOLUME_SIZE`].
    pub size: u64,
    /// The module time that a sync takes.
    pub sync_time: Duration,
    /// The partitions that see it, each once.
    pub access: Vec<(PartitionIndex, FileMode)>,
    /// What it begins with, each directory before its entries. They fit its size.
    pub entries: Vec<VolumeEntry>,
    /// The host's folder that those came from, without links in its path. The host never writes to it.
    pub origin: Option<std::path::PathBuf>,
}

/// A file or a directory that a volume begins with.
#[derive(Debug, Clone)]
pub struct VolumeEntry {
    /// The [names](is_entry_name) from the volume's root, with `/` between them.
    pub path: String,
    /// A directory has none.
    pub bytes: Option<Arc<[u8]>>,
}

/// Whether a file or a directory may have this name. None that may can lead anywhere but down, on
/// any host.
pub fn is_entry_name(name: &str) -> bool {
    !matches!(name, "" | "." | "..")
        && name.len() < MAX_DIRECTORY_ENTRY_LENGTH
        && !name.contains(['/', '\\', '\0'])
}

/// The room that a file of this size takes on a volume. An empty one, or a directory, takes a block.
pub fn volume_footprint(size: u64) -> u64 {
    size.max(1).next_multiple_of(VOLUME_BLOCK_SIZE)
}

/// A list of messages that outlives a power failure.
#[derive(Debug, Clone)]
pub struct Logbook {
    /// Whose it is.
    pub partition: PartitionIndex,
    /// What the partition creates it by.
    pub name: Name,
    /// 1 to [`MAX_MESSAGE_SIZE`].
    pub max_message_size: u32,
    /// The length of its store, above 0.
    pub max_logged_messages: u32,
    /// The length of its buffer, above 0.
    pub max_in_progress_messages: u32,
    /// What its store begins with, oldest first. `None` is an aborted entry. They fit its sizes.
    pub entries: Vec<Option<Arc<[u8]>>>,
}

impl Logbook {
    /// The most bytes of messages that it holds.
    pub fn size(&self) -> u64 {
        let messages = self.max_logged_messages + self.max_in_progress_messages;
        u64::from(messages) * u64::from(self.max_message_size)
    }
}

/// Memory that outlives a restart, and that several partitions may share.
#[derive(Debug, Clone)]
pub struct MemoryBlock {
    /// What partitions find it by.
    pub name: Name,
    /// In bytes, above 0.
    pub size: u32,
    /// The partitions that see it, each once.
    pub access: Vec<(PartitionIndex, FileMode)>,
    /// What it begins with, up to its size. The rest is zeros.
    pub contents: Arc<[u8]>,
}

impl MemoryBlock {
    /// The bytes of address space that it takes, which are whole pages.
    pub fn span(&self) -> u32 {
        self.size.next_multiple_of(crate::PAGE_SIZE as u32)
    }
}

/// A memory block as one partition sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BlockGrant {
    /// Its place in [`Storage::memory_blocks`].
    pub index: usize,
    /// What the partition finds it by.
    pub name: Name,
    /// The partition's right.
    pub mode: FileMode,
    /// In bytes.
    pub size: u32,
    /// Where it lies in the partition's memory, or 0 if it is not mapped there.
    pub address: u32,
    /// The address after its last page, or 0.
    pub end: u32,
}

impl Storage {
    /// A partition's memory blocks. If they are mapped, they lie one after another from `start`, and
    /// those that it may only read come first.
    pub fn grants(&self, partition: PartitionIndex, start: Option<u32>) -> Vec<BlockGrant> {
        let (mut grants, mut next) = (Vec::new(), start);
        for mode in [FileMode::Read, FileMode::ReadWrite] {
            for (index, block) in self.memory_blocks.iter().enumerate() {
                if block.access.contains(&(partition, mode)) {
                    let (name, size, address) = (block.name, block.size, next.unwrap_or(0));
                    next = next.map(|it| it + block.span());
                    grants.push(BlockGrant {
                        index,
                        name,
                        mode,
                        size,
                        address,
                        end: next.unwrap_or(0),
                    });
                }
            }
        }
        grants
    }
}
