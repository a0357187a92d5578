//! Holds the figures that `wasm653 bench` has measured. Their field names are the keys of `--json`.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;

use crate::bench::Switch;

#[derive(Serialize)]
pub struct Figures {
    pub version: u32,
    /// The median time of one operation of each workload.
    pub workloads: BTreeMap<&'static str, f64>,
    pub simulated_hour: f64,
    pub demo_start: f64,
    pub idle_process_bytes: Option<u64>,
    pub real_clock: Switches,
    pub real_clock_2_cores: Switches,
    /// Absent where the system has no such signals.
    pub sigstop: Option<Switches>,
}

#[derive(Serialize)]
pub struct Switches {
    pub gap: Distribution,
    pub lateness: Distribution,
}

/// The upper bounds of the histogram's buckets but the last, in nanoseconds.
pub const BOUNDS: [u64; 11] =
    [250, 500, 1_000, 2_000, 5_000, 10_000, 20_000, 50_000, 100_000, 250_000, 1_000_000];

#[derive(Serialize)]
pub struct Distribution {
    pub samples: usize,
    pub median: u64,
    pub p99: u64,
    pub max: u64,
    pub histogram: Vec<Bucket>,
}

#[derive(Serialize)]
pub struct Bucket {
    pub below: Option<u64>,
    pub count: usize,
}

impl Switches {
    pub fn of(switches: &[Switch]) -> Self {
        Self {
            gap: Distribution::of(switches.iter().map(|it| it.gap)),
            lateness: Distribution::of(switches.iter().map(|it| it.lateness)),
        }
    }
}

impl Distribution {
    fn of(times: impl Iterator<Item = Duration>) -> Self {
        let mut nanos: Vec<u64> = times.map(|time| time.as_nanos() as u64).collect();
        nanos.sort_unstable();
        let percentile = |percent: usize| {
            nanos.get((nanos.len() * percent).div_ceil(100).saturating_sub(1)).copied().unwrap_or(0)
        };
        let mut counted = 0;
        let histogram = BOUNDS.map(Some).into_iter().chain([None]).map(|below| {
            let end = nanos.partition_point(|&it| below.is_none_or(|below| it < below));
            Bucket { below, count: end - std::mem::replace(&mut counted, end) }
        });
        Self {
            samples: nanos.len(),
            median: percentile(50),
            p99: percentile(99),
            max: percentile(100),
            histogram: histogram.collect(),
        }
    }
}
