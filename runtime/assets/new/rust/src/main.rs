//! A partition with one periodic process.

use std::alloc::System;

use wasm653_sdk::Locked;
use wasm653_sdk::prelude::*;

/// The lock keeps the heap whole when a process is preempted while it allocates.
#[global_allocator]
static HEAP: Locked = Locked(System);

const PERIOD: Duration = Duration::from_millis(20);

fn main() {
    // The closure initialises the partition. Its processes run once it has returned.
    wasm653_sdk::run(|context| {
        ProcessBuilder::periodic("greeter", PERIOD).priority(10).spawn(context, || {
            for count in 1_u64.. {
                println!("hello {count} from Rust");
                Wasm653::periodic_wait().unwrap();
            }
        })?;
        Ok(())
    })
}
