//! Images that were built for a release still give that release's event logs, byte for byte.
//!
//! Each folder of `tests/release/runs` holds a module, and the log that its release wrote for it.
//! So does `tests/release/storage`, whose run began with the storage folder in `kept`.
//! These files are never edited or regenerated. So a new field or kind must stay out of the log of
//! a module that does not use its feature.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{repository, run, wasm653};

fn assert_gives_its_released_log(name: &str) {
    replay(&repository("runtime/tests/release/runs").join(name), &[]);
}

/// Gives what the run printed.
fn replay(folder: &Path, options: &[&str]) -> String {
    let released = fs::read_to_string(folder.join("events.jsonl")).unwrap();
    let summary: Value = serde_json::from_str(released.lines().last().unwrap()).unwrap();

    let scratch = tempfile::tempdir().unwrap();
    let log = scratch.path().join("events.jsonl");
    let mut command = wasm653();
    command.arg("run").arg(folder.join("module.toml")).arg("--events").arg(&log);
    let ran = run(command.args(options).args(["--frames", &summary["frames"].to_string()]));
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);

    let written = fs::read_to_string(log).unwrap();
    for (number, (written, released)) in (1..).zip(written.lines().zip(released.lines())) {
        assert_eq!(written, released, "line {number} of the log differs from the release's");
    }
    assert!(written == released, "the log has another length than the release's");
    ran.stdout
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// The folder is of version 1. Its run had four rounds, a power failure, and one more round.
#[test]
fn a_storage_folder_opens_whole_and_the_services_for_storage_work() {
    let (folder, kept) =
        (repository("runtime/tests/release/storage"), tempfile::tempdir().unwrap());
    copy_folder(&folder.join("kept"), kept.path());
    let printed = replay(&folder, &["--storage", kept.path().to_str().unwrap()]);
    let lines = printed.lines().map(|line| line.split_once("| ").unwrap().1.trim_end());
    let expected = [
        "/archive/Latest has 8 bytes: round 1;",
        "/archive/empty has 0 bytes:",
        "/archive/logs/all rounds has 40 bytes: round 1;round 2;round 3;round 4;round 1;",
        "entry 0 is complete: round 1;",
        "entry 1 is aborted:",
        "entry 2 is complete: round 3;",
        "entry 3 is complete: round 2;",
        "done",
    ];
    assert_eq!(Vec::from_iter(lines), expected);
}

#[test]
fn the_demo_in_rust() {
    assert_gives_its_released_log("demo");
}

#[test]
fn the_pipeline_in_c() {
    assert_gives_its_released_log("pipeline");
}

#[test]
fn the_tick_in_the_c_abi() {
    assert_gives_its_released_log("tick");
}

#[test]
fn the_tutorial_in_the_canonical_abi() {
    assert_gives_its_released_log("tutorial");
}

#[test]
fn four_partitions_on_four_cores() {
    assert_gives_its_released_log("cores");
}
