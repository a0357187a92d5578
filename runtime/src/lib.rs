#![doc = include_str!("../assets/library.md")]

mod abi;
#[doc(hidden)]
pub mod bench;
mod builder;
mod command;
mod config;
mod cpu;
mod event;
mod host;
mod links;
mod loader;
mod module;
mod output;
mod scenario;
mod summary;

pub use builder::{Builder, Clock};
#[doc(hidden)]
pub use command::run_command;
pub use config::Config;
pub use event::{Event, EventKind, Frame, Observer, Share};
pub use module::{Effect, Fault, Module, Stop, Stopper};
pub use scenario::{Recorder, Scenario, Verdict};
pub use summary::{ChannelSummary, Lateness, PartitionSummary, ProcessSummary, Summary};
