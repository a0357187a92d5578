//! The ARINC 653 kernel of wasm653. Every APEX rule lives here, once.
//!
//! This crate is internal to wasm653 and has no stable interface.
//!
//! The kernel is a state machine that knows neither wasmtime nor the wall clock. Its user plays the
//! processor: it runs the process that [`Kernel::running`] names, tells the kernel how time passes,
//! lets it serve its interrupts, and passes on the process's service calls through
//! [`Kernel::call`]. With several cores it first says which one it speaks for, with
//! [`Kernel::select`]. Each of those steps is atomic, and takes no module time.
//!
//! Imports run one way, down this table.
//!
//! | Part | Holds |
//! |---|---|
//! | [`services`] | The APEX services: their checks, and what they ask of the rest |
//! | `interrupts`, `health`, `flow`, `outside` | What the kernel does beside services |
//! | `forecast`, `figures`, `overview`, `invariants`, `fingerprint` | What can be asked about its state |
//! | `kernel`, `cores`, `frame` | The module's state: its cores, and the windows on them |
//! | `partition`, `channel` | The state of a partition with its processes, and of a channel |
//! | [`storage`] | What outlives a restart: files and logbooks |
//! | `journal`, `commit` | What the kernel has to tell its user |
//! | [`config`], [`layout`] | What it is told about a module, and the rules that place windows |
//! | `types`, `name`, `slot`, `messages`, `chunks` | The values that all of the above deal in |

#![forbid(unsafe_code)]

mod channel;
mod chunks;
mod commit;
pub mod config;
mod cores;
mod figures;
mod fingerprint;
mod flow;
mod forecast;
mod frame;
mod health;
mod interrupts;
mod invariants;
mod journal;
mod kernel;
pub mod layout;
mod messages;
mod name;
mod outside;
mod overview;
mod partition;
pub mod services;
mod slot;
mod standing;
pub mod storage;
mod types;

pub use channel::{ChannelFigures, Disturbance};
pub use cores::{CoreFigures, Running};
pub use health::{Grace, Overdue};
pub use journal::{Happening, Order, Record};
pub use kernel::Kernel;
pub use name::Name;
pub use overview::{ObjectOverview, Overview, ProcessOverview};
pub use partition::{Image, PartitionFigures, ProcessFigures, RaisedError, Stacks, Start};
pub use slot::Slot;
pub use standing::Standing;
pub use types::*;
pub use wasm653_internal_hw_model::{Block, CoreIndex, Duration, Instant, MAX_CORES, PAGE_SIZE};
