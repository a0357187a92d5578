//! Keeps the few files that have to stand twice in the repository equal to their originals.
//!
//! `cargo package` takes only what lies in a crate's own folder, and a symbolic link breaks a
//! checkout on Windows. So a file that two crates need is copied. `cargo xtask bindings` writes the
//! copies, and the lint fails if one is stale.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::shell::{self, all_files, files, root};

const RUST_SDK: &str = "guest-sdk/rust";
/// `wasm653 new` writes the Rust SDK out. The other SDKs reach the executable through the crate in
/// `guest-sdk`, but cargo never packages one crate inside another.
const RUST_SDK_COPY: &str = "runtime/assets/new/rust/wasm653-sdk";

/// Gives the path of each original, and that of its copy.
fn copies() -> Result<Vec<(PathBuf, PathBuf)>> {
    let (sdk, sdk_copy) = (Path::new(RUST_SDK), Path::new(RUST_SDK_COPY));
    let mut copies = vec![
        ("apex-wit/wit/apex.wit".into(), sdk.join("wit/apex.wit")),
        ("configs/demo.toml".into(), "runtime/assets/demo/demo.toml".into()),
        (sdk.join("Cargo.toml"), sdk_copy.join("Cargo.toml.in")),
    ];
    for source in all_files(sdk.join("src"))? {
        let copy = sdk_copy.join(source.strip_prefix(sdk)?);
        copies.push((source, copy));
    }
    for folder in published_crates()?.into_iter().chain(["runtime/python".into()]) {
        copies.extend(["LICENSE-APACHE", "LICENSE-MIT"].map(|it| (it.into(), folder.join(it))));
    }
    Ok(copies)
}

/// Gives the folder of each crate that can be published, and so must carry the licences.
fn published_crates() -> Result<Vec<PathBuf>> {
    let mut folders = Vec::new();
    for manifest in files("", "toml")?.iter().filter(|it| it.ends_with("Cargo.toml")) {
        let text = fs::read_to_string(root().join(manifest))?;
        if text.contains("\ndocumentation = ") {
            folders.extend(manifest.parent().map(Path::to_owned));
        }
    }
    Ok(folders)
}

/// Gives the files in the copy of the Rust SDK whose originals are gone.
fn orphans(copies: &[(PathBuf, PathBuf)]) -> Result<Vec<PathBuf>> {
    let mut files = all_files(RUST_SDK_COPY)?;
    files.retain(|file| copies.iter().all(|(_, copy)| copy != file));
    Ok(files)
}

fn is_stale(original: &Path, copy: &Path) -> bool {
    let [original, copy] = [original, copy].map(|it| fs::read(root().join(it)).ok());
    original != copy
}

/// Brings every copy up to date.
pub fn write() -> Result<()> {
    let copies = copies()?;
    for (original, copy) in copies.iter().filter(|(original, copy)| is_stale(original, copy)) {
        fs::create_dir_all(root().join(copy).parent().context("a copy lies in a folder")?)?;
        shell::copy(original, copy)?;
    }
    Ok(orphans(&copies)?.iter().try_for_each(|it| fs::remove_file(root().join(it)))?)
}

/// Fails if a copy is stale, or if the repository has a symbolic link.
pub fn check() -> Result<()> {
    let copies = copies()?;
    let mut stale = orphans(&copies)?;
    stale.extend(copies.into_iter().filter(|it| is_stale(&it.0, &it.1)).map(|it| it.1));
    ensure!(stale.is_empty(), "these copies are stale, so run `cargo xtask bindings`: {stale:#?}");

    let mut links = all_files("")?;
    links.retain(|path| root().join(path).is_symlink());
    ensure!(links.is_empty(), "a checkout on Windows breaks on these links: {links:#?}");
    Ok(())
}
