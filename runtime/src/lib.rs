//! An ARINC 653 partition runtime in which every partition is a WebAssembly module.

mod config;
mod event;
mod import;
mod input;
#[doc(hidden)]
pub mod output;
mod summary;

pub use config::Config;
pub use event::{Event, EventKind, Frame, Observer, Share};
#[doc(hidden)]
pub use import::{Imported, import_xml};
#[doc(hidden)]
pub use input::units::parse_duration;
pub use summary::{ChannelSummary, Lateness, PartitionSummary, ProcessSummary, Summary};
