//! Process management: status, priority, suspension and the preemption lock.

use super::{Call, Outcome, ProcessAttributes, Unmet};
use crate::partition::{Life, Lock, Object, Wait};
use crate::slot::LogicalCore;
use crate::{CoreId, MAX_LOCK_LEVEL, Name, Priority, ProcessId, ProcessState, Slot, SystemTime};

/// PROCESS_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct ProcessStatus {
    pub deadline_time: SystemTime,
    pub current_priority: Priority,
    pub process_state: ProcessState,
    pub attributes: ProcessAttributes,
}

impl Call<'_> {
    pub(super) fn find_process(&self, name: Name) -> Option<Slot> {
        self.state().created().find(|&slot| self.state()[slot].name() == name)
    }

    /// *Bad id or self*.
    pub(super) fn other_process(&self, id: ProcessId) -> Outcome<Slot> {
        let slot = self.process(id)?;
        if slot == self.caller {
            refuse!(self, InvalidParam, "the id is the caller's own");
        }
        Ok(slot)
    }

    /// GET_PROCESS_ID.
    pub fn get_process_id(&mut self, name: &[u8]) -> Outcome<ProcessId> {
        match Name::new(name).and_then(|name| self.find_process(name)) {
            Some(slot) => Ok(slot.id()),
            None => refuse!(self, InvalidConfig, "no process of this name has been created"),
        }
    }

    /// GET_PROCESS_STATUS.
    pub fn get_process_status(&mut self, id: ProcessId) -> Outcome<ProcessStatus> {
        let process = &self.state()[self.process(id)?];
        Ok(ProcessStatus {
            deadline_time: process.deadline().map_or(SystemTime::INFINITE, SystemTime::from),
            current_priority: process.priority(),
            process_state: process.state(),
            attributes: process.attributes(),
        })
    }

    /// SET_PRIORITY.
    pub fn set_priority(&mut self, id: ProcessId, priority: Priority) -> Outcome {
        let slot = self.process(id)?;
        self.priority_in_range(priority)?;
        self.not_dormant(slot)?;
        self.scheduler().set_priority(slot, priority);
        Ok(())
    }

    fn not_dormant(&self, slot: Slot) -> Outcome {
        let process = &self.state()[slot];
        if process.life() == Life::Dormant {
            refuse!(self, InvalidMode, "{} is DORMANT", process.name());
        }
        Ok(())
    }

    fn aperiodic(&self, slot: Slot) -> Outcome {
        let process = &self.state()[slot];
        if process.timing().period.is_some() {
            refuse!(self, InvalidMode, "{} is periodic, and so is never suspended", process.name());
        }
        Ok(())
    }

    /// SUSPEND_SELF.
    pub fn suspend_self(&mut self, time_out: SystemTime) -> Outcome {
        self.may_block()?;
        let alarm = self.after(time_out)?;
        self.aperiodic(self.caller)?;
        if time_out == SystemTime::ZERO {
            return Ok(());
        }
        let caller = self.caller;
        self.scheduler().suspend_self(caller, alarm);
        Err(Unmet::Waiting)
    }

    /// SUSPEND.
    pub fn suspend(&mut self, id: ProcessId) -> Outcome {
        let slot = self.process(id)?;
        let process = &self.state()[slot];
        let name = process.name();
        if let Some(lock) = process.lock() {
            refuse!(self, InvalidMode, "{name} owns {}", self.describe(lock));
        }
        if let Some(Wait::Object(mutex @ (Object::Mutex(_) | Object::PreemptionLock))) =
            process.wait()
        {
            refuse!(self, InvalidMode, "{name} waits on {}", self.state().objects.describe(mutex));
        }
        self.other_process(id)?;
        if process.life() != Life::Started {
            refuse!(self, InvalidMode, "{name} is {}", process.state());
        }
        self.aperiodic(slot)?;
        if process.is_suspended() {
            refuse!(self, NoAction, "{name} is suspended already");
        }
        self.scheduler().suspend(slot);
        Ok(())
    }

    /// RESUME.
    pub fn resume(&mut self, id: ProcessId) -> Outcome {
        let slot = self.other_process(id)?;
        self.not_dormant(slot)?;
        let process = &self.state()[slot];
        if process.life() != Life::Faulted {
            self.aperiodic(slot)?;
            if !process.is_suspended() {
                refuse!(self, NoAction, "{} is not suspended", process.name());
            }
        }
        self.scheduler().resume(slot);
        Ok(())
    }

    /// LOCK_PREEMPTION. Gives the lock level with every code.
    pub fn lock_preemption(&mut self) -> (i32, Outcome) {
        match self.lock() {
            // The wait cannot fail, and ends with the level at 1, so there is nothing to finish.
            Err(Unmet::Waiting) => (1, Ok(())),
            outcome => (self.state().lock_level(), outcome),
        }
    }

    fn lock(&mut self) -> Outcome {
        self.ordinary_process()?;
        let caller = self.caller;
        match self.me().lock() {
            Some(mutex @ Lock::Mutex(_)) => {
                refuse!(self, InvalidMode, "the caller owns {}", self.describe(mutex))
            }
            Some(_) if self.state().lock_level() == MAX_LOCK_LEVEL => {
                refuse!(self, InvalidConfig, "the lock level is at its maximum of {MAX_LOCK_LEVEL}")
            }
            Some(_) => self.objects_mut().preemption_lock.count += 1,
            None => {
                let mut scheduler = self.scheduler();
                match scheduler.objects.preemption_lock.owner {
                    None => {}
                    Some(owner) if scheduler[owner].life() == Life::Faulted => {
                        scheduler.give_up(owner)
                    }
                    // The owner runs on another core, or waits for the error handler.
                    Some(_) => return self.wait(Object::PreemptionLock, "owned", None, &[]),
                }
                scheduler.take(caller, Lock::Preemption);
            }
        }
        Ok(())
    }

    /// UNLOCK_PREEMPTION. Gives the lock level with every code.
    pub fn unlock_preemption(&mut self) -> (i32, Outcome) {
        let outcome = self.unlock();
        (self.state().lock_level(), outcome)
    }

    fn unlock(&mut self) -> Outcome {
        self.ordinary_process()?;
        let Some(holder) = self.state().objects.preemption_lock.owner else {
            refuse!(self, NoAction, "preemption is not locked")
        };
        if holder != self.caller {
            refuse!(self, InvalidMode, "the lock is held by {}", self.state()[holder].name());
        }
        let mut scheduler = self.scheduler();
        scheduler.objects.preemption_lock.count -= 1;
        if scheduler.objects.preemption_lock.count == 0 {
            scheduler.give_up(holder);
        }
        Ok(())
    }

    /// GET_MY_ID.
    pub fn get_my_id(&mut self) -> Outcome<ProcessId> {
        if self.caller == Slot::HANDLER {
            refuse!(self, InvalidMode, "the error handler has no id");
        }
        Ok(self.caller.id())
    }

    /// GET_MY_INDEX.
    pub fn get_my_index(&mut self) -> Outcome<i32> {
        if self.caller < Slot::FIRST_CREATED {
            refuse!(self, InvalidMode, "main and the error handler have no index");
        }
        Ok(self.caller.id().0 as i32)
    }

    /// INITIALIZE_PROCESS_CORE_AFFINITY.
    pub fn initialize_process_core_affinity(&mut self, id: ProcessId, core: CoreId) -> Outcome {
        let (slot, core) = (self.process(id)?, self.assigned(core)?);
        self.initialising()?;
        self.scheduler().bind(slot, core);
        Ok(())
    }

    /// A core that a guest names. No process migrates, so having no preference means core 0.
    pub(super) fn assigned(&self, core: CoreId) -> Outcome<LogicalCore> {
        let count = self.state().cores.len();
        match usize::try_from(core.0) {
            Ok(index) if index < count => Ok(LogicalCore::at(index)),
            _ if core == CoreId::NO_PREFERENCE => Ok(LogicalCore::FIRST),
            _ => refuse!(
                self,
                InvalidConfig,
                "core {} is not assigned to the partition, which has {}",
                core.0,
                if count == 1 {
                    "only core 0".to_owned()
                } else {
                    format!("cores 0 to {}", count - 1)
                }
            ),
        }
    }

    /// GET_MY_PROCESSOR_CORE_ID.
    pub fn get_my_processor_core_id(&mut self) -> CoreId {
        self.me().core().id()
    }
}
