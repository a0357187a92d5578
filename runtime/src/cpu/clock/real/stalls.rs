//! Keeps the account of the time that the host has taken from each partition, and postpones
//! deadlines by it.
//!
//! A *stall* is a stretch in which the host did not run the module. Windows keep their places, so
//! the partitions whose windows it covers lose that time. A process is not blamed for it: its
//! deadline counts as missed only once its partition has had the lost time back. That is all the
//! grace it gets, so a process that hangs or overruns is still caught.

use std::collections::VecDeque;

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, Instant, Overdue};

/// How many stalls are remembered for each partition.
const REMEMBERED: usize = 1024;

pub(super) struct Stalls {
    pub count: u64,
    /// How long they have lasted in all.
    pub length: Duration,
    /// The deadlines that were postponed, and have not been missed since.
    pub excused: u64,
    /// By partition.
    accounts: Vec<Account>,
}

#[derive(Default)]
struct Account {
    /// The oldest first.
    losses: VecDeque<Loss>,
    /// For each process, the last deadline that was postponed.
    postponed: Vec<Option<Instant>>,
}

/// The window time that one stall has taken from a partition.
struct Loss {
    stall: u64,
    length: Duration,
    end: Instant,
}

impl Stalls {
    pub fn new(partitions: usize) -> Self {
        let accounts = std::iter::repeat_with(Account::default).take(partitions).collect();
        Self { count: 0, length: Duration::ZERO, excused: 0, accounts }
    }

    pub fn begin(&mut self) {
        self.count += 1;
    }

    /// The stall has covered so much time up to `end`, in this partition's window or in none.
    pub fn lose(&mut self, partition: Option<PartitionIndex>, length: Duration, end: Instant) {
        self.length += length;
        let Some(partition) = partition.filter(|_| length > Duration::ZERO) else { return };
        let (stall, losses) = (self.count, &mut self.accounts[partition.0].losses);
        match losses.back_mut().filter(|last| last.stall == stall) {
            Some(last) => *last = Loss { stall, length: last.length + length, end },
            None => losses.push_back(Loss { stall, length, end }),
        }
        if losses.len() > REMEMBERED
            && let Some(oldest) = losses.pop_front()
        {
            losses[0].length += oldest.length;
        }
    }

    /// When to look at an overdue process again, or `None` if its deadline is missed.
    pub fn postpone(&mut self, overdue: Overdue, now: Instant) -> Option<Instant> {
        let Account { losses, postponed } = &mut self.accounts[overdue.partition.0];
        let since = losses.iter().rev().take_while(|loss| loss.end > overdue.caught_up_at);
        let lost = since.fold(Duration::ZERO, |sum, loss| sum + loss.length);
        let owed = lost - overdue.window_time_since_deadline;

        postponed.resize(postponed.len().max(overdue.slot.index() + 1), None);
        let granted = (owed > Duration::ZERO).then_some(overdue.deadline);
        let earlier = std::mem::replace(&mut postponed[overdue.slot.index()], granted);
        self.excused += u64::from(granted.is_some());
        self.excused -= u64::from(earlier == Some(overdue.deadline));
        granted.map(|_| now + owed)
    }
}

#[cfg(test)]
mod tests {
    use wasm653_internal_kernel::Slot;

    use super::*;

    const FIRST: PartitionIndex = PartitionIndex(0);

    const fn ms(millis: u64) -> Duration {
        Duration::from_millis(millis)
    }

    fn at(millis: u64) -> Instant {
        Instant::ZERO + ms(millis)
    }

    /// A process of the first partition, which has the whole frame, at the time `now`.
    fn ask(stalls: &mut Stalls, caught_up_at: u64, deadline: u64, now: u64) -> Option<Instant> {
        let overdue = Overdue {
            partition: FIRST,
            slot: Slot::MAIN,
            deadline: at(deadline),
            caught_up_at: at(caught_up_at),
            window_time_since_deadline: ms(now - deadline),
        };
        stalls.postpone(overdue, at(now))
    }

    fn stall(stalls: &mut Stalls, partition: usize, from: u64, to: u64) {
        stalls.begin();
        stalls.lose(Some(PartitionIndex(partition)), ms(to - from), at(to));
    }

    #[test]
    fn a_deadline_is_postponed_by_the_time_lost_and_no_more() {
        let mut stalls = Stalls::new(2);
        stall(&mut stalls, 0, 10, 30);
        assert_eq!(ask(&mut stalls, 0, 100, 100), Some(at(120)));
        stall(&mut stalls, 0, 105, 110);
        assert_eq!(ask(&mut stalls, 0, 100, 120), Some(at(125)));
        assert_eq!(stalls.excused, 1);
        assert_eq!(ask(&mut stalls, 0, 100, 125), None);
        assert_eq!(stalls.excused, 0);
    }

    #[test]
    fn what_another_partition_lost_or_what_was_made_up_for_excuses_nothing() {
        let mut stalls = Stalls::new(2);
        stall(&mut stalls, 0, 10, 30);
        stall(&mut stalls, 1, 50, 70);
        assert_eq!(ask(&mut stalls, 40, 100, 100), None);
    }

    #[test]
    fn forgetting_old_stalls_takes_nothing_from_a_long_job() {
        let mut stalls = Stalls::new(1);
        (0..3000).for_each(|index| stall(&mut stalls, 0, 2 * index, 2 * index + 1));
        assert_eq!(ask(&mut stalls, 0, 6000, 6000), Some(at(9000)));
    }
}
