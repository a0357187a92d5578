//! Every output shows the core, if the module has several.

use serde_json::json;

use super::*;

/// `a` spins on core 1 and `b` says hello on core 0, both in the first 5ms of each frame.
pub(super) fn dual() -> Project {
    let project = Project::new(&[partition("nav", "", SPIN), partition("log", "hello", SAY)]);
    project.write("m.toml", &project.read("m.toml").replace("[module]", "[module]\ncores = 2"));
    project.with(
        "[[schedule]]\nmajor_frame = '20ms'\nwindows = [
           { partition = 'a', offset = '0ms', duration = '5ms', cores = [1] },
           { partition = 'b', offset = '0ms', duration = '5ms' }]",
    )
}

#[test]
fn the_summary_the_log_and_the_trace_show_the_cores() {
    let project = dual();
    let ran = project.run("--frames 2 --events e.jsonl --trace t.json");
    let words = format!("{} {}", ran.stdout, ran.stderr);
    let words = Vec::from_iter(words.split_whitespace()).join(" ");
    assert_has(&words, "core in windows busy 0 25.0% <0.1% 1 25.0% 12.5%");

    let records = project.records("e.jsonl");
    let places = |kind: &str| {
        let records = records.iter().filter(|it| it["kind"] == kind);
        Vec::from_iter(records.map(|it| json!([it["partition"], it["core"]])))
    };
    assert_eq!(places("window")[..2], [json!(["b", 0]), json!(["a", 1])]);
    assert_eq!(places("output"), [json!(["b", 0])]);
    assert_eq!(records.last().unwrap()["cores"][1]["window_time"], 10_000_000);

    let trace: Value = serde_json::from_str(&project.read("t.json")).unwrap();
    let entries = trace["traceEvents"].as_array().unwrap();
    let names = |group, track| {
        Vec::from_iter(
            super::trace::slices(entries, group, track).iter().map(|it| it["name"].clone()),
        )
    };
    assert_eq!(names("module rig", "core 1"), ["a", "a"]);
    assert!(names("a", "nav").contains(&json!("running on core 1")));
}
