//! The real clock: module time is the host's, counted from the start of the run.
//!
//! No timer of a general-purpose OS is punctual. So one rings a little before each alarm and bumps
//! the epoch, and from then on the running process looks at the clock at every epoch check.

use std::sync::mpsc::{SyncSender, sync_channel};

use wasm653_internal_kernel::{Duration, Instant};
use wasmtime::Engine;

use super::lateness::Histogram;
use super::rehearsal::Rehearsal;
use crate::Lateness;
use crate::host::{self, EpochTimer};

/// How long before an alarm the timer rings.
const LEAD: Duration = Duration::from_micros(100);
/// The process starts to poll a little earlier still, so that the ring cannot fall between its
/// look at the clock and its setting of the next epoch deadline.
const BAND: Duration = Duration::from_micros(105);
/// Losing this much time at once is the host's doing: no guest can delay a check for so long.
const STALL: Duration = Duration::from_micros(250);

pub(crate) struct RealClock {
    engine: Engine,
    origin: std::time::Instant,
    /// Made on the scheduling thread, when the run starts.
    timer: Option<EpochTimer>,
    /// When the timer rings, if it is set.
    ring: Option<Instant>,
    /// The alarm whose band has been entered.
    band: Instant,
    pub(super) rehearsal: Rehearsal,
    /// The module time and the thread's processor time when they were last compared.
    compared: Option<(Instant, std::time::Duration)>,
    /// What that comparison showed to be lost.
    missing: Duration,
    pub(super) stalled_until: Instant,
    stalls: u64,
    lost: Duration,
    lateness: Histogram,
    /// The last window's, which is entered when no process is waiting to start.
    unrecorded: Option<Duration>,
    garbage: SyncSender<Box<dyn Send>>,
}

impl RealClock {
    pub fn new(engine: &Engine) -> std::io::Result<Self> {
        let (garbage, bin) = sync_channel(4096);
        std::thread::Builder::new()
            .name("wasm653-dispose".into())
            .spawn(move || bin.into_iter().for_each(drop))?;
        Ok(Self {
            engine: engine.clone(),
            origin: std::time::Instant::now(),
            timer: None,
            ring: None,
            band: Instant::ZERO,
            rehearsal: Rehearsal::new(),
            compared: None,
            missing: Duration::ZERO,
            stalled_until: Instant::ZERO,
            stalls: 0,
            lost: Duration::ZERO,
            lateness: Histogram::new(),
            unrecorded: None,
            garbage,
        })
    }

    /// Starts module time, unless it is running already.
    pub fn start(&mut self) -> std::io::Result<()> {
        if self.timer.is_none() {
            self.timer = Some(EpochTimer::new(&self.engine)?);
            self.origin = std::time::Instant::now();
        }
        Ok(())
    }

    /// Silences the timer while no process runs.
    pub fn pause(&mut self) {
        self.compared = None;
        self.note_lateness(None);
        if let (Some(timer), Some(_)) = (&self.timer, self.ring.take()) {
            timer.set(None);
        }
    }

    #[inline]
    pub(super) fn now(&self) -> Instant {
        Instant::ZERO + Duration::from(self.origin.elapsed())
    }

    /// Takes a window's lateness, and records the one before it.
    #[inline]
    pub(super) fn note_lateness(&mut self, lateness: Option<Duration>) {
        if let Some(earlier) = std::mem::replace(&mut self.unrecorded, lateness) {
            self.lateness.record(earlier);
        }
    }

    /// Drops something on another thread, or here if that one is far behind.
    pub(super) fn dispose(&self, garbage: Box<dyn Send>) {
        _ = self.garbage.try_send(garbage);
    }

    /// Makes sure that a process which goes on now will notice `alarm`.
    #[inline]
    pub(super) fn resume(&mut self, now: Instant, alarm: Instant) {
        if now + BAND >= alarm {
            self.engine.increment_epoch();
        } else {
            self.ring_by(now, alarm - LEAD);
        }
    }

    /// Setting the timer is a system call, so one that rings too early is left as it is.
    #[inline]
    fn ring_by(&mut self, now: Instant, time: Instant) {
        if let Some(timer) =
            self.timer.as_ref().filter(|_| self.ring.is_none_or(|ring| ring <= now || ring > time))
        {
            timer.set(Some(self.origin + time.into()));
            self.ring = Some(time);
        }
    }

    /// An epoch check: how many epochs may pass before the next, unless `alarm` or its rehearsal
    /// has come.
    #[inline]
    pub(super) fn check(
        &mut self,
        alarm: Instant,
        following: impl FnOnce() -> Instant,
    ) -> Option<u64> {
        let now = self.now();
        if now >= self.rehearsal.next_step(alarm) {
            None
        } else if now + BAND >= alarm {
            self.enter_band(now, alarm, following);
            Some(0)
        } else {
            self.ring_by(now, alarm - LEAD);
            Some(1)
        }
    }

    /// Makes the system calls for the alarm that follows now, so that they delay no switch.
    #[inline]
    fn enter_band(&mut self, now: Instant, alarm: Instant, following: impl FnOnce() -> Instant) {
        if std::mem::replace(&mut self.band, alarm) != alarm {
            self.compare(now);
            self.note_lateness(None);
            self.ring = None;
            self.ring_by(now, following().max(alarm + LEAD + LEAD) - LEAD);
        }
    }

    /// Finds time that the host took in the middle of a window, where no alarm is late for it.
    fn compare(&mut self, now: Instant) {
        let present = host::thread_time().map(|used| (now, used));
        if let (Some((then, before)), Some((_, used))) =
            (std::mem::replace(&mut self.compared, present), present)
        {
            self.missing = self.missing.max((now - then) - Duration::from(used - before));
        }
    }

    /// The time that the host has just taken, if it is enough to count.
    #[inline]
    pub(super) fn stall(&mut self, now: Instant, alarm: Instant) -> Option<Duration> {
        let late = now - alarm.max(self.stalled_until);
        if late.max(self.missing) < STALL {
            return None;
        }
        self.compare(now);
        let lost = late.max(std::mem::take(&mut self.missing));
        self.stalled_until = now;
        self.stalls += 1;
        self.lost += lost;
        Some(lost)
    }

    /// Whether there is time to sleep before `time`.
    pub(super) fn is_far(&self, time: Instant) -> bool {
        self.now() + BAND < time
    }

    /// Sleeps until shortly before `time` or until the thread is unparked; close to `time`, spins.
    pub(super) fn idle_until(&mut self, time: Instant, following: impl FnOnce() -> Instant) {
        if self.is_far(time) {
            /// The longest that a request to stop goes unnoticed.
            const LONGEST_SLEEP: Duration = Duration::from_millis(50);
            self.pause();
            std::thread::park_timeout((time - LEAD - self.now()).min(LONGEST_SLEEP).into());
        } else {
            self.enter_band(self.now(), time, following);
            while self.now() < self.rehearsal.next_step(time) {
                std::hint::spin_loop();
            }
        }
    }

    pub(super) fn figures(&self, excused_misses: u64) -> Lateness {
        Lateness {
            median: self.lateness.percentile(50).into(),
            p99: self.lateness.percentile(99).into(),
            max: self.lateness.max.into(),
            stalls: self.stalls,
            lost: self.lost.into(),
            excused_misses,
        }
    }
}
