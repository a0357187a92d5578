//! The APEX services, one file for each group.
//!
//! Each service checks its errors in the order of the standard and changes nothing before the last
//! check. This file has the rules that several of them share.

/// Refuses the call with a return code. The reason is put into words only if someone will read it.
macro_rules! refuse {
    ($call:expr, $code:ident, $($reason:tt)+) => {
        return Err($crate::services::Unmet::Refused {
            code: $crate::ReturnCode::$code,
            reason: $call.explain.then(|| format!($($reason)+).into()),
        })
    };
}

mod address;
mod blackboard;
mod buffer;
mod event;
mod file;
mod health;
mod logbook;
mod memory_block;
mod mutex;
mod object;
mod partition;
mod port;
mod process;
mod queuing;
mod sampling;
mod schedule;
mod semaphore;
mod start;
mod storage;
mod time;

pub use blackboard::BlackboardStatus;
pub use buffer::BufferStatus;
pub use event::EventStatus;
pub use file::{FileName, FileOutcome, FileStatus, UnsetTime, VolumeStatus};
pub use health::ErrorStatus;
pub use logbook::LogbookStatus;
pub use memory_block::MemoryBlockStatus;
pub use mutex::MutexStatus;
pub use partition::PartitionStatus;
pub use process::ProcessStatus;
pub use queuing::QueuingPortStatus;
pub use sampling::{SamplingPortCurrentStatus, SamplingPortStatus};
pub use schedule::ScheduleStatus;
pub use semaphore::SemaphoreStatus;
pub use start::{EntryPoint, NewProcess};

use crate::config::PartitionIndex;
use crate::messages::copy_into;
pub use crate::partition::ProcessAttributes;
use crate::partition::{Lock, Object, Partition, Process, Scheduler, Wait};
use crate::{
    Enumeration, Instant, Kernel, OperatingMode, Priority, ProcessId, ReturnCode, Running, Slot,
    SystemTime, Unchecked,
};

/// What a service gives.
pub type Outcome<T = ()> = Result<T, Unmet>;

/// Why a service has not done what was asked.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unmet {
    /// The caller gets a code other than NO_ERROR.
    Refused {
        /// The code.
        code: ReturnCode,
        /// Why, if the call was to be explained.
        reason: Option<Box<str>>,
    },
    /// The caller waits. When it runs again, [`Call::finish_wait`] gives the outcome.
    Waiting,
    /// The service would take the caller's message, but that is [not there](Message::Impossible).
    /// Nothing has changed, and the caller is at fault.
    Unreadable,
}

/// A message that a guest passes in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Message<'a> {
    /// Its bytes.
    Bytes(&'a [u8]),
    /// Only its length, because the guest's memory has no such bytes. A service looks at a length
    /// before it reads anything, so a wrong one earns a return code and not a fault.
    Impossible(i64),
}

impl<'a, T: AsRef<[u8]> + ?Sized> From<&'a T> for Message<'a> {
    fn from(bytes: &'a T) -> Self {
        Self::Bytes(bytes.as_ref())
    }
}

impl Message<'_> {
    /// The length that the guest gave.
    pub fn length(self) -> i64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as i64,
            Self::Impossible(length) => length,
        }
    }
}

/// A service call of the running process.
///
/// Dropping it makes the scheduling decision that every service ends in, so no service can forget
/// it. The caller may then no longer be [running](Kernel::running).
pub struct Call<'a> {
    kernel: &'a mut Kernel,
    partition: PartitionIndex,
    caller: Slot,
    explain: bool,
}

impl Drop for Call<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.kernel.undecided.is_empty() {
            self.kernel.dispatch();
        }
    }
}

impl Kernel {
    /// Begins a service call of the process that has the selected core. With `explain`, a refusal
    /// says why.
    ///
    /// # Panics
    /// If that core is idle.
    #[inline(always)]
    pub fn call(&mut self, explain: bool) -> Call<'_> {
        let running = self.running().expect("only a running process calls a service");
        self.message.clear();
        Call { kernel: self, partition: running.partition, caller: running.slot, explain }
    }

    /// Whether [`Call::finish_wait`] would give this process NO_ERROR and no message.
    #[inline]
    pub fn wait_ended_plainly(&self, process: Running) -> bool {
        let process = &self.partitions[process.partition.0][process.slot];
        process.result() == ReturnCode::NoError && process.message().is_empty()
    }

    /// The message that the last service call gave out. It is empty if there was none.
    #[inline]
    pub fn message(&self) -> &[u8] {
        &self.message
    }
}

