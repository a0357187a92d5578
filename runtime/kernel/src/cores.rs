//! What the kernel keeps for each of the module's cores.
//!
//! A partition has *logical* cores, counted from 0, and its processes are bound to those. Each of
//! its windows says which of the module's cores stands for each logical one.

use std::ops::AddAssign;

use crate::config::PartitionIndex;
use crate::frame::Seat;
use crate::{Duration, Slot};

/// The process that has a core.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Running {
    /// Its partition.
    pub partition: PartitionIndex,
    /// Its place there.
    pub slot: Slot,
    /// Tells this start of the process from every other start in the partition.
    pub activation: u64,
}

/// What one of the module's cores has done.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct CoreFigures {
    /// How long it has been in a window.
    pub window_time: Duration,
    /// How much of that a process was running.
    pub busy_time: Duration,
}

impl AddAssign for CoreFigures {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.window_time += other.window_time;
        self.busy_time += other.busy_time;
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Core {
    /// Whose window is in progress on it.
    pub seat: Option<Seat>,
    /// The outcome of its last scheduling decision.
    pub running: Option<Running>,
    /// The figures of its windows that have ended.
    pub figures: CoreFigures,
}
