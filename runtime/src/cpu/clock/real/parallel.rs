//! The real clock of a module with several cores, each of which is a thread of the host.
//!
//! Guest code runs in parallel. Everything else, this clock included, is done by one thread at a
//! time, for the core that the kernel has selected. Four rules keep the threads together:
//!
//! - Module time does not pass an alarm until the thread of that alarm's core has *arrived*, which
//!   is to say that it has left its process and seen the time. So a window is over on the host before
//!   it is over in the kernel.
//! - No two threads run code that [shares memory](super::exclusion). They take turns.
//! - A thread that changes what another core must run *calls* that one's thread, which then makes no
//!   more requests, and returns to the loop at its next check.
//! - A thread that arrives late has held up all the others, so that is a stall of the whole module.
//!   Time that a thread loses between alarms is lost only by its own partition.

use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, Thread};

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{CoreIndex, Duration, Instant, Kernel, Running};
use wasmtime::Engine;

use super::approach::Approach;
use super::disposal::Disposal;
use super::exclusion::Exclusion;
use super::interrupter::Interrupter;
use super::lateness::Histogram;
use super::margins::Demand;
use super::stalls::Stalls;
use super::wall::WallClock;
use crate::cpu::activity::Resumption;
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

/// What the clock knows of one core's thread.
struct CoreThread {
    approach: Approach,
    /// Absent between two runs.
    handle: Option<Thread>,
    /// The partition whose code it is running.
    polls: Option<PartitionIndex>,
    /// Since when it has waited for its turn.
    queued_at: Option<Instant>,
    /// What the wall clock showed when it was last in the loop.
    seen: Instant,
    /// Its core's process and next alarm, as they were when it last had the machine.
    knows: (Option<Running>, Instant),
    /// When another thread called it, until it answers. `is_called` says the same, to a thread that
    /// waits without the machine.
    called_at: Option<Instant>,
    is_called: Arc<AtomicBool>,
    /// Its long waits for the machine since it was last in the loop.
    kept_waiting: Duration,
    /// When it was to wake, if it has gone to sleep.
    sleeps_until: Option<Instant>,
    /// The start of its window, until it has dispatched something there.
    window_start: Option<Instant>,
}

/// Time that a thread lets pass without the machine. It ends early if the thread is called.
pub(crate) struct Wait {
    until: std::time::Instant,
    manner: Manner,
    is_called: Arc<AtomicBool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    Sleep,
    Spin,
    /// It spins, and then offers its core to the thread that it waits for, which may have no other.
    GiveWay,
}

impl Wait {
    pub fn sit_out(self) {
        let left = || self.until.saturating_duration_since(std::time::Instant::now());
        if self.manner == Manner::Sleep {
            return thread::park_timeout(left());
        }
        while !self.is_called.load(Relaxed) && !left().is_zero() {
            std::hint::spin_loop();
        }
        if self.manner == Manner::GiveWay && !self.is_called.load(Relaxed) {
            thread::yield_now();
        }
    }
}

impl ParallelClock {
    pub fn new(config: &Config, engine: &Engine, timer: Option<Timer>) -> io::Result<Self> {
        let module = &config.kernel;
        let thread = |_| {
            Ok(CoreThread {
                approach: Approach::new(Interrupter::new(engine, timer, module.cores)?),
                handle: None,
                polls: None,
                queued_at: None,
                seen: Instant::ZERO,
                knows: (None, Instant::ZERO),
                called_at: None,
                is_called: Arc::default(),
                kept_waiting: Duration::ZERO,
                sleeps_until: None,
                window_start: None,
            })
        };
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
                // This is done again for as long as it has not answered, since a ring can be missed.
                thread.call(self.wall.now());
            }
        }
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
        (own.polls, own.seen) = (None, now);
        own.queued_at.take_if(|_| kernel.running().is_none() || now >= kernel.window_end());
        own.is_called.store(false, Relaxed);

        // From an alarm that was served late, or is not yet, it counts as a stall of the whole module.
        let start = now - absent;
        let end = if self.last_stall.end > start { self.last_stall.start } else { now };
        let lost = end.min(kernel.next_alarm()) - start;
        if lost > Duration::ZERO && lost >= least {
            self.begin_stall(lost);
            self.stalls.lose(kernel.current_partition(), lost, kernel.now().max(start + lost));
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
        let is_called = self.own(kernel).is_called.clone();
        self.wait = Some(Wait { until: self.wall.host_time(until), manner, is_called });
    }

    pub fn take_wait(&mut self) -> Option<Wait> {
        self.wait.take()
    }

    /// Whether the selected core has to wait, because another thread that shares memory with it is at
    /// work or has waited longer. A turn lasts as long as the least stall. The partition has lost the time of
    /// each wait, so that no process is blamed for it.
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
        self.own(kernel).queued_at = must_wait.then_some(place.0);
        if must_wait {
            // Nobody calls this thread if the other core only goes idle, so it soon looks again.
            until = until.max(now).min(now + self.own(kernel).approach.margins.lead);
            self.plan_wait(kernel, until.min(alarm), Manner::GiveWay);
        } else if now > place.0 {
            self.stalls.begin();
            self.stalls.lose(Some(partition), now - place.0, now);
        }
        must_wait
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

impl CoreThread {
    fn call(&mut self, now: Instant) {
        let Some(handle) = &self.handle else { return };
        self.called_at.get_or_insert(now);
        self.is_called.store(true, Relaxed);
        if self.polls.is_some() {
            self.approach.interrupt_now();
        } else if self.sleeps_until.is_some() {
            handle.unpark();
        }
    }
}

impl Timekeeper for ParallelClock {
    fn start(&mut self) -> io::Result<Option<String>> {
        let mut warning = None;
        for thread in &mut self.threads {
            warning = thread.approach.start(self.demand)?;
            thread.approach.leave_thread();
            self.wall = thread.approach.wall;
        }
        self.threads.iter_mut().for_each(|it| it.approach.wall = self.wall);
        let (cores, there) = (self.threads.len(), thread::available_parallelism()?.get());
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
        let now = kernel.now();
        let is_awaited = |(core, thread): (CoreIndex, &CoreThread)| {
            kernel.alarm_of(core) <= now && (thread.polls.is_some() || thread.seen < now)
        };
        if kernel.cores().zip(&self.threads).any(is_awaited) {
            return self.give_way(kernel);
        }
        let own = self.own(kernel);
        let (seen, least) = (own.seen, own.approach.margins.stall);
        if !self.is_halted && seen - now >= least {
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
        if !self.exclusion.taking_turns.is_empty() && self.waits_for_turn(kernel, alarm) {
            return Step::LookAgain;
        }
        let Some(start) = self.own(kernel).window_start.take() else { return Step::Dispatch };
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
            None => self.plan_wait(kernel, time, Manner::Spin),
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
        let approach = &mut self.own(kernel).approach;
        approach.forgo_rehearsal(alarm);
        approach.watch(kernel.now(), alarm);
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
