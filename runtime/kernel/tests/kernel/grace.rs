//! What the kernel offers a real clock: grace for deadlines, a halt and a forecast.

use crate::rig::*;

fn time(nanos: u64) -> Instant {
    Instant::from_nanos(nanos)
}

/// Lets time pass up to `end`, and extends each deadline by `extra`. Gives each question of the
/// kernel as (now, deadline, caught up at, window time since the deadline).
fn pass(r: &mut Rig, end: u64, extra: u64) -> Vec<[u64; 4]> {
    let mut asked = Vec::new();
    while r.kernel.next_alarm() <= time(end) {
        r.kernel.advance_to(r.kernel.next_alarm());
        r.kernel.serve_interrupts_with(&mut |overdue, now| {
            assert_eq!((overdue.partition, overdue.slot), (A, Slot::at(2)));
            let Overdue { deadline, caught_up_at, window_time_since_deadline, .. } = overdue;
            let [now, due, at] = [now, deadline, caught_up_at].map(Instant::as_nanos);
            asked.push([now, due, at, window_time_since_deadline.as_nanos()]);
            Some(deadline + ns(extra + 1))
        });
    }
    r.at(end);
    asked
}

#[test]
fn a_deadline_is_missed_when_its_grace_is_over() {
    let mut r = Rig::new();
    r.at(3);
    r.normal(&[timed(P, -1, 10)]);
    assert_eq!(pass(&mut r, 39, 7), [[14, 13, 3, 1], [21, 13, 3, 8]]);
    r.health(&["21 p DEADLINE_MISSED IGNORE"]);
}

#[test]
fn a_job_that_ends_within_its_grace_is_no_miss() {
    let mut r = Rig::new();
    r.normal(&[timed(P, 100, 10)]);
    r.at(105);
    script! { r; p: periodic_wait() => NoError; }
    assert_eq!(pass(&mut r, 215, 7), [[211, 210, 105, 1]]);
    script! { r; p: periodic_wait() => NoError; }
    assert_eq!(pass(&mut r, 315, 7), [[311, 310, 215, 1]]);
    script! { r; p: replenish(5) => NoError; }
    assert!(pass(&mut r, 320, 7).is_empty());
    script! { r; p: replenish(5) => NoError; }
    assert_eq!(pass(&mut r, 330, 7), [[326, 325, 320, 1]]);
    r.health(&[]);
}

#[test]
fn a_process_whose_next_release_has_passed_has_not_caught_up() {
    let mut r = Rig::new();
    r.normal(&[timed(P, 100, 10)]);
    pass(&mut r, 205, 1000);
    script! { r; p: periodic_wait() => NoError; }
    assert_eq!(pass(&mut r, 215, 1000), [[211, 210, 0, 1]]);
}

#[test]
fn time_outside_the_windows_does_not_count_since_the_deadline() {
    let mut r = Rig::new();
    r.normal(&[timed(P, -1, 30)]);
    assert_eq!(pass(&mut r, 139, 74), [[31, 30, 0, 1], [105, 30, 0, 10 + 5]]);

    let mut r = Rig::new();
    r.normal(&[timed(P, -1, 60)]);
    assert_eq!(pass(&mut r, 139, 44), [[100, 60, 0, 0], [105, 60, 0, 5]]);
}

#[test]
fn nothing_from_outside_expires_a_deadline() {
    let mut r = Rig::with(|module| module.on_hardware_fault = Action::Ignore);
    r.normal(&[timed(P, -1, 10)]);
    r.kernel.advance_to(time(20));
    assert!(r.kernel.arrive(LOOP, vec![1]));
    assert_eq!(r.kernel.read_from_outside(LOOP), Some(vec![1]));
    r.kernel.hardware_fault();
    r.kernel.set_halted(true);
    r.kernel.set_halted(false);
    r.health(&["20 - HARDWARE_FAULT IGNORE"]);
    assert_eq!(pass(&mut r, 20, 15), [[20, 10, 0, 10]]);
}

#[test]
fn no_process_runs_or_is_busy_while_the_processor_is_halted() {
    let mut r = Rig::new();
    r.normal(&[P]);
    r.at(10);
    r.kernel.set_halted(true);
    r.kernel.catch_up(time(110));
    r.runs("nobody");
    r.kernel.set_halted(false);
    r.at(115);
    r.runs("p");
    assert_eq!(r.kernel.partition_figures().next().unwrap().busy_time, ns(15));
}

#[test]
fn the_forecast_names_the_process_that_the_next_alarm_wakes() {
    let mut r = Rig::new();
    r.normal(&[P, Q]);
    script! { r; p: timed_wait(10) => Waits; }
    assert_eq!(r.kernel.next_to_run(), Some((A, Slot::at(2))));
    r.at(10);
    assert_eq!(r.kernel.next_to_run(), None, "a gap follows the window");
}
