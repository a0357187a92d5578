//! The process control block.

use std::ops::Range;

use wasm653_internal_hw_model::PageTable;

use super::Object;
use crate::services::ProcessAttributes;
use crate::{
    Deadline, Duration, ErrorCode, Instant, Name, Priority, ProcessId, ProcessState, ReturnCode,
    SystemTime,
};

/// A place in a partition's process table. Unlike a [`ProcessId`], it is known to hold a process.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u16);

impl Slot {
    /// The initialisation process.
    pub const MAIN: Self = Self(0);
    /// The error handler.
    pub const HANDLER: Self = Self(1);
    pub(crate) const FIRST_CREATED: Self = Self(2);

    /// The slot with this index.
    #[inline]
    pub fn at(index: usize) -> Self {
        Self(index as u16)
    }

    /// Its number, from 0.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// Created processes are numbered from 1. The handler has no id.
    pub(crate) fn id(self) -> ProcessId {
        ProcessId(i64::from(self.0) - 1)
    }
}

/// What the processor needs to start a process.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Start {
    /// Its ENTRY_POINT. Main has none.
    pub entry_point: Option<u32>,
    /// Its stack in the shared memory, if the kernel carved one.
    pub stack: Option<Range<u32>>,
    /// The bytes of stack that it may use.
    pub stack_size: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Life {
    Dormant,
    Started,
    Faulted,
}

/// What a process waits for. Being suspended is a separate fact.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wait {
    /// It was started during initialisation.
    NormalMode,
    /// The end of a start delay, or its next periodic release.
    ReleasePoint,
    /// TIMED_WAIT.
    Time,
    Object(Object),
}

/// The process's state, with what explains it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Activity {
    Dormant,
    Ready,
    Running,
    Waiting(Wait),
    Suspended,
    Faulted,
}

impl Activity {
    pub fn state(self) -> ProcessState {
        match self {
            Self::Dormant => ProcessState::Dormant,
            Self::Ready => ProcessState::Ready,
            Self::Running => ProcessState::Running,
            Self::Waiting(_) | Self::Suspended => ProcessState::Waiting,
            Self::Faulted => ProcessState::Faulted,
        }
    }
}

/// The two things that count as owning a mutex.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lock {
    Mutex(usize),
    Preemption,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Held {
    pub lock: Lock,
    /// The priority that the owner returns to.
    pub saved_priority: Priority,
}

#[derive(Debug)]
pub(crate) struct Process {
    pub life: Life,
    pub wait: Option<Wait>,
    pub suspended: bool,
    /// What the three facts above, and the choice of the running process, last amounted to.
    pub activity: Activity,
    pub priority: Priority,
    pub held: Option<Held>,
    /// The error that it cannot run past.
    pub fault: Option<ErrorCode>,
    pub activation: u64,

    pub period: Option<Duration>,
    pub time_capacity: Option<Duration>,
    pub start_delay: Duration,
    pub release_point: Instant,
    pub deadline: Option<Instant>,
    /// The last release point or REPLENISH that it was not already late for.
    pub on_time_since: Instant,
    /// When it last owed no work.
    pub caught_up_at: Instant,
    /// How much window time its partition had had at the deadline, once that has passed.
    pub window_time_at_deadline: Option<Duration>,

    /// How its last wait ended.
    pub result: ReturnCode,
    /// The message that it waits to send, or was handed while it waited.
    pub parcel: Vec<u8>,

    /// As the guest gave them.
    pub attributes: ProcessAttributes,
    pub start: Start,
    /// The memory of a process that has its own.
    pub private_memory: PageTable,
    /// Where its figures are kept.
    pub account: usize,
}

impl Process {
    pub fn new(attributes: ProcessAttributes, start: Start) -> Self {
        Self {
            life: Life::Dormant,
            wait: None,
            suspended: false,
            activity: Activity::Dormant,
            priority: attributes.base_priority,
            held: None,
            fault: None,
            activation: 0,
            period: None,
            time_capacity: None,
            start_delay: Duration::ZERO,
            release_point: Instant::ZERO,
            deadline: None,
            on_time_since: Instant::ZERO,
            caught_up_at: Instant::ZERO,
            window_time_at_deadline: None,
            result: ReturnCode::NoError,
            parcel: Vec::new(),
            attributes,
            start,
            private_memory: PageTable::default(),
            account: 0,
        }
    }

    /// Main has the lowest priority, so that it may take any mutex. Nothing competes with it.
    pub fn main() -> Self {
        Self::built_in("(main)", Priority::MIN)
    }

    pub fn handler() -> Self {
        Self::built_in("(handler)", Priority(Priority::MAX.0 + 1))
    }

    fn built_in(name: &str, base_priority: Priority) -> Self {
        let attributes = ProcessAttributes {
            period: SystemTime::INFINITE,
            time_capacity: SystemTime::INFINITE,
            entry_point: 0,
            stack_size: 0,
            base_priority,
            deadline: Deadline::Soft,
            name: Name::new(name).expect("the name is short"),
        };
        Self::new(attributes, Start::default())
    }

    #[inline]
    pub fn is_runnable(&self) -> bool {
        self.life == Life::Started && self.wait.is_none() && !self.suspended
    }

    #[inline]
    pub fn derive_activity(&self, running: bool) -> Activity {
        match (self.life, self.wait) {
            (Life::Dormant, _) => Activity::Dormant,
            (Life::Faulted, _) => Activity::Faulted,
            (_, Some(wait)) => Activity::Waiting(wait),
            _ if self.suspended => Activity::Suspended,
            _ if running => Activity::Running,
            _ => Activity::Ready,
        }
    }

    /// The deadline that goes with a release point, or `Err` if either overflows the clock.
    pub fn deadline_for(&self, release_point: Instant) -> Result<Option<Instant>, Overflow> {
        let deadline =
            release_point.checked_add(self.time_capacity.unwrap_or_default()).ok_or(Overflow)?;
        Ok(self.time_capacity.and(Some(deadline)))
    }
}

/// A time that the clock cannot hold.
#[derive(Debug)]
pub(crate) struct Overflow;
