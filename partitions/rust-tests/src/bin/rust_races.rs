//! Two processes allocate, print and share data, in the way that the argument names.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use wasm653_sdk::prelude::*;

static COUNT: AtomicU32 = AtomicU32::new(0);
static IS_READY: AtomicBool = AtomicBool::new(false);
static mut TOTAL: u32 = 0;

#[allow(unsafe_code, reason = "safe Rust has no data race to find")]
fn add_to_total() {
    // SAFETY: it is sound only where the caller has put the processes in order.
    unsafe { (&raw mut TOTAL).write_volatile((&raw const TOTAL).read_volatile() + 1) }
}

fn work(way: &str, is_high: bool, on_heap: &AtomicU32) {
    for round in 0..12 {
        Wasm653::timed_wait(Duration::from_micros(if is_high { 70 } else { 50 })).unwrap();
        println!("{:?}", vec![round; round]);
        match way {
            "atomics" => {
                (0..200).for_each(|_| _ = [&COUNT, on_heap].map(|it| it.fetch_add(1, SeqCst)))
            }
            "flag" if !is_high && round == 0 => {
                add_to_total();
                IS_READY.store(true, SeqCst);
            }
            "flag" if !is_high || !IS_READY.load(SeqCst) => {}
            "lock" => {
                Process::<Wasm653>::lock_preemption().unwrap();
                add_to_total();
                Process::<Wasm653>::unlock_preemption().unwrap();
            }
            _ => add_to_total(),
        }
    }
    if !is_high {
        Wasm653::timed_wait(Duration::from_millis(10)).unwrap();
        println!("done, with {} and {}", COUNT.load(SeqCst), on_heap.load(SeqCst));
    }
}

fn main() {
    wasm653_sdk::run(|context| {
        let (way, on_heap) = (std::env::args().nth(1).unwrap(), Arc::new(AtomicU32::new(0)));
        for (name, priority) in [("low", 1), ("high", 2)] {
            let (way, on_heap) = (way.clone(), on_heap.clone());
            let run = move || work(&way, priority == 2, &on_heap);
            ProcessBuilder::aperiodic(name).priority(priority).spawn(context, run)?;
        }
        Ok(())
    })
}
