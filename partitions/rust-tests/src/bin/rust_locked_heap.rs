//! Two processes allocate and free through the SDK's allocator, while a third makes them change
//! places at random instants. Each fills its blocks with its own letter, so that it sees a block
//! that was also given to the other.

use std::alloc::System;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use wasm653_sdk::Locked;
use wasm653_sdk::prelude::*;

#[global_allocator]
static HEAP: Locked = Locked(System);

const SWITCHES: usize = 100_000;

static ROUNDS: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];

fn main() {
    wasm653_sdk::run(|context| {
        let a = ProcessBuilder::aperiodic("a").spawn(context, || churn(0))?;
        let b = ProcessBuilder::aperiodic("b").spawn(context, || churn(1))?;
        ProcessBuilder::aperiodic("switcher").priority(9).spawn(context, move || {
            for (count, number) in numbers(653).take(SWITCHES).enumerate() {
                Wasm653::timed_wait(Duration::from_nanos(500 + number as u64 % 8_000)).unwrap();
                // This sends a process behind the other one of its priority.
                [&a, &b][count % 2].set_priority(1).unwrap();
            }
            assert!(ROUNDS.iter().all(|it| it.load(Relaxed) > 1_000), "one has starved");
            println!("done");
            std::process::exit(0);
        })?;
        Ok(())
    })
}

fn churn(index: usize) {
    let letter = b'a' + index as u8;
    let mut blocks: [Vec<u8>; 8] = Default::default();
    for number in numbers(index as u32) {
        let (block, length) = (&mut blocks[number % 8], number / 32 % 40);
        assert!(block.iter().all(|&it| it == letter), "the heap is damaged");
        match number / 8 % 4 {
            0 if block.len() < 100 => block.resize(block.len() + length, letter),
            _ => *block = vec![letter; length],
        }
        ROUNDS[index].fetch_add(1, Relaxed);
    }
}

fn numbers(seed: u32) -> impl Iterator<Item = usize> {
    let next = |it: &u32| Some(it.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    std::iter::successors(Some(seed), next).map(|it| (it >> 12) as usize)
}
