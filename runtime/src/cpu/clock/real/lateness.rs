//! A histogram of how late windows start, in a fixed amount of memory.

use wasm653_internal_kernel::Duration;

/// Each power of two has `1 << PRECISION` buckets, so a quantile is within about 3% of the truth.
const PRECISION: u32 = 5;

pub(super) struct Histogram {
    buckets: Vec<u64>,
    pub max: Duration,
}

impl Histogram {
    pub fn new() -> Self {
        Self { buckets: vec![0; 64 << PRECISION], max: Duration::ZERO }
    }

    pub fn record(&mut self, lateness: Duration) {
        let nanos = lateness.as_nanos();
        let shift = (nanos | 1).ilog2().saturating_sub(PRECISION);
        self.buckets[((shift as usize) << PRECISION) + (nanos >> shift) as usize] += 1;
        self.max = self.max.max(lateness);
    }

    /// The top of the bucket at or below which `percent` of the values lie.
    pub fn percentile(&self, percent: u64) -> Duration {
        let (wanted, mut seen) = ((self.buckets.iter().sum::<u64>() * percent).div_ceil(100), 0);
        let bucket = self.buckets.iter().position(|count| {
            seen += count;
            seen >= wanted
        });
        let bucket = bucket.unwrap_or(0) as u64;
        let shift = (bucket >> PRECISION).saturating_sub(1);
        Duration::from_nanos(((bucket - (shift << PRECISION) + 1) << shift) - 1).min(self.max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_within_the_width_of_a_bucket() {
        let mut histogram = Histogram::new();
        (1..=100).for_each(|micros| histogram.record(Duration::from_micros(micros)));
        for percent in [1, 50, 99] {
            let nanos = histogram.percentile(percent).as_nanos();
            assert!((percent * 1000..=percent * 1032).contains(&nanos), "{percent}%: {nanos}");
        }
        assert_eq!(histogram.max, Duration::from_micros(100));
    }
}
