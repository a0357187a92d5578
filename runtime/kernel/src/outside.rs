//! What the world outside the module can do to a channel: bring a message, take one, or disturb
//! those on their way. The UDP ends and the scenarios of tests are built on this.

use wasm653_internal_hw_model::Interrupt;

use crate::config::ChannelIndex;
use crate::{Disturbance, Instant, Kernel};

impl Kernel {
    /// Brings a message into a channel, through the interrupt controller. Gives `false` if it is
    /// empty, too long or finds no room: it then counts as dropped.
    pub fn arrive(&mut self, channel: ChannelIndex, message: Vec<u8>) -> bool {
        let state = &self.channels[channel.0];
        let fits = state.objection(message.len()).is_none() && !state.is_full();
        self.arrival = Some((channel, message));
        self.interrupt(Interrupt::Arrival);
        fits
    }

    /// Counts messages that a channel lost outside the module.
    pub fn count_drops(&mut self, channel: ChannelIndex, drops: u64) {
        self.channels[channel.0].figures.drops += drops;
    }

    /// The latest message of a sampling channel, or the oldest of a queuing one, which is removed.
    pub fn read_from_outside(&mut self, channel: ChannelIndex) -> Option<Vec<u8>> {
        let message = self.channels[channel.0].read_from_outside();
        self.serve_port_waiters(channel);
        self.dispatch();
        message
    }

    /// Sets what happens to the messages that a channel takes from now on.
    pub fn disturb(&mut self, channel: ChannelIndex, disturbance: Disturbance) {
        self.channels[channel.0].disturbance = disturbance;
    }

    pub(crate) fn take_arrival(&mut self) {
        let Some((index, message)) = self.arrival.take() else { return };
        let now = self.now();
        let channel = &mut self.channels[index.0];
        match channel.objection(message.len()) {
            Some(reason) => channel.turn_away(reason, now, &mut self.journal),
            None => {
                self.send(index, None, &message);
                self.serve_port_waiters(index);
            }
        }
    }

    pub(crate) fn deliver_delayed_messages(&mut self) {
        let now = self.now();
        if self.next_delivery > now {
            return;
        }
        for index in 0..self.channels.len() {
            self.channels[index].deliver_due(now, &mut self.journal);
            self.serve_port_waiters(ChannelIndex(index));
        }
        self.next_delivery =
            self.channels.iter().map(|it| it.next_delivery()).min().unwrap_or(Instant::NEVER);
    }
}
