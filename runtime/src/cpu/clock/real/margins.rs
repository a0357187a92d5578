//! Derives the real clock's margins from what it has measured, and judges whether the host can
//! keep a schedule. Nothing here looks at the host, so all of it is tested with made-up figures.

use wasm653_internal_kernel::Duration;
use wasm653_internal_kernel::config::Module;
use wasm653_internal_kernel::layout::common_divisor;

use super::cost::Cost;
use super::phase::TICK_UNIT;
use crate::Timer;

/// An idle core may spend one part in so many of its time awake, in order to be punctual.
const IDLE_SHARE: u64 = 100;
/// A process may spend one part in so many of a usual window on watching the clock.
const BUSY_SHARE: u64 = 16;
/// A window is of use to a process only if it lasts as long as this many switches in the kernel.
const SWITCHES_IN_A_WINDOW: u64 = 64;

/// What the host needs for the three things that have to happen before an alarm.
#[derive(Debug, Clone, Default)]
pub(super) struct Costs {
    /// From the time for which the timer was set until the process has noticed.
    pub notice: Cost,
    /// From the time for which the thread went to sleep until it is awake.
    pub wake_up: Cost,
    /// The [rehearsal](super::rehearsal) of a switch.
    pub rehearsal: Cost,
}

/// How early the clock does things. They stay the same from one approach to the next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Margins {
    /// How long before an alarm the timer rings.
    pub lead: Duration,
    /// How long before an alarm its switch is rehearsed.
    pub rehearsal: Duration,
    /// The least loss of time that counts as a stall. Anything less is this host's usual scatter.
    pub stall: Duration,
}

impl Costs {
    /// The same costs, where module time runs `stretch` times slower than the host's clock.
    pub fn in_module_time(&self, stretch: u64) -> Self {
        let [notice, wake_up, rehearsal] =
            [&self.notice, &self.wake_up, &self.rehearsal].map(|cost| cost.divided_by(stretch));
        Self { notice, wake_up, rehearsal }
    }

    /// The margins for windows of about this length. The lead comes out of every window, so on a
    /// host that is often late by much, some windows start late instead.
    pub fn margins(&self, window: Duration) -> Margins {
        let rehearsal = self.rehearsal.margin();
        let afforded = busy_share_of(window);
        let lead = self.notice.margin_within(afforded) + rehearsal;
        let longest = lead.max(self.wake_up.margin_within(afforded));
        Margins { lead, rehearsal, stall: longest + longest }
    }

    /// Takes in how long a rehearsal took, but no more than windows of this length can spare. There
    /// are few measurements at first, and a stall among them would keep later ones from being noticed.
    #[inline]
    pub fn record_rehearsal(&mut self, length: Duration, window: Duration) {
        self.rehearsal.record(length.min(busy_share_of(window)));
    }

    /// How long before an alarm to wake from a sleep of about this length. The rest is spent
    /// spinning, so after a short sleep the margin only just covers a typical wake-up.
    pub fn sleep_lead(&self, sleep: Duration) -> Duration {
        let afforded = Duration::from_nanos(sleep.as_nanos() / IDLE_SHARE);
        let rehearsal = self.rehearsal.margin_within(Duration::from_nanos(afforded.as_nanos() / 4));
        self.wake_up.margin_within(afforded - rehearsal) + rehearsal
    }
}

fn busy_share_of(window: Duration) -> Duration {
    Duration::from_nanos(window.as_nanos() / BUSY_SHARE)
}

/// The timer that disturbs a process least. A cost is absent if that timer cannot be used.
pub(super) fn better_timer(signal: Option<&Cost>, watcher: Option<&Cost>) -> Timer {
    match (signal, watcher) {
        (Some(signal), Some(watcher)) if watcher.typical() < signal.typical() => Timer::Watcher,
        (Some(_), _) => Timer::Signal,
        (None, _) => Timer::Watcher,
    }
}

/// What a module's schedules ask of the host.
#[derive(Debug, Clone, Copy)]
pub(super) struct Demand {
    shortest_window: Duration,
    /// Unless a window of this length is of use, some partition never runs, or the host falls ever
    /// further behind.
    pub vital_window: Duration,
    /// The longest step that reaches every edge of a window, and every tick of a host.
    pub grid: Duration,
}

impl Demand {
    pub fn of(module: &Module) -> Self {
        let endless = Duration::from_nanos(u64::MAX);
        let mut demand =
            Self { shortest_window: endless, vital_window: endless, grid: TICK_UNIT.into() };
        for schedule in &module.schedules {
            let mut longest = vec![None; module.partitions.len()];
            for window in &schedule.windows {
                demand.shortest_window = demand.shortest_window.min(window.duration);
                demand.grid =
                    [window.offset, window.duration].into_iter().fold(demand.grid, common_divisor);
                longest[window.partition.0] =
                    longest[window.partition.0].max(Some(window.duration));
            }
            demand.grid = common_divisor(demand.grid, schedule.major_frame);
            let mean = schedule.major_frame.as_nanos() / schedule.windows.len().max(1) as u64;
            let vital = longest.into_iter().flatten().fold(Duration::from_nanos(mean), Ord::min);
            demand.vital_window = demand.vital_window.min(vital);
        }
        demand
    }

