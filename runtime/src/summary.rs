//! The figures of a run so far.

use std::time::Duration;

use crate::Timer;

/// The figures of a module.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The module's name.
    pub name: String,
    /// How much module time has passed.
    pub time: Duration,
    /// How many major frames have ended.
    pub frames: u64,
    /// Whether the health monitor has shut the module down.
    pub shut_down: bool,
    /// By number, from 0.
    pub cores: Vec<CoreSummary>,
    /// In the order of the configuration.
    pub partitions: Vec<PartitionSummary>,
    /// In the order of the configuration.
    pub channels: Vec<ChannelSummary>,
    /// How many races have been reported, if the module looks for them.
    pub races: Option<u64>,
    /// For each partition in which that search was not complete, a sentence that says why.
    pub race_warnings: Vec<String>,
    /// On the real clock, how well the host kept time.
    pub lateness: Option<Lateness>,
    /// At the end of a run that the command has profiled.
    pub(crate) profile: Option<Profile>,
}

/// The figures of one of the module's cores.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CoreSummary {
    /// How long it has been in a window of any partition.
    pub window_time: Duration,
    /// How much of that a process was running.
    pub busy_time: Duration,
}

/// The figures of a partition.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PartitionSummary {
    /// Its name.
    pub name: String,
    /// Its operating mode, such as `"NORMAL"`.
    pub mode: &'static str,
    /// How many cores it has in each of its windows.
    pub cores: usize,
    /// How long its windows have lasted.
    pub window_time: Duration,
    /// How much of that a process was running, added up over its cores.
    pub busy_time: Duration,
    /// How often it has restarted.
    pub restarts: u64,
    /// Its processes, main first. Those of one name count as one across restarts.
    pub processes: Vec<ProcessSummary>,
}

/// The figures of a process.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ProcessSummary {
    /// Its name, as in [`Event::process`](crate::Event::process).
    pub name: String,
    /// How often it was released.
    pub releases: u64,
    /// The longest time from a release point to the PERIODIC_WAIT or STOP_SELF that followed.
    pub worst_response: Option<Duration>,
    /// The least time that was left to its deadline at such a call, in nanoseconds. Negative after
    /// a miss.
    pub least_slack: Option<i64>,
    /// How many deadlines it missed.
    pub deadline_misses: u64,
    /// The most bytes of linear stack that it used, if the image has one that wasm653 can watch.
    pub peak_stack: Option<u32>,
}

/// The figures of a channel.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ChannelSummary {
    /// Its name.
    pub name: String,
    /// How many messages it took.
    pub messages: u64,
    /// The most messages that it held at once, at both ends together.
    pub peak_depth: u32,
    /// How many messages it lost.
    pub drops: u64,
    /// How many reads gave a sampling message older than the port's refresh period.
    pub stale_reads: u64,
}

/// How well the host kept to the real clock.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Lateness {
    /// The median of how late windows started.
    pub median: Duration,
    /// The 99th percentile of that.
    pub p99: Duration,
    /// The maximum of that.
    pub max: Duration,
    /// How often the host stalled the module.
    pub stalls: u64,
    /// How long those stalls lasted in all.
    pub lost: Duration,
    /// Deadlines that were postponed by the time that a stall had taken, and then not missed.
    pub excused_misses: u64,
    /// How processes were interrupted at the end of the run.
    pub timer: Timer,
    /// How long before the end of a window that timer rang, as last derived from the host's speed.
    pub lead: Duration,
    /// How much of the partitions' time went to being interrupted and to watching the clock.
    pub taken: Duration,
}

/// Where module time has gone, by function.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Profile {
    pub processes: Vec<ProcessProfile>,
    /// In the order of time.
    pub misses: Vec<MissProfile>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ProcessProfile {
    pub partition: String,
    pub process: String,
    /// The one with the most time of its own comes first.
    pub functions: Vec<FunctionTime>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FunctionTime {
    pub function: String,
    /// The time in the function itself.
    pub own: Duration,
    /// The same with the time in its callees.
    pub total: Duration,
}

/// What a partition did between the release of a process and the deadline that it missed.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct MissProfile {
    /// The time of the health event.
    pub time: Duration,
    pub partition: String,
    pub process: String,
    /// The functions that used the most time, each after its process.
    pub uses: Vec<(String, String, Duration)>,
    /// Whether they were counted from the release on, and not from some later time.
    pub is_complete: bool,
}
