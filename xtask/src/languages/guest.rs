//! Builds guests that are one source file each. Their compilers do not track what is up to date, so
//! that is done here.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use sha2::{Digest, Sha256};

use crate::shell::{self, files, quoted, root};

/// The examples and the tests' guests in a language.
pub fn sources(language: &str, extension: &str) -> Result<Vec<PathBuf>> {
    let mut sources = Vec::new();
    for folder in ["partitions", "runtime/tests/guests"] {
        let folder = Path::new(folder).join(language);
        if root().join(&folder).exists() {
            sources.extend(files(folder, extension)?);
        }
    }
    Ok(sources)
}

/// The sources that `wasm653 new` writes for a language.
pub fn templates(language: &str, extension: &str) -> Result<Vec<PathBuf>> {
    files(Path::new("runtime/assets/new").join(language), extension)
}

/// A source's name, without its folder and extension.
pub fn stem(source: &Path) -> String {
    source.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Runs the command that makes `image`, unless the same command made it from the same inputs with
/// the same toolchain. Some compilers never write the same bytes twice, and a new image misses
/// the compile cache.
pub fn build(
    image: &Path,
    toolchain: &str,
    inputs: &[PathBuf],
    command: &mut Command,
) -> Result<()> {
    let mut digest = Sha256::new().chain_update(format!("{toolchain} {command:?}"));
    for input in inputs {
        digest.update(fs::read(root().join(input))?);
    }
    let digest = digest.finalize();
    let record = shell::target("tools/built")?.join(stem(image));
    if !image.exists() || fs::read(&record).ok().as_deref() != Some(&digest[..]) {
        shell::run(command)?;
        fs::write(record, digest)?;
    }
    Ok(())
}

/// Puts a program on the tests' `PATH` under the name that users know it by.
pub fn expose(name: &str, program: &Path) -> Result<PathBuf> {
    shell::wrapper(name, &format!("exec {} \"$@\"", quoted(program)))
}

#[cfg(test)]
mod tests {
    use crate::languages::{assemblyscript, go, javascript, python, zig};

    #[test]
    fn users_are_told_to_install_the_versions_that_are_tested() {
        let new = "runtime/src/command/new.rs";
        let package = "runtime/assets/new/assemblyscript/package.json";
        let script_package = "runtime/assets/new/javascript/package.json";
        for (pin, files) in [
            (zig::ZIG, [new, "docs/zig.md"]),
            (zig::ZIG, ["runtime/src/command/cc/zig.rs", "docs/c.md"]),
            (python::COMPONENTIZE_PY, [new, "docs/python.md"]),
            (assemblyscript::ASSEMBLYSCRIPT, [package, "docs/assemblyscript.md"]),
            (javascript::COMPONENTIZE_JS, [script_package, "docs/javascript.md"]),
            (javascript::JCO, [script_package, "docs/javascript.md"]),
            (go::GO, [new, "docs/go.md"]),
        ] {
            let (_, version) = pin.rsplit_once(['=', '@']).unwrap();
            for file in files {
                let text = std::fs::read_to_string(super::root().join(file)).unwrap();
                assert!(text.contains(version), "{file} does not name {pin}");
            }
        }
    }
}
