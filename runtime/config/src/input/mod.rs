//! Reads what users write: text in any common encoding, TOML values, and quantities with units.
//!
//! Configurations, scenarios and XML files all go through here, so every mistake in any of them is
//! reported alike, with its place and its fix.

mod decode;
mod mistake;
mod source;
mod table;
pub mod units;

pub use decode::{Format, TOML};
pub(crate) use decode::{UNDECODED, read_at_most, too_large};
pub(crate) use mistake::closest;
pub use mistake::{Mistake, is_unprintable, list};
pub use source::{Place, Source};
pub use table::{Document, Table, Value, quoted};
