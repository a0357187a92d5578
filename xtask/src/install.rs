//! Installs tools that are missing. Those from PyPI and npm go under `target/`, in pinned versions.
//! Only Debian's packages are installed for the whole system.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, ensure};

use crate::shell::{command, probe, run, target};

/// Whether a Debian package is installed.
pub fn has_package(package: &str) -> bool {
    let status = probe(command("dpkg-query").args(["-W", "-f=${db:Status-Status}", package]));
    status.as_deref() == Some("installed")
}

/// Installs those of these Debian packages that are missing.
pub fn apt(packages: &[&str]) -> Result<()> {
    let missing: Vec<&str> = packages.iter().copied().filter(|it| !has_package(it)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let list = missing.join(" ");
    ensure!(
        probe(command("apt-get").arg("--version")).is_some(),
        "these Debian packages are needed, and this system has no apt-get: {list}"
    );
    eprintln!("Installing Debian packages: {list}");
    update()?;
    run(apt_get().args(["install", "--yes", "--no-install-recommends"]).args(missing))
}

fn update() -> Result<()> {
    static UPDATED: AtomicBool = AtomicBool::new(false);
    if UPDATED.swap(true, Ordering::Relaxed) { Ok(()) } else { run(apt_get().arg("update")) }
}

/// Unpacks a Debian package into `target/tools/PACKAGE`, where no other program comes across it.
pub fn unpack(package: &str) -> Result<()> {
    let folder = target(&format!("tools/{package}"))?;
    once(&folder, &[package], || {
        update()?;
        let script = format!("apt-get download {package} && dpkg-deb -x *.deb . && rm *.deb");
        run(command("sh").args(["-c", &script]).current_dir(&folder))
    })
}

/// Installs a Debian package unless `program` already runs, wherever it came from.
pub fn program(program: &str, package: &str) -> Result<()> {
    match probe(command(program).arg("--version")) {
        Some(_) => Ok(()),
        None => apt(&[package]),
    }
}

fn apt_get() -> Command {
    let is_root = probe(command("id").arg("-u")).as_deref() == Some("0");
    let mut apt_get = command(if is_root { "env" } else { "sudo" });
    apt_get.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet"]);
    apt_get
}

/// Installs PyPI packages, each as `name==version`, and gives the folder of their programs.
pub fn pip(packages: &[&str]) -> Result<PathBuf> {
    let folder = target("tools/python")?;
    let programs = virtual_environment(&folder)?;
    once(&folder, packages, || {
        run(command(programs.join("pip")).args(["install", "--quiet"]).args(packages))
    })?;
    Ok(programs)
}

/// Makes `folder` a virtual environment unless it is one, and gives the folder of its programs.
pub fn virtual_environment(folder: &Path) -> Result<PathBuf> {
    let (python, programs) = if cfg!(windows) { ("python", "Scripts") } else { ("python3", "bin") };
    let programs = folder.join(programs);
    if !programs.join("pip").with_extension(std::env::consts::EXE_EXTENSION).exists() {
        if probe(command(python).args(["-c", "import ensurepip"])).is_none() {
            apt(&["python3-venv"])?;
        }
        run(command(python).args(["-m", "venv"]).arg(folder))?;
    }
    Ok(programs)
}

/// Installs npm packages, each as `name@version`, and gives the folder of their programs.
pub fn npm(packages: &[&str]) -> Result<PathBuf> {
    let folder = target("tools/node")?;
    once(&folder, packages, || {
        program("npm", "npm")?;
        let options = ["install", "--save-exact", "--no-audit", "--no-fund", "--prefix"];
        run(command("npm").args(options).arg(&folder).args(packages))
    })?;
    Ok(folder.join("node_modules/.bin"))
}

/// Calls `install` unless `folder` has a record of these very versions, so that a second run needs
/// no network.
fn once(folder: &Path, packages: &[&str], install: impl FnOnce() -> Result<()>) -> Result<()> {
    let record = |package: &str| {
        let name = package.rsplit_once(['@', '=']).map_or(package, |(name, _)| name);
        folder.join(format!(".installed-{}", name.replace(['/', '='], "")))
    };
    if packages.iter().all(|it| fs::read_to_string(record(it)).is_ok_and(|had| had == *it)) {
        return Ok(());
    }
    install()?;
    Ok(packages.iter().try_for_each(|it| fs::write(record(it), it))?)
}
