//! Moves messages between a channel and the processes at its ends.

use std::mem::take;

use super::copy_into;
use crate::config::{ChannelIndex, ChannelKind, PartitionIndex};
use crate::partition::Object;
use crate::{Happening, Kernel, PortDirection, ReturnCode, Slot};

impl Kernel {
    /// Gives a channel a message for which it has room, from a process at its source or from
    /// outside.
    #[inline]
    pub(crate) fn send(&mut self, index: ChannelIndex, sender: Option<Slot>, message: &[u8]) {
        let now = self.now();
        let channel = &mut self.channels[index.0];
        if self.journal.timeline {
            let source = sender.and(channel.config.source);
            let process = source
                .zip(sender)
                .map(|(port, slot)| self.partitions[port.partition.0][slot].attributes.name);
            let (port, sequence) = (source.map(|port| port.name), channel.next_sequence());
            let what = Happening::Sent { channel: index, port, sequence, bytes: message.to_vec() };
            self.journal.record(now, source.map(|port| port.partition), process, what);
        }
        channel.take(message, now, &mut self.journal);
        if channel.next_delivery() < self.next_delivery {
            (self.next_delivery, self.is_unsettled) = (channel.next_delivery(), true);
        }
    }

    /// Moves the oldest message at a queuing channel's destination into `into`, and gives the code
    /// that goes with it. Gives `None` if there is no message.
    pub(crate) fn receive(
        &mut self,
        index: ChannelIndex,
        receiver: Slot,
        into: &mut Vec<u8>,
    ) -> Option<ReturnCode> {
        let channel = &mut self.channels[index.0];
        let (partition, port) =
            (channel.config.destinations.first()?.partition, channel.destination_port?);
        let port = &self.partitions[partition.0].objects.queuing_ports[port];
        let (message, label) = channel.ring.pop_front()?;
        // Only a port that was created smaller than it is configured can be too small.
        let fitting = &message[..message.len().min(port.max_message_size)];
        copy_into(into, fitting);
        let lost = take(&mut channel.overflowed) || into.len() < message.len();
        if self.journal.timeline {
            let (port, sequence) = (channel.config.destinations[0].name, label.sequence);
            let what = Happening::Received {
                channel: index,
                port,
                sequence,
                bytes: into.clone(),
                stale: false,
            };
            self.scheduler(partition).record(Some(receiver), what);
        }
        Some(if lost { ReturnCode::InvalidConfig } else { ReturnCode::NoError })
    }

    /// Serves the processes that wait at either end of a channel, until none can be served.
    pub(crate) fn serve_port_waiters(&mut self, index: ChannelIndex) {
        while self.serve_receiver(index) || self.serve_sender(index) {}
    }

    fn serve_receiver(&mut self, index: ChannelIndex) -> bool {
        let channel = &self.channels[index.0];
        let Some(port) = channel.destination_port.filter(|_| !channel.ring.is_empty()) else {
            return false;
        };
        self.serve_first_waiter(
            channel.config.destinations[0].partition,
            port,
            |kernel, slot, parcel| {
                kernel.receive(index, slot, parcel).unwrap_or(ReturnCode::NotAvailable)
            },
        )
    }

    fn serve_sender(&mut self, index: ChannelIndex) -> bool {
        let channel = &self.channels[index.0];
        let (Some(source), Some(port), true) =
            (channel.config.source, channel.source_port, channel.has_room())
        else {
            return false;
        };
        self.serve_first_waiter(source.partition, port, |kernel, slot, parcel| {
            kernel.send(index, Some(slot), parcel);
            parcel.clear();
            ReturnCode::NoError
        })
    }

    /// The waiter's partition may be outside its window. Its time-outs up to now are handled first,
    /// so a message wins over a time-out exactly when it came before it.
    fn serve_first_waiter(
        &mut self,
        partition: PartitionIndex,
        port: usize,
        serve: impl FnOnce(&mut Self, Slot, &mut Vec<u8>) -> ReturnCode,
    ) -> bool {
        let object = Object::QueuingPort(port as u32);
        let mut scheduler = self.scheduler(partition);
        if scheduler.objects.waiters(object).is_empty() {
            return false;
        }
        scheduler.expire_waits();
        let Some(slot) = scheduler.first_waiter(object) else { return false };
        let mut parcel = take(&mut scheduler[slot].parcel);
        let code = serve(self, slot, &mut parcel);
        let mut scheduler = self.scheduler(partition);
        scheduler[slot].parcel = parcel;
        scheduler.wake(slot, code);
        true
    }

    /// Empties and forgets the ports that a partition has created, and gives their queuing
    /// channels.
    pub(crate) fn close_ports(&mut self, partition: PartitionIndex) -> Vec<ChannelIndex> {
        let (now, reason) = (self.now(), "its partition restarted or stopped");
        let objects = &self.partitions[partition.0].objects;
        for port in objects.sampling_ports.iter() {
            let channel = &mut self.channels[port.channel.0];
            debug_assert_eq!(channel.config.kind, ChannelKind::Sampling);
            if let (Some(destination), Some((_, label))) = (port.destination, channel.ring.front())
            {
                channel.hidden[destination] = label.sequence;
            }
        }
        // Sources first: a queue that loops back must not move across as the destination empties.
        for direction in [PortDirection::Source, PortDirection::Destination] {
            for port in objects.queuing_ports.iter().filter(|port| port.direction == direction) {
                let channel = &mut self.channels[port.channel.0];
                if direction == PortDirection::Source {
                    channel.source_port = None;
                    channel.empty_source(reason, now, &mut self.journal);
                } else {
                    channel.destination_port = None;
                    channel.empty_destination(reason, now, &mut self.journal);
                }
            }
        }
        objects.queuing_ports.iter().map(|port| port.channel).collect()
    }
}
