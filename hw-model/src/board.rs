//! The clock and the timers, wired to the interrupt controller.

use crate::{
    Duration, HighPrecisionTimer, Instant, Interrupt, InterruptController, RealTimeClock, Timer,
};

/// The devices that tell the kernel that time has passed.
#[derive(Debug)]
pub struct Board {
    clock: RealTimeClock,
    /// Ends windows.
    pub timer: Timer,
    /// Ends waits and deadlines.
    pub high_precision_timer: HighPrecisionTimer,
    /// Where the timers and the outside world raise their interrupts.
    pub interrupts: InterruptController,
}

impl Board {
    /// A board at the module's start, whose timer has the period `tick`.
    pub fn new(tick: Duration) -> Self {
        Self {
            clock: RealTimeClock::default(),
            timer: Timer::new(tick),
            high_precision_timer: HighPrecisionTimer::default(),
            interrupts: InterruptController::default(),
        }
    }

    /// The present time.
    #[inline]
    pub fn now(&self) -> Instant {
        self.clock.now()
    }

    /// When either timer rings next.
    #[inline]
    pub fn next_alarm(&self) -> Instant {
        self.timer.alarm().min(self.high_precision_timer.alarm())
    }

    /// Lets time pass up to `time`, but not past the timer's alarm: no window may be overrun.
    #[inline]
    pub fn advance_to(&mut self, time: Instant) {
        self.clock.advance_to(time.min(self.timer.alarm()));
    }

    /// Lets each timer whose alarm has come raise its line.
    #[inline]
    pub fn sample_timers(&mut self) {
        if self.timer.rings(self.now()) {
            self.interrupts.request(Interrupt::Timer);
        }
        if self.high_precision_timer.rings(self.now()) {
            self.interrupts.request(Interrupt::HighPrecisionTimer);
        }
    }
}
