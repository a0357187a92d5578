//! Ordinary Rust code that is preempted, and stopped, wherever it happens to be.

use std::time::Duration;

use wasm653::EventKind;

use super::{alone, builder, events, image, lines, sharing};

#[test]
fn a_process_that_never_waits_is_preempted_and_goes_on() {
    let mut module = builder(&alone("rust_spin", "")).build().unwrap();
    module.run_frames(20).unwrap();
    let events = module.take_events();
    assert_eq!(lines(&events), [format!("sum {}", 1_000_000_u64 * 1_000_001 / 2)]);

    // In the last frame it is in its `loop {}`. The waker takes over at the window's start and
    // after each of the next 14 milliseconds, and hands back each time.
    let resumed = events.iter().filter(|event| {
        event.time >= Duration::from_millis(380)
            && event.process.as_deref() == Some("spinner")
            && matches!(event.kind, EventKind::State { state: "RUNNING", .. })
    });
    assert_eq!(resumed.count(), 15);
    let partition = &module.summary().partitions[0];
    assert_eq!(partition.busy_time, Duration::from_millis(20 * 15));
}

/// Runs `rust_churn.rs` to its end, and gives its lines. Any error or warning is among them.
fn churn(guest: &str, mode: &str, count: u32) -> Vec<String> {
    let cpu = if mode == "slow" { "1MHz" } else { "200MHz" };
    let config = alone(guest, &format!("args = ['{mode}', '{count}']\n[module]\ncpu = '{cpu}'"));
    let mut module = builder(&config).build().unwrap();
    let mut all = Vec::new();
    loop {
        let before = module.summary().partitions[0].busy_time;
        module.run_frames(1).unwrap();
        all.extend(lines(&module.take_events()));
        if module.summary().partitions[0].busy_time == before {
            return all;
        }
        assert!(module.summary().frames < u64::from(count), "{guest} does not finish");
    }
}

/// The letter and number of a whole line, such as `a 17 3 [aaa]`.
fn whole(line: &str) -> Option<(&str, u32)> {
    let [letter, number, length, block] = line.split(' ').collect::<Vec<_>>()[..] else {
        return None;
    };
    let expected = format!("[{}]", letter.repeat(length.parse().ok()?));
    (block == expected).then_some((letter, number.parse().ok()?))
}

/// Checks that both processes finished, and gives the numbers of the lines of each.
fn numbers(mut lines: Vec<String>) -> [Vec<u32>; 2] {
    let mut last = lines.split_off(lines.len().saturating_sub(4));
    for letter in ["a", "b"] {
        let end = last.iter().position(|line| *line == format!("{letter} finished"));
        last.remove(end.unwrap_or_else(|| panic!("{letter} did not finish: {last:#?}")));
    }
    let mut numbers = [Vec::new(), Vec::new()];
    for line in lines.iter().chain(&last) {
        let (letter, number) = whole(line).unwrap_or_else(|| panic!("{line:?} is not whole"));
        numbers[usize::from(letter == "b")].push(number);
    }
    numbers
}

fn assert_none_lost(numbers: &[u32]) {
    assert!(numbers.len() > 50, "only {} lines", numbers.len());
    assert!(numbers.iter().copied().eq(0..numbers.len() as u32), "a line is lost or repeated");
}

fn survives_switches(guest: &str, mode: &str, count: u32) {
    numbers(churn(guest, mode, count)).iter().for_each(|numbers| assert_none_lost(numbers));
}

#[test]
fn std_survives_a_million_switches() {
    survives_switches("rust_churn", "switch", 1_000_000);
}

#[test]
fn std_survives_switches_in_an_lto_build() {
    survives_switches("rust_churn_lto", "switch", 100_000);
}

#[test]
fn std_survives_switches_in_a_debug_build() {
    survives_switches("rust_churn_debug", "switch", 100_000);
}

#[test]
fn std_survives_switches_on_a_slow_processor() {
    survives_switches("rust_churn", "slow", 20_000);
}

#[test]
fn stopping_a_process_inside_std_leaves_the_other_unharmed() {
    for guest in ["rust_churn", "rust_churn_lto", "rust_churn_debug"] {
        // A line of `b` ends where the STOP came. Nothing of the other's may be in it.
        let is_cut = |line: &str| {
            line.starts_with('b')
                && line.chars().all(|it| it.is_ascii_digit() || "b [".contains(it))
        };
        let mut lines = churn(guest, "stop", 6_000);
        lines.retain(|line| !is_cut(line));
        let [survivor, _] = numbers(lines);
        assert_none_lost(&survivor);
    }
}

#[test]
fn a_stripped_image_with_several_processes_earns_a_warning() {
    let named = image("rust_churn");
    let mut stripped = wasm_encoder::Module::new();
    for payload in wasmparser::Parser::new(0).parse_all(&named) {
        if let Some((id @ 1.., range)) = payload.unwrap().as_section() {
            stripped.section(&wasm_encoder::RawSection { id, data: &named[range] });
        }
    }
    let lines = lines(&events(&sharing(&stripped.finish(), &[("guest", &["switch", "1"])]), 1));
    assert!(lines.iter().any(|it| it.starts_with("warning: ") && it.contains("name")), "{lines:?}");
}

#[test]
fn preemption_does_not_split_an_atomic_update() {
    assert_eq!(lines(&events(&alone("rust_atomics", ""), 10)), ["1001000"]);
}
