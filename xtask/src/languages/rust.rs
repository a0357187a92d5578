//! Builds and lints the Rust guests, which are the binaries of the cargo workspace in
//! `partitions/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::language::Language;
use crate::install;
use crate::shell::{self, command, probe, quoted, root, run, target};

pub const LANGUAGE: Language = Language { name: "rust", build, lint };

const WORKSPACE: &str = "partitions";
const SDK: &str = "guest-sdk/rust";
const STAND_IN: &str = "guest-sdk/rust/a653rs-linux";
const TARGET: &str = "wasm32-wasip1";
/// The one guest that is built as a component, and its target.
const COMMAND: [&str; 2] = ["rust_command", "wasm32-wasip2"];

/// A compiler with the sources of `std`, for a machine that cannot have rustup's build of it.
const DEBIAN_PACKAGES: &[&str] =
    &["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy", "wasi-libc", "lld-19"];

const DEBIAN_FLAGS: &[&str] = &[
    "-L/usr/lib/wasm32-wasi",
    "-Clinker=wasm-ld-19",
    "-Clink-self-contained=no",
    "-Clink-arg=/usr/lib/wasm32-wasi/crt1-command.o",
    "--remap-path-prefix=/usr/lib/rustlib/src/rust=rust",
];

/// The ways in which users build a guest.
#[derive(Clone, Copy)]
pub enum Build {
    Release,
    /// Small, with as much inlined as can be, and with its names but no DWARF.
    Lto,
    /// Without names.
    Stripped,
    Debug,
    /// Optimised, with DWARF for the tests' guests.
    Lines,
}

fn build(guests: &Path) -> Result<()> {
    for entry in fs::read_dir(compile(Build::Release, &["--workspace"])?)? {
        let entry = entry?;
        if entry.path().extension().is_some_and(|it| it == "wasm") {
            shell::copy(entry.path(), guests.join(entry.file_name()))?;
        }
    }
    // The loader finds functions by their names, and these builds have other functions.
    for (build, suffix) in [(Build::Lto, "lto"), (Build::Debug, "debug")] {
        for name in ["rust_churn", "rust_plain_std"] {
            let image = compile(build, &["--bin", name])?.join(name).with_extension("wasm");
            shell::copy(image, guests.join(format!("{name}_{suffix}.wasm")))?;
        }
    }
    let stripped = compile(Build::Stripped, &["--bin", "rust_locked_heap"])?;
    shell::copy(stripped.join("rust_locked_heap.wasm"), guests.join("rust_locked_heap.wasm"))?;
    // Only DWARF tells an atomic from a race.
    for (build, suffix) in [(Build::Lines, "lines"), (Build::Debug, "debug")] {
        let image = compile(build, &["--bin", "rust_races"])?.join("rust_races.wasm");
        shell::copy(image, guests.join(format!("rust_races_{suffix}.wasm")))?;
    }
    build_command(guests)
}

/// Only rustup has `std` for this target. Without it, the test of this guest says that it is left out.
fn build_command(guests: &Path) -> Result<()> {
    let [name, triple] = COMMAND;
    if !has_rustup_target()? || !(has_library(triple) || add_library(triple)) {
        return Ok(());
    }
    let options = ["build", "--locked", "--release", "--target", triple, "--bin", name];
    run(cargo(WORKSPACE, "release")?.args(options))?;
    let built = target("partitions")?.join("release").join(triple).join("release").join(name);
    shell::copy(built.with_extension("wasm"), guests.join("rust_command_wasip2.wasm"))
}

fn lint() -> Result<()> {
    let everything = ["--workspace", "--locked", "--target", TARGET];
    for workspace in [WORKSPACE, SDK, STAND_IN] {
        run(shell::cargo().current_dir(root().join(workspace)).args(shell::FORMAT))?;
        run(cargo(workspace, "debug")?.arg("clippy").args(everything).args(shell::DENY_WARNINGS))?;
    }
    for docs in [["doc", "--no-deps"], ["test", "--doc"]] {
        run(cargo(SDK, "debug")?.args(docs).args(everything).env("RUSTDOCFLAGS", "-D warnings"))?;
    }
    Ok(())
}

