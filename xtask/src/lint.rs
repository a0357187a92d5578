//! `cargo xtask lint`: the format, lints and docs of all code.

use anyhow::Result;

use crate::shell::{self, cargo, command, files};
use crate::{demo, install, languages, report};

/// The arguments with which cargo checks a workspace's format.
pub const FORMAT: [&str; 3] = ["fmt", "--all", "--check"];
/// The last arguments of `cargo clippy`.
pub const DENY_WARNINGS: [&str; 3] = ["--", "-D", "warnings"];

pub fn run() -> Result<()> {
    demo::check()?;
    shell::run(cargo().args(FORMAT))?;
    scripts()?;
    report::lint()?;
    let everything = ["--workspace", "--locked"];
    shell::run(cargo().arg("clippy").args(everything).arg("--all-targets").args(DENY_WARNINGS))?;
    // With `--examples` features resolve as they did for clippy, so wasmtime is not checked twice.
    let docs = ["doc", "--no-deps", "--lib", "--examples"];
    shell::run(cargo().args(docs).args(everything).env("RUSTDOCFLAGS", "-D warnings"))?;
    languages::lint()
}

fn scripts() -> Result<()> {
    install::program("shellcheck", "shellcheck")?;
    shell::run(command("shellcheck").arg(".ci/run").args(files("", "sh")?))
}
