//! Mutexes with a priority ceiling. The owner runs at the priority of the mutex and may not wait.
//! So a process rarely finds one owned, unless the owner is on another core.

use super::object::Kind;
use super::{Call, Outcome};
use crate::partition::{Lock, Mutex, Object, Waiters};
use crate::{
    MAX_LOCK_LEVEL, MutexId, MutexState, Priority, ProcessId, QueuingDiscipline, Slot, SystemTime,
    Unchecked,
};

/// MUTEX_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct MutexStatus {
    pub mutex_owner: ProcessId,
    pub mutex_state: MutexState,
    pub mutex_priority: Priority,
    pub lock_count: i32,
    pub waiting_processes: i32,
}

impl Call<'_> {
    /// CREATE_MUTEX.
    pub fn create_mutex(
        &mut self,
        name: &[u8],
        priority: Priority,
        discipline: Unchecked<QueuingDiscipline>,
    ) -> Outcome<MutexId> {
        let name = self.admit::<MutexId>(name, 0)?;
        self.priority_in_range(priority)?;
        let waiters = Waiters::new(self.known("discipline", discipline)?);
        self.create(name, 0, || Mutex { priority, owner: None, count: 0, waiters })
    }

    /// ACQUIRE_MUTEX.
    pub fn acquire_mutex(&mut self, id: MutexId, time_out: SystemTime) -> Outcome {
        let (index, mutex) = self.object(id)?;
        let alarm = self.after(time_out)?;
        let (caller, process, lock) = (self.caller, self.me(), Lock::Mutex(index));
        if let Some(held) = process.lock().filter(|&held| held != lock) {
            refuse!(self, InvalidMode, "the caller owns {} already", self.describe(held));
        }
        if caller == Slot::HANDLER {
            refuse!(self, InvalidMode, "the error handler cannot own a mutex");
        }
        if process.priority() > mutex.priority {
            let (own, ceiling) = (process.priority(), mutex.priority);
            refuse!(
                self,
                InvalidMode,
                "the caller's priority {own} is above the {ceiling} of {}",
                self.describe(lock)
            );
        }
        match mutex.owner {
            None => self.scheduler().take(caller, lock),
            Some(owner) if owner != caller => {
                return self.wait(Object::Mutex(index as u32), "owned", alarm, &[]);
            }
            Some(_) if mutex.count == MAX_LOCK_LEVEL => {
                refuse!(
                    self,
                    InvalidConfig,
                    "the lock count of {} is at its maximum of {MAX_LOCK_LEVEL}",
                    self.describe(lock)
                )
            }
            Some(_) => self.objects_mut().mutexes[index].count += 1,
        }
        Ok(())
    }

    /// RELEASE_MUTEX.
    pub fn release_mutex(&mut self, id: MutexId) -> Outcome {
        let (index, _) = self.object(id)?;
        let caller = self.caller;
        self.owned_by(index, caller)?;
        let mut scheduler = self.scheduler();
        scheduler.objects.mutexes[index].count -= 1;
        if scheduler.objects.mutexes[index].count == 0 {
            scheduler.give_up(caller);
        }
        Ok(())
    }

    /// RESET_MUTEX.
    pub fn reset_mutex(&mut self, id: MutexId, process: ProcessId) -> Outcome {
        let (index, _) = self.object(id)?;
        let owner = self.process(process)?;
        self.owned_by(index, owner)?;
        self.scheduler().give_up(owner);
        Ok(())
    }

    fn owned_by(&self, index: usize, slot: Slot) -> Outcome {
        let state = self.state();
        if state.objects.mutexes[index].owner != Some(slot) {
            refuse!(
                self,
                InvalidMode,
                "{} does not own {}",
                state[slot].name(),
                self.describe(Lock::Mutex(index))
            );
        }
        Ok(())
    }

    /// GET_MUTEX_ID.
    pub fn get_mutex_id(&mut self, name: &[u8]) -> Outcome<MutexId> {
        self.look_up(name)
    }

    /// GET_MUTEX_STATUS.
    pub fn get_mutex_status(&mut self, id: MutexId) -> Outcome<MutexStatus> {
        let (_, mutex) = self.object(id)?;
        Ok(MutexStatus {
            mutex_owner: mutex.owner.map_or(ProcessId::NULL, Slot::id),
            mutex_state: if mutex.owner.is_some() {
                MutexState::Owned
            } else {
                MutexState::Available
            },
            mutex_priority: mutex.priority,
            lock_count: mutex.count,
            waiting_processes: mutex.waiters.count,
        })
    }

    /// GET_PROCESS_MUTEX_STATE.
    pub fn get_process_mutex_state(&mut self, process: ProcessId) -> Outcome<MutexId> {
        Ok(match self.state()[self.process(process)?].lock() {
            None => MutexId::NONE,
            Some(Lock::Preemption) => MutexId::PREEMPTION_LOCK,
            Some(Lock::Mutex(index)) => MutexId::at(index),
        })
    }
}
