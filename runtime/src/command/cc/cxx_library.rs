//! Builds LLVM's C++ library from the sources that Zig carries.
//!
//! Zig's own build of it has no exceptions. This one is built with them or without, as the program
//! is, and only when a program first links it. It believes in threads, so it locks what processes
//! share, with the mutexes of the runtime.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

use super::built_once::{BuiltOnce, write};
use super::sysroot::{Sysroot, TARGET_OPTIONS};
use super::zig::{self, Zig, joined};

/// Zig has taken the library's file of settings out, so the library and every program get these.
const SETTINGS: &[&str] = &[
    "-D_LIBCPP_ABI_NAMESPACE=__1",
    "-D_LIBCPP_ABI_VERSION=1",
    "-D_LIBCPP_ASSERTION_SEMANTIC_DEFAULT=_LIBCPP_ASSERTION_SEMANTIC_HARDENING_DEPENDENT",
    "-D_LIBCPP_DISABLE_VISIBILITY_ANNOTATIONS",
    "-D_LIBCPP_HARDENING_MODE_DEFAULT=_LIBCPP_HARDENING_MODE_NONE",
    "-D_LIBCPP_HAS_FILESYSTEM",
    "-D_LIBCPP_HAS_LOCALIZATION",
    "-D_LIBCPP_HAS_MONOTONIC_CLOCK",
    "-D_LIBCPP_HAS_MUSL_LIBC",
    "-D_LIBCPP_HAS_RANDOM_DEVICE",
    "-D_LIBCPP_HAS_TERMINAL",
    "-D_LIBCPP_HAS_THREADS",
    "-D_LIBCPP_HAS_UNICODE",
    "-D_LIBCPP_HAS_WIDE_CHARACTERS",
    "-D_LIBCPP_PSTL_BACKEND_SERIAL",
    "-D_LIBCXXABI_DISABLE_VISIBILITY_ANNOTATIONS",
];

const BUILD_OPTIONS: &[&str] = &[
    "-O2",
    "-w",
    "-DNDEBUG",
    "-D_LIBCPP_BUILDING_LIBRARY",
    "-DLIBCXX_BUILDING_LIBCXXABI",
    "-DLIBC_NAMESPACE=__llvm_libc_common_utils",
    "-D_LIBUNWIND_HIDE_SYMBOLS",
];

/// These and the next are under Zig's sources.
const HEADERS: &[&str] = &["libcxx/include", "libcxxabi/include"];
const PRIVATE_HEADERS: &[&str] = &["libcxx/src", "libcxx/libc", "libunwind/include"];
const SOURCE_FOLDERS: &[&str] = &["libcxx/src", FILE_SYSTEM, "libcxx/src/ryu", "libcxxabi/src"];
const FILE_SYSTEM: &str = "libcxx/src/filesystem";
const UNWINDER: &str = "libunwind/src/Unwind-wasm.c";

/// The runtime has the first two, and `new.cpp` has the third. The compiler's library has the last.
const LEFT_OUT: &[&str] =
    &["cxa_guard.cpp", "cxa_thread_atexit.cpp", "stdlib_new_delete.cpp", "int128_builtins.cpp"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exceptions {
    On,
    Off,
}

/// Makes LLVM write the standard's instructions for exceptions, and not those of an early draft.
const STANDARD_EXCEPTIONS: [&str; 2] = ["-mllvm", "-wasm-use-legacy-eh=false"];

impl Exceptions {
    pub fn compiler_options(self) -> Vec<&'static str> {
        match self {
            Self::On => [&["-fwasm-exceptions"][..], &STANDARD_EXCEPTIONS].concat(),
            Self::Off => vec!["-fno-exceptions"],
        }
    }

    /// With LTO it is the linker that writes the instructions.
    pub fn linker_options(self) -> Vec<&'static str> {
        let on = ["-mllvm", "-wasm-enable-eh", "-mllvm", "-exception-model=wasm"];
        match self {
            Self::On => [&on[..], &STANDARD_EXCEPTIONS].concat(),
            Self::Off => Vec::new(),
        }
    }

    /// The sources that only the other kind of library has.
    fn left_out(self) -> &'static [&'static str] {
        match self {
            Self::On => &["cxa_noexception.cpp"],
            Self::Off => &["cxa_exception.cpp", "cxa_personality.cpp"],
        }
    }
}

