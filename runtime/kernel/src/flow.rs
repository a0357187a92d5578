//! Moves messages between a channel and the processes at its ends.
//!
//! After every change to a channel its waiting senders and receivers are served, so none waits for
//! something that is there. That may wake a process of a partition that is outside its window, or
//! that is on another core.

use std::mem::take;

use wasm653_internal_hw_model::CoreSet;

use crate::config::{ChannelIndex, PartitionIndex};
use crate::kernel::FIRST_CORE;
use crate::messages::copy_into;
use crate::partition::Object;
use crate::{Happening, Kernel, PortDirection, ReturnCode, Slot};

/// Why the messages in a port that is closed are lost.
const CLOSED: &str = "its partition restarted or stopped";

impl Kernel {
    /// Gives a channel a message for which it has room, from a process at its source or from
    /// outside.
    #[inline]
    pub(crate) fn send(&mut self, index: ChannelIndex, sender: Option<Slot>, message: &[u8]) {
        let now = self.now();
        if self.journal.timeline {
            let channel = &self.channels[index.0];
            let source = sender.and(channel.config.source);
            let (port, sequence) = (source.map(|port| port.name), channel.next_sequence());
            let what = Happening::Sent { channel: index, port, sequence, bytes: message.to_vec() };
            match source {
                Some(port) => self.scheduler(port.partition).record(sender, what),
                None => self.journal.record_in_module(now, what),
            }
        }
        let channel = &mut self.channels[index.0];
        channel.take(message, now, &mut self.journal);
        if channel.next_delivery() < self.next_delivery {
            self.next_delivery = channel.next_delivery();
            self.undecided |= CoreSet::of(FIRST_CORE);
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
            |kernel, slot, message| {
                kernel.receive(index, slot, message).unwrap_or(ReturnCode::NotAvailable)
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
        self.serve_first_waiter(source.partition, port, |kernel, slot, message| {
            kernel.send(index, Some(slot), message);
            message.clear();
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
        let mut message = take(scheduler[slot].message_mut());
        let code = serve(self, slot, &mut message);
        let mut scheduler = self.scheduler(partition);
        *scheduler[slot].message_mut() = message;
        scheduler.wake(slot, code);
        true
    }

    /// Empties and forgets the queuing ports through which a partition sends.
    pub(crate) fn close_source_ports(&mut self, partition: PartitionIndex) {
        let (now, ports) = (self.now(), &self.partitions[partition.0].objects.queuing_ports);
        for port in ports.iter().filter(|port| port.direction == PortDirection::Source) {
            let channel = &mut self.channels[port.channel.0];
            channel.source_port = None;
            channel.empty_source(CLOSED, now, &mut self.journal);
        }
    }

    /// Empties and forgets the ports through which a partition receives. Gives the channels of all
    /// its queuing ports, whose other ends may now have waiters to serve.
    pub(crate) fn close_destination_ports(
        &mut self,
        partition: PartitionIndex,
    ) -> Vec<ChannelIndex> {
        let (now, objects) = (self.now(), &self.partitions[partition.0].objects);
        for port in objects.sampling_ports.iter() {
            let channel = &mut self.channels[port.channel.0];
            if let (Some(destination), Some((_, label))) = (port.destination, channel.ring.front())
            {
                let hidden = &mut channel.hidden[destination];
                *hidden = label.sequence.max(*hidden);
            }
        }
        let ports = &objects.queuing_ports;
        for port in ports.iter().filter(|port| port.direction == PortDirection::Destination) {
            let channel = &mut self.channels[port.channel.0];
            channel.destination_port = None;
            channel.empty_destination(CLOSED, now, &mut self.journal);
        }
        ports.iter().map(|port| port.channel).collect()
    }

    /// After a reset of the module no message is left, not even for a port that nobody had created.
    pub(crate) fn empty_channels(&mut self) {
        let now = self.now();
        self.channels.iter_mut().for_each(|it| it.empty(CLOSED, now, &mut self.journal));
    }
}
