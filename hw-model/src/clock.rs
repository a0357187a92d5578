//! The real-time clock, and the two kinds of timer.
//!
//! No timer steps tick by tick. Each says when it will next ring, and time jumps there.

use crate::{Duration, Instant};

/// A number of periods of the periodic timer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Ticks(pub u64);

impl Ticks {
    /// The whole periods of length `tick` in `duration`.
    pub fn within(duration: Duration, tick: Duration) -> Self {
        Self(duration.as_nanos() / tick.as_nanos())
    }
}

/// Counts module time, and never runs backwards.
#[derive(Debug, Clone, Default)]
pub(crate) struct RealTimeClock {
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
#[derive(Debug, Clone)]
pub(crate) struct Timer {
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
    pub fn rings(&mut self, now: Instant) -> bool {
        let rings = self.alarm <= now;
        if rings {
            self.last_ring = std::mem::replace(&mut self.alarm, Instant::NEVER);
        }
        rings
    }
}

/// The one-shot timer. It rings at any nanosecond.
#[derive(Debug, Clone)]
pub(crate) struct HighPrecisionTimer {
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
    pub fn rings(&mut self, now: Instant) -> bool {
        let rings = self.alarm <= now;
        if rings {
            self.alarm = Instant::NEVER;
        }
        rings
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
