//! Builds and lints the AssemblyScript guests, with that language's default runtime.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::guest;
use super::language::Language;
use crate::install;
use crate::shell::{self, command, run, target};

pub const LANGUAGE: Language = Language { name: "assemblyscript", build, lint };

pub const ASSEMBLYSCRIPT: &str = "assemblyscript@0.28.20";
pub const PRETTIER: &str = "prettier@3.10.3";
const BINDINGS: &str = "guest-sdk/assemblyscript/apex.ts";
/// The tests' guests import it, and it is no guest itself.
const SHARED: &str = "runtime/tests/guests/assemblyscript/start.ts";
/// The options of a project from `wasm653 new`.
const CONFIG: &str = "runtime/assets/new/assemblyscript/asconfig.json";
pub const TRANSFORM: &str = "guest-sdk/assemblyscript/preemption.mjs";
/// The same options without the transform, which an older project lacks.
const WITHOUT_TRANSFORM: [&str; 4] = ["--exportStart", "_start", "-O2", "--debug"];
/// A test exports all of the bindings, and types cannot be exported from an image.
const EXPORTED_TYPES: [&str; 2] = ["--disableWarning", "235"];

fn build(guests: &Path) -> Result<()> {
    let asc = asc()?;
    // The transform imports the compiler, and so must lie below the folder that it is installed in.
    let project = target("tools/node/assemblyscript")?;
    let config = project.join("asconfig.json");
    shell::copy(CONFIG, &config)?;
    shell::copy(TRANSFORM, project.join("preemption.mjs"))?;
    let build = |source: &Path, name: &str, options: &[&OsStr]| {
        let image = guests.join(format!("assemblyscript_{name}.wasm"));
        let mut asc = command(&asc);
        asc.arg(source).args(options).args(EXPORTED_TYPES).arg("--outFile").arg(&image);
        let inputs =
            [source.into(), BINDINGS.into(), SHARED.into(), CONFIG.into(), TRANSFORM.into()];
        guest::build(&image, ASSEMBLYSCRIPT, &inputs, &mut asc)
    };
    for source in guest::sources("assemblyscript", "ts")?.into_iter().filter(|it| it != SHARED) {
        let stem = guest::stem(&source);
        build(&source, &stem, &["--config".as_ref(), config.as_ref()])?;
        if stem == "heap" {
            build(&source, "heap_untransformed", &WITHOUT_TRANSFORM.map(OsStr::new))?;
        }
    }
    Ok(())
}

fn lint() -> Result<()> {
    let mut sources = guest::sources("assemblyscript", "ts")?;
    let templates = guest::templates("assemblyscript", "ts")?;
    // The bindings are left out: their imports need decorators that TypeScript does not allow.
    let prettier = install::npm(&[PRETTIER])?.join("prettier");
    run(command(prettier)
        .args(["--check", "--print-width", "100"])
        .args(&sources)
        .args(&templates))?;
    // A template finds the bindings beside it, where `wasm653 new` puts them.
    let project = target("lint/assemblyscript")?;
    shell::copy(BINDINGS, project.join("apex.ts"))?;
    for template in templates {
        let copy = project.join(guest::stem(&template)).with_extension("ts");
        shell::copy(&template, &copy)?;
        sources.push(copy);
    }
    let asc = asc()?;
    for source in sources {
        run(command(&asc).arg(source).arg("--noEmit").args(EXPORTED_TYPES))?;
    }
    Ok(())
}

fn asc() -> Result<PathBuf> {
    Ok(install::npm(&[ASSEMBLYSCRIPT])?.join("asc"))
}
