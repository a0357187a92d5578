//! The tools that see inside a partition: coverage, the profile and the debugger.
//!
//! Each has two halves. The image crate adds a probe to the partition's code, and here an
//! [inspector](crate::cpu::Inspector) reads what the probe has found. Neither takes module time.

mod call_tree;
mod coverage;
mod debugger;
mod llvm_profile;
mod profile;

pub use self::coverage::Coverage;
pub use self::debugger::{Debugger, Listener};
pub use self::llvm_profile::LlvmProfiles;
pub use self::profile::Profiler;
