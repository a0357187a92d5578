//! How a run comes to return, and the handle with which another thread makes it do so.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Why a run returned.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It reached the time or the frame that was asked for.
    Reached,
    /// The health monitor has shut the module down.
    ShutDown,
    /// A [`Stopper`] asked for it.
    Interrupted,
}

/// Ends a run from another thread or from a signal handler.
#[derive(Debug, Clone)]
pub struct Stopper(Arc<AtomicBool>);

impl Stopper {
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    /// Makes the run in progress, or else the next one, return [`Stop::Interrupted`].
    pub fn stop(&self) {
        self.0.store(true, Relaxed);
    }

    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }

    #[inline]
    pub(crate) fn take(&self) -> bool {
        self.is_set() && self.0.swap(false, Relaxed)
    }
}
