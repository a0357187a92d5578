//! The core kernel: it serves the interrupts, and gives each partition its windows.

use wasm653_internal_hw_model::{Board, Interrupt, SystemClock, Ticks};

use crate::channel::Channel;
use crate::config::{self, ChannelIndex, DelayedStart, PartitionIndex};
use crate::frame::MajorFrame;
use crate::journal::Journal;
use crate::partition::{Partition, Scheduler};
use crate::services::Call;
use crate::{
    Action, ChannelFigures, Duration, ErrorCode, Happening, Image, Instant, Name, OperatingMode,
    Order, PartitionFigures, Record, Slot, Start, StartCondition,
};

/// The whole operating system of a module.
#[derive(Debug)]
pub struct Kernel {
    pub(crate) board: Board,
    system_clock: SystemClock,
    /// The length of the window or gap in progress.
    span: Ticks,
    pub(crate) frame: MajorFrame,
    /// Whose window is in progress.
    pub(crate) current: Option<PartitionIndex>,
    pub(crate) partitions: Vec<Partition>,
    pub(crate) channels: Vec<Channel>,
    pub(crate) journal: Journal,
    pub(crate) delayed_start: DelayedStart,
    on_hardware_fault: Action,
    on_power_fail: Action,
    /// The message that the last service gave out.
    pub(crate) message: Vec<u8>,
    /// A message from outside, until its interrupt is served.
    pub(crate) arrival: Option<(ChannelIndex, Vec<u8>)>,
    /// When the next delayed message reaches its destination.
    pub(crate) next_delivery: Instant,
    /// Whether the processor is halted, so that no process runs while time passes.
    halted: bool,
    /// Whether a process or an alarm may have changed since the last scheduling decision.
    pub(crate) is_unsettled: bool,
    pub(crate) shut_down: bool,
}

/// The process that has the processor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Running {
    /// Its partition.
    pub partition: PartitionIndex,
    /// Its place there.
    pub slot: Slot,
    /// Tells this start of the process from every other start in the partition.
    pub activation: u64,
}

/// A deadline that has passed, and that the kernel is about to report as missed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Overdue {
    /// The partition of the process that is late.
    pub partition: PartitionIndex,
    /// The process's place there.
    pub slot: Slot,
    /// The process's own deadline, whatever grace it has been granted since.
    pub deadline: Instant,
    /// The last moment at which the process owed no work: it was started, called REPLENISH, or
    /// began to wait for a release that lay in the future.
    pub caught_up_at: Instant,
    /// How much window time its partition has had since the deadline, halted or not.
    pub window_time_since_deadline: Duration,
}

/// Decides on an overdue process at the given time. `None` means that its deadline is missed. A
/// later time means that the kernel asks again then, unless the job has ended.
pub type Grace<'a> = dyn FnMut(Overdue, Instant) -> Option<Instant> + 'a;

impl Kernel {
    /// A module at time 0, before its first interrupt. Each partition's image fits the pages that
    /// [`pages_for_image`](config::Module::pages_for_image) leaves it.
    pub fn new(module: &config::Module, images: &[Image]) -> Self {
        let system_clock = SystemClock::new(module.tick);
        let blocks = module.memory_map();
        let mut kernel = Self {
            board: Board::new(module.tick),
            span: Ticks(0),
            frame: MajorFrame::new(&module.schedules, &system_clock),
            system_clock,
            current: None,
            partitions: (0..module.partitions.len())
                .map(|it| Partition::new(module, PartitionIndex(it), blocks[it], images[it]))
                .collect(),
            channels: (module.channels.iter().enumerate())
                .map(|(index, it)| Channel::new(ChannelIndex(index), it))
                .collect(),
            journal: Journal::default(),
            delayed_start: module.delayed_start,
            on_hardware_fault: module.on_hardware_fault,
            on_power_fail: module.on_power_fail,
            message: Vec::new(),
            arrival: None,
            next_delivery: Instant::NEVER,
            halted: false,
            is_unsettled: false,
            shut_down: false,
        };
        kernel.record_schedule();
        kernel
    }

    /// The module time.
    #[inline]
    pub fn now(&self) -> Instant {
        self.board.now()
    }

    /// When the next interrupt is due. The running process may go on until then.
    #[inline]
    pub fn next_alarm(&self) -> Instant {
        self.board.next_alarm()
    }

    /// When the window or gap in progress ends.
    #[inline]
    pub fn window_end(&self) -> Instant {
        self.board.timer.alarm()
    }

