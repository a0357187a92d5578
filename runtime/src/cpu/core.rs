//! The state of one core: the process on it, how long that may stay, and the core's clock.
//!
//! Nothing else in the processor belongs to a core. The time that a process may have before it
//! must return to the loop is its *slice*. All of this but the clock matters only during a slice, so
//! on the virtual clock one value serves each of the module's cores in turn. On the real clock the
//! slices of the other cores are set aside while a thread has the machine.

use wasm653_internal_image::control::LibraryLock;
use wasm653_internal_image::gate::Status;
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, Instant, Kernel, Running, Slot};

use super::activity::{Activity, Resumption};
use super::clock::{CoreClock, Timekeeper};

/// The running process waits for a library lock, and has lent the core to the lock's holder.
#[derive(Debug, Clone, Copy)]
pub(super) struct Loan {
    pub lock: LibraryLock,
    /// The clock's [work time](Timekeeper::work_time) when the loan began.
    pub since: Duration,
}

pub(crate) struct Core {
    /// The process whose code is being run. It is the kernel's running process, except during a
    /// loan or a rehearsal.
    pub process: Running,
    pub(super) activity: Activity,
    /// Whether the process has called a service since it was polled, and has yet to go on from there.
    pub(super) at_service: bool,
    pub(super) loan: Option<Loan>,
    /// When the slice ends at the latest, whatever the kernel's alarms are: at the end of the run,
    /// of a quantum or of a loan.
    latest: Instant,
    /// When the slice ends.
    alarm: Instant,
    pub clock: CoreClock,
}

/// What [`Core`] holds for a slice, while it stands for another of the module's cores.
#[derive(Clone)]
pub(super) struct Slice {
    process: Running,
    activity: Activity,
    at_service: bool,
    loan: Option<Loan>,
    latest: Instant,
    alarm: Instant,
}

impl Core {
    pub(super) fn new(clock: CoreClock) -> Self {
        Self {
            process: Running { partition: PartitionIndex(0), slot: Slot::MAIN, activation: 0 },
            activity: Activity::Computing,
            at_service: false,
            loan: None,
            latest: Instant::ZERO,
            alarm: Instant::ZERO,
            clock,
        }
    }

    pub(super) fn slice(&self) -> Slice {
        let Self { process, activity, at_service, loan, latest, alarm, clock: _ } = *self;
        Slice { process, activity, at_service, loan, latest, alarm }
    }

    #[inline]
    pub(super) fn exchange_slice(&mut self, other: &mut Slice) {
        Slice {
            process: self.process,
            activity: self.activity,
            at_service: self.at_service,
            loan: self.loan,
            latest: self.latest,
            alarm: self.alarm,
        } = std::mem::replace(other, self.slice());
    }

    /// When the slice ends.
    #[inline]
    pub(super) fn alarm(&self) -> Instant {
        self.alarm
    }

    /// Plans a slice that lasts until the kernel's next alarm, and at the most until `latest`.
    #[inline(always)]
    pub(super) fn plan_slice(&mut self, kernel: &Kernel, latest: Instant) {
        (self.latest, self.alarm) = (latest, latest.min(kernel.core_alarm()));
    }

    /// Ends the planned slice at this time, if that is sooner.
    pub(super) fn cut_slice(&mut self, kernel: &Kernel, time: Instant) {
        self.plan_slice(kernel, self.latest.min(time));
    }

    /// Gives the slice to the holder of a lock, for so long and for the approach that follows.
    pub(super) fn lend(&mut self, kernel: &Kernel, to: Running, lock: LibraryLock, most: Duration) {
        self.process = to;
        self.loan = Some(Loan { lock, since: self.clock.work_time(kernel) });
        self.plan_slice(
            kernel,
            self.latest.min(kernel.now() + most + self.clock.longest_approach()),
        );
    }

    /// The process is about to be polled.
    #[inline(always)]
    pub(super) fn resume(&mut self, kernel: &Kernel, resumption: Resumption) {
        self.activity = Activity::resumed(resumption);
        self.clock.resume(kernel, self.process.partition, self.alarm, resumption);
    }

    /// Brings module time up to date with the code that the process has run.
    #[inline(always)]
    pub(super) fn count_work(&mut self, kernel: &mut Kernel) {
        if self.clock.count_work(kernel, self.process.partition, self.activity.resumption()) {
            self.activity.compute();
        }
    }

    /// The module time, as the process is to see it.
    #[inline(always)]
    pub(super) fn now(&mut self, kernel: &mut Kernel) -> Instant {
        self.clock.update_time(kernel, self.alarm);
        self.clock.core_time(kernel)
    }

    /// Charges the process for work that the host does on its behalf.
    #[inline(always)]
    pub(super) fn charge(&mut self, kernel: &mut Kernel, fuel: u64) {
        self.clock.charge(kernel, self.process.partition, fuel);
    }

    /// A service has ended, and may have chosen another process or moved the next alarm.
    #[inline(always)]
    pub(super) fn follow_kernel(&mut self, kernel: &Kernel) {
        if kernel.running() != Some(self.process) {
            self.activity.give_way();
        }
        let alarm = kernel.core_alarm().min(self.latest);
        if std::mem::replace(&mut self.alarm, alarm) != alarm && !self.activity.is_yielding() {
            self.clock.move_alarm(kernel, self.process.partition, alarm);
        }
    }

    /// A host function returns to the process, with its request done or not.
    #[inline(always)]
    pub(super) fn answer(&mut self, kernel: &Kernel, is_done: bool) -> Status {
        let was_retrying = self.activity == Activity::Retrying;
        let status = self.activity.answer(is_done);
        self.at_service &= status != Status::Done;
        if status != Status::Done {
            self.clock.end_slice();
        } else if was_retrying {
            self.clock.end_retry(kernel, self.process.partition, self.alarm);
        }
        status
    }
}
