//! The wait queues and the locks that a language's library builds on. They are not APEX.
//!
//! Each is named by an address in the partition's memory, and exists only while it is in use. The
//! kernel never reads that memory. Waiters are served by priority, and then in order of arrival.
//!
//! A process that waits for a lock *lends* its priority to the owner, and through that one to the
//! owner of any lock that it waits for in turn. A loan changes only a process's
//! [rank](super::Process::rank), so no APEX service shows it.

use std::cmp::Reverse;

use super::{Lock, Ownership, Place, Scheduler, Wait};
use crate::{Address, Instant, Priority, ReturnCode, Slot};

impl Scheduler<'_> {
    /// Makes a process wait for a notification or a lock, until `alarm` at the latest.
    pub fn wait_at_address(&mut self, slot: Slot, wait: Wait, alarm: Option<Instant>) {
        self.objects.addresses.waiters.push(slot);
        self.block(slot, wait, alarm);
        self.lend_priorities();
    }

    /// Such a wait has ended, for whatever reason.
    #[cold]
    pub(super) fn leave_address(&mut self, slot: Slot) {
        // No loan may pass through it any more.
        self[slot].end_wait(ReturnCode::NoError);
        self.objects.addresses.waiters.retain(|&it| it != slot);
        self.lend_priorities();
    }

    /// The process with this wait that is to be served next.
    pub fn first_at_address(&self, wait: Wait) -> Option<Slot> {
        let waiters =
            self.objects.addresses.waiters.iter().filter(|&&it| self[it].wait() == Some(wait));
        waiters.copied().min_by_key(|&it| Reverse(self.urgency(it)))
    }

    /// Takes a lock from its owner, whatever the count, and gives it to its first waiter.
    pub fn pass_lock_on(&mut self, address: Address) {
        match self.first_at_address(Wait::Lock(address)) {
            Some(owner) => {
                self.objects.addresses.locks.insert(address, Ownership { owner, count: 1 });
                self.wake(owner, ReturnCode::NoError);
            }
            None => _ = self.objects.addresses.locks.remove(&address),
        }
    }

    /// A process that will never go on loses its locks, so that the library stays usable.
    pub(super) fn pass_locks_on(&mut self, slot: Slot) {
        let owned = self.objects.addresses.locks.iter().filter(|(_, it)| it.owner == slot);
        for address in Vec::from_iter(owned.map(|(&address, _)| address)) {
            self.pass_lock_on(address);
        }
    }

    /// The holder of the preemption lock comes before every ordinary process.
    fn urgency(&self, slot: Slot) -> Priority {
        if self[slot].lock() == Some(Lock::Preemption) { Priority::MAX } else { self[slot].rank() }
    }

    /// Works every loan out anew. A process whose rank changes goes to the head of its new queue.
    #[cold]
    pub(super) fn lend_priorities(&mut self) {
        let ranks = Vec::from_iter(self.processes.iter().map(|it| it.rank()));
        self.processes.iter_mut().for_each(|it| it.set_lent(Priority::MIN));
        for place in 0..self.objects.addresses.waiters.len() {
            let mut waiter = self.objects.addresses.waiters[place];
            let priority = self.urgency(waiter);
            // Each step raises a loan, so this ends even if the waits form a ring.
            while let Some(Wait::Lock(address)) = self[waiter].wait()
                && let Some(&Ownership { owner, .. }) = self.objects.addresses.locks.get(&address)
                && self[owner].lent() < priority
            {
                self[owner].set_lent(priority);
                waiter = owner;
            }
        }
        for (slot, before) in self.slots().zip(ranks) {
            if self[slot].rank() != before {
                self.move_in_queues(slot, Place::Head);
            }
        }
    }
}
