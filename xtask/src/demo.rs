//! Builds the demo's images, and notices when they are older than their sources. They are checked
//! in, so that the command builds without a wasm toolchain.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use crate::languages::rust::{self, Build};
use crate::shell::{self, files, root};

const ASSETS: &str = "runtime/assets/demo";
/// The hash of the sources that the images were built from. Git keeps no times to compare.
const RECORD: &str = "runtime/assets/demo/sources.sha256";

/// `cargo xtask demo`: builds the images and records their sources.
pub fn rebuild() -> Result<()> {
    let built = rust::compile(Build::Lto, &["--package", "demo"])?;
    for source in files("partitions/demo/src/bin", "rs")? {
        let image = Path::new(source.file_name().expect("it is a file")).with_extension("wasm");
        shell::copy(built.join(&image), Path::new(ASSETS).join(&image))?;
    }
    fs::write(root().join(RECORD), hash_of_sources()?).context(RECORD)
}

/// Fails if the images were built from other sources than the present ones.
pub fn check() -> Result<()> {
    ensure!(
        fs::read_to_string(root().join(RECORD)).context(RECORD)? == hash_of_sources()?,
        "the images in {ASSETS} are older than their sources: run `cargo xtask demo`"
    );
    Ok(())
}

fn hash_of_sources() -> Result<String> {
    let mut sources = vec![PathBuf::from("apex-wit/wit/apex.wit")];
    for package in ["partitions/demo", "guest-sdk/rust"] {
        sources.extend(files(package, "rs")?);
        sources.extend(files(package, "toml")?);
    }
    let mut hash = Sha256::new();
    for source in sources {
        let name = source.display().to_string();
        hash.update(Sha256::digest(fs::read(root().join(source)).context(name.clone())?));
        hash.update(name);
    }
    Ok(format!("{:x}\n", hash.finalize()))
}
