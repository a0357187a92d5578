//! Images that use WebAssembly's garbage collection.

use std::time::Duration;

use wasm653::{Clock, Config, Event, EventKind};

use super::{TICK, builder, errors, image, partition, printed};

/// Lists of numbers, and arrays of bytes. `$sum` adds up a list, and `$list` makes one of n to 1.
const ITEMS: &str = r#"
    (rec (type $link (sub (struct (field $value i32) (field $next (ref null $link)))))
         (type $last (sub $link (struct (field i32) (field (ref null $link))))))
    (type $bytes (array (mut i8)))
    (global $kept (mut (ref null $link)) (ref.null $link))
    (global $block (mut (ref null $bytes)) (ref.null $bytes))
    (func $list (param $n i32) (result (ref null $link)) (local $list (ref null $link))
      (loop
        (local.set $list (struct.new $link (local.get $n) (local.get $list)))
        (br_if 0 (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
      (local.get $list))
    (func $sum (param $list (ref null $link)) (result i32) (local $sum i32) (local $link (ref $link))
      (block $end (loop
        (local.set $link (br_on_null $end (local.get $list)))
        (local.set $sum (i32.add (local.get $sum) (struct.get $link $value (local.get $link))))
        (local.set $list (struct.get $link $next (local.get $link)))
        (br 0)))
      (local.get $sum))
    (func $check (param $list (ref null $link))
      (if (i32.ne (call $sum (local.get $list)) (i32.const 500500)) (then unreachable)))
    (memory"#;

const SAY_A: &str = "(call $report (i32.const 64) (i32.const 1) (i32.const 0))";

/// Keeps one list, and makes and drops others without end.
const CHURN: &str = "(global.set $kept (call $list (i32.const 1000)))
    (loop (call $check (call $list (i32.const 1000))) (call $check (global.get $kept)) (br 0))";

fn collecting(bodies: &[&str]) -> String {
    image("", "", -1, bodies).replace("(memory", ITEMS)
}

fn config(image: &str, memory: &str) -> Config {
    let toml = partition("p") + &format!("memory = '{memory}'");
    Config::from_toml(&toml, |_| Ok(image.as_bytes().to_vec())).unwrap()
}

fn events(config: &Config, frames: u64) -> Vec<Event> {
    let mut module = builder(config).build().unwrap();
    module.run_frames(frames).unwrap();
    module.take_events()
}

#[test]
fn processes_collect_while_they_are_preempted_and_a_run_repeats() {
    let high = format!(
        "(loop (call $timed_wait (i64.const 123456) (i32.const 0))
           (call $check (call $list (i32.const 1000))) {SAY_A} (br 0))"
    );
    let config = config(&collecting(&[CHURN, &high]), "1MiB");
    // The lists that they make come to many times the budget.
    let first = events(&config, 100);
    assert_eq!(errors(&first), []);
    assert!(printed(&first).len() > 200, "{}", printed(&first).len());

    let mut module = builder(&config).build().unwrap();
    (0..100).for_each(|_| _ = module.run_frames(1).unwrap());
    assert!(first == module.take_events(), "a second run differs");

    let mut module = builder(&config).clock(Clock::Real).build().unwrap();
    let mut lines = 0;
    while lines < 200 {
        assert!(module.now() < Duration::from_secs(60), "only {lines} lines");
        module.run_frames(10).unwrap();
        let events = module.take_events();
        assert_eq!(errors(&events), []);
        lines += printed(&events).len();
    }
}

/// Keeps an array of so many KiB, says so, and waits.
fn keeping(kib: u32) -> String {
    format!(
        "(global.set $block (array.new_default $bytes (i32.const {}))) {SAY_A}
         (call $timed_wait (i64.const 1000000000) (i32.const 0))",
        kib << 10
    )
}

#[test]
fn collected_heaps_count_against_the_budget_until_their_processes_stop() {
    let outcome = |bodies: &[&str], memory| {
        let events = events(&config(&collecting(bodies), memory), 30);
        let errors = errors(&events);
        assert!(errors.iter().all(|it| it.0 == "MEMORY_VIOLATION" && it.1.contains("`memory`")));
        (printed(&events).len(), errors.len())
    };
    // The collector copies, so a heap is twice the size of what it holds.
    let large = keeping(600);
    assert_eq!(outcome(&[&large], "1MiB"), (0, 1));
    assert_eq!(outcome(&[&large], "2MiB"), (1, 0));
    assert_eq!(outcome(&[&large, &large], "2MiB"), (1, 1));
    let stops = large.replace("(i64.const 1000000000)", "(i64.const 0)");
    assert_eq!(outcome(&[&large, &stops], "2MiB"), (2, 0));
    assert_eq!(outcome(&["(drop (array.new_default $bytes (i32.const -1)))"], "2MiB"), (0, 1));
    let grows =
        "(loop (global.set $kept (struct.new $link (i32.const 0) (global.get $kept))) (br 0))";
    assert_eq!(outcome(&[grows], "1MiB"), (0, 1));
}

#[test]
fn a_collection_costs_module_time_by_the_size_of_the_heap() {
    // Both make 64,000 small objects, and one keeps a large array that each collection copies.
    let time_beside = |bytes: u32| {
        let body = format!(
            "(global.set $block (array.new_default $bytes (i32.const {bytes}))) {SAY_A}
             (loop (drop (call $list (i32.const 100)))
               (br_if 0 (i32.ne (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const 640))))
             {SAY_A}"
        );
        let toml = "[module]\ncpu = '1GHz'\n[[partition]]\nname = 'p'\nimage = 'p'\n\
                    memory = '3MiB'\nperiod = '1s'\nduration = '1s'";
        let config = Config::from_toml(toml, |_| Ok(collecting(&[&body]).into())).unwrap();
        let mut lines = events(&config, 1);
        lines.retain(|event| matches!(event.kind, EventKind::Output { .. }));
        lines[1].time - lines[0].time
    };
    // The second heap has 2 MB to 2 MiB, and cannot double. Beside the array it has room for at most
    // 3,036 objects of 16 bytes, so it is collected at least 21 times, at a 16th of its size each.
    let (roomy, cramped) = (time_beside(1), time_beside(1_000_000));
    let collections = Duration::from_nanos(21 * 2_000_000 / 16);
    assert!(roomy < collections / 2 && cramped > collections, "{roomy:?} and {cramped:?}");
}

#[test]
fn a_bad_use_of_an_object_is_an_error_of_its_process() {
    for (code, error) in [
        ("(drop (struct.get $link $value (global.get $kept)))", "MEMORY_VIOLATION"),
        (
            "(drop (array.get_u $bytes (array.new_default $bytes (i32.const 1)) (i32.const 1)))",
            "MEMORY_VIOLATION",
        ),
        ("(drop (ref.cast (ref $last) (call $list (i32.const 1))))", "ILLEGAL_REQUEST"),
        // An active segment is dropped once it has been written.
        ("(drop (array.new_data $bytes 0 (i32.const 0) (i32.const 1)))", "MEMORY_VIOLATION"),
    ] {
        let events = events(&config(&collecting(&[code]), "1MiB"), 2);
        assert_eq!(Vec::from_iter(errors(&events).iter().map(|it| it.0)), [error], "{code}");
    }
}

#[test]
fn a_partition_that_collects_all_the_time_changes_nothing_for_its_neighbour() {
    let neighbour = image("", "", 2_000_000, &[TICK]);
    let beside = |guest: &str| {
        let toml = partition("guest") + &partition("neighbour");
        let read = |name: &str| Ok(if name == "guest" { guest } else { &neighbour }.into());
        let mut events = events(&Config::from_toml(&toml, read).unwrap(), 50);
        assert_eq!(errors(&events), []);
        events.retain(|it| it.partition.as_deref() == Some("neighbour"));
        events
    };
    let huge = "(loop (drop (array.new_default $bytes (i32.const 1000000))) (br 0))";
    for guest in [CHURN, huge] {
        assert!(beside(&collecting(&[guest])) == beside(&collecting(&["(loop (br 0))"])));
    }
}

#[test]
fn a_process_does_not_see_the_objects_of_another_and_the_user_is_told() {
    let first = "(global.set $kept (call $list (i32.const 1))) (call $timed_wait (i64.const 1000000000) (i32.const 0))";
    let second = format!("(if (ref.is_null (global.get $kept)) (then {SAY_A}))");
    let events = events(&config(&collecting(&[&second, first]), "1MiB"), 2);
    assert_eq!(printed(&events), ["a"]);
    let is_warning = |it: &&Event| matches!(&it.kind, EventKind::Warning { text, .. } if text.contains("collected objects in globals"));
    assert_eq!(events.iter().filter(is_warning).count(), 1);
}
