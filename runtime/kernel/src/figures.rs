//! The figures of a run so far. Nothing that the kernel decides depends on them.

use crate::config::PartitionIndex;
use crate::{ChannelFigures, CoreFigures, CoreIndex, Kernel, Name, PartitionFigures};

impl Kernel {
    /// The figures of each partition.
    pub fn partition_figures(&self) -> impl Iterator<Item = PartitionFigures> {
        self.partitions.iter().map(|partition| partition.figures(self.now()))
    }

    /// The figures of each channel.
    pub fn channel_figures(&self) -> impl Iterator<Item = ChannelFigures> {
        self.channels.iter().map(|channel| channel.figures)
    }

    /// The figures of each core.
    pub fn core_figures(&self) -> impl Iterator<Item = CoreFigures> {
        self.cores().map(|core| self.figures_of_core(core))
    }

    #[inline]
    pub(crate) fn figures_of_core(&self, core: CoreIndex) -> CoreFigures {
        let (mut figures, now) = (self.cores[core.0].figures, self.now());
        if let Some(seat) = self.cores[core.0].seat {
            let partition = &self.partitions[seat.partition.0];
            figures.window_time += partition.ledger.windows.lap(now);
            figures.busy_time += partition.cores[seat.logical.index()].busy.read(now);
        }
        figures
    }

    /// Notes how much stack a process of this name has used. The process itself may be gone.
    pub fn note_stack_use(&mut self, partition: PartitionIndex, process: Name, bytes: u32) {
        self.partitions[partition.0].ledger.note_stack_use(process, bytes);
    }
}
