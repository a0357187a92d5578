//! The machine: the kernel, and all that the processor keeps beside it.
//!
//! Each part has its own state and its own file. The files that come after this one add the
//! operations that need several parts at once.

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Happening, Instant, Kernel, Name, Order};

use super::blocks::Blocks;
use super::clock::CoreClock;
use super::core::{Core, Slice};
use super::inspector::{Inspector, Moment, Scene};
use super::pace::Pacer;
use super::partition::Partition;
use super::publisher::Publisher;
use super::races::Races;
use super::task::Task;
use crate::storage::Keeper;
use crate::udp::Sockets;
use crate::{EventKind, Stopper, Summary};

pub(crate) struct Machine {
    pub kernel: Kernel,
    pub core: Core,
    /// By core, for those that `core` does not stand for at the moment. Only threads need them.
    pub(super) slices: Vec<Slice>,
    pub partitions: Vec<Partition>,
    pub blocks: Blocks,
    pub publisher: Publisher,
    pub inspectors: Vec<Box<dyn Inspector>>,
    /// Open only on the real clock, and only if a channel has a UDP end.
    pub sockets: Option<Sockets>,
    /// Only if the storage is kept between runs.
    pub keeper: Option<Keeper>,
    pub stopper: Stopper,
    /// There only in a run that looks for races, and then not while it is at work.
    pub races: Option<Box<Races>>,
    /// There only if code does not run at the configured speed.
    pub pacer: Option<Box<Pacer>>,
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
        let core = Core::new(clock);
        Self {
            slices: kernel.cores().map(|_| core.slice()).collect(),
            kernel,
            core,
            partitions,
            publisher,
            inspectors: Vec::new(),
            sockets: None,
            keeper: None,
            blocks: Blocks::default(),
            races: None,
            pacer: None,
            stopper: Stopper::new(),
            host_failure: None,
            orders: Vec::new(),
        }
    }

    /// The partition of the process on the core.
    #[inline(always)]
    pub(super) fn partition(&mut self) -> &mut Partition {
        &mut self.partitions[self.core.process.partition.0]
    }

    /// The task of the process on the core.
    #[inline(always)]
    pub fn task(&mut self) -> &mut Task {
        let slot = self.core.process.slot;
        &mut self.partition().tasks[slot.index()]
    }

    /// Calls the inspectors, of which there are usually none.
    #[inline(always)]
    pub fn inspect(&mut self, moment: Moment<'_>) {
        if !self.inspectors.is_empty() {
            self.call_inspectors(moment);
        }
    }

    #[cold]
    fn call_inspectors(&mut self, moment: Moment<'_>) {
        let scene = Scene {
            kernel: &self.kernel,
            partitions: &self.partitions,
            process: self.core.process,
        };
        self.inspectors.iter_mut().for_each(|inspector| inspector.see(moment, scene));
    }

    /// Shows the inspectors the errors among the records that are about to be published.
    pub(super) fn inspect_health(&mut self) {
        let scene = Scene {
            kernel: &self.kernel,
            partitions: &self.partitions,
            process: self.core.process,
        };
        for inspector in &mut self.inspectors {
            let errors = scene
                .kernel
                .records()
                .iter()
                .filter(|it| matches!(it.what, Happening::Health { .. }));
            errors.for_each(|record| inspector.see(Moment::Health(record), scene));
        }
    }

    /// The time `latest`, or an earlier one at which an inspector wants a turn.
    #[inline]
    pub(super) fn next_turn(&self, latest: Instant) -> Instant {
        self.inspectors.iter().map(|inspector| inspector.alarm()).fold(latest, Instant::min)
    }

    /// Lets the inspectors complete their outputs and the summary.
    pub fn finish_inspectors(&mut self, summary: &mut Summary) {
        let scene = Scene {
            kernel: &self.kernel,
            partitions: &self.partitions,
            process: self.core.process,
        };
        for inspector in &mut self.inspectors {
            if let Err(error) = inspector.finish(scene, summary) {
                self.publisher.failure.get_or_insert(error);
            }
        }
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
