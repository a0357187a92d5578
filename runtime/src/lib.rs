//! An ARINC 653 partition runtime in which every partition is a WebAssembly module.

mod config;
mod event;
#[doc(hidden)]
pub mod output;
mod summary;

pub use config::Config;
pub use event::{Event, EventKind, Frame, Observer, Share};
pub use summary::{ChannelSummary, Lateness, PartitionSummary, ProcessSummary, Summary};
