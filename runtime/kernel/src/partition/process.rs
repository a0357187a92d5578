//! The process control block, and the transitions that are the only way to change it.
//!
//! A process's state is three facts: its [`Life`], what it waits for, and whether it is suspended.
//! Only a started process waits or is suspended, and it can run when it is neither.
//!
//! ```text
//!             activate                  fail
//!   Dormant ───────────► Started ───────────► Faulted     begin_wait ⇄ end_wait
//!      ▲                  │   ▲     resume      │ │       suspend    ⇄ resume
//!      │       stop       │   └─────────────────┘ │
//!      └──────────────────┴───────────────────────┘
//! ```
//!
//! The transitions are visible only to the partition's scheduler, which follows each of them with
//! the matching change to the queues.

use wasm653_internal_hw_model::Allocation;

use super::{Object, Start};
use crate::slot::LogicalCore;
use crate::{
    Address, Deadline, Duration, ErrorCode, Instant, Name, Priority, ProcessState, ReturnCode,
    SystemTime,
};

/// PROCESS_ATTRIBUTE_TYPE, as the process was created with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct ProcessAttributes {
    pub period: SystemTime,
    pub time_capacity: SystemTime,
    pub entry_point: u32,
    pub stack_size: u32,
    pub base_priority: Priority,
    pub deadline: Deadline,
    pub name: Name,
}

/// The times of the attributes, as the partition's `accept` table has them read.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Timing {
    pub period: Option<Duration>,
    pub time_capacity: Option<Duration>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Life {
    Dormant,
    Started,
    Faulted,
}

/// What a process waits for. Being suspended is a separate fact.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Wait {
    /// It was started during initialisation.
    NormalMode,
    /// The end of a start delay, or its next periodic release.
    ReleasePoint,
    /// TIMED_WAIT.
    Time,
    /// The end of a sync.
    Volume,
    /// It has raised an error, which the error handler is dealing with on another core.
    Handler,
    Object(Object),
    /// A library's wait queue.
    Notification(Address),
    /// A library's lock.
    Lock(Address),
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

/// The two things that count as owning a mutex. A process owns at most one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Lock {
    Mutex(usize),
    Preemption,
}

