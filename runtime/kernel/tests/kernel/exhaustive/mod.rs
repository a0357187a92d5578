//! Tries every sequence of services, ticks and faults on small modules, up to a depth, and checks the
//! kernel's invariants in each state that it comes to.
//!
//! The search is breadth first, so a failure comes with a shortest sequence that leads to it. It is
//! written out here because that takes fifty lines, and lets `cargo xtask verify` build it many
//! times, with a fault planted in the kernel, from nothing but the kernel's own source.

mod modules;
mod steps;

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use self::modules::Shape;
use self::steps::{Step, Topic};

/// Gives the number of states that are within `depth` steps of the start.
fn explore(shape: Shape, topic: Topic, depth: usize) -> usize {
    let start = shape.start();
    let mut seen = HashSet::from([start.fingerprint()]);
    // A sequence is much smaller than the kernel that it leads to, so only sequences are kept.
    let mut frontier: Vec<Vec<Step>> = vec![Vec::new()];
    for steps_left in (0..depth).rev() {
        for sequence in std::mem::take(&mut frontier) {
            let mut state = start.clone();
            sequence.iter().for_each(|step| step.take(&mut state, shape));
            let (before, mut next) = (state.fingerprint(), state.clone());
            for step in topic.steps(&state) {
                let taken = catch_unwind(AssertUnwindSafe(|| step.take(&mut next, shape)));
                assert!(taken.is_ok(), "a panic on {shape:?}, after {sequence:?} and {step:?}");
                let after = next.fingerprint();
                if seen.insert(after) {
                    if let Err(invariant) = next.check_invariants() {
                        panic!(
                            "not true on {shape:?}: {invariant}, after {sequence:?} and {step:?}"
                        );
                    }
                    if steps_left > 0 {
                        frontier.push([&sequence[..], &[step]].concat());
                    }
                }
                // Most steps are refused and change nothing, which spares a copy.
                if after != before {
                    next = state.clone();
                }
            }
        }
    }
    seen.len()
}

fn explore_all(depths: [(Topic, usize); 4]) {
    for (topic, depth) in depths {
        let states = Shape::ALL.map(|shape| explore(shape, topic, depth));
        println!("{topic:?} to depth {depth}: {states:?} states on {:?}", Shape::ALL);
        assert!(states.iter().all(|&count| count > 100), "the search has gone blunt");
    }
}

#[test]
fn the_invariants_hold_within_the_quick_bound() {
    explore_all([(Topic::All, 2), (Topic::Locks, 4), (Topic::Waits, 4), (Topic::Errors, 4)]);
}

#[test]
#[ignore = "it takes minutes; `cargo xtask verify` runs it"]
fn the_invariants_hold_within_the_deep_bound() {
    explore_all([(Topic::All, 4), (Topic::Locks, 7), (Topic::Waits, 6), (Topic::Errors, 6)]);
}
