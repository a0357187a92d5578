//! The ARINC 653 kernel of wasm653. Every APEX rule lives here, once.
//!
//! This crate is internal to wasm653 and has no stable interface.

#![forbid(unsafe_code)]

pub mod config;
pub mod layout;
mod name;
mod types;

pub use name::Name;
pub use types::*;
pub use wasm653_internal_hw_model::{Block, Duration, Instant, PAGE_SIZE};
