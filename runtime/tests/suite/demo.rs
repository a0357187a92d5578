//! The demo tells its story.

use std::fs;

use crate::support::{Ran, repository, run, wasm653};

fn demo() -> Ran {
    let ran = run(wasm653().arg("demo"));
    assert_eq!(ran.status, Some(0), "{ran:#?}");
    ran
}

#[test]
fn the_demo_shows_preemption_and_a_fault_from_which_one_partition_recovers() {
    let Ran { stdout, stderr, .. } = demo();
    let story = [
        "planner tries every route",
        "autopilot climbs to 5000 ft",
        "times by the autopilot",
        "air data is stale",
        "restarted by the health monitor",
        "autopilot climbs to 5000 ft",
        "level at 5000 ft",
    ];
    let mut lines = stdout.lines();
    for step in story {
        assert!(lines.any(|line| line.contains(step)), "{step:?} is out of place in\n{stdout}");
    }
    assert!(!stdout.contains("preempted 0 times"), "{stdout}");
    assert_eq!(stdout.matches("ft/min").count(), 5, "one reading a second:\n{stdout}");
    assert_eq!(stderr.matches("index out of bounds").count(), 1, "{stderr}");
    assert!(stderr.contains("sensors::calibrate"), "{stderr}");
    assert!(stdout.lines().count() + stderr.lines().count() < 70, "{stdout}{stderr}");
}

#[test]
fn the_readme_quotes_lines_of_the_demo() {
    let (Ran { stdout, stderr, .. }, readme) =
        (demo(), fs::read_to_string(repository("README.md")));
    let readme = readme.unwrap();
    let quoted = readme.split("```text\n").nth(1).unwrap().split_once("```").unwrap().0;
    for line in quoted.lines() {
        assert!(stdout.contains(line) || stderr.contains(line), "{line:?} is not in\n{stdout}");
    }
}

#[test]
fn the_demos_file_gives_the_same_output() {
    let from_file = run(wasm653().arg("run").arg(repository("configs/demo.toml")));
    assert_eq!(from_file.stdout, demo().stdout);
}

#[test]
fn the_demos_images_are_small_and_do_not_say_where_they_were_built() {
    for partition in ["sensors", "control", "display"] {
        let image = fs::read(repository(&format!("runtime/assets/demo/{partition}.wasm"))).unwrap();
        assert!(image.len() < 100_000, "{partition} has {} bytes", image.len());
        let text = String::from_utf8_lossy(&image);
        for folder in ["/home/", "/Users/", "/root/", "/tmp/", "/usr/", "/registry/"] {
            assert!(!text.contains(folder), "{partition} names {folder}");
        }
    }
}
