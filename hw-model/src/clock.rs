//! The real-time clock, the two timers and the system clock.
//!
//! No timer steps tick by tick. Each says when it will next ring, and time jumps there.

use crate::{Duration, Instant};

/// A number of periods of the [`Timer`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Ticks(pub u64);

/// Counts module time, and never runs backwards.
#[derive(Debug, Default)]
pub struct RealTimeClock {
    value: Instant,
}

impl RealTimeClock {
    /// The present time.
    #[inline]
    pub fn now(&self) -> Instant {
        self.value
    }

    /// Moves on to `time`, if that lies ahead.
    #[inline]
    pub fn advance_to(&mut self, time: Instant) {
        self.value = self.value.max(time);
    }
}

/// The periodic timer. It rings on a tick, after as many ticks as it was told to let pass.
#[derive(Debug)]
pub struct Timer {
    period: Duration,
    last_ring: Instant,
    alarm: Instant,
}

impl Timer {
    /// A timer that rings first at the module's start.
    pub fn new(period: Duration) -> Self {
        Self { period, last_ring: Instant::ZERO, alarm: Instant::ZERO }
    }

    /// Rings `ticks` after the last ring, however late that one was served, so it cannot drift.
    #[inline]
    pub fn ring_after(&mut self, ticks: Ticks) {
        let nanos = self.period.as_nanos().saturating_mul(ticks.0);
        self.alarm = self.last_ring + Duration::from_nanos(nanos);
    }

    /// When it rings next.
    #[inline]
    pub fn alarm(&self) -> Instant {
        self.alarm
    }

    /// Whether it rings at `now`. It is then silent until it is set again.
    #[inline]
    pub(crate) fn rings(&mut self, now: Instant) -> bool {
        let rings = self.alarm <= now;
        if rings {
            self.last_ring = std::mem::replace(&mut self.alarm, Instant::NEVER);
        }
        rings
    }
}

/// The one-shot timer. It rings at any nanosecond.
#[derive(Debug)]
pub struct HighPrecisionTimer {
    alarm: Instant,
}

impl Default for HighPrecisionTimer {
    fn default() -> Self {
        Self { alarm: Instant::NEVER }
    }
}

impl HighPrecisionTimer {
    /// Rings at `alarm`, in place of any earlier setting.
    #[inline]
    pub fn set(&mut self, alarm: Instant) {
        self.alarm = alarm;
    }

    /// When it rings next.
    #[inline]
    pub fn alarm(&self) -> Instant {
        self.alarm
    }

    /// Whether it rings at `now`. It is then silent until it is set again.
    #[inline]
    pub(crate) fn rings(&mut self, now: Instant) -> bool {
        let rings = self.alarm <= now;
        if rings {
            self.alarm = Instant::NEVER;
        }
        rings
    }
}

/// The kernel's count of timer ticks, from which it knows the nominal time of each window.
#[derive(Debug)]
pub struct SystemClock {
    tick_interval: Duration,
    tick_counter: Ticks,
}

impl SystemClock {
    /// A clock at tick 0.
    pub fn new(tick_interval: Duration) -> Self {
        Self { tick_interval, tick_counter: Ticks(0) }
    }

    /// The whole ticks in `duration`.
    pub fn ticks_in(&self, duration: Duration) -> Ticks {
        Ticks(duration.as_nanos() / self.tick_interval.as_nanos())
    }

    /// Counts the ticks that the timer let pass.
    #[inline]
    pub fn update(&mut self, ticks: Ticks) {
        self.tick_counter.0 += ticks.0;
    }

    /// The time of the last tick that was counted.
    #[inline]
    pub fn time(&self) -> Instant {
        Instant::from_nanos(self.tick_counter.0.saturating_mul(self.tick_interval.as_nanos()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_timer_that_is_served_late_does_not_drift() {
        let mut timer = Timer::new(Duration::from_nanos(10));
        assert!(timer.rings(Instant::ZERO));
        timer.ring_after(Ticks(3));
        assert!(!timer.rings(Instant::from_nanos(29)));
        assert!(timer.rings(Instant::from_nanos(37)));
        timer.ring_after(Ticks(2));
        assert_eq!(timer.alarm(), Instant::from_nanos(50));
    }

    #[test]
    fn the_high_precision_timer_rings_once() {
        let mut timer = HighPrecisionTimer::default();
        timer.set(Instant::from_nanos(7));
        let rings = [6, 7, 8].map(|now| timer.rings(Instant::from_nanos(now)));
        assert_eq!(rings, [false, true, false]);
    }

    #[test]
    fn the_clock_never_runs_backwards() {
        let mut clock = RealTimeClock::default();
        clock.advance_to(Instant::from_nanos(9));
        clock.advance_to(Instant::from_nanos(4));
        assert_eq!(clock.now(), Instant::from_nanos(9));
    }
}
