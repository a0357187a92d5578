//! When a process loses the processor: soon on every path, and no differently in a loop that the
//! virtual clock skips.

use std::time::Duration;

use wasm653::{Event, EventKind};

use super::{alone, builder, errors, image, printed, uninterrupted};

/// Wakes every 123.456 µs, counts at address 1024, and reports "a".
const WAKER: &str = "(loop (call $timed_wait (i64.const 123456) (i32.const 0))
    (i32.store (i32.const 1024) (i32.add (i32.load (i32.const 1024)) (i32.const 1)))
    (call $report (i32.const 64) (i32.const 1) (i32.const 0)) (br 0))";
const SAY_B: &str = "(call $report (i32.const 65) (i32.const 1) (i32.const 0))";

/// The events of a background process beside the waker.
fn beside_waker(background: &str) -> Vec<Event> {
    let mut module = builder(&alone(image("", "", -1, &[background, WAKER]))).build().unwrap();
    module.run_frames(20).unwrap();
    let events = module.take_events();
    assert_eq!(errors(&events), []);
    events
}

#[test]
fn a_loop_without_effect_gives_the_events_of_one_that_has_to_be_run() {
    let count = "(i32.load (i32.const 1024))";
    for template in [
        "(loop @ (br 0))".to_owned(),
        "(loop @ (block (nop) (drop (i32.const 1)) (br 1)))".to_owned(),
        format!("(loop @ (br_if 0 (i32.lt_u {count} (i32.const 9)))) {SAY_B}"),
        format!("(block (loop @ (local.set $n {count}) (br_if 1 (local.get $n)) (br 0))) {SAY_B}"),
        format!(
            "(loop (local.set $n {count}) (loop @ (br_if 0 (i32.eq {count} (local.get $n)))) {SAY_B} (br 0))"
        ),
        // These two change what they read, and so must not be skipped.
        format!(
            "(loop @ (br_if 0 (i32.ne (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const 99999)))) {SAY_B}"
        ),
        format!(
            "(loop @ (i32.store (i32.const 1024) (i32.add {count} (i32.const 1))) (br_if 0 (i32.lt_u {count} (i32.const 99999)))) {SAY_B}"
        ),
    ] {
        // The end of an empty block costs no fuel, but a branch could lead there.
        let [skipped, run] = ["", "(block)"].map(|it| beside_waker(&template.replace('@', it)));
        assert_eq!(printed(&run).contains(&"b"), template.contains(SAY_B), "{template}");
        assert_eq!(skipped, run, "{template}");
    }
}

/// That is 2 * 10^12 turns of the loop, which no host would finish.
#[test]
fn a_loop_without_effect_is_not_run() {
    let config = uninterrupted(image("", "", -1, &["(loop (br 0))"]));
    let mut module = builder(&config).build().unwrap();
    module.run_frames(10_000).unwrap();
    assert_eq!(module.summary().partitions[0].busy_time, Duration::from_secs(10_000));
}

/// The function is found by its name and gets a lock, so a stopped process is run out of it later.
#[test]
fn a_process_that_is_stopped_inside_the_library_prints_nothing_afterwards() {
    let write = r#"(import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
        (import "wasm653:apex/process@0.1.0" "stop" (func $stop (param i64 i32)))"#;
    let puts = r#"(func $puts (param $line i32) (local $n i32)
        (loop (br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const 5000))))
        (drop (call $write (i32.const 1) (local.get $line) (i32.const 1) (i32.const 0))))
        (data (i32.const 2048) "\10\08\00\00\04\00\00\00\14\08\00\00\05\00\00\00low\nhigh\n")"#;
    let low = "(loop (call $puts (i32.const 2048)) (br 0))";
    // A line takes 35,000 fuel, or 175 µs, so the STOP comes in the middle of the second.
    let high = "(call $timed_wait (i64.const 260000) (i32.const 0))
        (call $stop (i64.const 1) (i32.const 0)) (call $puts (i32.const 2056))";
    let image =
        image(write, "", -1, &[low, high]).replace("(memory 2)", &format!("(memory 2) {puts}"));
    let mut module = builder(&uninterrupted(image)).build().unwrap();
    module.run_frames(1).unwrap();
    assert_eq!(printed(&module.take_events()), ["low", "high"]);
}

#[test]
fn a_long_chain_of_returns_is_preempted() {
    let work = "(drop (i32.const 1))".repeat(100);
    let less = "(i32.sub (local.get 0) (i32.const 1))";
    let recursive = |call: &str, exit: &str| {
        format!("(func $f (param i32) (if (local.get 0) (then {call})) {work} {exit})")
    };
    let chain: String =
        (0..2000).map(|n| format!("(func $g{n} (call $g{}) {work})", n + 1)).collect();
    for functions in [
        recursive(&format!("(call $f {less})"), ""),
        recursive(&format!("(call $f {less})"), "(return)"),
        recursive(&format!("(call $f {less})"), "(br_if 0 (i32.const 1))"),
        recursive(&format!("(call $f {less})"), "(block (br_table 0 1 (i32.const 1)))"),
        recursive(&format!("(call $g {less})"), "")
            + "(func $g (param i32) (return_call $f (local.get 0)))",
        recursive(&format!("(call_indirect $t (param i32) {less} (i32.const 0))"), ""),
        format!("(func $f (param i32) (call $g0)) {chain} (func $g2000)"),
    ] {
        let image = image("", "", -1, &["(loop (call $f (i32.const 2000)) (br 0))", WAKER])
            .replace(
                r#"(func (export "_start")"#,
                &format!(r#"{functions} (table $t funcref (elem $f)) (func (export "_start")"#),
            );
        let mut module = builder(&uninterrupted(image)).build().unwrap();
        module.run_until(Duration::from_millis(10)).unwrap();
        let events = module.take_events();
        assert_eq!(errors(&events), []);
        let is_line = |it: &&Event| matches!(it.kind, EventKind::Output { .. });
        let lines: Vec<_> = events.iter().filter(is_line).map(|it| it.time).collect();
        let longest = lines.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap();
        // A chain is checked after 1,000 instructions and one more link. The waker's own work is less
        // than 300.
        let most = Duration::from_nanos(123_456 + 5 * 1500);
        assert!(longest <= most, "{longest:?} with {functions:.200}");
    }
}
