//! The real clock: module time is the host's, counted from the start of the run.
//!
//! Windows keep their places whatever the host does. So this clock has two jobs. One is to reach
//! each alarm on time, which is the [`approach`]. The other is to see when the host has kept the
//! processor from the module, and to make sure that no guest pays for such a [stall](stalls).
//!
//! | File | Holds |
//! |---|---|
//! | `cost.rs`, `margins.rs` | What the host needs for a ring or a wake-up, and what follows from it |
//! | `interrupter.rs`, `watcher.rs` | The two timers, and the choice between them |
//! | `approach.rs`, `rehearsal.rs` | The way to an alarm |
//! | `absence.rs`, `stalls.rs` | Finding lost time, and postponing deadlines by it |
//! | `wall.rs`, `phase.rs` | Reading the host's clock, and choosing when module time begins |
//! | `lateness.rs` | The figures of the summary |
//! | `disposal.rs` | Freeing memory on another thread |
//! | `parallel.rs`, `core_thread.rs`, `lookout.rs`, `exclusion.rs` | The clock that takes this one's place if the module has several cores |

mod absence;
mod approach;
mod core_thread;
mod cost;
mod disposal;
mod exclusion;
mod interrupter;
mod lateness;
mod lookout;
mod margins;
mod parallel;
mod phase;
mod rehearsal;
mod stalls;
mod wall;
mod watcher;

use std::io;

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, Instant, Kernel};
use wasmtime::Engine;

use self::approach::Approach;
pub(crate) use self::core_thread::Wait;
use self::cost::Cost;
use self::disposal::Disposal;
use self::interrupter::Interrupter;
use self::lateness::Histogram;
pub(crate) use self::lookout::Lookout;
use self::margins::Demand;
pub(crate) use self::parallel::ParallelClock;
use self::stalls::Stalls;
use super::timekeeper::{Step, Timekeeper};
use crate::cpu::activity::Resumption;
use crate::{Config, Lateness, Timer, host};

pub(crate) struct RealClock {
    approach: Approach,
    /// What the wall clock showed at the last look.
    seen: Instant,
    /// When the window or gap in progress began.
    window_start: Instant,
    /// Whether the loop has yet to dispatch anything in it.
    is_new_window: bool,
    /// While the kernel is taken through the time of a stall, it is halted.
    is_halted: bool,
    /// The length of a stall of which the user has not been told yet.
    unreported: Option<Duration>,
    stalls: Stalls,
    lateness: Histogram,
    /// For each partition, what it takes to make the instance of a process.
    start_costs: Vec<Cost>,
    /// When the start in progress began.
    start_began: Option<Instant>,
    demand: Demand,
    disposal: Disposal,
}

impl RealClock {
    pub fn new(config: &Config, engine: &Engine, timer: Option<Timer>) -> io::Result<Self> {
        let partitions = config.kernel.partitions.len();
        Ok(Self {
            approach: Approach::new(Interrupter::new(engine, timer, 1)?),
            seen: Instant::ZERO,
            window_start: Instant::ZERO,
            is_new_window: false,
            is_halted: false,
            unreported: None,
            stalls: Stalls::new(partitions),
            lateness: Histogram::new(),
            start_costs: vec![Cost::default(); partitions],
            start_began: None,
            demand: Demand::of(&config.kernel),
            disposal: Disposal::new()?,
        })
    }

    #[inline]
    fn look(&mut self) -> Instant {
        self.seen = self.approach.wall.now();
        self.seen
    }

    /// Whether the last look at the clock gives any reason to think that the host has taken time.
    #[inline]
    fn may_be_stalled(&self, alarm: Instant) -> bool {
        let Approach { margins, begun_for, absence, .. } = &self.approach;
        let is_late = self.seen - alarm >= margins.stall;
        is_late || absence.was_found() || (self.seen >= alarm && *begun_for != alarm)
    }

    /// Halts the kernel if there has been a stall, which is taken to have lasted until now.
    #[cold]
    fn look_for_stall(&mut self, kernel: &mut Kernel, alarm: Instant) {
        let Approach { wall, margins, absence, .. } = &mut self.approach;
        absence.compare(wall, self.seen, margins.stall);
        let late = Some(self.seen - alarm).filter(|&late| late >= margins.stall);
        let lost = absence.take().max(late.unwrap_or(Duration::ZERO));
        if lost == Duration::ZERO {
            return;
        }
        let start = self.seen - lost;
        kernel.advance_to(start.max(kernel.now()));
        self.stalls.begin();
        // A process that has called a service since has already moved module time past some of it.
        self.stalls.lose(kernel.current_partition(), kernel.now() - start, kernel.now());
        kernel.set_halted(true);
        (self.is_halted, self.unreported, self.start_began) = (true, Some(lost), None);
    }

