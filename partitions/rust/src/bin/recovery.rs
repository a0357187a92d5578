//! An error handler that logs each panic of a process and starts the process again.

use std::sync::atomic::{AtomicU32, Ordering};

use wasm653_sdk::log::{LevelFilter, info, warn};
use wasm653_sdk::prelude::*;

static ATTEMPTS: AtomicU32 = AtomicU32::new(0);

fn main() {
    wasm653_sdk::init_log(LevelFilter::Info).unwrap();
    wasm653_sdk::run(|context| {
        let align = ProcessBuilder::aperiodic("align").spawn(context, || {
            let attempt = ATTEMPTS.fetch_add(1, Ordering::Relaxed) + 1;
            assert!(attempt == 3, "no fix on attempt {attempt}");
            info!("aligned");
        })?;
        wasm653_sdk::create_error_handler(context, 32 * 1024, move |error| {
            let message = String::from_utf8_lossy(&error.message[..error.length as usize]);
            warn!("{:?}: {message}", error.error_code);
            align.stop().unwrap();
            align.start().unwrap();
        })
    })
}
