//! Stands in for the `a653rs-linux` crate, so that a partition which was written for that
//! hypervisor builds for wasm653 with no change to its code. Only its `Cargo.toml` changes:
//!
//! ```toml
//! a653rs-linux = { package = "wasm653-a653rs-linux", path = "wasm653/guest-sdk/rust/a653rs-linux" }
//! ```
//!
//! Every service is that of [`wasm653_sdk::Wasm653`]. Only the creation of a process differs,
//! because programs for a653rs-linux rely on its own way of scheduling them.

pub mod partition;
