//! The figures of a partition and its processes, which outlast restarts.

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
    /// How long its processes have run, added up over its cores.
    pub busy_time: Duration,
    /// How often it has restarted.
    pub restarts: u64,
    /// Main, the handler, and then each name that a process has had.
    pub processes: Vec<ProcessFigures>,
}

impl PartitionFigures {
    /// Takes in how much stack a process of this name has used so far.
    pub fn note_stack_use(&mut self, process: Name, bytes: u32) {
        note_stack_use(&mut self.processes, process, bytes);
    }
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
pub(crate) struct Stopwatch {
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
    pub fn read(&self, now: Instant) -> Duration {
        self.total + self.lap(now)
    }

    /// How long it has been going since it was last set.
    #[inline]
    pub fn lap(&self, now: Instant) -> Duration {
        self.since.map_or(Duration::ZERO, |since| now - since)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Ledger {
    pub windows: Stopwatch,
    /// How long processes have run in the windows that have ended.
    pub busy: Duration,
    pub restarts: u64,
    pub accounts: Vec<ProcessFigures>,
}

impl Ledger {
    pub fn account(&mut self, name: Name) -> usize {
        find(&self.accounts, name).unwrap_or_else(|| {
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

    pub fn note_stack_use(&mut self, process: Name, bytes: u32) {
        note_stack_use(&mut self.accounts, process, bytes);
    }
}

fn note_stack_use(accounts: &mut [ProcessFigures], process: Name, bytes: u32) {
    if let Some(account) = find(accounts, process) {
        let peak = &mut accounts[account].peak_stack;
        *peak = (*peak).max(Some(bytes));
    }
}

fn find(accounts: &[ProcessFigures], name: Name) -> Option<usize> {
    let known = accounts.iter().position(|account| account.name == name);
    known.or((accounts.len() > MAX_ACCOUNTS).then_some(MAX_ACCOUNTS))
}
