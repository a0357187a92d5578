#![doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "the build with the command finds what is unused")
)]

mod abi;
#[doc(hidden)]
pub mod bench;
mod builder;
#[cfg(feature = "cli")]
mod command;
mod config;
mod cpu;
mod event;
mod host;
mod links;
mod loader;
mod module;
#[cfg(feature = "cli")]
mod output;
mod scenario;
mod summary;

pub use builder::{Builder, Clock};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use command::run_command;
pub use config::Config;
pub use event::{Event, EventKind, Frame, Observer, Share};
pub use module::{Effect, Fault, Module, Stop, Stopper};
pub use scenario::{Recorder, Scenario, Verdict};
pub use summary::{ChannelSummary, Lateness, PartitionSummary, ProcessSummary, Summary};
