//! What the processor asks of a clock. Both clocks answer, and it never asks which one it has.

use std::io;

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, Instant, Kernel, Running};

use crate::Lateness;
use crate::cpu::activity::Resumption;

/// The fuel that a service costs, beside its bytes.
pub(in crate::cpu) const SERVICE_FUEL: u64 = 100;
/// The bytes of a message or a line that cost one fuel.
pub(in crate::cpu) const BYTES_PER_FUEL: u64 = 8;
/// The fuel that starting a process costs.
pub(in crate::cpu) const START_FUEL: u64 = 1_000;

/// What the scheduling loop is to do, now that the clock has had its say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    /// Module time is up to date, and the running process may go on.
    Dispatch,
    /// The same, at the start of a window, where messages from outside are taken.
    BeginWindow,
    /// A switch is near, and the loop is to go through it without running any guest code.
    Rehearse,
    /// The host has kept the processor from the module for this long.
    ReportStall(Duration),
    /// Time has passed, and something else may be due.
    LookAgain,
}

/// Makes module time pass, and gets the process on the selected core suspended when its time is up.
///
/// The kernel keeps the module time, and only a timekeeper moves it. `alarm` is always the end of
/// the slice. A method with a default is one for which the other clock has nothing to do.
pub(crate) trait Timekeeper {
    /// Starts module time, on the thread that will run the module. Gives a warning for the user,
    /// if it has one.
    fn start(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    /// A run returns to its caller.
    fn pause(&mut self) {}

    /// Has the kernel serve the interrupts that are due.
    fn serve_interrupts(&mut self, kernel: &mut Kernel);

    /// Selects the core that goes next, and gives the latest end of its slice in a run that stops at
    /// `end`. Gives `None` if time has passed instead, and something else may be due.
    fn select_core(&mut self, _kernel: &mut Kernel, end: Instant) -> Option<Instant> {
        Some(end)
    }

    /// The time that the selected core has come to. Only one of several is ahead of the module.
    fn core_time(&self, kernel: &Kernel) -> Instant {
        kernel.now()
    }

    /// Whether the process may make a request of the kernel now, or another core must go first.
    fn keeps_turn(&self, _kernel: &mut Kernel) -> bool {
        true
    }

    /// The same, for a process that only asks what the time is.
    fn may_tell_time(&self, kernel: &mut Kernel) -> bool {
        self.keeps_turn(kernel)
    }

    /// Lets the time pass that no process gets, before the loop dispatches one.
    fn catch_up(&mut self, kernel: &mut Kernel, alarm: Instant) -> Step;

    /// Whether [idling](Self::idle_until) until this time would put the thread to sleep.
    fn would_sleep(&self, _time: Instant) -> bool {
        false
    }

    /// Lets time pass with no process on the core. It may return early.
    fn idle_until(&mut self, kernel: &mut Kernel, time: Instant);

    /// A process is to be given a context. Gives `false` if that must wait for the next window.
    fn begin_start(&mut self, _kernel: &Kernel, _partition: PartitionIndex) -> bool {
        true
    }

    /// The process on the core has its instance, and its own code begins.
    fn end_start(&mut self, _partition: PartitionIndex) {}

    /// A process is about to be polled, and must return to the loop at `alarm`.
    fn resume(
        &mut self,
        kernel: &Kernel,
        partition: PartitionIndex,
        alarm: Instant,
        resumption: Resumption,
    );

    /// A process that was resumed to retry a request has done so, and keeps the rest of its slice.
    fn end_retry(&mut self, _kernel: &Kernel, _partition: PartitionIndex, _alarm: Instant) {}

    /// A service has moved the end of the slice, and the process goes on.
    fn move_alarm(&mut self, kernel: &Kernel, partition: PartitionIndex, alarm: Instant);

    /// The process that was polled has returned to the loop.
    fn note_return(&mut self, _kernel: &Kernel, _process: Running) {}

    /// The process is to return to the loop at its next check.
    fn end_slice(&mut self) {}

    /// Turns the code that the process has run into module time, and says whether there was any.
    fn count_work(&mut self, _: &mut Kernel, _: PartitionIndex, _: Resumption) -> bool {
        false
    }

    /// Lets the time pass that so much of the host's work on behalf of a process stands for.
    fn charge(&mut self, _kernel: &mut Kernel, _partition: PartitionIndex, _fuel: u64) {}

    /// Brings module time up to date for a process that is about to look at it.
    fn update_time(&mut self, _kernel: &mut Kernel, _alarm: Instant) {}

    /// The process has come to an epoch check. Gives how many epochs may pass before its next one,
    /// or `None` if it must return to the loop.
    fn check_epoch(&mut self, _kernel: &Kernel, _alarm: Instant) -> Option<u64> {
        None
    }

    /// A reading of the time in which the core has really worked.
    fn work_time(&self, kernel: &Kernel) -> Duration;

    /// How long the core has worked since an earlier reading, in a slice that was to end at
    /// `alarm`. Time that the host took is left out.
    fn work_since(&self, kernel: &Kernel, reading: Duration, alarm: Instant) -> Duration;

    /// For how long before an alarm a process may get little done, because it watches the clock.
    fn longest_approach(&self) -> Duration {
        Duration::ZERO
    }

    /// How many times slower than the default processor a partition runs, and at least 1.
    fn slowness(&self, _partition: PartitionIndex) -> u64 {
        1
    }

    /// Makes a partition's work take `factor` times as long. Gives `false` if this clock cannot.
    fn slow_down(&mut self, _partition: PartitionIndex, _factor: f64) -> bool {
        false
    }

    /// Makes a partition's work take `factor` times as long again, beside any slow-down.
    fn set_pace(&mut self, _partition: PartitionIndex, _factor: f64) {}

    /// Drops a context or a memory, which can take the host some time.
    fn dispose(&self, _garbage: impl Send + 'static) {}

    /// How well the host has kept time, if that depends on the host.
    fn lateness(&self) -> Option<Lateness> {
        None
    }
}
