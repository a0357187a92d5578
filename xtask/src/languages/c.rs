//! Builds and lints the C guests. Each is built with plain clang, as the manual says.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::guest;
use super::language::Language;
use crate::install;
use crate::shell::{command, files, probe, run};

pub const LANGUAGE: Language = Language { name: "c", build, lint };

const CLANG: &str = "clang-19";
const PACKAGES: &[&str] = &[CLANG, "lld-19", "wasi-libc", "libclang-rt-19-dev-wasm32"];
const INCLUDE: &str = "guest-sdk/c/include";
const OPTIONS: [&str; 3] = ["--target=wasm32-wasi", "-I", INCLUDE];

/// An example whose own script builds it.
pub const AUTOPILOT: &str = "partitions/autopilot";

/// Programs in the manner of other systems, whose warnings are the point of them.
const FOREIGN: &str = "runtime/tests/guests/c/foreign";

/// How DLR-FT/arinc653-wasm links an image.
const SHARED_MEMORY: &[&str] = &[
    "-Oz",
    "-nostdlib",
    "-matomics",
    "-mbulk-memory",
    "-Wl,--no-entry,--export=main,--export-table,--stack-first",
    "-Wl,--import-memory,--export-memory,--shared-memory",
];

/// The images of a source, as what ends each one's name and the options that it adds.
fn variants(stem: &str) -> &'static [(&'static str, &'static [&'static str])] {
    match stem {
        "services" | "storage" => {
            &[("", &[]), ("_32", &["-DWASM653_32_BIT_IDS"]), ("_cpp", &["-xc++"])]
        }
        "heap" => &[("", &["-O2"]), ("_stripped", &["-O2", "-s"])],
        // The tests build these themselves, in several ways.
        "library" | "thread_locals" => &[],
        "sharing" => &[
            ("", &["-g"]),
            ("_optimised", &["-O2", "-gdwarf-5", "-DDWARF_5"]),
            ("_atomics", &["-O2", "-g", "-matomics", "-mbulk-memory"]),
        ],
        "tally" => &[("", &["-O2", "-g"]), ("_guarded", &["-O2", "-g", "-DGUARDED"])],
        "violations" => &[
            ("", &["-g"]),
            ("_optimised", &["-O2", "-mbulk-memory"]),
            ("_stripped", &["-O2", "-s"]),
            ("_stack_first", &["-O2", "-s", "-Wl,--stack-first"]),
            ("_advised", &["-O2", "-Wl,-z,stack-size=262144", "-Wl,--stack-first"]),
            ("_large_stack", &["-O2", "-Wl,-z,stack-size=262144"]),
        ],
        "counted" | "profiled" => &[("", &["-g"]), ("_optimised", &["-g", "-O2"])],
        "debugged" => {
            &[("", &["-g"]), ("_optimised", &["-g", "-O2"]), ("_cpp", &["-gdwarf-5", "-xc++"])]
        }
        "spinning" => &[("", &["-g", "-O2"])],
        "own_stacks" => &[("", SHARED_MEMORY)],
        _ => &[("", &[])],
    }
}

fn build(guests: &Path) -> Result<()> {
    let clang = clang()?;
    let headers = [files(INCLUDE, "h")?, guest::sources("c", "h")?].concat();
    for source in guest::sources("c", "c")? {
        let stem = guest::stem(&source);
        for (suffix, options) in variants(&stem) {
            let image = guests.join(format!("c_{stem}{suffix}.wasm"));
            let mut clang = command(&clang);
            clang.args(OPTIONS).args(*options).args(source.starts_with(FOREIGN).then_some("-w"));
            clang.arg(&source).arg("-o").arg(&image);
            guest::build(
                &image,
                CLANG,
                &[&headers[..], std::slice::from_ref(&source)].concat(),
                &mut clang,
            )?;
        }
    }
    Ok(())
}

fn lint() -> Result<()> {
    let clang = clang()?;
    install::apt(&["clang-format-19", "clang-tidy-19"])?;
    let mut sources = [guest::sources("c", "c")?, guest::templates("c", "c")?].concat();
    sources.extend(files(AUTOPILOT, "c")?);
    let mut headers = files(INCLUDE, "h")?;
    let generated = ["ARINC653.h", "wasm653/storage.h"].map(|it| Path::new(INCLUDE).join(it));
    headers.retain(|header| !generated.contains(header));

    let format = ["--dry-run", "--Werror"];
    let formatted = [&sources[..], &headers, &guest::sources("c", "h")?].concat();
    run(command("clang-format-19").args(format).args(formatted).args(files(AUTOPILOT, "h")?))?;

    let warnings = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"];
    headers.extend(generated);
    for language in [["-xc-header", "-std=c99"], ["-xc++-header", "-std=c++11"]] {
        let mut clang = command(&clang);
        run(clang.args(OPTIONS).args(warnings).args(language).arg("-fsyntax-only").args(&headers))?;
    }
    sources.retain(|source| !source.starts_with(FOREIGN));
    let mut tidy = command("clang-tidy-19");
    run(tidy.arg("--quiet").args(sources).arg("--").args(OPTIONS).args(warnings))
}

pub fn clang() -> Result<PathBuf> {
    // A clang that did not come from Debian is trusted to have its own C library.
    if install::has_package(CLANG) || probe(command(CLANG).arg("--version")).is_none() {
        install::apt(PACKAGES)?;
    }
    guest::expose("clang", Path::new(CLANG))
}
