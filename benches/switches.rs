//! Times window switches, process switches and services on real wasm guests, beside bare wasmtime.
//!
//! An iteration is a batch of operations; the throughput is in single operations.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use wasm653::bench::{self, WORKLOADS};

fn workloads(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("workloads");
    group.sampling_mode(SamplingMode::Flat).sample_size(20);
    for workload in WORKLOADS {
        let mut runner = None;
        group.throughput(Throughput::Elements(workload.operations));
        group.bench_function(workload.name, |bencher| {
            let runner =
                runner.get_or_insert_with(|| (workload.prepare)().expect("the workload starts"));
            bencher.iter_custom(|batches| runner(batches).expect("the workload runs"));
        });
    }
}

/// Each iteration takes a whole window, but only the gap between two guests counts as its time.
fn real_gap(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("real_clock");
    group.sampling_mode(SamplingMode::Flat).sample_size(20).warm_up_time(Duration::from_micros(1));
    group.measurement_time(Duration::from_millis(1)).bench_function("median_gap", |bencher| {
        bencher.iter_custom(|iterations| {
            let mut gaps = Vec::new();
            while gaps.len() < 20 {
                let absences = bench::real_absences(1, 20).expect("the module runs");
                gaps.extend(bench::switches(&absences).iter().map(|switch| switch.gap));
            }
            gaps.sort();
            gaps[gaps.len() / 2].mul_f64(iterations as f64)
        });
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    workloads(&mut criterion);
    real_gap(&mut criterion);
    criterion.final_summary();
}
