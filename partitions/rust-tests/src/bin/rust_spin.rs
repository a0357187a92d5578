//! A process that never calls a service, beside a more urgent one that wakes every millisecond.

use std::hint::black_box;

use wasm653_sdk::prelude::*;

fn main() {
    wasm653_sdk::run(|context| {
        ProcessBuilder::aperiodic("spinner").spawn(context, || {
            println!("sum {}", (1..=1_000_000_u64).map(black_box).sum::<u64>());
            #[allow(clippy::empty_loop, reason = "it is what is under test")]
            loop {}
        })?;
        ProcessBuilder::aperiodic("waker").priority(2).spawn(context, || {
            loop {
                Wasm653::timed_wait(Duration::from_millis(1)).unwrap();
            }
        })?;
        Ok(())
    })
}
