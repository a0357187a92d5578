//! The partition kernel: one partition's mode, processes, objects and memory.
//!
//! Nothing here knows of other partitions, of channels or of the schedule. The rest of the kernel
//! may read a [`Partition`], but changes its processes only through a [`Scheduler`], which keeps the
//! queues and time counters in step with them.
//!
//! | Files | Hold |
//! |---|---|
//! | `modes.rs`, `ownership.rs`, `addresses.rs`, `scheduler.rs` | The changes, as methods of the scheduler |
//! | `accounts.rs` | Where the time of the partition and its processes went |
//! | `state.rs` | All that follows, in one value |
//! | `process.rs`, `objects.rs`, `errors.rs`, `memory.rs` | What a partition has |
//! | `queues.rs`, `counters.rs`, `history.rs`, `ledger.rs` | The containers that it keeps them in |

mod accounts;
mod addresses;
mod counters;
mod errors;
mod history;
mod ledger;
mod memory;
mod modes;
mod objects;
mod ownership;
mod process;
mod queues;
mod scheduler;
mod state;

pub(crate) use errors::PendingError;
pub use errors::RaisedError;
pub use ledger::{PartitionFigures, ProcessFigures};
pub(crate) use memory::Need;
pub use memory::{Image, Stacks, Start};
pub(crate) use objects::*;
pub use process::ProcessAttributes;
pub(crate) use process::{Life, Lock, Process, Timing, Wait};
pub(crate) use queues::{Place, Waiters};
pub(crate) use scheduler::Scheduler;
pub(crate) use state::Partition;
