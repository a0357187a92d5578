//! The scheduling loop: from one suspended process to the next that is to be polled.

use std::task::Poll;

use wasm653_internal_kernel::{Duration, Instant, Order, Running};

use super::Machine;
use super::context::Context;
use super::task::Task;
use crate::loader::page;
use crate::{EventKind, Stop};

/// Where a run ends.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limit {
    pub time: Instant,
    /// The end of the major frame with this number, counted from 1.
    pub frames: u64,
}

impl Machine {
    /// Lets time pass until there is code to run, and gives its context.
    #[inline]
    pub(super) fn schedule(&mut self, limit: Limit) -> Result<Context, Stop> {
        loop {
            if self.kernel.has_news() {
                self.settle();
            }
            let (frames, frame_end) = self.kernel.frames_begun();
            let end = if frames >= limit.frames { limit.time.min(frame_end) } else { limit.time };
            if self.kernel.is_shut_down() {
                return Err(Stop::ShutDown);
            } else if self.kernel.now() >= end {
                return Err(Stop::Reached);
            } else if self.stopper.take() || self.publisher.has_failed() {
                return Err(Stop::Interrupted);
            } else if self.kernel.now() >= self.kernel.next_alarm() {
                self.kernel.serve_interrupts();
                continue;
            }
            (self.slice_end, self.alarm) = (end, end.min(self.kernel.next_alarm()));
            let is_up_to_date = if self.real.is_some() {
                self.follow_real_clock(frame_end)
            } else {
                self.pay_debt()
            };
            if !is_up_to_date {
                continue;
            }
            if let Some(context) = self.rehearse() {
                return Ok(context);
            }
            match self.kernel.running() {
                None => self.idle_until(self.alarm),
                Some(process) => {
                    if let Some(context) = self.dispatch(process) {
                        return Ok(context);
                    }
                }
            }
        }
    }

    /// Carries out the kernel's orders, and publishes its records.
    pub fn settle(&mut self) {
        self.publish();
        let mut orders = std::mem::take(&mut self.orders);
        self.kernel.take_orders(&mut orders);
        for order in orders.drain(..) {
            match order {
                Order::Discard(partition, slot) => self.discard(partition, slot),
                Order::Wipe(partition) => self.wipe(partition),
                Order::Transmit(channel, bytes) => {
                    if let Some(links) = &self.links {
                        links.transmit(channel, &self.kernel.outbox()[bytes]);
                    }
                }
            }
        }
        self.orders = orders;
    }

    /// Takes what a partition ran past its last window out of this one. Gives `false` if time
    /// passed.
    #[inline]
    fn pay_debt(&mut self) -> bool {
        let Some(partition) = self.kernel.current_partition() else { return true };
        let (pace, now) = (&mut self.partitions[partition.0].pace, self.kernel.now());
        let payment = pace.debt.min(self.alarm - now);
        pace.debt -= payment;
        self.kernel.advance_to(now + payment);
        self.kernel.now() < self.alarm
    }

    /// Moves module time on to the wall clock's. Gives `false` if something else is due first.
    #[inline]
    fn follow_real_clock(&mut self, frame_end: Instant) -> bool {
        let Some(real) = &mut self.real else { return true };
        let wall = real.now();
        let is_new_window = self.kernel.window_end() != self.window.0;
        if is_new_window {
            self.window = (self.kernel.window_end(), self.window.0);
            if self.kernel.current_partition().is_some() {
                real.note_lateness(Some(wall - self.window.1));
            }
        }
        if let Some(lost) = real.stall(wall, self.alarm) {
            self.kernel.advance_to((wall - lost).min(self.alarm - Duration::NANOSECOND));
            self.report_in_module(EventKind::Stall { lost: lost.into() });
        }
        // The loop has to see the end of each frame, since the run may end there.
        let stalled_until = self.real.as_ref().map_or(Instant::ZERO, |real| real.stalled_until);
        let lost_until = stalled_until.min(self.slice_end.min(frame_end) - Duration::NANOSECOND);
        if lost_until > self.kernel.now() {
            self.kernel.stall_until(lost_until);
            return false;
        }
        self.kernel.advance_to(wall.min(self.alarm));
        wall < self.alarm && !(is_new_window && self.take_arrivals(true))
    }

