//! The rules that place windows in a major frame, and that judge a placement.

use crate::Duration;
use crate::config::{CoreList, PartitionIndex, Window};

/// What a partition asks of a schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Demand {
    /// Who asks.
    pub partition: PartitionIndex,
    /// Above 0.
    pub period: Duration,
    /// The processor time that it needs in each period: at most the period.
    pub duration: Duration,
}

/// A major frame with windows in it. None of them is marked as a periodic start yet.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Layout {
    /// The length of the frame.
    pub major_frame: Duration,
    /// Its windows.
    pub windows: Vec<Window>,
}

/// Two entries of an order, by place, of which the first's period does not divide the second's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NotHarmonic(pub usize, pub usize);

/// Why demands cannot be laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unfit {
    /// The periods have no common multiple within the longest frame.
    FrameTooLong,
    /// The frame would need more windows than allowed.
    TooManyWindows {
        /// The least common multiple of the periods.
        major_frame: Duration,
    },
    /// The demands add up to more than the processor.
    Overloaded {
        /// The least common multiple of the periods.
        major_frame: Duration,
        /// The time that they need in that frame.
        needed: Duration,
    },
}

impl Window {
    /// The offset at which it ends.
    pub fn end(&self) -> Duration {
        self.offset + self.duration
    }
}

/// The longest time that goes evenly into both.
pub fn common_divisor(a: Duration, b: Duration) -> Duration {
    match b.as_nanos() {
        0 => a,
        nanos => common_divisor(b, Duration::from_nanos(a.as_nanos() % nanos)),
    }
}

/// The shortest time that both go evenly into, if there is one above 0 that the clock can hold.
pub fn common_multiple(a: Duration, b: Duration) -> Option<Duration> {
    let factor = b.as_nanos().checked_div(common_divisor(a, b).as_nanos())?;
    a.as_nanos().checked_mul(factor).filter(|&nanos| nanos > 0).map(Duration::from_nanos)
}

/// The paper's InitCoreKernel: one window for each entry of `order`, in that order.
///
/// The frame is the longest period. A partition's first window follows the entry before it, and
/// each later one lies a period after its last. Nothing in the rule keeps windows apart or inside
/// the frame, so the caller checks that.
pub fn derive(order: &[Demand]) -> Result<Layout, NotHarmonic> {
    let mut by_period: Vec<usize> = (0..order.len()).collect();
    by_period.sort_by_key(|&entry| order[entry].period);
    for pair in by_period.windows(2) {
        if !order[pair[1]].period.is_multiple_of(order[pair[0]].period) {
            return Err(NotHarmonic(pair[0], pair[1]));
        }
    }
    let mut last_offsets = std::collections::HashMap::new();
    let mut windows: Vec<Window> = Vec::new();
    for &Demand { partition, period, duration } in order {
        let offset = match last_offsets.get(&partition) {
            Some(&last) => last + period,
            None => windows.last().map_or(Duration::ZERO, Window::end),
        };
        last_offsets.insert(partition, offset);
        windows.push(Window {
            partition,
            offset,
            duration,
            periodic_start: false,
            cores: CoreList::first(1),
        });
    }
    let major_frame = order.iter().map(|it| it.period).max().unwrap_or_default();
    Ok(Layout { major_frame, windows })
}

/// Meets every demand in a frame that is the least common multiple of the periods, with windows in
/// order of offset.
///
/// The shortest period goes first, and then the earlier demand; a window is split where a more
/// urgent one falls due. That keeps windows regular, but can fail if periods are not harmonic. The
/// period that ends soonest then goes first, which fits any load of up to 100%.
pub fn lay_out(
    demands: &[Demand],
    longest_frame: Duration,
    most_windows: usize,
) -> Result<Layout, Unfit> {
    let major_frame = demands
        .iter()
        .try_fold(Duration::NANOSECOND, |frame, demand| common_multiple(frame, demand.period))
        .filter(|&frame| frame <= longest_frame)
        .ok_or(Unfit::FrameTooLong)?;
    let periods = |demand: &Demand| major_frame.as_nanos() / demand.period.as_nanos();
    if demands.iter().map(periods).fold(0, u64::saturating_add) > most_windows as u64 {
        return Err(Unfit::TooManyWindows { major_frame });
    }
    let needed = demands.iter().fold(Duration::ZERO, |sum, demand| {
        sum + Duration::from_nanos(periods(demand) * demand.duration.as_nanos())
    });
    let windows = dispatch(demands, major_frame, |job| job.demand.period)
        .or_else(|| dispatch(demands, major_frame, |job| job.due))
        .ok_or(Unfit::Overloaded { major_frame, needed })?;
    if windows.len() > most_windows {
        return Err(Unfit::TooManyWindows { major_frame });
    }
    Ok(Layout { major_frame, windows })
}

