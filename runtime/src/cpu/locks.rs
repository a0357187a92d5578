//! The host's side of the locks that the loader puts round allocators and stdio.
//!
//! Preemption is never held off. A process that needs a lock which a preempted one holds lends it
//! the processor until it lets go. The kernel knows nothing of this: to it, the waiter is running.

use wasm653_internal_kernel::{Duration, Slot};

use super::pace::SERVICE_FUEL;
use super::{Machine, Partition};
use crate::EventKind;
use crate::loader::page::{self, Lock};

impl Partition {
    #[inline]
    fn holder(&self, lock: Lock) -> Option<Slot> {
        let token = self.space.as_ref()?.page.get(lock.holder());
        Some(Slot::at(token.checked_sub(1)? as usize))
    }

    /// How long a holder may run in a waiter's place. A slow processor needs longer for the same
    /// work.
    pub(super) fn patience(&self, lock: Lock) -> Duration {
        Duration::from_nanos(lock.patience().as_nanos().saturating_mul(self.pace.slowness()))
    }

    /// A holder that has called a service cannot be run out of turn, and one that takes too long is
    /// not waited for. Either loses the lock.
    fn can_finish(&self, holder: Slot, lock: Lock) -> bool {
        let task = &self.tasks[holder.index()];
        task.context.is_some()
            && !task.at_service
            && task.overtime[lock as usize] < self.patience(lock)
    }

    /// A lock that this process holds, and could be run to let go of.
    pub(super) fn unfinished_lock(&self, slot: Slot) -> Option<Lock> {
        Lock::ALL
            .into_iter()
            .find(|&lock| self.holder(lock) == Some(slot) && self.can_finish(slot, lock))
    }

    /// Who must run before `slot` can, and for which lock. `first` is a known start of that chain.
    #[inline]
    pub(super) fn stand_in(
        &mut self,
        slot: Slot,
        first: Option<(Slot, Lock)>,
    ) -> Option<(Slot, Lock)> {
        let mut found = first;
        for _ in Lock::ALL {
            let waiter = found.map_or(slot, |(holder, _)| holder);
            // A collector at work must not see any other process move.
            let lock = self.tasks[waiter.index()].wants.or(self.takes_turns.then_some(Lock::State));
            let next = lock.and_then(|lock| Some((self.holder(lock)?, lock)));
            match next.filter(|&(holder, lock)| holder != waiter && self.can_finish(holder, lock)) {
                Some(next) => found = Some(next),
                None => break,
            }
        }
        let (_, lock) = found?;
        self.space.as_mut()?.page.set(lock.wanted(), 1);
        found
    }

    pub(super) fn free_locks(&mut self, slot: Slot) {
        for lock in Lock::ALL {
            if self.holder(lock) == Some(slot) {
                self.hand_over(lock, 0);
            }
        }
    }

    fn hand_over(&mut self, lock: Lock, token: u32) {
        if let Some(holder) = self.holder(lock) {
            self.tasks[holder.index()].overtime[lock as usize] = Duration::ZERO;
        }
        if let Some(space) = &mut self.space {
            space.page.set(lock.holder(), token);
            space.page.set(lock.wanted(), 0);
        }
    }
}

impl Machine {
    /// The process needs a lock that it found taken. Gives `false` if it has to ask again.
    pub fn contend(&mut self, lock: Lock) -> bool {
        let slot = self.process.slot;
        let state = &mut self.partitions[self.process.partition.0];
        let holder = state.holder(lock);
        let waits_for_us = |holder: Slot| {
            state.tasks[holder.index()].wants.is_some_and(|other| state.holder(other) == Some(slot))
        };
        let must_wait =
            holder.is_some_and(|holder| state.can_finish(holder, lock) && !waits_for_us(holder));
        let is_stuck = lock == Lock::State
            && holder.is_some_and(|it| {
                state.tasks[it.index()].overtime[lock as usize] >= state.patience(lock)
            });
        if !must_wait {
            state.hand_over(lock, page::token(slot));
        }
        if is_stuck {
            let text = format!(
                "another process has been inside the allocator or stdio for {}, so this one goes \
                 in too",
                state.patience(lock)
            );
            self.report(EventKind::Warning { text });
        }
        if std::mem::replace(&mut self.task().wants, must_wait.then_some(lock)).is_none() {
            self.spend(SERVICE_FUEL);
        }
        !must_wait
    }

    /// The process has let go of a lock that another waits for.
    pub fn released(&mut self, lock: Lock) {
        let state = &mut self.partitions[self.process.partition.0];
        // It may have been preempted on its way to say so, and then the lock can have a new holder.
        if state.holder(lock).is_none() {
            state.hand_over(lock, 0);
        }
        self.task().overtime[lock as usize] = Duration::ZERO;
        self.standing_in = self.standing_in.filter(|&(other, _)| other != lock);
        self.must_yield = true;
    }
}
