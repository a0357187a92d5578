//! Adds code that watches a program and takes no module time.
//!
//! On the virtual clock, module time is wasmtime's fuel. The engine gives every instruction away
//! but `nop`, `br` and `br_if`, and the last step of the rewrite, the *pass*, writes a `nop` for
//! each other instruction that should cost one fuel. What a [`Probe`] adds during that pass gets
//! none, so a run with probes keeps the times of a run without them.
//!
//! | File | Holds |
//! |---|---|
//! | `pass.rs` | The pass, and what a probe must implement |
//! | `site.rs` | What a probe can see and write at one place |
//! | `atomics.rs` | Which plain accesses were atomic in the source |
//! | The others | A probe each |

mod accesses;
mod atomics;
mod chances;
mod guards;
mod pass;
mod read_only;
mod site;

pub use accesses::Accesses;
pub(crate) use atomics::ends_straight_code;
pub use atomics::{Atomics, is_library};
pub use chances::Chances;
pub use guards::Guards;
pub use pass::Probe;
pub(crate) use pass::{Pass, costs_fuel};
pub use read_only::ReadOnly;
pub(crate) use site::ProcessGlobals;
pub use site::{Site, Subject};

pub use crate::access::{Access, Effect};
pub use crate::values::{Kind, Value};
