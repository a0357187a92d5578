//! Blackboards. A blackboard shows one message to every process of its partition until it is
//! replaced or cleared, and a reader of an empty one may wait.

use super::{Call, Message, Outcome};
use crate::messages::{Label, Ring, copy_into};
use crate::partition::{Blackboard, Object, Waiters};
use crate::{BlackboardId, EmptyIndicator, QueuingDiscipline, SystemTime};

/// BLACKBOARD_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct BlackboardStatus {
    pub empty_indicator: EmptyIndicator,
    pub max_message_size: i32,
    pub waiting_processes: i32,
}

impl Call<'_> {
    /// CREATE_BLACKBOARD.
    pub fn create_blackboard(
        &mut self,
        name: &[u8],
        max_message_size: i32,
    ) -> Outcome<BlackboardId> {
        let size = self.message_size(max_message_size);
        let storage = self.message_storage(&size, &Ok(1));
        let name = self.admit::<BlackboardId>(name, storage)?;
        let (size, waiters) = (size?, Waiters::new(QueuingDiscipline::Fifo));
        let id = self.create(name, storage, || Blackboard { ring: Ring::new(1, size), waiters })?;
        self.allow_waiting_with(size as usize);
        Ok(id)
    }

    /// DISPLAY_BLACKBOARD. Each waiter gets its copy now, since the board may be cleared before it
    /// runs.
    pub fn display_blackboard(&mut self, id: BlackboardId, message: Message<'_>) -> Outcome {
        let (index, blackboard) = self.object(id)?;
        let bytes = self.fitting(message, blackboard.ring.slot_size())?;
        let mut scheduler = self.scheduler();
        scheduler.objects.blackboards[index].ring.replace(bytes, Label::default());
        while let Some(reader) = scheduler.first_waiter(Object::Blackboard(index as u32)) {
            scheduler.wake_with(reader, bytes);
        }
        Ok(())
    }

    /// READ_BLACKBOARD. The message is in [`Kernel::message`](crate::Kernel::message).
    pub fn read_blackboard(&mut self, id: BlackboardId, time_out: SystemTime) -> Outcome {
        let (index, _) = self.object(id)?;
        let alarm = self.after(time_out)?;
        match self.kernel.partitions[self.partition.0].objects.blackboards[index].ring.front() {
            Some((message, _)) => copy_into(&mut self.kernel.message, message),
            None => return self.wait(Object::Blackboard(index as u32), "empty", alarm, &[]),
        }
        Ok(())
    }

    /// CLEAR_BLACKBOARD.
    pub fn clear_blackboard(&mut self, id: BlackboardId) -> Outcome {
        let (index, _) = self.object(id)?;
        self.objects_mut().blackboards[index].ring.clear();
        Ok(())
    }

    /// GET_BLACKBOARD_ID.
    pub fn get_blackboard_id(&mut self, name: &[u8]) -> Outcome<BlackboardId> {
        self.look_up(name)
    }

    /// GET_BLACKBOARD_STATUS.
    pub fn get_blackboard_status(&mut self, id: BlackboardId) -> Outcome<BlackboardStatus> {
        let (_, Blackboard { ring, waiters }) = self.object(id)?;
        Ok(BlackboardStatus {
            empty_indicator: if ring.is_empty() {
                EmptyIndicator::Empty
            } else {
                EmptyIndicator::Occupied
            },
            max_message_size: ring.slot_size() as i32,
            waiting_processes: waiters.count,
        })
    }
}
