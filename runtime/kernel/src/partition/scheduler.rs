//! Moves a partition's processes from state to state, and chooses the one that each core runs.
//!
//! Each change here is a transition of a process, followed by what keeps three things true. The
//! ready queues hold exactly the processes that can run. An object's queue holds exactly those that
//! wait on it. A process has a time counter exactly while a time can end its wait.

use std::ops::{Deref, DerefMut};

use wasm653_internal_hw_model::CoreSet;

use super::history::Change;
use super::ledger::Stopwatch;
use super::process::Activity;
use super::{Lock, Object, Partition, Place, Wait};
use crate::journal::{Journal, Record};
use crate::messages::copy_into;
use crate::slot::LogicalCore;
use crate::{
    CoreFigures, CoreIndex, Duration, ErrorCode, Happening, Instant, OperatingMode, Order,
    Priority, QueuingDiscipline, ReturnCode, Slot,
};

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
        let core = process.and_then(|slot| self.physical_core_of(slot));
        self.record_on(core, process, what);
    }

    #[cold]
    fn record_on(&mut self, core: Option<CoreIndex>, process: Option<Slot>, what: Happening) {
        let (partition, process) = (Some(self.index), process.map(|slot| self[slot].name()));
        self.journal.records.push(Record { time: self.now, core, partition, process, what });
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

    /// A window begins, in which one of the module's cores stands for this logical one.
    #[inline(always)]
    pub fn open_window(&mut self, logical: LogicalCore, physical: CoreIndex, duration: Duration) {
        if !self.is_in_window() {
            self.note_window_edge(true);
        }
        self.occupied |= CoreSet::of(physical);
        self.cores[logical.index()].physical = physical;
        if self.journal.timeline {
            self.record_on(Some(physical), None, Happening::Window { duration });
        }
    }

    /// The window ends on this core, and gives what the core has done in it. The running process
    /// keeps the head of its queue.
    #[inline(always)]
    pub fn close_window(&mut self, logical: LogicalCore) -> CoreFigures {
        self.run(logical, None);
        let figures = self.figures_of_window(logical, self.now);
        let core = &mut self.partition.cores[logical.index()];
        core.busy = Stopwatch::default();
        self.partition.occupied.remove(core.physical);
        self.ledger.busy += figures.busy_time;
        if !self.is_in_window() {
            self.note_window_edge(false);
        }
        figures
    }

    #[inline]
    fn note_window_edge(&mut self, opens: bool) {
        self.partition.ledger.windows.set(opens, self.now);
        self.partition.history.push(self.now, Change::Window);
    }

    /// Gives a core to the error handler, else to the owner of the preemption lock, else to the most
    /// urgent process, of those that are bound to it and can run.
    #[inline(always)]
    pub fn choose(&mut self, core: LogicalCore, halted: bool) -> Option<Slot> {
        let ready = &self.cores[core.index()].ready;
        let first = ready.first().filter(|_| !halted && !self.is_paused(core));
        let chosen = match self.objects.preemption_lock.owner {
            Some(owner)
                if first.is_some_and(|it| !self[it].is_for_handler()) && ready.contains(owner) =>
            {
                Some(owner)
            }
            _ => first,
        };
        self.run(core, chosen);
        chosen
    }

    #[inline(always)]
    pub(super) fn run(&mut self, core: LogicalCore, chosen: Option<Slot>) {
        let core = &mut self.partition.cores[core.index()];
        if chosen != core.running {
            let before = std::mem::replace(&mut core.running, chosen);
            core.busy.set(chosen.is_some(), self.now);
            // One that has begun to wait, or was stopped, has had its change noted already.
            if let Some(slot) = before.filter(|&it| self[it].hand_over_core(false)) {
                self.note_change(slot, Activity::Running);
            }
            if let Some(slot) = chosen.filter(|&it| self[it].hand_over_core(true)) {
                self.note_change(slot, Activity::Ready);
            }
        }
    }

    /// Brings the ready queues in line with a change to a process's life, wait or suspension.
    #[inline(always)]
    pub(super) fn update_queues(&mut self, slot: Slot) {
        let Partition { processes, cores, .. } = &mut *self.partition;
        let process = &mut processes[slot.index()];
        let core = &mut cores[process.core().index()];
        let ready = &mut core.ready;
        if !process.is_runnable() {
            ready.remove(slot);
        } else if !ready.contains(slot) {
            ready.insert(slot, process.rank(), Place::Tail);
        }
        if let Some(before) = process.refresh_activity(core.running == Some(slot)) {
            self.note_change(slot, before);
        }
    }

    #[inline(always)]
    fn note_change(&mut self, slot: Slot, before: Activity) {
        self.partition.history.push(self.now, Change::Process(slot, before));
        if self.journal.timeline {
            self.record_activity(slot);
        }
    }

    #[cold]
    fn record_activity(&mut self, slot: Slot) {
        let activity = self[slot].activity();
        let waiting_on = self.waiting_on(activity);
        self.record(Some(slot), Happening::State { state: activity.state(), waiting_on });
    }

    /// Gives a process a new place among those of its current priority, if it can run.
    pub fn requeue(&mut self, slot: Slot, place: Place) {
        self.move_in_queues(slot, place);
        if let Some(Wait::Lock(_)) = self[slot].wait() {
            self.lend_priorities();
        }
    }

    pub(super) fn move_in_queues(&mut self, slot: Slot, place: Place) {
        let (priority, core) = (self[slot].rank(), self[slot].core());
        let ready = &mut self.cores[core.index()].ready;
        if ready.contains(slot) {
            ready.remove(slot);
            ready.insert(slot, priority, place);
        }
    }

    /// The owner of a mutex or of the preemption lock gets the priority when it gives that up.
    pub fn set_priority(&mut self, slot: Slot, priority: Priority) {
        self[slot].set_own_priority(priority);
        if self[slot].lock().is_none() {
            self.requeue(slot, Place::Tail);
        }
    }

    /// Binds a process to a core, during initialisation.
    pub fn bind(&mut self, slot: Slot, core: LogicalCore) {
        self[slot].bind(core);
    }

    /// Makes a process wait, until `alarm` at the latest.
    #[inline]
    pub fn block(&mut self, slot: Slot, wait: Wait, alarm: Option<Instant>) {
        if let Wait::Object(object) = wait {
            let Partition { objects, waiting, .. } = &mut *self.partition;
            objects.waiters_mut(object).push(waiting, slot);
        }
        self.wake_ups.set(slot, alarm);
        self[slot].begin_wait(wait);
        self.update_queues(slot);
    }

    /// Ends a wait. The process can run, unless it is also suspended.
    #[inline]
    pub fn wake(&mut self, slot: Slot, result: ReturnCode) {
        self.leave_waiting_queues(slot);
        self[slot].end_wait(result);
        self.update_queues(slot);
    }

    /// Ends a wait with the message that it was for.
    pub fn wake_with(&mut self, slot: Slot, message: &[u8]) {
        copy_into(self[slot].message_mut(), message);
        self.wake(slot, ReturnCode::NoError);
    }

    #[inline]
    fn leave_waiting_queues(&mut self, slot: Slot) {
        match self[slot].wait() {
            Some(Wait::Object(object)) => {
                let Partition { objects, waiting, .. } = &mut *self.partition;
                objects.waiters_mut(object).remove(waiting, slot);
            }
            Some(Wait::Notification(_) | Wait::Lock(_)) => self.leave_address(slot),
            _ => {}
        }
        self.wake_ups.set(slot, None);
    }

    /// Suspends a process, whatever else it waits for.
    pub fn suspend(&mut self, slot: Slot) {
        self[slot].suspend();
        self.update_queues(slot);
    }

    /// Suspends the running process, until `alarm` at the latest.
    pub fn suspend_self(&mut self, slot: Slot, alarm: Option<Instant>) {
        // RESUME leaves the result alone, since it may belong to another wait.
        self[slot].end_wait(ReturnCode::NoError);
        self.wake_ups.set(slot, alarm);
        self.suspend(slot);
    }

    /// Lets a process go on that is suspended or FAULTED, unless it also waits.
    pub fn resume(&mut self, slot: Slot) {
        self[slot].resume();
        if self.mode != OperatingMode::Normal {
            // A fault has cancelled that wait, if there was one.
            self[slot].begin_wait(Wait::NormalMode);
        } else if self[slot].wait().is_none() {
            self.wake_ups.set(slot, None);
        }
        self.update_queues(slot);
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
                arrivals.min_by_key(|&slot| std::cmp::Reverse(self[slot].priority()))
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
        match self[slot].wait() {
            Some(Wait::Object(_) | Wait::Notification(_) | Wait::Lock(_)) => {
                self[slot].message_mut().clear();
                self.wake(slot, ReturnCode::TimedOut);
            }
            // Only SUSPEND_SELF has a time counter and no wait.
            None => {
                self[slot].resume();
                self.wake(slot, ReturnCode::TimedOut);
            }
            Some(Wait::ReleasePoint) => self.release(slot),
            Some(_) => self.wake(slot, ReturnCode::NoError),
        }
    }

    /// Gives a dormant process a fresh context. It is not yet released, and `delay` is kept for a
    /// release that has to wait for NORMAL.
    pub fn activate(&mut self, slot: Slot, delay: Duration) {
        self.activations += 1;
        let (activation, now) = (self.activations, self.now);
        self[slot].activate(activation, delay, now);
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
        let now = self.now;
        self[slot].plan_release(release_point, now);
        self.set_deadline(slot, deadline);
        if release_point > now {
            self.block(slot, Wait::ReleasePoint, Some(release_point));
        } else {
            self.requeue(slot, Place::Tail);
            self.release(slot);
        }
    }

    #[inline]
    fn release(&mut self, slot: Slot) {
        self.figures_of(slot).releases += 1;
        self.trace(Some(slot), |it| Happening::Release {
            release_point: it[slot].release_point(),
            deadline: it[slot].deadline(),
        });
        self.wake(slot, ReturnCode::NoError);
    }

    /// Notes that a process owes no work at this moment.
    pub fn catch_up(&mut self, slot: Slot) {
        let now = self.now;
        self[slot].catch_up(now);
    }

    /// Gives a process a new deadline for new work.
    pub fn replenish(&mut self, slot: Slot, deadline: Option<Instant>) {
        self.catch_up(slot);
        self.set_deadline(slot, deadline);
        self.trace(Some(slot), |_| Happening::Replenish { deadline });
    }

    /// A deadline is missed when the time is past it, not when it is reached.
    #[inline]
    fn set_deadline(&mut self, slot: Slot, deadline: Option<Instant>) {
        self[slot].set_deadline(deadline);
        self.deadlines.set(slot, deadline.map(|it| it + Duration::NANOSECOND));
    }

    /// Makes a process dormant. It gives up the preemption lock, but not an ordinary mutex.
    pub fn stop(&mut self, slot: Slot) {
        if self[slot].lock() == Some(Lock::Preemption) {
            self.give_up(slot);
        }
        self.set_deadline(slot, None);
        self.leave_waiting_queues(slot);
        self[slot].stop();
        self.discard_context(slot);
    }

    /// Makes a process FAULTED. Its deadline keeps running. It keeps the preemption lock only for as
    /// long as no other process wants that.
    pub fn make_faulted(&mut self, slot: Slot, error: ErrorCode) {
        let lock = &self.objects.preemption_lock;
        if lock.owner == Some(slot) && !lock.waiters.is_empty() {
            self.give_up(slot);
        }
        self.leave_waiting_queues(slot);
        self[slot].fail(error);
        self.discard_context(slot);
    }

    fn discard_context(&mut self, slot: Slot) {
        let Partition { processes, memory, index, .. } = &mut *self.partition;
        memory.area.deallocate(processes[slot.index()].private_memory_mut());
        self.journal.orders.push(Order::Discard(*index, slot));
        self.update_queues(slot);
        self.pass_locks_on(slot);
    }
}
