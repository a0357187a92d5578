//! The settings with which a user makes the real clock more punctual.
//!
//! They act on the calling thread or its process. They are made on the thread that will run the
//! module, after building it.

use std::io;

use anyhow::{Context, Result, bail};

use super::system;

/// Keeps the calling thread on one processor.
pub fn pin_to_cpu(cpu: usize) -> Result<()> {
    let failure = format!("cannot pin to CPU {cpu}, which must exist and be open to this process");
    explain(system::pin_to_cpu(cpu), &failure)
}

/// Puts the calling thread under SCHED_FIFO.
pub fn use_fifo() -> Result<()> {
    let failure = "SCHED_FIFO is not permitted: it needs CAP_SYS_NICE or an rtprio limit";
    explain(system::use_fifo(), failure)
}

/// Keeps the process's memory out of swap.
pub fn lock_memory() -> Result<()> {
    let failure =
        "locking memory is not permitted: it needs CAP_IPC_LOCK or an unlimited memlock limit";
    explain(system::lock_memory(), failure)
}

fn explain(outcome: io::Result<()>, failure: &str) -> Result<()> {
    if outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Unsupported) {
        bail!("this system has no such setting");
    }
    outcome.with_context(|| failure.to_owned())
}
