//! Installs what the tests of `wasm653 cc` need, and lints its runtime and their guests. The tests
//! build those guests themselves, because the compiler is what they test.

use std::path::Path;

use anyhow::{Context, Result};

use super::language::Language;
use super::{c, guest, zig};
use crate::install;
use crate::shell::{command, files, probe, run};

pub const LANGUAGE: Language = Language { name: "cc", build, lint };

const RUNTIME: &str = "guest-sdk/c/runtime";

/// Under Zig's sources: the C library's headers, and the one that describes its FILE.
const HEADERS: &[&str] = &[
    "libc/include/wasm-wasi-musl",
    "libc/include/generic-musl",
    "libc/wasi/libc-top-half/musl/src/internal",
];

/// The libraries' headers give their names through private ones, which this check cannot follow.
const TIDY: [&str; 2] = ["--quiet", "--checks=-misc-include-cleaner"];
const WARNINGS: [&str; 4] = ["-Wall", "-Wextra", "-Werror", "-Iguest-sdk/c/include"];

fn build(guests: &Path) -> Result<()> {
    c::clang()?;
    (zig::LANGUAGE.build)(guests)?;
    install::program("make", "make")?;
    install::program("cmake", "cmake")?;
    // Clang would run a wasm-opt on the `PATH` unasked.
    install::unpack("binaryen")
}

fn lint() -> Result<()> {
    install::apt(&["clang-format-19", "clang-tidy-19"])?;
    let sources = [files(RUNTIME, "c")?, guest::sources("cc", "c")?].concat();
    let cpp = guest::sources("cc", "cpp")?;
    let mut format = command("clang-format-19");
    run(format
        .args(["--dry-run", "--Werror"])
        .args(&sources)
        .args(&cpp)
        .args(files(RUNTIME, "h")?))?;

    // Zig's C++ library is too new for this clang, so these are checked against the host's.
    let mut tidy = command("clang-tidy-19");
    run(tidy
        .args(TIDY)
        .args(cpp)
        .arg("--")
        .args(WARNINGS)
        .args(["-D__wasm32__", "-Wno-unknown-attributes"]))?;

    let python = install::pip(&[zig::ZIG])?.join("python");
    let zig = probe(command(python).args(["-c", "import ziglang; print(*ziglang.__path__)"]));
    let zig = Path::new(&zig.context("Python has no ziglang")?).join("lib");
    let mut tidy = command("clang-tidy-19");
    tidy.args(TIDY).args(sources).args(["--", "--target=wasm32-wasip1"]);
    tidy.args(["-matomics", "-mbulk-memory", "-pthread", "-nostdlibinc", "-DMAIN_FORM=0"]);
    tidy.args(WARNINGS).arg("-D__wasm653__");
    run(tidy.args(HEADERS.iter().map(|it| format!("-idirafter{}", zig.join(it).display()))))
}
