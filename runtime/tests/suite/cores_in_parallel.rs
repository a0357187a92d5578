//! Modules with several cores, on the real clock. The host may be slow or have one core, so nothing
//! here asserts how long anything takes.

use std::time::Duration;

use wasm653::{Clock, Config, Event, EventKind, Module, Observer, Stop, Summary};

use crate::isolation::guest::wat;
use crate::isolation::said;
use crate::support::builder;

/// `a` has core 0 and then core 1, and `b` the other one, in a frame of 4 ms.
fn config([a, b]: [&str; 2], more: &str) -> Config {
    let text = format!(
        "module.cores = 2
        [[schedule]]
        major_frame = '4ms'
        windows = [
          {{ partition = 'a', offset = '0ms', duration = '2ms', cores = [0] }},
          {{ partition = 'b', offset = '0ms', duration = '2ms', cores = [1] }},
          {{ partition = 'a', offset = '2ms', duration = '2ms', cores = [1] }},
          {{ partition = 'b', offset = '2ms', duration = '1ms', cores = [0] }},
        ]
        [[partition]]\nname = 'a'\nimage = 'a'
        [[partition]]\nname = 'b'\nimage = 'b'\n{more}"
    );
    Config::from_toml(&text, |name| Ok(wat(if name == "a" { a } else { b }).into())).unwrap()
}

fn module(config: &Config) -> Module {
    builder(config).clock(Clock::Real).build().unwrap()
}

/// Runs until the events so far are enough.
fn run_until(module: &mut Module, is_enough: impl Fn(&[Event]) -> bool) -> Vec<Event> {
    let mut events = Vec::new();
    while !is_enough(&events) {
        assert!(module.now() < Duration::from_secs(60), "it never got that far");
        assert_eq!(module.run_frames(5).unwrap(), Stop::Reached);
        events.extend(module.take_events());
    }
    assert!(events.is_sorted_by_key(|it| it.time));
    events
}

fn errors(events: &[Event]) -> Vec<&'static str> {
    let error = |event: &Event| match event.kind {
        EventKind::Health { error, .. } => Some(error),
        _ => None,
    };
    events.iter().filter_map(error).collect()
}

const SPINNER: &str =
    "(table funcref (elem $spin)) (func $main (call $spawn #0 #1) (call $normal))";

