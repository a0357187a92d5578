//! The state that the scheduling loop and the host functions share, and what a host function may
//! ask of it.

use std::sync::Arc;

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::services::Unmet;
use wasm653_internal_kernel::{Duration, Instant, Kernel, Order, Running, Slot};

use super::pace::{BYTES_PER_FUEL, Pace, SERVICE_FUEL};
use super::task::{Space, Task};
use super::{Publisher, RealClock, meter};
use crate::abi::Status;
use crate::links::Links;
use crate::loader::page::Lock;
use crate::loader::{Code, CoreCode, Image};
use crate::{Config, Stopper};

pub(crate) struct Machine {
    pub kernel: Kernel,
    pub partitions: Vec<Partition>,
    /// The process whose code is being run.
    pub process: Running,
    /// If that is not the running process: the lock that it is to let go of, and when it began.
    pub(super) standing_in: Option<(Lock, Instant)>,
    /// When it must be suspended, whatever the kernel's alarms are.
    pub(super) slice_end: Instant,
    /// When it must be suspended.
    pub(super) alarm: Instant,
    /// Whether it must be suspended at once.
    pub(super) must_yield: bool,
    /// Whether it is on its way to make a request again. That costs no time, so that stopping a
    /// run and going on changes nothing.
    pub(super) is_retrying: bool,
    /// What the [meter] showed when its fuel was last turned into time.
    metered: i64,
    /// When the earliest WASI pollable that it has just tried is ready.
    pub(super) wakes_at: Option<Instant>,
    /// The end of the last window that the loop has seen, and its start.
    pub(super) window: (Instant, Instant),

    pub explain_refusals: bool,
    pub real: Option<RealClock>,
    pub links: Option<Links>,
    pub publisher: Publisher,
    pub stopper: Stopper,
    pub(super) orders: Vec<Order>,
}

/// What the processor keeps for a partition.
pub(crate) struct Partition {
    pub pace: Pace,
    /// By [`Slot`].
    pub(super) tasks: Vec<Task>,
    pub(super) space: Option<Space>,
    pub(super) image: Arc<Image>,
    /// Whether one of its processes may have to run in another's place.
    pub(super) has_locks: bool,
    pub(super) takes_turns: bool,
    /// In pages.
    pub(super) budget: u32,
    pub(super) arguments: Vec<String>,
    pub(super) environment: Vec<(String, String)>,
    pub(super) seed: u64,
    random: fastrand::Rng,
    /// Whether the user has been told that its image has no names.
    pub(super) was_warned: bool,
}

impl Partition {
    pub fn new(config: &Config, index: usize, image: Arc<Image>) -> Self {
        let (partition, program) = (&config.kernel.partitions[index], &config.programs[index]);
        // By name, so that adding a partition changes no other's numbers.
        let seed = partition.name.bytes().fold(config.seed, |seed, byte| {
            fastrand::Rng::with_seed(seed ^ u64::from(byte)).u64(..)
        });
        let shape = if let Code::Core(code) = &image.code { Some(&code.shape) } else { None };
        Self {
            pace: Pace::new(config.cpu_hz),
            tasks: Vec::new(),
            space: None,
            has_locks: shape.is_some_and(|shape| shape.has_locks()),
            takes_turns: shape
                .and_then(|shape| shape.stack)
                .is_some_and(|stack| stack.takes_turns()),
            image,
            budget: partition.pages,
            arguments: [&partition.name].into_iter().chain(&program.args).cloned().collect(),
            environment: program.env.clone(),
            seed,
            random: fastrand::Rng::with_seed(seed),
            was_warned: false,
        }
    }

    pub(super) fn core(&self) -> Option<&CoreCode> {
        if let Code::Core(code) = &self.image.code { Some(code) } else { None }
    }
}

impl Machine {
    pub fn new(
        kernel: Kernel,
        partitions: Vec<Partition>,
        publisher: Publisher,
        real: Option<RealClock>,
    ) -> Self {
        Self {
            kernel,
            partitions,
            process: Running { partition: PartitionIndex(0), slot: Slot::MAIN, activation: 0 },
            standing_in: None,
            slice_end: Instant::ZERO,
            alarm: Instant::ZERO,
            must_yield: false,
            is_retrying: false,
            metered: 0,
            wakes_at: None,
            window: (Instant::ZERO, Instant::ZERO),
            explain_refusals: false,
            real,
            links: None,
            publisher,
            stopper: Stopper::new(),
            orders: Vec::new(),
        }
    }

    #[inline]
    pub fn task(&mut self) -> &mut Task {
        &mut self.partitions[self.process.partition.0].tasks[self.process.slot.index()]
    }

    /// The module time, as the process is to see it.
    #[inline]
    pub fn now(&mut self) -> Instant {
        if let Some(real) = &self.real {
            self.kernel.advance_to(real.now().min(self.alarm));
        }
        self.kernel.now()
    }

    /// Straight-line code has no check for preemption, so every request begins with this one.
    #[inline]
    pub fn has_time(&mut self) -> bool {
        self.now() < self.alarm
    }

