//! Installs the tools that test and lint the web page of `--report`, and runs its lints.

use std::fs;

use anyhow::Result;

use crate::install;
use crate::shell::{command, copy, root, run};

const FOLDER: &str = "runtime/src/output/report";

/// Installs the browser in which the tests open the page.
pub fn install_browser() -> Result<()> {
    install::program("chromium", "chromium")
}

/// Checks the format, types and lints of the page's script, with the tools of its lock file.
pub fn lint() -> Result<()> {
    install::program("npm", "npm")?;
    let folder = root().join(FOLDER);
    let (wanted, installed) = (folder.join("package-lock.json"), folder.join("node_modules/.lock"));
    if fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
        run(command("npm").args(["ci", "--no-audit", "--no-fund", "--prefix", FOLDER]))?;
        copy(wanted, installed)?;
    }
    run(command("npm").args(["run", "check", "--silent", "--prefix", FOLDER]))
}
