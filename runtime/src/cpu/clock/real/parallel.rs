//! The real clock of a module with several cores, each of which is a thread of the host.
//!
//! Guest code runs in parallel. Everything else, this clock included, is done by one thread at a
//! time, for the core that the kernel has selected. Four rules keep the threads together:
//!
//! - Module time does not pass an alarm until the thread of that alarm's core has *arrived*, which
//!   is to say that it has left its process and seen the time. A thread that has just rehearsed the
//!   switch is not waited for by one that is on time, since it arrives at its next check.
//! - No two threads run code that [shares memory](super::exclusion). They take turns.
//! - A thread that changes what another core must run *calls* that one's thread, which then makes no
//!   more requests, and returns to the loop at its next check.
//! - A thread that arrives late has held up all the others, so that is a stall of the whole module.
//!   Time that a thread loses between alarms is lost only by its own partition.

use std::io;
use std::ops::Range;
use std::thread;

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{CoreIndex, Duration, Instant, Kernel, Running};
use wasmtime::Engine;

use super::approach::Approach;
use super::core_thread::{CoreThread, Manner, Wait};
use super::disposal::Disposal;
use super::exclusion::Exclusion;
use super::interrupter::Interrupter;
use super::lateness::Histogram;
use super::lookout::{Briefing, Lookout};
use super::margins::Demand;
use super::stalls::Stalls;
use super::wall::WallClock;
use crate::cpu::activity::{Activity, Resumption};
use crate::cpu::clock::timekeeper::{Step, Timekeeper};
use crate::{Config, Lateness, Timer, host};

pub(crate) struct ParallelClock {
    /// By core.
    threads: Vec<CoreThread>,
    wall: WallClock,
    /// The last stall of the whole module.
    last_stall: Range<Instant>,
    /// Whether the kernel is halted, while it is taken through the time of that stall.
    is_halted: bool,
    /// The length of the stalls of which the user has not been told yet.
    unreported: Duration,
    /// The number and the length of all stalls. One of the whole module counts once.
    stall_count: u64,
    lost: Duration,
    stalls: Stalls,
    lateness: Histogram,
    /// What the thread at work is to do once it has let go of the machine.
    wait: Option<Wait>,
    demand: Demand,
    exclusion: Exclusion,
    disposal: Disposal,
}

impl ParallelClock {
    pub fn new(config: &Config, engine: &Engine, timer: Option<Timer>) -> io::Result<Self> {
        let module = &config.kernel;
        let thread =
            |_| Ok(CoreThread::new(Approach::new(Interrupter::new(engine, timer, module.cores)?)));
        Ok(Self {
            threads: (0..module.cores).map(thread).collect::<io::Result<_>>()?,
            wall: WallClock::start(1),
            last_stall: Instant::ZERO..Instant::ZERO,
            is_halted: false,
            unreported: Duration::ZERO,
            stall_count: 0,
            lost: Duration::ZERO,
            stalls: Stalls::new(module.partitions.len()),
            lateness: Histogram::new(),
            wait: None,
            demand: Demand::of(module),
            exclusion: Exclusion::of(module),
            disposal: Disposal::new()?,
        })
    }

    #[inline]
    fn own(&mut self, kernel: &Kernel) -> &mut CoreThread {
        &mut self.threads[kernel.selected().0]
    }

    /// The calling thread plays the selected core for a run. The time since the last is lost.
    pub fn join(&mut self, kernel: &Kernel) -> io::Result<()> {
        let (now, own) = (self.wall.now(), self.own(kernel));
        (own.handle, own.kept_waiting) = (Some(thread::current()), now - own.seen);
        own.approach.enter_thread()
    }

    /// The calling thread has done with the run, and so must all the others.
    pub fn leave(&mut self, kernel: &Kernel) {
        let (now, own) = (self.wall.now(), self.own(kernel));
        (own.handle, own.polls, own.sleeps_until, own.called_at) = (None, None, None, None);
        (own.seen, own.queued_at) = (now, None);
        own.approach.leave_thread();
        self.threads.iter_mut().for_each(|it| it.call(now));
    }

    /// The calling thread has had to wait so long for the machine.
    #[inline]
    pub fn note_wait(&mut self, kernel: &Kernel, length: std::time::Duration) {
        let (length, own) = (self.wall.module_length(length), self.own(kernel));
        if length >= own.approach.margins.stall {
            own.kept_waiting += length;
        }
    }

