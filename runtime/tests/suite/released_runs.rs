//! Images that were built for release 0.1.0 still give that release's event logs, byte for byte.
//!
//! Each folder of `tests/release/runs` holds a module, and the log that the release wrote for it.
//! These files are never edited or regenerated. So a new field or kind must stay out of the log of
//! a module that does not use its feature.

use std::fs;

use serde_json::Value;

use crate::support::{repository, run, wasm653};

fn assert_gives_its_released_log(name: &str) {
    let folder = repository("runtime/tests/release/runs").join(name);
    let released = fs::read_to_string(folder.join("events.jsonl")).unwrap();
    let summary: Value = serde_json::from_str(released.lines().last().unwrap()).unwrap();

    let scratch = tempfile::tempdir().unwrap();
    let log = scratch.path().join("events.jsonl");
    let mut command = wasm653();
    command.arg("run").arg(folder.join("module.toml")).arg("--events").arg(&log);
    let ran = run(command.args(["--frames", &summary["frames"].to_string()]));
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);

    let written = fs::read_to_string(log).unwrap();
    for (number, (written, released)) in (1..).zip(written.lines().zip(released.lines())) {
        assert_eq!(written, released, "line {number} of the log differs from the release's");
    }
    assert!(written == released, "the log has another length than the release's");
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
