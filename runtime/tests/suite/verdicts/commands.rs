//! Keeps `docs/finding-faults.md` true, and checks what else a user sees of the three tools.

use std::fs;

use serde_json::Value;

use crate::support::{Ran, repository, run, wasm653};

fn command(line: &str) -> Ran {
    run(wasm653().args(line.split_whitespace()).current_dir(repository("")))
}

const RACY: &str = "configs/races/racy.toml --scenario configs/races/none-lost.toml";

#[test]
fn each_command_prints_the_lines_that_the_page_shows() {
    let page = fs::read_to_string(repository("docs/finding-faults.md")).unwrap();
    let blocks = page.split("```console\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let statuses = blocks.map(|block| {
        let (line, shown) = block.split_once('\n').unwrap();
        let ran = command(line.strip_prefix("$ wasm653").unwrap());
        // DWARF has whole paths.
        let printed = (ran.stdout + &ran.stderr).replace(repository("").to_str().unwrap(), "");
        for line in shown.lines().filter(|&line| line != "...") {
            assert!(printed.lines().any(|it| it == line), "{line:?} is not in:\n{printed}");
        }
        ran.status.unwrap()
    });
    assert_eq!(Vec::from_iter(statuses), [0, 1, 1, 1, 0, 0]);
}

#[test]
fn the_printed_command_replays_the_failure_to_the_byte_with_every_output() {
    let found = command(&format!("explore {RACY} --slowdown 0.5..2 --duration 1500us"));
    let failure = found.stderr.lines().find(|it| it.starts_with("failed:")).unwrap();
    let replay = found.stdout.strip_prefix("wasm653").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["a", "b"].map(|name| {
        let [events, report] =
            ["jsonl", "html"].map(|it| folder.path().join(name).with_extension(it));
        let ran = command(&format!(
            "{replay} --races --events {} --report {}",
            events.display(),
            report.display()
        ));
        (ran, fs::read_to_string(events).unwrap(), fs::read_to_string(report).unwrap())
    });
    assert!(first == second);
    let (ran, events, report) = first;
    assert!(ran.status == Some(1) && ran.stderr.contains(failure), "{ran:?}");
    assert!(report.contains("race on samples"));
    let mut records = events.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let race = records.find(|it| it["kind"] == "race").unwrap();
    assert_eq!(
        (&race["variable"], &race["accesses"][1]["function"]),
        (&"samples".into(), &"count_sample".into())
    );
}

#[test]
fn margins_come_as_json() {
    let ran = command("margin configs/tutorial/fixed.toml --json --frames 10");
    let margin = &serde_json::from_str::<Value>(&ran.stdout).unwrap()["partitions"][0];
    assert!(margin["name"].is_string() && margin["process"].is_string(), "{margin}");
    assert!(margin["factor"].as_f64().unwrap() > 1.0 && margin["error"] == "DEADLINE_MISSED");
}

#[test]
fn a_module_that_already_fails_and_the_real_clock_get_a_clear_message() {
    let late = "configs/tutorial/late.toml --scenario configs/tutorial/on-time.toml";
    for (line, status, words) in [
        (format!("explore {late}"), 1, "already fails"),
        (format!("margin {late}"), 1, "already fails"),
        (format!("explore {RACY} --clock real"), 2, "needs the virtual clock"),
        (format!("margin {RACY} --clock real"), 2, "needs the virtual clock"),
        (format!("run {RACY} --clock real --races"), 2, "--races needs the virtual clock"),
        (format!("run {RACY} --clock real --variant 1"), 2, "--variant needs the virtual clock"),
        (format!("explore {RACY} --slowdown 2..1"), 2, "as in 1..2"),
    ] {
        let ran = command(&line);
        assert!(ran.status == Some(status) && ran.stderr.contains(words), "{line}: {ran:?}");
    }
}