    /// The calling thread is about to let go of the machine. Calls those whose core has changed.
    #[inline]
    pub fn call_others(&mut self, kernel: &Kernel) {
        for (core, thread) in kernel.cores().zip(&mut self.threads) {
            let state = (kernel.running_on(core), kernel.alarm_of(core));
            if core == kernel.selected() {
                thread.knows = state;
            } else if thread.knows != state {
                let alarm = thread.knows.1;
                if thread.polls.is_some() && alarm <= kernel.now() && thread.is_ready_for(alarm) {
                    // It is on its way, and ringing would only slow both threads down.
                    thread.called_at.get_or_insert(alarm);
                } else {
                    // This is done again until it answers, since a ring can be missed.
                    thread.call(self.wall.now());
                }
            }
        }
    }

    /// The lookout for the calling thread, if it goes on to run a process until `alarm`.
    #[inline]
    pub(in crate::cpu) fn lookout(
        &mut self,
        kernel: &Kernel,
        alarm: Instant,
        activity: Activity,
    ) -> Option<Lookout> {
        let (wall, own) = (self.wall, self.own(kernel));
        let briefing = Briefing { wall, alarm, lull: own.approach.lull(alarm) };
        own.polls.map(|_| Lookout::new(briefing, own.call.clone(), activity))
    }

    /// The calling thread is back in the loop. Finds the time that it alone has lost.
    pub fn arrive(&mut self, kernel: &Kernel) {
        let (now, own) = (self.wall.now(), &mut self.threads[kernel.selected().0]);
        if let Some(due) = own.sleeps_until.take() {
            own.approach.end_sleep(due);
        }
        let (least, alarm) = (own.approach.margins.stall, kernel.core_alarm());
        if own.called_at.is_some() || (now >= alarm && own.approach.begun_for != alarm) {
            own.approach.absence.compare(&self.wall, now, least);
        }
        let called_at = own.called_at.take().filter(|_| kernel.running().is_some());
        let absent = (own.approach.absence.take())
            .max(std::mem::take(&mut own.kept_waiting))
            .max(called_at.map_or(Duration::ZERO, |time| now - time));
        let waited = own.queued_at.map_or(Duration::ZERO, |_| now.min(alarm) - own.seen);
        (own.polls, own.seen) = (None, now);
        own.queued_at.take_if(|_| kernel.running().is_none() || now >= kernel.window_end());
        own.call.set(false);

        // From an alarm that was served late, or is not yet, it counts as a stall of the whole module.
        let (start, end) = (now - absent, now.min(kernel.next_alarm()));
        let shared = end.min(self.last_stall.end) - start.max(self.last_stall.start);
        let lost = (end - start) - shared;
        if lost > Duration::ZERO && lost >= least {
            self.begin_stall(lost);
            self.stalls.lose(kernel.current_partition(), lost, kernel.now().max(start + lost));
        }
        // A wait for its turn is counted as it goes, since a deadline can come before its end.
        if waited > absent {
            self.stalls.lose(kernel.current_partition(), waited - absent, now.min(alarm));
        }
    }

    fn begin_stall(&mut self, length: Duration) {
        self.stalls.begin();
        self.stall_count += 1;
        self.lost += length;
        self.unreported += length;
    }

    /// Whether another thread is running code of this partition.
    pub fn is_polled(&self, partition: PartitionIndex) -> bool {
        self.threads.iter().any(|it| it.polls == Some(partition))
    }

    /// Has the calling thread let go of the machine for a moment, so that another can get on.
    pub fn give_way(&mut self, kernel: &Kernel) {
        let own = self.own(kernel);
        let until = own.seen + own.approach.margins.rehearsal;
        self.plan_wait(kernel, until, Manner::GiveWay);
    }

    fn plan_wait(&mut self, kernel: &Kernel, until: Instant, manner: Manner) {
        let call = self.own(kernel).call.clone();
        self.wait = Some(Wait { until: self.wall.host_time(until), manner, call });
    }

    pub fn take_wait(&mut self) -> Option<Wait> {
        self.wait.take()
    }

