//! The faults that a test can inject into a running module.

use std::time::Duration;

/// Something that a test makes go wrong.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// An error for the health monitor. Any but a missed deadline or an application error leaves
    /// the process FAULTED.
    Error {
        /// Where it is raised.
        partition: String,
        /// The process to blame, if any.
        process: Option<String>,
        /// The error code, such as `memory_violation`.
        error: String,
    },
    /// The HARDWARE_FAULT interrupt.
    HardwareFault,
    /// The POWER_FAIL interrupt.
    PowerFail,
    /// A slower processor for one partition, on the virtual clock.
    Slow {
        /// Whose.
        partition: String,
        /// How many times as long its work takes. 1 restores the configured speed.
        factor: f64,
    },
    /// Trouble for the messages that a channel takes from now on.
    Channel {
        /// The channel's name, or one of its ports as `partition.port`.
        channel: String,
        /// What happens to them, in place of any earlier effect.
        effect: Effect,
    },
}

/// What happens to a channel's messages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// Nothing.
    None,
    /// They are lost.
    Drop,
    /// They arrive this much later, and still in order.
    Delay(Duration),
    /// One byte is changed, in those that are long enough to have it.
    Corrupt {
        /// Which byte.
        offset: usize,
        /// The bits that are flipped.
        mask: u8,
    },
}
