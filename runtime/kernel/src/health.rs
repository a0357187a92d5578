//! The health monitor: where an error goes, and what the actions do.
//!
//! An error of a process goes to its partition's error handler if it can, and otherwise to the
//! partition's health table, which names an action. Every error is recorded, and none is lost.

use wasm653_internal_hw_model::Interrupt;

use crate::config::PartitionIndex;
use crate::partition::{Life, PendingError};
use crate::{
    Action, Duration, ErrorCode, ErrorLevel, Happening, Instant, Kernel, Name, OperatingMode,
    RaisedError, Running, Slot, StartCondition,
};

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
    /// The running process has caused an error that it cannot run past.
    pub fn fault(&mut self, process: Running, fault: RaisedError) {
        self.raise_fatal(process.partition, process.slot, fault);
        self.dispatch();
    }

    /// Raises an error from outside, as if the process had caused it, or the partition as a whole.
    /// A missed deadline or an application error leaves the process able to go on.
    ///
    /// Gives `false`, and does nothing, if the partition has no such process.
    #[must_use]
    pub fn inject(
        &mut self,
        partition: PartitionIndex,
        process: Option<Name>,
        error: ErrorCode,
    ) -> bool {
        let state = &self.partitions[partition.0];
        let slot = process.map(|name| state.slots().find(|&slot| state[slot].name() == name));
        let fault = RaisedError::new(error, "injected");
        match slot {
            Some(None) => return false,
            _ if self.shut_down || state.mode == OperatingMode::Idle => {}
            Some(Some(slot))
                if state[slot].life() == Life::Started
                    && !matches!(
                        error,
                        ErrorCode::DeadlineMissed | ErrorCode::ApplicationError
                    ) =>
            {
                self.raise_fatal(partition, slot, fault);
            }
            _ => _ = self.raise(partition, slot.flatten(), fault, Vec::new()),
        }
        self.dispatch();
        true
    }

    /// Raises the HARDWARE_FAULT line.
    pub fn hardware_fault(&mut self) {
        self.interrupt(Interrupt::HardwareFault);
    }

    /// Raises the POWER_FAIL line.
    pub fn power_fail(&mut self) {
        self.interrupt(Interrupt::PowerFail);
    }

    /// A FAULTED process was resumed and is now chosen. A wasm trap cannot be run past, so it
    /// fails as a retried instruction would.
    #[cold]
    pub(crate) fn fault_again(&mut self, partition: PartitionIndex, slot: Slot, error: ErrorCode) {
        let cause = "resumed after a fault that it cannot run past: STOP and START it instead";
        self.raise_fatal(partition, slot, RaisedError::new(error, cause));
    }

    fn raise_fatal(&mut self, partition: PartitionIndex, slot: Slot, fault: RaisedError) {
        self.scheduler(partition).make_faulted(slot, fault.error);
        self.raise(partition, Some(slot), fault, Vec::new());
        // Nothing can stop or start a faulted handler, so the kernel ends its activation.
        if self.partitions[partition.0][Slot::HANDLER].life() == Life::Faulted {
            self.end_handler(partition);
        }
    }

    /// The time counter of a deadline has expired. It is set again if the process is granted grace.
    #[cold]
    pub(crate) fn pass_deadline(
        &mut self,
        partition: PartitionIndex,
        slot: Slot,
        grace: &mut Grace<'_>,
    ) {
        let now = self.now();
        let state = &mut self.partitions[partition.0];
        let deadline = state[slot].deadline().unwrap_or(now);
        let overdue = Overdue {
            partition,
            slot,
            deadline,
            caught_up_at: state[slot].caught_up_at(),
            window_time_since_deadline: state.window_time_since_deadline(slot, now),
        };
        match grace(overdue, now) {
            Some(time) if time > now => state.deadlines.set(slot, Some(time)),
            _ => self.miss_deadline(partition, slot),
        }
    }

    fn miss_deadline(&mut self, partition: PartitionIndex, slot: Slot) {
        let now = self.now();
        let state = &mut self.partitions[partition.0];
        state.figures_of(slot).deadline_misses += 1;
        let process = &state[slot];
        let deadline = process.deadline().unwrap_or(now);
        let cause = format!("released at {}, and not done by {deadline}", process.release_point());
        let time_spent = state.time_spent(slot, process.release_point()..deadline, now);
        self.raise(
            partition,
            Some(slot),
            RaisedError::new(ErrorCode::DeadlineMissed, cause),
            time_spent,
        );
    }

    /// Routes an error: to the error handler if the table and the partition's state allow, and
    /// otherwise to the table's action. Says whether it went to the handler.
    pub(crate) fn raise(
        &mut self,
        partition: PartitionIndex,
        culprit: Option<Slot>,
        fault: RaisedError,
        time_spent: Vec<(String, Duration)>,
    ) -> bool {
        let mut scheduler = self.scheduler(partition);
        let response = scheduler.config.health[fault.error];
        let for_handler = response.level == ErrorLevel::Process
            && scheduler.mode == OperatingMode::Normal
            && scheduler.handler.created
            && culprit != Some(Slot::HANDLER)
            && scheduler.has_room_for_error();
        let action = (!for_handler).then(|| scheduler.possible(response.action));
        let cause = String::from_utf8_lossy(&fault.cause).into_owned();
        let released_at =
            culprit.filter(|_| !time_spent.is_empty()).map(|slot| scheduler[slot].release_point());
        let error = fault.error;
        scheduler
            .record(culprit, Happening::Health { error, cause, action, time_spent, released_at });
        match action {
            Some(action) => self.act(partition, action),
            None => scheduler.hand_to_handler(PendingError { culprit, fault }),
        }
        for_handler
    }

    /// The error handler has stopped. It runs again for what is pending, unless it read nothing:
    /// then the oldest error goes to the partition's table, so none is lost and no loop is endless.
    pub(crate) fn end_handler(&mut self, partition: PartitionIndex) {
        let mut scheduler = self.scheduler(partition);
        scheduler.stop(Slot::HANDLER);
        if !scheduler.handler.has_read
            && let Some(PendingError { culprit, fault }) = scheduler.handler.pending.pop_front()
        {
            let action = scheduler.config.health[fault.error].action;
            let cause = "the error handler stopped without calling GET_ERROR_STATUS".to_owned();
            let what = Happening::Health {
                error: fault.error,
                cause,
                action: Some(action),
                time_spent: Vec::new(),
                released_at: None,
            };
            scheduler.record(culprit, what);
            self.act(partition, action);
        }
        let mut scheduler = self.scheduler(partition);
        scheduler.activate_handler_if_due();
        scheduler.release_those_awaiting_handler();
    }

    pub(crate) fn raise_in_module(&mut self, error: ErrorCode, action: Action) {
        let cause = "the hardware raised its interrupt".to_owned();
        let what = Happening::Health {
            error,
            cause,
            action: Some(action),
            time_spent: Vec::new(),
            released_at: None,
        };
        self.journal.record_in_module(self.board.now(), what);
        self.act_on_module(action);
    }

    fn act(&mut self, partition: PartitionIndex, action: Action) {
        match action.mode() {
            Some(mode) => self.wipe(partition, mode, StartCondition::HmPartitionRestart),
            None => self.act_on_module(action),
        }
    }

    fn act_on_module(&mut self, action: Action) {
        let mode = match action {
            Action::Reset => OperatingMode::ColdStart,
            Action::Shutdown => OperatingMode::Idle,
            _ => return,
        };
        self.storage.reset_module(&mut self.journal.orders);
        let all: Vec<_> = self.partition_indices().map(|partition| (partition, mode)).collect();
        self.wipe_together(&all, StartCondition::HmModuleRestart);
        if action == Action::Reset {
            self.empty_channels();
        } else {
            self.shut_down = true;
            // The cores must still be told that their processes are gone.
            let lines = Interrupt::BY_PRIORITY.into_iter();
            lines.filter(|&it| it != Interrupt::Reschedule).for_each(|it| self.board.mask(it));
        }
    }

    /// Discards a partition's processes, objects and memory. Unless `mode` is IDLE, it starts
    /// afresh with its next window, so the host's work on that falls in no other partition's time.
    pub(crate) fn wipe(
        &mut self,
        partition: PartitionIndex,
        mode: OperatingMode,
        condition: StartCondition,
    ) {
        self.wipe_together(&[(partition, mode)], condition);
    }

    /// [Wipes](Self::wipe) several partitions at one instant. What they had yet to send goes first,
    /// or it would move across into a queue that was just emptied, and so outlive both restarts.
    pub(crate) fn wipe_together(
        &mut self,
        partitions: &[(PartitionIndex, OperatingMode)],
        condition: StartCondition,
    ) {
        partitions.iter().for_each(|&(partition, _)| self.close_source_ports(partition));
        for &(partition, mode) in partitions {
            let channels = self.close_destination_ports(partition);
            self.scheduler(partition).wipe(mode, condition);
            self.storage.restart(partition, &mut self.journal.orders);
            for channel in channels {
                self.serve_port_waiters(channel);
            }
        }
    }
}
