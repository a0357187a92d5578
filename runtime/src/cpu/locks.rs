//! The host's side of the locks that the rewrite puts round allocators and stdio.
//!
//! Rewritten code takes and frees an uncontended lock by itself, in the control memory. Preemption
//! is never held off for one. A process that needs a lock which a preempted one holds *lends* it
//! the core until it lets go. The kernel knows nothing of this: to it, the waiter is running.
//! The same works for a holder on another core, since the host runs one process at a time.
//!
//! A loan has a limit, so that a holder which never lets go cannot hang its waiters. The limit is
//! multiplied by the partition's `slowness`, because a slow processor needs longer for the same
//! work.

use wasm653_internal_image::control::{self, LibraryLock};
use wasm653_internal_kernel::{Duration, Running, Slot};

use super::partition::Partition;

/// What comes of asking for a lock that was taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Contention {
    /// The holder must run first.
    Wait,
    /// The process has the lock now. It was free, or its holder cannot be run.
    Taken,
    /// The process has the lock now, because its holder has used up a loan of this length.
    Seized(Duration),
}

fn longest_loan(lock: LibraryLock, slowness: u64) -> Duration {
    Duration::from_nanos(lock.longest_loan().as_nanos().saturating_mul(slowness))
}

impl Partition {
    #[inline]
    pub(super) fn holder(&self, lock: LibraryLock) -> Option<Slot> {
        let token = self.space.as_ref()?.control.get(lock.holder());
        Some(Slot::at(token.checked_sub(1)? as usize))
    }

    /// How much longer a holder may run on the time of a lock's waiters.
    pub(super) fn loan_left(&self, holder: Slot, lock: LibraryLock, slowness: u64) -> Duration {
        longest_loan(lock, slowness) - self.tasks[holder.index()].borrowed[lock as usize]
    }

    /// A holder that has called a service cannot be run out of turn, and one that takes too long is
    /// not waited for. Either loses the lock.
    fn can_finish(&self, holder: Slot, lock: LibraryLock, slowness: u64) -> bool {
        let task = &self.tasks[holder.index()];
        task.context.is_some()
            && !task.at_service
            && self.loan_left(holder, lock, slowness) > Duration::ZERO
    }

    /// A lock that this process holds, and could be run to let go of.
    pub(super) fn unfinished_lock(&self, slot: Slot, slowness: u64) -> Option<LibraryLock> {
        (LibraryLock::ALL.into_iter())
            .find(|&lock| self.holder(lock) == Some(slot) && self.can_finish(slot, lock, slowness))
    }

    /// Who must run before `slot` can, and for which lock. A holder may itself wait for the other
    /// lock, so this follows a chain, of which `first` is a known start.
    #[inline]
    pub(super) fn borrower(
        &mut self,
        slot: Slot,
        first: Option<(Slot, LibraryLock)>,
        slowness: u64,
    ) -> Option<(Slot, LibraryLock)> {
        let mut found = first;
        for _ in LibraryLock::ALL {
            let waiter = found.map_or(slot, |(holder, _)| holder);
            // A collector at work must not see any other process move.
            let collector = self.shares_stack.then_some(LibraryLock::State);
            let lock = self.tasks[waiter.index()].wanted_lock().or(collector);
            match lock.and_then(|lock| Some((self.holder(lock)?, lock))) {
                Some((holder, lock))
                    if holder != waiter && self.can_finish(holder, lock, slowness) =>
                {
                    found = Some((holder, lock))
                }
                _ => break,
            }
        }
        let (_, lock) = found?;
        self.space.as_mut()?.control.set(lock.wanted(), 1);
        found
    }

    /// Whether this start of a process holds the lock.
    pub(super) fn holds(&self, process: Running, lock: LibraryLock) -> bool {
        self.holder(lock) == Some(process.slot)
            && self.tasks[process.slot.index()].activation == process.activation
    }

    /// How long a waiter is to spin for a holder on another core, unless it can lend that the core.
    /// The time counts towards the same limit as a loan.
    pub(super) fn spin_for(
        &mut self,
        holder: Slot,
        lock: LibraryLock,
        slowness: u64,
    ) -> Option<Duration> {
        let time = Duration::from_micros(slowness).min(self.loan_left(holder, lock, slowness));
        let task = &mut self.tasks[holder.index()];
        (task.at_service && time > Duration::ZERO).then(|| {
            task.borrowed[lock as usize] += time;
            time
        })
    }

    /// A process asks for a lock that it found taken.
    pub(super) fn contend(&mut self, slot: Slot, lock: LibraryLock, slowness: u64) -> Contention {
        let holder = self.holder(lock);
        let would_deadlock = |holder: Slot| {
            self.tasks[holder.index()].wanted_lock().is_some_and(|it| self.holder(it) == Some(slot))
        };
        let contention = match holder {
            Some(holder) if self.loan_left(holder, lock, slowness) == Duration::ZERO => {
                Contention::Seized(longest_loan(lock, slowness))
            }
            Some(holder) if self.can_finish(holder, lock, slowness) && !would_deadlock(holder) => {
                return Contention::Wait;
            }
            _ => Contention::Taken,
        };
        self.hand_over(lock, control::token(slot));
        contention
    }

    /// A process has let go of a lock that another waits for.
    pub(super) fn released(&mut self, slot: Slot, lock: LibraryLock) {
        // It may have been preempted on its way to say so, and then the lock can have a new holder.
        if self.holder(lock).is_none() {
            self.hand_over(lock, 0);
        }
        self.tasks[slot.index()].borrowed[lock as usize] = Duration::ZERO;
    }

    /// Frees the locks of a process that will never run again.
    pub(super) fn free_locks(&mut self, slot: Slot) {
        for lock in LibraryLock::ALL {
            if self.holder(lock) == Some(slot) {
                self.hand_over(lock, 0);
            }
        }
    }

    fn hand_over(&mut self, lock: LibraryLock, token: u32) {
        if let Some(holder) = self.holder(lock) {
            self.tasks[holder.index()].borrowed[lock as usize] = Duration::ZERO;
        }
        if let Some(space) = &mut self.space {
            space.control.set(lock.holder(), token);
            space.control.set(lock.wanted(), 0);
        }
    }
}
