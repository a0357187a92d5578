//! Images that throw and catch exceptions.

use std::time::Duration;

use wasm653::{Clock, Event};

use super::{TICK, alone, builder, errors, image, printed};

/// Reports the letter with this number.
fn say(letter: &str) -> String {
    format!("(call $report (i32.add (i32.const 64) {letter}) (i32.const 1) (i32.const 0))")
}

/// An image with a tag and these items, whose processes have no period.
fn throwing(items: &str, bodies: &[&str]) -> String {
    let items = format!("(tag $error (param i32)) {items} (memory");
    image("", "", -1, bodies).replace("(memory", &items)
}

fn events(image: &str, frames: u64) -> Vec<Event> {
    let mut module = builder(&alone(image)).build().unwrap();
    module.run_frames(frames).unwrap();
    module.take_events()
}

/// Gives the number of the exception that `code` throws.
fn caught(code: &str) -> String {
    format!("(block $caught (result i32) (try_table (catch $error $caught) {code}) (i32.const 7))")
}

#[test]
fn each_process_catches_its_own_exceptions_while_it_is_preempted() {
    let items = "(func $fail (param $depth i32) (param $value i32)
        (if (i32.eqz (local.get $depth)) (then (throw $error (local.get $value))))
        (block $cleanup (result exnref)
          (try_table (catch_all_ref $cleanup)
            (call $fail (i32.sub (local.get $depth) (i32.const 1)) (local.get $value)))
          (unreachable))
        (throw_ref))";
    let fail = |value| caught(&format!("(call $fail (i32.const 5) (i32.const {value}))"));
    let low = format!("(loop (br_if 0 (i32.eq {} (i32.const 0)))) (unreachable)", fail(0));
    let high = format!(
        "(loop (call $timed_wait (i64.const 123456) (i32.const 0)) {} (br 0))",
        say(&fail(1))
    );
    let image = throwing(items, &[&low, &high]);
    let first = events(&image, 4);
    assert_eq!(errors(&first), []);
    let lines = printed(&first);
    assert!(lines.len() > 20 && lines.iter().all(|&it| it == "b"), "{lines:?}");
    assert!(first == events(&image, 4), "a second run differs");
}

#[test]
fn an_exception_that_nothing_catches_is_an_application_error() {
    let events = events(&throwing("", &["(throw $error (i32.const 1))"]), 2);
    assert_eq!(errors(&events), [("APPLICATION_ERROR", "threw an exception that nothing caught")]);
}

#[test]
fn an_exception_that_passes_through_a_library_function_lets_go_of_its_lock() {
    // The loader knows this name. A lock that stayed held would be seized after 100 ms.
    let items = "(func $malloc (param i32) (result i32)
        (if (local.get 0) (then (throw $error (local.get 0)))) (return (i32.const 2)))";
    let low = format!("{} (loop (br 0))", say(&caught("(drop (call $malloc (i32.const 1)))")));
    let high = format!(
        "(call $timed_wait (i64.const 300000) (i32.const 0)) {}",
        say("(call $malloc (i32.const 0))")
    );
    assert_eq!(printed(&events(&throwing(items, &[&low, &high]), 2)), ["b", "c"]);
}

#[test]
fn a_process_that_only_throws_is_preempted_on_both_clocks() {
    let items = "(tag $error (param i32)) (memory";
    let thrower = "(loop $again (try_table (catch_all $again) (throw $error (i32.const 0))))";
    let config = alone(image("", "", 2_000_000, &[thrower, TICK]).replace("(memory", items));
    for clock in [Clock::Virtual, Clock::Real] {
        let mut module = builder(&config).clock(clock).build().unwrap();
        let mut ticks = 0;
        while ticks < 3 {
            assert!(module.now() < Duration::from_secs(60), "the thrower keeps the processor");
            module.run_frames(1).unwrap();
            ticks += printed(&module.take_events()).len();
        }
    }
}
