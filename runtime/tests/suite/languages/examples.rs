//! The examples in `configs/`, as they stand.

use std::fs;
use std::time::Duration;

use wasm653::{Clock, Config, Event, EventKind};

use super::{builder, events, lines};
use crate::support::repository;

/// An example's configuration, with a piece of its text replaced.
fn edited(name: &str, from: &str, to: &str) -> Config {
    let folder = repository("configs");
    let text = fs::read_to_string(folder.join(name)).unwrap();
    assert!(text.contains(from));
    Config::from_toml(&text.replace(from, to), |image| fs::read(folder.join(image))).unwrap()
}

fn example(name: &str) -> Config {
    Config::load(repository("configs").join(name)).unwrap()
}

#[test]
fn the_wat_example_reports_once_in_each_period() {
    let events = events(&example("tick.toml"), 4);
    assert_eq!(lines(&events), ["tick"; 3]);
    let reports = events.iter().filter(|event| matches!(event.kind, EventKind::Output { .. }));
    assert_eq!(reports.map(|event| event.time.as_millis()).collect::<Vec<_>>(), [20, 40, 60]);
}

#[test]
fn a_message_goes_round_five_languages() {
    let lines = lines(&events(&example("ring.toml"), 20));
    assert!(lines.len() > 10, "{lines:#?}");
    for (line, lap) in lines.iter().zip(1..) {
        assert_eq!(*line, format!("lap {lap}: rust > c > zig > assemblyscript > python"));
    }
}

/// An event without what depends on the image's code: times, and the names of functions.
fn timeless(event: &Event) -> String {
    let kind = match &event.kind {
        EventKind::Release { .. } => "Release".to_owned(),
        EventKind::Health { error, cause, action, .. } => format!("{error} {cause} {action}"),
        other => format!("{other:?}"),
    };
    format!("{:?} {kind}", event.process)
}

#[test]
fn one_scenario_gives_the_same_events_in_c_and_in_rust() {
    let in_c = events(&example("pipeline.toml"), 5);
    let in_rust = events(&edited("pipeline.toml", "/c_pipeline", "/rust_pipeline"), 5);
    let took = (1..=6).map(|number| format!("took {number}"));
    let end = ["APPLICATION_ERROR: too many", "handling too many", "restarted"].map(String::from);
    assert_eq!(lines(&in_c), took.chain(end).collect::<Vec<_>>());
    assert!(in_c.iter().any(|event| matches!(event.kind, EventKind::State { .. })));

    let sequence = |events: &[Event]| events.iter().map(timeless).collect::<Vec<_>>();
    assert_eq!(sequence(&in_c), sequence(&in_rust));
}

/// One test, so that the image is compiled once.
#[test]
fn a_python_plant_runs_with_its_c_controller_on_both_clocks_and_within_one_budget() {
    let config = example("cabin.toml");

    // Half power holds the cabin at 21 C, and at 21 C the thermostat asks for half power.
    let first = events(&config, 100);
    let printed = lines(&first);
    assert!(printed.iter().all(|line| line.starts_with("cabin at ")), "{printed:#?}");
    assert_eq!((&*printed[0], &**printed.last().unwrap()), ("cabin at -9 C", "cabin at 21 C"));
    assert!(first == events(&config, 100), "a second run differs");

    let mut module = builder(&config).clock(Clock::Real).build().unwrap();
    while !lines(&module.take_events()).contains(&"cabin at 21 C".to_owned()) {
        assert!(module.now() < Duration::from_secs(120), "the cabin never warmed up");
        module.run_frames(5).unwrap();
    }

    // One interpreter fits in this, and two do not.
    let lines = lines(&events(&edited("cabin.toml", "64MiB", "24MiB"), 10));
    assert!(lines.iter().any(|line| line.contains("memory")), "{lines:#?}");
    assert!(!lines.iter().any(|line| line.starts_with("cabin at")), "{lines:#?}");
}
