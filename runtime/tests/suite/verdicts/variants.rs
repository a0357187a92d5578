//! Variants of a run find what the plain run hides, and never break a correct program.

use std::time::Duration;

use wasm653::{Config, Event, EventKind, Scenario, Slowdown};

use super::{BY_PRIORITY, LOOPS, RIGHT_WAYS, doing, on_two_cores, search};
use crate::support::{builder, printed};

fn expecting(config: &Config, line: &str) -> Scenario {
    Scenario::from_toml(&format!("[[expect]]\nprinted = '{line}'"), config).unwrap()
}

/// The events of a variant that is paused so often.
fn events(config: &Config, variant: u64, pauses: u32) -> Vec<Event> {
    let mut module = builder(config).variant(variant).build().unwrap();
    for step in 1..=pauses + 1 {
        module.run_until(Duration::from_millis(40) * step / (pauses + 1)).unwrap();
    }
    module.take_events()
}

#[test]
fn a_lost_update_is_found_at_the_same_variant_by_any_number_of_threads_and_replays() {
    let config = doing("c_tally", "", "");
    let scenario = expecting(&config, "lost: 0");
    let [one, many] = [1, 5].map(|threads| {
        search(&config)
            .scenario(&scenario)
            .frames(2)
            .threads(threads)
            .explore(1000, |_| {})
            .unwrap()
    });
    assert_eq!(one, many);
    let failed = one.failed.unwrap();
    assert_eq!((failed.number > 0, one.passed), (true, failed.number));
    let replay = events(&config, failed.number, 0);
    assert!(failed.unmet[0].contains(printed(&replay)[0]), "{failed:?}");
    assert_eq!(replay, events(&config, failed.number, 777));
    assert_eq!(printed(&events(&config, 0, 0)), ["samples lost: 0"]);
}

#[test]
fn one_check_before_an_act_is_found_among_milliseconds_of_other_work() {
    let config = doing("c_sharing_optimised", "check then act", "");
    let slowdown = Slowdown::new(0.8, 3.0).unwrap();
    let failed =
        search(&config).frames(1).slowdown(slowdown).explore(1000, |_| {}).unwrap().failed.unwrap();
    let error = failed.error.unwrap();
    assert!(failed.number > 0 && error.process.as_deref() == Some("low"), "{error:?}");
    assert!(matches!(error.kind, EventKind::Health { error: "APPLICATION_ERROR", .. }));

    // No processor in this range is slow enough for the two to meet.
    let slowdown = Slowdown::new(0.2, 0.5).unwrap();
    assert_eq!(
        search(&config).frames(1).slowdown(slowdown).explore(200, |_| {}).unwrap().failed,
        None
    );
}

#[test]
fn on_two_cores_a_check_before_an_act_is_found_and_replays_and_a_lock_corrects_it() {
    let slowdown = Slowdown::new(0.8, 3.0).unwrap();
    let explore = |config: &Config, threads| {
        search(config).frames(1).slowdown(slowdown).threads(threads).explore(1000, |_| {}).unwrap()
    };
    let config = on_two_cores("check then act");
    let found = explore(&config, 1);
    assert_eq!(found, explore(&config, 3));
    let failed = found.failed.unwrap();
    let error = failed.error.unwrap();
    assert!(failed.number > 0);
    assert!(matches!(error.kind, EventKind::Health { error: "APPLICATION_ERROR", .. }));
    let mut replay = builder(&config).variant(failed.number).slowdown(slowdown).build().unwrap();
    replay.run_frames(1).unwrap();
    assert!(replay.take_events().iter().any(|it| it.time == error.time && it.core == error.core));

    assert_eq!(explore(&on_two_cores("check and act"), 2).passed, 1000);
}

#[test]
fn on_two_cores_no_variant_of_a_right_program_has_a_race_or_depends_on_pauses() {
    for way in RIGHT_WAYS.into_iter().filter(|it| !BY_PRIORITY.contains(it)) {
        let config = on_two_cores(way);
        for variant in 1..4 {
            let mut module = builder(&config).variant(variant).races(true).build().unwrap();
            module.run_frames(2).unwrap();
            assert!(printed(&module.take_events()).contains(&"done"), "{way}");
            assert_eq!(module.summary().races, Some(0), "{way}");
        }
        assert!(events(&config, 1, 0) == events(&config, 1, 777), "{way}");
    }
}

#[test]
fn corrected_programs_pass_a_thousand_variants() {
    let slowdown = Slowdown::new(0.8, 3.0).unwrap();
    for (guest, way, line) in
        [("c_tally_guarded", "", "lost: 0"), ("c_sharing_optimised", "check and act", "done")]
    {
        let config = doing(guest, way, "");
        let scenario = expecting(&config, line);
        let found = search(&config)
            .scenario(&scenario)
            .frames(2)
            .slowdown(slowdown)
            .explore(1000, |_| {})
            .unwrap();
        assert_eq!((found.passed, found.failed), (1000, None), "{guest}");
    }
}

#[test]
fn no_variant_breaks_a_library_lock_or_an_atomic_or_has_a_race() {
    for way in RIGHT_WAYS {
        let config = doing("c_sharing_optimised", way, LOOPS);
        for variant in 1..4 {
            let mut module = builder(&config).variant(variant).races(true).build().unwrap();
            module.run_frames(2).unwrap();
            assert!(printed(&module.take_events()).contains(&"done"), "{way}");
            assert_eq!(module.summary().races, Some(0), "{way}");
        }
    }
    for build in ["rust_races", "rust_races_lines", "rust_races_debug"] {
        let config = doing(build, "atomics", "");
        let scenario = expecting(&config, "done, with 4800 and 4800");
        assert_eq!(
            search(&config).scenario(&scenario).frames(5).explore(40, |_| {}).unwrap().failed,
            None,
            "{build}"
        );
    }
}

#[test]
fn work_takes_as_long_as_the_range_allows() {
    let config = doing("c_tally_guarded", "", "");
    let busy = |variant| {
        let mut module =
            builder(&config).variant(variant).slowdown("0.5..2".parse().unwrap()).build().unwrap();
        module.run_frames(5).unwrap();
        module.summary().partitions[0].busy_time
    };
    let plain = busy(0);
    let ratios = Vec::from_iter((1..40).map(|variant| busy(variant).div_duration_f64(plain)));
    assert!(ratios.iter().all(|it| (0.499..2.001).contains(it)), "{ratios:?}");
    assert!(ratios.iter().any(|&it| it < 0.7) && ratios.iter().any(|&it| it > 1.8), "{ratios:?}");
}

#[test]
fn an_error_of_the_plain_run_is_no_failure_but_an_unmet_expectation_is() {
    let config = doing("c_violations", "write NULL", "");
    assert_eq!(search(&config).frames(1).explore(20, |_| {}).unwrap().passed, 20);
    let scenario = expecting(&config, "unharmed");
    let found = search(&config).scenario(&scenario).explore(20, |_| {}).unwrap();
    assert_eq!((found.passed, found.failed.map(|it| it.number)), (0, Some(0)));
}

#[test]
fn a_search_that_is_stopped_says_what_it_has_covered() {
    let config = doing("c_tally_guarded", "", "");
    let search = search(&config).frames(1);
    let stopper = search.stopper();
    let found = search
        .explore(u64::MAX, |passed| {
            if passed >= 10 {
                stopper.stop()
            }
        })
        .unwrap();
    assert!(found.is_interrupted && found.passed >= 10 && found.failed.is_none(), "{found:?}");
}
