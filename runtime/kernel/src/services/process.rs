//! Process management: status, priority, suspension and the preemption lock.

use super::{Call, Outcome, Unmet};
use crate::partition::{Life, Lock, Object, Place, Wait};
use crate::{
    CoreId, Deadline, MAX_LOCK_LEVEL, Name, OperatingMode, Priority, ProcessId, ProcessState,
    ReturnCode, Slot, SystemTime,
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
        self.state().created().find(|&slot| self.state()[slot].attributes.name == name)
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
            deadline_time: process.deadline.map_or(SystemTime::INFINITE, SystemTime::from),
            current_priority: process.priority,
            process_state: process.activity.state(),
            attributes: process.attributes,
        })
    }

    /// SET_PRIORITY.
    pub fn set_priority(&mut self, id: ProcessId, priority: Priority) -> Outcome {
        let slot = self.process(id)?;
        self.priority_in_range(priority)?;
        self.not_dormant(slot)?;
        let mut scheduler = self.scheduler();
        match &mut scheduler[slot].held {
            Some(held) => held.saved_priority = priority,
            None => scheduler.requeue(slot, priority, Place::Tail),
        }
        Ok(())
    }

    fn not_dormant(&self, slot: Slot) -> Outcome {
        let process = &self.state()[slot];
        if process.life == Life::Dormant {
            refuse!(self, InvalidMode, "{} is DORMANT", process.attributes.name);
        }
        Ok(())
    }

    fn aperiodic(&self, slot: Slot) -> Outcome {
        let process = &self.state()[slot];
        if process.period.is_some() {
            refuse!(
                self,
                InvalidMode,
                "{} is periodic, and so is never suspended",
                process.attributes.name
            );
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
        let mut scheduler = self.scheduler();
        scheduler[caller].suspended = true;
        scheduler[caller].result = ReturnCode::NoError;
        scheduler.wake_ups.set(caller, alarm);
        scheduler.settle(caller);
        Err(Unmet::Waiting)
    }

    /// SUSPEND.
    pub fn suspend(&mut self, id: ProcessId) -> Outcome {
        let slot = self.process(id)?;
        let process = &self.state()[slot];
        let name = process.attributes.name;
        if let Some(held) = process.held {
            refuse!(self, InvalidMode, "{name} owns {}", self.describe(held.lock));
        }
        if let Some(Wait::Object(mutex @ Object::Mutex(_))) = process.wait {
            refuse!(self, InvalidMode, "{name} waits on {}", self.state().objects.describe(mutex));
        }
        self.other_process(id)?;
        if process.life != Life::Started {
            refuse!(self, InvalidMode, "{name} is {}", process.activity.state());
        }
        self.aperiodic(slot)?;
        if process.suspended {
            refuse!(self, NoAction, "{name} is suspended already");
        }
        let mut scheduler = self.scheduler();
        scheduler[slot].suspended = true;
        scheduler.settle(slot);
        Ok(())
    }

    /// RESUME.
    pub fn resume(&mut self, id: ProcessId) -> Outcome {
        let slot = self.other_process(id)?;
        self.not_dormant(slot)?;
        let process = &self.state()[slot];
        if process.life != Life::Faulted {
            self.aperiodic(slot)?;
            if !process.suspended {
                refuse!(self, NoAction, "{} is not suspended", process.attributes.name);
            }
        }
        let mut scheduler = self.scheduler();
        scheduler[slot].life = Life::Started;
        scheduler[slot].suspended = false;
        if scheduler.mode != OperatingMode::Normal {
            // A fault has cancelled that wait, if there was one.
            scheduler[slot].wait = Some(Wait::NormalMode);
        } else if scheduler[slot].wait.is_none() {
            scheduler.wake_ups.set(slot, None);
        }
        scheduler.settle(slot);
        Ok(())
    }

    /// LOCK_PREEMPTION. Gives the lock level with every code.
    pub fn lock_preemption(&mut self) -> (i32, Outcome) {
        let outcome = self.lock();
        (self.state().lock_level, outcome)
    }

    fn lock(&mut self) -> Outcome {
        self.ordinary_process()?;
        let caller = self.caller;
        match self.me().held.map(|held| held.lock) {
            Some(mutex @ Lock::Mutex(_)) => {
                refuse!(self, InvalidMode, "the caller owns {}", self.describe(mutex))
            }
            Some(_) if self.state().lock_level == MAX_LOCK_LEVEL => {
                refuse!(self, InvalidConfig, "the lock level is at its maximum of {MAX_LOCK_LEVEL}")
            }
            Some(_) => self.scheduler().lock_level += 1,
            None => {
                let mut scheduler = self.scheduler();
                // Any other holder is FAULTED, or the caller would not be running.
                if let Some(holder) = scheduler.lock_holder {
                    scheduler.give_up(holder);
                }
                scheduler.take(caller, Lock::Preemption);
            }
        }
        Ok(())
    }

    /// UNLOCK_PREEMPTION. Gives the lock level with every code.
    pub fn unlock_preemption(&mut self) -> (i32, Outcome) {
        let outcome = self.unlock();
        (self.state().lock_level, outcome)
    }

    fn unlock(&mut self) -> Outcome {
        self.ordinary_process()?;
        let Some(holder) = self.state().lock_holder else {
            refuse!(self, NoAction, "preemption is not locked")
        };
        if holder != self.caller {
            refuse!(
                self,
                InvalidMode,
                "the lock is held by {}",
                self.state()[holder].attributes.name
            );
        }
        let mut scheduler = self.scheduler();
        scheduler.lock_level -= 1;
        if scheduler.lock_level == 0 {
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

    /// INITIALIZE_PROCESS_CORE_AFFINITY. With one core there is nothing to remember.
    pub fn initialize_process_core_affinity(&mut self, id: ProcessId, core: CoreId) -> Outcome {
        self.process(id)?;
        self.assigned(core)?;
        self.initialising()
    }

    pub(super) fn assigned(&self, core: CoreId) -> Outcome {
        if core != CoreId::ONLY && core != CoreId::NO_PREFERENCE {
            refuse!(
                self,
                InvalidConfig,
                "core {} is not assigned to the partition, which has only core 0",
                core.0
            );
        }
        Ok(())
    }

    /// GET_MY_PROCESSOR_CORE_ID.
    pub fn get_my_processor_core_id(&mut self) -> CoreId {
        CoreId::ONLY
    }
}