/// A demand in its present period.
struct Job {
    demand: Demand,
    due: Duration,
    left: Duration,
}

/// Plays one frame, always serving the job of least `rank`. Gives `None` if one is served late.
fn dispatch(
    demands: &[Demand],
    major_frame: Duration,
    rank: impl Fn(&Job) -> Duration,
) -> Option<Vec<Window>> {
    let job = |&demand: &Demand| Job { demand, due: demand.period, left: demand.duration };
    let mut jobs: Vec<Job> = demands.iter().map(job).collect();
    let mut windows: Vec<Window> = Vec::new();
    let mut now = Duration::ZERO;
    while now < major_frame {
        let mut until = jobs.iter().map(|job| job.due).min().unwrap_or(major_frame);
        let unserved = jobs.iter_mut().filter(|job| job.left > Duration::ZERO);
        if let Some(job) = unserved.min_by_key(|job| rank(job)) {
            until = until.min(now + job.left);
            let (partition, duration) = (job.demand.partition, until - now);
            match windows.last_mut() {
                Some(last) if last.partition == partition && job.left < job.demand.duration => {
                    last.duration += duration;
                }
                _ => windows.push(Window {
                    partition,
                    offset: now,
                    duration,
                    periodic_start: false,
                    cores: CoreList::first(1),
                }),
            }
            job.left -= duration;
        }
        now = until;
        for job in jobs.iter_mut().filter(|job| job.due == now) {
            if job.left > Duration::ZERO {
                return None;
            }
            job.due += job.demand.period;
            job.left = job.demand.duration;
        }
    }
    Some(windows)
}

