//! Builds and lints the Zig guests, with the compiler that PyPI carries.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::guest;
use super::language::Language;
use crate::install;
use crate::shell::{self, command, quoted, run, target};

pub const LANGUAGE: Language = Language { name: "zig", build, lint };

pub const ZIG: &str = "ziglang==0.17.1";
const BINDINGS: &str = "guest-sdk/zig/apex.zig";

fn build(guests: &Path) -> Result<()> {
    let zig = zig()?;
    for source in guest::sources("zig", "zig")? {
        let image = guests.join(format!("zig_{}.wasm", guest::stem(&source)));
        let mut zig = command(&zig);
        zig.args(["build-exe", "-target", "wasm32-wasi", "-O", "ReleaseSafe", "--stack", "65536"]);
        // This guest must be safe even if wasm653 can find nothing in it by name.
        zig.args(source.ends_with("heap.zig").then_some("-fstrip"));
        zig.args(["--dep", "apex", &format!("-Mroot={}", source.display())]);
        zig.args([format!("-Mapex={BINDINGS}"), format!("-femit-bin={}", image.display())]);
        guest::build(&image, ZIG, &[source, BINDINGS.into()], &mut zig)?;
    }
    Ok(())
}

fn lint() -> Result<()> {
    let sources = [guest::sources("zig", "zig")?, guest::templates("zig", "zig")?].concat();
    run(command(zig()?).args(["fmt", "--check", "--ast-check", BINDINGS]).args(sources))
}

fn zig() -> Result<PathBuf> {
    let (python, cache) = (install::pip(&[ZIG])?.join("python"), target("tools/zig")?);
    let (python, cache) = (quoted(python), quoted(cache));
    let caches = format!("export ZIG_GLOBAL_CACHE_DIR={cache} ZIG_LOCAL_CACHE_DIR={cache}");
    shell::wrapper("zig", &format!("{caches}\nexec {python} -m ziglang \"$@\""))
}
