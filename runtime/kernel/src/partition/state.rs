//! The state of one partition.
//!
//! Its mode, objects, waiting queues and time counters belong to the partition as a whole. Only the
//! ready queues belong to a core, since each process is bound to one.

use std::hint::black_box;
use std::ops::{Index, IndexMut};

use wasm653_internal_hw_model::CoreSet;

use super::counters::TimeCounters;
use super::errors::Handler;
use super::history::History;
use super::ledger::{Ledger, Stopwatch};
use super::memory::Memory;
use super::queues::{Neighbours, ReadyQueues};
use super::{Image, Objects, Process, ProcessAttributes, Start, Timing};
use crate::config::{self, ChannelIndex, PartitionIndex};
use crate::slot::LogicalCore;
use crate::{
    Block, CoreIndex, Deadline, Instant, Name, OperatingMode, Priority, Slot, StartCondition,
    SystemTime,
};

#[derive(Debug, Clone)]
pub(crate) struct Partition {
    pub index: PartitionIndex,
    pub config: config::Partition,
    /// The channels in which it has a port.
    pub channels: Vec<ChannelIndex>,
    pub mode: OperatingMode,
    pub start_condition: StartCondition,
    /// Whether main is to start with the next window.
    pub main_is_due: bool,
    /// Whether it has ever been in NORMAL.
    pub was_normal: bool,
    /// The module's cores that it has in the window in progress. It has none between windows.
    pub occupied: CoreSet,

    /// By [`Slot`].
    pub processes: Vec<Process>,
    /// By [`LogicalCore`].
    pub cores: Box<[AssignedCore]>,
    /// The neighbours of each process in the queue of the object that it waits on.
    pub waiting: Neighbours,
    /// Time-outs, delays and release points.
    pub wake_ups: TimeCounters,
    /// The first nanosecond after each deadline.
    pub deadlines: TimeCounters,
    /// How many times a process has been started.
    pub(super) activations: u64,

    pub objects: Objects,
    pub handler: Handler,
    pub memory: Memory,

    pub(super) history: History,
    pub ledger: Ledger,
}

/// One of a partition's logical cores.
#[derive(Debug, Clone, Default)]
pub(crate) struct AssignedCore {
    pub running: Option<Slot>,
    /// Every process that is bound to it and can run, the running one included.
    pub ready: ReadyQueues,
    /// The module's core that stands for it in the window in progress.
    pub physical: CoreIndex,
    /// How long a process has run on it in the window in progress.
    pub busy: Stopwatch,
}

impl Partition {
    pub fn new(module: &config::Module, index: PartitionIndex, block: Block, image: Image) -> Self {
        let has_port = |&channel: &ChannelIndex| {
            module.channels[channel.0].ports().any(|port| port.partition == index)
        };
        let config = module.partitions[index.0].clone();
        let mut partition = Self {
            index,
            channels: (0..module.channels.len()).map(ChannelIndex).filter(has_port).collect(),
            mode: OperatingMode::ColdStart,
            start_condition: StartCondition::NormalStart,
            main_is_due: true,
            was_normal: false,
            occupied: CoreSet::EMPTY,
            processes: Vec::new(),
            cores: vec![AssignedCore::default(); config.cores].into(),
            waiting: Neighbours::default(),
            wake_ups: TimeCounters::default(),
            deadlines: TimeCounters::default(),
            activations: 0,
            objects: Objects::default(),
            handler: Handler::default(),
            memory: Memory::new(block, image, module.port_storage(index)),
            history: History::default(),
            ledger: Ledger::default(),
            config,
        };
        partition.reset();
        partition
    }

    /// Leaves only what a partition has before main runs. No process is running.
    pub(super) fn reset(&mut self) {
        for process in &mut self.processes {
            self.memory.area.deallocate(process.private_memory_mut());
        }
        self.memory.reset();
        self.processes.clear();
        self.cores.iter_mut().for_each(|core| core.ready = ReadyQueues::default());
        self.waiting = Neighbours::default();
        self.wake_ups = TimeCounters::default();
        self.deadlines = TimeCounters::default();
        self.objects = Objects::default();
        self.handler = Handler::default();
        self.history.forget();
        // Main has the lowest priority, so that it may take any mutex. Nothing competes with it.
        self.add_built_in("(main)", Priority::MIN);
        self.add_built_in("(handler)", Priority(Priority::MAX.0 + 1));
    }

    fn add_built_in(&mut self, name: &str, base_priority: Priority) {
        let attributes = ProcessAttributes {
            period: SystemTime::INFINITE,
            time_capacity: SystemTime::INFINITE,
            entry_point: 0,
            stack_size: 0,
            base_priority,
            deadline: Deadline::Soft,
            name: Name::new(name).expect("the name is short"),
        };
        self.add_process(attributes, Timing::default(), Start::default());
    }

    /// Adds a dormant process, with room in every queue so that scheduling it allocates nothing.
    pub fn add_process(
        &mut self,
        attributes: ProcessAttributes,
        timing: Timing,
        start: Start,
    ) -> Slot {
        let account = self.ledger.account(attributes.name);
        self.processes.push(Process::new(attributes, timing, start, account));
        self.cores.iter_mut().for_each(|core| core.ready.add_slot());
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

    pub fn logical_cores(&self) -> impl Iterator<Item = LogicalCore> + use<> {
        (0..self.cores.len()).map(LogicalCore::at)
    }

    /// The core that a process is bound to.
    #[inline]
    pub fn core_of(&self, slot: Slot) -> &AssignedCore {
        &self.cores[self[slot].core().index()]
    }

    /// The module's core that a process is bound to, while its partition has a window.
    pub fn physical_core_of(&self, slot: Slot) -> Option<CoreIndex> {
        self.is_in_window().then(|| self.core_of(slot).physical)
    }

    #[inline]
    pub fn is_in_window(&self) -> bool {
        !self.occupied.is_empty()
    }

    /// Whether this core must stand still, because the error handler is active on another.
    #[inline]
    pub fn is_paused(&self, core: LogicalCore) -> bool {
        let is_active_elsewhere =
            |handler: &Process| handler.core() != core && handler.is_runnable();
        self.cores.len() > 1
            && !self.handler.lets_others_run
            && is_active_elsewhere(&self[Slot::HANDLER])
    }

    #[inline]
    pub fn next_alarm(&self) -> Instant {
        self.wake_ups.next().min(self.deadlines.next())
    }

    pub fn alarm_after(&self, time: Instant) -> Instant {
        self.wake_ups.next_after(time).min(self.deadlines.next_after(time))
    }

    /// Reads what opening or closing its window on this core would.
    pub fn touch(&self, core: LogicalCore) {
        let core = &self.cores[core.index()];
        let process = core.ready.first().map(|slot| &self[slot]);
        black_box(process.map(|it| (it.activity(), it.activation(), it.fatal_error())));
        black_box((core.running, core.physical, core.busy, self.history.oldest()));
        black_box((self.ledger.windows, self.ledger.busy, self.occupied, self.main_is_due));
        black_box((self.next_alarm(), self.objects.preemption_lock.owner));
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