/// The first of the periods in which a partition gets least time: its offset, and that time.
///
/// `windows` are the partition's own, in order and disjoint. `period` divides `major_frame`.
pub fn leanest_period(
    windows: &[Window],
    period: Duration,
    major_frame: Duration,
) -> (Duration, Duration) {
    let mut leanest = (Duration::ZERO, period);
    let mut start = Duration::ZERO;
    while start < major_frame && leanest.1 > Duration::ZERO {
        let end = start + period;
        let ahead = &windows[windows.partition_point(|it| it.end() <= start)..];
        let time = ahead
            .iter()
            .take_while(|it| it.offset < end)
            .fold(Duration::ZERO, |sum, it| sum + (it.end().min(end) - it.offset.max(start)));
        if time < leanest.1 {
            leanest = (start, time);
        }
        // One window can cover billions of periods, so those are skipped.
        let covered = ahead.first().filter(|it| it.offset <= start).map_or(end, Window::end);
        let whole = covered.as_nanos() - covered.as_nanos() % period.as_nanos();
        start = end.max(Duration::from_nanos(whole));
    }
    leanest
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ms(millis: u64) -> Duration {
        Duration::from_millis(millis)
    }

    fn demand(partition: usize, period: u64, duration: u64) -> Demand {
        Demand { partition: PartitionIndex(partition), period: ms(period), duration: ms(duration) }
    }

    fn layout(major_frame: u64, windows: &[(usize, u64, u64)]) -> Layout {
        let window = |&(partition, offset, duration)| Window {
            partition: PartitionIndex(partition),
            offset: ms(offset),
            duration: ms(duration),
            periodic_start: false,
            cores: CoreList::first(1),
        };
        Layout { major_frame: ms(major_frame), windows: windows.iter().map(window).collect() }
    }

    fn fit(demands: &[Demand]) -> Result<Layout, Unfit> {
        lay_out(demands, ms(1_000_000), 1000)
    }

    #[test]
    fn a_first_window_follows_its_neighbour_and_a_later_one_its_period() {
        let (a, b, c) = (demand(0, 20, 5), demand(1, 40, 10), demand(2, 40, 3));
        let expected = layout(40, &[(0, 0, 5), (1, 5, 10), (0, 20, 5), (2, 25, 3)]);
        assert_eq!(derive(&[a, b, a, c]), Ok(expected));
    }

    #[test]
    fn an_order_needs_each_period_to_divide_the_longer_ones() {
        let order = [demand(0, 60, 1), demand(1, 30, 1), demand(2, 20, 1)];
        assert_eq!(derive(&order), Err(NotHarmonic(2, 1)));
    }

    #[test]
    fn the_shortest_period_goes_first_and_splits_the_others() {
        let expected = layout(20, &[(1, 0, 4), (0, 4, 6), (1, 10, 4), (0, 14, 3)]);
        assert_eq!(fit(&[demand(0, 20, 9), demand(1, 10, 4)]), Ok(expected));
    }

    #[test]
    fn a_full_load_fits_where_shortest_first_would_be_late() {
        let expected =
            layout(12, &[(0, 0, 2), (1, 2, 3), (0, 5, 2), (1, 7, 1), (0, 8, 2), (1, 10, 2)]);
        assert_eq!(fit(&[demand(0, 4, 2), demand(1, 6, 3)]), Ok(expected));
    }

    #[test]
    fn what_cannot_fit_says_why() {
        let overloaded = Unfit::Overloaded { major_frame: ms(20), needed: ms(21) };
        assert_eq!(fit(&[demand(0, 10, 6), demand(1, 20, 9)]), Err(overloaded));
        assert_eq!(fit(&[demand(0, 1009, 1), demand(1, 1013, 1)]), Err(Unfit::FrameTooLong));
        let crowded = Unfit::TooManyWindows { major_frame: ms(4000) };
        assert_eq!(fit(&[demand(0, 2, 1), demand(1, 4000, 1)]), Err(crowded));
    }

    #[test]
    fn any_load_up_to_the_whole_processor_is_met_exactly() {
        let mut random = fastrand::Rng::with_seed(653);
        for _ in 0..2000 {
            let demands: Vec<Demand> = (0..random.usize(1..5))
                .map(|partition| {
                    let period = random.choice([4, 6, 10, 12, 15, 20, 60]).unwrap();
                    demand(partition, period, random.u64(1..=period / 2))
                })
                .collect();
            let in_60ms = |it: &Demand| it.duration.as_nanos() * 60_000_000 / it.period.as_nanos();
            let fits = demands.iter().map(in_60ms).sum::<u64>() <= 60_000_000;
            assert_eq!(fit(&demands).is_ok(), fits, "{demands:?}");
            let Ok(Layout { major_frame, windows }) = fit(&demands) else { continue };
            assert!(windows.windows(2).all(|pair| pair[0].end() <= pair[1].offset));
            for demand in &demands {
                let mut own = windows.clone();
                own.retain(|it| it.partition == demand.partition);
                assert_eq!(leanest_period(&own, demand.period, major_frame).1, demand.duration);
            }
        }
    }

    #[test]
    fn a_window_counts_towards_each_period_that_it_touches() {
        let windows = layout(30, &[(0, 6, 7), (0, 25, 5)]).windows;
        assert_eq!(leanest_period(&windows, ms(10), ms(30)), (ms(10), ms(3)));
    }

    #[test]
    fn a_window_over_billions_of_periods_is_judged_at_once() {
        let windows = layout(0, &[(0, 0, 80_000_000)]).windows;
        let leanest = leanest_period(&windows, Duration::NANOSECOND, ms(80_000_001));
        assert_eq!(leanest, (ms(80_000_000), Duration::ZERO));
    }
}