    #[inline]
    pub fn may_call_service(&mut self) -> bool {
        self.task().at_service = true;
        self.standing_in.is_none() && self.has_time()
    }

    /// Charges for a service, and sees what it means for the caller. Finishing a wait is not a new
    /// call.
    #[inline(always)]
    pub fn end_service(&mut self, is_new: bool, bytes: usize) {
        self.must_yield = self.kernel.running() != Some(self.process);
        if self.kernel.has_news() {
            self.must_yield |= self.kernel.has_orders();
            self.publish();
        }
        self.spend(u64::from(is_new) * SERVICE_FUEL + bytes as u64 / BYTES_PER_FUEL);
        let alarm = self.kernel.next_alarm().min(self.slice_end);
        if alarm != self.alarm {
            // On the real clock an earlier alarm needs the timer to be set again.
            self.must_yield |= alarm < self.alarm && self.real.is_some();
            self.alarm = alarm;
            self.fill_meter();
        }
    }

    /// What is to happen to a process whose request is done, or is not.
    #[inline(always)]
    pub fn status(&mut self, is_done: bool) -> Status {
        self.wakes_at = None;
        self.must_yield |= !is_done;
        let was_retrying = std::mem::replace(&mut self.is_retrying, !is_done);
        if !self.must_yield {
            self.task().at_service = false;
            if was_retrying {
                self.fill_meter();
            }
            return Status::Done;
        }
        self.set_meter(0);
        if is_done { Status::Yield } else { Status::Again }
    }

    /// Lets the time of so much fuel pass, on the virtual clock.
    #[inline]
    pub(super) fn spend(&mut self, fuel: u64) {
        if self.real.is_none() {
            self.set_meter(self.metered.saturating_sub_unsigned(fuel));
            let pace = &mut self.partitions[self.process.partition.0].pace;
            self.kernel.advance_to(pace.spend(fuel, self.kernel.now(), self.kernel.window_end()));
        }
    }

    pub fn spend_on_bytes(&mut self, bytes: usize) {
        self.spend(bytes as u64 / BYTES_PER_FUEL);
    }

    /// Turns the fuel that the process's own code has used into time.
    #[inline]
    pub(super) fn read_meter(&mut self) {
        let used = self.metered.abs_diff(meter::left());
        if used == 0 {
            return;
        }
        // The process has gone on, so it was only asking whether its pollables are ready.
        self.wakes_at = None;
        if self.is_retrying { self.metered = meter::left() } else { self.spend(used) }
    }

    #[inline]
    pub(super) fn set_meter(&mut self, fuel: i64) {
        self.metered = fuel;
        meter::set(fuel);
    }

    /// Gives the process the fuel that lasts until its alarm.
    #[inline]
    pub(super) fn fill_meter(&mut self) {
        /// Enough for a shim to get back to the gate.
        const RETRY: u64 = 64;
        if self.real.is_none() {
            let pace = &self.partitions[self.process.partition.0].pace;
            self.set_meter(if self.is_retrying {
                RETRY
            } else {
                pace.fuel_for(self.alarm - self.kernel.now())
            } as i64);
        }
    }

    /// How many epochs may pass before the process checks again, unless it must be suspended now.
    #[inline]
    pub(super) fn epoch_check(&mut self) -> Option<u64> {
        self.wakes_at = None;
        let real = self.real.as_mut().filter(|_| !self.must_yield && !self.stopper.is_set());
        let epochs =
            real.and_then(|real| real.check(self.alarm, || self.kernel.alarm_after_next()));
        if epochs.is_none() {
            (self.must_yield, self.task().is_at_epoch_check) = (true, true);
        }
        epochs
    }

    /// A sleep is a timed wait. Gives `false` if the request has to be made again.
    pub fn sleep(&mut self, delay: Duration) -> bool {
        if !self.may_call_service() {
            return false;
        }
        if std::mem::take(&mut self.task().is_sleeping) {
            return true;
        }
        self.task().is_sleeping = true;
        self.begin_sleep(delay);
        false
    }

    pub(super) fn begin_sleep(&mut self, delay: Duration) {
        let now = self.kernel.now();
        let delay = delay.min(Instant::LAST - now);
        let outcome = self.kernel.call(false).timed_wait(delay.into());
        if let Err(Unmet::Refused { .. }) = outcome {
            self.task().busy_until = now + delay;
        }
        self.end_service(true, 0);
    }

    /// Whether a time has come. If not, and the process now suspends itself, it sleeps until then.
    pub fn has_come(&mut self, time: Instant) -> bool {
        let has_come = self.now() >= time;
        if !has_come {
            self.wakes_at = Some(self.wakes_at.map_or(time, |other| other.min(time)));
        }
        has_come
    }

    /// The partition's next random bytes.
    pub fn random_bytes(&mut self, length: usize) -> Vec<u8> {
        self.spend_on_bytes(length);
        let mut bytes = vec![0; length];
        self.partitions[self.process.partition.0].random.fill(&mut bytes);
        bytes
    }

    /// The partition's next random number.
    pub fn random(&mut self) -> u64 {
        self.spend(1);
        self.partitions[self.process.partition.0].random.u64(..)
    }
}