    /// Whether the selected core has to wait, because another thread that shares memory with it is at
    /// work or has waited longer. A turn lasts as long as the least stall. The partition loses the time
    /// of each wait as it does a stall's, so that no process is blamed for it.
    fn waits_for_turn(&mut self, kernel: &Kernel, alarm: Instant) -> bool {
        let Some(Running { partition, .. }) = kernel.running() else { return false };
        let own = self.own(kernel);
        let (now, turn) = (own.seen, own.approach.margins.stall);
        let place = (own.queued_at.unwrap_or(now), kernel.selected());
        let is_ahead = |(core, thread): &(CoreIndex, &mut CoreThread)| {
            let excludes = |other| self.exclusion.is_between(partition, other);
            let is_rival = kernel.running_on(*core).is_some_and(|it| excludes(it.partition));
            thread.polls.is_some_and(excludes)
                || (is_rival && thread.queued_at.is_some_and(|time| (time, *core) < place))
        };
        let (mut must_wait, mut until) = (false, place.0 + turn);
        for (_, thread) in kernel.cores().zip(&mut self.threads).filter(is_ahead) {
            must_wait = true;
            if thread.polls.is_none() || now >= until {
                thread.call(now);
            }
        }
        let queued_at =
            std::mem::replace(&mut self.own(kernel).queued_at, must_wait.then_some(place.0));
        if must_wait {
            if queued_at.is_none() {
                self.stalls.begin();
            }
            // Nobody calls this thread if the other core only goes idle, so it soon looks again.
            until = until.max(now).min(now + self.own(kernel).approach.margins.lead);
            self.plan_wait(kernel, until.min(alarm), Manner::GiveWay);
        }
        must_wait
    }

    /// Whether the calling thread is to poll the next process now, in a rehearsal of its switch.
    fn rehearses(&mut self, kernel: &Kernel, alarm: Instant) -> bool {
        let own = self.own(kernel);
        if !own.approach.rehearse(own.seen, alarm) {
            return false;
        }
        let Some((next, _)) = kernel.next_to_run() else { return false };
        let mut polled = self.threads.iter().filter_map(|it| it.polls);
        let is_free = !polled.any(|other| self.exclusion.is_between(next, other));
        self.own(kernel).polls = is_free.then_some(next);
        is_free
    }

    /// Takes the halted kernel one step through a stall. The loop has to see each alarm on the way.
    #[cold]
    fn sit_out_stall(&mut self, kernel: &mut Kernel, alarm: Instant) {
        let end = self.last_stall.end.min(alarm).min(kernel.next_alarm());
        for core in kernel.cores() {
            self.stalls.lose(kernel.partition_on(core), end - kernel.now(), end);
        }
        kernel.advance_to(end);
        if end == self.last_stall.end && end < kernel.next_alarm() {
            self.is_halted = false;
            kernel.set_halted(false);
        }
    }
}

impl Timekeeper for ParallelClock {
    fn start(&mut self) -> io::Result<Option<String>> {
        let mut warning = None;
        for thread in &mut self.threads {
            warning = thread.approach.measure_host(self.demand)?;
            thread.approach.leave_thread();
        }
        let (cores, there) = (self.threads.len(), thread::available_parallelism()?.get());
        self.wall = self.threads[cores - 1].approach.start_wall_clock(self.demand);
        self.threads.iter_mut().for_each(|it| it.approach.start(self.wall));
        let shortage = (there < cores).then(|| {
            format!(
                "the module has {cores} cores, but the host gives wasm653 only {there}, so they \
                 take turns: partitions get less done than they should, and stalls are frequent"
            )
        });
        let turns = (!self.exclusion.taking_turns.is_empty()).then(|| {
            format!(
                "on the real clock, cores that share memory take turns, so {} will get less done \
                 than on the virtual clock, and deadlines there are postponed by the time spent waiting",
                self.exclusion.taking_turns.join(" and ")
            )
        });
        let warnings: Vec<String> = [shortage, turns, warning].into_iter().flatten().collect();
        Ok((!warnings.is_empty()).then(|| warnings.join("; also, ")))
    }

    fn serve_interrupts(&mut self, kernel: &mut Kernel) {
        let (now, own) = (kernel.now(), self.own(kernel));
        own.approach.end_rehearsal(own.seen);
        let (seen, is_late) = (own.seen, own.seen - now >= own.approach.margins.stall);
        let is_awaited = |(core, thread): (CoreIndex, &CoreThread)| {
            let (alarm, has_arrived) =
                (kernel.alarm_of(core), thread.polls.is_none() && thread.seen >= now);
            // Whatever has held this thread up may hold the other for longer.
            alarm <= now && !has_arrived && (is_late || !thread.is_ready_for(alarm))
        };
        if kernel.cores().zip(&self.threads).any(is_awaited) {
            return self.give_way(kernel);
        }
        if !self.is_halted && is_late {
            self.begin_stall(seen - now);
            (self.last_stall, self.is_halted) = (now..seen, true);
            kernel.set_halted(true);
        }
        for (core, thread) in kernel.cores().zip(&mut self.threads) {
            if kernel.window_end_on(core) == now {
                thread.window_start = Some(now);
            }
        }
        kernel.serve_interrupts_with(&mut |overdue, now| self.stalls.postpone(overdue, now));
    }

