//! The state of a whole module, and the scheduling decision that follows every change to it.
//!
//! Whatever changes a partition does so through [`Kernel::scheduler`], which marks the cores of
//! that partition as undecided. Every public operation ends with [`Kernel::dispatch`], which
//! decides them again. So between two operations each core runs the process that it should, and
//! has its high-precision timer set for its partition's next time counter.

use wasm653_internal_hw_model::{Board, CoreSet};

use crate::channel::Channel;
use crate::config::{self, ChannelIndex, DelayedStart, PartitionIndex};
use crate::cores::Core;
use crate::frame::{MajorFrame, Seat};
use crate::journal::Journal;
use crate::partition::{Partition, Scheduler};
use crate::storage::Storage;
use crate::{
    Action, CoreIndex, Duration, Image, Instant, Name, Order, Record, Running, Slot, Start,
};

/// The core whose lines the outside world raises, and whose timer delivers delayed messages.
pub(crate) const FIRST_CORE: CoreIndex = CoreIndex(0);

/// The whole operating system of a module.
#[derive(Debug, Clone)]
pub struct Kernel {
    pub(crate) board: Board,
    pub(crate) cores: Box<[Core]>,
    /// The core that the kernel's user speaks for.
    pub(crate) selected: CoreIndex,
    /// The cores on which a process or an alarm may have changed since their last decision.
    pub(crate) undecided: CoreSet,
    pub(crate) frame: MajorFrame,
    pub(crate) partitions: Vec<Partition>,
    pub(crate) channels: Vec<Channel>,
    pub(crate) storage: Storage,
    pub(crate) journal: Journal,
    pub(crate) delayed_start: DelayedStart,
    pub(crate) on_hardware_fault: Action,
    pub(crate) on_power_fail: Action,
    /// The message that the last service gave out.
    pub(crate) message: Vec<u8>,
    /// A message from outside, until its interrupt is served.
    pub(crate) arrival: Option<(ChannelIndex, Vec<u8>)>,
    /// When the next delayed message reaches its destination.
    pub(crate) next_delivery: Instant,
    /// Whether the processor is halted, so that no process runs while time passes.
    pub(crate) halted: bool,
    pub(crate) shut_down: bool,
}

impl Kernel {
    /// A module at time 0, before its first interrupt. Each partition's image fits the pages that
    /// [`pages_for_image`](config::Module::pages_for_image) leaves it.
    pub fn new(module: &config::Module, images: &[Image]) -> Self {
        let blocks = module.memory_map();
        let mut kernel = Self {
            board: Board::new(module.tick, module.cores),
            cores: vec![Core::default(); module.cores].into(),
            selected: FIRST_CORE,
            undecided: CoreSet::EMPTY,
            frame: MajorFrame::new(module),
            partitions: (0..module.partitions.len())
                .map(|it| Partition::new(module, PartitionIndex(it), blocks[it], images[it]))
                .collect(),
            channels: (module.channels.iter().enumerate())
                .map(|(index, it)| Channel::new(ChannelIndex(index), it))
                .collect(),
            storage: Storage::new(module),
            journal: Journal::default(),
            delayed_start: module.delayed_start,
            on_hardware_fault: module.on_hardware_fault,
            on_power_fail: module.on_power_fail,
            message: Vec::new(),
            arrival: None,
            next_delivery: Instant::NEVER,
            halted: false,
            shut_down: false,
        };
        kernel.record_schedule();
        kernel
    }

    /// The module time. It is the same for all cores.
    #[inline]
    pub fn now(&self) -> Instant {
        self.board.now()
    }

    /// The module's cores.
    #[inline]
    pub fn cores(&self) -> impl Iterator<Item = CoreIndex> + use<> {
        (0..self.cores.len()).map(CoreIndex)
    }

    /// Says which core the calls from now on speak for. At first that is core 0.
    #[inline]
    pub fn select(&mut self, core: CoreIndex) {
        self.selected = core;
    }

    /// The core that was last [selected](Self::select).
    #[inline]
    pub fn selected(&self) -> CoreIndex {
        self.selected
    }

