//! `cargo xtask test` installs and builds everything that the tests need, and then runs them.

use anyhow::Result;

use crate::shell::{self, cargo};
use crate::{languages, report};

/// Runs the tests whose names hold one of the filters, or all of them.
pub fn run(filters: &[&str]) -> Result<()> {
    languages::build(&[])?;
    report::install_browser()?;
    // Benchmarks run once each as tests. All of it is in one profile, so wasmtime is built once.
    for targets in ["--all-targets", "--doc"] {
        let packages = ["--workspace", "--exclude", "wasm653-fuzz"];
        let options = ["--locked", "--no-fail-fast", targets, "--"];
        shell::run(cargo().arg("test").args(packages).args(options).args(filters))?;
    }
    Ok(())
}
