//! Counting semaphores. A signal goes straight to the first waiter, so the value is above 0 only
//! while nobody waits.

use super::{Call, Outcome};
use crate::partition::{Object, Semaphore, Waiters};
use crate::{
    MAX_SEMAPHORE_VALUE, QueuingDiscipline, ReturnCode, SemaphoreId, SystemTime, Unchecked,
};

/// SEMAPHORE_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct SemaphoreStatus {
    pub current_value: i32,
    pub maximum_value: i32,
    pub waiting_processes: i32,
}

impl Call<'_> {
    /// CREATE_SEMAPHORE.
    pub fn create_semaphore(
        &mut self,
        name: &[u8],
        value: i32,
        maximum: i32,
        discipline: Unchecked<QueuingDiscipline>,
    ) -> Outcome<SemaphoreId> {
        let name = self.admit::<SemaphoreId>(name, 0)?;
        for (what, number) in [("value", value), ("maximum", maximum)] {
            if !(0..=MAX_SEMAPHORE_VALUE).contains(&number) {
                refuse!(
                    self,
                    InvalidParam,
                    "{what} {number} is outside 0 to {MAX_SEMAPHORE_VALUE}"
                );
            }
        }
        if value > maximum {
            refuse!(self, InvalidParam, "value {value} is above the maximum {maximum}");
        }
        let waiters = Waiters::new(self.known("discipline", discipline)?);
        self.create(name, 0, || Semaphore { value, maximum, waiters })
    }

    /// WAIT_SEMAPHORE.
    #[inline]
    pub fn wait_semaphore(&mut self, id: SemaphoreId, time_out: SystemTime) -> Outcome {
        let (index, semaphore) = self.object(id)?;
        let alarm = self.after(time_out)?;
        if semaphore.value == 0 {
            return self.wait(Object::Semaphore(index as u32), "at 0", alarm, &[]);
        }
        self.objects_mut().semaphores[index].value -= 1;
        Ok(())
    }

    /// SIGNAL_SEMAPHORE.
    #[inline]
    pub fn signal_semaphore(&mut self, id: SemaphoreId) -> Outcome {
        let (index, semaphore) = self.object(id)?;
        let object = Object::Semaphore(index as u32);
        if semaphore.value == semaphore.maximum {
            refuse!(
                self,
                NoAction,
                "{} is at its maximum of {}",
                self.state().objects.describe(object),
                semaphore.maximum
            );
        }
        let mut scheduler = self.scheduler();
        match scheduler.first_waiter(object) {
            Some(waiter) => scheduler.wake(waiter, ReturnCode::NoError),
            None => scheduler.objects.semaphores[index].value += 1,
        }
        Ok(())
    }

    /// GET_SEMAPHORE_ID.
    pub fn get_semaphore_id(&mut self, name: &[u8]) -> Outcome<SemaphoreId> {
        self.look_up(name)
    }

    /// GET_SEMAPHORE_STATUS.
    pub fn get_semaphore_status(&mut self, id: SemaphoreId) -> Outcome<SemaphoreStatus> {
        let (_, &Semaphore { value, maximum, waiters }) = self.object(id)?;
        Ok(SemaphoreStatus {
            current_value: value,
            maximum_value: maximum,
            waiting_processes: waiters.count,
        })
    }
}
