//! Configurations and scenarios that were written for release 0.1.0 still open whole.
//!
//! The files in `tests/release/toml` are never edited or regenerated.

use std::fs;
use std::path::Path;
use std::time::Duration;

use wasm653::{Config, Scenario};

use crate::support::{builder, repository};

fn path(name: &str) -> std::path::PathBuf {
    repository("runtime/tests/release/toml").join(name)
}

/// Reads a configuration. Images that the built-in demo does not have are left empty.
fn config(name: &str) -> Config {
    let image = |image: &str| {
        let file = Path::new(image).file_name().unwrap();
        Ok(fs::read(repository("runtime/assets/demo").join(file)).unwrap_or_default())
    };
    Config::from_toml(&fs::read_to_string(path(name)).unwrap(), image).unwrap()
}

#[test]
fn the_released_demo_passes_its_released_scenario() {
    let config = config("demo.toml");
    let scenario = Scenario::load(path("demo-scenario.toml"), &config).unwrap();
    let mut module = builder(&config).build().unwrap();
    let verdict = scenario.run(&mut module, Some(scenario.end()), None).unwrap();
    assert_eq!((verdict.failures, verdict.met), (vec![], 7));
}

#[test]
fn the_released_ring_keeps_its_partitions() {
    assert_eq!(config("ring.toml").partition_names().count(), 5);
}

#[test]
fn every_released_key_is_read() {
    let config = config("every-key.toml");
    let shown = config.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "module every key: tick 500us, cpu 50MHz",
        "schedule listed (id 5, initial): major frame 10ms",
        "1ms 2ms a periodic start",
        "0ms 3ms b periodic start 3ms 2ms a",
        "b 5ms 1ms 20.0% may set the schedule, WARM_START on a switch to it",
        "a 9 2MiB",
        "link queuing 4 x 16B, drop a.out -> b.in",
        "udp://127.0.0.1:5000 -> a.air, b.air",
    ] {
        assert!(shown.contains(part), "{part:?} is not in:\n{config}");
    }
    let scenario = Scenario::load(path("every-key-scenario.toml"), &config).unwrap();
    assert_eq!(scenario.end(), Duration::from_millis(25));
}
