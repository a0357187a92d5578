//! A partition's operating modes, and the two processes that the kernel itself starts.
//!
//! Main runs alone until it enters NORMAL, and then never again. The error handler is started for
//! the first pending error, and again for as long as any is left.

use super::{Life, PendingError, Scheduler, Start, Wait};
use crate::{
    Action, Duration, Happening, MAX_ERROR_MESSAGE_SIZE, OperatingMode, Order, ReturnCode, Slot,
    StartCondition,
};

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
            self[slot].stop();
            self.update_queues(slot);
        }
        self.logical_cores().for_each(|core| self.run(core, None));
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

    pub fn create_handler(&mut self, start: Start) {
        self[Slot::HANDLER].install(start);
        self.handler.created = true;
    }

    /// A process that has raised an error goes on only after the handler has stopped, as on one
    /// core. It has to wait for that only if nothing else keeps it from running meanwhile.
    pub fn await_handler(&mut self, slot: Slot) {
        let (process, handler) = (&self[slot], &self[Slot::HANDLER]);
        if self.handler.lets_others_run && handler.core() != process.core() {
            self.block(slot, Wait::Handler, None);
        }
    }

    /// Lets those go on that [wait for the handler](Self::await_handler), if it has nothing left.
    pub fn release_those_awaiting_handler(&mut self) {
        if self.handler.lets_others_run && self[Slot::HANDLER].life() == Life::Dormant {
            for slot in self.created() {
                if self[slot].wait() == Some(Wait::Handler) {
                    self.wake(slot, ReturnCode::NoError);
                }
            }
        }
    }

    pub fn hand_to_handler(&mut self, mut error: PendingError) {
        error.fault.cause.truncate(MAX_ERROR_MESSAGE_SIZE);
        error.fault.cause.shrink_to_fit();
        self.handler.pending.push_back(error);
        self.activate_handler_if_due();
    }

    pub fn activate_handler_if_due(&mut self) {
        if !self.handler.pending.is_empty() && self[Slot::HANDLER].life() == Life::Dormant {
            self.handler.has_read = false;
            self.start_built_in(Slot::HANDLER);
        }
    }

    fn start_built_in(&mut self, slot: Slot) {
        self.activate(slot, Duration::ZERO);
        self.schedule_release(slot, self.now, None);
    }
}
