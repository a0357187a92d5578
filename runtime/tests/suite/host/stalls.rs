//! What the host takes from a module counts against no guest, and excuses none for longer.
//!
//! An observer runs on the module's own thread, so one that sleeps stalls the module as a host would.

use std::time::Duration;

use wasm653::{Clock, Event, EventKind, Observer, Summary};

use super::{builder, errors, image, printed, uninterrupted};

/// Sleeps so long at each line "a".
struct Staller(Duration);

impl Observer for Staller {
    fn event(&mut self, event: &Event) -> std::io::Result<()> {
        if matches!(&event.kind, EventKind::Output { text, .. } if text == "a") {
            std::thread::sleep(self.0);
        }
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> std::io::Result<()> {
        Ok(())
    }
}

const SAY_A: &str = "(call $report (i32.const 64) (i32.const 1) (i32.const 0))";

#[test]
fn a_stall_postpones_the_deadline_of_a_hung_process_by_the_time_lost_and_no_more() {
    let (capacity, stall) = (Duration::from_millis(200), Duration::from_millis(50));
    let hung = image("", "", -1, &[&format!("{SAY_A} (loop (br 0))")]).replace(
        "(i64.const -1) (i64.const -1)",
        &format!("(i64.const -1) (i64.const {})", capacity.as_nanos()),
    );
    let config = uninterrupted(hung);
    let mut module = builder(&config).clock(Clock::Real).observer(Staller(stall)).build().unwrap();
    let mut events = Vec::new();
    while errors(&events).is_empty() {
        assert!(module.now() < Duration::from_secs(60), "the hung process was never caught");
        module.run_until(module.now() + stall).unwrap();
        events.extend(module.take_events());
    }
    assert_eq!(errors(&events)[0].0, "DEADLINE_MISSED");
    let deadline = events.iter().rev().find_map(|it| match it.kind {
        EventKind::Release { deadline, .. } => deadline,
        _ => None,
    });
    let caught = events.iter().find(|it| matches!(it.kind, EventKind::Health { .. })).unwrap().time;
    let (grace, lost) = (caught - deadline.unwrap(), module.summary().lateness.unwrap().lost);
    assert!(stall * 9 / 10 <= grace && grace <= lost, "{grace:?} of grace, and {lost:?} lost");
}

/// The allocator is found by its name. It traps if two processes are in it, and prints there
/// while the other one waits.
#[test]
fn a_stall_does_not_take_a_lock_from_its_holder() {
    let malloc = r#"(func $malloc (param i32) (result i32) (local $n i32)
        (if (i32.load (i32.const 1024)) (then (unreachable)))
        (i32.store (i32.const 1024) (i32.const 1))
        (loop (br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (local.get 0))))
        (if (local.get 0) (then (drop (call $write (i32.const 1) (i32.const 2048) (i32.const 1) (i32.const 0)))))
        (loop (br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.shl (local.get 0) (i32.const 1)))))
        (i32.store (i32.const 1024) (i32.const 0))
        (i32.const 0))
        (data (i32.const 2048) "\08\08\00\00\02\00\00\00a\n")"#;
    let write = r#"(import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))"#;
    let holder = "(loop (drop (call $malloc (i32.const 1000000))) (br 0))";
    let waiter = "(loop (call $timed_wait (i64.const 100000) (i32.const 0)) (drop (call $malloc (i32.const 0)))
        (call $report (i32.const 65) (i32.const 1) (i32.const 0)) (br 0))";
    let image = image(write, "", -1, &[holder, waiter])
        .replace("(memory 2)", &format!("(memory 2) {malloc}"));
    let (config, staller) = (uninterrupted(image), Staller(Duration::from_millis(120)));
    let mut module = builder(&config).clock(Clock::Real).observer(staller).build().unwrap();
    let mut events = Vec::new();
    while printed(&events).iter().filter(|it| **it == "b").count() < 6 {
        module.run_frames(1).unwrap();
        events.extend(module.take_events());
        assert_eq!(errors(&events), []);
    }
    assert!(printed(&events).contains(&"a"));
    assert!(!events.iter().any(|it| matches!(it.kind, EventKind::Warning { .. })), "{events:?}");
}
