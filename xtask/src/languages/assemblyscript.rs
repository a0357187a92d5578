//! Builds and lints the AssemblyScript guests, with that language's default runtime.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::guest;
use super::language::Language;
use crate::install;
use crate::shell::{command, run};

pub const LANGUAGE: Language = Language { name: "assemblyscript", build, lint };

pub const ASSEMBLYSCRIPT: &str = "assemblyscript@0.28.20";
const PRETTIER: &str = "prettier@3.10.3";
const BINDINGS: &str = "guest-sdk/assemblyscript/apex.ts";
/// The options of a project from `wasm653 new`.
const CONFIG: [&str; 2] = ["--config", "runtime/assets/new/assemblyscript/asconfig.json"];
/// A test exports all of the bindings, and types cannot be exported from an image.
const EXPORTED_TYPES: [&str; 2] = ["--disableWarning", "235"];

fn build(guests: &Path) -> Result<()> {
    let asc = asc()?;
    for source in guest::sources("assemblyscript", "ts")? {
        let image = guests.join(format!("assemblyscript_{}.wasm", guest::stem(&source)));
        let mut asc = command(&asc);
        asc.arg(&source).args(CONFIG).args(EXPORTED_TYPES).arg("--outFile").arg(&image);
        let inputs = [source, BINDINGS.into(), CONFIG[1].into()];
        guest::build(&image, ASSEMBLYSCRIPT, &inputs, &mut asc)?;
    }
    Ok(())
}

fn lint() -> Result<()> {
    let sources = guest::sources("assemblyscript", "ts")?;
    let sources = [sources, guest::templates("assemblyscript", "ts")?].concat();
    // The bindings are left out: their imports need decorators that TypeScript does not allow.
    let prettier = install::npm(&[PRETTIER])?.join("prettier");
    run(command(prettier).args(["--check", "--print-width", "100"]).args(&sources))?;
    let asc = asc()?;
    for source in sources {
        run(command(&asc).arg(source).arg("--noEmit").args(EXPORTED_TYPES))?;
    }
    Ok(())
}

fn asc() -> Result<PathBuf> {
    Ok(install::npm(&[ASSEMBLYSCRIPT])?.join("asc"))
}
