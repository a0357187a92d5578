//! The parts of the rewrite that generated modules seldom reach.

use std::time::Duration;

use super::{TICK, alone, builder, errors, image, printed};

/// Runs one process's body, which ends in `unreachable` if it finds something wrong.
fn run(setup: &str, body: &str) -> Vec<wasm653::Event> {
    let config = alone(image(
        "",
        setup,
        -1,
        &[&format!("{body} (call $report (i32.const 64) (i32.const 1) (i32.const 0))")],
    ));
    let mut module = builder(&config).build().unwrap();
    module.run_frames(40).unwrap();
    module.take_events()
}

/// A loop over `$n` from 0 to `count`.
fn each(count: u32, body: &str) -> String {
    format!(
        "(local.set $n (i32.const 0))
         (loop {body} (br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const {count}))))"
    )
}

#[test]
fn a_long_copy_may_overlap_in_either_direction() {
    let pattern = "(i32.rem_u (local.get $n) (i32.const 251))";
    for to in [20_000 - 7, 20_000 + 7] {
        let body = each(30_001, &format!("(i32.store8 offset=20000 (local.get $n) {pattern})"))
            + &format!("(memory.copy (i32.const {to}) (i32.const 20000) (i32.const 30001))")
            + &each(
                30_001,
                &format!(
                    "(if (i32.ne (i32.load8_u offset={to} (local.get $n)) {pattern}) (then unreachable))"
                ),
            );
        assert_eq!(printed(&run("", &body)), ["a"], "to {to}");
    }
}

#[test]
fn a_long_fill_covers_its_range_and_no_more() {
    let inside = "(i32.lt_u (i32.sub (local.get $n) (i32.const 5)) (i32.const 10000))";
    let body = "(memory.fill (i32.const 1005) (i32.const 1) (i32.const 10000))".to_owned()
        + &each(
            12_000,
            &format!(
                "(if (i32.ne (i32.load8_u offset=1000 (local.get $n)) {inside}) (then unreachable))"
            ),
        );
    assert_eq!(printed(&run("", &body)), ["a"]);
}

#[test]
fn a_long_fill_that_is_out_of_bounds_writes_nothing() {
    for length in [2 << 16, u32::MAX] {
        let fill = format!("(memory.fill (i32.const 64) (i32.const 0x7a) (i32.const {length}))");
        let toml = super::partition("p") + "[partition.health]\nmemory_violation = 'ignore'";
        let image = image("", "", 2_000_000, &[TICK, &fill]);
        let config = wasm653::Config::from_toml(&toml, |_| Ok(image.clone().into_bytes())).unwrap();
        let mut module = builder(&config).build().unwrap();
        module.run_frames(2).unwrap();
        let events = module.take_events();
        assert_eq!((errors(&events)[0].0, printed(&events)), ("MEMORY_VIOLATION", vec!["a"]));
    }
}

#[test]
fn a_counter_in_the_first_global_is_shared_and_not_taken_for_a_stack_pointer() {
    let count = "(global.set 0 (i32.add (global.get 0) (i32.const 16)))";
    let check = "(if (i32.eq (global.get 0) (i32.const 2080)) (then (call $report (i32.const 64) (i32.const 1) (i32.const 0))))";
    let text = image("", count, -1, &[check, count])
        .replace("(memory 2)", "(memory 2) (global (mut i32) (i32.const 2048))");
    let mut module = builder(&alone(text)).build().unwrap();
    module.run_frames(1).unwrap();
    assert_eq!(printed(&module.take_events()), ["a"]);
}

#[test]
fn a_return_code_is_the_callers_own_even_if_processes_share_the_variable() {
    let waiter = "(call $timed_wait (i64.const 100000) (i32.const 0))
                  (if (i32.eqz (i32.load8_u (i32.const 0))) (then (call $report (i32.const 64) (i32.const 1) (i32.const 0))))";
    let failer = "(call $timed_wait (i64.const -1) (i32.const 0))";
    let mut module = builder(&alone(image("", "", -1, &[failer, waiter]))).build().unwrap();
    module.run_frames(1).unwrap();
    assert_eq!(printed(&module.take_events()), ["a"]);
}

#[test]
fn stopping_a_run_and_going_on_changes_nothing() {
    let busy = "(loop (call $timed_wait (i64.const 0) (i32.const 0)) (call $report (i32.const 65) (i32.const 1) (i32.const 0)) (br 0))";
    let config = alone(image("", "", 2_000_000, &[busy, TICK]));
    let [mut whole, mut stepped] = [(); 2].map(|()| builder(&config).build().unwrap());
    for step in 1..6000 {
        stepped.run_until(Duration::from_nanos(step * 997)).unwrap();
    }
    for module in [&mut whole, &mut stepped] {
        module.run_until(Duration::from_millis(6)).unwrap();
    }
    let events = whole.take_events();
    assert!(printed(&events).len() > 1000);
    assert!(events == stepped.take_events());
}
