//! What the kernel offers a real clock: grace for deadlines, a halt and a forecast.

use crate::rig::*;

fn time(nanos: u64) -> Instant {
    Instant::from_nanos(nanos)
}

/// Lets time pass up to `end`, and extends each deadline by `extra`. Gives each question of the
/// kernel as (now, deadline, on time at).
fn pass(r: &mut Rig, end: u64, extra: u64) -> Vec<(u64, u64, u64)> {
    let mut asked = Vec::new();
    while r.kernel.next_alarm() <= time(end) {
        r.kernel.advance_to(r.kernel.next_alarm());
        r.kernel.serve_interrupts_with(&mut |overdue, now| {
            assert_eq!((overdue.partition, overdue.slot), (A, Slot::at(2)));
            let Overdue { deadline, on_time_at, .. } = overdue;
            asked.push((now.as_nanos(), deadline.as_nanos(), on_time_at.as_nanos()));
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
    assert_eq!(pass(&mut r, 39, 7), [(14, 13, 3), (21, 13, 3)]);
    r.health(&["21 p DEADLINE_MISSED IGNORE"]);
}

#[test]
fn a_job_that_ends_within_its_grace_is_no_miss_but_is_not_on_time() {
    let mut r = Rig::new();
    r.normal(&[timed(P, 100, 10)]);
    r.at(105);
    script! { r; p: periodic_wait() => NoError; }
    assert_eq!(pass(&mut r, 215, 7), [(211, 210, 105)]);
    script! { r; p: periodic_wait() => NoError; }
    assert_eq!(pass(&mut r, 315, 7), [(311, 310, 105)]);
    script! { r; p: replenish(5) => NoError; }
    assert_eq!(pass(&mut r, 320, 7), []);
    script! { r; p: replenish(5) => NoError; }
    assert_eq!(pass(&mut r, 330, 7), [(326, 325, 320)]);
    r.health(&[]);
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
    assert_eq!(pass(&mut r, 20, 15), [(20, 10, 0)]);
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
