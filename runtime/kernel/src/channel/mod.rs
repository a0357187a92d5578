//! Channels: the messages between ports.
//!
//! A channel outlives its ports. A message that comes before its destination has created its port
//! waits there, and only a restart empties a partition's ports.

mod flow;
mod ring;

use std::collections::VecDeque;

pub(crate) use ring::{Label, Ring, copy_into};

use crate::config::{self, ChannelIndex, ChannelKind, WhenFull};
use crate::journal::Journal;
use crate::{Duration, Happening, Instant};

/// The most bytes of delayed messages that a channel keeps, each counted with its bookkeeping.
const DELAY_STORAGE: u64 = 16 << 20;

/// What a test does to the messages of a channel.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Disturbance {
    /// Nothing.
    #[default]
    None,
    /// They are lost.
    Drop,
    /// They arrive late, and still in order.
    Delay(Duration),
    /// The byte at `offset`, if they have one, is XORed with `mask`.
    Corrupt {
        /// Which byte.
        offset: usize,
        /// Which of its bits.
        mask: u8,
    },
}

/// What a channel has carried.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ChannelFigures {
    /// The messages that it took.
    pub messages: u64,
    /// The most that it held at once.
    pub peak_depth: u32,
    /// The messages that it lost.
    pub drops: u64,
    /// The reads of a sampling message that was older than the refresh period.
    pub stale_reads: u64,
}

#[derive(Debug)]
pub(crate) struct Channel {
    index: ChannelIndex,
    pub config: config::Channel,
    /// A sampling channel's latest message. In a queuing channel, the destination's queue and then
    /// the source's: a message is at the destination as soon as it is among the first so many.
    pub ring: Ring,
    /// The last number that was given to a message.
    sequence: u64,
    /// For each destination of a sampling channel, the last message that a restart hides from it.
    pub hidden: Vec<u64>,
    /// Where the ends of a queuing channel are among their partitions' ports, once created.
    pub source_port: Option<usize>,
    pub destination_port: Option<usize>,
    /// Whether a full queue has dropped a message since the last receive.
    pub overflowed: bool,
    pub disturbance: Disturbance,
    delayed: VecDeque<(Instant, Label, Vec<u8>)>,
    pub figures: ChannelFigures,
}

impl Channel {
    pub fn new(index: ChannelIndex, config: &config::Channel) -> Self {
        let capacity = match config.kind {
            ChannelKind::Sampling => 1,
            ChannelKind::Queuing { max_messages, when_full: WhenFull::Hold }
                if config.source.is_some() =>
            {
                2 * max_messages
            }
            ChannelKind::Queuing { max_messages, .. } => max_messages,
        };
        Self {
            index,
            config: config.clone(),
            ring: Ring::new(capacity, config.max_message_size),
            sequence: 0,
            hidden: vec![0; config.destinations.len()],
            source_port: None,
            destination_port: None,
            overflowed: false,
            disturbance: Disturbance::None,
            delayed: VecDeque::new(),
            figures: ChannelFigures::default(),
        }
    }

    /// The length of the queue at each end.
    pub fn max_messages(&self) -> usize {
        match self.config.kind {
            ChannelKind::Sampling => 1,
            ChannelKind::Queuing { max_messages, .. } => max_messages as usize,
        }
    }

    pub fn at_destination(&self) -> usize {
        self.ring.len().min(self.max_messages())
    }

    /// In a channel that drops, this is 0 whatever the receiver does.
    pub fn at_source(&self) -> usize {
        if self.holds() { self.ring.len() - self.at_destination() + self.delayed.len() } else { 0 }
    }

    pub fn has_room(&self) -> bool {
        self.at_source() < self.max_messages()
    }

    /// Whether a message that reached the destination now would be lost.
    pub fn is_full(&self) -> bool {
        self.config.kind != ChannelKind::Sampling && self.ring.is_full()
    }

    fn holds(&self) -> bool {
        self.ring.capacity() > self.max_messages()
    }

