//! A process overflows its stack, between two siblings that keep a pattern on theirs.

use std::hint::black_box;

use wasm653_sdk::prelude::*;

fn main() {
    wasm653_sdk::run(|context| {
        ProcessBuilder::aperiodic("before").priority(2).spawn(context, keep_pattern)?;
        ProcessBuilder::aperiodic("deep").spawn(context, || _ = descend(0))?;
        ProcessBuilder::aperiodic("after").priority(2).spawn(context, keep_pattern)?;
        wasm653_sdk::create_error_handler(context, 0x8000, |error| {
            println!("{:?}", error.error_code);
        })
    })
}

/// Each frame is large, so that the linear stack runs out long before the call stack.
fn descend(depth: u32) -> u8 {
    let mut frame = [0xee_u8; 3000];
    if black_box(depth) < u32::MAX {
        black_box(&mut frame)[0] = descend(depth + 1);
    }
    black_box(&frame)[1]
}

fn keep_pattern() {
    let mut stack = [0x5a_u8; 60_000];
    let mut heap = vec![0x5a_u8; 60_000];
    black_box((&mut stack, &mut heap));
    Wasm653::timed_wait(Duration::from_millis(30)).unwrap();
    let damaged = black_box(&stack).iter().chain(black_box(&heap)).filter(|&&it| it != 0x5a);
    println!("{} bytes damaged", damaged.count());
}
