//! The process state machine, and the choice of the running process.

use std::ops::{Deref, DerefMut};

use super::history::Change;
use super::{Held, Life, Lock, Object, Partition, Slot, Wait};
use crate::journal::Journal;
use crate::{
    Duration, ErrorCode, Happening, Instant, Order, Priority, QueuingDiscipline, ReturnCode,
};

/// Where a process goes among those of its priority.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Place {
    Head,
    Tail,
}

/// A partition at one instant, with the journal that its changes go to.
pub(crate) struct Scheduler<'a> {
    partition: &'a mut Partition,
    pub(super) journal: &'a mut Journal,
    pub now: Instant,
}

impl Deref for Scheduler<'_> {
    type Target = Partition;

    #[inline]
    fn deref(&self) -> &Partition {
        self.partition
    }
}

impl DerefMut for Scheduler<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Partition {
        self.partition
    }
}

impl<'a> Scheduler<'a> {
    #[inline]
    pub fn new(partition: &'a mut Partition, journal: &'a mut Journal, now: Instant) -> Self {
        Self { partition, journal, now }
    }

    #[cold]
    pub fn record(&mut self, process: Option<Slot>, what: Happening) {
        let process = process.map(|slot| self[slot].attributes.name);
        self.journal.record(self.now, Some(self.partition.index), process, what);
    }

    /// Records something for the timeline, if that is on.
    #[inline]
    pub fn trace(&mut self, process: Option<Slot>, what: impl FnOnce(&Partition) -> Happening) {
        if self.journal.timeline {
            self.record(process, what(self));
        }
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.record(None, Happening::Warning { text: text.into() });
    }

    #[inline]
    pub fn open_window(&mut self, duration: Duration) {
        self.set_in_window(true);
        self.trace(None, |_| Happening::Window { duration });
    }

    /// The running process keeps the head of its queue.
    #[inline]
    pub fn close_window(&mut self) {
        self.run(None);
        self.set_in_window(false);
    }

    #[inline]
    fn set_in_window(&mut self, in_window: bool) {
        self.partition.in_window = in_window;
        self.partition.ledger.windows.set(in_window, self.now);
        self.partition.history.push(self.now, Change::Window);
    }

    /// Gives the processor to the handler, else to the holder of the preemption lock, else to the
    /// most urgent process. If that one has a fault that it cannot run past, gives that instead.
    #[inline]
    pub fn dispatch(&mut self, halted: bool) -> Option<(Slot, ErrorCode)> {
        let first = self.ready.first().filter(|_| !halted);
        let chosen = match self.lock_holder {
            Some(holder)
                if first.is_some_and(|it| it != Slot::HANDLER) && self.ready.contains(holder) =>
            {
                Some(holder)
            }
            _ => first,
        };
        self.run(chosen);
        let slot = chosen?;
        Some((slot, self[slot].fault?))
    }

    #[inline]
    pub(super) fn run(&mut self, chosen: Option<Slot>) {
        if chosen != self.running {
            let before = std::mem::replace(&mut self.running, chosen);
            self.partition.ledger.busy.set(chosen.is_some(), self.now);
            if let Some(slot) = before {
                self.note(slot);
            }
            if let Some(slot) = chosen {
                self.note(slot);
            }
        }
    }

    /// Brings the ready queues in line with a change to a process's life, wait or suspension.
    #[inline]
    pub fn settle(&mut self, slot: Slot) {
        if !self[slot].is_runnable() {
            self.ready.remove(slot);
        } else if !self.ready.contains(slot) {
            let priority = self[slot].priority;
            self.ready.insert(slot, priority, Place::Tail);
        }
        self.note(slot);
    }

    #[inline]
    fn note(&mut self, slot: Slot) {
        let activity = self[slot].derive_activity(self.running == Some(slot));
        let before = std::mem::replace(&mut self[slot].activity, activity);
        if activity != before {
            self.partition.history.push(self.now, Change::Process(slot, before));
            self.trace(Some(slot), |it| Happening::State {
                state: activity.state(),
                waiting_on: it.waiting_on(activity),
            });
        }
    }