    /// When the next interrupt of any core is due.
    #[inline]
    pub fn next_alarm(&self) -> Instant {
        self.board.next_alarm()
    }

    /// When the next interrupt of the selected core is due. Its process may go on until then.
    #[inline]
    pub fn core_alarm(&self) -> Instant {
        self.alarm_of(self.selected)
    }

    /// When the next interrupt of this core is due.
    #[inline]
    pub fn alarm_of(&self, core: CoreIndex) -> Instant {
        self.board.next_alarm_of(core)
    }

    /// When the window or gap in progress on the selected core ends.
    #[inline]
    pub fn window_end(&self) -> Instant {
        self.window_end_on(self.selected)
    }

    /// When the window or gap in progress on this core ends.
    #[inline]
    pub fn window_end_on(&self, core: CoreIndex) -> Instant {
        self.board.next_tick_of(core)
    }

    /// Whose window is in progress on the selected core.
    #[inline]
    pub fn current_partition(&self) -> Option<PartitionIndex> {
        self.partition_on(self.selected)
    }

    /// Whose window is in progress on this core.
    #[inline]
    pub fn partition_on(&self, core: CoreIndex) -> Option<PartitionIndex> {
        self.cores[core.0].seat.map(|seat| seat.partition)
    }

    /// How many major frames have begun, and when the last of them ends.
    #[inline]
    pub fn frames_begun(&self) -> (u64, Instant) {
        (self.frame.begun, self.frame.end)
    }

    /// Whether the health monitor has shut the module down.
    #[inline]
    pub fn is_shut_down(&self) -> bool {
        self.shut_down
    }

    /// The process that has the selected core, unless that is idle.
    #[inline]
    pub fn running(&self) -> Option<Running> {
        self.running_on(self.selected)
    }

    /// The process that has this core, unless that is idle.
    #[inline]
    pub fn running_on(&self, core: CoreIndex) -> Option<Running> {
        self.cores[core.0].running
    }

    /// Lets time pass up to `time`. The clock stops at the end of any core's window until the
    /// interrupts are served.
    #[inline]
    pub fn advance_to(&mut self, time: Instant) {
        self.board.advance_to(time);
    }

    /// Halts the processor, or lets it go on. While it is halted no process runs or counts as busy,
    /// but time passes and interrupts are served as usual.
    pub fn set_halted(&mut self, halted: bool) {
        self.halted = halted;
        self.undecided = CoreSet::first(self.cores.len());
        self.dispatch();
    }

    /// How to start a process afresh.
    pub fn start_of(&self, process: Running) -> Start {
        self.partitions[process.partition.0][process.slot].start().clone()
    }

    /// The name of a process, if the slot holds one.
    pub fn process_name(&self, partition: PartitionIndex, slot: Slot) -> Option<Name> {
        self.partitions[partition.0].processes.get(slot.index()).map(|it| it.name())
    }

    /// The module's core that the process of this name is bound to, while its partition has a window.
    pub fn core_of(&self, partition: PartitionIndex, process: Name) -> Option<CoreIndex> {
        let partition = &self.partitions[partition.0];
        partition.physical_core_of(partition.slots().find(|&it| partition[it].name() == process)?)
    }

    /// How many pages a partition's shared memory has, process stacks included.
    pub fn memory_pages(&self, partition: PartitionIndex) -> u32 {
        self.partitions[partition.0].memory.shared.pages()
    }

    /// Whether a process of this partition waits at a port, where another partition can wake it.
    #[inline]
    pub fn waits_at_port(&self, partition: PartitionIndex) -> bool {
        self.partitions[partition.0].objects.queuing_ports.iter().any(|it| !it.waiters.is_empty())
    }

    /// Adds pages to a partition's shared memory, if its budget has them.
    #[must_use]
    pub fn grow_memory(&mut self, partition: PartitionIndex, pages: u32) -> bool {
        let memory = &mut self.partitions[partition.0].memory;
        memory.area.allocate(pages.into(), &mut memory.shared)
    }