    fn catch_up(&mut self, kernel: &mut Kernel, alarm: Instant) -> Step {
        if self.unreported > Duration::ZERO {
            return Step::ReportStall(std::mem::take(&mut self.unreported));
        }
        if self.is_halted {
            self.sit_out_stall(kernel, alarm);
            return Step::LookAgain;
        }
        let (seen, first_alarm) = (self.own(kernel).seen, alarm.min(kernel.next_alarm()));
        kernel.advance_to(seen.min(first_alarm));
        if seen >= first_alarm {
            return Step::LookAgain;
        }
        self.own(kernel).approach.end_rehearsal(seen);
        if self.waits_for_turn(kernel, alarm) {
            return Step::LookAgain;
        }
        let Some(start) = self.own(kernel).window_start.take() else {
            return if self.rehearses(kernel, alarm) { Step::Rehearse } else { Step::Dispatch };
        };
        if kernel.running().is_some() {
            self.lateness.record(seen - start);
        }
        Step::BeginWindow
    }

    /// The loop asks this only to take in datagrams while that delays nobody, and with several
    /// cores it may delay another core at any time. So an idle core always takes them.
    fn would_sleep(&self, _time: Instant) -> bool {
        true
    }

    fn idle_until(&mut self, kernel: &mut Kernel, time: Instant) {
        let own = self.own(kernel);
        own.sleeps_until = own.approach.plan_idling(kernel, time);
        match own.sleeps_until {
            Some(wake) => self.plan_wait(kernel, wake, Manner::Sleep),
            None => {
                let until = own.approach.next_step(time);
                self.plan_wait(kernel, until, Manner::Spin)
            }
        }
    }

    #[inline]
    fn resume(
        &mut self,
        kernel: &Kernel,
        partition: PartitionIndex,
        alarm: Instant,
        _: Resumption,
    ) {
        self.own(kernel).polls = Some(partition);
        self.move_alarm(kernel, partition, alarm);
    }

    #[inline]
    fn move_alarm(&mut self, kernel: &Kernel, _: PartitionIndex, alarm: Instant) {
        self.own(kernel).approach.watch(kernel.now(), alarm);
    }

    #[inline]
    fn update_time(&mut self, kernel: &mut Kernel, alarm: Instant) {
        // Only the loop may take the kernel through a stall, since it has to keep the account.
        if !self.is_halted {
            kernel.advance_to(self.wall.now().min(alarm).min(kernel.next_alarm()));
        }
    }

    #[inline]
    fn keeps_turn(&self, kernel: &mut Kernel) -> bool {
        self.threads[kernel.selected().0].called_at.is_none() && kernel.now() < kernel.next_alarm()
    }

    #[inline]
    fn check_epoch(&mut self, kernel: &Kernel, alarm: Instant) -> Option<u64> {
        let (now, own) = (self.wall.now(), self.own(kernel));
        own.approach.check(kernel, now, alarm).filter(|_| own.called_at.is_none())
    }

    fn work_time(&self, kernel: &Kernel) -> Duration {
        host::thread_time().map_or(kernel.now() - Instant::ZERO, Duration::from)
    }

    fn work_since(&self, kernel: &Kernel, reading: Duration, alarm: Instant) -> Duration {
        let least = self.threads[kernel.selected().0].approach.margins.stall;
        if self.wall.now() - alarm >= least {
            Duration::ZERO
        } else {
            self.work_time(kernel) - reading
        }
    }

    fn longest_approach(&self) -> Duration {
        self.threads.iter().map(|it| it.approach.longest()).max().unwrap_or_default()
    }

    fn dispose(&self, garbage: impl Send + 'static) {
        self.disposal.take(garbage);
    }

    fn lateness(&self) -> Option<Lateness> {
        let in_host_time = |length| self.wall.host_length(length);
        let approaches = || self.threads.iter().map(|it| &it.approach);
        let taken: u64 = approaches().map(|it| it.taken.as_nanos()).sum();
        Some(Lateness {
            median: in_host_time(self.lateness.percentile(50)),
            p99: in_host_time(self.lateness.percentile(99)),
            max: in_host_time(self.lateness.max),
            stalls: self.stall_count,
            lost: self.lost.into(),
            excused_misses: self.stalls.excused,
            timer: approaches().next()?.timer(),
            lead: in_host_time(approaches().map(|it| it.margins.lead).max()?),
            taken: std::time::Duration::from_nanos(taken / self.threads.len() as u64),
        })
    }
}
