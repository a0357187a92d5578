//! A partition kernel: one partition's mode, processes, objects and memory.

mod counters;
mod figures;
mod history;
mod memory;
mod modes;
mod objects;
mod process;
mod queues;
mod scheduler;

use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

pub use figures::{PartitionFigures, ProcessFigures};
pub(crate) use memory::{Demand, Memory};
pub use memory::{Image, Stacks};
pub(crate) use objects::*;
pub(crate) use process::{Activity, Held, Life, Lock, Process, Wait};
pub use process::{Slot, Start};
pub(crate) use queues::{Links, ReadyQueues, Waiters};
pub(crate) use scheduler::{Place, Scheduler};

use self::counters::TimeCounters;
use self::figures::Ledger;
use self::history::History;
use crate::config::{self, ChannelIndex, PartitionIndex};
use crate::{Block, Fault, Instant, OperatingMode, StartCondition};

#[derive(Debug)]
pub(crate) struct Partition {
    pub index: PartitionIndex,
    pub config: config::Partition,
    /// The channels in which it has a port.
    pub channels: Vec<ChannelIndex>,
    pub mode: OperatingMode,
    pub start_condition: StartCondition,
    /// Whether main is to start with the next window.
    main_is_due: bool,
    /// Whether it has ever been in NORMAL.
    pub was_normal: bool,
    /// Whether one of its windows is in progress.
    in_window: bool,

    /// By [`Slot`].
    pub processes: Vec<Process>,
    pub running: Option<Slot>,
    /// Every process that can run, the running one included.
    pub ready: ReadyQueues,
    /// The links of the queues of all [`Objects`].
    pub waiting: Links,
    /// Time-outs, delays and release points.
    pub wake_ups: TimeCounters,
    /// The first nanosecond after each deadline.
    pub deadlines: TimeCounters,
    pub lock_level: i32,
    pub lock_holder: Option<Slot>,
    /// How many times a process has been started.
    activations: u64,

    pub objects: Objects,
    pub handler: Handler,
    pub memory: Memory,

    /// The end of the last time that the host kept the processor from the module.
    pub stalled_until: Instant,
    pub excused_misses: u64,
    history: History,
    ledger: Ledger,
}

/// What the kernel keeps for the error handler, beside its process.
#[derive(Debug, Default)]
pub(crate) struct Handler {
    pub created: bool,
    pub pending: VecDeque<PendingError>,
    /// Whether this activation has read an error.
    pub has_read: bool,
}

#[derive(Debug)]
pub(crate) struct PendingError {
    pub culprit: Option<Slot>,
    pub fault: Fault,
}

impl Partition {
    pub fn new(module: &config::Module, index: PartitionIndex, block: Block, image: Image) -> Self {
        let has_port = |&channel: &ChannelIndex| {
            module.channels[channel.0].ports().any(|port| port.partition == index)
        };
        let mut partition = Self {
            index,
            config: module.partitions[index.0].clone(),
            channels: (0..module.channels.len()).map(ChannelIndex).filter(has_port).collect(),
            mode: OperatingMode::ColdStart,
            start_condition: StartCondition::NormalStart,
            main_is_due: true,
            was_normal: false,
            in_window: false,
            processes: Vec::new(),
            running: None,
            ready: ReadyQueues::default(),
            waiting: Links::default(),
            wake_ups: TimeCounters::default(),
            deadlines: TimeCounters::default(),
            lock_level: 0,
            lock_holder: None,
            activations: 0,
            objects: Objects::default(),
            handler: Handler::default(),
            memory: Memory::new(block, image, module.port_storage(index)),
            stalled_until: Instant::ZERO,
            excused_misses: 0,
            history: History::default(),
            ledger: Ledger::default(),
        };
        partition.reset();
        partition
    }

    /// Leaves only what a partition has before main runs.
    fn reset(&mut self) {
        for process in &mut self.processes {
            self.memory.area.deallocate(&mut process.private_memory);
        }
        self.memory.reset();
        self.processes.clear();
        self.ready = ReadyQueues::default();
        self.waiting = Links::default();
        self.wake_ups = TimeCounters::default();
        self.deadlines = TimeCounters::default();
        self.objects = Objects::default();
        self.handler = Handler::default();
        self.history.forget();
        (self.running, self.lock_holder, self.lock_level) = (None, None, 1);
        self.add_process(Process::main());
        self.add_process(Process::handler());
    }

    /// Makes room for a process in every queue, so that scheduling it allocates nothing.
    pub fn add_process(&mut self, mut process: Process) -> Slot {
        process.account = self.ledger.account(process.attributes.name);
        self.processes.push(process);
        self.ready.add_slot();
        self.waiting.add_slot();
        self.wake_ups.add_slot();
        self.deadlines.add_slot();
        Slot::at(self.processes.len() - 1)
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.processes.len()).map(Slot::at)
    }

    /// The slots of the processes that CREATE_PROCESS made.
    pub fn created(&self) -> impl Iterator<Item = Slot> + use<> {
        self.slots().skip(Slot::FIRST_CREATED.index())
    }

    #[inline]
    pub fn next_alarm(&self) -> Instant {
        self.wake_ups.next().min(self.deadlines.next())
    }

    /// Reads what a switch to or from it is going to write.
    pub fn warm(&self) {
        self.history.warm();
        std::hint::black_box((self.ledger.windows, self.ledger.busy, self.deadlines.first()));
    }

    pub fn alarm_after(&self, time: Instant) -> Instant {
        self.wake_ups.next_after(time).min(self.deadlines.next_after(time))
    }

    /// Whether the host is to blame if this process misses its deadline: it stalled the module
    /// after the process was released, or the process has been behind ever since it did.
    pub fn is_excused(&self, slot: Slot) -> bool {
        self.stalled_until > self[slot].on_time_since
    }

    /// Every process can have a missed deadline and a fault pending. Errors beyond that, which a
    /// handler has left unread, go to the partition's table.
    pub fn has_room_for_error(&self) -> bool {
        self.handler.pending.len() < 2 * self.processes.len()
    }
}

impl Index<Slot> for Partition {
    type Output = Process;

    #[inline]
    fn index(&self, slot: Slot) -> &Process {
        &self.processes[slot.index()]
    }
}

impl IndexMut<Slot> for Partition {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut Process {
        &mut self.processes[slot.index()]
    }
}