/// The options with which clang finds the library's headers.
pub fn header_options(zig: &Zig) -> Vec<OsString> {
    let folders = HEADERS.iter().map(|it| joined("-stdlib++-isystem", &zig.sources.join(it)));
    SETTINGS.iter().map(OsString::from).chain(folders).collect()
}

/// Builds the library if that has not been done, and gives its folder.
pub fn folder(sysroot: &Sysroot<'_>, exceptions: Exceptions) -> Result<PathBuf> {
    let sources = sources(sysroot.zig, exceptions)?;
    let options = (TARGET_OPTIONS, SETTINGS, BUILD_OPTIONS, exceptions.compiler_options());
    let inputs =
        Sha256::new().chain_update(format!("{:?}", (&sysroot.zig.version, options, &sources)));
    let contents = match exceptions {
        Exceptions::On => "the C++ library",
        Exceptions::Off => "the C++ library without exceptions",
    };
    let folder = BuiltOnce::new(contents, inputs)?;
    folder.ensure(|| build(sysroot, exceptions, &sources, &folder.path))?;
    Ok(folder.path)
}

/// Their paths under Zig's sources.
fn sources(zig: &Zig, exceptions: Exceptions) -> Result<Vec<PathBuf>> {
    let mut sources = Vec::from_iter((exceptions == Exceptions::On).then(|| UNWINDER.into()));
    for folder in SOURCE_FOLDERS.iter().map(Path::new) {
        let path = zig.sources.join(folder);
        for entry in
            fs::read_dir(&path).with_context(|| format!("cannot read {}", path.display()))?
        {
            let name = entry?.file_name();
            let is_left_out = LEFT_OUT.iter().chain(exceptions.left_out()).any(|it| name == *it);
            if name.as_encoded_bytes().ends_with(b".cpp") && !is_left_out {
                sources.push(folder.join(name));
            }
        }
    }
    sources.sort();
    Ok(sources)
}

fn build(
    sysroot: &Sysroot<'_>,
    exceptions: Exceptions,
    sources: &[PathBuf],
    folder: &Path,
) -> Result<()> {
    let (zig, scratch) = (sysroot.zig, tempfile::tempdir_in(folder)?);
    let object = |source: &PathBuf| {
        scratch.path().join(source.file_name().unwrap_or_default()).with_extension("o")
    };
    let compiler = |source: &PathBuf| -> Command {
        let mut clang = zig.tool("clang");
        clang.args(sysroot.options()).args(header_options(zig)).args(exceptions.compiler_options());
        clang.args(PRIVATE_HEADERS.iter().map(|it| joined("-I", &zig.sources.join(it))));
        clang.args(BUILD_OPTIONS);
        clang.arg(if source.ends_with(UNWINDER) { "-std=c23" } else { "-std=c++23" });
        clang.args(source.starts_with("libcxxabi").then_some("-D_LIBCXXABI_BUILDING_LIBRARY"));
        if source.starts_with(FILE_SYSTEM) {
            // It would take that C library for a sign of Linux.
            clang.args(["-U_LIBCPP_HAS_MUSL_LIBC", "-D_LIBCPP_HAS_MUSL_LIBC=0"]);
        }
        clang.arg("-c").arg(zig.sources.join(source)).arg("-o").arg(object(source));
        clang
    };
    zig::succeed_all(sources.iter().map(compiler).collect())?;

    let archive = scratch.path().join("libc++.a");
    zig::succeed(zig.tool("ar").arg("rcs").arg(&archive).args(sources.iter().map(object)))?;
    fs::rename(archive, folder.join("libc++.a"))?;
    // Clang names this one too, and its members are in the first.
    Ok(write(&folder.join("libc++abi.a"), b"!<arch>\n")?)
}
