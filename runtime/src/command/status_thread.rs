//! Refreshes the terminal during a run, on a thread of its own, so that the scheduling thread has
//! nothing to do but run the module.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::Stopper;
use crate::output::Terminal;

const REFRESH: Duration = Duration::from_millis(50);

/// Keeps the terminal up to date, and stops the run when an output fails, until it is dropped.
pub struct StatusThread(Option<(Sender<()>, JoinHandle<()>)>);

impl StatusThread {
    pub fn start(
        terminal: Terminal,
        status: impl Fn() -> Option<String> + Send + 'static,
        has_failed: impl Fn() -> bool + Send + 'static,
        stopper: Stopper,
    ) -> io::Result<Self> {
        let (alive, end) = mpsc::channel();
        let thread = thread::Builder::new().name("status".into()).spawn(move || {
            while end.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                terminal.flush(status().as_deref());
                if has_failed() || terminal.check().is_err() {
                    stopper.stop();
                }
            }
            terminal.flush(None);
        })?;
        Ok(Self(Some((alive, thread))))
    }
}

impl Drop for StatusThread {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            // A panic there has already been printed.
            let _ = thread.join();
        }
    }
}
