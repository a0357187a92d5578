//! The machine: the kernel, and all that the processor keeps beside it.
//!
//! Each part has its own state and its own file. The files that come after this one add the
//! operations that need several parts at once.

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Kernel, Name, Order};

use super::clock::CoreClock;
use super::core::Core;
use super::partition::Partition;
use super::publisher::Publisher;
use super::task::Task;
use crate::storage::Keeper;
use crate::udp::Sockets;
use crate::{EventKind, Stopper};

pub(crate) struct Machine {
    pub kernel: Kernel,
    pub core: Core,
    pub partitions: Vec<Partition>,
    pub publisher: Publisher,
    /// Open only on the real clock, and only if a channel has a UDP end.
    pub sockets: Option<Sockets>,
    /// Only if the storage is kept between runs.
    pub keeper: Option<Keeper>,
    pub stopper: Stopper,
    /// What the host has run out of. The module cannot go on after that.
    pub host_failure: Option<String>,
    /// Empty between uses. It is kept so that taking the kernel's orders allocates nothing.
    pub(super) orders: Vec<Order>,
}

impl Machine {
    pub fn new(
        kernel: Kernel,
        clock: CoreClock,
        partitions: Vec<Partition>,
        publisher: Publisher,
    ) -> Self {
        Self {
            kernel,
            core: Core::new(clock),
            partitions,
            publisher,
            sockets: None,
            keeper: None,
            stopper: Stopper::new(),
            host_failure: None,
            orders: Vec::new(),
        }
    }

    /// The partition of the process on the core.
    #[inline]
    pub(super) fn partition(&mut self) -> &mut Partition {
        &mut self.partitions[self.core.process.partition.0]
    }

    /// The task of the process on the core.
    #[inline]
    pub fn task(&mut self) -> &mut Task {
        let slot = self.core.process.slot;
        &mut self.partition().tasks[slot.index()]
    }

    /// Gives the observers what the kernel has recorded.
    pub(super) fn publish(&mut self) {
        self.publisher.publish_records(&mut self.kernel);
    }

    /// Publishes an event of the process on the core.
    pub fn report(&mut self, kind: EventKind) {
        let process = self.task().name;
        self.report_in(self.core.process.partition, process, kind);
    }

    pub(super) fn report_in(
        &mut self,
        partition: PartitionIndex,
        process: Option<Name>,
        kind: EventKind,
    ) {
        self.publisher.publish(&mut self.kernel, Some(partition), process, kind);
    }

    pub fn report_in_module(&mut self, kind: EventKind) {
        self.publisher.publish(&mut self.kernel, None, None, kind);
    }
}
