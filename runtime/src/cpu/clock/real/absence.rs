//! Finds time that the host takes in the middle of a window, where no alarm is late for it.
//!
//! While the thread does not sleep, its processor time should grow as fast as the wall clock. What
//! is missing from it, the host has given to someone else.

use wasm653_internal_kernel::{Duration, Instant};

use super::wall::WallClock;
use crate::host;

#[derive(Default)]
pub(super) struct Absence {
    /// The module time and the thread's processor time when they were last compared.
    compared: Option<(Instant, std::time::Duration)>,
    /// What the comparisons have shown to be missing, and nobody has taken yet.
    missing: Duration,
}

impl Absence {
    /// Compares the two times. Less than `least` is not counted, so it may skip the system call.
    pub fn compare(&mut self, wall: &WallClock, now: Instant, least: Duration) {
        let earlier = self.compared;
        if earlier.is_some_and(|(then, _)| now - then < least) {
            return;
        }
        self.start_afresh(now);
        if let (Some((then, before)), Some((_, used))) = (earlier, self.compared) {
            let missing = (now - then) - wall.module_length(used.saturating_sub(before));
            if missing >= least {
                self.missing += missing;
            }
        }
    }

    /// The time up to now is accounted for, as it is after a sleep.
    pub fn start_afresh(&mut self, now: Instant) {
        self.compared = host::thread_time().map(|used| (now, used));
    }

    #[inline]
    pub fn was_found(&self) -> bool {
        self.missing > Duration::ZERO
    }

    pub fn take(&mut self) -> Duration {
        std::mem::take(&mut self.missing)
    }
}
