//! The search for races finds those that there are, and is silent on correct programs.

use std::fs;

use wasm653::{Clock, Config, Event, EventKind, RaceAccess};

use super::{BY_PRIORITY, LOOPS, RIGHT_WAYS, doing, on_two_cores, running};
use crate::languages::cc::build;
use crate::support::{builder, printed, repository};

const BUILDS: [&str; 3] = ["c_sharing", "c_sharing_optimised", "c_sharing_atomics"];

fn events(config: &Config, races: bool) -> Vec<Event> {
    let mut module = builder(config).races(races).build().unwrap();
    module.run_frames(3).unwrap();
    module.take_events()
}

/// The variable and the accesses of each race. The run's other events must be those of a plain run.
fn races(config: &Config) -> Vec<(Option<String>, Vec<RaceAccess>)> {
    let (mut found, mut others) = (Vec::new(), Vec::new());
    for event in events(config, true) {
        match event.kind {
            EventKind::Race { variable, accesses, .. } => found.push((variable, accesses)),
            _ => others.push(event),
        }
    }
    let plain = events(config, false);
    let first = others.iter().zip(&plain).find(|(one, other)| one != other);
    assert_eq!((first, others.len()), (None, plain.len()));
    found
}

fn variables(config: &Config) -> Vec<String> {
    let mut names = Vec::from_iter(races(config).into_iter().map(|it| it.0.unwrap_or_default()));
    names.sort();
    names.dedup();
    names
}

fn line_of(source: &str, text: &str) -> Option<u32> {
    Some(source.lines().position(|line| line.contains(text)).unwrap() as u32 + 1)
}

#[test]
fn each_means_of_order_keeps_it_silent() {
    for build in BUILDS {
        for way in RIGHT_WAYS {
            let config = doing(build, way, LOOPS);
            assert!(printed(&events(&config, false)).contains(&"done"), "{build}: {way}");
            assert_eq!(races(&config), [], "{build}: {way}");
        }
    }
}

#[test]
fn with_wasm653_cc_it_needs_no_debug_information_to_be_right() {
    let image = build("cc -O2", "c/sharing.c");
    for way in RIGHT_WAYS {
        assert_eq!(races(&running(&image, way, LOOPS)), [], "{way}");
    }
    assert_ne!(races(&running(&image, "racy", "")), []);
}

#[test]
fn a_race_is_found_although_it_does_no_harm_in_the_run() {
    for build in BUILDS {
        for (way, names) in [
            ("racy", &["data"][..]),
            ("racy flag", &["data", "flag"]),
            ("racy after signal", &["data"]),
            ("racy half mutex", &["data"]),
            ("racy lock", &["data"]),
            ("racy member", &["state.speeds[2]"]),
            ("racy heap", &[""]),
            ("racy copy", &["text[0]"]),
            ("racy message", &["text[0]"]),
        ] {
            assert_eq!(variables(&doing(build, way, "")), names, "{build}: {way}");
        }
    }
}

#[test]
fn on_two_cores_a_priority_orders_nothing_and_the_other_means_still_do() {
    for way in RIGHT_WAYS {
        let config = on_two_cores(way);
        assert!(printed(&events(&config, false)).contains(&"done"), "{way}");
        let expected = match way {
            "flag under lock" => &["data", "flag"][..],
            _ if BY_PRIORITY.contains(&way) => &["data"],
            _ => &[],
        };
        assert_eq!(variables(&config), expected, "{way}");
    }
    assert_eq!(variables(&on_two_cores("racy member")), ["state.speeds[2]"]);
}

#[test]
fn a_pair_of_places_is_reported_once_with_both_processes() {
    let source = include_str!("../../guests/c/sharing.c");
    for build in BUILDS {
        for (way, function, text) in
            [("racy", "bump", "data = data + 1"), ("racy copy", "once", "memcpy(text")]
        {
            let [(_, accesses)] = &races(&doing(build, way, ""))[..] else {
                panic!("{build}: {way}")
            };
            let mut processes = Vec::from_iter(accesses.iter().map(|it| &*it.process));
            processes.sort();
            assert_eq!(processes, ["high", "low"]);
            assert!(accesses.iter().any(|it| it.writes));
            for RaceAccess { place, .. } in accesses {
                assert_eq!((&*place.function, place.line), (function, line_of(source, text)));
            }
        }
    }
}

#[test]
fn the_configuration_accepts_a_variable_or_a_function() {
    for build in BUILDS {
        for (way, accepted, left) in [
            ("racy flag", "flag", &["data"][..]),
            ("racy flag", "bump", &["flag"]),
            ("racy flag", "dat", &["data", "flag"]),
            ("racy member", "state", &[]),
        ] {
            let config = doing(build, way, &format!("accept.races = ['{accepted}']"));
            assert_eq!(variables(&config), left, "{build}: {accepted}");
        }
    }
}

