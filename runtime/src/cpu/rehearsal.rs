//! Rehearses each switch of the real clock, shortly before it is due.
//!
//! After a window of a few milliseconds, the code and data of a switch have left the processor's
//! caches, and fetching them takes several times as long as the switch. So the running process is
//! suspended a little early, a spare kernel switches a window, and the next process is polled in a
//! way that runs none of its code.

use wasm653_internal_kernel::{Duration, Image, Instant, Kernel, Running, Stacks};

use super::Machine;
use super::context::Context;
use crate::Config;
use crate::loader::page;

/// How long before its alarm a switch is rehearsed. With cold caches that takes half of this.
const LEAD: Duration = Duration::from_micros(20);

pub(super) struct Rehearsal {
    /// The alarm of the last one.
    alarm: Instant,
    /// Has one partition, whose main never ends.
    spare: Kernel,
}

impl Rehearsal {
    pub fn new() -> Self {
        let text = "partition = [{ name = 'p', image = 'p', period = '1ns', duration = '1ns' }]";
        let config = Config::from_toml(text, |_| Ok(Vec::new())).expect("the text is valid");
        let spare = Kernel::new(&config.kernel, &[Image { pages: 0, stacks: Stacks::Own }]);
        Self { alarm: Instant::ZERO, spare }
    }

    /// When the loop next has something to do for `alarm`: its rehearsal, or else the switch.
    #[inline]
    pub fn next_step(&self, alarm: Instant) -> Instant {
        if self.alarm == alarm { alarm } else { alarm - LEAD }
    }
}

impl Machine {
    /// If a rehearsal is due, begins it and gives the context to poll.
    #[inline]
    pub(super) fn rehearse(&mut self) -> Option<Context> {
        let rehearsal = &mut self.real.as_mut()?.rehearsal;
        if self.kernel.now() < rehearsal.next_step(self.alarm) {
            return None;
        }
        rehearsal.alarm = self.alarm;
        rehearsal.spare.catch_up(rehearsal.spare.window_end());

        let (partition, slot) = self.kernel.look_ahead()?;
        let state = &mut self.partitions[partition.0];
        std::hint::black_box(state.space.as_ref().map(|space| space.page.get(page::RETRY)));
        let task = state.tasks.get_mut(slot.index())?;
        let context = task.context.take_if(|_| task.is_at_epoch_check)?;
        self.process = Running { partition, slot, activation: task.activation };
        (self.standing_in, self.must_yield, self.is_retrying) = (None, true, task.is_retrying);
        Some(context)
    }
}
