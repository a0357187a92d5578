//! What a benchmark is: a name, and a way to time so many batches of it.

use std::time::Duration;

use anyhow::Result;

/// Does so many batches of a workload, and gives the time that they took.
pub type Runner = Box<dyn FnMut(u64) -> Result<Duration>>;

/// Something to time.
pub struct Workload {
    /// What it is called in the results.
    pub name: &'static str,
    /// How many operations a batch has.
    pub operations: u64,
    /// Sets it up, and warms it.
    pub prepare: fn() -> Result<Runner>,
}