    /// How many times slower than the host's clock module time must run, so that every partition
    /// makes progress on a host that needs `switch` for a switch in the kernel.
    pub fn stretch(&self, switch: Duration) -> u64 {
        let needed = switch.as_nanos().saturating_mul(SWITCHES_IN_A_WINDOW);
        needed.div_ceil(self.vital_window.as_nanos().max(1)).max(1)
    }

    /// What the user must know, if a host with this lead and stretch cannot keep the schedule.
    pub fn warning(&self, lead: Duration, stretch: u64) -> Option<String> {
        let (shortest, lead) = (self.shortest_window, lead.as_nanos().div_ceil(1000));
        let consequence = match stretch {
            1 if shortest >= Duration::from_micros(lead) => return None,
            1 => "In such a window a process looks at the clock all the time, and gets far less \
                  done than it should"
                .to_owned(),
            _ => format!(
                "So that every partition makes progress, module time runs {stretch} times slower \
                 than real time"
            ),
        };
        Some(format!(
            "this host cannot keep the schedule: it needs {} to interrupt a process, and the \
             shortest window lasts {shortest}. {consequence}; use longer windows, or the virtual \
             clock",
            Duration::from_micros(lead)
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const fn us(micros: u64) -> Duration {
        Duration::from_micros(micros)
    }

    fn steady(micros: u64) -> Cost {
        Cost::of([us(micros); 16])
    }

    fn host(notice: u64, wake_up: u64, rehearsal: u64) -> Costs {
        Costs { notice: steady(notice), wake_up: steady(wake_up), rehearsal: steady(rehearsal) }
    }

    #[test]
    fn on_any_host_the_ring_leaves_time_for_the_rehearsal_and_is_no_stall() {
        for (notice, wake_up, rehearsal) in [(1, 5, 2), (7, 60, 10), (120, 90, 40), (3000, 50, 9)] {
            let margins = host(notice, wake_up, rehearsal).margins(us(5000));
            assert!(margins.rehearsal > us(rehearsal));
            assert!(margins.lead > us(notice) + margins.rehearsal);
            assert!(margins.lead < us(2 * (notice + rehearsal)));
            assert!(margins.stall > margins.lead.max(us(wake_up)));
        }
    }

    #[test]
    fn a_host_that_is_often_very_late_does_not_take_the_windows_for_the_lead() {
        let notice = Cost::of((0..128).map(|index| us(if index % 4 == 0 { 4000 } else { 200 })));
        let costs = Costs { notice, ..host(0, 60, 4) };
        assert_eq!(costs.margins(us(4800)).lead, us(4800 / BUSY_SHARE + 5));
        assert_eq!(costs.margins(us(1000)).lead, us(250 + 5));
    }

    #[test]
    fn stalls_in_rehearsals_leave_the_least_stall_shorter_than_a_window() {
        let mut costs = Costs { rehearsal: Cost::of([us(4)]), ..host(7, 60, 0) };
        costs.record_rehearsal(us(40), us(5000));
        assert!(costs.margins(us(5000)).rehearsal > us(40));
        for _ in 0..200 {
            costs.record_rehearsal(us(100_000), us(5000));
            assert!(costs.margins(us(5000)).stall < us(2500));
        }
    }

    #[test]
    fn an_idle_core_spins_for_a_small_part_of_its_time_however_the_wake_ups_scatter() {
        let wake_up = Cost::of((0..128).map(|index| us(if index % 4 == 0 { 900 } else { 60 })));
        let rehearsal = Cost::of((0..128).map(|index| us(if index % 4 == 0 { 300 } else { 8 })));
        let costs = Costs { wake_up, rehearsal, ..host(7, 0, 0) };
        let spinning = costs.sleep_lead(us(5000)) - us(60);
        assert!(Duration::ZERO < spinning && spinning < us(5000 / 100), "{spinning}");
        assert!(costs.sleep_lead(us(200_000)) > us(900));
    }

    #[test]
    fn the_watcher_is_chosen_only_if_it_is_quicker_or_alone() {
        let (quick, slow) = (steady(1), steady(80));
        assert_eq!(better_timer(Some(&slow), Some(&quick)), Timer::Watcher);
        assert_eq!(better_timer(Some(&quick), Some(&slow)), Timer::Signal);
        assert_eq!(better_timer(Some(&slow), None), Timer::Signal);
        assert_eq!(better_timer(None, Some(&slow)), Timer::Watcher);
    }

    #[test]
    fn windows_shorter_than_an_interrupt_are_warned_of() {
        let demand = Demand { shortest_window: us(100), vital_window: us(5000), grid: us(100) };
        assert_eq!(demand.stretch(Duration::from_nanos(100)), 1);
        assert_eq!(demand.warning(us(100), 1), None);
        let warning = demand.warning(us(380), 1).unwrap();
        assert!(warning.contains("needs 380us") && warning.contains("lasts 100us"), "{warning}");
    }

    #[test]
    fn windows_shorter_than_a_switch_stretch_module_time() {
        let demand = Demand { shortest_window: us(1), vital_window: us(1), grid: us(1) };
        let stretch = demand.stretch(Duration::from_nanos(250));
        assert_eq!(stretch, 16);
        assert!(demand.warning(us(20), stretch).unwrap().contains("16 times slower"));
    }
}
