//! Says whose code may not run on two threads at once.
//!
//! A host function reads and writes a guest's memory as plain bytes, and a library's locks are plain
//! words. Both are safe only while no other thread runs code that can touch that memory. So a
//! partition excludes itself, and every partition with which it shares a block that either may write.

use wasm653_internal_kernel::FileMode;
use wasm653_internal_kernel::config::{Module, PartitionIndex, Window};

pub(super) struct Exclusion {
    /// For each two partitions.
    excludes: Vec<Vec<bool>>,
    /// The names of the partitions that some schedule may make wait for their turn.
    pub taking_turns: Vec<String>,
}

impl Exclusion {
    pub fn of(module: &Module) -> Self {
        let count = module.partitions.len();
        let mut excludes: Vec<Vec<bool>> =
            (0..count).map(|one| (0..count).map(|other| one == other).collect()).collect();
        for block in &module.storage.memory_blocks {
            for (writer, _) in block.access.iter().filter(|it| it.1 == FileMode::ReadWrite) {
                for (other, _) in &block.access {
                    (excludes[writer.0][other.0], excludes[other.0][writer.0]) = (true, true);
                }
            }
        }

        let mut waits: Vec<bool> = module.partitions.iter().map(|it| it.cores > 1).collect();
        for schedule in &module.schedules {
            let mut open: Vec<&Window> = Vec::new();
            for window in &schedule.windows {
                open.retain(|it| it.end() > window.offset);
                let one = window.partition.0;
                for other in open.iter().map(|it| it.partition.0).filter(|&it| excludes[one][it]) {
                    (waits[one], waits[other]) = (true, true);
                }
                open.push(window);
            }
        }
        let waiting = module.partitions.iter().zip(waits).filter(|it| it.1);
        Self { excludes, taking_turns: waiting.map(|it| it.0.name.clone()).collect() }
    }

    #[inline]
    pub fn is_between(&self, one: PartitionIndex, other: PartitionIndex) -> bool {
        self.excludes[one.0][other.0]
    }
}
