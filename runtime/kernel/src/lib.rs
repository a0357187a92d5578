//! The ARINC 653 kernel of wasm653. Every APEX rule lives here, once.
//!
//! This crate is internal to wasm653 and has no stable interface.
//!
//! It knows neither wasmtime nor the wall clock. Its user plays the processor: it runs the process
//! that [`Kernel::running`] names, tells the kernel how time passes, lets it serve its interrupts,
//! and passes on the process's service calls through [`Kernel::call`].

#![forbid(unsafe_code)]

mod channel;
pub mod config;
mod frame;
mod health;
mod invariants;
mod journal;
mod kernel;
pub mod layout;
mod name;
mod outside;
mod partition;
pub mod services;
mod types;

pub use channel::{ChannelFigures, Disturbance};
pub use health::Fault;
pub use journal::{Happening, Order, Record};
pub use kernel::{Grace, Kernel, Overdue, Running};
pub use name::Name;
pub use partition::{Image, PartitionFigures, ProcessFigures, Slot, Stacks, Start};
pub use types::*;
pub use wasm653_internal_hw_model::{Block, Duration, Instant, PAGE_SIZE};
