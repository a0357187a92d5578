//! What the process on a core is doing, between the loop's poll and its return to the loop.
//!
//! A host function cannot suspend a process. It can only mark it as [`Yielding`], and the process
//! then runs on to its next check for preemption. A request that cannot be finished now is made
//! again when the process is next polled.
//!
//! ```text
//!              poll                     a request is done, and the time is not up
//!   the loop ───────► Retrying ─────────────────────────────────────┐
//!     ▲   │              │ it is not done, or the time is up        ▼
//!     │   │ poll         ▼                                     Computing ◄──► Polling
//!     │   └──────────────────────────────────────────────────────►  │
//!     └──── a check ── Yielding ◄── the same, or another must run ──┘
//! ```
//!
//! On the virtual clock a process also returns to the loop straight from [`Computing`], when its
//! fuel runs out, and on either clock a component does so from [`Polling`].
//!
//! [`Computing`]: Activity::Computing
//! [`Polling`]: Activity::Polling
//! [`Yielding`]: Activity::Yielding

use wasm653_internal_image::gate::Status;
use wasm653_internal_kernel::Instant;

/// What a suspended process does first when it is polled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Resumption {
    /// It goes on with its own code.
    #[default]
    Continue,
    /// It makes its last request again.
    Retry,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Activity {
    /// It runs its own code, and that takes module time.
    Computing,
    /// It is on its way to make a request again. That takes no module time, so that stopping a run
    /// and going on changes nothing.
    Retrying,
    /// It is a component that has asked whether some WASI pollables are ready, and the earliest
    /// will be at this time. If it returns to the loop now, it means to sleep until then.
    Polling(Instant),
    /// It must return to the loop at its next check.
    Yielding(Resumption),
}

impl Activity {
    /// The loop polls a process.
    #[inline]
    pub fn resumed(resumption: Resumption) -> Self {
        match resumption {
            Resumption::Continue => Self::Computing,
            Resumption::Retry => Self::Retrying,
        }
    }

    /// What the process would do first, if it were suspended now.
    #[inline]
    pub fn resumption(self) -> Resumption {
        match self {
            Self::Computing | Self::Polling(_) => Resumption::Continue,
            Self::Retrying => Resumption::Retry,
            Self::Yielding(resumption) => resumption,
        }
    }

    #[inline]
    pub fn is_yielding(self) -> bool {
        matches!(self, Self::Yielding(_))
    }

    /// The process has to give up the core.
    #[inline]
    pub fn give_way(&mut self) {
        *self = Self::Yielding(self.resumption());
    }

    /// A host function returns to the process, with its request done or not.
    #[inline]
    pub fn answer(&mut self, is_done: bool) -> Status {
        let status;
        (*self, status) = match (is_done, self.is_yielding()) {
            (true, false) => (Self::Computing, Status::Done),
            (true, true) => (Self::Yielding(Resumption::Continue), Status::Yield),
            (false, _) => (Self::Yielding(Resumption::Retry), Status::Again),
        };
        status
    }

    /// The process has found that a pollable is not ready before `time`.
    pub fn poll(&mut self, time: Instant) {
        match self {
            Self::Computing => *self = Self::Polling(time),
            Self::Polling(earliest) => *earliest = time.min(*earliest),
            Self::Retrying | Self::Yielding(_) => {}
        }
    }

    /// The process has run code of its own. If it was polling, it only wanted to know.
    #[inline]
    pub fn compute(&mut self) {
        if let Self::Polling(_) = self {
            *self = Self::Computing;
        }
    }
}
