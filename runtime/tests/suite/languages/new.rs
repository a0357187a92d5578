//! `wasm653 new`, and the commands that it prints.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use tempfile::{TempDir, tempdir};

use crate::support::{Ran, repository, run, wasm653};

/// The pinned toolchains and the command under test, ahead of the user's own programs.
pub fn path() -> std::ffi::OsString {
    let command = Path::new(env!("CARGO_BIN_EXE_wasm653")).parent().unwrap().to_owned();
    let users = env::var_os("PATH").unwrap();
    let folders = [repository("target/tools/bin"), command].into_iter();
    env::join_paths(folders.chain(env::split_paths(&users))).unwrap()
}

pub fn new(parent: &Path, folder: &str, language: &str) -> Ran {
    run(wasm653().args(["new", folder, "--lang", language]).current_dir(parent).env("PATH", path()))
}

/// Makes a project outside the repository, and gives its printed commands to a shell. Gives the
/// folder that holds the project and its compile cache.
fn assert_builds_and_runs(folder: &str, language: &str, partition: &str) -> TempDir {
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
    parent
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

/// What the project `radar` prints if its channel is one byte too narrow for it.
fn output_with_a_narrow_channel(parent: &Path) -> String {
    let config = parent.join("radar/module.toml");
    let text = fs::read_to_string(&config).unwrap();
    fs::write(&config, text.replace("max_message_size = 64", "max_message_size = 63")).unwrap();
    let mut command = wasm653();
    command.env("WASM653_CACHE", parent.join("cache")).arg("run").arg(config);
    let ran = run(command.args(["--frames", "2"]));
    assert_eq!(ran.status, Some(0), "{ran:#?}");
    ran.stdout + &ran.stderr
}

/// The line of a template that first has this text.
fn line_in(template: &str, text: &str) -> usize {
    let source = fs::read_to_string(repository("runtime/assets/new").join(template)).unwrap();
    1 + source.lines().position(|line| line.contains(text)).unwrap()
}

/// One test, so that the engine is built and compiled once.
#[test]
fn a_new_javascript_project_builds_and_runs_and_reports_an_uncaught_error_with_its_line() {
    let parent = assert_builds_and_runs("radar", "JavaScript", "radar");
    let output = output_with_a_narrow_channel(parent.path());
    let line = line_in("javascript/app.js", "createQueuingPort");
    let error = format!("APPLICATION_ERROR in (main): Error: invalid-config (app.js:{line})");
    assert!(output.contains(&error), "{output}");
}

#[test]
fn a_new_go_project_builds_and_runs_and_shows_a_panic_in_main() {
    let parent = assert_builds_and_runs("radar", "Go", "radar");
    let output = output_with_a_narrow_channel(parent.path());
    let place = format!("main.go:{}", line_in("go/main.go", "panic(err)"));
    assert!(output.contains("panic: INVALID_CONFIG") && output.contains(&place), "{output}");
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
