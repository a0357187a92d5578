//! The headers, the C library and the runtime that every partition is built with.
//!
//! They are laid out as clang expects of a *sysroot*, so clang finds them by itself. Zig builds the
//! library and keeps it in its own cache, from where it is copied.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use wasm653_internal_guest_sdk::C;

use super::built_once::{BuiltOnce, write};
use super::zig::{self, Zig, joined};
use crate::command::built_in::files_of;

/// How Zig builds the library. Only with atomics and bulk memory does a compiler keep thread-local
/// data, and `errno` is such data.
const LIBRARY_OPTIONS: &[&str] = &[
    "-target",
    "wasm32-wasi",
    "-mcpu=generic+atomics+bulk_memory",
    "-OReleaseFast",
    "-fstrip",
    "-fno-single-threaded",
    "--shared-memory",
    "--max-memory=1073741824",
];

/// The same, in clang's words.
pub const TARGET_OPTIONS: &[&str] = &[
    "--no-default-config",
    "--target=wasm32-wasip1",
    "-matomics",
    "-mbulk-memory",
    "-pthread",
    "-D__wasm653__",
];

/// Under Zig's sources: the headers of the compiler and of the C library, in the order of search.
const HEADERS: &[&str] = &["include", "libc/include/wasm-wasi-musl", "libc/include/generic-musl"];
/// Where the C library describes its FILE.
const PRIVATE_HEADERS: &str = "libc/wasi/libc-top-half/musl/src/internal";

/// Where clang looks for libraries, and for the compiler's own one.
const LIBRARIES: &str = "lib/wasm32-wasip1";
const BUILTINS: &str = "lib/wasm32-unknown-wasip1/libclang_rt.builtins.a";
/// Libraries that makefiles name, and whose functions are all in the C library here.
const EMPTY_LIBRARIES: &[&str] = &["libm.a", "libpthread.a", "librt.a", "libdl.a", "libatomic.a"];

/// The runtime's files that every image has. The first must be the first that the linker reads.
const RUNTIME: &[&str] =
    &["layout", "heap", "streams", "threads", "atomics", "stack_protector", "sendfile", "profile"];
/// The file that only a program with exceptions has.
const EXCEPTION_TAG: &str = "exception_tag";
/// How many forms of main the runtime's `main.c` knows.
const MAIN_FORMS: usize = 5;

pub struct Sysroot<'a> {
    pub zig: &'a Zig,
    folder: BuiltOnce,
}

impl<'a> Sysroot<'a> {
    /// The one for this Zig and this wasm653. It may not be built yet.
    pub fn of(zig: &'a Zig) -> Result<Self> {
        let settings = (&zig.version, LIBRARY_OPTIONS, TARGET_OPTIONS, env!("CARGO_PKG_VERSION"));
        let mut inputs = Sha256::new().chain_update(format!("{settings:?}"));
        for (path, bytes) in files_of(&C, Path::new("")) {
            inputs.update(path.as_os_str().as_encoded_bytes());
            inputs.update(bytes);
        }
        Ok(Self { zig, folder: BuiltOnce::new("the C library", inputs)? })
    }

    pub fn ensure_built(&self) -> Result<()> {
        self.folder.ensure(|| {
            for (path, bytes) in files_of(&C, &self.folder.path) {
                write(&path, bytes)?;
            }
            self.copy_library()?;
            self.compile_runtime()
        })
    }

    /// The options with which clang compiles for a partition, and finds all of this.
    pub fn options(&self) -> Vec<OsString> {
        let mut options: Vec<OsString> = TARGET_OPTIONS.iter().map(OsString::from).collect();
        options.extend(["--sysroot=", "-resource-dir="].map(|it| joined(it, &self.folder.path)));
        options.extend(HEADERS.iter().map(|it| joined("-idirafter", &self.zig.sources.join(it))));
        options
    }

    /// The objects of the runtime, in the order in which they are linked.
    pub fn runtime(&self) -> impl Iterator<Item = PathBuf> {
        RUNTIME.iter().map(|name| self.object(name))
    }

    /// The objects that each call one form of main, the usual one first.
    pub fn callers_of_main(&self) -> impl Iterator<Item = PathBuf> {
        (0..MAIN_FORMS).map(|form| self.object(&format!("main_{form}")))
    }

    /// The object that a program with exceptions needs too.
    pub fn exception_tag(&self) -> PathBuf {
        self.object(EXCEPTION_TAG)
    }

    fn object(&self, name: &str) -> PathBuf {
        self.folder.path.join(LIBRARIES).join(name).with_extension("o")
    }

    fn copy_library(&self) -> Result<()> {
        let (link, libraries) = (self.link_empty_program()?, self.folder.path.join(LIBRARIES));
        for name in ["crt1-command.o", "libc.a", "libzigc.a"] {
            write(&libraries.join(name), &self.read_linked(&link, name)?)?;
        }
        write(&self.folder.path.join(BUILTINS), &self.read_linked(&link, "libcompiler_rt.a")?)?;
        for name in EMPTY_LIBRARIES {
            write(&libraries.join(name), b"!<arch>\n")?;
        }
        Ok(())
    }

    /// Has Zig build an empty program, and with it the library. Gives its command for the linker.
    /// The program has a new folder each time, or Zig would take it from its cache and run none.
    fn link_empty_program(&self) -> Result<String> {
        let scratch = tempfile::tempdir_in(&self.folder.path)?;
        let source = scratch.path().join("empty.c");
        fs::write(&source, "int main(void) { return 0; }\n")?;
        let mut build = self.zig.tool("build-exe");
        build.current_dir(&scratch).args(LIBRARY_OPTIONS).args(["--verbose-link", "-lc"]);
        let log = zig::succeed(build.arg(source))?;
        let link = log.lines().rfind(|line| line.starts_with("wasm-ld"));
        Ok(link.context("Zig ran no linker")?.to_owned())
    }

    /// Reads a file that a link took from Zig's cache, where it is `o/HASH/NAME`. Only that end of
    /// its path is taken from the command, because the rest may have spaces.
    fn read_linked(&self, link: &str, name: &str) -> Result<Vec<u8>> {
        let path = link.split(' ').map(Path::new).find(|path| path.ends_with(name));
        let hash = path.and_then(|path| path.parent()?.file_name());
        let hash = hash.with_context(|| format!("Zig linked no {name}"))?;
        let path = self.zig.cache.join("o").join(hash).join(name);
        fs::read(&path).with_context(|| format!("cannot read {}", path.display()))
    }

    fn compile_runtime(&self) -> Result<()> {
        let compiler = |source: &str, object: PathBuf| {
            let mut clang = self.zig.tool("clang");
            clang.args(self.options()).arg(joined("-I", &self.zig.sources.join(PRIVATE_HEADERS)));
            // Otherwise the optimiser would turn the body of `calloc` into a call of `calloc`.
            clang.args(["-O2", "-fno-builtin", "-c", "-o"]).arg(object);
            clang.arg(self.folder.path.join("runtime").join(source).with_extension("c"));
            clang
        };
        let mut jobs: Vec<Command> = RUNTIME
            .iter()
            .zip(self.runtime())
            .map(|(name, object)| compiler(name, object))
            .collect();
        jobs.push(compiler(EXCEPTION_TAG, self.exception_tag()));
        for (form, object) in self.callers_of_main().enumerate() {
            let mut clang = compiler("main", object);
            clang.arg(format!("-DMAIN_FORM={form}"));
            jobs.push(clang);
        }
        zig::succeed_all(jobs)
    }
}
