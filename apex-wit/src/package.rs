//! The WIT package as text, which is all of this crate that is stable.

/// The text of the WIT package `wasm653:apex`.
pub const WIT: &str = include_str!("../wit/apex.wit");

/// The version of the WIT package, as it stands in import names.
pub const PACKAGE_VERSION: &str = "0.1.0";
