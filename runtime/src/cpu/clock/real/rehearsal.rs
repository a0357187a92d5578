//! Rehearses each switch of the real clock, shortly before it is due.
//!
//! After a window of a few milliseconds, the code and data of a switch have left the host's caches,
//! and fetching them takes several times as long as the switch. So the running process is suspended
//! a little early, a spare kernel switches a window, the real one reads what it will need, and the
//! scheduling loop polls the next process in a way that runs none of its code.

use wasm653_internal_kernel::{Image, Instant, Kernel, Stacks};

use crate::Config;

/// A kernel with one partition, whose main never ends.
pub(super) struct SpareKernel(Kernel);

impl SpareKernel {
    pub fn new() -> Self {
        let text = "partition = [{ name = 'p', image = 'p', period = '1ns', duration = '1ns' }]";
        let config = Config::from_toml(text, |_| Ok(Vec::new())).expect("the text is valid");
        Self(Kernel::new(
            &config.kernel,
            &[Image { pages: 0, stacks: Stacks::Own, thread_locals: 0 }],
        ))
    }

    pub fn switch_window(&mut self) {
        self.0.advance_to(self.0.window_end());
        self.0.serve_interrupts_with(&mut |_, _| None::<Instant>);
    }
}
