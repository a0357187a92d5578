//! The threads that look after a run, so that the scheduling thread has nothing to do but run it.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::Stopper;
use crate::output::Terminal;

const REFRESH: Duration = Duration::from_millis(50);

/// Signals this close together are one request: `timeout` sends each of its signals twice.
const ECHO: Duration = Duration::from_millis(200);

/// Makes Ctrl-C and SIGTERM stop the run. A second one kills the command.
pub fn stop_on_signal(stopper: Stopper) -> io::Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    thread::Builder::new().name("signals".into()).spawn(move || {
        let mut first = None;
        for signal in &mut signals {
            if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                // It fails only for a signal that it does not know.
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
            stopper.stop();
        }
    })?;
    Ok(())
}

/// Keeps the terminal up to date, and stops the run when an output fails, until it is dropped.
pub struct Watch(Option<(Sender<()>, JoinHandle<()>)>);

impl Watch {
    pub fn start(
        terminal: Terminal,
        status: impl Fn() -> Option<String> + Send + 'static,
        has_failed: impl Fn() -> bool + Send + 'static,
        stopper: Stopper,
    ) -> io::Result<Self> {
        let (alive, end) = mpsc::channel();
        let thread = thread::Builder::new().name("watch".into()).spawn(move || {
            while end.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                terminal.flush(status().as_deref());
                if has_failed() || terminal.health().is_err() {
                    stopper.stop();
                }
            }
            terminal.flush(None);
        })?;
        Ok(Self(Some((alive, thread))))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            // A panic there has already been printed.
            let _ = thread.join();
        }
    }
}
