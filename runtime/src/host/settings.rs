//! The settings with which a user makes the real clock more punctual.
//!
//! They act on the calling thread or its process. They are made on the thread that will run the
//! module, after building it.

use anyhow::{Context, Result};

use super::system;

/// Keeps the calling thread on one processor.
pub fn pin_to_cpu(cpu: usize) -> Result<()> {
    system::pin_to_cpu(cpu).with_context(|| {
        format!("cannot pin to CPU {cpu}, which must exist and be open to this process")
    })
}

/// Puts the calling thread under SCHED_FIFO.
pub fn use_fifo() -> Result<()> {
    system::use_fifo()
        .context("SCHED_FIFO is not permitted: it needs CAP_SYS_NICE or an rtprio limit")
}

/// Keeps the process's memory out of swap.
pub fn lock_memory() -> Result<()> {
    system::lock_memory().context(
        "locking memory is not permitted: it needs CAP_IPC_LOCK or an unlimited memlock limit",
    )
}
