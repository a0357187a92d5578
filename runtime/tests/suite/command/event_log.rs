//! The format of `--events`.

use serde_json::json;

use super::*;

fn log(project: &Project, frames: u32) -> Vec<Value> {
    project.run(&format!("--frames {frames} --events e.jsonl"));
    project.records("e.jsonl")
}

fn first<'a>(records: &'a [Value], kind: &str) -> &'a Value {
    records.iter().find(|record| record["kind"] == kind).unwrap()
}

#[test]
fn the_log_has_a_header_then_events_in_order_then_the_summary() {
    let records = log(&Project::tutorial("late.toml"), 2);
    let header = json!({ "kind": "header", "format": "wasm653-events", "version": 1, "module": "autopilot" });
    assert_eq!(records[0], header);
    assert!(records[1..].is_sorted_by_key(|record| record["time"].as_u64().unwrap()));
    let window =
        json!({ "time": 0, "partition": "control", "kind": "window", "duration": 4_000_000 });
    assert_eq!(first(&records, "window"), &window);
    let miss = first(&records, "health");
    // It is raised in the window that follows the deadline.
    assert_eq!(miss["time"], 34_000_000);
    assert_eq!(miss["time_spent"][0], json!({ "what": "outside the window", "time": 6_000_000 }));
    let sent = first(&records, "sent");
    assert_eq!((&sent["sequence"], &sent["bytes"]), (&json!(1), &json!("00000000")));
    let summary = records.last().unwrap();
    assert_eq!(summary["frames"], 2);
    assert_eq!(summary["partitions"][0]["window_time"], 16_000_000);
}

#[test]
fn the_log_keeps_a_guests_text_exactly() {
    let text = HOSTILE.replace(['\r', '\n'], "") + "\"\\\u{e0041}";
    let records = log(&Project::new(&[partition(HOSTILE_NAME, &text, SAY)]), 2);
    let output = first(&records, "output");
    assert_eq!((&output["process"], &output["text"]), (&json!(HOSTILE_NAME), &json!(text)));
}

#[test]
fn the_manual_has_every_kind_and_field() {
    fn check(manual: &str, value: &Value) {
        for (key, value) in value.as_object().into_iter().flatten() {
            assert_has(manual, &format!("`{key}`"));
            if key == "kind" {
                assert_has(manual, &format!("`{}`", value.as_str().unwrap()));
            }
            value.as_array().into_iter().flatten().for_each(|item| check(manual, item));
        }
    }
    let manual = fs::read_to_string(repository("docs/outputs.md")).unwrap();
    for project in [Project::tutorial("late.toml"), Project::hello(TRAP)] {
        log(&project, 3).iter().for_each(|record| check(&manual, record));
    }
}
