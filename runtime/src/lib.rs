#![doc = include_str!("../assets/library.md")]

mod abi;
#[doc(hidden)]
pub mod bench;
mod builder;
mod config;
mod cpu;
mod event;
pub mod host;
mod import;
mod input;
mod links;
mod loader;
mod module;
#[doc(hidden)]
pub mod output;
mod scenario;
mod summary;

pub use builder::{Builder, Clock};
pub use config::Config;
pub use event::{Event, EventKind, Frame, Observer, Share};
#[doc(hidden)]
pub use import::{Imported, import_xml};
#[doc(hidden)]
pub use input::units::parse_duration;
pub use module::{Effect, Fault, Module, Stop, Stopper};
pub use scenario::{Recorder, Scenario, Verdict};
pub use summary::{ChannelSummary, Lateness, PartitionSummary, ProcessSummary, Summary};
