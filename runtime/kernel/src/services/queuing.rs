//! Queuing ports, through which partitions pass messages that are each received once, in order.

use super::{Call, Message, Outcome};
use crate::partition::{Object, QueuingPort, Waiters};
use crate::{PortDirection, QueuingDiscipline, QueuingPortId, SystemTime, Unchecked};

/// QUEUING_PORT_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct QueuingPortStatus {
    pub nb_message: i32,
    pub max_nb_message: i32,
    pub max_message_size: i32,
    pub port_direction: PortDirection,
    pub waiting_processes: i32,
}

impl Call<'_> {
    /// CREATE_QUEUING_PORT.
    pub fn create_queuing_port(
        &mut self,
        name: &[u8],
        max_message_size: i32,
        max_nb_message: i32,
        direction: Unchecked<PortDirection>,
        discipline: Unchecked<QueuingDiscipline>,
    ) -> Outcome<QueuingPortId> {
        self.room_for_object::<QueuingPortId>(0)?;
        let port = self.configured::<QueuingPortId>(name, false)?;
        let channel = &self.kernel.channels[port.channel.0];
        let max_message_size =
            self.as_configured("max_message_size", max_message_size, channel.ring.slot_size())?;
        let length = self.as_configured("max_messages", max_nb_message, channel.max_messages())?;
        let direction = self.configured_direction(port, direction)?;
        let Ok(discipline) = discipline.0 else {
            refuse!(self, InvalidConfig, "discipline {discipline} is neither FIFO nor PRIORITY")
        };
        let storage = self.waiting_storage(max_message_size);
        self.room_for_object::<QueuingPortId>(storage)?;
        let index = self.state().objects.queuing_ports.len();
        let id = self.create(port.name, storage, || QueuingPort {
            channel: port.channel,
            direction,
            max_message_size,
            max_messages: max_nb_message,
            waiters: Waiters::new(discipline),
        })?;
        self.allow_waiting_with(max_message_size);
        let (now, channel) = (self.kernel.now(), &mut self.kernel.channels[port.channel.0]);
        match direction {
            PortDirection::Source => channel.open_source(index, length),
            PortDirection::Destination => {
                channel.open_destination(index, length, now, &mut self.kernel.journal)
            }
        }
        // A destination that is longer than before its restart makes room for waiting senders.
        self.kernel.serve_port_waiters(port.channel);
        Ok(id)
    }

    /// SEND_QUEUING_MESSAGE.
    #[inline]
    pub fn send_queuing_message(
        &mut self,
        id: QueuingPortId,
        message: Message<'_>,
        time_out: SystemTime,
    ) -> Outcome {
        let (index, port) = self.object(id)?;
        let alarm = self.after(time_out)?;
        let bytes = self.fitting_port(message, port.max_message_size)?;
        self.facing::<QueuingPortId>(index, port.direction, PortDirection::Source)?;
        let channel = port.channel;
        // Waiting senders are served as soon as there is room, so none can be overtaken here.
        if !self.kernel.channels[channel.0].has_room() {
            return self.wait(Object::QueuingPort(index as u32), "full", alarm, bytes);
        }
        self.kernel.send(channel, Some(self.caller), bytes);
        self.kernel.serve_port_waiters(channel);
        Ok(())
    }

    /// RECEIVE_QUEUING_MESSAGE. The message is in [`Kernel::message`](crate::Kernel::message).
    #[inline]
    pub fn receive_queuing_message(&mut self, id: QueuingPortId, time_out: SystemTime) -> Outcome {
        let (index, port) = self.object(id)?;
        let alarm = self.after(time_out)?;
        self.facing::<QueuingPortId>(index, port.direction, PortDirection::Destination)?;
        let channel = port.channel;
        let mut message = std::mem::take(&mut self.kernel.message);
        let code = self.kernel.receive(channel, self.caller, &mut message);
        self.kernel.message = message;
        let Some(code) = code else {
            return self.wait(Object::QueuingPort(index as u32), "empty", alarm, &[]);
        };
        self.kernel.serve_port_waiters(channel);
        self.served(code)
    }

    /// CLEAR_QUEUING_PORT.
    pub fn clear_queuing_port(&mut self, id: QueuingPortId) -> Outcome {
        let (index, port) = self.object(id)?;
        self.facing::<QueuingPortId>(index, port.direction, PortDirection::Destination)?;
        let (channel, now) = (port.channel, self.kernel.now());
        self.kernel.channels[channel.0].empty_destination(
            "CLEAR_QUEUING_PORT",
            now,
            &mut self.kernel.journal,
        );
        self.kernel.serve_port_waiters(channel);
        Ok(())
    }

    /// GET_QUEUING_PORT_ID.
    pub fn get_queuing_port_id(&mut self, name: &[u8]) -> Outcome<QueuingPortId> {
        self.look_up(name)
    }

    /// GET_QUEUING_PORT_STATUS.
    pub fn get_queuing_port_status(&mut self, id: QueuingPortId) -> Outcome<QueuingPortStatus> {
        let (_, port) = self.object(id)?;
        let channel = &self.kernel.channels[port.channel.0];
        let nb_message = match port.direction {
            PortDirection::Source => channel.at_source(),
            PortDirection::Destination => channel.at_destination(),
        };
        Ok(QueuingPortStatus {
            // A destination that was created shorter may have pushed more back to the source.
            nb_message: port.max_messages.min(nb_message as i32),
            max_nb_message: port.max_messages,
            max_message_size: port.max_message_size as i32,
            port_direction: port.direction,
            waiting_processes: port.waiters.count,
        })
    }
}
