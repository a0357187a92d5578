//! The scheduling loop: from one suspended process to the next that is to be polled.
//!
//! The loop makes no decision of its own. Each time round it looks for the first of these that
//! applies, does it, and looks again, because any of them can change what the kernel wants:
//!
//! 1. The kernel has records to publish or orders to carry out.
//! 2. The run is over.
//! 3. An alarm is due, and the kernel serves its interrupts.
//! 4. The clock has time to let pass that no process gets. With several cores it also selects the
//!    one for the steps below.
//! 5. No process is running, and the core idles until the next alarm.
//! 6. The running process needs a context, or its call has ended.
//! 7. The running process is polled, until its slice ends or it gives way.
//!
//! Guest code runs only in the last step. So whenever the loop is elsewhere, every context lies in
//! its task and may be thrown away.

use std::task::{Poll, Waker};

use wasm653_internal_image::control;
use wasm653_internal_kernel::{Instant, Running};

use super::activity::{Activity, Resumption};
use super::clock::{Step, Timekeeper};
use super::current::{Current, with_machine};
use super::inspector::Moment;
use super::machine::Machine;
use super::output::Stream;
use super::program::Context;
use super::task::{Task, Unfinished};
use crate::{EventKind, Stop};

/// Where a run ends.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limit {
    pub time: Instant,
    /// The end of the major frame with this number, counted from 1.
    pub frames: u64,
}

/// Runs the machine in `home` up to a limit, on the calling thread alone.
pub(super) fn run(home: &mut Option<Box<Machine>>, limit: Limit) -> Stop {
    home.iter_mut().for_each(|machine| machine.core.clock.end_slice());
    let _current = Current::take_from(home);
    // Nothing ever wakes a context. The loop polls one when the kernel says so.
    let mut waker = std::task::Context::from_waker(Waker::noop());
    let mut next = with_machine(|machine| machine.schedule_first(limit));
    loop {
        let mut context = match next {
            Ok(context) => context,
            Err(stop) => {
                with_machine(|machine| machine.core.clock.pause());
                return stop;
            }
        };
        let poll = context.as_mut().poll(&mut waker);
        next = with_machine(
            #[inline(always)]
            |machine| {
                machine.put_back(context, poll);
                machine.schedule(limit)
            },
        );
    }
}

impl Machine {
    /// Lets time pass until there is code to run, and gives its context.
    #[inline(always)]
    fn schedule(&mut self, limit: Limit) -> Result<Context, Stop> {
        loop {
            if let Some(context) = self.go_round(limit)? {
                return Ok(context);
            }
        }
    }

    /// The same, as a run begins. It keeps a second copy of the code out of the loop.
    #[inline(never)]
    fn schedule_first(&mut self, limit: Limit) -> Result<Context, Stop> {
        self.schedule(limit)
    }

    /// Goes round the loop once. Gives a context if there is code to run.
    #[inline(always)]
    pub(super) fn go_round(&mut self, limit: Limit) -> Result<Option<Context>, Stop> {
        if self.kernel.has_news() {
            self.obey_kernel();
        }
        let (frames, frame_end) = self.kernel.frames_begun();
        let end = if frames >= limit.frames { limit.time.min(frame_end) } else { limit.time };
        if self.kernel.is_shut_down() {
            return Err(Stop::ShutDown);
        } else if self.kernel.now() >= end {
            return Err(Stop::Reached);
        }
        self.inspect(Moment::Turn);
        if self.stopper.take() || self.has_failed() {
            return Err(Stop::Interrupted);
        } else if self.kernel.now() >= self.kernel.next_alarm() {
            self.core.clock.serve_interrupts(&mut self.kernel);
            return Ok(None);
        }
        let end = self.next_turn(end);
        let Some(latest) = self.core.clock.select_core(&mut self.kernel, end) else {
            return Ok(None);
        };
        self.core.plan_slice(&self.kernel, latest);
        let alarm = self.core.alarm();
        Ok(match self.core.clock.catch_up(&mut self.kernel, alarm) {
            Step::Dispatch => self.dispatch(),
            Step::BeginWindow if self.take_arrivals(true) => None,
            Step::BeginWindow => self.dispatch(),
            Step::Rehearse => self.rehearse(),
            Step::ReportStall(lost) => {
                self.inspect_health();
                self.report_in_module(EventKind::Stall { lost: lost.into() });
                None
            }
            Step::LookAgain => None,
        })
    }

    #[inline]
    fn has_failed(&self) -> bool {
        self.publisher.failure.is_some() || self.host_failure.is_some()
    }

    /// Gives the kernel the datagrams that wait: all of them, or those for the current partition.
    /// Says whether there were any. They are taken only where that delays no other partition.
    #[inline]
    fn take_arrivals(&mut self, only_current: bool) -> bool {
        let Some(sockets) = &mut self.sockets else { return false };
        sockets.deliver(&mut self.kernel, only_current)
    }

    /// Lets time pass with no code to run. It may return early.
    fn idle_until(&mut self, time: Instant) {
        if !(self.core.clock.would_sleep(time) && self.take_arrivals(false)) {
            self.core.clock.idle_until(&mut self.kernel, time);
        }
    }