    /// A forecast of the alarm that follows [`next_alarm`](Self::next_alarm), if no service is
    /// called.
    pub fn alarm_after_next(&self) -> Instant {
        let (next, (partition, end)) = (self.next_alarm(), self.span_after_alarm());
        partition.map_or(end, |it| self.partitions[it.0].alarm_after(next).min(end))
    }

    /// Whose window is in progress after the next alarm, and when that window or gap ends.
    fn span_after_alarm(&self) -> (Option<PartitionIndex>, Instant) {
        let next = self.next_alarm();
        if next < self.window_end() {
            return (self.current, self.window_end());
        }
        let span = self.frame.peek();
        (span.partition, next + span.duration)
    }

    /// Brings the state that the [next alarm](Self::next_alarm) will touch into the processor's
    /// caches, and forecasts the process that runs after it.
    pub fn look_ahead(&self) -> Option<(PartitionIndex, Slot)> {
        let index = self.span_after_alarm().0?;
        self.current.into_iter().chain([index]).for_each(|it| self.partitions[it.0].warm());
        self.next_to_run()
    }

    /// A forecast of the process that runs after the [next alarm](Self::next_alarm), if no service
    /// is called.
    pub fn next_to_run(&self) -> Option<(PartitionIndex, Slot)> {
        let (next, index) = (self.next_alarm(), self.span_after_alarm().0?);
        let partition = &self.partitions[index.0];
        let waking = partition.wake_ups.first().filter(|&(alarm, _)| alarm <= next);
        let candidates = waking.map(|(_, slot)| slot).into_iter().chain(partition.ready.first());
        Some((index, candidates.max_by_key(|&slot| partition[slot].priority)?))
    }

    /// Whose window is in progress.
    #[inline]
    pub fn current_partition(&self) -> Option<PartitionIndex> {
        self.current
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

    /// The process that has the processor, unless it is idle.
    #[inline]
    pub fn running(&self) -> Option<Running> {
        let partition = self.current?;
        let state = &self.partitions[partition.0];
        let slot = state.running?;
        Some(Running { partition, slot, activation: state[slot].activation })
    }

    /// Lets time pass up to `time`. The clock stops at the end of the window until the interrupts
    /// are served.
    #[inline]
    pub fn advance_to(&mut self, time: Instant) {
        self.board.advance_to(time);
    }

    /// Lets time pass up to `time`, and serves each interrupt on the way when it is due.
    pub fn catch_up(&mut self, time: Instant) {
        while self.next_alarm() <= time && !self.shut_down {
            self.advance_to(self.next_alarm());
            self.serve_interrupts();
        }
        if !self.shut_down {
            self.advance_to(time);
        }
    }

    /// As [`catch_up`](Self::catch_up), for time that the host took. No process runs in it, and
    /// none that it set back is blamed for a missed deadline until it has caught up.
    pub fn stall_until(&mut self, time: Instant) {
        self.partitions.iter_mut().for_each(|partition| partition.stalled_until = time);
        self.set_halted(true);
        self.catch_up(time);
        self.set_halted(false);
    }

    /// Halts the processor, or lets it go on. While it is halted no process runs or counts as busy,
    /// but time passes and interrupts are served as usual.
    pub fn set_halted(&mut self, halted: bool) {
        self.halted = halted;
        self.dispatch();
    }

    /// Serves every interrupt that is due, most urgent first.
    pub fn serve_interrupts(&mut self) {
        self.serve_interrupts_with(&mut |_, _| None);
    }

    /// As [`serve_interrupts`](Self::serve_interrupts), but asks `grace` before it reports a missed
    /// deadline. Deadlines expire nowhere else, because nothing else lets the timers ring.
    pub fn serve_interrupts_with(&mut self, grace: &mut Grace<'_>) {
        self.board.sample_timers();
        self.serve_requests(grace);
    }

    #[inline]
    pub(crate) fn serve_requests(&mut self, grace: &mut Grace<'_>) {
        while let Some(interrupt) = self.board.interrupts.acknowledge() {
            match interrupt {
                Interrupt::PowerFail => {
                    self.raise_in_module(ErrorCode::PowerFail, self.on_power_fail)
                }
                Interrupt::HardwareFault => {
                    self.raise_in_module(ErrorCode::HardwareFault, self.on_hardware_fault)
                }
                Interrupt::Timer => self.switch_window(grace),
                Interrupt::HighPrecisionTimer => {
                    self.deliver_delayed_messages();
                    self.expire_time_counters(grace);
                }
                Interrupt::Arrival => self.take_arrival(),
            }
            self.board.interrupts.end_of_interrupt();
        }
        self.dispatch();
    }

    /// Begins a service call of the running process. With `explain`, a refusal says why.
    ///
    /// # Panics
    /// If no process is running.
    #[inline]
    pub fn call(&mut self, explain: bool) -> Call<'_> {
        let running = self.running().expect("only a running process calls a service");
        Call::new(self, running, explain)
    }

