//! What wasm653 asks of the operating system. All that differs between systems is here.
//!
//! `unix.rs` and `windows.rs` give the same items, and so do `linux` and `portable.rs`. One of each
//! pair is used. `cargo xtask hosts` builds them all.

mod allocator;
mod allowance;
mod settings;
mod shared_block;
mod shortage;
#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "portable.rs")]
mod system;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use self::allocator::CommandAllocator;
pub(crate) use self::settings::{lock_memory, pin_to_cpu, use_fifo};
pub(crate) use self::shared_block::SharedBlock;
pub(crate) use self::shortage::{Needs, explain_exhaustion, is_exhausted};
pub(crate) use self::system::{Processors, SignalTimer, sleep_punctually};
#[cfg(unix)]
pub(crate) use self::unix::*;
#[cfg(windows)]
pub(crate) use self::windows::*;
