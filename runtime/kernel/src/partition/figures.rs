//! The figures of a partition and its processes, which outlast restarts.

use super::{Partition, Slot};
use crate::{Duration, Instant, Name, OperatingMode};

/// A guest may choose new names at each restart. Those beyond this many share one account.
const MAX_ACCOUNTS: usize = 2048;

/// What a partition has done.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PartitionFigures {
    /// Its mode.
    pub mode: OperatingMode,
    /// How long its windows have lasted.
    pub window_time: Duration,
    /// How much of that a process was running.
    pub busy_time: Duration,
    /// How often it has restarted.
    pub restarts: u64,
    /// The deadlines that it missed because the host stalled.
    pub excused_misses: u64,
    /// Main, the handler, and then each name that a process has had.
    pub processes: Vec<ProcessFigures>,
}

/// What the processes of one name have done.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProcessFigures {
    /// The name.
    pub name: Name,
    /// How often they were released.
    pub releases: u64,
    /// The longest time from a release point to the end of that piece of work.
    pub worst_response: Option<Duration>,
    /// The fewest nanoseconds that were then left to the deadline.
    pub least_slack: Option<i64>,
    /// How many deadlines they missed.
    pub deadline_misses: u64,
    /// The most stack that the processor saw them use.
    pub peak_stack: Option<u32>,
}

/// Adds up the time between starts and stops.
#[derive(Debug, Default, Clone, Copy)]
pub(super) struct Stopwatch {
    total: Duration,
    since: Option<Instant>,
}

impl Stopwatch {
    #[inline]
    pub fn set(&mut self, going: bool, now: Instant) {
        self.total = self.read(now);
        self.since = going.then_some(now);
    }

    #[inline]
    fn read(&self, now: Instant) -> Duration {
        self.since.map_or(self.total, |since| self.total + (now - since))
    }
}

#[derive(Debug, Default)]
pub(super) struct Ledger {
    pub windows: Stopwatch,
    pub busy: Stopwatch,
    pub restarts: u64,
    accounts: Vec<ProcessFigures>,
}

impl Ledger {
    pub fn account(&mut self, name: Name) -> usize {
        self.find(name).unwrap_or_else(|| {
            let others = Name::new("(others)").filter(|_| self.accounts.len() == MAX_ACCOUNTS);
            self.accounts.push(ProcessFigures {
                name: others.unwrap_or(name),
                releases: 0,
                worst_response: None,
                least_slack: None,
                deadline_misses: 0,
                peak_stack: None,
            });
            self.accounts.len() - 1
        })
    }

    fn find(&self, name: Name) -> Option<usize> {
        let known = self.accounts.iter().position(|account| account.name == name);
        known.or((self.accounts.len() > MAX_ACCOUNTS).then_some(MAX_ACCOUNTS))
    }
}

impl Partition {
    #[inline]
    pub fn figures_of(&mut self, slot: Slot) -> &mut ProcessFigures {
        let account = self[slot].account;
        &mut self.ledger.accounts[account]
    }

    /// A process has done the work that it was released for.
    #[inline]
    pub fn count_completion(&mut self, slot: Slot, now: Instant) {
        let response = now - self[slot].release_point;
        let slack =
            self[slot].deadline.map(|deadline| deadline.as_nanos() as i64 - now.as_nanos() as i64);
        let figures = self.figures_of(slot);
        figures.worst_response = figures.worst_response.max(Some(response));
        figures.least_slack = figures.least_slack.into_iter().chain(slack).min();
    }

    /// How long its windows have lasted since a process's deadline, which has passed. The answer
    /// is noted at the first call for each deadline, while the history still reaches back to it.
    pub fn window_time_since_deadline(&mut self, slot: Slot, now: Instant) -> Duration {
        let total = self.ledger.windows.read(now);
        let at_deadline = self[slot].window_time_at_deadline.unwrap_or_else(|| {
            total - self.window_time_since(self[slot].deadline.unwrap_or(now), now)
        });
        self[slot].window_time_at_deadline = Some(at_deadline);
        total - at_deadline
    }

    pub fn figures(&self, now: Instant) -> PartitionFigures {
        PartitionFigures {
            mode: self.mode,
            window_time: self.ledger.windows.read(now),
            busy_time: self.ledger.busy.read(now),
            restarts: self.ledger.restarts,
            excused_misses: self.excused_misses,
            processes: self.ledger.accounts.clone(),
        }
    }
}

impl crate::Kernel {
    /// Notes how much stack a process of this name has used. The process itself may be gone.
    pub fn note_stack_use(
        &mut self,
        partition: crate::config::PartitionIndex,
        process: Name,
        bytes: u32,
    ) {
        let ledger = &mut self.partitions[partition.0].ledger;
        if let Some(account) = ledger.find(process) {
            let peak = &mut ledger.accounts[account].peak_stack;
            *peak = (*peak).max(Some(bytes));
        }
    }
}