    /// Gives a process a priority, and a place there if it can run.
    pub fn requeue(&mut self, slot: Slot, priority: Priority, place: Place) {
        self[slot].priority = priority;
        if self.ready.contains(slot) {
            self.ready.remove(slot);
            self.ready.insert(slot, priority, place);
        }
    }

    /// Makes a process wait, until `alarm` at the latest.
    #[inline]
    pub fn block(&mut self, slot: Slot, wait: Wait, alarm: Option<Instant>) {
        if let Wait::Object(object) = wait {
            let Partition { objects, waiting, .. } = &mut *self.partition;
            objects.waiters_mut(object).push(waiting, slot);
        }
        self[slot].wait = Some(wait);
        self.wake_ups.set(slot, alarm);
        self.settle(slot);
    }

    /// Ends a wait. The process can run, unless it is also suspended.
    #[inline]
    pub fn wake(&mut self, slot: Slot, result: ReturnCode) {
        self.cancel_wait(slot);
        self[slot].result = result;
        self.settle(slot);
    }

    #[inline]
    fn cancel_wait(&mut self, slot: Slot) {
        if let Some(Wait::Object(object)) = self[slot].wait.take() {
            let Partition { objects, waiting, .. } = &mut *self.partition;
            objects.waiters_mut(object).remove(waiting, slot);
        }
        self.wake_ups.set(slot, None);
    }

    /// The waiter that an object serves next. Looking at the current priorities only now is what
    /// lets SET_PRIORITY move a waiter.
    #[inline]
    pub fn first_waiter(&self, object: Object) -> Option<Slot> {
        let waiters = self.objects.waiters(object);
        let mut arrivals = waiters.iter(&self.waiting);
        match waiters.discipline {
            QueuingDiscipline::Fifo => arrivals.next(),
            QueuingDiscipline::Priority => {
                arrivals.min_by_key(|&slot| std::cmp::Reverse(self[slot].priority))
            }
        }
    }

    /// Handles the earliest time counter, which is due. Gives the process if it is a deadline.
    #[inline]
    pub fn expire_first_time_counter(&mut self) -> Option<Slot> {
        match self.deadlines.first() {
            Some((alarm, slot)) if alarm < self.wake_ups.next() => {
                self.deadlines.set(slot, None);
                Some(slot)
            }
            _ => {
                self.expire_first_wait();
                None
            }
        }
    }

    /// Ends every wait whose time is up, and leaves deadlines to the partition's own window.
    pub fn expire_waits(&mut self) {
        while self.wake_ups.next() <= self.now {
            self.expire_first_wait();
        }
    }

    #[inline]
    fn expire_first_wait(&mut self) {
        let Some((_, slot)) = self.wake_ups.first() else { return };
        match self[slot].wait {
            Some(Wait::Object(_)) => {
                self[slot].parcel.clear();
                self.wake(slot, ReturnCode::TimedOut);
            }
            // Only SUSPEND_SELF has a time counter and no wait.
            None => {
                self[slot].suspended = false;
                self.wake(slot, ReturnCode::TimedOut);
            }
            Some(Wait::ReleasePoint) => self.release(slot),
            Some(Wait::Time | Wait::NormalMode) => self.wake(slot, ReturnCode::NoError),
        }
    }

    /// Gives a dormant process a fresh context and its base priority. It is not yet released.
    pub fn activate(&mut self, slot: Slot) {
        self.catch_up(slot);
        self.activations += 1;
        let activation = self.activations;
        let process = &mut self[slot];
        (process.life, process.activation) = (Life::Started, activation);
        let base = process.attributes.base_priority;
        // One that was stopped with a mutex still owns it, and so keeps the mutex's priority.
        *process.held.as_mut().map_or(&mut process.priority, |held| &mut held.saved_priority) =
            base;
    }

