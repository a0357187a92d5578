//! Modules with several cores, mostly on the virtual clock. A quantum is 50 µs at the default speed.

use std::time::Duration;

use wasm653::{Clock, Config, Event, EventKind, Module};

use crate::isolation::guest::wat;
use crate::isolation::said;
use crate::support::builder;

const QUANTUM: u64 = 50_000;

/// Binds the process that was created last to a core.
const BIND: &str = "(func $bind (param i32) (call $INITIALIZE_PROCESS_CORE_AFFINITY (i32.load #8) (local.get 0) #0))";

/// Partitions `p0`, `p1` and so on, each with its number of cores for the whole frame of 1 ms.
fn config(partitions: &[(usize, &str)], more: &str) -> Config {
    let cores: usize = partitions.iter().map(|it| it.0).sum();
    let mut text = format!("[module]\ncores = {cores}\n");
    for (index, (cores, _)) in partitions.iter().enumerate() {
        text += &format!(
            "[[partition]]\nname = 'p{index}'\nimage = '{index}'\ncores = {cores}\n\
             period = '1ms'\nduration = '1ms'\n"
        );
    }
    let image =
        |name: &str| wat(&format!("{BIND} {}", partitions[name.parse::<usize>().unwrap()].1));
    Config::from_toml(&(text + more), |name| Ok(image(name).into())).unwrap()
}

fn run(config: &Config, frames: u64) -> (Module, Vec<Event>) {
    let mut module = builder(config).build().unwrap();
    module.run_frames(frames).unwrap();
    let events = module.take_events();
    assert!(events.is_sorted_by_key(|it| it.time));
    let trouble =
        |it: &&Event| matches!(it.kind, EventKind::Health { .. } | EventKind::Warning { .. });
    assert_eq!(events.iter().find(trouble), None);
    (module, events)
}

