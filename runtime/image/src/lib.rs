//! Reads a partition's image and rewrites it, so that its processes can run side by side and can
//! always be interrupted. WebAssembly goes in, and WebAssembly comes out.
//!
//! This crate is internal to wasm653 and has no stable interface. It knows no wasmtime: the
//! runtime's loader compiles what it gives.
//!
//! An image is an ordinary program, built by a compiler that believes in one thread. ARINC 653
//! wants several processes in the partition's one memory, each of which can lose the processor at
//! any time. An image gets there in three steps:
//!
//! 1. [`Survey`] lists what a valid module contains.
//! 2. [`Conventions`] works out from the survey how the module was built: where it begins, how it
//!    keeps its stack, and which of its library functions need a lock.
//! 3. [`rewrite`] writes the new module, and a [`SourceMap`] that leads back to the old one. On
//!    the way, [probes](probe) add the code that watches the program.
//!
//! The rewritten module talks to the host in two ways, and both sides take their layout from
//! here. It calls one host function, the [`gate`], and it shares one small extra memory with the
//! host, the [`control`] memory.

#![forbid(unsafe_code)]

mod access;
pub mod access_log;
pub mod c_state;
mod collected;
pub mod control;
mod conventions;
mod entry_points;
mod error;
mod file;
pub mod gate;
mod inlined;
pub mod inspect;
mod layout;
mod library;
mod limits;
mod names;
pub mod probe;
pub mod rewrite;
mod risks;
mod source_map;
mod survey;
mod thread_locals;
mod values;
mod variables;

pub use collected::Collected;
pub use conventions::{Conventions, Stack, StackKind};
pub use entry_points::{EntryForm, EntryPoints};
pub use error::ImageError;
pub use file::Binary;
pub use layout::{Layout, Protection};
pub use limits::{FEATURES, MAX_TABLE_ELEMENTS};
pub use risks::Risk;
pub use source_map::{CodePlace, Objection, SourceMap, SourcePlace};
pub use survey::Survey;
pub use thread_locals::ThreadLocals;
pub use variables::{VariablePart, Variables};
