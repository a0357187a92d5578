//! What the real clock asks of the operating system. All that differs between systems is here.
//!
//! The three settings act on the calling thread or its process. They are made on the thread that
//! will run the module, after building it.

#[cfg(target_os = "linux")]
mod linux;
mod portable;

use std::io;
use std::time::Instant;

use anyhow::{Context, Result};
use wasmtime::Engine;

#[cfg(target_os = "linux")]
use self::linux as system;
#[cfg(not(target_os = "linux"))]
use self::portable as system;
pub(crate) use self::system::thread_time;

/// Once it has rung, a timer rings again at this interval until it is set anew. So a ring that is
/// missed costs no more than this.
const REPEAT: std::time::Duration = std::time::Duration::from_micros(50);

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

/// Bumps an engine's epoch at a set time.
pub(crate) enum EpochTimer {
    #[cfg(target_os = "linux")]
    Signal(linux::SignalTimer),
    Thread(portable::ThreadTimer),
}

impl EpochTimer {
    /// A timer for the calling thread.
    pub fn new(engine: &Engine) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Ok(timer) = linux::SignalTimer::new(engine) {
            return Ok(Self::Signal(timer));
        }
        let engine = engine.clone();
        portable::ThreadTimer::new(move || engine.increment_epoch()).map(Self::Thread)
    }

    /// Rings at `time`, or not at all.
    pub fn set(&self, time: Option<Instant>) {
        match self {
            #[cfg(target_os = "linux")]
            Self::Signal(timer) => timer.set(time),
            Self::Thread(timer) => timer.set(time),
        }
    }
}