    /// Gives the context to poll for the running process, or `None` after doing something else.
    #[inline(always)]
    fn dispatch(&mut self) -> Option<Context> {
        if self.pacer.is_some() {
            self.set_pace();
        }
        let Some(process) = self.kernel.running() else {
            self.idle_until(self.core.alarm());
            return None;
        };
        self.core.process = process;
        let (state, now) = (&mut self.partitions[process.partition.0], self.kernel.now());
        if state.tasks.len() <= process.slot.index() {
            state.tasks.resize_with(process.slot.index() + 1, Task::default);
        }
        let task = &mut state.tasks[process.slot.index()];
        let slowness = || self.core.clock.slowness(process.partition);
        let mut borrower = None;
        if task.activation != process.activation {
            // The last start of this process has the same stack. If it was stopped inside the
            // library, it must get out of there before the new one begins.
            let Some(lock) = state.unfinished_lock(process.slot, slowness()) else {
                self.start_when_there_is_time();
                return None;
            };
            borrower = Some((process.slot, lock));
        } else if let Some(result) = task.ended.take() {
            self.end(result);
            self.note_departure();
            return None;
        } else if task.busy_until > now {
            let until = task.busy_until.min(self.core.alarm());
            self.idle_until(until);
            return None;
        } else {
            task.at_service = false;
        }
        if state.has_locks
            && let Some((slot, lock)) = state.borrower(process.slot, borrower, slowness())
        {
            let activation = state.tasks[slot.index()].activation;
            let most = state.loan_left(slot, lock, slowness());
            self.core.lend(&self.kernel, Running { slot, activation, ..process }, lock, most);
        }
        self.resume()
    }

    /// Readies the core for its process, and gives that one's context.
    #[inline(always)]
    fn resume(&mut self) -> Option<Context> {
        self.inspect(Moment::Resuming);
        let process = self.core.process;
        let state = &mut self.partitions[process.partition.0];
        if state.shares_stack {
            state.put_stack_in_place(process.slot);
        } else if state.has_c_state {
            state.put_c_state_in_place(process.slot);
        }
        let task = &mut state.tasks[process.slot.index()];
        if let (Resumption::Retry, Some(space)) = (task.resumption, &mut state.space) {
            // A shim need not ask again after a wait that has nothing to report.
            if matches!(task.unfinished, Unfinished::Wait)
                && self.kernel.wait_ended_plainly(process)
            {
                (task.unfinished, task.resumption) = (Unfinished::Nothing, Resumption::Continue);
            }
            space.control.set(control::RETRY, (task.resumption == Resumption::Retry).into());
        }
        self.core.resume(&self.kernel, task.resumption);
        task.at_epoch_check = false;
        let context = task.context.take();
        if context.is_none() {
            self.core.loan = None;
        }
        context
    }

    #[cold]
    fn start_when_there_is_time(&mut self) {
        if self.core.clock.begin_start(&self.kernel, self.core.process.partition) {
            self.start();
        } else {
            self.idle_until(self.core.alarm());
        }
    }

    /// Gives the context of the process that is likely to run after the next alarm, in a state in
    /// which polling it runs none of its code. That brings its fiber into the host's caches.
    fn rehearse(&mut self) -> Option<Context> {
        self.kernel.touch_next_switch();
        let (partition, slot) = self.kernel.next_to_run()?;
        let state = &mut self.partitions[partition.0];
        std::hint::black_box(state.space.as_ref().map(|space| space.control.get(control::RETRY)));
        let task = state.tasks.get_mut(slot.index())?;
        let context = task.context.take_if(|_| task.at_epoch_check)?;
        self.core.process = Running { partition, slot, activation: task.activation };
        self.core.activity = Activity::Yielding(task.resumption);
        Some(context)
    }

    /// The call of the process on the core has ended. The kernel is told when it next chooses it.
    #[cold]
    fn note_ending(&mut self, result: wasmtime::Result<()>) {
        let slot = self.core.process.slot;
        self.task().ended = Some(result);
        let [output, error] = self.partition().mend_streams(slot);
        for (stream, bytes) in [(Stream::Output, output), (Stream::Error, error)] {
            if !bytes.is_empty() {
                self.print(stream, &bytes);
            }
        }
        self.partition().free_locks(slot);
    }

    /// Takes back the context that was polled.
    #[inline(always)]
    pub(super) fn put_back(&mut self, context: Context, poll: Poll<wasmtime::Result<()>>) {
        if let Some(loan) = self.core.loan.take() {
            let used = self.core.clock.work_since(&self.kernel, loan.since, self.core.alarm());
            self.task().borrowed[loan.lock as usize] += used;
        }
        self.core.clock.note_return(&self.kernel, self.core.process);
        if self.races.is_some() {
            self.note_departure();
        }
        let (activity, at_service) =
            (self.core.activity, std::mem::take(&mut self.core.at_service));
        let task = self.task();
        task.resumption = activity.resumption();
        task.at_service |= at_service;
        match poll {
            Poll::Pending => task.context = Some(context),
            Poll::Ready(result) => self.note_ending(result),
        }
        // Another core may have taken the process off this one meanwhile. It then asks again later.
        if let Activity::Polling(time) = activity
            && self.kernel.running() == Some(self.core.process)
        {
            self.begin_sleep(time - self.kernel.now());
        }
    }
}
