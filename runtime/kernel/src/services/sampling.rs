//! Sampling ports, with the extensions of Part 2. Such a port holds only the latest message,
//! which can be read many times, and nobody waits on one.

use super::port::direction;
use super::{Call, Message, Outcome};
use crate::messages::{Label, copy_into};
use crate::partition::SamplingPort;
use crate::{
    Age, Happening, PortDirection, SamplingPortId, SystemTime, Unchecked, Updated, Validity,
};

/// SAMPLING_PORT_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct SamplingPortStatus {
    pub refresh_period: SystemTime,
    pub max_message_size: i32,
    pub port_direction: PortDirection,
    pub last_msg_validity: Validity,
}

/// SAMPLING_PORT_CURRENT_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct SamplingPortCurrentStatus {
    pub refresh_period: SystemTime,
    pub time_stamp: SystemTime,
    pub max_message_size: i32,
    pub port_direction: PortDirection,
    pub message_age: Age,
    pub updated: Updated,
}

impl Call<'_> {
    /// CREATE_SAMPLING_PORT.
    pub fn create_sampling_port(
        &mut self,
        name: &[u8],
        max_message_size: i32,
        direction: Unchecked<PortDirection>,
        refresh_period: SystemTime,
    ) -> Outcome<SamplingPortId> {
        self.room_for_object::<SamplingPortId>(0)?;
        let port = self.configured::<SamplingPortId>(name, true)?;
        let configured_size = self.kernel.channels[port.channel.0].ring.slot_size();
        let max_message_size =
            self.as_configured("max_message_size", max_message_size, configured_size)?;
        self.configured_direction(port, direction)?;
        let Some(refresh_period) =
            refresh_period.finite().filter(|_| refresh_period != SystemTime::ZERO)
        else {
            refuse!(
                self,
                InvalidConfig,
                "refresh period {refresh_period} is not a finite time above 0"
            )
        };
        self.kernel.message.reserve(max_message_size);
        self.create(port.name, 0, || SamplingPort {
            channel: port.channel,
            destination: port.destination,
            max_message_size,
            refresh_period,
            last_validity: Validity::Invalid,
            consumed: 0,
        })
    }

    /// WRITE_SAMPLING_MESSAGE.
    #[inline]
    pub fn write_sampling_message(&mut self, id: SamplingPortId, message: Message<'_>) -> Outcome {
        let (index, port) = self.object(id)?;
        let bytes = self.fitting_port(message, port.max_message_size)?;
        self.facing::<SamplingPortId>(index, direction(port.destination), PortDirection::Source)?;
        let channel = port.channel;
        self.kernel.send(channel, Some(self.caller), bytes);
        Ok(())
    }

    /// READ_SAMPLING_MESSAGE. The message is in [`Kernel::message`](crate::Kernel::message).
    #[inline]
    pub fn read_sampling_message(&mut self, id: SamplingPortId) -> (Validity, Outcome) {
        match self.readable(id).and_then(|(index, _)| self.consume(index)) {
            Ok(validity) => (validity, Ok(())),
            Err(unmet) => (Validity::Invalid, Err(unmet)),
        }
    }

    /// READ_UPDATED_SAMPLING_MESSAGE.
    pub fn read_updated_sampling_message(&mut self, id: SamplingPortId) -> (Updated, Outcome) {
        let mut updated = Updated::EmptyPort;
        let outcome = self.readable(id).and_then(|(index, _)| {
            updated = self.updated(index);
            if updated == Updated::ConsumedMessage {
                refuse!(self, NoAction, "the message has been read already");
            }
            self.consume(index)
        });
        (updated, outcome.map(drop))
    }

    /// READ_SAMPLING_MESSAGE_CONDITIONAL.
    pub fn read_sampling_message_conditional(
        &mut self,
        id: SamplingPortId,
        reference: SystemTime,
    ) -> (SystemTime, Outcome) {
        let mut stamp = SystemTime::ZERO;
        let outcome = self.readable(id).and_then(|(index, label)| {
            stamp = label.stamp.into();
            if stamp.0 <= reference.0 {
                refuse!(
                    self,
                    NoAction,
                    "the message was written at {stamp}, which is not after {reference}"
                );
            }
            self.consume(index)
        });
        (stamp, outcome.map(drop))
    }

    /// GET_SAMPLING_PORT_ID.
    pub fn get_sampling_port_id(&mut self, name: &[u8]) -> Outcome<SamplingPortId> {
        self.look_up(name)
    }

    /// GET_SAMPLING_PORT_STATUS.
    pub fn get_sampling_port_status(&mut self, id: SamplingPortId) -> Outcome<SamplingPortStatus> {
        let (_, port) = self.object(id)?;
        Ok(SamplingPortStatus {
            refresh_period: port.refresh_period.into(),
            max_message_size: port.max_message_size as i32,
            port_direction: direction(port.destination),
            last_msg_validity: port.last_validity,
        })
    }

    /// GET_SAMPLING_PORT_CURRENT_STATUS.
    pub fn get_sampling_port_current_status(
        &mut self,
        id: SamplingPortId,
    ) -> Outcome<SamplingPortCurrentStatus> {
        let (index, port) = self.object(id)?;
        let label = self.latest(port);
        Ok(SamplingPortCurrentStatus {
            refresh_period: port.refresh_period.into(),
            time_stamp: label.map_or(SystemTime::ZERO, |label| label.stamp.into()),
            max_message_size: port.max_message_size as i32,
            port_direction: direction(port.destination),
            message_age: if label.is_some_and(|label| self.is_fresh(port, label)) {
                Age::Fresh
            } else {
                Age::Stale
            },
            updated: self.updated(index),
        })
    }

    /// The message that a port holds. A source holds none.
    #[inline]
    fn latest(&self, port: &SamplingPort) -> Option<Label> {
        let channel = &self.kernel.channels[port.channel.0];
        let (_, label) = channel.ring.front()?;
        (label.sequence > channel.hidden[port.destination?]).then_some(label)
    }

    #[inline]
    fn is_fresh(&self, port: &SamplingPort, label: Label) -> bool {
        self.kernel.now() - label.stamp <= port.refresh_period
    }

    fn updated(&self, index: usize) -> Updated {
        let port = &self.state().objects.sampling_ports[index];
        match self.latest(port) {
            None => Updated::EmptyPort,
            Some(label) if label.sequence == port.consumed => Updated::ConsumedMessage,
            Some(_) => Updated::NewMessage,
        }
    }

    /// The checks that every kind of read begins with.
    #[inline]
    fn readable(&mut self, id: SamplingPortId) -> Outcome<(usize, Label)> {
        let (index, port) = self.object(id)?;
        self.facing::<SamplingPortId>(
            index,
            direction(port.destination),
            PortDirection::Destination,
        )?;
        match self.latest(port) {
            Some(label) => Ok((index, label)),
            None => refuse!(
                self,
                NoAction,
                "sampling port {} is empty",
                self.state().objects.sampling_ports.name(index)
            ),
        }
    }

    /// Copies out the message of a port that is [readable](Self::readable).
    #[inline]
    fn consume(&mut self, index: usize) -> Outcome<Validity> {
        let port = &self.state().objects.sampling_ports[index];
        let (channel, room) = (port.channel, port.max_message_size);
        let (message, label) =
            self.kernel.channels[channel.0].ring.front().expect("the port is readable");
        if message.len() > room {
            refuse!(
                self,
                InvalidConfig,
                "the message has {} bytes, and the port was created for {room}",
                message.len()
            );
        }
        let stale = !self.is_fresh(port, label);
        copy_into(&mut self.kernel.message, message);
        self.kernel.channels[channel.0].figures.stale_reads += u64::from(stale);
        let validity = if stale { Validity::Invalid } else { Validity::Valid };
        let port = &mut self.objects_mut().sampling_ports[index];
        (port.last_validity, port.consumed) = (validity, label.sequence);
        if self.kernel.journal.timeline {
            let (port, bytes) =
                (self.state().objects.sampling_ports.name(index), self.kernel.message.clone());
            let caller = self.caller;
            self.scheduler().record(
                Some(caller),
                Happening::Received { channel, port, sequence: label.sequence, bytes, stale },
            );
        }
        Ok(validity)
    }
}
