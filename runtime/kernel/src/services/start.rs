//! Process management: creating, starting and stopping.

use super::object::CONTROL_BLOCK;
use super::{Call, Outcome, ProcessAttributes, Unmet};
use crate::config::{DelayedStart, ZeroPeriod};
use crate::partition::{Life, Need, Timing, Wait};
use crate::{
    Deadline, Duration, Instant, Name, OperatingMode, Priority, ProcessId, Slot, SystemTime,
    Unchecked,
};

/// An ENTRY_POINT, with what the loader knows of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EntryPoint {
    /// What the guest gave.
    pub address: u32,
    /// If no process can begin there, the rest of a sentence that says why.
    pub flaw: Option<&'static str>,
}

/// The PROCESS_ATTRIBUTE_TYPE that a guest passes in, before any check.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct NewProcess<'a> {
    pub period: SystemTime,
    pub time_capacity: SystemTime,
    pub entry_point: EntryPoint,
    pub stack_size: u32,
    pub base_priority: Priority,
    pub deadline: Unchecked<Deadline>,
    pub name: &'a [u8],
}

/// Joins the refusals among some checks into one, with the first one's code and every reason. A
/// program from another system often has several attributes wrong at once.
fn refuse_for_all<const N: usize>(checks: [Option<&Unmet>; N]) -> Outcome {
    let refusals = checks.into_iter().filter_map(|check| match check? {
        Unmet::Refused { code, reason } => Some((*code, reason.clone())),
        _ => None,
    });
    let joined = refusals.reduce(|(code, first), (_, next)| {
        (code, first.zip(next).map(|(first, next)| format!("{first}; and {next}").into()))
    });
    joined.map_or(Ok(()), |(code, reason)| Err(Unmet::Refused { code, reason }))
}

