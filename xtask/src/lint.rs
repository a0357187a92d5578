//! `cargo xtask lint` checks the format, the lints and the docs of the code in every language.

use anyhow::Result;

use crate::shell::{self, DENY_WARNINGS, FORMAT, cargo, command, files};
use crate::{client, copies, demo, install, languages, report, rings};

pub fn run() -> Result<()> {
    demo::check()?;
    copies::check()?;
    rings::check()?;
    shell::run(cargo().args(FORMAT))?;
    scripts()?;
    report::lint()?;
    let everything = ["--workspace", "--locked"];
    // The second pass checks the library without the command. It still names the whole workspace,
    // so that wasmtime's features resolve as they did in the first, and it is not checked twice.
    for features in [None, Some("--no-default-features")] {
        let mut clippy = cargo();
        clippy.arg("clippy").args(everything).arg("--all-targets").args(features);
        shell::run(clippy.args(DENY_WARNINGS))?;
    }
    // With `--examples` features resolve as they did for clippy, so wasmtime is not checked twice.
    let docs = ["doc", "--no-deps", "--lib", "--examples"];
    shell::run(cargo().args(docs).args(everything).env("RUSTDOCFLAGS", "-D warnings"))?;
    client::lint()?;
    languages::lint()
}

fn scripts() -> Result<()> {
    install::program("shellcheck", "shellcheck")?;
    shell::run(command("shellcheck").arg(".ci/run").args(files("", "sh")?))
}
