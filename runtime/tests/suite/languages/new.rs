//! `wasm653 new`, and the commands that it prints.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use tempfile::tempdir;

use crate::support::{Ran, repository, run, wasm653};

/// The pinned toolchains and the command under test, ahead of the user's own programs.
pub fn path() -> std::ffi::OsString {
    let command = Path::new(env!("CARGO_BIN_EXE_wasm653")).parent().unwrap().to_owned();
    let users = env::var_os("PATH").unwrap();
    let folders = [repository("target/tools/bin"), command].into_iter();
    env::join_paths(folders.chain(env::split_paths(&users))).unwrap()
}

fn new(parent: &Path, folder: &str, language: &str) -> Ran {
    run(wasm653().args(["new", folder, "--lang", language]).current_dir(parent).env("PATH", path()))
}

/// Makes a project outside the repository, and gives its printed commands to a shell.
fn assert_builds_and_runs(folder: &str, language: &str, partition: &str) {
    let parent = tempdir().unwrap();
    let made = new(parent.path(), folder, &language.to_lowercase());
    assert_eq!((made.status, &*made.stderr), (Some(0), ""));
    let script: Vec<_> = made.stdout.lines().filter(|line| line.starts_with("    ")).collect();

    let mut shell = Command::new("sh");
    shell.args(["-ec", &script.join("\n")]).current_dir(&parent).env("PATH", path());
    shell.env("WASM653_CACHE", parent.path().join("cache")).env_remove("CARGO_TARGET_DIR");
    // Building the guests has already fetched every package.
    shell.env("CARGO_NET_OFFLINE", "true").env("npm_config_prefer_offline", "true");
    let ran = run(shell.env("npm_config_audit", "false"));
    assert_eq!(ran.status, Some(0), "{ran:#?}");
    assert!(!ran.stderr.to_lowercase().contains("warning"), "{ran:#?}");

    // The process is first released in the second of the five frames.
    let greetings: Vec<_> = ran.stdout.lines().filter(|line| line.contains("hello")).collect();
    assert_eq!(greetings.len(), 4, "{ran:#?}");
    for (line, count) in greetings.iter().zip(1..) {
        let greeting = format!("hello {count} from {language}");
        assert!(line.contains(partition) && line.ends_with(&greeting), "{line}");
    }
}

#[test]
fn a_new_rust_project_builds_and_runs() {
    assert_builds_and_runs("radar", "Rust", "radar");
}

#[test]
fn a_new_c_project_builds_and_runs_in_a_folder_with_an_awkward_name() {
    assert_builds_and_runs("deep/l'été \"1\"", "C", "app");
}

#[test]
fn a_new_zig_project_builds_and_runs() {
    assert_builds_and_runs("radar", "Zig", "radar");
}

#[test]
fn a_new_assemblyscript_project_builds_and_runs() {
    assert_builds_and_runs("radar", "AssemblyScript", "radar");
}

#[test]
fn a_new_python_project_builds_and_runs() {
    assert_builds_and_runs("radar", "Python", "radar");
}

#[test]
fn new_writes_nothing_if_any_file_is_in_the_way() {
    for taken in ["module.toml", "main.c", "include"] {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join(taken), "mine").unwrap();
        let ran = new(folder.path(), ".", "c");
        assert_eq!((ran.status, &*ran.stdout), (Some(2), ""));
        assert!(ran.stderr.contains(&format!("{taken} already exists")), "{}", ran.stderr);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        assert_eq!(fs::read_to_string(folder.path().join(taken)).unwrap(), "mine");
    }
}

#[test]
fn new_does_not_write_through_a_dangling_link() {
    let folder = tempdir().unwrap();
    std::os::unix::fs::symlink("elsewhere", folder.path().join("main.zig")).unwrap();
    assert_eq!(new(folder.path(), ".", "zig").status, Some(2));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn new_writes_beside_other_files() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    assert_eq!(new(folder.path(), ".", "zig").status, Some(0));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 4);
}
