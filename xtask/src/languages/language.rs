//! Says what a guest language must offer to be built and linted with the others.

use std::path::Path;

use anyhow::Result;

/// What the developer commands need of a guest language. Each step installs the tools it uses.
pub struct Language {
    /// What `cargo xtask guests` calls it.
    pub name: &'static str,
    /// Builds each of its guests from source, as `NAME.wasm` in the given folder.
    pub build: fn(&Path) -> Result<()>,
    /// Checks the format and lints of its sources.
    pub lint: fn() -> Result<()>,
}
