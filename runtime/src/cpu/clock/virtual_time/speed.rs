//! How a partition's fuel becomes module time.

use wasm653_internal_kernel::{Duration, Instant};

/// The most fuel between two looks at whether the run is to stop.
const LONGEST_SLICE: u64 = 1 << 26;
/// The most fuel that is carried into later windows. Only a bulk operation that traps is charged
/// more at once, and it has done no work for it.
const MOST_DEBT: u64 = 1 << 20;

/// The speed of the processor. Each partition has its own, so that not even a remainder passes from one to another.
#[derive(Debug)]
pub(super) struct Speed {
    /// The picoseconds for each fuel that the configuration gives.
    nominal: u64,
    /// What a scenario and a search each multiply that by.
    factors: (f64, f64),
    picos_per_fuel: u64,
    /// The picoseconds that did not make a whole nanosecond.
    remainder: u64,
    /// Time that was used past the end of a window, and comes out of the next.
    pub(super) debt: Duration,
}

impl Speed {
    pub(super) fn new(fuel_per_second: u64) -> Self {
        let nominal = (1_000_000_000_000 + fuel_per_second / 2) / fuel_per_second;
        Self {
            nominal,
            factors: (1.0, 1.0),
            picos_per_fuel: nominal,
            remainder: 0,
            debt: Duration::ZERO,
        }
    }

    /// Makes each fuel take `factor` times as long as the configuration says.
    pub fn slow(&mut self, factor: f64) {
        self.set_factors((factor, self.factors.1));
    }

    /// Makes each fuel take `factor` times as long again.
    pub fn set_pace(&mut self, factor: f64) {
        self.set_factors((self.factors.0, factor));
    }

    fn set_factors(&mut self, factors: (f64, f64)) {
        let picos = (self.nominal as f64 * factors.0 * factors.1).round() as u64;
        (self.factors, self.picos_per_fuel) = (factors, picos.max(1));
    }

    /// How many times slower than 200 MHz it is, and at least 1.
    pub(super) fn slowness(&self) -> u64 {
        self.picos_per_fuel.div_ceil(5_000)
    }

    /// The time after `fuel` more. What lies past `window_end` becomes debt.
    #[inline(always)]
    pub(super) fn spend(&mut self, fuel: u64, now: Instant, window_end: Instant) -> Instant {
        let picos = fuel.saturating_mul(self.picos_per_fuel).saturating_add(self.remainder);
        self.remainder = picos % 1000;
        let then = now + Duration::from_nanos(picos / 1000);
        if then > window_end {
            let most = Duration::from_nanos(MOST_DEBT.saturating_mul(self.picos_per_fuel) / 1000);
            self.debt = most.min(self.debt + (then - window_end));
        }
        then
    }

    /// The least fuel that lasts `time`, and at least 1.
    #[inline]
    pub(super) fn fuel_for(&self, time: Duration) -> u64 {
        let picos = time.as_nanos().saturating_mul(1000).saturating_sub(self.remainder);
        picos.div_ceil(self.picos_per_fuel).clamp(1, LONGEST_SLICE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_of_a_nanosecond_add_up() {
        let mut speed = Speed::new(4_000_000_000);
        let end = (0..8).fold(Instant::ZERO, |now, _| speed.spend(1, now, Instant::NEVER));
        assert_eq!(end, Instant::from_nanos(2));
    }

    #[test]
    fn time_past_the_window_becomes_debt() {
        let mut speed = Speed::new(200_000_000);
        speed.spend(10, Instant::from_nanos(80), Instant::from_nanos(100));
        assert_eq!(speed.debt, Duration::from_nanos(30));
    }
}
