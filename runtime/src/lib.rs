#![doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "the build with the command finds what is unused")
)]

mod abi;
#[doc(hidden)]
pub mod bench;
mod builder;
mod clock;
#[cfg(feature = "cli")]
mod command;
mod config;
mod cpu;
mod event;
mod fault;
mod host;
#[cfg(feature = "cli")]
mod inspect;
mod loader;
mod module;
#[cfg(feature = "cli")]
mod output;
mod scenario;
mod search;
mod slowdown;
mod stop;
mod storage;
mod summary;
mod udp;

pub use builder::Builder;
pub use clock::{Clock, Timer};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use command::{Debugged, answer_requests, run_command};
pub use config::Config;
pub use event::{Event, EventKind, Frame, Observer, RaceAccess, Share};
pub use fault::{Effect, Fault};
#[doc(hidden)]
pub use host::CommandAllocator;
pub use module::Module;
pub use scenario::{Recorder, Scenario, Verdict};
pub use search::{Exploration, FailedVariant, Margin, Margins, Search};
pub use slowdown::Slowdown;
pub use stop::{Stop, Stopper};
pub use summary::{
    ChannelSummary, CoreSummary, Lateness, PartitionSummary, ProcessSummary, Summary,
};