    /// Takes the halted kernel one step through the time of a stall. The loop has to see each
    /// alarm on the way, since the run may end there.
    #[cold]
    fn sit_out_stall(&mut self, kernel: &mut Kernel, alarm: Instant) -> Step {
        if let Some(lost) = self.unreported.take() {
            return Step::ReportStall(lost);
        }
        let end = self.seen.min(alarm);
        self.stalls.lose(kernel.current_partition(), end - kernel.now(), end);
        kernel.advance_to(end);
        if end < alarm {
            self.is_halted = false;
            self.approach.absence.start_afresh(end);
            kernel.set_halted(false);
        }
        Step::LookAgain
    }
}

impl Timekeeper for RealClock {
    fn start(&mut self) -> io::Result<Option<String>> {
        let warning = self.approach.measure_host(self.demand)?;
        self.approach.start(self.approach.start_wall_clock(self.demand));
        Ok(warning)
    }

    fn pause(&mut self) {
        self.approach.silence_timer();
    }

    #[inline]
    fn serve_interrupts(&mut self, kernel: &mut Kernel) {
        self.approach.end_rehearsal(self.seen);
        if !self.is_halted && self.may_be_stalled(kernel.now()) {
            self.look_for_stall(kernel, kernel.now());
        }
        let window_end = kernel.window_end();
        kernel.serve_interrupts_with(&mut |overdue, now| self.stalls.postpone(overdue, now));
        self.start_began = None;
        if kernel.window_end() != window_end {
            (self.window_start, self.is_new_window) = (window_end, true);
        }
    }

    #[inline]
    fn catch_up(&mut self, kernel: &mut Kernel, alarm: Instant) -> Step {
        // If the last look already showed the alarm, another would only delay the switch.
        let now = if self.seen >= alarm && !self.is_halted { self.seen } else { self.look() };
        if !self.is_halted && self.may_be_stalled(alarm) {
            self.look_for_stall(kernel, alarm);
        }
        if self.is_halted {
            return self.sit_out_stall(kernel, alarm);
        }
        kernel.advance_to(now.min(alarm));
        if now >= alarm {
            Step::LookAgain
        } else if std::mem::take(&mut self.is_new_window) {
            if kernel.running().is_some() {
                self.lateness.record(now - self.window_start);
            }
            Step::BeginWindow
        } else if self.approach.rehearse(now, alarm) {
            Step::Rehearse
        } else {
            Step::Dispatch
        }
    }

    fn would_sleep(&self, time: Instant) -> bool {
        self.approach.would_sleep(self.seen, time)
    }

    fn idle_until(&mut self, kernel: &mut Kernel, time: Instant) {
        self.approach.idle_until(kernel, time);
    }

    /// Making an instance cannot be interrupted. So it waits for the next window if this one might
    /// end first, unless windows are too short for that to help.
    fn begin_start(&mut self, kernel: &Kernel, partition: PartitionIndex) -> bool {
        let (now, needed) = (kernel.now(), self.start_costs[partition.0].margin());
        let has_time = kernel.window_end() - now >= needed.min(now - self.window_start);
        self.start_began = has_time.then_some(now);
        has_time
    }

    fn end_start(&mut self, partition: PartitionIndex) {
        if let Some(began) = self.start_began.take() {
            let length = self.approach.wall.now() - began;
            self.start_costs[partition.0].record(length);
        }
    }

    #[inline]
    fn resume(&mut self, kernel: &Kernel, _: PartitionIndex, alarm: Instant, _: Resumption) {
        self.approach.watch(kernel.now(), alarm);
    }

    #[inline]
    fn move_alarm(&mut self, kernel: &Kernel, _: PartitionIndex, alarm: Instant) {
        self.approach.watch(kernel.now(), alarm);
    }

    #[inline]
    fn update_time(&mut self, kernel: &mut Kernel, alarm: Instant) {
        kernel.advance_to(self.look().min(alarm));
    }

    #[inline]
    fn check_epoch(&mut self, kernel: &Kernel, alarm: Instant) -> Option<u64> {
        let now = self.look();
        self.approach.check(kernel, now, alarm)
    }

    fn work_time(&self, kernel: &Kernel) -> Duration {
        host::thread_time().map_or(kernel.now() - Instant::ZERO, Duration::from)
    }

    /// A virtual machine's pause can pass for processor time, so a slice that ends late counts for
    /// nothing.
    fn work_since(&self, kernel: &Kernel, reading: Duration, alarm: Instant) -> Duration {
        let is_late = self.approach.wall.now() - alarm >= self.approach.margins.stall;
        if is_late { Duration::ZERO } else { self.work_time(kernel) - reading }
    }

    fn longest_approach(&self) -> Duration {
        self.approach.longest()
    }

    fn dispose(&self, garbage: impl Send + 'static) {
        self.disposal.take(garbage);
    }

    fn lateness(&self) -> Option<Lateness> {
        let in_host_time = |length| self.approach.wall.host_length(length);
        Some(Lateness {
            median: in_host_time(self.lateness.percentile(50)),
            p99: in_host_time(self.lateness.percentile(99)),
            max: in_host_time(self.lateness.max),
            stalls: self.stalls.count,
            lost: self.stalls.length.into(),
            excused_misses: self.stalls.excused,
            timer: self.approach.timer(),
            lead: in_host_time(self.approach.margins.lead),
            taken: self.approach.taken.into(),
        })
    }
}
