//! The health monitor: where an error goes, and what the actions do.

use wasm653_internal_hw_model::Interrupt;

use crate::config::PartitionIndex;
use crate::partition::{Life, PendingError};
use crate::{
    Action, Duration, ErrorCode, ErrorLevel, Grace, Happening, Kernel, Name, OperatingMode,
    Overdue, ProcessId, Running, Slot, StartCondition,
};

/// An error in a partition, as opposed to a return code for a caller.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    /// What the health table is asked about.
    pub error: ErrorCode,
    /// What happened, in words. The error handler gets its first 128 bytes.
    pub cause: Vec<u8>,
    /// FAILED_ADDRESS: the offset of the instruction in the image, or 0.
    pub address: u32,
}

impl Fault {
    /// A fault that no instruction is to blame for.
    pub fn new(error: ErrorCode, cause: impl Into<Vec<u8>>) -> Self {
        Self { error, cause: cause.into(), address: 0 }
    }
}

impl Kernel {
    /// The running process has caused an error that it cannot run past.
    pub fn fault(&mut self, process: Running, fault: Fault) {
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
        let slot =
            process.map(|name| state.slots().find(|&slot| state[slot].attributes.name == name));
        let fault = Fault::new(error, "injected");
        match slot {
            Some(None) => return false,
            _ if self.shut_down || state.mode == OperatingMode::Idle => {}
            Some(Some(slot))
                if state[slot].life == Life::Started
                    && !matches!(
                        error,
                        ErrorCode::DeadlineMissed | ErrorCode::ApplicationError
                    ) =>
            {
                self.raise_fatal(partition, slot, fault);
            }
            _ => self.raise(partition, slot.flatten(), fault, Vec::new()),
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

    /// Raises a line from outside, and serves it. A timer that is due at this very instant is held
    /// back, so that the outside event falls before a window that begins now.
    pub(crate) fn interrupt(&mut self, line: Interrupt) {
        self.board.interrupts.request(line);
        self.serve_requests(&mut |_, _| None);
    }

    /// A FAULTED process was resumed and is now chosen. A wasm trap cannot be run past, so it
    /// fails as a retried instruction would.
    #[cold]
    pub(crate) fn fault_again(&mut self, partition: PartitionIndex, slot: Slot, error: ErrorCode) {
        let cause = "resumed after a fault that it cannot run past: STOP and START it instead";
        self.raise_fatal(partition, slot, Fault::new(error, cause));
    }

    fn raise_fatal(&mut self, partition: PartitionIndex, slot: Slot, fault: Fault) {
        self.scheduler(partition).make_faulted(slot, fault.error);
        self.raise(partition, Some(slot), fault, Vec::new());
        // Nothing can stop or start a faulted handler, so the kernel ends its activation.
        if self.partitions[partition.0][Slot::HANDLER].life == Life::Faulted {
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
        let deadline = state[slot].deadline.unwrap_or(now);
        let overdue = Overdue {
            partition,
            slot,
            deadline,
            caught_up_at: state[slot].caught_up_at,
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
        if state.is_excused(slot) {
            state.excused_misses += 1;
            return;
        }
        state.figures_of(slot).deadline_misses += 1;
        let process = &state[slot];
        let deadline = process.deadline.unwrap_or(now);
        let cause = format!("released at {}, and not done by {deadline}", process.release_point);
        let time_spent = state.time_spent(slot, process.release_point..deadline, now);
        self.raise(partition, Some(slot), Fault::new(ErrorCode::DeadlineMissed, cause), time_spent);
    }

    /// Routes an error: to the error handler if the table and the partition's state allow, and
    /// otherwise to the table's action.
    pub(crate) fn raise(
        &mut self,
        partition: PartitionIndex,
        culprit: Option<Slot>,
        fault: Fault,
        time_spent: Vec<(String, Duration)>,
    ) {
        let mut scheduler = self.scheduler(partition);
        let response = scheduler.config.health[fault.error];
        let for_handler = response.level == ErrorLevel::Process
            && scheduler.mode == OperatingMode::Normal
            && scheduler.handler.created
            && culprit != Some(Slot::HANDLER)
            && scheduler.has_room_for_error();
        let action = (!for_handler).then(|| scheduler.possible(response.action));
        let cause = String::from_utf8_lossy(&fault.cause).into_owned();
        scheduler
            .record(culprit, Happening::Health { error: fault.error, cause, action, time_spent });
        match action {
            Some(action) => self.act(partition, action, StartCondition::HmPartitionRestart),
            None => scheduler.hand_to_handler(PendingError { culprit, fault }),
        }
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
            };
            scheduler.record(culprit, what);
            self.act(partition, action, StartCondition::HmPartitionRestart);
        }
        self.scheduler(partition).activate_handler_if_due();
    }

    pub(crate) fn raise_in_module(&mut self, error: ErrorCode, action: Action) {
        let cause = "the hardware raised its interrupt".to_owned();
        let what = Happening::Health { error, cause, action: Some(action), time_spent: Vec::new() };
        self.journal.record(self.board.now(), None, None, what);
        self.act_on_module(action);
    }

    pub(crate) fn act(
        &mut self,
        partition: PartitionIndex,
        action: Action,
        condition: StartCondition,
    ) {
        match action {
            Action::Idle => self.wipe(partition, OperatingMode::Idle, condition),
            Action::ColdStart => self.wipe(partition, OperatingMode::ColdStart, condition),
            Action::WarmStart => self.wipe(partition, OperatingMode::WarmStart, condition),
            Action::Ignore | Action::Shutdown | Action::Reset => self.act_on_module(action),
        }
    }

    fn act_on_module(&mut self, action: Action) {
        let mode = match action {
            Action::Reset => OperatingMode::ColdStart,
            Action::Shutdown => OperatingMode::Idle,
            _ => return,
        };
        for partition in (0..self.partitions.len()).map(PartitionIndex) {
            self.wipe(partition, mode, StartCondition::HmModuleRestart);
        }
        if action == Action::Shutdown {
            self.shut_down = true;
            for line in Interrupt::BY_PRIORITY {
                self.board.interrupts.set_masked(line, true);
            }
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
        let channels = self.close_ports(partition);
        self.scheduler(partition).wipe(mode, condition);
        for channel in channels {
            self.serve_port_waiters(channel);
        }
    }
}

impl PendingError {
    pub(crate) fn failed_process(&self) -> ProcessId {
        self.culprit.map_or(ProcessId::NULL, Slot::id)
    }
}
