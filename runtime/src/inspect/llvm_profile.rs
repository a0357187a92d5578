//! Writes LLVM's raw profile for each partition that was built with clang's source-based coverage.
//!
//! Those counters lie in the partition's own memory, which a restart throws away. So they are read
//! before each restart too, and added up.

use std::io::{self, Write};

use wasm653_internal_kernel::config::PartitionIndex;

use crate::Summary;
use crate::cpu::{Inspector, Moment, Scene};
use crate::output::Sink;

pub struct LlvmProfiles(Vec<Profile>);

/// The sums of one partition so far.
struct Profile {
    partition: PartitionIndex,
    sink: Sink,
    counters: Vec<u64>,
    bitmap: Vec<u8>,
}

impl LlvmProfiles {
    /// Takes a file for each partition whose image has the counters.
    pub fn new(sinks: Vec<(PartitionIndex, Sink)>) -> Self {
        let new = |(partition, sink)| Profile {
            partition,
            sink,
            counters: Vec::new(),
            bitmap: Vec::new(),
        };
        Self(sinks.into_iter().map(new).collect())
    }
}

impl Profile {
    fn add(&mut self, scene: Scene<'_>) {
        let partition = &scene.partitions[self.partition.0];
        let Some(sections) = &partition.program.maps.llvm_profile else { return };
        let read = |range: &std::ops::Range<u32>| {
            let memory = partition.memory().map_or(&[][..], |it| it.bytes());
            memory.get(range.start as usize..range.end as usize).unwrap_or_default()
        };
        self.counters.resize(sections.counters.len() / 8, 0);
        self.bitmap.resize(sections.bitmap.len(), 0);
        for (sum, count) in self.counters.iter_mut().zip(read(&sections.counters).as_chunks().0) {
            *sum = sum.saturating_add(u64::from_le_bytes(*count));
        }
        self.bitmap.iter_mut().zip(read(&sections.bitmap)).for_each(|(all, bits)| *all |= bits);
    }
}

impl Inspector for LlvmProfiles {
    fn see(&mut self, moment: Moment<'_>, scene: Scene<'_>) {
        if let Moment::Wiping(partition) = moment {
            self.0.iter_mut().filter(|it| it.partition == partition).for_each(|it| it.add(scene));
        }
    }

    fn finish(&mut self, scene: Scene<'_>, _: &mut Summary) -> io::Result<()> {
        for profile in &mut self.0 {
            profile.add(scene);
            if let Some(sections) = &scene.partitions[profile.partition.0].program.maps.llvm_profile
            {
                profile.sink.write_all(&sections.file(&profile.counters, &profile.bitmap))?;
                profile.sink.finish()?;
            }
        }
        Ok(())
    }
}
