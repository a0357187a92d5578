//! Lints and tests the Python client and the autopilot that it flies, and builds the wheel.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use crate::install;
use crate::languages::c::AUTOPILOT;
use crate::languages::python::{LINTERS, ruff};
use crate::shell::{command, files, root, run, target};

const CLIENT: &str = "runtime/python";
const LIBRARIES: &[&str] = &["pytest==9.2.0", "jsbsim==1.3.3", "matplotlib==3.11.2"];

/// Checks the format, lints and types.
pub fn lint() -> Result<()> {
    let sources = [files(CLIENT, "py")?, files(AUTOPILOT, "py")?].concat();
    ruff(&sources)?;
    let mut mypy = command(install::pip(&[LINTERS, LIBRARIES].concat())?.join("mypy"));
    mypy.arg("--cache-dir").arg(target("tools/mypy-client")?);
    run(mypy.arg("--strict").args(sources))
}

/// Runs the tests against the executable that `cargo test` has left beside this one.
pub fn test() -> Result<()> {
    let executable = std::env::current_exe()?.with_file_name(format!("wasm653{EXE_SUFFIX}"));
    let mut pytest = command(install::pip(LIBRARIES)?.join("pytest"));
    pytest.env("WASM653", executable).env("PYTHONPATH", root().join(CLIENT));
    // `wasm653 cc` finds Zig there, as it does in the other tests.
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path = [target("tools/bin")?].into_iter().chain(std::env::split_paths(&path));
    pytest.env("PATH", std::env::join_paths(path)?);
    pytest.env("WASM653_CACHE", target("tmp/cache")?);
    run(pytest.args(["--quiet", "-p", "no:cacheprovider", CLIENT, AUTOPILOT]))
}

/// `cargo xtask wheel` builds the wheel into `target/wheels`. Then it does what a new user would,
/// in a new virtual environment outside the checkout.
pub fn wheel() -> Result<()> {
    let wheels = target("wheels")?;
    fs::remove_dir_all(&wheels)?;
    let outside = std::env::temp_dir().join(format!("wasm653-wheel-{}", std::process::id()));
    let programs = install::virtual_environment(&outside)?;
    let user = |program: &str| {
        let mut user = Command::new(programs.join(program));
        user.current_dir(&outside).env_remove("WASM653");
        user
    };
    let tried = (|| {
        run(user("pip").args(["wheel", "--wheel-dir"]).arg(&wheels).arg(root().join(CLIENT)))?;
        let wheel = fs::read_dir(&wheels)?.next().context("pip has built no wheel")??.path();
        run(user("pip").args(["install", "pytest"]).arg(format!("{}[c]", wheel.display())))?;
        run(user("wasm653").args(["new", "radar", "--lang", "c"]))?;
        run(user("wasm653").args(["cc", "radar/main.c", "-o", "radar/app.wasm"]))?;
        run(user("wasm653").args(["run", "radar/module.toml", "--frames", "5"]))?;
        let tests = ["-p", "no:cacheprovider", &format!("{CLIENT}/tests")];
        run(user("pytest").current_dir(root()).args(tests))
    })();
    fs::remove_dir_all(&outside)?;
    tried
}
