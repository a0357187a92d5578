//! An estimate of how long the host needs for something, from its latest measurements.
//!
//! Hosts differ tenfold in what a signal or a wake-up costs, and one host changes with its load.
//! So the real clock has no fixed margins. It keeps a [`Cost`] for each thing that it must begin
//! early, and measures that thing again every time it happens.

use std::collections::VecDeque;

use wasm653_internal_kernel::Duration;

/// How many measurements count. Older ones are forgotten.
pub(super) const REMEMBERED: usize = 128;
/// So many of them can be late by chance.
const OUTLIERS: usize = 4;
/// A margin is at most this many times the typical cost. What takes longer is a stall, and no
/// margin could cover those.
const WIDEST: u64 = 16;

#[derive(Debug, Clone, Default)]
pub(super) struct Cost {
    /// The oldest first.
    latest: VecDeque<Duration>,
    /// The same, the shortest first.
    sorted: Vec<Duration>,
}

impl Cost {
    pub fn of(measurements: impl IntoIterator<Item = Duration>) -> Self {
        let mut cost = Self {
            latest: VecDeque::with_capacity(REMEMBERED),
            sorted: Vec::with_capacity(REMEMBERED),
        };
        measurements.into_iter().for_each(|measurement| cost.record(measurement));
        cost
    }

    pub fn divided_by(&self, divisor: u64) -> Self {
        Self::of(self.latest.iter().map(|it| Duration::from_nanos(it.as_nanos().div_ceil(divisor))))
    }

    pub fn record(&mut self, measurement: Duration) {
        if self.latest.len() == REMEMBERED
            && let Some(oldest) = self.latest.pop_front()
        {
            self.sorted.remove(self.sorted.partition_point(|&it| it < oldest));
        }
        self.latest.push_back(measurement);
        self.sorted.insert(self.sorted.partition_point(|&it| it < measurement), measurement);
    }

    /// The median, or zero before the first measurement.
    pub fn typical(&self) -> Duration {
        self.sorted.get(self.sorted.len() / 2).copied().unwrap_or(Duration::ZERO)
    }

    /// How much time to allow, so that it is nearly always enough. That is the longest measurement
    /// but one, and as much again as that lies above the typical one.
    pub fn margin(&self) -> Duration {
        let high = self.sorted.iter().nth_back(1);
        let typical = self.typical().as_nanos();
        let high = high.map_or(0, |it| it.as_nanos()).max(typical);
        let spread = (high - typical).max(typical / 4);
        Duration::from_nanos(high.saturating_add(spread).min(typical.saturating_mul(WIDEST)))
    }

    /// The margin, unless that is more than can be `afforded`. It always covers the typical cost.
    pub fn margin_within(&self, afforded: Duration) -> Duration {
        let least = Duration::from_nanos(self.typical().as_nanos() / 4 * 5);
        self.margin().min(afforded.max(least))
    }

    /// Keeps only the shorter half of the measurements, and at least one.
    pub fn forget_longer_half(&mut self) {
        *self = Self::of(self.sorted[..self.sorted.len().div_ceil(2)].iter().copied());
    }

    /// Whether more measurements lie above `limit` than can pass for outliers.
    pub fn often_exceeds(&self, limit: Duration) -> bool {
        self.sorted.iter().nth_back(OUTLIERS).is_some_and(|&it| it > limit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn micros(values: impl IntoIterator<Item = u64>) -> Cost {
        Cost::of(values.into_iter().map(Duration::from_micros))
    }

    #[test]
    fn the_margin_covers_a_host_whose_cost_varies_sixfold() {
        let margin = micros((20..=120).cycle().take(1000)).margin();
        assert!((120_000..=240_000).contains(&margin.as_nanos()), "{margin}");
    }

    #[test]
    fn the_margin_scales_with_the_host() {
        for cost in [1, 8, 300, 20_000] {
            assert_eq!(micros([cost; 16]).margin().as_nanos(), cost * 1250);
        }
    }

    #[test]
    fn the_margin_covers_what_happens_twice_in_a_hundred_times() {
        let cost = micros([8; 126].into_iter().chain([40; 2]));
        assert_eq!(cost.margin(), Duration::from_micros(40 + (40 - 8)));
        assert!(!cost.often_exceeds(Duration::from_micros(10)));
    }

    #[test]
    fn one_stall_among_the_first_trials_does_not_set_the_margin() {
        assert_eq!(micros([8; 15].into_iter().chain([3000])).margin(), Duration::from_micros(10));
    }

    #[test]
    fn forgetting_leads_back_to_the_best_that_the_host_has_done() {
        let mut cost = micros([3000; 15].into_iter().chain([8]));
        (0..9).for_each(|_| cost.forget_longer_half());
        assert_eq!(cost.margin(), Duration::from_micros(10));
    }

    #[test]
    fn the_first_few_measurements_give_a_margin_above_the_typical_one() {
        assert_eq!(micros([]).margin(), Duration::ZERO);
        assert_eq!(micros([8]).margin(), Duration::from_micros(10));
        assert_eq!(micros([4, 8]).margin(), Duration::from_micros(10));
    }

    #[test]
    fn many_stalls_widen_the_margin_only_so_far() {
        let cost = micros([8; 100].into_iter().chain([50_000; 28]));
        assert_eq!(cost.margin(), Duration::from_micros(8 * WIDEST));
        assert!(cost.often_exceeds(Duration::from_micros(8 * WIDEST)));
    }

    #[test]
    fn the_margin_follows_a_host_that_slows_down_and_recovers() {
        let mut cost = micros([8; REMEMBERED]);
        (0..REMEMBERED / 2).for_each(|_| cost.record(Duration::from_micros(400)));
        assert_eq!(cost.margin(), Duration::from_micros(500));
        (0..REMEMBERED).for_each(|_| cost.record(Duration::from_micros(8)));
        assert_eq!(cost.margin(), Duration::from_micros(10));
    }
}
