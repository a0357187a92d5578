//! The scalars and enumerations of APEX.

use std::fmt;

use crate::{Duration, Instant};

/// MAX_LOCK_LEVEL: the limit of the lock level, and of a mutex's lock count.
pub const MAX_LOCK_LEVEL: i32 = 16;
/// MAX_SEMAPHORE_VALUE.
pub const MAX_SEMAPHORE_VALUE: i32 = 32_767;
/// MAX_ERROR_MESSAGE_SIZE.
pub const MAX_ERROR_MESSAGE_SIZE: usize = 128;

/// An enumeration of the standard, whose values are numbered from 0.
pub trait Enumeration: Copy + 'static {
    /// Every value, in the order of its number.
    const ALL: &'static [Self];

    /// The value's number.
    fn number(self) -> i32;

    /// The standard's name for the value, such as `COLD_START`.
    fn name(self) -> &'static str;

    /// The value that has this name, in either case.
    fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.name().eq_ignore_ascii_case(name))
    }
}

/// What a guest passed for an enumeration: one of its values, or a number that is none of them.
/// The kernel does the check, because each service has its own place for it in its order of errors.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unchecked<E>(pub Result<E, i32>);

impl<E: Enumeration> Unchecked<E> {
    /// Reads a guest's number.
    pub fn from_number(number: i32) -> Self {
        Self(E::ALL.get(number as usize).copied().ok_or(number))
    }
}

impl<E> From<E> for Unchecked<E> {
    fn from(value: E) -> Self {
        Self(Ok(value))
    }
}

impl<E: Enumeration> fmt::Display for Unchecked<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Ok(value) => f.pad(value.name()),
            Err(number) => number.fmt(f),
        }
    }
}