/// Each has a process that spins, and a more urgent one that adds 1 to the number and sends it back.
#[test]
fn a_message_preempts_a_process_on_another_thread_while_partitions_change_cores() {
    let player = |serve| {
        format!(
            "(table funcref (elem $spin $play)) (data #256 \"out\") (data #264 \"in\")
             (func $send (call $SEND_QUEUING_MESSAGE #1 #512 #8 #0L #0))
             (func $play (loop
               (call $RECEIVE_QUEUING_MESSAGE #2 #-1L #512 #8 #0)
               (call $say (i64.load #512))
               (i64.store #512 (i64.add (i64.load #512) #1L))
               (call $send)
               (br 0)))
             (func $main
               (call $CREATE_QUEUING_PORT #256 #8 #1 #0 #0 #8 #0)
               (call $CREATE_QUEUING_PORT #264 #8 #1 #1 #0 #8 #0)
               {serve} (call $spawn #0 #1) (call $spawn #1 #2) (call $normal))"
        )
    };
    let channel = |from, to| {
        format!(
            "[[channel]]\nname = '{from}'\nkind = 'queuing'\nmax_message_size = 8\nmax_messages = 1\n\
             source = '{from}.out'\ndestinations = ['{to}.in']\n"
        )
    };
    let channels = channel("a", "b") + &channel("b", "a");
    let mut module = module(&config([&player("(call $send)"), &player("")], &channels));
    let events = run_until(&mut module, |events| said(events).len() > 300);
    let numbers = said(&events);
    assert!(numbers.iter().copied().eq(0..numbers.len() as u64));
    assert!(errors(&events).is_empty());

    let windows = events.iter().filter(|it| matches!(it.kind, EventKind::Window { .. }));
    for (index, window) in windows.enumerate() {
        let partition = if [0, 3].contains(&(index % 4)) { "a" } else { "b" };
        assert_eq!(window.time, Duration::from_millis(2) * (index / 2) as u32);
        assert_eq!((window.core, window.partition.as_deref()), (Some(index % 2), Some(partition)));
    }
}

/// Each says the time whenever that has come to another millisecond, or has run backwards.
#[test]
fn a_process_sees_only_times_inside_its_windows_and_in_order() {
    let watcher = "
        (table funcref (elem $watch))
        (func $watch (local $last i64) (local $now i64) (loop
          (local.set $last (local.get $now))
          (local.set $now (call $now))
          (if (i64.lt_u (local.get $now) (local.get $last)) (then unreachable))
          (br_if 0 (i64.eq (i64.div_u (local.get $now) #1000000L) (i64.div_u (local.get $last) #1000000L)))
          (call $say (local.get $now))
          (br 0)))
        (func $main (call $spawn #0 #1) (call $normal))";
    let of_b = |events: &[Event]| {
        let is_of_b = |it: &&Event| it.partition.as_deref() == Some("b");
        said(&events.iter().filter(is_of_b).cloned().collect::<Vec<_>>())
    };
    let events = run_until(&mut module(&config([watcher; 2], "")), |it| of_b(it).len() > 200);
    assert!(errors(&events).is_empty());
    assert!(of_b(&events).iter().all(|time| time % 4_000_000 < 3_000_000));
    // No line is published at a time before the one that its process has seen.
    for event in &events {
        let seen = said(std::slice::from_ref(event));
        assert!(seen.iter().all(|&time| Duration::from_nanos(time) <= event.time), "{event:?}");
    }
}

#[test]
fn a_reset_strikes_a_partition_that_is_busy_on_another_thread() {
    let grower = "(func $main (loop (drop (memory.grow #1)) (drop (call $now)) (br 0)))";
    let resetter = "
        (table funcref (elem $fail))
        (func $fail (call $TIMED_WAIT #20000L #0) unreachable)
        (func $main (call $spawn #0 #1) (call $normal))";
    let mut module = module(&config([grower, resetter], "health.illegal_request = 'reset'"));
    let events = run_until(&mut module, |events| errors(events).len() > 30);
    assert!(errors(&events).iter().all(|&it| it == "ILLEGAL_REQUEST"));
    assert_eq!(module.summary().partitions[0].restarts, errors(&events).len() as u64);
}

/// Calls its function at each line that a partition prints, on the thread of that one's core.
struct AtEachLine(fn());

impl Observer for AtEachLine {
    fn event(&mut self, event: &Event) -> std::io::Result<()> {
        if matches!(event.kind, EventKind::Output { .. }) {
            self.0();
        }
        Ok(())
    }

    fn finish(&mut self, _: &Summary) -> std::io::Result<()> {
        Ok(())
    }
}

/// `a` has a period of 40 ms and little to do, and `b`'s thread is held up for longer than that.
#[test]
fn a_thread_that_stalls_makes_no_process_of_another_core_miss_a_deadline() {
    let punctual = "
        (table funcref (elem $work))
        (func $work (loop (call $PERIODIC_WAIT #0) (br 0)))
        (func $main
          (i64.store #64 #40000000L) (i64.store #72 #40000000L) (i32.store #88 #1)
          (drop (call $new_name))
          (call $CREATE_PROCESS #64 #8 #0) (call $START #1 #0) (call $normal))";
    let talker = "
        (table funcref (elem $talk))
        (func $talk (loop (call $TIMED_WAIT #60000000L #0) (call $say #1L) (br 0)))
        (func $main (call $spawn #0 #1) (call $normal))";
    let config = config([punctual, talker], "");
    let staller = AtEachLine(|| std::thread::sleep(Duration::from_millis(100)));
    let mut module = builder(&config).clock(Clock::Real).observer(staller).build().unwrap();
    let mut events = run_until(&mut module, |events| said(events).len() > 2);
    module.run_frames(40).unwrap();
    events.extend(module.take_events());
    assert!(errors(&events).is_empty());
    let lateness = module.summary().lateness.unwrap();
    assert!(
        lateness.lost > Duration::from_millis(250) && lateness.excused_misses > 0,
        "{lateness:?}"
    );
}

#[test]
fn a_stopper_or_a_panic_of_an_observer_ends_every_thread() {
    let mut spinning = module(&config([SPINNER; 2], ""));
    spinning.run_frames(2).unwrap();
    let stopper = spinning.stopper();
    std::thread::spawn(move || stopper.stop());
    assert_eq!(spinning.run_to(None, None).unwrap(), Stop::Interrupted);

    let config = config([SPINNER, "(func $main (call $say #1L))"], "");
    let panicker = AtEachLine(|| panic!("as planned"));
    let mut module = builder(&config).clock(Clock::Real).observer(panicker).build().unwrap();
    let run = std::panic::AssertUnwindSafe(|| module.run_to(None, None));
    assert!(std::panic::catch_unwind(run).is_err());
    assert_eq!(module.summary().cores.len(), 2);
}

#[test]
fn too_few_cores_on_the_host_are_told() {
    let text = "module.cores = 16\n[[partition]]\nname = 'a'\nimage = 'a'\nperiod = '5ms'\nduration = '1ms'";
    let mut module = module(&Config::from_toml(text, |_| Ok(wat(SPINNER).into())).unwrap());
    module.run_frames(2).unwrap();
    let is_told = module.take_events().iter().any(|it| {
        matches!(&it.kind, EventKind::Warning { text, .. } if text.contains("has 16 cores, but the host"))
    });
    assert_eq!(is_told, std::thread::available_parallelism().unwrap().get() < 16);
}

#[test]
fn an_observer_sees_the_events_of_every_core_on_its_own_thread() {
    use std::sync::mpsc::{Sender, channel};
    use std::thread::{ThreadId, current};

    struct Witness(Sender<(ThreadId, Event)>);
    impl Observer for Witness {
        fn event(&mut self, event: &Event) -> std::io::Result<()> {
            self.0.send((current().id(), event.clone())).map_err(std::io::Error::other)
        }

        fn finish(&mut self, _: &Summary) -> std::io::Result<()> {
            Ok(())
        }
    }
    let ((sender, seen), config) = (channel(), config([SPINNER; 2], ""));
    let mut module = builder(&config).clock(Clock::Real).observer(Witness(sender)).build().unwrap();
    let is_on_core_1 = |it: &&Event| it.core == Some(1) && it.process.is_some();
    let events = run_until(&mut module, |events| events.iter().filter(is_on_core_1).count() > 50);
    let (threads, seen): (Vec<_>, Vec<_>) = seen.try_iter().unzip();
    assert_eq!(seen, events);
    assert!(threads.iter().all(|&it| it == current().id()));
}
