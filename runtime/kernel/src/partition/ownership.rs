//! Who owns a mutex or the preemption lock, and how it passes from one process to the next.
//!
//! Each has at most one owner, and a count that is above 0 exactly while it has one. The owner of a
//! mutex has the mutex's priority. The owner of the preemption lock keeps its own, and is chosen
//! ahead of every other process on its core.

use super::{Lock, Partition, Place, Scheduler};
use crate::{OperatingMode, ReturnCode, Slot};

impl Partition {
    /// LOCK_LEVEL. Preemption counts as locked once throughout initialisation.
    pub fn lock_level(&self) -> i32 {
        if self.mode == OperatingMode::Normal { self.objects.preemption_lock.count } else { 1 }
    }
}

impl Scheduler<'_> {
    /// Makes a process the owner of something that is free.
    pub fn take(&mut self, slot: Slot, lock: Lock) {
        match lock {
            Lock::Preemption => {
                let state = &mut self.objects.preemption_lock;
                (state.owner, state.count) = (Some(slot), 1);
                let priority = self[slot].priority();
                self[slot].take(lock, priority);
            }
            Lock::Mutex(index) => {
                let mutex = &mut self.objects.mutexes[index];
                (mutex.owner, mutex.count) = (Some(slot), 1);
                let ceiling = mutex.priority;
                self[slot].take(lock, ceiling);
                self.requeue(slot, Place::Head);
            }
        }
    }

    /// Frees what a process owns, whatever the count, and passes it to its first waiter.
    pub fn give_up(&mut self, slot: Slot) {
        let Some(lock) = self[slot].give_up() else { return };
        self.requeue(slot, Place::Head);
        match lock {
            Lock::Preemption => {
                let state = &mut self.objects.preemption_lock;
                (state.owner, state.count) = (None, 0);
            }
            Lock::Mutex(index) => {
                let mutex = &mut self.objects.mutexes[index];
                (mutex.owner, mutex.count) = (None, 0);
            }
        }
        if let Some(next) = self.first_waiter(lock.object()) {
            self.wake(next, ReturnCode::NoError);
            self.take(next, lock);
        }
    }
}
