//! `cargo xtask fuzz` runs one target of `runtime/fuzz` under libFuzzer, starting from the
//! examples.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::languages;
use crate::shell::{self, cargo, files, probe, target};

const CARGO_FUZZ: &str = "cargo-fuzz@0.13.2";

pub fn run(name: &str, seconds: &str) -> Result<()> {
    let corpus = target(&format!("fuzz/corpus/{name}"))?;
    for seed in seeds(name)? {
        shell::copy(&seed, corpus.join(seed.to_string_lossy().replace('/', "-")))?;
    }
    if probe(cargo().args(["fuzz", "--version"])).is_none() {
        shell::run(cargo().args(["install", "--locked", CARGO_FUZZ]))?;
    }
    let mut fuzz = cargo();
    // Instrumented code is slow to compile, and gains little from more.
    fuzz.env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "1").env("WASM653_CACHE", target("fuzz/cache")?);
    // A sanitizer would need a nightly compiler, and cannot see into a guest's machine code.
    fuzz.args(["fuzz", "run", "--fuzz-dir", "runtime/fuzz", "--sanitizer", "none", name]);
    fuzz.arg("--codegen-units=16").arg("--target-dir").arg(target("fuzz")?).arg(corpus);
    shell::run(fuzz.args(["--", "-timeout=30", &format!("-max_total_time={seconds}")]))
}

/// The inputs that a target starts from.
fn seeds(name: &str) -> Result<Vec<PathBuf>> {
    match name {
        "configuration" => files("configs", "toml"),
        "loader" => {
            let is_small = |path: &Path| {
                shell::root().join(path).metadata().is_ok_and(|it| it.len() < 16 << 10)
            };
            let built = files(target("guests")?.strip_prefix(shell::root())?, "wasm")?;
            let small = built.into_iter().filter(|path| is_small(path));
            Ok(small.chain(files("partitions", "wat")?).collect())
        }
        "protocol" => files("runtime/fuzz/seeds", "jsonl"),
        "import" => files("runtime/fuzz/seeds", "xml"),
        "storage" => files("runtime/fuzz/seeds", "txt"),
        "debugger" => {
            // It debugs one of the C guests, which have variables to show.
            languages::build(&["c"])?;
            files("runtime/fuzz/seeds", "packets")
        }
        _ => {
            let targets = files("runtime/fuzz/fuzz_targets", "rs")?;
            let names: Vec<_> = targets.iter().filter_map(|it| it.file_stem()?.to_str()).collect();
            bail!("`{name}` is not a fuzz target; these are: {}", names.join(", "))
        }
    }
}
