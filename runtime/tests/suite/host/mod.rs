//! What the runtime owes its host and its guests beside APEX: a rewrite that changes no result,
//! flat memory, a safe cache, and the real clock.

mod cache;
mod collected;
mod exceptions;
mod generated;
mod memory;
mod preemption;
mod real_clock;
mod rewrite;
mod stalls;
mod udp;

use wasm653::{Config, Event, EventKind};

use crate::support::{builder, printed};

/// A partition that has 1 ms of every 2.
fn partition(name: &str) -> String {
    format!("[[partition]]\nname = '{name}'\nimage = '{name}'\nperiod = '2ms'\nduration = '1ms'\n")
}

/// A module of one such partition.
fn alone(image: impl AsRef<[u8]>) -> Config {
    Config::from_toml(&partition("p"), |_| Ok(image.as_ref().to_vec())).unwrap()
}

/// A module of one partition that has the whole of every second.
fn uninterrupted(image: impl AsRef<[u8]>) -> Config {
    let toml = "[[partition]]\nname = 'p'\nimage = 'p'\nperiod = '1s'\nduration = '1s'";
    Config::from_toml(toml, |_| Ok(image.as_ref().to_vec())).unwrap()
}

/// An image whose main runs `setup`, starts each of `bodies` as a process, and enters NORMAL. Later
/// bodies are more urgent, and all have the period `period`. Results go to address 0.
fn image(imports: &str, setup: &str, period: i64, bodies: &[&str]) -> String {
    let functions: String = bodies
        .iter()
        .enumerate()
        .map(|(n, body)| format!("(func $p{n} (local $n i32) {body})"))
        .collect();
    let table: String = (0..bodies.len()).map(|n| format!(" $p{n}")).collect();
    let starts: String = (0..bodies.len())
        .map(|n| {
            format!(
                "(call $create (i64.const {period}) (i64.const {period}) (i32.const {n}) (i32.const 0) (i32.const {})
                   (i32.const 0) (i32.const {}) (i32.const 1) (i32.const 0))
                 (call $start (i64.load (i32.const 8)) (i32.const 0))",
                n + 1,
                64 + n
            )
        })
        .collect();
    format!(
        r#"(module {imports}
          (import "wasm653:apex/process@0.1.0" "create-process" (func $create (param i64 i64 i32 i32 i32 i32 i32 i32 i32)))
          (import "wasm653:apex/process@0.1.0" "start" (func $start (param i64 i32)))
          (import "wasm653:apex/partition@0.1.0" "set-partition-mode" (func $mode (param i32 i32)))
          (import "wasm653:apex/time@0.1.0" "periodic-wait" (func $periodic_wait (param i32)))
          (import "wasm653:apex/time@0.1.0" "timed-wait" (func $timed_wait (param i64 i32)))
          (import "wasm653:apex/health@0.1.0" "report-application-message" (func $report (param i32 i32 i32)))
          (memory 2) (data (i32.const 64) "abcdefgh") (table funcref (elem {table})) {functions}
          (func (export "_start") {setup} {starts} (call $mode (i32.const 3) (i32.const 0))))"#
    )
}

/// Reports "a" at every release.
const TICK: &str = "(loop (call $report (i32.const 64) (i32.const 1) (i32.const 0)) (call $periodic_wait (i32.const 0)) (br 0))";

/// Each health event's error code and cause.
fn errors(events: &[Event]) -> Vec<(&str, &str)> {
    let error = |event| {
        if let &EventKind::Health { error, ref cause, .. } = event {
            Some((error, &**cause))
        } else {
            None
        }
    };
    events.iter().filter_map(|it| error(&it.kind)).collect()
}
