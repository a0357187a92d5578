//! A partition's operating modes, and the two processes that the kernel itself starts.

use super::{Life, PendingError, Scheduler, Slot};
use crate::{Action, Happening, MAX_ERROR_MESSAGE_SIZE, OperatingMode, Order, StartCondition};

impl Scheduler<'_> {
    pub fn set_mode(&mut self, mode: OperatingMode) {
        self.mode = mode;
        self.was_normal |= mode == OperatingMode::Normal;
        self.record(None, Happening::Mode { mode, start_condition: self.start_condition });
    }

    /// A warm start needs a cold start to have been completed.
    pub fn possible(&self, action: Action) -> Action {
        match (action, self.mode) {
            (Action::WarmStart, OperatingMode::ColdStart) => Action::ColdStart,
            _ => action,
        }
    }

    /// Discards all processes, objects and memory, and enters a mode other than NORMAL.
    pub fn wipe(&mut self, mode: OperatingMode, condition: StartCondition) {
        for slot in self.slots() {
            self[slot].life = Life::Dormant;
            self.settle(slot);
        }
        self.run(None);
        self.reset();
        let index = self.index;
        self.journal.orders.push(Order::Wipe(index));
        self.main_is_due = mode != OperatingMode::Idle;
        if self.main_is_due {
            self.ledger.restarts += 1;
            self.start_condition = condition;
        }
        self.set_mode(mode);
    }

    #[inline]
    pub fn start_main_if_due(&mut self) {
        if std::mem::take(&mut self.main_is_due) {
            self.start_built_in(Slot::MAIN);
        }
    }

    pub fn hand_to_handler(&mut self, mut error: PendingError) {
        error.fault.cause.truncate(MAX_ERROR_MESSAGE_SIZE);
        error.fault.cause.shrink_to_fit();
        self.handler.pending.push_back(error);
        self.activate_handler_if_due();
    }

    pub fn activate_handler_if_due(&mut self) {
        if !self.handler.pending.is_empty() && self[Slot::HANDLER].life == Life::Dormant {
            self.handler.has_read = false;
            self.start_built_in(Slot::HANDLER);
        }
    }

    fn start_built_in(&mut self, slot: Slot) {
        self.activate(slot);
        self.schedule_release(slot, self.now, None);
    }
}
