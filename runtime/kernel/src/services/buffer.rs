//! Buffers. A buffer is a queue of messages between the processes of one partition. A sender may
//! wait while it is full, and a receiver while it is empty.

use super::{Call, Message, Outcome};
use crate::messages::{Label, Ring, copy_into};
use crate::partition::{Buffer, Object, Partition, Waiters};
use crate::{BufferId, QueuingDiscipline, ReturnCode, SystemTime, Unchecked};

/// BUFFER_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct BufferStatus {
    pub nb_message: i32,
    pub max_nb_message: i32,
    pub max_message_size: i32,
    pub waiting_processes: i32,
}

impl Call<'_> {
    /// CREATE_BUFFER.
    pub fn create_buffer(
        &mut self,
        name: &[u8],
        max_message_size: i32,
        max_nb_message: i32,
        discipline: Unchecked<QueuingDiscipline>,
    ) -> Outcome<BufferId> {
        let size = self.message_size(max_message_size);
        let count = self.within(
            "message count",
            max_nb_message,
            self.state().config.limits.messages,
            "messages",
        );
        let storage = self.message_storage(&size, &count);
        let name = self.admit::<BufferId>(name, storage)?;
        let (size, count) = (size?, count?);
        let waiters = Waiters::new(self.known("discipline", discipline)?);
        let id = self.create(name, storage, || Buffer { ring: Ring::new(count, size), waiters })?;
        self.allow_waiting_with(size as usize);
        Ok(id)
    }

    /// SEND_BUFFER.
    pub fn send_buffer(
        &mut self,
        id: BufferId,
        message: Message<'_>,
        time_out: SystemTime,
    ) -> Outcome {
        let (index, buffer) = self.object(id)?;
        let bytes = self.fitting(message, buffer.ring.slot_size())?;
        let alarm = self.after(time_out)?;
        let object = Object::Buffer(index as u32);
        if buffer.ring.is_full() {
            return self.wait(object, "full", alarm, bytes);
        }
        let mut scheduler = self.scheduler();
        match scheduler.first_waiter(object) {
            Some(receiver) => scheduler.wake_with(receiver, bytes),
            None => scheduler.objects.buffers[index].ring.push(bytes, Label::default()),
        }
        Ok(())
    }

    /// RECEIVE_BUFFER. The message is in [`Kernel::message`](crate::Kernel::message).
    pub fn receive_buffer(&mut self, id: BufferId, time_out: SystemTime) -> Outcome {
        let (index, _) = self.object(id)?;
        let alarm = self.after(time_out)?;
        let object = Object::Buffer(index as u32);
        match self.kernel.partitions[self.partition.0].objects.buffers[index].ring.pop_front() {
            Some((message, _)) => copy_into(&mut self.kernel.message, message),
            None => return self.wait(object, "empty", alarm, &[]),
        }
        let mut scheduler = self.scheduler();
        if let Some(sender) = scheduler.first_waiter(object) {
            let Partition { objects, processes, .. } = &mut *scheduler;
            let message = processes[sender.index()].message_mut();
            objects.buffers[index].ring.push(message, Label::default());
            message.clear();
            scheduler.wake(sender, ReturnCode::NoError);
        }
        Ok(())
    }

    /// GET_BUFFER_ID.
    pub fn get_buffer_id(&mut self, name: &[u8]) -> Outcome<BufferId> {
        self.look_up(name)
    }

    /// GET_BUFFER_STATUS.
    pub fn get_buffer_status(&mut self, id: BufferId) -> Outcome<BufferStatus> {
        let (_, Buffer { ring, waiters }) = self.object(id)?;
        Ok(BufferStatus {
            nb_message: ring.len() as i32,
            max_nb_message: ring.capacity() as i32,
            max_message_size: ring.slot_size() as i32,
            waiting_processes: waiters.count,
        })
    }
}
