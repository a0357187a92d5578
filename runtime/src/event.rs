//! What happens in a module, as a stream of events. Every output is a view of this stream.
//!
//! The standard's enumerations appear under the standard's names, such as `"COLD_START"`. Names and
//! text are the guest's own, and may hold any character: whoever shows them escapes them.

use std::time::Duration;

use crate::Summary;

/// Something that happened.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The module time. It never decreases along the stream.
    pub time: Duration,
    /// In a module with several cores, the core of a window, or the one that the event's process is
    /// bound to while its partition has a window.
    pub core: Option<usize>,
    /// The partition that it concerns, unless it concerns the module.
    pub partition: Option<String>,
    /// The process that it concerns. The initialisation process is `(main)`, and the error
    /// handler is `(handler)`.
    pub process: Option<String>,
    /// What happened.
    pub kind: EventKind,
}

/// The kinds of event. Those marked *timeline* are recorded only for an observer that
/// [asks for them](Observer::wants_timeline).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// A partition printed a line, or reported an application message.
    #[non_exhaustive]
    Output {
        /// The line, without its line break.
        text: String,
    },
    /// A partition changed its operating mode. On any mode but `NORMAL` its processes are gone.
    #[non_exhaustive]
    Mode {
        /// The new mode.
        mode: &'static str,
        /// Why the partition last started.
        start_condition: &'static str,
    },
    /// The health monitor dealt with an error.
    #[non_exhaustive]
    Health {
        /// The error code.
        error: &'static str,
        /// What caused it, in words.
        cause: String,
        /// What was done: an action of the health table, or `ERROR_HANDLER`.
        action: &'static str,
        /// Where the process was, innermost call first. Empty if it was not running.
        backtrace: Vec<Frame>,
        /// For a missed deadline, where the time since the release went, largest share first.
        time_spent: Vec<Share>,
    },
    /// A service refused a call.
    #[non_exhaustive]
    Refusal {
        /// The service.
        service: String,
        /// The name that the call gave, for a service that takes one.
        name: Option<String>,
        /// The return code.
        code: &'static str,
        /// Why, in words.
        reason: String,
    },
    /// Something is legal but probably not meant.
    #[non_exhaustive]
    Warning {
        /// What, in words.
        text: String,
    },
    /// In a module that [looks for races](crate::Builder::races), two processes of a partition touched
    /// the same bytes with nothing to order them, and one can preempt the other.
    #[non_exhaustive]
    Race {
        /// The variable, or its part such as `state.speeds[2]`, if the image has a name for it.
        variable: Option<String>,
        /// The first byte that both touched, unless the variable is a wasm global.
        address: Option<u32>,
        /// The two accesses, the earlier one first. At least one writes.
        accesses: Vec<RaceAccess>,
    },
    /// A schedule took effect: the initial one at time 0, or another at the end of a major frame.
    #[non_exhaustive]
    Schedule {
        /// Its name.
        name: String,
        /// The length of its major frame.
        major_frame: Duration,
    },
    /// On the real clock, the host kept the processor from the module until now.
    #[non_exhaustive]
    Stall {
        /// For how long.
        lost: Duration,
    },
    /// On the real clock, the command's outputs could not keep up, and miss earlier events of this
    /// partition or of the module itself. An observer of the module never misses any.
    #[non_exhaustive]
    Lost {
        /// How many events are missing.
        events: u64,
        /// How many of them were *timeline* events.
        timeline: u64,
    },
    /// *Timeline.* A partition's window began. There is one such event for each of its cores.
    #[non_exhaustive]
    Window {
        /// How long it lasts. The run may end sooner.
        duration: Duration,
    },
    /// *Timeline.* A process changed its state. None is `RUNNING` outside its partition's windows.
    #[non_exhaustive]
    State {
        /// The new state.
        state: &'static str,
        /// If that is `WAITING`, for what: `release point` or `semaphore bus`, say.
        waiting_on: Option<String>,
    },
    /// *Timeline.* A process was released.
    #[non_exhaustive]
    Release {
        /// Its release point, which is earlier than the event if it fell outside the partition's
        /// windows or the process overran.
        release_point: Duration,
        /// Its deadline, if it has one.
        deadline: Option<Duration>,
    },
    /// *Timeline.* A process moved its deadline with REPLENISH.
    #[non_exhaustive]
    Replenish {
        /// The new deadline, if it has one.
        deadline: Option<Duration>,
    },
    /// *Timeline.* A channel took a message from its source port, or from outside the module.
    #[non_exhaustive]
    Sent {
        /// The channel.
        channel: String,
        /// The source port, unless the message came from outside.
        port: Option<String>,
        /// The message's number in the channel, from 1.
        sequence: u64,
        /// The message.
        bytes: Vec<u8>,
    },
    /// *Timeline.* A process took a message from a destination port.
    #[non_exhaustive]
    Received {
        /// The channel.
        channel: String,
        /// The destination port.
        port: String,
        /// The message's number in the channel. A sampling message may be read many times.
        sequence: u64,
        /// The message, as it was received.
        bytes: Vec<u8>,
        /// Whether it was older than the sampling port's refresh period.
        stale: bool,
    },
    /// *Timeline.* A channel lost a message.
    #[non_exhaustive]
    Dropped {
        /// The channel.
        channel: String,
        /// The message's number in the channel.
        sequence: u64,
        /// Why, in words.
        reason: &'static str,
    },
}

impl EventKind {
    /// Whether it is one of those marked *timeline*.
    pub(crate) fn is_timeline(&self) -> bool {
        matches!(
            self,
            Self::Window { .. }
                | Self::State { .. }
                | Self::Release { .. }
                | Self::Replenish { .. }
                | Self::Sent { .. }
                | Self::Received { .. }
                | Self::Dropped { .. }
        )
    }
}

/// One call in a backtrace.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The demangled name of the function, or `func[N]` if the image has no names.
    pub function: String,
    /// The source file, if the image has DWARF.
    pub file: Option<String>,
    /// The line in that file.
    pub line: Option<u32>,
}

/// One of the two accesses of a race.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RaceAccess {
    /// The process that made it.
    pub process: String,
    /// Whether it is a write, and not a read.
    pub writes: bool,
    /// Where it is in the source. For one in `memcpy` or a service, that is the call.
    pub place: Frame,
}

/// A part of the time between a release and a missed deadline.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// `running`, `preempted by nav`, `waiting on semaphore bus` or `outside the window`, say.
    pub what: String,
    /// How long.
    pub time: Duration,
}

/// Something that follows a run.
pub trait Observer: Send {
    /// Whether it needs the events marked *timeline* in [`EventKind`]. Recording them slows a run.
    /// It may be given them anyway, when another observer asks.
    fn wants_timeline(&self) -> bool {
        false
    }

    /// Takes the next event. An error ends the run.
    fn event(&mut self, event: &Event) -> std::io::Result<()>;

    /// Takes the end of the run, and completes whatever it has written.
    fn finish(&mut self, summary: &Summary) -> std::io::Result<()>;
}
