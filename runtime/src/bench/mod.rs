//! The workloads that `wasm653 bench` and the Criterion benchmarks measure. Not a stable interface.

mod floor;
mod modules;
mod workload;

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use self::floor::Interruption;
use self::modules::{BATCH, COMPUTATIONS, Layout, Program};
pub use self::workload::{Runner, Workload};
use crate::{Clock, Module};

/// The length of a window in the measurements of the real clock.
pub const WINDOW: Duration = Duration::from_millis(5);

/// Every workload.
pub const WORKLOADS: &[Workload] = &[
    Workload { name: "floor_preemption", operations: BATCH, prepare: floor::preemption::<2> },
    Workload { name: "floor_preemption_32", operations: BATCH, prepare: floor::preemption::<32> },
    Workload { name: "floor_blocking_call", operations: BATCH, prepare: floor::blocking_call },
    Workload { name: "window_switch", operations: 1024, prepare: || window_switches(2, 2) },
    Workload {
        name: "window_switch_32x128",
        operations: 1024,
        prepare: || window_switches(32, 128),
    },
    Workload {
        name: "process_switch",
        operations: 2 * BATCH,
        prepare: || batches(Program::PingPong, 2, 2),
    },
    Workload {
        name: "process_switch_32x128",
        operations: 32 * BATCH,
        prepare: || batches(Program::PingPong, 32, 128),
    },
    Workload { name: "get_time", operations: BATCH, prepare: || batches(Program::Times, 1, 1) },
    Workload {
        name: "sampling_write",
        operations: BATCH,
        prepare: || batches(Program::Writes, 1, 1),
    },
    Workload {
        name: "sampling_read",
        operations: BATCH,
        prepare: || batches(Program::Reads, 1, 1),
    },
    Workload { name: "frame_of_four", operations: 1, prepare: || batches(Program::Relay, 4, 1) },
    Workload { name: "window_with_idle_loop", operations: 4, prepare: idle_loops },
    Workload {
        name: "compute_plain",
        operations: 1,
        prepare: || floor::compute(Interruption::None),
    },
    Workload {
        name: "compute_plain_fuel",
        operations: 1,
        prepare: || floor::compute(Interruption::Fuel),
    },
    Workload {
        name: "compute_plain_epochs",
        operations: 1,
        prepare: || floor::compute(Interruption::Epochs),
    },
    Workload {
        name: "compute_virtual",
        operations: COMPUTATIONS,
        prepare: || Ok(time_frames(warm(&COMPUTE, Clock::Virtual, 3)?, 1)),
    },
    Workload {
        name: "compute_real",
        operations: COMPUTATIONS,
        prepare: || compute_on_the_real_clock(1),
    },
    Workload {
        name: "compute_real_2_cores",
        operations: 2 * COMPUTATIONS,
        prepare: || compute_on_the_real_clock(2),
    },
    Workload {
        name: "compute_2_cores",
        operations: 2 * COMPUTATIONS,
        prepare: || side_by_side(Program::Compute, 2),
    },
    Workload {
        name: "compute_16_cores",
        operations: 16 * COMPUTATIONS,
        prepare: || side_by_side(Program::Compute, 16),
    },
    Workload {
        name: "get_time_2_cores",
        operations: 2 * BATCH,
        prepare: || side_by_side(Program::Times, 2),
    },
    Workload {
        name: "sampling_write_2_cores",
        operations: 2 * BATCH,
        prepare: || side_by_side(Program::Writes, 2),
    },
];

/// Builds a module and runs it until every process is at work.
fn warm(layout: &Layout, clock: Clock, frames: u64) -> Result<Module> {
    let mut module = Module::builder(&layout.config()?).clock(clock).build()?;
    module.run_frames(frames)?;
    let is_working = |it: &crate::PartitionSummary| {
        it.mode == "NORMAL" && it.processes.iter().all(|it| it.releases > 0)
    };
    ensure!(
        module.summary().partitions.iter().all(is_working),
        "a benchmark's partition did not start"
    );
    Ok(module)
}

fn time_frames(mut module: Module, frames_per_batch: u64) -> Runner {
    Box::new(move |batches| {
        let start = Instant::now();
        module.run_frames(batches * frames_per_batch)?;
        Ok(start.elapsed())
    })
}

/// A window lasts ten fuel, so nearly all the time goes to switching.
fn window_switches(partitions: u32, processes: u32) -> Result<Runner> {
    let layout = Layout {
        program: Program::Spin,
        partitions,
        processes,
        window: Duration::from_micros(1),
        cpu: "10MHz",
    };
    Ok(time_frames(
        warm(&layout, Clock::Virtual, 200 * u64::from(processes) + 200)?,
        1024 / u64::from(partitions),
    ))
}

/// Each partition does one batch in each frame.
fn batches(program: Program, partitions: u32, processes: u32) -> Result<Runner> {
    Ok(time_frames(
        warm(
            &Layout { program, partitions, processes, window: WINDOW, cpu: "10GHz" },
            Clock::Virtual,
            3,
        )?,
        1,
    ))
}

