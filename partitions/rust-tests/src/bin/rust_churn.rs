//! Two processes allocate, free and print with plain `std`, while a third makes them change places
//! at random instants.
//!
//! The arguments are `switch`, `slow` or `stop`, and a count. `slow` is for a processor of 1 MHz.
//! With `stop`, the process `b` is also stopped
//! each time, wherever it is, and started again.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use wasm653_sdk::prelude::*;

static ENOUGH: AtomicBool = AtomicBool::new(false);

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let (stop, count) = (arguments[1] == "stop", arguments[2].parse::<u32>().unwrap());
    let slowness = if arguments[1] == "slow" { 200 } else { 1 };
    wasm653_sdk::run(|context| {
        let a = ProcessBuilder::aperiodic("a").spawn(context, || churn('a'))?;
        let b = ProcessBuilder::aperiodic("b").spawn(context, || churn('b'))?;
        ProcessBuilder::aperiodic("switcher").priority(9).spawn(context, move || {
            let mut random = Random(653);
            // A start takes longer than a switch, and `b` must get well under way after it.
            let longest = if stop { 60_000 } else { 4_000 };
            for round in 0..count {
                let nanos = 500 + random.below(longest) as u64;
                Wasm653::timed_wait(Duration::from_nanos(nanos * slowness)).unwrap();
                // This sends a process behind the other one of its priority.
                [&a, &b][round as usize % 2].set_priority(1).unwrap();
                if stop && round % 2 == 1 {
                    b.stop().unwrap();
                    b.start().unwrap();
                }
            }
            ENOUGH.store(true, Relaxed);
        })?;
        Ok(())
    })
}

/// Keeps blocks filled with its own letter, so that it sees one that was also given to the other.
fn churn(letter: char) {
    let mut random = Random(letter as u32);
    let mut blocks: [String; 8] = Default::default();
    let mut line = 0;
    while !ENOUGH.load(Relaxed) {
        let block = &mut blocks[random.below(8)];
        assert!(block.chars().all(|it| it == letter), "the heap is damaged");
        match random.below(4) {
            0 if block.len() < 100 => block.extend(std::iter::repeat_n(letter, random.below(40))),
            1 => {
                let length = block.len();
                match line % 3 {
                    0 => eprintln!("{letter} {line} {length} [{block}]"),
                    _ => println!("{letter} {line} {length} [{block}]"),
                }
                line += 1;
            }
            _ => *block = letter.to_string().repeat(random.below(30)),
        }
    }
    println!("{letter} finished");
}

struct Random(u32);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (self.0 >> 12) as usize % bound
    }
}