impl Lock {
    /// What a process that wants it waits on.
    pub fn object(self) -> Object {
        match self {
            Self::Mutex(index) => Object::Mutex(index as u32),
            Self::Preemption => Object::PreemptionLock,
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct Held {
    lock: Lock,
    /// The priority that the owner returns to.
    own_priority: Priority,
}

#[derive(Debug, Clone)]
pub(crate) struct Process {
    life: Life,
    wait: Option<Wait>,
    suspended: bool,
    /// What the three facts above, and the choice of the running process, last amounted to.
    activity: Activity,
    priority: Priority,
    lent: Priority,
    core: LogicalCore,
    held: Option<Held>,
    /// The error that it cannot run past. RESUME does not take it away.
    fatal_error: Option<ErrorCode>,
    activation: u64,

    start_delay: Duration,
    release_point: Instant,
    deadline: Option<Instant>,
    caught_up_at: Instant,
    /// How much window time its partition had had at the deadline, once that has passed.
    window_time_at_deadline: Option<Duration>,

    result: ReturnCode,
    message: Vec<u8>,

    attributes: ProcessAttributes,
    timing: Timing,
    start: Start,
    private_memory: Allocation,
    account: usize,
}

/// What can be asked of a process.
impl Process {
    pub fn name(&self) -> Name {
        self.attributes.name
    }

    /// As the guest gave them.
    pub fn attributes(&self) -> ProcessAttributes {
        self.attributes
    }

    #[inline]
    pub fn timing(&self) -> Timing {
        self.timing
    }

    pub fn start(&self) -> &Start {
        &self.start
    }

    /// Where its figures are kept in the partition's ledger.
    #[inline]
    pub fn account(&self) -> usize {
        self.account
    }

    #[inline]
    pub fn life(&self) -> Life {
        self.life
    }

    #[inline]
    pub fn wait(&self) -> Option<Wait> {
        self.wait
    }

    pub fn is_suspended(&self) -> bool {
        self.suspended
    }

    #[inline]
    pub fn is_runnable(&self) -> bool {
        self.life == Life::Started && self.wait.is_none() && !self.suspended
    }

    pub fn activity(&self) -> Activity {
        self.activity
    }

    pub fn state(&self) -> ProcessState {
        self.activity.state()
    }

    /// The current priority, which is the mutex's while it owns one.
    #[inline]
    pub fn priority(&self) -> Priority {
        self.priority
    }

    /// The highest priority among the processes that wait for a library's lock which it holds.
    pub fn lent(&self) -> Priority {
        self.lent
    }

    /// The priority by which it is scheduled.
    #[inline]
    pub fn rank(&self) -> Priority {
        self.priority.max(self.lent)
    }

    /// Whether it is the error handler, or has been lent the handler's priority.
    #[inline]
    pub fn is_for_handler(&self) -> bool {
        self.rank() > Priority::MAX
    }

    /// The priority that it would have if it owned nothing.
    pub fn own_priority(&self) -> Priority {
        self.held.map_or(self.priority, |held| held.own_priority)
    }

    /// The core that it is bound to.
    #[inline]
    pub fn core(&self) -> LogicalCore {
        self.core
    }

    /// What it owns.
    #[inline]
    pub fn lock(&self) -> Option<Lock> {
        self.held.map(|held| held.lock)
    }

    #[inline]
    pub fn fatal_error(&self) -> Option<ErrorCode> {
        self.fatal_error
    }

    /// Tells this start of the process from every other start in the partition.
    #[inline]
    pub fn activation(&self) -> u64 {
        self.activation
    }

    /// The delay of a start during initialisation.
    pub fn start_delay(&self) -> Duration {
        self.start_delay
    }

    #[inline]
    pub fn release_point(&self) -> Instant {
        self.release_point
    }

    #[inline]
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// When it last owed no work.
    pub fn caught_up_at(&self) -> Instant {
        self.caught_up_at
    }

    /// How its last wait ended.
    #[inline]
    pub fn result(&self) -> ReturnCode {
        self.result
    }

    /// The message that it waits to send, or was handed while it waited. Empty if there is none.
    #[inline]
    pub fn message(&self) -> &[u8] {
        &self.message
    }

    #[inline]
    pub fn message_mut(&mut self) -> &mut Vec<u8> {
        &mut self.message
    }

    /// The memory of a process that has its own.
    pub fn private_memory(&self) -> &Allocation {
        &self.private_memory
    }

    pub fn private_memory_mut(&mut self) -> &mut Allocation {
        &mut self.private_memory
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
        let capacity = self.timing.time_capacity;
        let deadline = release_point.checked_add(capacity.unwrap_or_default()).ok_or(Overflow)?;
        Ok(capacity.and(Some(deadline)))
    }
}

/// The transitions.
impl Process {
    pub(super) fn new(
        attributes: ProcessAttributes,
        timing: Timing,
        start: Start,
        account: usize,
    ) -> Self {
        Self {
            life: Life::Dormant,
            wait: None,
            suspended: false,
            activity: Activity::Dormant,
            priority: attributes.base_priority,
            core: LogicalCore::FIRST,
            lent: Priority::MIN,
            held: None,
            fatal_error: None,
            activation: 0,
            start_delay: Duration::ZERO,
            release_point: Instant::ZERO,
            deadline: None,
            caught_up_at: Instant::ZERO,
            window_time_at_deadline: None,
            result: ReturnCode::NoError,
            message: Vec::new(),
            attributes,
            timing,
            start,
            private_memory: Allocation::default(),
            account,
        }
    }

    /// The error handler has its slot from the beginning, and gets its code later.
    pub(super) fn install(&mut self, start: Start) {
        debug_assert_eq!(self.life, Life::Dormant);
        self.start = start;
    }

    /// It is bound to a core. One that can run is in its core's queues, and so cannot be moved.
    pub(super) fn bind(&mut self, core: LogicalCore) {
        debug_assert!(!self.is_runnable());
        self.core = core;
    }

    /// It begins afresh, with its base priority. One that was stopped with a mutex still owns that,
    /// and so keeps the mutex's priority for now.
    pub(super) fn activate(&mut self, activation: u64, delay: Duration, now: Instant) {
        debug_assert_eq!(self.life, Life::Dormant);
        (self.life, self.activation, self.start_delay) = (Life::Started, activation, delay);
        self.set_own_priority(self.attributes.base_priority);
        self.catch_up(now);
        self.message.clear();
    }

    pub(super) fn stop(&mut self) {
        (self.life, self.fatal_error) = (Life::Dormant, None);
        (self.wait, self.suspended) = (None, false);
    }

    pub(super) fn fail(&mut self, error: ErrorCode) {
        (self.life, self.fatal_error) = (Life::Faulted, Some(error));
        (self.wait, self.suspended) = (None, false);
    }

    #[inline]
    pub(super) fn begin_wait(&mut self, wait: Wait) {
        debug_assert_eq!(self.life, Life::Started);
        self.wait = Some(wait);
    }

    #[inline]
    pub(super) fn end_wait(&mut self, result: ReturnCode) {
        (self.wait, self.result) = (None, result);
    }

    pub(super) fn suspend(&mut self) {
        debug_assert_eq!(self.life, Life::Started);
        self.suspended = true;
    }

    /// It is no longer suspended or FAULTED.
    pub(super) fn resume(&mut self) {
        debug_assert_ne!(self.life, Life::Dormant);
        (self.life, self.suspended) = (Life::Started, false);
    }

    /// The priority takes effect at once, or else when it gives up what it owns.
    pub(super) fn set_own_priority(&mut self, priority: Priority) {
        *self.held.as_mut().map_or(&mut self.priority, |held| &mut held.own_priority) = priority;
    }

    pub(super) fn set_lent(&mut self, priority: Priority) {
        self.lent = priority;
    }

    /// It becomes an owner, with this priority for as long as it is one.
    pub(super) fn take(&mut self, lock: Lock, priority: Priority) {
        debug_assert!(self.held.is_none());
        self.held = Some(Held { lock, own_priority: self.priority });
        self.priority = priority;
    }

    /// It returns to its own priority. Gives what it owned.
    pub(super) fn give_up(&mut self) -> Option<Lock> {
        let held = self.held.take()?;
        self.priority = held.own_priority;
        Some(held.lock)
    }

    /// It gets its next release point. If that lies ahead, it owes no work.
    #[inline]
    pub(super) fn plan_release(&mut self, release_point: Instant, now: Instant) {
        self.release_point = release_point;
        if release_point > now {
            self.catch_up(now);
        }
    }

    #[inline]
    pub(super) fn set_deadline(&mut self, deadline: Option<Instant>) {
        (self.deadline, self.window_time_at_deadline) = (deadline, None);
    }

    /// It owes no work at this moment.
    #[inline]
    pub(super) fn catch_up(&mut self, now: Instant) {
        self.caught_up_at = now;
    }

    /// Its deadline has passed. Gives the partition's window time at that deadline, as it was
    /// `seen` at the first such call.
    pub(super) fn pass_deadline(&mut self, seen: Duration) -> Duration {
        *self.window_time_at_deadline.get_or_insert(seen)
    }

    /// Brings the activity up to date, and gives the one before if that was another.
    #[inline]
    pub(super) fn refresh_activity(&mut self, running: bool) -> Option<Activity> {
        let activity = self.derive_activity(running);
        (activity != self.activity).then(|| std::mem::replace(&mut self.activity, activity))
    }

    /// It gets its core, or loses it. Says whether that has changed its activity.
    #[inline]
    pub(super) fn hand_over_core(&mut self, gets_it: bool) -> bool {
        self.activity = match (self.activity, gets_it) {
            (Activity::Ready, true) => Activity::Running,
            (Activity::Running, false) => Activity::Ready,
            _ => return false,
        };
        true
    }
}

/// A time that the clock cannot hold.
#[derive(Debug)]
pub(crate) struct Overflow;