    /// Gives the kernel the datagrams that wait: all of them, or those for the current partition.
    /// Says whether there were any.
    #[inline]
    fn take_arrivals(&mut self, only_current: bool) -> bool {
        let Some(links) = &mut self.links else { return false };
        links.deliver(&mut self.kernel, only_current)
    }

    fn idle_until(&mut self, time: Instant) {
        let can_sleep = self.real.as_ref().is_some_and(|real| real.is_far(time));
        if can_sleep && self.take_arrivals(false) {
            return;
        }
        match &mut self.real {
            Some(real) => real.idle_until(time, || self.kernel.alarm_after_next()),
            None => self.kernel.advance_to(time),
        }
    }

    /// Gives the context to poll for the running process, or `None` after doing something else for
    /// it.
    #[inline]
    fn dispatch(&mut self, process: Running) -> Option<Context> {
        (self.process, self.standing_in, self.must_yield) = (process, None, false);
        let (state, now) = (&mut self.partitions[process.partition.0], self.kernel.now());
        if state.tasks.len() <= process.slot.index() {
            state.tasks.resize_with(process.slot.index() + 1, Task::default);
        }
        let task = &mut state.tasks[process.slot.index()];
        let stand_in = if task.activation != process.activation {
            // The last start of this process has the same stack, so that one must finish first.
            let Some(lock) = state.unfinished_lock(process.slot) else {
                self.start_when_there_is_time();
                return None;
            };
            Some((process.slot, lock))
        } else if let Some(result) = task.ended.take() {
            self.end(result);
            return None;
        } else if task.busy_until > now {
            let until = task.busy_until.min(self.alarm);
            self.idle_until(until);
            return None;
        } else {
            task.at_service = false;
            None
        };
        if state.has_locks
            && let Some((holder, lock)) = state.stand_in(process.slot, stand_in)
        {
            let task = &state.tasks[holder.index()];
            self.process = Running { slot: holder, activation: task.activation, ..process };
            self.standing_in = Some((lock, now));
            self.slice_end =
                self.slice_end.min(now + (state.patience(lock) - task.overtime[lock as usize]));
            self.alarm = self.alarm.min(self.slice_end);
        }
        if state.takes_turns {
            state.give_turn(self.process.slot);
        }
        if let Some(real) = &mut self.real {
            real.resume(now, self.alarm);
        }
        self.prepare_retry();
        self.fill_meter();
        let task = self.task();
        task.is_at_epoch_check = false;
        task.context.take()
    }

    /// Spares a core module's process its second request after a wait that has nothing to report.
    #[inline]
    fn prepare_retry(&mut self) {
        let state = &mut self.partitions[self.process.partition.0];
        let task = &mut state.tasks[self.process.slot.index()];
        if let Some(space) = state.space.as_mut().filter(|_| task.is_retrying) {
            if task.is_waiting && self.kernel.wait_ended_plainly(self.process) {
                (task.is_waiting, task.is_retrying) = (false, false);
            }
            space.page.set(page::RETRY, task.is_retrying.into());
        }
        self.is_retrying = task.is_retrying;
    }

    /// On the real clock, making a context cannot be interrupted. So it waits for the next window
    /// if this one might end first, unless windows are too short for that to help.
    #[cold]
    fn start_when_there_is_time(&mut self) {
        let Running { partition, slot, .. } = self.process;
        let needed = Duration::from_micros(if self.partitions[partition.0].core().is_some() {
            300
        } else {
            3_000
        });
        let ((end, start), now) = (self.window, self.kernel.now());
        if self.real.is_some() && end - now < needed.min(now - start) {
            return self.idle_until(self.alarm);
        }
        self.retire(partition, slot);
        self.start();
    }

    /// Takes back the context that was polled.
    #[inline]
    pub(super) fn put_back(&mut self, context: Context, poll: Poll<wasmtime::Result<()>>) {
        if let Some((lock, since)) = self.standing_in {
            let used = self.now() - since;
            self.task().overtime[lock as usize] += used;
        }
        self.task().is_retrying = self.is_retrying;
        match poll {
            Poll::Pending => self.task().context = Some(context),
            Poll::Ready(result) => {
                self.task().ended = Some(result);
                self.partitions[self.process.partition.0].free_locks(self.process.slot);
            }
        }
        if let Some(time) = self.wakes_at.take() {
            self.begin_sleep(time - self.kernel.now());
        }
    }
}
