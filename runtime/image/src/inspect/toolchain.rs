//! Tells the source files of compilers and their libraries from those of the application.
//!
//! DWARF does not say which is which, so the paths have to.

/// What the path of such a file contains. A relative path is read as if it began with a slash.
const MARKS: &[&str] = &[
    // WASI's C library, in the forms of Debian and of the WASI SDK.
    "/libc-top-half/",
    "/libc-bottom-half/",
    "/dlmalloc/src/",
    "/sysroot/include/",
    "/wasi-sysroot/",
    "/wasisdk:",
    // Clang and its libraries.
    "/lib/clang/",
    "/compiler-rt/",
    "/libcxx/",
    "/libcxxabi/",
    // Zig, which `wasm653 cc` uses too.
    "/ziglang/lib/",
    "/lib/zig/",
    "/lib/std/",
    "/lib/compiler_rt",
    // Rust, and the crates that Cargo fetches.
    "/rustc/",
    "/rust/deps/",
    "/rust/library/",
    "/lib/rustlib/",
    "/registry/src/",
    "/git/checkouts/",
    // wasm653's own bindings.
    "/guest-sdk/",
    "/wasm653-sdk/",
];

/// Where a system installs toolchains.
const FOLDERS: &[&str] = &["/usr/include/", "/usr/lib/", "/usr/share/", "/usr/src/rustc-"];

/// Whether a source file belongs to a toolchain.
pub(super) fn is_toolchain(path: &str) -> bool {
    let marked = format!("/{}", path.replace('\\', "/"));
    MARKS.iter().any(|mark| marked.contains(mark))
        || FOLDERS.iter().any(|folder| path.starts_with(folder))
}
