//! Two processes add to one atomic. One does so in a stretch of code with no loop and no call.

use std::hint::black_box;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use wasm653_sdk::prelude::*;

static TOTAL: AtomicU32 = AtomicU32::new(0);

macro_rules! ten_times {
    ($code:expr) => {{ _ = [$code, $code, $code, $code, $code, $code, $code, $code, $code, $code] }};
}

fn main() {
    wasm653_sdk::run(|context| {
        ProcessBuilder::aperiodic("straight").spawn(context, || {
            for _ in 0..1000 {
                ten_times!(ten_times!(ten_times!(_ = black_box(&TOTAL).fetch_add(1, SeqCst))));
            }
            println!("{}", TOTAL.load(SeqCst));
        })?;
        ProcessBuilder::aperiodic("intruder").priority(2).spawn(context, || {
            for _ in 0..1000 {
                Wasm653::timed_wait(Duration::from_micros(5)).unwrap();
                TOTAL.fetch_add(1, SeqCst);
            }
        })?;
        Ok(())
    })
}
