//! The views of a run that the `wasm653` command offers: the console, the event log, the trace and
//! the report.
//!
//! Each view is an [`Observer`](crate::Observer), and knows a run only by its events and its
//! summary. [`Outputs`] joins them into one observer. On the real clock [`Background`] moves that
//! to another thread, so that writing delays no window.
//!
//! Names and text in events come from guests, who are not trusted. No view passes them on as they
//! are: `text` makes them harmless to a terminal, and `json` to a web page.

mod background;
mod backtrace;
mod console;
mod errors;
mod event_log;
mod files;
mod group;
mod json;
mod kept;
mod race;
mod report;
mod tables;
mod terminal;
mod text;
mod trace;
mod wire;

pub use background::Background;
pub use console::Console;
pub use event_log::{EventLog, summary_record};
pub use files::{Files, Sink};
pub use group::Outputs;
pub use json::append_json;
pub use kept::KeptEvents;
pub use report::Report;
pub use tables::{closing_summary, columns, margin_table};
pub use terminal::{StandardStream, Terminal};
pub use text::{count, exact, file_name, hex, nanos, plain, plain_lines};
pub use trace::Trace;