macro_rules! enumerations {
    ($($(#[$doc:meta])* $type:ident { $($value:ident = $name:literal),* $(,)? })*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $type {
            $(#[doc = $name] $value),*
        }

        impl Enumeration for $type {
            const ALL: &'static [Self] = &[$(Self::$value),*];

            fn number(self) -> i32 {
                self as i32
            }

            fn name(self) -> &'static str {
                match self {
                    $(Self::$value => $name),*
                }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    )*};
}

enumerations! {
    /// How a service ended.
    ReturnCode {
        NoError = "NO_ERROR",
        NoAction = "NO_ACTION",
        NotAvailable = "NOT_AVAILABLE",
        InvalidParam = "INVALID_PARAM",
        InvalidConfig = "INVALID_CONFIG",
        InvalidMode = "INVALID_MODE",
        TimedOut = "TIMED_OUT",
    }
    /// What a partition is doing.
    OperatingMode { Idle = "IDLE", ColdStart = "COLD_START", WarmStart = "WARM_START", Normal = "NORMAL" }
    /// Why a partition last started.
    StartCondition {
        NormalStart = "NORMAL_START",
        PartitionRestart = "PARTITION_RESTART",
        HmModuleRestart = "HM_MODULE_RESTART",
        HmPartitionRestart = "HM_PARTITION_RESTART",
    }
    /// What a process is doing.
    ProcessState { Dormant = "DORMANT", Ready = "READY", Running = "RUNNING", Waiting = "WAITING", Faulted = "FAULTED" }
    /// How serious a missed deadline is.
    Deadline { Soft = "SOFT", Hard = "HARD" }
    /// The order in which waiting processes are served.
    QueuingDiscipline { Fifo = "FIFO", Priority = "PRIORITY" }
    /// Whether a port sends or receives.
    PortDirection { Source = "SOURCE", Destination = "DESTINATION" }
    /// Whether a message is younger than its port's refresh period.
    Validity { Invalid = "INVALID", Valid = "VALID" }
    /// Whether a blackboard holds a message.
    EmptyIndicator { Empty = "EMPTY", Occupied = "OCCUPIED" }
    /// Whether an event is set.
    EventState { Down = "DOWN", Up = "UP" }
    /// Whether a mutex has an owner.
    MutexState { Available = "AVAILABLE", Owned = "OWNED" }
    /// What went wrong.
    ErrorCode {
        DeadlineMissed = "DEADLINE_MISSED",
        ApplicationError = "APPLICATION_ERROR",
        NumericError = "NUMERIC_ERROR",
        IllegalRequest = "ILLEGAL_REQUEST",
        StackOverflow = "STACK_OVERFLOW",
        MemoryViolation = "MEMORY_VIOLATION",
        HardwareFault = "HARDWARE_FAULT",
        PowerFail = "POWER_FAIL",
    }
    /// Whether processes on other cores pause while the error handler runs.
    ConcurrencyControl { ProcessesPause = "PROCESSES_PAUSE", ProcessesScheduled = "PROCESSES_SCHEDULED" }
    /// Whether a sampling port holds a message that it has not given out.
    Updated { EmptyPort = "EMPTY_PORT", ConsumedMessage = "CONSUMED_MESSAGE", NewMessage = "NEW_MESSAGE" }
    /// Whether the message at a sampling port is younger than its refresh period.
    Age { Stale = "STALE", Fresh = "FRESH" }
    /// How far an entry of a logbook has come on its way to the store.
    WriteStatus { Aborted = "ABORTED", InProgress = "IN_PROGRESS", Complete = "COMPLETE" }
    /// Whether something may be written.
    FileMode { Read = "READ", ReadWrite = "READ_WRITE" }
    /// What an offset in a file counts from.
    FileSeek { Set = "SEEK_SET", Current = "SEEK_CUR", End = "SEEK_END" }
    /// What an entry of a directory is.
    EntryKind {
        File = "FILE_ENTRY",
        Directory = "DIRECTORY_ENTRY",
        Other = "OTHER_ENTRY",
        EndOfDirectory = "END_OF_DIRECTORY",
    }
    /// What a volume is kept on.
    Media { Volatile = "VOLATILE", Nonvolatile = "NONVOLATILE", Remote = "REMOTE" }
    /// What the health monitor does about an error. The last two act on the whole module.
    Action {
        Ignore = "IGNORE",
        Idle = "IDLE",
        ColdStart = "COLD_START",
        WarmStart = "WARM_START",
        Shutdown = "SHUTDOWN",
        Reset = "RESET",
    }
    /// Who deals with an error.
    ErrorLevel { Process = "PROCESS", Partition = "PARTITION", Module = "MODULE" }
}

impl Action {
    /// The mode that it puts a partition in, if it is an action on one partition.
    pub(crate) fn mode(self) -> Option<OperatingMode> {
        match self {
            Self::Idle => Some(OperatingMode::Idle),
            Self::ColdStart => Some(OperatingMode::ColdStart),
            Self::WarmStart => Some(OperatingMode::WarmStart),
            Self::Ignore | Self::Shutdown | Self::Reset => None,
        }
    }
}

macro_rules! ids {
    ($($(#[$doc:meta])* $type:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $type(pub i64);

        impl From<i64> for $type {
            fn from(id: i64) -> Self {
                Self(id)
            }
        }

        impl From<$type> for i64 {
            fn from(id: $type) -> Self {
                id.0
            }
        }
    )*};
}

// Objects are numbered from 1 within their kind and partition, so an id tells nothing of others.
ids! {
    /// Names a process to the guest.
    ProcessId,
    /// Names a sampling port to the guest.
    SamplingPortId,
    /// Names a queuing port to the guest.
    QueuingPortId,
    /// Names a buffer to the guest.
    BufferId,
    /// Names a blackboard to the guest.
    BlackboardId,
    /// Names a semaphore to the guest.
    SemaphoreId,
    /// Names an event to the guest.
    EventId,
    /// Names a mutex to the guest.
    MutexId,
    /// Names a module schedule to the guest.
    ScheduleId,
    /// Names a logbook to the guest.
    LogbookId,
    /// Names an open file to the guest.
    FileId,
    /// Names an open directory to the guest.
    DirectoryId,
}

impl ProcessId {
    /// NULL_PROCESS_ID.
    pub const NULL: Self = Self(0);
    /// MAIN_PROCESS_ID.
    pub const MAIN: Self = Self(-1);
}

impl MutexId {
    /// NO_MUTEX_OWNED.
    pub const NONE: Self = Self(-2);
    /// PREEMPTION_LOCK_MUTEX.
    pub const PREEMPTION_LOCK: Self = Self(-3);
}

/// A processor core, as a guest names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CoreId(pub i32);

impl CoreId {
    /// CORE_AFFINITY_NO_PREFERENCE.
    pub const NO_PREFERENCE: Self = Self(-1);
}

/// A priority, as a guest gives it. A larger one is more urgent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Priority(pub i32);

impl Priority {
    /// MIN_PRIORITY_VALUE.
    pub const MIN: Self = Self(1);
    /// MAX_PRIORITY_VALUE.
    pub const MAX: Self = Self(239);
}

impl fmt::Display for Priority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A SYSTEM_TIME_TYPE: nanoseconds as a guest gives or gets them. Negative is infinite.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SystemTime(pub i64);

impl SystemTime {
    /// INFINITE_TIME_VALUE.
    pub const INFINITE: Self = Self(-1);
    /// No time at all.
    pub const ZERO: Self = Self(0);

    /// The length of time, unless it is infinite.
    pub fn finite(self) -> Option<Duration> {
        u64::try_from(self.0).ok().map(Duration::from_nanos)
    }
}

impl From<Duration> for SystemTime {
    fn from(duration: Duration) -> Self {
        Self(i64::try_from(duration.as_nanos()).unwrap_or(i64::MAX))
    }
}

impl From<Instant> for SystemTime {
    fn from(instant: Instant) -> Self {
        (instant - Instant::ZERO).into()
    }
}

impl fmt::Display for SystemTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.finite() {
            Some(duration) => duration.fmt(f),
            None => f.pad("INFINITE_TIME_VALUE"),
        }
    }
}

/// A place in a partition's memory, by which a library names a wait queue or a lock.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#x}", self.0)
    }
}
