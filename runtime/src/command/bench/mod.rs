//! `wasm653 bench`: takes the measurements.

mod signals;
mod table;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::Result;
use serde::Serialize;

use crate::Module;
use crate::bench::{self, Runner, Switch, WORKLOADS};

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON, with every time in nanoseconds
    #[arg(long)]
    json: bool,
    /// Take few samples, to see that it works
    #[arg(long)]
    quick: bool,
    /// Be one of the two native processes of the baseline, up to this time
    #[arg(long, hide = true)]
    spin_until: Option<u64>,
}

#[derive(Serialize)]
struct Figures {
    version: u32,
    /// The median time of one operation of each workload.
    workloads: BTreeMap<&'static str, f64>,
    simulated_hour: f64,
    demo_start: f64,
    idle_process_bytes: Option<u64>,
    real_clock: Switches,
    /// Absent where the system has no such signals.
    sigstop: Option<Switches>,
}

#[derive(Serialize)]
struct Switches {
    gap: Distribution,
    lateness: Distribution,
}

/// The upper bounds of the histogram's buckets but the last, in nanoseconds.
const BOUNDS: [u64; 11] =
    [250, 500, 1_000, 2_000, 5_000, 10_000, 20_000, 50_000, 100_000, 250_000, 1_000_000];

#[derive(Serialize)]
struct Distribution {
    samples: usize,
    median: u64,
    p99: u64,
    max: u64,
    histogram: Vec<Bucket>,
}

#[derive(Serialize)]
struct Bucket {
    below: Option<u64>,
    count: usize,
}

impl Switches {
    fn of(switches: &[Switch]) -> Self {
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

/// Gives what is to be printed.
pub fn run(args: &Args) -> Result<String> {
    if let Some(end) = args.spin_until {
        return signals::spin(end);
    }
    let (rounds, frames, frames_timed) = if args.quick { (1, 10, 180) } else { (31, 500, 180_000) };
    let idle_process_bytes = bench::memory_of_an_idle_process()?;

    // The workloads take turns, so that a busy spell of the host falls on all of them alike.
    let mut runners = WORKLOADS
        .iter()
        .map(|it| (it.prepare)().and_then(calibrate))
        .collect::<Result<Vec<_>>>()?;
    let mut samples = vec![Vec::new(); WORKLOADS.len()];
    for _ in 0..rounds {
        for (((runner, batches), workload), samples) in
            runners.iter_mut().zip(WORKLOADS).zip(&mut samples)
        {
            samples.push(
                runner(*batches)?.as_nanos() as f64 / (*batches * workload.operations) as f64,
            );
        }
    }
    let relay =
        WORKLOADS.iter().position(|it| it.name == "frame_of_four").expect("it is a workload");
    let simulated_hour =
        (runners[relay].0)(frames_timed)?.as_nanos() as f64 * (180_000 / frames_timed) as f64;
    drop(runners);

    let figures = Figures {
        version: 1,
        workloads: WORKLOADS
            .iter()
            .map(|it| it.name)
            .zip(samples.into_iter().map(median))
            .collect(),
        simulated_hour,
        demo_start: median((0..rounds + 2).map(|_| demo_start()).collect::<Result<_>>()?),
        idle_process_bytes,
        real_clock: Switches::of(&bench::switches(&bench::real_absences(frames)?)),
        sigstop: signals::absences(frames)?.map(|it| Switches::of(&bench::switches(&it))),
    };
    Ok(if args.json {
        serde_json::to_string_pretty(&figures)? + "\n"
    } else {
        table::table(&figures)
    })
}

/// Finds how many batches make a sample of about 10 ms.
fn calibrate(mut runner: Runner) -> Result<(Runner, u64)> {
    runner(1)?;
    let batches = Duration::from_millis(10).as_nanos() / runner(1)?.as_nanos().max(1);
    Ok((runner, (batches as u64).clamp(1, 10_000)))
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// From reading the demo's configuration to its first window. The first time fills the cache.
fn demo_start() -> Result<f64> {
    let start = Instant::now();
    let mut module = Module::builder(&super::demo::config()?).build()?;
    module.run_until(Duration::from_nanos(1))?;
    Ok(start.elapsed().as_nanos() as f64)
}
