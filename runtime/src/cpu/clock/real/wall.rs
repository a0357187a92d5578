//! Reads module time off the host's monotonic clock.

use wasm653_internal_kernel::{Duration, Instant};

#[derive(Debug, Clone, Copy)]
pub(super) struct WallClock {
    origin: std::time::Instant,
    /// How many of the host's nanoseconds make one of the module's. It is 1 unless the host is too
    /// slow for the schedule.
    stretch: u64,
}

impl WallClock {
    /// A clock whose time 0 is now.
    pub fn start(stretch: u64) -> Self {
        Self { origin: std::time::Instant::now(), stretch }
    }

    /// The same clock, with its time 0 moved to now.
    pub fn restarted(self) -> Self {
        Self::start(self.stretch)
    }

    #[inline]
    pub fn now(&self) -> Instant {
        Instant::ZERO + self.module_length(self.origin.elapsed())
    }

    /// How much module time passes in so much of the host's.
    #[inline]
    pub fn module_length(&self, length: std::time::Duration) -> Duration {
        let length = Duration::from(length);
        if self.stretch == 1 {
            length
        } else {
            Duration::from_nanos(length.as_nanos() / self.stretch)
        }
    }

    /// How much of the host's time passes in so much module time.
    pub fn host_length(&self, length: Duration) -> std::time::Duration {
        std::time::Duration::from_nanos(length.as_nanos().saturating_mul(self.stretch))
    }

    /// The host's time at a module time that is not far off.
    pub fn host_time(&self, time: Instant) -> std::time::Instant {
        self.origin + self.host_length(time - Instant::ZERO)
    }
}
