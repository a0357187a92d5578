//! Log records of every awkward shape.

use wasm653_sdk::log::{LevelFilter, debug, error, info, warn};

fn main() {
    wasm653_sdk::init_log(LevelFilter::Info).unwrap();
    wasm653_sdk::run(|_| {
        info!("gear {}", "down");
        debug!("below the level");
        warn!("two\nlines");
        error!("x{}", "é".repeat(70));
        Ok(())
    })
}
