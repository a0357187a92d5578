//! The real clock. The host may be slow, so nothing here asserts how long anything takes.

use std::time::Duration;

use wasm653::{Clock, EventKind};

use super::{TICK, alone, builder, errors, image, partition, printed};
use crate::support::{run, wasm653};

#[test]
fn windows_keep_their_places_through_a_stall_and_no_partition_is_blamed() {
    let toml = "[[partition]]\nname = 'p'\nimage = 'p'\nperiod = '20ms'\nduration = '19ms'";
    let config =
        wasm653::Config::from_toml(toml, |_| Ok(image("", "", 20_000_000, &[TICK]).into_bytes()))
            .unwrap();
    let mut module = builder(&config).clock(Clock::Real).build().unwrap();
    while module.summary().partitions[0].mode != "NORMAL" {
        module.run_frames(1).unwrap();
    }
    let stall = Duration::from_millis(100);
    std::thread::sleep(stall);
    module.run_frames(10).unwrap();

    let (events, summary) = (module.take_events(), module.summary());
    let starts =
        events.iter().filter(|it| matches!(it.kind, EventKind::Window { .. })).map(|it| it.time);
    assert!(starts.eq((0..summary.frames as u32).map(|frame| Duration::from_millis(20) * frame)));
    assert_eq!(errors(&events), []);
    let lateness = summary.lateness.unwrap();
    assert!(
        lateness.stalls > 0
            && lateness.lost >= stall - Duration::from_millis(20)
            && lateness.excused_misses > 0,
        "{lateness:?}"
    );
}

#[test]
fn a_bare_loop_is_preempted_by_a_process_that_wakes() {
    let sleeper = "(loop (call $timed_wait (i64.const 300000) (i32.const 0)) (call $report (i32.const 64) (i32.const 1) (i32.const 0)) (br 0))";
    let mut module = builder(&alone(image("", "", -1, &["(loop (br 0))", sleeper])))
        .clock(Clock::Real)
        .build()
        .unwrap();
    let mut wakes = 0;
    while wakes < 20 && module.summary().frames < 10_000 {
        module.run_frames(5).unwrap();
        wakes += printed(&module.take_events()).len();
    }
    assert!(wakes >= 20);
}

#[test]
fn rehearsing_a_switch_lets_no_partition_run_in_the_window_of_another() {
    let chatter = "(loop (call $report (i32.const 64) (i32.const 1) (i32.const 0)) (br 0))";
    let config = wasm653::Config::from_toml(&(partition("first") + &partition("second")), |_| {
        Ok(image("", "", -1, &[chatter]).into_bytes())
    });
    let mut module = builder(&config.unwrap()).clock(Clock::Real).build().unwrap();
    let (mut owner, mut turns) = (None, 0);
    while turns < 100 {
        assert!(module.summary().frames < 100_000, "only {turns} windows had a line");
        module.run_frames(5).unwrap();
        let mut has_printed = false;
        for event in module.take_events() {
            match event.kind {
                EventKind::Window { .. } => (owner, has_printed) = (event.partition, false),
                EventKind::Output { .. } => {
                    assert_eq!(event.partition, owner);
                    turns += u32::from(!std::mem::replace(&mut has_printed, true));
                }
                _ => {}
            }
        }
    }
}

#[test]
fn the_bench_command_gives_every_figure_as_json_and_as_a_table() {
    let json: serde_json::Value =
        serde_json::from_str(&run(wasm653().args(["bench", "--quick", "--json"])).stdout).unwrap();
    for workload in wasm653::bench::WORKLOADS {
        assert!(json["workloads"][workload.name].as_f64().unwrap() > 0.0, "{}", workload.name);
    }
    for side in ["real_clock", "sigstop"] {
        let buckets = json[side]["gap"]["histogram"].as_array().unwrap();
        assert_eq!(
            json[side]["gap"]["samples"],
            buckets.iter().map(|it| it["count"].as_u64().unwrap()).sum::<u64>()
        );
    }
    let table = run(wasm653().args(["bench", "--quick"])).stdout;
    assert!(
        table.contains("x the floor")
            && table.contains("SIGSTOP")
            && table.contains("below 1.00 us"),
        "{table}"
    );
}
