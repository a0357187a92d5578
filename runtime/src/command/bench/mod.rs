//! `wasm653 bench` measures the workloads of the library's `bench` module, and a baseline of native
//! processes. `docs/performance.md` explains the figures.

mod figures;
mod sigstop;
mod table;

use std::time::{Duration, Instant};

use anyhow::Result;

use self::figures::{Figures, Switches};
use crate::Module;
use crate::bench::{self, Runner, WORKLOADS};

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

/// Gives what is to be printed.
pub fn run(args: &Args) -> Result<String> {
    if let Some(end) = args.spin_until {
        return sigstop::spin(end);
    }
    let (rounds, frames, frames_timed) = if args.quick { (1, 10, 180) } else { (31, 500, 180_000) };
    let idle_process_bytes = bench::memory_of_an_idle_process()?;

    // The workloads take turns, so that they all suffer alike while the host is busy.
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
        real_clock: Switches::of(&bench::switches(&bench::real_absences(1, frames)?)),
        real_clock_2_cores: Switches::of(&bench::switches(&bench::real_absences(2, frames)?)),
        sigstop: sigstop::absences(frames)?.map(|it| Switches::of(&bench::switches(&it))),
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