    /// Gives a process its next release point and deadline. If that point has come, it is released
    /// at once, at the tail.
    #[inline]
    pub fn schedule_release(
        &mut self,
        slot: Slot,
        release_point: Instant,
        deadline: Option<Instant>,
    ) {
        self[slot].release_point = release_point;
        self.set_deadline(slot, deadline);
        if release_point >= self.now {
            self[slot].on_time_since = release_point;
        }
        if release_point > self.now {
            self.catch_up(slot);
            self.block(slot, Wait::ReleasePoint, Some(release_point));
        } else {
            self.ready.remove(slot);
            self.release(slot);
        }
    }

    #[inline]
    fn release(&mut self, slot: Slot) {
        self.figures_of(slot).releases += 1;
        self.trace(Some(slot), |it| Happening::Release {
            release_point: it[slot].release_point,
            deadline: it[slot].deadline,
        });
        self.wake(slot, ReturnCode::NoError);
    }

    /// Notes that a process owes no work at this moment.
    #[inline]
    pub fn catch_up(&mut self, slot: Slot) {
        self[slot].caught_up_at = self.now;
    }

    /// A deadline is missed when the time is past it, not when it is reached.
    #[inline]
    pub fn set_deadline(&mut self, slot: Slot, deadline: Option<Instant>) {
        (self[slot].deadline, self[slot].window_time_at_deadline) = (deadline, None);
        self.deadlines.set(slot, deadline.map(|it| it + Duration::NANOSECOND));
    }

    /// Makes a process dormant. It gives up the preemption lock, but not an ordinary mutex.
    pub fn stop(&mut self, slot: Slot) {
        if self.lock_holder == Some(slot) {
            self.give_up(slot);
        }
        self.set_deadline(slot, None);
        self.end_context(slot, Life::Dormant, None);
    }

    /// Its deadline keeps running.
    pub fn make_faulted(&mut self, slot: Slot, error: ErrorCode) {
        self.end_context(slot, Life::Faulted, Some(error));
    }

    fn end_context(&mut self, slot: Slot, life: Life, fault: Option<ErrorCode>) {
        self.cancel_wait(slot);
        let Partition { processes, memory, index, .. } = &mut *self.partition;
        let process = &mut processes[slot.index()];
        (process.life, process.fault, process.suspended) = (life, fault, false);
        memory.area.deallocate(&mut process.private_memory);
        self.journal.orders.push(Order::Discard(*index, slot));
        self.settle(slot);
    }

    /// Makes a process the owner of a mutex or of the preemption lock.
    pub fn take(&mut self, slot: Slot, lock: Lock) {
        self[slot].held = Some(Held { lock, saved_priority: self[slot].priority });
        match lock {
            Lock::Preemption => (self.lock_holder, self.lock_level) = (Some(slot), 1),
            Lock::Mutex(index) => {
                let mutex = &mut self.objects.mutexes[index];
                (mutex.owner, mutex.count) = (Some(slot), 1);
                let ceiling = mutex.priority;
                self.requeue(slot, ceiling, Place::Head);
            }
        }
    }

    /// Frees what a process owns, whatever the count. A mutex passes to its first waiter.
    pub fn give_up(&mut self, slot: Slot) {
        let Some(held) = self[slot].held.take() else { return };
        self.requeue(slot, held.saved_priority, Place::Head);
        match held.lock {
            Lock::Preemption => (self.lock_holder, self.lock_level) = (None, 0),
            Lock::Mutex(index) => {
                let mutex = &mut self.objects.mutexes[index];
                (mutex.owner, mutex.count) = (None, 0);
                if let Some(next) = self.first_waiter(Object::Mutex(index as u32)) {
                    self.wake(next, ReturnCode::NoError);
                    self.take(next, held.lock);
                }
            }
        }
    }
}