    /// How to start a process afresh.
    pub fn start_of(&self, process: Running) -> Start {
        self.partitions[process.partition.0][process.slot].start.clone()
    }

    /// The name of a process, if the slot holds one.
    pub fn process_name(&self, partition: PartitionIndex, slot: Slot) -> Option<Name> {
        self.partitions[partition.0].processes.get(slot.index()).map(|it| it.attributes.name)
    }

    /// How many pages a partition's shared memory has, process stacks included.
    pub fn memory_pages(&self, partition: PartitionIndex) -> u32 {
        self.partitions[partition.0].memory.shared.pages()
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
        let partition = &mut self.partitions[process.partition.0];
        partition
            .memory
            .area
            .allocate(pages, &mut partition.processes[process.slot.index()].private_memory)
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

    /// The figures of each partition.
    pub fn partition_figures(&self) -> impl Iterator<Item = PartitionFigures> {
        self.partitions.iter().map(|partition| partition.figures(self.now()))
    }

    /// The figures of each channel.
    pub fn channel_figures(&self) -> impl Iterator<Item = ChannelFigures> {
        self.channels.iter().map(|channel| channel.figures)
    }

    /// Warns of each partition whose main is still at work. For the end of a run.
    pub fn warn_of_endless_initialisation(&mut self) {
        for partition in (0..self.partitions.len()).map(PartitionIndex) {
            let mut scheduler = self.scheduler(partition);
            if scheduler[Slot::MAIN].is_runnable() && !scheduler.was_normal {
                scheduler.warn(
                    "never left initialisation: main has not called SET_PARTITION_MODE(NORMAL)",
                );
            }
        }
    }

    #[inline]
    pub(crate) fn scheduler(&mut self, partition: PartitionIndex) -> Scheduler<'_> {
        self.is_unsettled = true;
        Scheduler::new(&mut self.partitions[partition.0], &mut self.journal, self.board.now())
    }

    /// Chooses the running process, and sets the high-precision timer. Only the time counters of
    /// the partition in its window count, so that no partition interrupts another.
    #[inline]
    pub(crate) fn dispatch(&mut self) {
        let mut alarm = self.next_delivery;
        if let Some(partition) = self.current {
            let halted = self.halted;
            while let Some((slot, error)) = self.scheduler(partition).dispatch(halted) {
                self.fault_again(partition, slot, error);
            }
            alarm = alarm.min(self.partitions[partition.0].next_alarm());
        }
        self.board.high_precision_timer.set(alarm);
        self.is_unsettled = false;
    }

    fn switch_window(&mut self, grace: &mut Grace<'_>) {
        self.system_clock.update(self.span);
        if let Some(partition) = self.current.take() {
            self.scheduler(partition).close_window();
        }
        if self.frame.is_ending() && self.frame.begin(self.system_clock.time()) {
            self.change_schedule();
        }
        let span = self.frame.step();
        self.span = span.ticks;
        self.board.timer.ring_after(span.ticks);
        self.current = span.partition;
        if let Some(partition) = span.partition {
            self.scheduler(partition).open_window(span.duration);
            self.expire_time_counters(grace);
            if !self.shut_down {
                self.scheduler(partition).start_main_if_due();
            }
        }
    }

    fn change_schedule(&mut self) {
        self.record_schedule();
        for partition in (0..self.partitions.len()).map(PartitionIndex) {
            if self.partitions[partition.0].mode == OperatingMode::Normal {
                let action = self.frame.schedule().partitions[partition.0].change_action;
                self.act(partition, action, StartCondition::NormalStart);
            }
        }
    }

    fn record_schedule(&mut self) {
        let config::Schedule { name, major_frame, .. } = *self.frame.schedule();
        self.journal.record(
            self.board.now(),
            None,
            None,
            Happening::Schedule { name, major_frame },
        );
    }

    /// Handles what is due in the current partition, in time order.
    #[inline]
    fn expire_time_counters(&mut self, grace: &mut Grace<'_>) {
        let Some(partition) = self.current else { return };
        while self.partitions[partition.0].next_alarm() <= self.now() && !self.shut_down {
            if let Some(late) = self.scheduler(partition).expire_first_time_counter() {
                self.pass_deadline(partition, late, grace);
            }
        }
    }

    /// The period of a partition under the current schedule.
    pub(crate) fn period_of(&self, partition: PartitionIndex) -> Duration {
        self.frame.schedule().partitions[partition.0].period
    }
}
