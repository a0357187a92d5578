//! Builds and lints the Python guests, which componentize-py makes into components.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::guest;
use super::language::Language;
use crate::install;
use crate::shell::{command, run, target};

pub const LANGUAGE: Language = Language { name: "python", build, lint };

pub const COMPONENTIZE_PY: &str = "componentize-py==0.25.1";
pub const LINTERS: &[&str] = &["ruff==0.17.8", "mypy==2.5.0"];
const WIT: &str = "apex-wit/wit/apex.wit";
const WORLD: [&str; 5] = ["--quiet", "-d", WIT, "-w", "component-partition"];
const SDK: &str = "guest-sdk/python/apex.py";

fn build(guests: &Path) -> Result<()> {
    let componentize_py = componentize_py()?;
    for source in guest::sources("python", "py")? {
        let stem = guest::stem(&source);
        let image = guests.join(format!("python_{stem}.wasm"));
        let mut componentize = command(&componentize_py);
        componentize.args(WORLD).args(["componentize", &stem, "-o"]).arg(&image);
        for folder in [source.parent(), Path::new(SDK).parent()].into_iter().flatten() {
            componentize.arg("-p").arg(folder);
        }
        guest::build(
            &image,
            COMPONENTIZE_PY,
            &[source, SDK.into(), WIT.into()],
            &mut componentize,
        )?;
    }
    Ok(())
}

fn lint() -> Result<()> {
    let programs = install::pip(LINTERS)?;
    let sources = [guest::sources("python", "py")?, guest::templates("python", "py")?].concat();
    ruff(&[&sources[..], &[SDK.into()]].concat())?;

    // The generator refuses a folder that it has already filled.
    let bindings = target("tools/python-bindings")?;
    fs::remove_dir_all(&bindings)?;
    run(command(componentize_py()?).args(WORLD).arg("bindings").arg(&bindings))?;
    let mut mypy = command(programs.join("mypy"));
    mypy.env("MYPYPATH", bindings).arg("--cache-dir").arg(target("tools/mypy")?);
    run(mypy.args(["--strict", "--follow-imports=silent", SDK]).args(&sources))
}

/// Checks the format and the lints of any Python in the repository.
pub fn ruff(sources: &[PathBuf]) -> Result<()> {
    let own_package = "--config=lint.isort.known-first-party=['wasm653']";
    let lints = ["check", "--select=E,F,W,I,B,UP,ANN,SIM", own_package];
    for arguments in [&["format", "--check"][..], &lints] {
        let mut ruff = command(install::pip(LINTERS)?.join("ruff"));
        run(ruff.args(arguments).args(["--no-cache", "--line-length=100"]).args(sources))?;
    }
    Ok(())
}

fn componentize_py() -> Result<PathBuf> {
    guest::expose("componentize-py", &install::pip(&[COMPONENTIZE_PY])?.join("componentize-py"))
}
