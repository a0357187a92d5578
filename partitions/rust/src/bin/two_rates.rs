//! Two periodic processes: a fast one counts, and a slow one reports.

use std::sync::atomic::{AtomicU32, Ordering};

use wasm653_sdk::prelude::*;

static SAMPLES: AtomicU32 = AtomicU32::new(0);

fn main() {
    wasm653_sdk::run(|context| {
        let fast = ProcessBuilder::periodic("sample", Duration::from_millis(20)).priority(20);
        fast.spawn(context, || {
            loop {
                SAMPLES.fetch_add(1, Ordering::Relaxed);
                Wasm653::periodic_wait().unwrap();
            }
        })?;
        let slow = ProcessBuilder::periodic("report", Duration::from_millis(100)).priority(10);
        slow.spawn(context, || {
            loop {
                println!("{} samples", SAMPLES.load(Ordering::Relaxed));
                Wasm653::periodic_wait().unwrap();
            }
        })?;
        Ok(())
    })
}
