//! `cargo xtask test` installs and builds everything that the tests need, and then runs them.

use anyhow::Result;

use crate::shell::{self, cargo};
use crate::{client, install, languages, report};

/// Tests that need a guest's toolchain or another program have one of these in their names.
const NOT_QUICK: &[&str] = &[
    "command::console::a_terminal_",
    "command::coverage::",
    "command::debugger::",
    "command::profile::",
    "command::report::",
    "languages::",
    "verdicts::",
];

/// Every target but the benchmarks, whose harness takes no `--skip` and only one filter.
const TESTS: &[&str] = &["--lib", "--bins", "--test", "*"];

/// Runs the tests whose names hold one of the filters, or all of them. The filter `client` stands
/// for the tests of the Python client.
pub fn run(filters: &[&str]) -> Result<()> {
    languages::build(&[])?;
    report::install_browser()?;
    // These read what `--coverage` and `--profraw` write, and connect to `--debug`.
    for (program, package) in
        [("genhtml", "lcov"), ("llvm-cov-22", "llvm-22"), ("lldb-22", "lldb-22")]
    {
        install::program(program, package)?;
    }
    // Benchmarks run once each as tests. All of it is in one profile, so wasmtime is built once.
    for targets in [if filters.is_empty() { &["--all-targets"] } else { TESTS }, &["--doc"]] {
        cargo_test(targets, filters)?;
    }
    if filters.is_empty() || filters.contains(&"client") {
        client::test()?;
    }
    Ok(())
}

/// Runs the tests that need nothing but Rust, and installs nothing.
pub fn quick() -> Result<()> {
    let skipped: Vec<&str> = NOT_QUICK.iter().flat_map(|it| ["--skip", it]).collect();
    cargo_test(TESTS, &skipped)
}

fn cargo_test(targets: &[&str], arguments: &[&str]) -> Result<()> {
    let packages = ["--workspace", "--exclude", "wasm653-fuzz"];
    let options = [&["--locked", "--no-fail-fast"], targets, &["--"]].concat();
    shell::run(cargo().arg("test").args(packages).args(options).args(arguments))
}
