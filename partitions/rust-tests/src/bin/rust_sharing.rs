//! Main sets a global to its argument. Two processes then take turns to print it and add to it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use wasm653_sdk::prelude::*;

static GLOBAL: AtomicU32 = AtomicU32::new(7);

fn main() {
    wasm653_sdk::run(|context| {
        let value = std::env::args().nth(1).unwrap().parse().unwrap();
        println!("main saw {}", GLOBAL.swap(value, Relaxed));
        for (process, step) in [("first", 1), ("second", 10)] {
            ProcessBuilder::aperiodic(process).spawn(context, move || {
                for _ in 0..2 {
                    println!("{process} saw {}", GLOBAL.fetch_add(step, Relaxed));
                    Wasm653::timed_wait(Duration::from_millis(10)).unwrap();
                }
            })?;
        }
        Ok(())
    })
}
