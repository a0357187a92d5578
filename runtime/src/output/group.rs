//! Hands each event to all the outputs of a run, so that the module needs only one observer.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::errors::keep_worse;
use crate::{Event, Observer, Summary};

/// Several outputs as one.
///
/// One that fails is dropped, and its error is held back until [`Observer::finish`]. The command
/// stops the run meanwhile, so that the other outputs and a scenario's verdict are completed.
pub struct Outputs {
    outputs: Vec<Box<dyn Observer>>,
    result: io::Result<()>,
    has_failed: Arc<AtomicBool>,
}

impl Default for Outputs {
    fn default() -> Self {
        Self { outputs: Vec::new(), result: Ok(()), has_failed: Arc::default() }
    }
}

impl Outputs {
    /// Adds an output.
    pub fn add(&mut self, output: impl Observer + 'static) {
        self.outputs.push(Box::new(output));
    }

    /// A flag that is set when an output fails.
    pub fn failure_flag(&self) -> Arc<AtomicBool> {
        self.has_failed.clone()
    }

    fn each(&mut self, mut call: impl FnMut(&mut dyn Observer) -> io::Result<()>) {
        self.outputs.retain_mut(|output| {
            let Err(error) = call(output.as_mut()) else { return true };
            keep_worse(&mut self.result, Err(error));
            self.has_failed.store(true, Ordering::Relaxed);
            false
        });
    }
}

impl Observer for Outputs {
    fn wants_timeline(&self) -> bool {
        self.outputs.iter().any(|output| output.wants_timeline())
    }

    fn event(&mut self, event: &Event) -> io::Result<()> {
        self.each(|output| output.event(event));
        Ok(())
    }

    fn finish(&mut self, summary: &Summary) -> io::Result<()> {
        self.each(|output| output.finish(summary));
        std::mem::replace(&mut self.result, Ok(()))
    }
}
