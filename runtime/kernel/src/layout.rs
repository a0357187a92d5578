//! The rules that place windows in a major frame, and that judge a placement.

use crate::config::{CoreList, PartitionIndex, Window};
use crate::{CoreIndex, Duration};

/// What a partition asks of a schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Demand {
    /// Who asks.
    pub partition: PartitionIndex,
    /// Above 0.
    pub period: Duration,
    /// The processor time that it needs in each period: at most the period.
    pub duration: Duration,
    /// How many cores it needs at once: at least 1, and at most those of the module.
    pub cores: usize,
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
    /// The demands add up to more than the cores have.
    Overloaded {
        /// The least common multiple of the periods.
        major_frame: Duration,
        /// The time that they need in that frame, added up over their cores.
        needed: Duration,
    },
    /// Several cores have time enough, but none of the rules finds a place for every window.
    NoPlacement,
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
    for &Demand { partition, period, duration, cores } in order {
        let offset = match last_offsets.get(&partition) {
            Some(&last) => last + period,
            None => windows.last().map_or(Duration::ZERO, Window::end),
        };
        last_offsets.insert(partition, offset);
        let cores = CoreList::first(cores);
        windows.push(Window { partition, offset, duration, periodic_start: false, cores });
    }
    let major_frame = order.iter().map(|it| it.period).max().unwrap_or_default();
    Ok(Layout { major_frame, windows })
}

/// Meets every demand in a frame that is the least common multiple of the periods, with windows in
/// order of offset.
///
/// The shortest period goes first, and then the earlier demand; a window is split where a more
/// urgent one falls due. That keeps windows regular, but can fail if periods are not harmonic. The
/// period that ends soonest then goes first, which on one core fits any load of up to 100%.
///
/// Both rules keep each partition on the same cores. If they fail, partitions may move between cores.
pub fn lay_out(
    demands: &[Demand],
    cores: usize,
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
    let needed = |demand: &Demand| periods(demand) * demand.duration.as_nanos();
    let total = demands.iter().map(|it| needed(it) * it.cores as u64).fold(0, u64::saturating_add);
    if total > major_frame.as_nanos() * cores as u64 {
        return Err(Unfit::Overloaded { major_frame, needed: Duration::from_nanos(total) });
    }
    let homes = homes(demands, cores, needed);
    let windows = [Rule::ShortestPeriod, Rule::EarliestEnd, Rule::Moving]
        .into_iter()
        .find_map(|rule| play_frame(demands, &homes, cores, major_frame, rule))
        .ok_or(Unfit::NoPlacement)?;
    if windows.len() > most_windows {
        return Err(Unfit::TooManyWindows { major_frame });
    }
    Ok(Layout { major_frame, windows })
}

/// Gives each demand the cores that are least loaded so far, the widest and heaviest demand first.
fn homes(demands: &[Demand], cores: usize, load: impl Fn(&Demand) -> u64) -> Vec<CoreList> {
    let mut order: Vec<usize> = (0..demands.len()).collect();
    order.sort_by_key(|&it| std::cmp::Reverse((demands[it].cores, load(&demands[it]))));
    let (mut homes, mut loads) = (vec![CoreList::first(0); demands.len()], vec![0; cores]);
    for index in order {
        let mut lightest: Vec<usize> = (0..cores).collect();
        lightest.sort_by_key(|&core| loads[core]);
        lightest.truncate(demands[index].cores);
        lightest.sort_unstable();
        lightest.iter().for_each(|&core| loads[core] += load(&demands[index]));
        homes[index] = lightest.into_iter().map(CoreIndex).collect();
    }
    homes
}

/// Who is served first, and where.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    ShortestPeriod,
    EarliestEnd,
    /// As the last, but on whichever cores are free. One that has no time to spare outranks all.
    Moving,
}

/// A demand in its present period.
struct Job {
    demand: Demand,
    /// Its own cores, or if it may move, those that it had last.
    cores: CoreList,
    due: Duration,
    left: Duration,
    /// Its last window in this period.
    window: Option<usize>,
    served_until: Duration,
}

