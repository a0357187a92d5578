//! Writes the module that wasm653 runs in an image's place.
//!
//! A wasmtime store runs one call at a time, so each process has a store and an instance of its
//! own. The rewrite makes those instances act as the threads of one program, and makes sure that
//! each of them can be interrupted within a few thousand instructions. It never changes what the
//! image computes.
//!
//! | File | Writes |
//! |---|---|
//! | `module.rs`, `component.rs` | The whole module or component |
//! | `body.rs` | The image's own functions |
//! | `checks.rs`, `returns.rs`, `updates.rs`, `idle.rs` | Their checks for preemption, and their idle loops |
//! | `shim.rs` | A function for each import that goes through the [gate](crate::gate) |
//! | `lock.rs` | The code that takes and frees a library's lock |
//! | `helper_code.rs`, `entry.rs` | The other added functions, which `helper.rs` lists |
//!
//! `rewriter.rs` keeps the indices for all of them, and `added.rs` has what the added functions
//! share.

mod added;
mod body;
mod checks;
mod component;
mod entry;
mod helper;
mod helper_code;
mod idle;
mod lock;
mod module;
mod options;
mod returns;
mod rewriter;
mod shim;
mod updates;

pub use component::component;
pub(crate) use idle::LONGEST_STRETCH;
pub use module::partition;
pub use options::Options;
