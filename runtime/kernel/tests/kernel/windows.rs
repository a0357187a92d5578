//! Windows, release points, deadlines, restarts and schedule switches.

use crate::rig::*;

/// `a` has three windows, and the middle one is no periodic start.
fn three_windows(module: &mut Module) {
    module.schedules[0] =
        schedule(1, 100, &[(A, 0, 10, true), (A, 20, 10, false), (A, 50, 30, true)]);
}

#[test]
fn each_nanosecond_belongs_to_its_window_or_to_a_gap() {
    let mut r = Rig::new();
    for time in 0..300 {
        r.at(time);
        let owner = match time % 100 {
            0..40 => Some(A),
            50..90 => Some(B),
            _ => None,
        };
        assert_eq!(r.kernel.running().map(|it| it.partition), owner, "at {time}");
        assert_eq!(r.kernel.frames_begun().0, time / 100 + 1);
    }
}

#[test]
fn the_clock_stops_at_the_end_of_a_window_until_its_interrupt_is_served() {
    let mut r = Rig::new();
    r.kernel.advance_to(Instant::from_nanos(70));
    assert_eq!(r.kernel.now().as_nanos(), 40);
}

#[test]
fn no_timer_of_one_partition_rings_in_the_window_of_another() {
    let mut r = Rig::new();
    script! { r; .normal(&[timed(P, -1, 70)]); p: timed_wait(60) => Waits; .at(50); }
    assert_eq!(r.kernel.next_alarm().as_nanos(), 90);
}

claims! {
    a_time_out_outside_the_window_takes_effect_when_the_next_one_starts {
        .busy();
        p: wait_event(1, 60) => Waits;
        .at(99);
        .is("p", Waiting);
        .at(100);
        p: finish_wait() => TimedOut;
    }
    the_first_release_is_at_the_next_periodic_start {
        .anew(three_windows);
        .normal(&[timed(P, 100, -1)]);
        .at(20);
        .runs("nobody");
        .wakes("p", 50);
        p: periodic_wait() => NoError;
        .at(120);
        .runs("nobody");
        .wakes("p", 150);
    }
    a_window_that_follows_at_once_is_a_periodic_start {
        .anew(|it| it.schedules[0] = schedule(1, 100, &[(A, 0, 100, true)]));
        .normal(&[timed(P, 100, -1)]);
        .wakes("p", 100);
    }
    a_delay_counts_from_the_next_periodic_start {
        .anew(three_windows);
        main: create_process(timed(P, 100, -1)) => NoError;
        main: delayed_start(1, 55) => NoError;
        .normal(&[]);
        .wakes("p", 105);
    }
    a_delay_can_pick_the_first_periodic_start_after_it {
        .anew(|it| { three_windows(it); it.delayed_start = DelayedStart::NextWindow; });
        main: create_process(timed(P, 100, -1)) => NoError;
        main: create_process(timed(Q, 100, -1)) => NoError;
        main: delayed_start(1, 51) => NoError;
        main: delayed_start(2, 50) => NoError;
        .normal(&[]);
        .wakes("q", 50);
        .wakes("p", 100);
    }
    no_release_is_skipped_after_an_overrun {
        .normal(&[timed(P, 100, -1), process("q", 30)]);
        q: suspend_self(305) => Waits;
        .at(310);
        p: periodic_wait() => NoError;
        q: stop_self() => NoError;
        p: periodic_wait() => NoError;
        p: periodic_wait() => NoError;
        .wakes("p", 400);
    }
    a_deadline_is_missed_once_and_only_when_the_time_is_past_it {
        .normal(&[timed(P, -1, 10)]);
        .at(10);
        .health(&[]);
        .at(300);
        .health(&["11 p DEADLINE_MISSED IGNORE"]);
        .runs("p");
    }
    a_deadline_runs_while_a_process_is_suspended_or_outside_its_window {
        .normal(&[P, timed(Q, -1, 60), timed(S, -1, 50)]);
        p: suspend(2) => NoError;
        .at(100);
        .health(&["100 s DEADLINE_MISSED IGNORE", "100 q DEADLINE_MISSED IGNORE"]);
    }
    a_first_deadline_that_overflows_is_an_illegal_request {
        .start(&[timed(P, -1, FAR.0)]);
        .at(1);
        .normal(&[]);
        .health(&["1 p ILLEGAL_REQUEST IDLE"]);
    }
    a_restart_discards_everything_and_waits_for_the_next_window {
        .busy();
        p: timed_wait(104) => Waits;
        q: set_partition_mode(ColdStart) => NoError;
        .at(39);
        .runs("nobody");
        .wakes("main", 100);
        .at(110);
        main: get_process_id("p") => InvalidConfig;
        main: get_event_status(1) => InvalidParam;
        main: get_sampling_port_id("out") => InvalidConfig;
        .furnish(Fifo);
    }
    a_schedule_switch_waits_for_the_end_of_the_frame {
        .normal(&[P]);
        p: set_module_schedule(2) => NoError;
        .wakes("main", 50);
        .wakes("main", 100);
        .wakes("p", 120);
        p: get_partition_status() => NoError(PartitionStatus { period: SystemTime(50), duration: SystemTime(20), .. });
        .wakes("p", 170);
    }
    a_partition_that_is_absent_from_a_schedule_keeps_its_state {
        .anew(|it| it.schedules[2].partitions[B.0].may_set_schedule = true);
        .normal(&[P]);
        p: set_module_schedule(3) => NoError;
        p: timed_wait(305) => Waits;
        .at(100);
        main: set_module_schedule(1) => NoError;
        .wakes("p", 305);
    }
    a_periodic_start_follows_a_switch_that_is_already_asked_for {
        main: set_module_schedule(2) => NoError;
        .normal(&[timed(P, 100, 5)]);
        .wakes("p", 120);
        .health(&[]);
    }
}

