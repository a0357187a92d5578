//! What the clock of several cores knows of each core's thread, and how such a thread waits.

use std::sync::Arc;
use std::thread::{self, Thread};

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, Instant, Running};

use super::approach::Approach;
use super::lookout::Call;

/// It shares no cache line with another thread's.
#[repr(align(128))]
pub(super) struct CoreThread {
    pub approach: Approach,
    /// Absent between two runs.
    pub handle: Option<Thread>,
    /// The partition whose context it is polling.
    pub polls: Option<PartitionIndex>,
    /// Since when it has waited for its turn.
    pub queued_at: Option<Instant>,
    /// What the wall clock showed when it was last in the loop.
    pub seen: Instant,
    /// Its core's process and next alarm, as they were when it last had the machine.
    pub knows: (Option<Running>, Instant),
    /// When another thread called it, until it answers. `call` says the same, to a thread that is
    /// without the machine.
    pub called_at: Option<Instant>,
    pub call: Arc<Call>,
    /// Its long waits for the machine since it was last in the loop.
    pub kept_waiting: Duration,
    /// When it was to wake, if it has gone to sleep.
    pub sleeps_until: Option<Instant>,
    /// The start of its window, until it has dispatched something there.
    pub window_start: Option<Instant>,
}

impl CoreThread {
    pub fn new(approach: Approach) -> Self {
        Self {
            approach,
            handle: None,
            polls: None,
            queued_at: None,
            seen: Instant::ZERO,
            knows: (None, Instant::ZERO),
            called_at: None,
            call: Arc::default(),
            kept_waiting: Duration::ZERO,
            sleeps_until: None,
            window_start: None,
        }
    }

    /// Whether it was in the loop just before this alarm, and has watched the clock since.
    #[inline]
    pub fn is_ready_for(&self, alarm: Instant) -> bool {
        self.approach.rehearsed_for == alarm
    }

    /// Makes it return to the loop as soon as it can.
    pub fn call(&mut self, now: Instant) {
        let Some(handle) = &self.handle else { return };
        self.called_at.get_or_insert(now);
        self.call.set(true);
        if self.polls.is_some() {
            self.approach.interrupt_now();
        } else if self.sleeps_until.is_some() {
            handle.unpark();
        }
    }
}

/// Time that a thread lets pass without the machine. It ends early if the thread is called.
pub(crate) struct Wait {
    pub(super) until: std::time::Instant,
    pub(super) manner: Manner,
    pub(super) call: Arc<Call>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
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
        while !self.call.is_made() && !left().is_zero() {
            std::hint::spin_loop();
        }
        if self.manner == Manner::GiveWay && !self.call.is_made() {
            thread::yield_now();
        }
    }
}
