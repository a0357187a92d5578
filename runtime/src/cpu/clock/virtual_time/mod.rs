//! The virtual clock: module time is the work that partitions do, counted in wasmtime's fuel.
//!
//! A process is given the fuel that lasts until its alarm, and wasmtime suspends it at the first
//! check after that is used up. Nothing here looks at the host, so a run repeats to the byte.
//! With several cores, [`interleaving`] decides which of them works next.

mod interleaving;
pub(in crate::cpu) mod meter;
mod speed;

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, Instant, Kernel, Running};

use self::interleaving::{Interleaving, QUANTUM_FUEL};
use self::speed::Speed;
use super::timekeeper::{Step, Timekeeper};
use crate::Config;
use crate::cpu::activity::Resumption;

/// Enough fuel for a shim to get back to the gate.
const RETRY_FUEL: u64 = 64;

pub(crate) struct VirtualClock {
    /// By partition.
    speeds: Vec<Speed>,
    /// What the [meter] showed when its fuel was last turned into time.
    metered: i64,
    /// Absent with one core, whose time is the module's.
    interleaving: Option<Interleaving>,
}

impl VirtualClock {
    pub fn new(config: &Config) -> Self {
        let speeds = config.kernel.partitions.iter().map(|_| Speed::new(config.cpu_hz));
        let (cores, quantum) = (config.kernel.cores, QUANTUM_FUEL * 1_000_000_000 / config.cpu_hz);
        let interleaving =
            (cores > 1).then(|| Interleaving::new(&config.kernel, Duration::from_nanos(quantum)));
        Self { speeds: speeds.collect(), metered: 0, interleaving }
    }

    /// The selected core works, or idles, up to `time`.
    #[inline(always)]
    fn pass_time(&mut self, kernel: &mut Kernel, time: Instant) {
        match &mut self.interleaving {
            None => kernel.advance_to(time),
            Some(cores) => cores.work_until(kernel, time),
        }
    }

    #[inline]
    fn set_meter(&mut self, fuel: i64) {
        self.metered = fuel;
        meter::set(fuel);
    }

    /// Gives the process the fuel that lasts until its alarm.
    #[inline(always)]
    fn fill_meter(&mut self, kernel: &Kernel, partition: PartitionIndex, alarm: Instant) {
        self.set_meter(self.speeds[partition.0].fuel_for(alarm - self.core_time(kernel)) as i64);
    }
}

impl Timekeeper for VirtualClock {
    #[inline]
    fn serve_interrupts(&mut self, kernel: &mut Kernel) {
        kernel.serve_interrupts();
    }

    #[inline(always)]
    fn select_core(&mut self, kernel: &mut Kernel, end: Instant) -> Option<Instant> {
        self.interleaving.as_mut().map_or(Some(end), |cores| cores.select_core(kernel, end))
    }

    #[inline]
    fn note_return(&mut self, kernel: &Kernel, process: Running) {
        if let Some(cores) = &mut self.interleaving {
            cores.note_return(kernel, process, meter::take_idled());
        }
    }

    #[inline(always)]
    fn core_time(&self, kernel: &Kernel) -> Instant {
        self.interleaving.as_ref().map_or(kernel.now(), |cores| cores.time(kernel))
    }

    #[inline(always)]
    fn keeps_turn(&self, kernel: &mut Kernel) -> bool {
        self.interleaving.as_ref().is_none_or(|cores| cores.keeps_turn(kernel))
    }

    #[inline(always)]
    fn may_tell_time(&self, kernel: &mut Kernel) -> bool {
        let may = |cores: &Interleaving| cores.is_out_of_reach(kernel) || cores.keeps_turn(kernel);
        self.interleaving.as_ref().is_none_or(may)
    }

    /// Takes what a partition ran past its last window out of this one.
    #[inline(always)]
    fn catch_up(&mut self, kernel: &mut Kernel, alarm: Instant) -> Step {
        let Some(partition) = kernel.current_partition() else { return Step::Dispatch };
        let (speed, now) = (&mut self.speeds[partition.0], kernel.now());
        if speed.debt == Duration::ZERO {
            return Step::Dispatch;
        }
        let payment = speed.debt.min(alarm - now);
        speed.debt -= payment;
        self.pass_time(kernel, now + payment);
        let is_only_core = self.interleaving.is_none();
        if is_only_core && now + payment < alarm { Step::Dispatch } else { Step::LookAgain }
    }

    #[inline]
    fn idle_until(&mut self, kernel: &mut Kernel, time: Instant) {
        self.pass_time(kernel, time);
    }

    #[inline(always)]
    fn resume(
        &mut self,
        kernel: &Kernel,
        partition: PartitionIndex,
        alarm: Instant,
        resumption: Resumption,
    ) {
        if self.interleaving.is_some() {
            // Another module may have run on this thread.
            meter::take_idled();
        }
        match resumption {
            Resumption::Continue => self.fill_meter(kernel, partition, alarm),
            Resumption::Retry => self.set_meter(RETRY_FUEL as i64),
        }
    }

    #[inline]
    fn end_retry(&mut self, kernel: &Kernel, partition: PartitionIndex, alarm: Instant) {
        self.fill_meter(kernel, partition, alarm);
    }

    #[inline]
    fn move_alarm(&mut self, kernel: &Kernel, partition: PartitionIndex, alarm: Instant) {
        self.fill_meter(kernel, partition, alarm);
    }

    #[inline]
    fn end_slice(&mut self) {
        self.set_meter(0);
    }

    #[inline(always)]
    fn count_work(
        &mut self,
        kernel: &mut Kernel,
        partition: PartitionIndex,
        resumption: Resumption,
    ) -> bool {
        let used = self.metered.abs_diff(meter::left());
        match resumption {
            _ if used == 0 => return false,
            Resumption::Continue => self.charge(kernel, partition, used),
            Resumption::Retry => self.metered = meter::left(),
        }
        true
    }

    #[inline(always)]
    fn charge(&mut self, kernel: &mut Kernel, partition: PartitionIndex, fuel: u64) {
        self.set_meter(self.metered.saturating_sub_unsigned(fuel));
        let now = self.core_time(kernel);
        let then = self.speeds[partition.0].spend(fuel, now, kernel.window_end());
        self.pass_time(kernel, then);
    }

    fn work_time(&self, kernel: &Kernel) -> Duration {
        self.core_time(kernel) - Instant::ZERO
    }

    fn work_since(&self, kernel: &Kernel, reading: Duration, _: Instant) -> Duration {
        self.work_time(kernel) - reading
    }

    #[inline]
    fn slowness(&self, partition: PartitionIndex) -> u64 {
        self.speeds[partition.0].slowness()
    }

    fn set_pace(&mut self, partition: PartitionIndex, factor: f64) {
        self.speeds[partition.0].set_pace(factor);
    }

    fn slow_down(&mut self, partition: PartitionIndex, factor: f64) -> bool {
        self.speeds[partition.0].slow(factor);
        true
    }
}