/// Plays one frame by a rule. Gives `None` if a job is served late.
fn play_frame(
    demands: &[Demand],
    homes: &[CoreList],
    cores: usize,
    major_frame: Duration,
    rule: Rule,
) -> Option<Vec<Window>> {
    let job = |(&demand, &cores): (&Demand, _)| Job {
        demand,
        cores,
        due: demand.period,
        left: demand.duration,
        window: None,
        served_until: Duration::ZERO,
    };
    let mut jobs: Vec<Job> = demands.iter().zip(homes).map(job).collect();
    let mut windows: Vec<Window> = Vec::new();
    let mut now = Duration::ZERO;
    while now < major_frame {
        let served = choose(&mut jobs, cores, now, rule);
        let next_change = |(index, job): (usize, &Job)| match job.due - job.left {
            _ if served.contains(&index) => job.due.min(now + job.left),
            last_start if rule == Rule::Moving && last_start > now => last_start,
            _ => job.due,
        };
        let until = jobs.iter().enumerate().map(next_change).min().unwrap_or(major_frame);
        for index in served {
            let (job, duration) = (&mut jobs[index], until - now);
            match job.window.map(|it| &mut windows[it]) {
                Some(last) if last.end() == now && last.cores == job.cores => {
                    last.duration += duration
                }
                _ => {
                    let (partition, cores) = (job.demand.partition, job.cores);
                    job.window = Some(windows.len());
                    windows.push(Window {
                        partition,
                        offset: now,
                        duration,
                        periodic_start: false,
                        cores,
                    });
                }
            }
            (job.left, job.served_until) = (job.left - duration, until);
        }
        now = until;
        for job in jobs.iter_mut().filter(|job| job.due == now) {
            if job.left > Duration::ZERO {
                return None;
            }
            job.due += job.demand.period;
            (job.left, job.window) = (job.demand.duration, None);
        }
    }
    Some(windows)
}

/// The jobs that have the cores from `now` on.
fn choose(jobs: &mut [Job], cores: usize, now: Duration, rule: Rule) -> Vec<usize> {
    let rank = |job: &Job| match rule {
        Rule::ShortestPeriod => job.demand.period,
        Rule::Moving if now + job.left >= job.due => Duration::ZERO,
        Rule::EarliestEnd | Rule::Moving => job.due,
    };
    let mut free: Vec<CoreIndex> = (0..cores).map(CoreIndex).collect();
    let are_free = |cores: CoreList, free: &[CoreIndex]| cores.iter().all(|it| free.contains(&it));
    let take = |cores: CoreList, free: &mut Vec<CoreIndex>| {
        free.retain(|&core| cores.iter().all(|own| own != core))
    };
    let (mut served, mut room) = (Vec::new(), cores);
    while room > 0 {
        let fits = |&(index, job): &(usize, &Job)| {
            job.left > Duration::ZERO
                && job.demand.cores <= room
                && !served.contains(&index)
                && are_free(job.cores, &free)
        };
        let next = jobs.iter().enumerate().filter(fits).min_by_key(|(_, job)| rank(job));
        let Some((index, job)) = next else { break };
        if rule != Rule::Moving {
            take(job.cores, &mut free);
        }
        room -= job.demand.cores;
        served.push(index);
    }
    if rule == Rule::Moving {
        // One that is being served stays where it is, so that its window is not split.
        served.sort_by_key(|&index| jobs[index].served_until != now);
        for &index in &served {
            let job = &mut jobs[index];
            if !are_free(job.cores, &free) {
                job.cores = free[..job.demand.cores].iter().copied().collect();
            }
            take(job.cores, &mut free);
        }
    }
    served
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
        Demand {
            partition: PartitionIndex(partition),
            period: ms(period),
            duration: ms(duration),
            cores: 1,
        }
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
        lay_out(demands, 1, ms(1_000_000), 1000)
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
    fn a_layout_over_several_cores_has_no_clash_and_meets_every_demand() {
        let (mut random, mut placed) = (fastrand::Rng::with_seed(653), 0);
        for _ in 0..1000 {
            let cores = random.usize(2..5);
            let demands: Vec<Demand> = (0..random.usize(1..7))
                .map(|partition| {
                    let period = random.choice([4, 6, 10, 20]).unwrap();
                    let demand = demand(partition, period, random.u64(1..=period * 3 / 4));
                    Demand { cores: random.choice([1, 1, 1, 2]).unwrap(), ..demand }
                })
                .collect();
            let Ok(layout) = lay_out(&demands, cores, ms(1000), 1000) else { continue };
            placed += 1;
            for (index, window) in layout.windows.iter().enumerate() {
                let meanwhile =
                    layout.windows[index..].iter().take_while(|it| it.offset < window.end());
                let mut used = Vec::from_iter(meanwhile.skip(1).flat_map(|it| it.cores.iter()));
                used.retain(|&core| window.cores.iter().any(|own| own == core));
                assert!(
                    used.is_empty() && window.cores.iter().all(|it| it.0 < cores),
                    "{layout:?}"
                );
                assert_eq!(window.cores.iter().len(), demands[window.partition.0].cores);
            }
            for demand in &demands {
                let mut own = layout.windows.clone();
                own.retain(|it| it.partition == demand.partition);
                assert!(own.windows(2).all(|pair| pair[0].end() <= pair[1].offset));
                assert_eq!(
                    leanest_period(&own, demand.period, layout.major_frame).1,
                    demand.duration
                );
            }
        }
        assert!(placed > 700, "only {placed} were placed");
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