#[test]
fn a_change_action_applies_only_to_partitions_in_normal() {
    use Action as Do;
    for (action, mode) in [
        (Do::Ignore, Normal),
        (Do::Idle, Idle),
        (Do::ColdStart, ColdStart),
        (Do::WarmStart, WarmStart),
    ] {
        let mut r = Rig::with(|it| {
            it.schedules[1].partitions.iter_mut().for_each(|it| it.change_action = action)
        });
        script! { r;
            .normal(&[P]);
            p: set_module_schedule(2) => NoError;
            .at(50);
            main: create_event("kept") => NoError;
            .at(100);
            .modes([mode, ColdStart]);
            main: get_event_id("kept") => NoError;
            .at(120);
        }
        if matches!(mode, ColdStart | WarmStart) {
            script! { r; main: get_partition_status() => NoError(PartitionStatus { start_condition: NormalStart, .. }); }
        }
    }
}

#[test]
fn a_missed_deadline_says_where_the_time_went() {
    let mut r = Rig::new();
    script! { r;
        .furnish(Fifo);
        .normal(&[P, timed(Q, -1, 110)]);
        .at(7);
        p: stop_self() => NoError;
        .at(10);
        q: wait_semaphore(1, 25) => Waits;
        .at(120);
    }
    let time_spent = r.records.iter().find_map(|it| match &it.what {
        Happening::Health { time_spent, .. } => Some(time_spent),
        _ => None,
    });
    let expected = [
        ("outside the window", 60),
        ("waiting on semaphore it", 25),
        ("running", 18),
        ("preempted by p", 7),
    ];
    assert_eq!(time_spent.unwrap(), &expected.map(|(what, time)| (what.to_owned(), ns(time))));
}

#[test]
fn the_figures_count_releases_responses_and_time() {
    let mut r = Rig::new();
    script! { r;
        .normal(&[timed(P, 100, 20)]);
        .at(105);
        p: periodic_wait() => NoError;
        .at(230);
        p: periodic_wait() => NoError;
        .at(299);
    }
    let a = r.kernel.partition_figures().next().unwrap();
    let p = a.processes.last().unwrap();
    assert_eq!((a.window_time, a.busy_time), (ns(120), ns(35)));
    assert_eq!(
        (p.releases, p.worst_response, p.least_slack, p.deadline_misses),
        (2, Some(ns(30)), Some(-10), 1)
    );
}