#[test]
fn rust_with_debug_information_has_its_atomics_told_from_its_races() {
    for build in ["rust_races_debug", "rust_races_lines"] {
        for way in ["atomics", "flag", "lock"] {
            assert_eq!(races(&doing(build, way, "")), [], "{build}: {way}");
        }
        let [(variable, accesses)] = &races(&doing(build, "racy", ""))[..] else {
            panic!("{build}")
        };
        assert_eq!(variable.as_deref(), Some("TOTAL"));
        let function = &accesses[0].place.function;
        assert!(function.ends_with("add_to_total"), "{function}");
    }
}

#[test]
fn rust_without_it_is_told_what_to_do() {
    let mut module = builder(&doing("rust_races", "atomics", "")).races(true).build().unwrap();
    module.run_frames(1).unwrap();
    let summary = module.summary();
    assert!(summary.races == Some(0) && summary.race_warnings[0].contains("debug = true"));
}

#[test]
fn the_demo_and_the_examples_have_none() {
    for example in ["demo", "pipeline", "tick", "tutorial/fixed", "tutorial/late", "races/fixed"] {
        let config = Config::load(repository(&format!("configs/{example}.toml"))).unwrap();
        assert_eq!(races(&config), [], "{example}");
        let mut module = builder(&config).races(true).build().unwrap();
        module.run_frames(20).unwrap();
        let summary = module.summary();
        assert_eq!((summary.races, summary.race_warnings), (Some(0), Vec::new()), "{example}");
    }
    for (guest, argument) in [
        ("c_ring", "1"),
        ("zig_ring", "1"),
        ("assemblyscript_ring", "1"),
        ("assemblyscript_heap", "200"),
        ("a653rs_macro", ""),
        ("two_rates", ""),
        ("recovery", ""),
    ] {
        assert_eq!(races(&doing(guest, argument, "")), [], "{guest}");
    }
}

/// Two processes of a hand-written image run `body` once each.
fn hand_written(body: &str) -> Config {
    let image = format!(
        r#"(module
          (import "wasm653:apex/partition@0.1.0" "set-partition-mode" (func $mode (param i32 i32)))
          (import "wasm653:apex/process@0.1.0" "create-process"
            (func $create (param i64 i64 i32 i32 i32 i32 i32 i32 i32)))
          (import "wasm653:apex/process@0.1.0" "start" (func $start (param i64 i32)))
          (memory 16) (data (i32.const 32) "?ab") (table funcref (elem $run))
          (global $count (mut i32) (i32.const 0))
          (func $run (local $at i32) {body})
          (func $spawn (param $n i32)
            (call $create (i64.const -1) (i64.const -1) (i32.const 0) (i32.const 4096) (local.get $n)
              (i32.const 0) (i32.add (i32.const 32) (local.get $n)) (i32.const 1) (i32.const 0))
            (call $start (i64.load (i32.const 8)) (i32.const 0)))
          (func (export "_start")
            (call $spawn (i32.const 1)) (call $spawn (i32.const 2))
            (call $mode (i32.const 3) (i32.const 0))))"#
    );
    let text = "[[partition]]\nname = 'p'\nimage = 'p.wat'\nperiod = '20ms'\nduration = '20ms'";
    Config::from_toml(text, |_| Ok(image.clone().into())).unwrap()
}

#[test]
fn globals_vectors_and_fills_are_watched() {
    assert_eq!(variables(&hand_written("(global.set $count (i32.const 1))")), ["count"]);
    for body in [
        "(v128.store (i32.const 64) (v128.const i64x2 0 0))",
        "(memory.fill (i32.const 64) (i32.const 0) (i32.const 9000))",
    ] {
        assert_eq!(races(&hand_written(body)).len(), 1, "{body}");
    }
}

#[test]
fn more_accesses_than_the_log_holds_lose_none() {
    let body = "(loop (drop (i32.load offset=64 (local.get $at)))
                  (br_if 0 (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 4))) (i32.const 400000))))";
    assert_eq!(races(&hand_written(body)), []);
    let with_store = format!("(i32.store (i32.const 300000) (i32.const 1)) {body}");
    assert_eq!(races(&hand_written(&with_store)).len(), 1);
}

#[test]
fn it_needs_the_virtual_clock() {
    let config = Config::from_toml(
        "[[partition]]\nname = 'p'\nimage = 'p.wat'\nperiod = '1ms'\nduration = '1ms'",
        |_| fs::read(repository("partitions/wat/tick.wat")),
    );
    let error = builder(&config.unwrap()).clock(Clock::Real).races(true).build().err().unwrap();
    assert!(error.to_string().contains("virtual clock"), "{error}");
}