/// Builds some of the workspace, and gives the folder of the images.
pub fn compile(build: Build, selection: &[&str]) -> Result<PathBuf> {
    // A profile of its own would build the procedural macros once more.
    const LTO: &[&str] = &[
        "--release",
        "--config=profile.release.lto=true",
        "--config=profile.release.codegen-units=1",
    ];
    const LINES: &[&str] = &[
        "--release",
        "--config=profile.release.strip=false",
        "--config=profile.release.package.rust-tests.debug=true",
    ];
    let (name, folder, options) = match build {
        Build::Release => ("release", "release", &["--release"][..]),
        Build::Lto => ("lto", "release", LTO),
        Build::Stripped => (
            "stripped",
            "release",
            &["--release", "--config=profile.release.package.rust-tests.strip=true"][..],
        ),
        Build::Lines => ("lines", "release", LINES),
        Build::Debug => ("debug", "debug", &[][..]),
    };
    let command = ["build", "--locked", "--target", TARGET];
    run(cargo(WORKSPACE, name)?.args(command).args(options).args(selection))?;
    Ok(target("partitions")?.join(name).join(TARGET).join(folder))
}

/// The guests' cargo in a workspace, with a folder of that name for its products.
fn cargo(workspace: &str, products: &str) -> Result<Command> {
    let mut cargo = command(shell::wrapper("cargo", &wrapper_script()?)?);
    cargo.current_dir(root().join(workspace));
    cargo.env("CARGO_TARGET_DIR", target("partitions")?.join(products));
    Ok(cargo)
}

/// A `cargo` with which `cargo build --release --target wasm32-wasip1` works in any project.
fn wrapper_script() -> Result<String> {
    let cargo_home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    let cargo_home = cargo_home.or(std::env::home_dir().map(|home| home.join(".cargo")));
    // Panic messages hold source paths, and an image should not say where it was built.
    let remap = |from: &Path, to: &str| format!("--remap-path-prefix={}={to}", from.display());
    let mut flags = vec![remap(root(), "")];
    if let Some(Ok(registries)) = cargo_home.map(|home| fs::read_dir(home.join("registry/src"))) {
        flags.extend(registries.flatten().map(|it| remap(&it.path(), "crates")));
        flags.sort();
    }

    // Projects share what they can, which above all is `std` where it is built from source.
    let mut script = format!("export CARGO_BUILD_BUILD_DIR={}\n", quoted(target("tools/rust")?));
    let cargo = if has_rustup_target()? {
        std::env::var_os("CARGO").context("run this as `cargo xtask`")?
    } else {
        flags.extend(DEBIAN_FLAGS.iter().map(|it| it.to_string()));
        if let Ok(sources) = fs::canonicalize("/usr/lib/rustlib/src/rust") {
            flags.push(remap(&sources, "rust"));
        }
        script += "unset CARGO RUSTUP_TOOLCHAIN LD_LIBRARY_PATH\n";
        script += "export PATH=\"/usr/bin:$PATH\" RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc\n";
        script += "export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort\n";
        // Without its own folder first, cargo prefers rustup's `cargo-clippy`.
        script += "PATH=\"$PATH:${CARGO_HOME:-$HOME/.cargo}/bin\"\n";
        "/usr/bin/cargo".into()
    };
    script += &format!("export CARGO_ENCODED_RUSTFLAGS={}\n", quoted(flags.join("\x1f")));
    Ok(script + &format!("exec {} \"$@\"", quoted(cargo)))
}

/// Makes sure of a toolchain, and says whether it is the user's own rather than Debian's.
fn has_rustup_target() -> Result<bool> {
    if has_library(TARGET) {
        return Ok(true);
    }
    if DEBIAN_PACKAGES.iter().all(|it| install::has_package(it)) {
        return Ok(false);
    }
    if add_library(TARGET) {
        return Ok(true);
    }
    eprintln!("rustup cannot add {TARGET}, so guests are built with Debian's Rust");
    install::apt(DEBIAN_PACKAGES)?;
    Ok(false)
}

fn has_library(triple: &str) -> bool {
    let library = probe(command("rustc").args(["--print", "target-libdir", "--target", triple]));
    library.is_some_and(|folder| Path::new(&folder).exists())
}

fn add_library(triple: &str) -> bool {
    run(command("rustup").args(["target", "add", triple])).is_ok()
}
