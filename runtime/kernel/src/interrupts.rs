//! The interrupt handler: it switches windows, and expires the time counters of partitions.
//!
//! All that is due at one instant is done in one go, on every core that it concerns. Windows that
//! end are closed before any opens, so a partition can move from one core to another without a gap.

use wasm653_internal_hw_model::Interrupt;

use crate::config::{PartitionIndex, Schedule};
use crate::frame::Seat;
use crate::kernel::FIRST_CORE;
use crate::{Action, CoreIndex, ErrorCode, Grace, Happening, Instant, Kernel, OperatingMode};

impl Kernel {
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

    /// Serves every interrupt that is due on any core, most urgent first.
    #[inline]
    pub fn serve_interrupts(&mut self) {
        self.serve_interrupts_with(&mut |_, _| None);
    }

    /// As [`serve_interrupts`](Self::serve_interrupts), but asks `grace` before it reports a missed
    /// deadline. Deadlines expire nowhere else, because nothing else lets the timers ring.
    #[inline]
    pub fn serve_interrupts_with(&mut self, grace: &mut Grace<'_>) {
        self.board.sample_timers();
        self.serve_requests(grace);
    }

    /// Raises a line from outside, and serves it. A timer that is due at this very instant is held
    /// back, so that the outside event falls before a window that begins now.
    pub(crate) fn interrupt(&mut self, line: Interrupt) {
        self.board.request(FIRST_CORE, line);
        self.serve_requests(&mut |_, _| None);
    }

    #[inline(never)]
    pub(crate) fn interrupt_undecided_cores(&mut self) {
        for core in std::mem::take(&mut self.undecided) {
            self.board.request(core, Interrupt::Reschedule);
        }
        self.serve_requests(&mut |_, _| None);
    }

    fn serve_requests(&mut self, grace: &mut Grace<'_>) {
        while let Some((line, cores)) = self.board.acknowledge() {
            match line {
                Interrupt::PowerFail => {
                    // A module that ignores the interrupt is one that rides the failure out.
                    if self.on_power_fail != Action::Ignore {
                        self.storage.lose_power(&mut self.journal.orders);
                    }
                    self.raise_in_module(ErrorCode::PowerFail, self.on_power_fail)
                }
                Interrupt::HardwareFault => {
                    self.raise_in_module(ErrorCode::HardwareFault, self.on_hardware_fault)
                }
                Interrupt::Timer => {
                    self.undecided |= cores;
                    match cores.sole() {
                        // The compiler makes a copy without the loops for this, the usual case.
                        Some(core) => self.switch_windows([core], grace),
                        None => self.switch_windows(cores, grace),
                    }
                }
                Interrupt::HighPrecisionTimer => {
                    self.undecided |= cores;
                    self.deliver_delayed_messages();
                    cores.for_each(|core| self.expire_time_counters(core, grace));
                }
                Interrupt::Arrival => self.take_arrival(),
                Interrupt::Reschedule => cores.for_each(|core| self.decide(core)),
            }
        }
        self.dispatch();
    }

    /// Ends the window or gap on each of these cores, and begins the next. A partition's window
    /// begins and ends on all its cores at once.
    #[inline(always)]
    fn switch_windows(
        &mut self,
        cores: impl IntoIterator<Item = CoreIndex> + Copy,
        grace: &mut Grace<'_>,
    ) {
        for core in cores {
            let Some(seat) = self.cores[core.0].seat.take() else { continue };
            let figures = self.scheduler(seat.partition).close_window(seat.logical);
            self.cores[core.0].figures += figures;
            if let Some(partition) = seat.leader() {
                self.storage.end_window(partition, &mut self.journal.orders);
            }
        }
        if self.now() >= self.frame.end && self.frame.begin() {
            self.change_schedule();
        }
        for core in cores {
            let span = self.frame.step(core);
            self.board.set_timer(core, span.ticks);
            self.cores[core.0].seat = span.seat;
            if let Some(Seat { partition, logical }) = span.seat {
                self.scheduler(partition).open_window(logical, core, span.duration);
            }
        }
        // An error here can reset the module, so no main starts before all of them are dealt with.
        for core in cores {
            self.expire_time_counters(core, grace);
        }
        for core in cores {
            if let Some(partition) = self.leader_on(core).filter(|_| !self.shut_down) {
                self.scheduler(partition).start_main_if_due();
            }
        }
    }

    #[inline]
    fn leader_on(&self, core: CoreIndex) -> Option<PartitionIndex> {
        self.cores[core.0].seat.and_then(Seat::leader)
    }

    /// A new schedule takes effect, with its change actions for the partitions that are in NORMAL.
    #[cold]
    fn change_schedule(&mut self) {
        self.record_schedule();
        let allotments = self.partition_indices().zip(&self.frame.schedule().partitions);
        let restarts: Vec<_> = allotments
            .filter(|(partition, _)| self.partitions[partition.0].mode == OperatingMode::Normal)
            .filter_map(|(partition, it)| Some((partition, it.change_action.mode()?)))
            .collect();
        self.wipe_together(&restarts, crate::StartCondition::NormalStart);
    }

    pub(crate) fn record_schedule(&mut self) {
        let Schedule { name, major_frame, .. } = *self.frame.schedule();
        self.journal.record_in_module(self.board.now(), Happening::Schedule { name, major_frame });
    }

    /// Handles what is due in the partition that has this core, in time order.
    #[inline(always)]
    fn expire_time_counters(&mut self, core: CoreIndex, grace: &mut Grace<'_>) {
        let Some(partition) = self.leader_on(core) else { return };
        while self.partitions[partition.0].next_alarm() <= self.now() && !self.shut_down {
            self.expire_first_time_counter(partition, grace);
        }
    }

    #[inline(never)]
    fn expire_first_time_counter(&mut self, partition: PartitionIndex, grace: &mut Grace<'_>) {
        if let Some(late) = self.scheduler(partition).expire_first_time_counter() {
            self.pass_deadline(partition, late, grace);
        }
    }
}