    /// Why a message from outside cannot be taken, if it cannot.
    pub fn objection(&self, length: usize) -> Option<&'static str> {
        match length {
            0 => Some("empty"),
            _ if length > self.ring.slot_size() => Some("longer than max_message_size"),
            _ if !self.has_room() => Some("the queue is full"),
            _ => None,
        }
    }

    /// Loses a message that the channel never took.
    pub fn turn_away(&mut self, reason: &'static str, now: Instant, journal: &mut Journal) {
        self.sequence += 1;
        self.lose(self.sequence, reason, now, journal);
    }

    /// The number that the next message will get.
    pub fn next_sequence(&self) -> u64 {
        self.sequence + 1
    }

    /// Takes a message for which there is room.
    #[inline]
    pub fn take(&mut self, message: &[u8], now: Instant, journal: &mut Journal) {
        self.sequence += 1;
        self.figures.messages += 1;
        let label = Label { sequence: self.sequence, stamp: now };
        if self.disturbance == Disturbance::None && self.delayed.is_empty() {
            self.deliver(message, label, now, journal);
        } else {
            self.take_disturbed(message.to_vec(), label, now, journal);
        }
    }

    #[cold]
    fn take_disturbed(
        &mut self,
        mut message: Vec<u8>,
        label: Label,
        now: Instant,
        journal: &mut Journal,
    ) {
        let mut due = now;
        match self.disturbance {
            Disturbance::None => {}
            Disturbance::Drop => return self.lose(label.sequence, "injected", now, journal),
            Disturbance::Delay(delay) => due = now + delay,
            Disturbance::Corrupt { offset, mask } => {
                if let Some(byte) = message.get_mut(offset) {
                    *byte ^= mask;
                }
            }
        }
        if self.delayed.len() as u64 * config::slot_storage(self.config.max_message_size)
            >= DELAY_STORAGE
        {
            return self.lose(label.sequence, "too many messages are delayed", now, journal);
        }
        self.delayed.push_back((due, label, message));
        self.deliver_due(now, journal);
    }

    pub fn next_delivery(&self) -> Instant {
        self.delayed.front().map_or(Instant::NEVER, |&(due, ..)| due)
    }

    pub fn deliver_due(&mut self, now: Instant, journal: &mut Journal) {
        while let Some((_, label, message)) = self.delayed.pop_front_if(|(due, ..)| *due <= now) {
            self.deliver(&message, label, now, journal);
        }
    }

    #[inline]
    fn deliver(&mut self, message: &[u8], label: Label, now: Instant, journal: &mut Journal) {
        if self.config.transmits {
            journal.transmit(self.index, message);
        }
        match self.config.kind {
            ChannelKind::Sampling => self.ring.replace(message, label),
            ChannelKind::Queuing { .. } if self.config.transmits => {}
            ChannelKind::Queuing { .. } if self.ring.is_full() => {
                self.overflowed = true;
                self.lose(label.sequence, "the queue is full", now, journal);
            }
            ChannelKind::Queuing { .. } => self.ring.push(message, label),
        }
        self.figures.peak_depth = self.figures.peak_depth.max(self.ring.len() as u32);
    }

    /// Discards the queue at the destination. What waited at the source moves across.
    pub fn empty_destination(&mut self, reason: &'static str, now: Instant, journal: &mut Journal) {
        self.overflowed = false;
        for _ in 0..self.at_destination() {
            if let Some((_, label)) = self.ring.pop_front() {
                self.lose(label.sequence, reason, now, journal);
            }
        }
    }

    /// Discards the queue at the source.
    fn empty_source(&mut self, reason: &'static str, now: Instant, journal: &mut Journal) {
        for _ in self.at_destination()..self.ring.len() {
            if let Some((_, label)) = self.ring.pop_back() {
                self.lose(label.sequence, reason, now, journal);
            }
        }
    }

    pub fn read_from_outside(&mut self) -> Option<Vec<u8>> {
        let message = match self.config.kind {
            ChannelKind::Sampling => self.ring.front(),
            ChannelKind::Queuing { .. } => self.ring.pop_front(),
        };
        message.map(|(bytes, _)| bytes.to_vec())
    }

    fn lose(&mut self, sequence: u64, reason: &'static str, now: Instant, journal: &mut Journal) {
        self.figures.drops += 1;
        if journal.timeline {
            journal.record(
                now,
                None,
                None,
                Happening::Dropped { channel: self.index, sequence, reason },
            );
        }
    }
}
