//! The tracks, slices and flows of `--trace`.

use super::*;

fn entries(limit: &str) -> Vec<Value> {
    let project = Project::tutorial("late.toml");
    project.run(&format!("{limit} --trace t.json"));
    let mut trace: Value = serde_json::from_str(&project.read("t.json")).unwrap();
    serde_json::from_value(trace["traceEvents"].take()).unwrap()
}

/// The slices of a partition's track.
pub(super) fn slices<'a>(entries: &'a [Value], partition: &str, track: &str) -> Vec<&'a Value> {
    let names = |kind, name| {
        entries.iter().filter(move |it| it["name"] == kind && it["args"]["name"] == name)
    };
    let pid = &names("process_name", partition).next().unwrap()["pid"];
    let tid = &names("thread_name", track).find(|it| &it["pid"] == pid).unwrap()["tid"];
    entries.iter().filter(|it| it["ph"] == "X" && &it["tid"] == tid).collect()
}

/// The start and the length of a slice, to the nearest millisecond.
fn millis(slice: &Value) -> [u32; 2] {
    ["ts", "dur"].map(|key| (slice[key].as_f64().unwrap() / 1e3).round() as u32)
}

#[test]
fn windows_and_states_are_slices_that_end_with_the_run() {
    let entries = entries("--duration 37ms");
    let windows: Vec<_> = slices(&entries, "control", "windows").into_iter().map(millis).collect();
    assert_eq!(windows, [[0, 4], [14, 4], [20, 4], [34, 3]]);
    let states = slices(&entries, "control", "autopilot");
    let running = states.into_iter().filter(|it| it["name"] == "running");
    assert_eq!(running.map(millis).collect::<Vec<_>>(), [[22, 2], [34, 1]]);
}

#[test]
fn a_flow_joins_each_message_to_its_readers() {
    let entries = entries("--frames 4");
    let sent = slices(&entries, "control", "port elevator");
    let flows: Vec<_> = slices(&entries, "display", "port elevator")
        .into_iter()
        .map(|read| {
            let write = sent.iter().find(|it| it["bind_id"] == read["bind_id"]).unwrap();
            assert!(write["flow_out"] == true && read["flow_in"] == true);
            [millis(write)[0], millis(read)[0]]
        })
        .collect();
    // The late message of 35ms is overwritten before anyone reads it.
    assert_eq!(flows, [[43, 44], [63, 64]]);
}
