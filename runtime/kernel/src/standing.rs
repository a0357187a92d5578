//! Says who can take the processor from whom, for a search for races.

use crate::config::{ChannelIndex, PartitionIndex};
use crate::kernel::Kernel;
use crate::partition::Lock;
use crate::slot::{LogicalCore, Slot};
use crate::{Priority, ProcessId, ProcessState};

/// What decides whether a process can preempt another, or be preempted, at some moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Standing {
    core: LogicalCore,
    /// The priority with which it gets the processor. It cannot wait while it owns a mutex or the
    /// preemption lock, so it took either when it was already running.
    own: Priority,
    /// The priority with which it keeps the processor.
    current: Priority,
}

impl Standing {
    /// Whether a process that stands so can get to run while one that stands as `other` is between
    /// two instructions. On another core it always can.
    #[inline]
    pub fn can_preempt(self, other: Self) -> bool {
        self.core != other.core || self.own > other.current
    }
}

impl Kernel {
    /// How a process stands now. One that a restart has just removed stands as main does.
    pub fn standing(&self, partition: PartitionIndex, slot: Slot) -> Standing {
        let process = &self.partitions[partition.0][self.existing(partition, slot)];
        let (own, current) = match slot {
            Slot::HANDLER => (Priority(i32::MAX), Priority(i32::MAX)),
            _ if process.lock() == Some(Lock::Preemption) => {
                (process.own_priority(), Priority::MAX)
            }
            _ => (process.own_priority(), process.priority()),
        };
        Standing { core: process.core(), own, current }
    }

    /// The state of a process.
    pub fn process_state(&self, partition: PartitionIndex, slot: Slot) -> ProcessState {
        self.partitions[partition.0][self.existing(partition, slot)].state()
    }

    fn existing(&self, partition: PartitionIndex, slot: Slot) -> Slot {
        if slot.index() < self.partitions[partition.0].slots().count() { slot } else { Slot::MAIN }
    }

    /// The processes that can run, and come before this one on its core.
    pub fn outranking(&self, partition: PartitionIndex, slot: Slot) -> impl Iterator<Item = Slot> {
        let (state, own) = (&self.partitions[partition.0], self.standing(partition, slot));
        state.slots().filter(move |&other| {
            let its = self.standing(partition, other);
            state[other].is_runnable() && its.core == own.core && its.current > own.current
        })
    }

    /// The process with an id.
    pub fn slot_of(&self, partition: PartitionIndex, id: ProcessId) -> Option<Slot> {
        self.partitions[partition.0].created().find(|slot| slot.id() == id)
    }

    /// The channel of the sampling or queuing port that a partition has created with this id.
    pub fn channel_of_port(
        &self,
        partition: PartitionIndex,
        is_sampling: bool,
        id: i64,
    ) -> Option<ChannelIndex> {
        let (objects, index) =
            (&self.partitions[partition.0].objects, usize::try_from(id.checked_sub(1)?).ok()?);
        match is_sampling {
            true => objects.sampling_ports.iter().nth(index).map(|it| it.channel),
            false => objects.queuing_ports.iter().nth(index).map(|it| it.channel),
        }
    }
}
