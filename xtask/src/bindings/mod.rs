//! Generates the bindings for C, Zig, AssemblyScript and Go from the WIT package.
//!
//! Each file is a hand-written head followed by the types, constants and services of every
//! interface. The files are checked in, so that a partition builds with its own compiler alone.

mod assemblyscript;
mod c;
mod common;
mod constants;
mod go;
mod zig;

use anyhow::{Context, Result};

/// The path and the text of every generated file.
fn files() -> [(&'static str, String); 5] {
    [
        ("guest-sdk/c/include/ARINC653.h", c::header()),
        ("guest-sdk/c/include/wasm653/storage.h", c::storage_header()),
        ("guest-sdk/zig/apex.zig", zig::module()),
        ("guest-sdk/assemblyscript/apex.ts", assemblyscript::module()),
        ("guest-sdk/go/apex.go", go::module()),
    ]
}

/// Rewrites the generated files.
pub fn write() -> Result<()> {
    for (path, text) in files() {
        std::fs::write(crate::shell::root().join(path), text).context(path)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_checked_in_bindings_are_those_of_the_wit() {
        for (path, text) in super::files() {
            let checked_in = std::fs::read_to_string(crate::shell::root().join(path)).unwrap();
            assert!(checked_in == text, "{path} is stale: run `cargo xtask bindings`");
        }
    }
}