/// A partition whose `$first` runs on its core 0, and whose `$second` runs on its core 1.
fn pair(functions: &str, creation: &str) -> Config {
    let guest = format!(
        "(table funcref (elem $first $second)) {functions}
         (func $main {creation} (call $spawn #0 #1) (call $spawn #1 #1) (call $bind #1) (call $normal))"
    );
    config(&[(2, &guest)], "")
}

/// Says when it has counted to 100,000, which takes a few frames.
const COUNTER: &str = "
    (table funcref (elem $count))
    (func $count (local $n i32)
      (loop (br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) #1)) #100000)))
      (call $say (call $now)))
    (func $main (call $spawn #0 #1) (call $normal))";

#[test]
fn sixteen_partitions_side_by_side_each_take_as_long_as_one_alone() {
    let alone = said(&run(&config(&[(1, COUNTER)], ""), 5).1);
    let (module, events) = run(&config(&[(1, COUNTER); 16], ""), 5);
    assert!(alone[0] > 2_000_000);
    // Only the few instructions that run past the end of a window are counted elsewhere.
    assert!(said(&events).iter().all(|time| time.abs_diff(alone[0]) < 100), "{:?}", said(&events));
    let lines = events.iter().filter(|it| matches!(it.kind, EventKind::Output { .. }));
    assert!(lines.map(|it| it.core).eq((0..16).map(Some)));
    let summary = module.summary();
    assert!(summary.cores.iter().all(|it| it.window_time == Duration::from_millis(5)));
    assert!(
        summary
            .cores
            .iter()
            .map(|it| it.busy_time)
            .eq(summary.partitions.iter().map(|it| it.busy_time))
    );
}

#[test]
fn a_message_is_read_on_another_core_just_after_it_is_written_and_never_before() {
    let sender = "
        (func $main (local $n i32)
          (call $CREATE_SAMPLING_PORT #256 #8 #0 #1L #8 #0)
          (loop $round
            (local.set $n #777)
            (loop (br_if 0 (local.tee $n (i32.sub (local.get $n) #1))))
            (i64.store #512 (call $now))
            (call $WRITE_SAMPLING_MESSAGE #1 #512 #8 #0)
            (br $round)))
        (data #256 \"p\")";
    let reader = "
        (func $main (local $last i64)
          (call $CREATE_SAMPLING_PORT #256 #8 #1 #1L #8 #0)
          (loop
            (call $READ_SAMPLING_MESSAGE #1 #512 #8 #12 #0)
            (br_if 0 (i64.eq (i64.load #512) (local.get $last)))
            (local.set $last (i64.load #512))
            (call $say (i64.sub (call $now) (local.get $last)))
            (br 0)))
        (data #256 \"p\")";
    for (guests, from, to) in [([sender, reader], 0, 1), ([reader, sender], 1, 0)] {
        let channel = format!(
            "[[channel]]\nkind = 'sampling'\nmax_message_size = 8\n\
             source = 'p{from}.p'\ndestinations = ['p{to}.p']"
        );
        let ages = said(&run(&config(&guests.map(|it| (1, it)), &channel), 2).1);
        assert!(ages.len() > 50);
        // Between the two looks at the clock lie two services of 0.5 µs, and part of one more.
        assert!(ages.iter().all(|age| (1_000..2_500).contains(age)), "{ages:?}");
    }
}

#[test]
fn a_process_that_only_watches_the_clock_gives_way_at_once_to_a_message_from_another_core() {
    let sender = "
        (table funcref (elem $send)) (data #256 \"p\")
        (func $send (loop
          (call $TIMED_WAIT #183001L #0)
          (i64.store #512 (call $now))
          (call $SEND_QUEUING_MESSAGE #1 #512 #8 #0L #0)
          (br 0)))
        (func $main
          (call $CREATE_QUEUING_PORT #256 #8 #1 #0 #0 #8 #0) (call $spawn #0 #1) (call $normal))";
    let receiver = "
        (table funcref (elem $watch $receive)) (data #256 \"p\")
        (func $watch (loop (drop (call $now)) (br 0)))
        (func $receive (loop
          (call $RECEIVE_QUEUING_MESSAGE #1 #-1L #512 #8 #0)
          (call $say (i64.sub (call $now) (i64.load #512)))
          (br 0)))
        (func $main
          (call $CREATE_QUEUING_PORT #256 #8 #1 #1 #0 #8 #0)
          (call $spawn #0 #1) (call $spawn #1 #2) (call $normal))";
    let channel = "[[channel]]\nkind = 'queuing'\nmax_message_size = 8\nmax_messages = 1\n\
                   source = 'p0.p'\ndestinations = ['p1.p']";
    let ages = said(&run(&config(&[(1, sender), (1, receiver)], channel), 12).1);
    assert!(ages.len() > 50);
    // The sender's GET_TIME, the rest of the watcher's and the end of the wait take 0.5 µs at most each.
    assert!(ages.iter().all(|age| (500..2_000).contains(age)), "{ages:?}");
}

#[test]
fn a_process_that_spins_on_a_flag_sees_it_within_two_quanta() {
    let functions = "
        (func $first (loop
          (call $TIMED_WAIT #183001L #0)
          (i64.store #512 (call $now))
          (br 0)))
        (func $second (loop
          (loop (br_if 0 (i64.eqz (i64.load #512))))
          (call $say (i64.sub (call $now) (i64.load #512)))
          (i64.store #512 #0L)
          (br 0)))";
    let delays = said(&run(&pair(functions, ""), 12).1);
    assert!(delays.len() > 50);
    assert!(delays.iter().all(|&delay| delay < 2 * QUANTUM), "{delays:?}");
}

/// Were the loop run quantum by quantum, it would take the host minutes to get through this.
#[test]
fn an_idle_loop_costs_nothing_and_ends_when_a_process_of_its_core_sets_its_flag() {
    let guest = "
        (table funcref (elem $wait $set))
        (func $wait (loop
          (loop (br_if 0 (i64.eqz (i64.load #512))))
          (call $say (i64.sub (call $now) (i64.load #512)))
          (i64.store #512 #0L)
          (br 0)))
        (func $set (loop (call $TIMED_WAIT #1000000000000L #0) (i64.store #512 (call $now)) (br 0)))
        (func $main (call $spawn #0 #1) (call $spawn #1 #2) (call $normal))";
    let partition = |name| {
        format!("[[partition]]\nname = '{name}'\nimage = 'i'\nperiod = '1h'\nduration = '1h'\n")
    };
    let text = format!("module.cores = 2\n{}{}", partition("a"), partition("b"));
    let (module, events) = run(&Config::from_toml(&text, |_| Ok(wat(guest).into())).unwrap(), 2);
    let delays = said(&events);
    assert!(delays.len() == 2 * 7 && delays.iter().all(|&delay| delay < 2_000), "{delays:?}");
    assert_eq!(module.summary().cores[1].busy_time, Duration::from_secs(2 * 3600));
}

/// `p0` writes the time into a block, and `p1` spins on it. It says how old each time was when it saw it.
#[test]
fn a_store_to_a_memory_block_reaches_a_partition_that_spins_on_it_on_both_clocks() {
    let guest = |body| {
        format!(
            "(data #256 \"flag\") (table funcref (elem $work))
             (func $work (local $at i32)
               (call $GET_MEMORY_BLOCK_STATUS #256 #512 #0)
               (local.set $at (i32.load #512))
               (loop {body} (br 0)))
             (func $main (call $spawn #0 #1) (call $normal))"
        )
    };
    let writer = guest("(call $TIMED_WAIT #173001L #0) (i64.store (local.get $at) (call $now))");
    let reader = guest(
        "(loop (br_if 0 (i64.eq (i64.load (local.get $at)) (i64.load #1024))))
         (i64.store #1024 (i64.load (local.get $at)))
         (call $say (i64.sub (call $now) (i64.load #1024)))",
    );
    let block =
        "[[memory_block]]\nname = 'flag'\nsize = 8\naccess = { p0 = 'read_write', p1 = 'read' }";
    let config = config(&[(1, &writer), (1, &reader)], block);
    let delays = said(&run(&config, 5).1);
    assert!(delays.len() > 20 && delays.iter().all(|&it| it < 2 * QUANTUM), "{delays:?}");

    let events = on_the_real_clock(&config, 20);
    assert!(warns(&events, "take turns, so p0 and p1 will"));
}

/// The events of a run that lasts until so many numbers have been said.
fn on_the_real_clock(config: &Config, numbers: usize) -> Vec<Event> {
    let mut module = builder(config).clock(Clock::Real).build().unwrap();
    let mut events = Vec::new();
    while said(&events).len() < numbers {
        assert!(module.now() < Duration::from_secs(60), "the processes never got that far");
        module.run_frames(20).unwrap();
        events.extend(module.take_events());
    }
    events
}

fn warns(events: &[Event], words: &str) -> bool {
    events
        .iter()
        .any(|it| matches!(&it.kind, EventKind::Warning { text, .. } if text.contains(words)))
}

#[test]
fn a_process_that_is_stopped_or_suspended_from_another_core_does_nothing_more() {
    for (halt, go_on) in [("STOP", "START"), ("SUSPEND", "RESUME")] {
        let functions = format!(
            "(func $first (local $before i64) (loop
               (call $TIMED_WAIT #153003L #0)
               (call ${halt} #2 #0)
               (call $say (i64.extend_i32_u (i64.gt_u (i64.load #512) (local.get $before))))
               (local.set $before (i64.load #512))
               (call $TIMED_WAIT #125000L #0)
               (call $say (i64.sub (i64.load #512) (local.get $before)))
               (call ${go_on} #2 #0)
               (br 0)))
             (func $second (loop (i64.store #512 (i64.add (i64.load #512) #1L)) (br 0)))"
        );
        let seen = said(&run(&pair(&functions, ""), 8).1);
        assert_eq!(seen[..40], [1, 0].repeat(20), "{halt}");
    }
}

/// Both processes add 1 to a word 200 times, slowly and between `enter` and `leave`. Each says the
/// word at its end. `$add` has the name of the allocator if `name` says so.
fn contest(enter: &str, leave: &str, name: &str) -> Config {
    let functions = format!(
        "(func ${name} (param $n i32) (result i32) (local $old i64)
           (local.set $old (i64.load #512))
           (drop (call $now))
           (loop (br_if 0 (local.tee $n (i32.sub (local.get $n) #1))))
           (i64.store #512 (i64.add (local.get $old) #1L))
           #0)
         (func $first (local $round i32)
           (loop
             {enter} (drop (call ${name} #500)) {leave}
             (br_if 0 (i32.lt_u (local.tee $round (i32.add (local.get $round) #1)) #200)))
           (call $say (i64.load #512)))
         (func $second (call $first))"
    );
    pair(&functions, "(call $CREATE_MUTEX (call $new_name) #9 #0 #8 #0)")
}

#[test]
fn each_kind_of_lock_holds_across_cores() {
    let total = |config| said(&run(&config, 20).1)[1];
    assert!(total(contest("", "", "add")) < 300);
    let mutex = contest("(call $ACQUIRE_MUTEX #1 #-1L #0)", "(call $RELEASE_MUTEX #1 #0)", "add");
    assert_eq!(total(mutex), 400);
    let lock = contest("(call $LOCK_PREEMPTION #8 #0)", "(call $UNLOCK_PREEMPTION #8 #0)", "add");
    assert_eq!(total(lock), 400);
    assert_eq!(total(contest("", "", "malloc")), 400);
}

#[test]
fn a_race_ends_the_same_way_wherever_the_run_is_stopped() {
    let config = contest("", "", "add");
    let (_, whole) = run(&config, 5);
    let mut module = builder(&config).build().unwrap();
    for time in (0..5_000_000).step_by(7_013).chain([5_000_000]) {
        module.run_until(Duration::from_nanos(time)).unwrap();
    }
    assert_eq!(said(&whole).len(), 2);
    assert_eq!(module.take_events(), whole);
}

#[test]
fn the_error_handler_pauses_the_other_core_unless_it_is_told_not_to() {
    let functions = "
        (elem #2 $handler)
        (func $handler (local $before i64) (local $end i64)
          (call $GET_ERROR_STATUS #1024 #0)
          (local.set $before (i64.load #512))
          (local.set $end (i64.add (call $now) #250000L))
          (loop (br_if 0 (i64.lt_u (call $now) (local.get $end))))
          (call $say (i64.extend_i32_u (i64.gt_u (i64.load #512) (local.get $before)))))
        (func $first (call $RAISE_APPLICATION_ERROR #1 #0 #0 #0))
        (func $second (loop (i64.store #512 (i64.add (i64.load #512) #1L)) (br 0)))";
    for (configure, has_moved) in [("", 0), ("(call $CONFIGURE_ERROR_HANDLER #1 #0 #0)", 1)] {
        let guest = format!(
            "(table 3 funcref) (elem #0 $first $second) {functions}
             (func $main
               (call $CREATE_ERROR_HANDLER #2 #0 #0) {configure}
               (call $spawn #0 #1) (call $spawn #1 #1) (call $bind #1) (call $normal))"
        );
        let mut module = builder(&config(&[(2, &guest)], "")).build().unwrap();
        module.run_frames(1).unwrap();
        assert_eq!(said(&module.take_events()), [has_moved]);
    }
}

#[test]
fn on_the_real_clock_the_cores_of_a_partition_take_turns_and_its_locks_hold() {
    let mutex = ["(call $ACQUIRE_MUTEX #1 #-1L #0)", "(call $RELEASE_MUTEX #1 #0)"];
    // The second ends only if the first gets a turn, and the first never waits.
    let spinners = "
        (func $first (loop (i64.store #512 (i64.add (i64.load #512) #1L)) (br 0)))
        (func $second (loop (br_if 0 (i64.lt_u (i64.load #512) #1000000L))) (call $say #1L) (call $say #400L))";
    for config in
        [contest(mutex[0], mutex[1], "add"), contest("", "", "malloc"), pair(spinners, "")]
    {
        let events = on_the_real_clock(&config, 2);
        assert_eq!(said(&events)[1], 400);
        assert!(warns(&events, "take turns, so p0 will"));
    }
}