/// The four partitions of `frame_of_four`, each with a `for (;;) {}` process beside its own.
fn idle_loops() -> Result<Runner> {
    let layout = Layout {
        program: Program::Rest,
        partitions: 4,
        processes: 2,
        window: WINDOW,
        cpu: "200MHz",
    };
    Ok(time_frames(warm(&layout, Clock::Virtual, 3)?, 1))
}

/// The window is long enough that no computation meets its end.
const COMPUTE: Layout = Layout {
    program: Program::Compute,
    partitions: 1,
    processes: 1,
    window: Duration::from_millis(40),
    cpu: "10GHz",
};

/// A partition on each core, and all of them do one batch at the same time in each frame.
fn side_by_side(program: Program, cores: u32) -> Result<Runner> {
    let config = Layout { program, partitions: cores, ..COMPUTE }.config_on(cores)?;
    let mut module = Module::builder(&config).build()?;
    module.run_frames(2)?;
    Ok(time_frames(module, 1))
}

/// Gives how long the first core was busy, while each of the others did the same work.
fn compute_on_the_real_clock(cores: u32) -> Result<Runner> {
    let config = Layout { partitions: cores, ..COMPUTE }.config_on(cores)?;
    Ok(Box::new(move |batches| {
        let mut module = Module::builder(&config).clock(Clock::Real).build()?;
        let progress = |module: &Module| {
            let partition = module.summary().partitions.remove(0);
            (partition.processes.get(1).map_or(0, |it| it.releases), partition.busy_time)
        };
        let mut run_to_release = |release: u64| {
            while progress(&module).0 < release {
                module.run_frames(1)?;
            }
            anyhow::Ok(progress(&module))
        };
        let before = run_to_release(1)?;
        let after = run_to_release(before.0 + batches)?;
        Ok((after.1 - before.1).mul_f64(batches as f64 / (after.0 - before.0) as f64))
    }))
}

/// The resident memory that each idle process adds, in bytes, where the system tells.
pub fn memory_of_an_idle_process() -> Result<Option<u64>> {
    let resident = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        status.lines().find_map(|line| {
            line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok()
        })
    };
    let _compiled = batches(Program::PingPong, 1, 128)?;
    let before = resident();
    let _module = batches(Program::PingPong, 32, 128)?;
    Ok(before
        .zip(resident())
        .map(|(before, after)| after.saturating_sub(before) * 1024 / (32 * 128)))
}

/// What one of two spinning programs saw of its time away: its last time before, and its first
/// after.
pub type Absence = (Duration, Duration);

/// Runs two spinning partitions on each core of the real clock, and gives what those of core 0 saw.
pub fn real_absences(cores: u32, frames: u64) -> Result<[Vec<Absence>; 2]> {
    struct Collector(std::sync::mpsc::Sender<(bool, Absence)>);
    impl crate::Observer for Collector {
        fn event(&mut self, event: &crate::Event) -> std::io::Result<()> {
            if let (crate::EventKind::Output { text }, None | Some(0)) = (&event.kind, event.core) {
                let time = |digits: &[u8]| {
                    Duration::from_nanos(
                        digits.iter().fold(0, |sum, digit| sum << 4 | u64::from(digit & 15)),
                    )
                };
                let (last, first) = text.as_bytes().split_at(16);
                _ = self
                    .0
                    .send((event.partition.as_deref() != Some("p0"), (time(last), time(first))));
            }
            Ok(())
        }

        fn finish(&mut self, _: &crate::Summary) -> std::io::Result<()> {
            Ok(())
        }
    }
    let (sender, receiver) = std::sync::mpsc::channel();
    let layout = Layout {
        program: Program::Watch,
        partitions: 2 * cores,
        processes: 1,
        window: WINDOW,
        cpu: "10GHz",
    };
    Module::builder(&layout.config_on(cores)?)
        .clock(Clock::Real)
        .observer(Collector(sender))
        .build()?
        .run_frames(frames)?;
    let mut absences = [Vec::new(), Vec::new()];
    receiver
        .try_iter()
        .for_each(|(is_second, absence)| absences[usize::from(is_second)].push(absence));
    Ok(absences)
}

/// A change of program, as the two programs saw it.
pub struct Switch {
    /// From the outgoing one's last look at the clock to the incoming one's first.
    pub gap: Duration,
    /// From the start of the window to that first look.
    pub lateness: Duration,
}

/// Matches each return of one program with the other's leaving at the same window boundary.
pub fn switches(absences: &[Vec<Absence>; 2]) -> Vec<Switch> {
    let mut switches = Vec::new();
    for (incoming, outgoing) in [(0, 1), (1, 0)] {
        for &(_, first) in &absences[incoming] {
            let boundary = WINDOW * (first.as_nanos() / WINDOW.as_nanos()) as u32;
            let left = absences[outgoing]
                .iter()
                .map(|&(last, _)| last)
                .find(|last| last.abs_diff(boundary) < WINDOW);
            switches.extend(left.map(|last| Switch {
                gap: first.saturating_sub(last),
                lateness: first - boundary,
            }));
        }
    }
    switches
}
