//! ARINC 653 partitions in Rust for wasm653. Build them for `wasm32-wasip1`.
//!
//! The API is that of [`a653rs`], whose traits [`Wasm653`] implements. This crate adds what a653rs
//! lacks: closures as processes ([`run`], [`ProcessBuilder`], [`create_error_handler`]), the
//! [sampling port extensions](SamplingPortExt), [logbooks](logbook), the
//! [file system](file_system), [memory blocks](memory_block), a [`log`] backend ([`init_log`]) and
//! an allocator with a lock ([`Locked`]).
//!
//! ```no_run,standalone_crate
//! use wasm653_sdk::prelude::*;
//!
//! wasm653_sdk::run(|context| {
//!     ProcessBuilder::periodic("blink", Duration::from_millis(20)).spawn(context, || {
//!         loop {
//!             println!("on");
//!             Wasm653::periodic_wait().unwrap();
//!         }
//!     })?;
//!     Ok(())
//! })
//! ```
//!
//! The processes of a partition share its memory and preempt one another, while `std` believes that
//! there is one thread. Allocation, printing and atomics are safe. `std::sync::Mutex` panics where
//! it would wait, and a `thread_local!` is common to all processes: use APEX objects instead.

pub mod file_system;
mod freshness;
mod heap;
mod hypervisor;
pub mod logbook;
pub mod memory_block;
mod process;
mod report;
mod sampling;

#[allow(unsafe_code, reason = "generated calls of the imports")]
mod bindings {
    wit_bindgen::generate!({ path: "wit", world: "core-partition" });
}

pub use freshness::{Age, Updated};
pub use heap::Locked;
pub use hypervisor::Wasm653;
pub use process::{ProcessBuilder, create_error_handler, run};
pub use report::init_log;
pub use sampling::{SamplingPortCurrentStatus, SamplingPortExt};
pub use {a653rs, log};

/// What most partitions use, a653rs's prelude included.
pub mod prelude {
    pub use std::time::Duration;

    pub use a653rs::prelude::*;

    pub use crate::{ProcessBuilder, SamplingPortExt, Wasm653, name};
}

use a653rs::prelude::Name;

/// The name of a process, port or other object.
///
/// # Panics
///
/// If it is longer than 32 bytes.
#[track_caller]
pub fn name(text: &str) -> Name {
    match text.parse() {
        Ok(name) => name,
        Err(length) => panic!("the name `{text}` has {length} bytes, and at most 32 fit"),
    }
}
