//! `cargo xtask hosts` builds the command for other systems on x86-64 Debian, and runs it under an
//! emulator where there is one.
//!
//! Each emulated system must write the event logs in `runtime/tests/release/runs` byte for byte. The
//! test suite holds x86-64 Linux to the same files. Nothing is optimised, which saves more time in
//! the build than it costs in these short runs.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::install;
use crate::languages::zig::ZIG;
use crate::shell::{cargo, command, files, quoted, root, run, target, wrapper};

const RUNS: &str = "runtime/tests/release/runs";

struct Host {
    name: &'static str,
    target: &'static str,
    /// Debian's packages with its C compiler and its emulator.
    packages: &'static [&'static str],
    /// Without these, the code is only checked.
    tools: Option<Tools>,
}

struct Tools {
    linker: &'static str,
    executable: &'static str,
    emulator: &'static [&'static str],
    /// A system library that the emulator lacks. Its source lies beside this file.
    missing_library: Option<&'static str>,
}

const HOSTS: [Host; 3] = [
    Host {
        name: "windows",
        target: "x86_64-pc-windows-gnu",
        packages: &["gcc-mingw-w64-x86-64-win32", "wine", "wine64"],
        tools: Some(Tools {
            linker: "x86_64-w64-mingw32-gcc",
            executable: "wasm653.exe",
            emulator: &["wine"],
            missing_library: Some("bcryptprimitives.dll"),
        }),
    },
    Host {
        name: "arm",
        target: "aarch64-unknown-linux-gnu",
        packages: &["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"],
        tools: Some(Tools {
            linker: "aarch64-linux-gnu-gcc",
            executable: "wasm653",
            emulator: &["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"],
            missing_library: None,
        }),
    },
    // Linking for macOS needs Apple's SDK.
    Host { name: "macos", target: "aarch64-apple-darwin", packages: &[], tools: None },
];

/// Tries the named systems, or all if none is named.
pub fn check(names: &[&str]) -> Result<()> {
    let known = HOSTS.map(|it| it.name);
    if let Some(unknown) = names.iter().find(|name| !known.contains(name)) {
        bail!("`{unknown}` is not a host; these are: {}", known.join(", "));
    }
    HOSTS.iter().filter(|it| names.is_empty() || names.contains(&it.name)).try_for_each(Host::check)
}

impl Host {
    fn check(&self) -> Result<()> {
        install::apt(self.packages)?;
        run(command("rustup").args(["target", "add", self.target]))?;
        let Some(tools) = &self.tools else {
            return self.check_code();
        };
        let linker = format!("--config=target.{}.linker='{}'", self.target, tools.linker);
        run(self.cargo("build")?.arg(linker))?;

        let executable = target("hosts")?.join(self.target).join("debug").join(tools.executable);
        if let Some(name) = tools.missing_library {
            let source = Path::new("xtask/src/hosts").join(name).with_extension("c");
            let mut compiler = command(tools.linker);
            compiler
                .args(["-shared", "-Wall", "-Werror", "-o"])
                .arg(executable.with_file_name(name));
            run(compiler.arg(source))?;
        }
        let wasm653 = || {
            let mut emulator = command(tools.emulator[0]);
            emulator.args(&tools.emulator[1..]).arg(&executable);
            emulator.env("WINEPREFIX", target("hosts/wine")?).env("WINEDEBUG", "-all");
            emulator.env("WASM653_CACHE", format!("target/hosts/{}/cache", self.name));
            anyhow::Ok(emulator)
        };
        for log in files(RUNS, "jsonl")? {
            compare(&log, wasm653()?).with_context(|| format!("on {}", self.name))?;
        }
        run(wasm653()?.args(["run", "configs/tick.toml", "--clock", "real", "--frames", "5"]))
    }

    /// Wasmtime has a little C, and Zig's compiler brings macOS's headers for it.
    fn check_code(&self) -> Result<()> {
        let zig = quoted(install::pip(&[ZIG])?.join("python-zig"));
        let compiler = wrapper("macos-cc", &format!("exec {zig} cc -target aarch64-macos \"$@\""))?;
        let mut cargo = self.cargo("check")?;
        run(cargo.env("TARGET_CC", compiler).env("CRATE_CC_NO_DEFAULTS", "1"))
    }

    fn cargo(&self, verb: &str) -> Result<Command> {
        let mut cargo = cargo();
        cargo.args([verb, "--locked", "--package=wasm653", "--package=xtask"]);
        cargo.args(["--target", self.target]);
        for profile in ["dev", "dev.package.'*'"] {
            cargo.arg(format!("--config=profile.{profile}.opt-level=0"));
        }
        cargo.arg("--config=profile.dev.debug=false").arg("--target-dir").arg(target("hosts")?);
        Ok(cargo)
    }
}

/// Runs the module that lies beside a log for as long as that log lasts, and compares the two.
fn compare(log: &Path, mut wasm653: Command) -> Result<()> {
    const WRITTEN: &str = "target/hosts/events.jsonl";

    let expected = fs::read_to_string(root().join(log))?;
    let (_, rest) = expected.rsplit_once("\"frames\":").context("the log has no summary")?;
    let frames = rest.split([',', '}']).next().unwrap_or_default();
    fs::write(root().join(WRITTEN), "")?;
    wasm653.arg("run").arg(log.with_file_name("module.toml"));
    run(wasm653.args(["--frames", frames, "--events", WRITTEN]))?;
    let is_equal = fs::read(root().join(WRITTEN))? == expected.as_bytes();
    ensure!(is_equal, "{WRITTEN} differs from {}", log.display());
    Ok(())
}