    /// Gives the running process pages of its own until it stops, if its partition's budget has
    /// them.
    #[must_use]
    pub fn grow_private_memory(&mut self, process: Running, pages: u64) -> bool {
        let Partition { memory, processes, .. } = &mut self.partitions[process.partition.0];
        memory.area.allocate(pages, processes[process.slot.index()].private_memory_mut())
    }

    /// Turns the records of the timeline on or off.
    pub fn set_timeline(&mut self, on: bool) {
        self.journal.timeline = on;
    }

    /// Whether there are records or orders to take.
    #[inline]
    pub fn has_news(&self) -> bool {
        !self.journal.records.is_empty() || self.has_orders()
    }

    /// Whether there are orders to take.
    #[inline]
    pub fn has_orders(&self) -> bool {
        !self.journal.orders.is_empty()
    }

    /// The records that have yet to be taken.
    pub fn records(&self) -> &[Record] {
        &self.journal.records
    }

    /// The orders that are yet to be taken.
    #[inline]
    pub fn orders(&self) -> &[Order] {
        &self.journal.orders
    }

    /// Moves the records so far to the end of `records`.
    pub fn take_records(&mut self, records: &mut Vec<Record>) {
        records.append(&mut self.journal.records);
    }

    /// Moves the orders so far to the end of `orders`.
    pub fn take_orders(&mut self, orders: &mut Vec<Order>) {
        orders.append(&mut self.journal.orders);
    }

    /// The bytes of the [`Order::Transmit`]s that were last taken.
    pub fn outbox(&self) -> &[u8] {
        &self.journal.outbox
    }

    /// Warns of each partition whose main is still at work. For the end of a run.
    pub fn warn_of_endless_initialisation(&mut self) {
        for partition in self.partition_indices() {
            let mut scheduler = self.scheduler(partition);
            if scheduler[Slot::MAIN].is_runnable() && !scheduler.was_normal {
                scheduler.warn(
                    "never left initialisation: main has not called SET_PARTITION_MODE(NORMAL)",
                );
            }
        }
    }

    pub(crate) fn partition_indices(&self) -> impl Iterator<Item = PartitionIndex> + use<> {
        (0..self.partitions.len()).map(PartitionIndex)
    }

    /// The way to change a partition.
    #[inline]
    pub(crate) fn scheduler(&mut self, partition: PartitionIndex) -> Scheduler<'_> {
        let partition = &mut self.partitions[partition.0];
        self.undecided |= partition.occupied;
        Scheduler::new(partition, &mut self.journal, self.board.now())
    }

    /// Decides each core that is undecided. Any but the selected one is told by an interrupt.
    #[inline(never)]
    pub(crate) fn dispatch(&mut self) {
        if self.undecided == CoreSet::of(self.selected) {
            self.decide(self.selected);
        }
        if !self.undecided.is_empty() {
            self.interrupt_undecided_cores();
        }
    }

    /// Chooses a core's process, and sets its high-precision timer. Only the time counters of the
    /// partition in its window count, so that no partition interrupts another.
    #[inline(always)]
    pub(crate) fn decide(&mut self, core: CoreIndex) {
        let mut alarm = if core == FIRST_CORE { self.next_delivery } else { Instant::NEVER };
        let mut running = None;
        if let Some(Seat { partition, logical }) = self.cores[core.0].seat {
            loop {
                let (state, now) = (&mut self.partitions[partition.0], self.board.now());
                let mut scheduler = Scheduler::new(state, &mut self.journal, now);
                let Some(slot) = scheduler.choose(logical, self.halted) else { break };
                let process = &scheduler[slot];
                let Some(error) = process.fatal_error() else {
                    running = Some(Running { partition, slot, activation: process.activation() });
                    break;
                };
                self.fault_again(partition, slot, error);
            }
            alarm = alarm.min(self.partitions[partition.0].next_alarm());
        }
        self.cores[core.0].running = running;
        self.board.set_high_precision_timer(core, alarm);
        self.undecided.remove(core);
    }

    /// The period of a partition under the current schedule.
    pub(crate) fn period_of(&self, partition: PartitionIndex) -> Duration {
        self.frame.schedule().partitions[partition.0].period
    }
}