impl Call<'_> {
    /// CREATE_PROCESS.
    pub fn create_process(&mut self, new: NewProcess<'_>) -> Outcome<ProcessId> {
        let state = self.state();
        let budget = state.memory.budget();
        let stack = Some(new.stack_size).filter(|&size| u64::from(size) <= budget);
        let storage = CONTROL_BLOCK + state.objects.longest_message as u64;
        self.room_for_one_more(
            state.created().count(),
            state.config.limits.processes,
            "processes",
            Need { storage, stack },
        )?;
        let name = self.process_name(new.name);
        let period = self.period(new.period);
        let time_capacity = self.time_capacity(new.time_capacity, period.clone().unwrap_or(None));
        let deadline = self.known("deadline", new.deadline);
        let entry_point = self.entry_point(new.entry_point);
        refuse_for_all([
            name.as_ref().err(),
            self.stack_size(new.stack_size).as_ref().err(),
            self.priority_in_range(new.base_priority).as_ref().err(),
            period.as_ref().err(),
            time_capacity.as_ref().err(),
            deadline.as_ref().err(),
            entry_point.as_ref().err(),
        ])?;
        let (name, period, time_capacity) = (name?, period?, time_capacity?);
        let (deadline, entry_point) = (deadline?, entry_point?);
        self.initialising()?;

        let NewProcess { stack_size, base_priority, .. } = new;
        let attributes = ProcessAttributes {
            period: new.period,
            time_capacity: new.time_capacity,
            entry_point,
            stack_size,
            base_priority,
            deadline,
            name,
        };
        let mut scheduler = self.scheduler();
        scheduler.memory.store(storage);
        let start = scheduler.memory.carve(entry_point, stack_size);
        Ok(scheduler.add_process(attributes, Timing { period, time_capacity }, start).id())
    }

    fn process_name(&self, name: &[u8]) -> Outcome<Name> {
        let name = self.name(name)?;
        if self.find_process(name).is_some() {
            refuse!(self, NoAction, "a process of this name exists already");
        }
        Ok(name)
    }

    fn stack_size(&self, size: u32) -> Outcome {
        let budget = self.state().memory.budget();
        if u64::from(size) > budget {
            refuse!(
                self,
                InvalidParam,
                "stack size {size} is more than the partition's memory of {budget} bytes"
            );
        }
        Ok(())
    }

    fn period(&self, period: SystemTime) -> Outcome<Option<Duration>> {
        let partition_period = self.kernel.period_of(self.partition);
        match (period.finite(), self.state().config.accept.zero_period) {
            (None, _) | (Some(Duration::ZERO), ZeroPeriod::Aperiodic) => Ok(None),
            (Some(Duration::ZERO), ZeroPeriod::PartitionPeriod) => Ok(Some(partition_period)),
            (Some(Duration::ZERO), ZeroPeriod::Refuse) => refuse!(
                self,
                InvalidParam,
                "period 0 is not allowed; use INFINITE_TIME_VALUE, or set zero_period = \
                 \"aperiodic\" or \"partition_period\" in [partition.accept]"
            ),
            (Some(finite), _) => {
                self.after(period)?;
                if !finite.is_multiple_of(partition_period) {
                    refuse!(
                        self,
                        InvalidConfig,
                        "period {period} is not a multiple of the partition's period \
                         {partition_period}"
                    );
                }
                Ok(Some(finite))
            }
        }
    }

    fn time_capacity(
        &self,
        capacity: SystemTime,
        period: Option<Duration>,
    ) -> Outcome<Option<Duration>> {
        self.after(capacity)?;
        match (capacity.finite(), period) {
            (Some(Duration::ZERO), _) if self.state().config.accept.zero_time_capacity => Ok(None),
            (Some(Duration::ZERO), _) => refuse!(
                self,
                InvalidParam,
                "time capacity 0 is not allowed; use INFINITE_TIME_VALUE, or set \
                 zero_time_capacity = true in [partition.accept]"
            ),
            (Some(capacity), Some(period)) if capacity > period => {
                refuse!(
                    self,
                    InvalidParam,
                    "time capacity {capacity} is longer than the period {period}"
                )
            }
            (capacity, _) => Ok(capacity),
        }
    }

    pub(super) fn entry_point(&self, entry_point: EntryPoint) -> Outcome<u32> {
        let EntryPoint { address, flaw } = entry_point;
        if let Some(flaw) = flaw {
            refuse!(self, InvalidParam, "entry point {address} {flaw}");
        }
        Ok(address)
    }

    /// START.
    pub fn start(&mut self, id: ProcessId) -> Outcome {
        self.delayed_start(id, SystemTime::ZERO)
    }

    /// DELAYED_START.
    pub fn delayed_start(&mut self, id: ProcessId, delay: SystemTime) -> Outcome {
        let slot = self.process(id)?;
        let process = &self.state()[slot];
        let name = process.name();
        if process.life() != Life::Dormant {
            refuse!(self, NoAction, "{name} is {}, not DORMANT", process.state());
        }
        self.after(delay)?;
        let Some(delay) = delay.finite() else {
            refuse!(self, InvalidParam, "the delay is infinite")
        };
        if let Some(period) = process.timing().period.filter(|&period| delay >= period) {
            refuse!(
                self,
                InvalidParam,
                "delay {delay} is not shorter than the period {period} of {name}"
            );
        }
        let release_point = self.first_release_point(slot, delay);
        let Ok(deadline) = process.deadline_for(release_point) else {
            refuse!(self, InvalidConfig, "the deadline of {name} would overflow the clock")
        };

        let mut scheduler = self.scheduler();
        scheduler.activate(slot, delay);
        if scheduler.mode == OperatingMode::Normal {
            scheduler.schedule_release(slot, release_point, deadline);
        } else {
            scheduler.block(slot, Wait::NormalMode, None);
        }
        Ok(())
    }

    /// The release point of a process that is started now. The window in progress never counts as
    /// a periodic start.
    pub(super) fn first_release_point(&self, slot: Slot, delay: Duration) -> Instant {
        let now = self.kernel.now();
        let periodic_start = |earliest: Instant| {
            self.kernel.frame.periodic_start(self.partition, earliest.max(self.kernel.window_end()))
        };
        match (self.state()[slot].timing().period, self.kernel.delayed_start) {
            (None, _) => now + delay,
            (Some(_), DelayedStart::AfterWindow) => periodic_start(now) + delay,
            (Some(_), DelayedStart::NextWindow) => periodic_start(now + delay),
        }
    }

    /// STOP_SELF, and what a return from the entry point means.
    pub fn stop_self(&mut self) {
        let caller = self.caller;
        let mut scheduler = self.scheduler();
        let now = scheduler.now;
        scheduler.count_completion(caller, now);
        match caller {
            Slot::HANDLER => self.kernel.end_handler(self.partition),
            Slot::MAIN => {
                scheduler.stop(caller);
                scheduler.warn(
                    "main returned without calling SET_PARTITION_MODE(NORMAL), so no process will \
                     run",
                );
            }
            _ => scheduler.stop(caller),
        }
    }

    /// STOP.
    pub fn stop(&mut self, id: ProcessId) -> Outcome {
        let slot = self.other_process(id)?;
        let process = &self.state()[slot];
        if process.life() == Life::Dormant {
            refuse!(self, NoAction, "{} is DORMANT already", process.name());
        }
        self.scheduler().stop(slot);
        Ok(())
    }
}
