//! Runs programs and finds files. Every relative path starts at the root of the repository.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The arguments with which cargo checks a workspace's format.
pub const FORMAT: [&str; 3] = ["fmt", "--all", "--check"];
/// The last arguments of `cargo clippy`.
pub const DENY_WARNINGS: [&str; 3] = ["--", "-D", "warnings"];

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the repository")
}

/// A folder under `target/`, which is made if it is missing.
pub fn target(folder: &str) -> Result<PathBuf> {
    let path = root().join("target").join(folder);
    fs::create_dir_all(&path).with_context(|| format!("cannot make {}", path.display()))?;
    Ok(path)
}

/// A program that starts in the root of the repository.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root());
    command
}

/// The cargo that runs this program.
pub fn cargo() -> Command {
    command(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// Shows a command and runs it. Any status but 0 is an error.
pub fn run(command: &mut Command) -> Result<()> {
    let line = spelled(command);
    eprintln!("$ {line}");
    let status = command.status().with_context(|| format!("cannot start `{line}`"))?;
    ensure!(status.success(), "`{line}` failed ({status})");
    Ok(())
}

/// What a command prints, trimmed, or `None` if it is missing or fails.
pub fn probe(command: &mut Command) -> Option<String> {
    let output = command.stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn spelled(command: &Command) -> String {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let line = words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" ");
    line.replace(&format!("{}/", root().display()), "")
}

/// Those of [`all_files`] that have an extension.
pub fn files(folder: impl AsRef<Path>, extension: &str) -> Result<Vec<PathBuf>> {
    let mut found = all_files(folder)?;
    found.retain(|path| path.extension().is_some_and(|it| it == extension));
    Ok(found)
}

/// The files under a folder of the repository, sorted and relative to the root. Hidden folders and
/// build products are left out. A symbolic link is listed, and not followed.
pub fn all_files(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    const PRODUCTS: [&str; 3] = ["target", "node_modules", "__pycache__"];

    let folder = folder.as_ref();
    let mut found = Vec::new();
    let entries = fs::read_dir(root().join(folder));
    for entry in entries.with_context(|| format!("cannot list {}", folder.display()))? {
        let entry = entry?;
        let name = entry.file_name();
        if PRODUCTS.iter().any(|it| name == *it) {
            continue;
        }
        if !entry.file_type()?.is_dir() {
            found.push(folder.join(name));
        } else if !name.as_encoded_bytes().starts_with(b".") {
            found.extend(all_files(folder.join(name))?);
        }
    }
    found.sort();
    Ok(found)
}

/// Copies a file. Relative paths start at the root.
pub fn copy(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<()> {
    let (from, to) = (from.as_ref(), to.as_ref());
    fs::copy(root().join(from), root().join(to))
        .with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))?;
    Ok(())
}

/// Leaves a shell script in `target/tools/bin`, which tests put first on their `PATH`.
pub fn wrapper(name: &str, body: &str) -> Result<PathBuf> {
    let path = target("tools/bin")?.join(name);
    let script = format!("#!/bin/sh\n# Written by `cargo xtask`.\n{body}\n");
    if fs::read_to_string(&path).ok().as_ref() != Some(&script) {
        fs::write(&path, script).with_context(|| format!("cannot write {}", path.display()))?;
        #[cfg(unix)]
        fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    }
    Ok(path)
}

/// Text as one word of a shell script.
pub fn quoted(text: impl AsRef<OsStr>) -> String {
    format!("'{}'", text.as_ref().to_string_lossy().replace('\'', r"'\''"))
}
