//! Varies how fast code runs, for a variant of a run or for a search for margins.
//!
//! The time that a process has the core in one go is a *stretch*, which ends at the kernel's next
//! alarm at the latest. In a variant each stretch has a speed of its own, drawn from a range. That
//! alone would seldom put an alarm into a short stretch of code. But towards a stretch's end comes a
//! moment from which the slowest processor would have reached the alarm already. From then on the
//! process may *linger* before an access or a service until the alarm comes, as if it had been that
//! much slower. Each place in the code gets one chance of that, so a rare one gets as many as a loop.
//!
//! Nothing here touches the kernel, so windows, priorities and every rule of APEX hold as ever.

use wasm653_internal_image::probe::Chances;
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, Instant, Running, Slot};

/// How the speed of code departs from the configuration's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Pace {
    /// The variant with this number, in which work takes from `least` to `most` times as long.
    Variant { number: u64, least: f64, most: f64 },
    /// One partition's work takes `factor` times as long, perhaps except for its initialisation.
    Slowed { partition: PartitionIndex, factor: f64, spares_main: bool },
}

/// The least likely that a stretch makes lingering is one in two to this power, for each place.
const RAREST: u32 = 7;

pub(crate) struct Pacer {
    pace: Pace,
    random: fastrand::Rng,
    /// For each partition, where in the range it keeps to. Without one, each stretch draws anew.
    habits: Vec<Option<f64>>,
    /// By core.
    stretches: Vec<Option<Stretch>>,
}

#[derive(Debug, Clone, Copy)]
struct Stretch {
    process: Running,
    /// How many times as long its work takes.
    factor: f64,
    alarm: Instant,
    /// From when the process may linger.
    ripe: Instant,
    is_armed: bool,
    /// Each place has one chance in so many.
    odds: u32,
}

/// What the processor is to do for a process that it is about to run.
pub(super) struct Orders {
    pub factor: f64,
    /// What to set the partition's switches to, if they are to change.
    pub switches: Option<u8>,
    /// When the process must come back for new orders.
    pub until: Instant,
}

impl Pacer {
    pub fn new(pace: Pace, partitions: usize) -> Self {
        let seed = if let Pace::Variant { number, .. } = pace { number } else { 0 };
        let mut random = fastrand::Rng::with_seed(seed);
        // Some faults need a partition to be fast or slow throughout.
        let habits = (0..partitions).map(|_| match random.u8(..8) {
            0 => Some(0.0),
            1 => Some(1.0),
            2 | 3 => Some(random.f64()),
            _ => None,
        });
        Self { pace, habits: habits.collect(), random, stretches: Vec::new() }
    }

    /// A core is about to run a process, or to idle. Asking twice changes nothing.
    pub(super) fn orders(
        &mut self,
        core: usize,
        process: Option<Running>,
        now: Instant,
        alarm: Instant,
    ) -> Option<Orders> {
        self.stretches.resize(self.stretches.len().max(core + 1), None);
        let stretch = &mut self.stretches[core];
        stretch.take_if(|it| Some(it.process) != process || it.alarm <= now);
        let process = process?;
        let (least, most) = match self.pace {
            Pace::Variant { least, most, .. } => (least, most),
            Pace::Slowed { partition, factor, spares_main } => {
                let is_slow =
                    process.partition == partition && !(spares_main && process.slot == Slot::MAIN);
                let factor = if is_slow { factor } else { 1.0 };
                return Some(Orders { factor, switches: None, until: Instant::NEVER });
            }
        };
        let mut switches = None;
        let stretch = stretch.get_or_insert_with(|| {
            // The four operations of arithmetic give the same bits on every host.
            let place = self.habits[process.partition.0].unwrap_or_else(|| self.random.f64());
            let factor = least + (most - least) * place;
            let ripe = now
                + Duration::from_nanos(((alarm - now).as_nanos() as f64 * factor / most) as u64);
            switches = Some(Chances::ON);
            let odds = 1 << self.random.u32(1..=RAREST);
            Stretch { process, factor, alarm, ripe, is_armed: false, odds }
        });
        if now >= stretch.ripe && !std::mem::replace(&mut stretch.is_armed, true) {
            switches = Some(Chances::ARMED);
        }
        let until = if stretch.is_armed { Instant::NEVER } else { stretch.ripe };
        Some(Orders { factor: stretch.factor, switches, until })
    }

    /// The process on a core has come to a place for the first time since its switches were armed.
    /// Gives the time until which it lingers, if it does. It seldom does unless the place `is_shared`.
    pub(super) fn linger(&mut self, core: usize, is_shared: bool) -> Option<Instant> {
        let stretch = (*self.stretches.get(core)?).filter(|it| it.is_armed)?;
        let odds = if is_shared { stretch.odds } else { stretch.odds << RAREST };
        (self.random.u32(..odds) == 0).then_some(stretch.alarm)
    }
}
