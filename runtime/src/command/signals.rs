//! Makes Ctrl-C and SIGTERM end a run in good order, with its files complete.
//!
//! A signal handler only sets a flag, and a thread polls that flag. Waiting for the signal itself
//! would need other code on Windows.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::Stopper;

const POLL: Duration = Duration::from_millis(20);

/// Signals this close together are one request: `timeout` sends each of its signals twice.
const ECHO: Duration = Duration::from_millis(200);

/// Makes the first signal stop the run. A second one kills the command.
pub fn stop_on_signal(stopper: Stopper) -> io::Result<()> {
    let [has_arrived, is_fatal] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_default(signal, is_fatal.clone())?;
        flag::register(signal, has_arrived.clone())?;
    }
    thread::Builder::new().name("signals".into()).spawn(move || {
        while !has_arrived.load(Ordering::Relaxed) {
            thread::sleep(POLL);
        }
        stopper.stop();
        thread::sleep(ECHO);
        is_fatal.store(true, Ordering::Relaxed);
    })?;
    Ok(())
}
