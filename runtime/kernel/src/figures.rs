//! The figures of a run so far. Nothing that the kernel decides depends on them.

use crate::config::PartitionIndex;
use crate::frame::Seat;
use crate::{ChannelFigures, CoreFigures, Kernel, Name, PartitionFigures};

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
        self.cores.iter().map(|core| {
            let mut figures = core.figures;
            if let Some(Seat { partition, logical }) = core.seat {
                figures += self.partitions[partition.0].figures_of_window(logical, self.now());
            }
            figures
        })
    }

    /// Notes how much stack a process of this name has used. The process itself may be gone.
    pub fn note_stack_use(&mut self, partition: PartitionIndex, process: Name, bytes: u32) {
        self.partitions[partition.0].ledger.note_stack_use(process, bytes);
    }
}
