//! The interface through which a tool follows the partitions from inside.
//!
//! An [observer](crate::Observer) is told what has happened. An inspector is called while it happens,
//! and can read the memories and the kernel. It cannot change the kernel, and module time stands still
//! for as long as it takes. So a run has the same events with inspectors as without them.

use std::io;

use wasm653_internal_image::gate::Signal;
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Instant, Kernel, RaisedError, Record, Running, Slot};

use super::partition::Partition;
use crate::Summary;

/// What an inspector can see.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub kernel: &'a Kernel,
    pub partitions: &'a [Partition],
    /// The process whose code is being run, or was run last.
    pub process: Running,
}

/// When an inspector is called.
#[derive(Clone, Copy)]
pub(crate) enum Moment<'a> {
    /// The loop is about to decide what comes next. Interrupts that are due have not been served.
    Turn,
    /// The process is about to run.
    Resuming,
    /// The process is about to be charged this much fuel for work that the host does.
    Charging(u64),
    /// A probe in the process has sent a signal, with its two numbers.
    Signal(Signal, u32, u32),
    /// The process has ended with an error, and the kernel has not been told yet. The number is the
    /// offset in the image of the instruction that failed, if it was one that did.
    Fault(&'a RaisedError, Option<u32>),
    /// The health monitor has dealt with an error outside any service. The kernel has acted on it,
    /// but every context and memory is still there.
    Health(&'a Record),
    /// A process's context is about to be thrown away.
    Retiring(PartitionIndex, Slot),
    /// A partition's memory is about to be thrown away.
    Wiping(PartitionIndex),
}

pub(crate) trait Inspector {
    fn see(&mut self, moment: Moment<'_>, scene: Scene<'_>);

    /// A module time at which it wants a [turn](Moment::Turn).
    fn alarm(&self) -> Instant {
        Instant::NEVER
    }

    /// Completes whatever it writes, and adds what it has found to the summary.
    fn finish(&mut self, scene: Scene<'_>, summary: &mut Summary) -> io::Result<()>;
}
