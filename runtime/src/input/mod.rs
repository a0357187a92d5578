//! Reading what users write: text in any common encoding, TOML values, and quantities with units.
//! Every mistake is reported with its place and its fix.

mod mistake;
mod source;
mod table;
pub(crate) mod units;

pub(crate) use mistake::{Mistake, closest, list};
pub(crate) use source::{Place, Source, read_at_most};
pub(crate) use table::{Document, Table, Value, quoted};
