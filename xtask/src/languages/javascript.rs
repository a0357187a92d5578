//! Installs componentize-js, and lints the JavaScript of the SDKs.
//!
//! No guest is built here. Each image holds a whole JavaScript engine and is slow to build and to
//! compile, so the tests make the two that they use in projects from `wasm653 new`.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::assemblyscript::{ASSEMBLYSCRIPT, PRETTIER, TRANSFORM};
use super::guest;
use super::language::Language;
use crate::install;
use crate::shell::{self, command, run, target};

pub const LANGUAGE: Language = Language { name: "javascript", build, lint };

pub const COMPONENTIZE_JS: &str = "@bytecodealliance/componentize-js@0.23.0";
/// With the newest jco, which it would choose itself, componentize-js cannot read files.
pub const JCO: &str = "@bytecodealliance/jco@1.15.4";
const LINTERS: &[&str] = &[PRETTIER, "typescript@5.9.3", "eslint@10.17.0", "@eslint/js@10.0.1"];
const LINT_RULES: &str = "runtime/src/output/report/eslint.config.js";
const WIT: &str = "apex-wit/wit/apex.wit";
const SDK: &str = "guest-sdk/javascript/apex.js";

/// This also fills npm's cache, from which the test's project installs the same packages.
fn build(_: &Path) -> Result<()> {
    install::npm(&[COMPONENTIZE_JS, JCO]).map(drop)
}

fn lint() -> Result<()> {
    let programs = install::npm(&[LINTERS, &[COMPONENTIZE_JS, JCO, ASSEMBLYSCRIPT]].concat())?;
    let mut sources = guest::templates("javascript", "js")?;
    sources.extend(guest::sources("javascript", "js")?);
    sources.extend([SDK.into(), TRANSFORM.into()]);
    let format = ["--check", "--print-width", "100"];
    run(command(programs.join("prettier")).args(format).args(&sources))?;

    // The files find each other, and the packages that they import, only in a folder like this.
    let project = target("tools/node/javascript")?;
    let mut names = Vec::new();
    for source in &sources {
        names.push(source.file_name().context("a source has a name")?);
        shell::copy(source, project.join(names[names.len() - 1]))?;
    }
    shell::copy(LINT_RULES, project.join("eslint.config.js"))?;
    fs::write(project.join("package.json"), r#"{ "type": "module" }"#)?;
    let types = ["guest-types", WIT, "--quiet", "--world-name", "component-partition", "--out-dir"];
    run(command(programs.join("jco")).args(types).arg(&project))?;

    let mut tsc = command(programs.join("tsc"));
    tsc.args(["--allowJs", "--checkJs", "--noEmit", "--strict", "--skipLibCheck"]);
    tsc.args(["--target", "es2022", "--module", "preserve", "component-partition.d.ts"]);
    run(tsc.args(&names).current_dir(&project))?;
    run(command(programs.join("eslint")).arg("--max-warnings=0").args(&names).current_dir(&project))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_sdk_imports_every_interface_of_the_wit() {
        let sdk = std::fs::read_to_string(crate::shell::root().join(super::SDK)).unwrap();
        let interfaces = wasm653_apex_wit::interfaces().iter();
        for interface in interfaces.filter(|it| it.is_apex() && !it.functions.is_empty()) {
            assert!(
                sdk.contains(&interface.import_name()),
                "{} lacks {}",
                super::SDK,
                interface.name
            );
        }
    }
}
