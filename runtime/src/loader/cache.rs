//! The compile cache: one file for each image and engine, named by a hash of the two.
//!
//! An entry begins with a hash of its contents and appears by a rename, so a damaged one is
//! compiled again and two runs at once cannot meet. A cache that cannot be used is no error.
//!
//! Wasmtime has a cache of its own, behind a feature. It cannot say beforehand that an image will
//! have to be compiled, which `Builder::on_compile` promises. It also trims its folder on a thread
//! that a short run does not wait for, and it would add the C library zstd to every build.

use std::hash::{Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use sha2::{Digest, Sha256};
use wasmtime::component::Component;
use wasmtime::{Engine, Module, Result};

/// Beyond this many bytes, the entries that were used longest ago are removed.
const CAPACITY: u64 = 1 << 30;
const EXTENSION: &str = "wasm653-cache";

pub(crate) fn default_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let base = || {
        variable("XDG_CACHE_HOME")
            .or(variable("LOCALAPPDATA"))
            .or(Some(env::home_dir()?.join(".cache")))
    };
    variable("WASM653_CACHE").or_else(|| Some(base()?.join("wasm653")))
}

/// A module or a component.
#[allow(unsafe_code, reason = "wasmtime cannot check machine code that it loads")]
pub(super) trait Compiled: Sized {
    fn compile(engine: &Engine, wasm: &[u8]) -> Result<Self>;
    fn save(&self) -> Result<Vec<u8>>;
    /// # Safety
    /// `saved` is what [`save`](Self::save) gave.
    unsafe fn restore(engine: &Engine, saved: &[u8]) -> Result<Self>;
}

macro_rules! compiled {
    ($($type:ty),*) => {$(
        #[allow(unsafe_code, reason = "wasmtime cannot check machine code that it loads")]
        impl Compiled for $type {
            fn compile(engine: &Engine, wasm: &[u8]) -> Result<Self> {
                Self::from_binary(engine, wasm)
            }

            fn save(&self) -> Result<Vec<u8>> {
                self.serialize()
            }

            unsafe fn restore(engine: &Engine, saved: &[u8]) -> Result<Self> {
                // SAFETY: the caller promises what `deserialize` asks for.
                unsafe { Self::deserialize(engine, saved) }
            }
        }
    )*};
}

compiled!(Module, Component);

pub(super) fn compile<T: Compiled>(
    engine: &Engine,
    folder: Option<&Path>,
    wasm: &[u8],
    compiling: &mut dyn FnMut(),
) -> Result<T> {
    let entry = folder.map(|folder| folder.join(key(engine, wasm)).with_extension(EXTENSION));
    if let Some(compiled) = entry.as_deref().and_then(|entry| read(engine, entry)) {
        return Ok(compiled);
    }
    compiling();
    let compiled = T::compile(engine, wasm)?;
    if let Some((folder, entry)) = folder.zip(entry) {
        _ = write(folder, &entry, &compiled.save()?).and_then(|()| trim(folder));
    }
    Ok(compiled)
}

fn key(engine: &Engine, wasm: &[u8]) -> String {
    let mut settings = std::hash::DefaultHasher::new();
    engine.precompile_compatibility_hash().hash(&mut settings);
    format!(
        "{:x}",
        Sha256::new().chain_update(settings.finish().to_le_bytes()).chain_update(wasm).finalize()
    )
}

/// The name counts, so that one entry cannot pass for another.
fn checksum(entry: &Path, saved: &[u8]) -> [u8; 32] {
    let name = entry.file_name().unwrap_or_default().as_encoded_bytes();
    Sha256::new().chain_update(name).chain_update(saved).finalize().into()
}

#[allow(unsafe_code, reason = "wasmtime cannot check machine code that it loads")]
fn read<T: Compiled>(engine: &Engine, entry: &Path) -> Option<T> {
    let bytes = fs::read(entry).ok()?;
    let (_, saved) =
        bytes.split_first_chunk().filter(|(sum, saved)| **sum == checksum(entry, saved))?;
    // Windows changes the times only of a file that is open for writing.
    let opened = fs::File::options().write(true).open(entry);
    _ = opened.and_then(|file| file.set_modified(SystemTime::now()));
    // SAFETY: the checksum shows that these are the bytes that `write` was given. Whoever can
    // forge it can write to the user's own files, and so run code as the user already.
    unsafe { T::restore(engine, saved) }.ok()
}

fn write(folder: &Path, entry: &Path, saved: &[u8]) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(&checksum(entry, saved))?;
    file.write_all(saved)?;
    file.persist(entry)?;
    Ok(())
}

fn trim(folder: &Path) -> std::io::Result<()> {
    let mut entries: Vec<(SystemTime, u64, PathBuf)> = (fs::read_dir(folder)?.flatten())
        .filter(|entry| entry.path().extension().is_some_and(|it| it == EXTENSION))
        .filter_map(|entry| {
            entry.metadata().and_then(|it| Ok((it.modified()?, it.len(), entry.path()))).ok()
        })
        .collect();
    entries.sort();
    let mut total = 0;
    for (_, size, path) in entries.into_iter().rev() {
        total += size;
        if total > CAPACITY {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}
