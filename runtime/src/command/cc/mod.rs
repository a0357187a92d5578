//! `wasm653 cc` and `wasm653 c++`: a compiler for partitions that needs no flags.
//!
//! Zig is the toolchain, because one package without root brings clang, a linker and the sources of
//! the C and C++ libraries. The user's arguments go to its clang as they are. They do not go through
//! `zig cc`, which would define `NDEBUG` with `-O2`, refuse many linker options, and build the
//! libraries again for each level of optimisation.
//!
//! | File | Does |
//! |---|---|
//! | `zig.rs` | Finds the toolchain |
//! | `built_once.rs` | Keeps what takes long to build in wasm653's cache |
//! | `sysroot.rs` | Builds the C library, and the runtime of `guest-sdk/c/runtime` that makes it safe for processes which preempt each other |
//! | `cxx_library.rs` | Builds the C++ library |
//! | `compile.rs`, `link.rs` | Run clang and its linker |

mod built_once;
mod compile;
mod cxx_library;
mod link;
mod sysroot;
mod zig;

pub use self::compile::{Args, Language, run};
pub use self::link::run_if_asked as link_if_asked;