impl Call<'_> {
    /// Completes the service that gave [`Unmet::Waiting`] to this caller.
    #[inline]
    pub fn finish_wait(&mut self) -> Outcome {
        let process = &mut self.kernel.partitions[self.partition.0][self.caller];
        if !process.message().is_empty() {
            copy_into(&mut self.kernel.message, process.message());
            process.message_mut().clear();
        }
        let result = process.result();
        self.served(result)
    }

    /// The outcome that goes with the code of a served or expired wait.
    #[inline]
    fn served(&self, code: ReturnCode) -> Outcome {
        match code {
            ReturnCode::NoError => Ok(()),
            ReturnCode::InvalidConfig => refuse!(
                self,
                InvalidConfig,
                "the message is delivered, but a full queue dropped some before it, or it was cut \
                 to the port's size"
            ),
            _ => refuse!(self, TimedOut, "the time-out expired"),
        }
    }

    #[inline]
    fn state(&self) -> &Partition {
        &self.kernel.partitions[self.partition.0]
    }

    #[inline]
    fn scheduler(&mut self) -> Scheduler<'_> {
        self.kernel.scheduler(self.partition)
    }

    #[inline]
    fn me(&self) -> &Process {
        &self.state()[self.caller]
    }

    /// *Bad id*, for a process. Main and the handler cannot be named.
    #[inline]
    fn process(&self, id: ProcessId) -> Outcome<Slot> {
        match usize::try_from(id.0) {
            Ok(number @ 1..) if number + 1 < self.state().processes.len() => {
                Ok(Slot::at(number + 1))
            }
            _ => refuse!(self, InvalidParam, "no process of this partition has the id {}", id.0),
        }
    }

    /// *Bad time*. Gives the time that lies `time` ahead, unless that is infinite.
    #[inline]
    fn after(&self, time: SystemTime) -> Outcome<Option<Instant>> {
        let Some(duration) = time.finite() else { return Ok(None) };
        match self.kernel.now().checked_add(duration) {
            Some(instant) => Ok(Some(instant)),
            None => refuse!(self, InvalidParam, "{time} from now overflows the clock"),
        }
    }

    /// *Cannot block*.
    #[inline]
    fn may_block(&self) -> Outcome {
        match (self.caller, self.me().lock()) {
            (Slot::MAIN, _) => {
                refuse!(self, InvalidMode, "main cannot wait: preemption is locked until NORMAL")
            }
            (Slot::HANDLER, _) => refuse!(self, InvalidMode, "the error handler cannot wait"),
            (_, Some(lock)) => refuse!(
                self,
                InvalidMode,
                "the caller cannot wait while it owns {}",
                self.describe(lock)
            ),
            _ => Ok(()),
        }
    }

    fn describe(&self, lock: Lock) -> String {
        self.state().objects.describe(lock.object())
    }

    /// *WAIT*, for a request that cannot be met at once because the object is `state`.
    /// A sender's `message` is kept until it is served.
    #[inline]
    fn wait(
        &mut self,
        object: Object,
        state: &str,
        alarm: Option<Instant>,
        message: &[u8],
    ) -> Outcome {
        if alarm == Some(self.kernel.now()) {
            refuse!(
                self,
                NotAvailable,
                "{} is {state}, and the time-out is 0",
                self.state().objects.describe(object)
            );
        }
        self.may_block()?;
        let caller = self.caller;
        let mut scheduler = self.scheduler();
        if !message.is_empty() {
            copy_into(scheduler[caller].message_mut(), message);
        }
        scheduler.block(caller, Wait::Object(object), alarm);
        Err(Unmet::Waiting)
    }

    fn initialising(&self) -> Outcome {
        if self.state().mode == OperatingMode::Normal {
            refuse!(
                self,
                InvalidMode,
                "the partition is in NORMAL, and this works only during initialisation"
            );
        }
        Ok(())
    }

    /// The rule of the services that mean nothing to main or the handler.
    fn ordinary_process(&self) -> Outcome {
        match self.caller {
            Slot::MAIN => refuse!(self, NoAction, "it has no effect during initialisation"),
            Slot::HANDLER => refuse!(self, NoAction, "it has no effect in the error handler"),
            _ => Ok(()),
        }
    }

    fn priority_in_range(&self, priority: Priority) -> Outcome {
        if !(Priority::MIN..=Priority::MAX).contains(&priority) {
            refuse!(
                self,
                InvalidParam,
                "priority {priority} is outside {} to {}",
                Priority::MIN,
                Priority::MAX
            );
        }
        Ok(())
    }

    /// An enumeration's value, or INVALID_PARAM.
    fn known<E: Enumeration>(&self, what: &str, value: Unchecked<E>) -> Outcome<E> {
        match value.0 {
            Ok(value) => Ok(value),
            Err(number) => {
                let names = || E::ALL.iter().map(|it| it.name()).collect::<Vec<_>>().join(", ");
                refuse!(self, InvalidParam, "{what} {number} is none of {}", names())
            }
        }
    }

    /// The bytes of a message for a buffer, a blackboard or a logbook.
    #[inline]
    fn fitting<'m>(&self, message: Message<'m>, max: usize) -> Outcome<&'m [u8]> {
        match message {
            Message::Bytes(bytes) if (1..=max).contains(&bytes.len()) => Ok(bytes),
            _ if (1..=max as i64).contains(&message.length()) => Err(Unmet::Unreadable),
            _ => refuse!(self, InvalidParam, "length {} is outside 1 to {max}", message.length()),
        }
    }
}
