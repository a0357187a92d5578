//! Warns of a schedule in which a periodic process can get less time than its partition was promised.
//!
//! A partition is promised its duration in each period, and `check` counts those periods from the
//! start of the major frame. But a periodic process is first released at a periodic start, and then
//! once every period. If the partition's windows shift within its periods, then the time from one
//! release to the next can hold less than the duration. That is legal, so it is only a warning.

use wasm653_internal_kernel::Duration;
use wasm653_internal_kernel::config::{Module, Window};

/// One warning for each schedule and partition that falls short.
pub(in crate::read) fn warnings(module: &Module) -> Vec<String> {
    let mut warnings = Vec::new();
    for schedule in &module.schedules {
        let mut owned = vec![Vec::new(); module.partitions.len()];
        schedule.windows.iter().for_each(|it| owned[it.partition.0].push(*it));
        for ((partition, allotment), windows) in
            module.partitions.iter().zip(&schedule.partitions).zip(owned)
        {
            let (period, duration) = (allotment.period, allotment.duration);
            let leanest = leanest_release(&windows, period, schedule.major_frame);
            if let Some((time, release)) = leanest.filter(|(time, _)| *time < duration) {
                warnings.push(format!(
                    "schedule {:?} gives {:?} only {time} of its {duration} in the period from \
                     {release} to {}, counted from a periodic start, so a periodic process that \
                     needs more will be late; put its windows at the same offsets in each period",
                    schedule.name,
                    partition.name,
                    release + period,
                ));
            }
        }
    }
    warnings
}

/// The least time that a partition gets from one release to the next, and the offset of a release
/// that gets so little. `windows` are its own, in order and disjoint, and `period` divides the frame.
fn leanest_release(
    windows: &[Window],
    period: Duration,
    major_frame: Duration,
) -> Option<(Duration, Duration)> {
    let (period, frame) = (period.as_nanos(), major_frame.as_nanos());
    let starts = windows.iter().filter(|it| it.periodic_start);
    let mut phases: Vec<u64> = starts.map(|it| it.offset.as_nanos() % period).collect();
    phases.sort_unstable();
    let (&first, &last) = (phases.first()?, phases.last()?);

    // A frame can hold billions of releases. But the time in a period grows or shrinks steadily
    // until an end of the period passes an edge of a window, so the least belongs to a release
    // next to such a point.
    let edges = windows.iter().flat_map(|it| [it.offset.as_nanos(), it.end().as_nanos()]);
    let releases =
        edges.flat_map(|edge| [edge + frame, edge + 2 * frame - period]).flat_map(|at| {
            let (base, next) = (at - at % period, phases.partition_point(|&it| it < at % period));
            let before = next.checked_sub(1).map_or(base + last - period, |it| base + phases[it]);
            [before, base + phases.get(next).map_or(period + first, |&it| it)]
        });
    let supply = Supply::new(windows, frame);
    let time = |release: u64| supply.until(release + period) - supply.until(release);
    let (time, release) = releases.map(|it| (time(it), it % frame)).min()?;
    Some((Duration::from_nanos(time), Duration::from_nanos(release)))
}

/// The processor time that a partition's windows give it, in nanoseconds.
struct Supply<'a> {
    windows: &'a [Window],
    frame: u64,
    /// The length of the first so many windows, from none of them to all.
    totals: Vec<u64>,
}

impl<'a> Supply<'a> {
    fn new(windows: &'a [Window], frame: u64) -> Self {
        let mut totals = vec![0];
        for (index, window) in windows.iter().enumerate() {
            totals.push(totals[index] + window.duration.as_nanos());
        }
        Self { windows, frame, totals }
    }

    /// How much it has had from the start of the first frame to this time, in any frame.
    fn until(&self, time: u64) -> u64 {
        let (frames, offset) = (time / self.frame, time % self.frame);
        let ended = self.windows.partition_point(|it| it.end().as_nanos() <= offset);
        let begun = self.windows.get(ended).map(|it| offset.saturating_sub(it.offset.as_nanos()));
        frames * self.totals[self.windows.len()] + self.totals[ended] + begun.unwrap_or(0)
    }
}
