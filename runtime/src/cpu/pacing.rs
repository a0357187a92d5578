//! Carries out what the [pacer](super::pace) decides, in a run that has one.

use wasm653_internal_image::probe::Chances;

use super::clock::Timekeeper;
use super::machine::Machine;

impl Machine {
    /// Sets the speed, the switches and the slice for the kernel's running process.
    #[cold]
    pub(super) fn set_pace(&mut self) {
        let (kernel, Some(pacer)) = (&self.kernel, &mut self.pacer) else { return };
        let orders =
            pacer.orders(kernel.selected().0, kernel.running(), kernel.now(), kernel.core_alarm());
        let (Some(orders), Some(process)) = (orders, kernel.running()) else { return };
        self.core.clock.set_pace(process.partition, orders.factor);
        self.core.cut_slice(kernel, orders.until);
        if let Some(state) = orders.switches
            && let Some(mut memory) =
                self.partitions[process.partition.0].probe_memory(Chances::MEMORY).cloned()
        {
            memory.bytes_mut()[..Chances::SWITCHES as usize].fill(state);
        }
    }

    /// The process is about to touch an address, or else to call a service, and may linger first.
    pub fn take_chance(&mut self, address: Option<u32>) {
        let process = self.core.process;
        let state = &self.partitions[process.partition.0];
        if self.kernel.running() != Some(process) || self.core.activity.is_yielding() {
            return;
        }
        let stack = self.kernel.start_of(process).stack.unwrap_or_default();
        let is_private =
            |it: u32| stack.contains(&it) || state.program.protection.constants.contains(&it);
        let is_in_library = state
            .unfinished_lock(process.slot, self.core.clock.slowness(process.partition))
            .is_some();
        let is_shared = !address.is_some_and(is_private) && !is_in_library;
        if let Some(time) =
            self.pacer.as_mut().and_then(|it| it.linger(self.kernel.selected().0, is_shared))
        {
            self.task().busy_until = time;
            self.core.activity.give_way();
            self.core.clock.end_slice();
        }
    }
}
