//! A partition with one periodic process.

use wasm653_sdk::prelude::*;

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
