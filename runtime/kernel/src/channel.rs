//! A channel: the messages between ports.
//!
//! A channel outlives its ports. A message that comes before its destination has created its port
//! waits there. A restart empties the ports of its partition, and a reset of the module empties all.
//! Nothing here knows of processes: `flow` moves messages between them and a channel.

use std::collections::VecDeque;

use crate::config::{self, ChannelIndex, ChannelKind, WhenFull};
use crate::journal::Journal;
use crate::messages::{Label, Ring};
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

#[derive(Debug, Clone)]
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
    /// The lengths of the two queues: as their ports were last created, or else as configured.
    source_length: usize,
    destination_length: usize,
    /// Whether a full queue has dropped a message since the last receive.
    pub overflowed: bool,
    pub disturbance: Disturbance,
    delayed: VecDeque<(Instant, Label, Vec<u8>)>,
    pub figures: ChannelFigures,
}

impl Channel {
    pub fn new(index: ChannelIndex, config: &config::Channel) -> Self {
        let (length, holds) = match config.kind {
            ChannelKind::Sampling => (1, false),
            ChannelKind::Queuing { max_messages, when_full } => {
                (max_messages, when_full == WhenFull::Hold && config.source.is_some())
            }
        };
        let capacity = if holds { 2 * length } else { length };
        Self {
            index,
            config: config.clone(),
            ring: Ring::new(capacity, config.max_message_size),
            sequence: 0,
            hidden: vec![0; config.destinations.len()],
            source_port: None,
            destination_port: None,
            source_length: length as usize,
            destination_length: length as usize,
            overflowed: false,
            disturbance: Disturbance::None,
            delayed: VecDeque::new(),
            figures: ChannelFigures::default(),
        }
    }

    /// The configured length of the queue at each end.
    pub fn max_messages(&self) -> usize {
        match self.config.kind {
            ChannelKind::Sampling => 1,
            ChannelKind::Queuing { max_messages, .. } => max_messages as usize,
        }
    }

    /// The source port has been created, at this place among its partition's, for so many messages.
    pub fn open_source(&mut self, port: usize, length: usize) {
        (self.source_port, self.source_length) = (Some(port), length);
    }

    /// The same for the destination. If more messages have come already than it was created for, the
    /// rest is held at the source or dropped, as if they came now.
    pub fn open_destination(
        &mut self,
        port: usize,
        length: usize,
        now: Instant,
        journal: &mut Journal,
    ) {
        (self.destination_port, self.destination_length) = (Some(port), length);
        if !self.holds() && self.ring.len() > length {
            self.overflowed = true;
            self.empty_source("the queue is full", now, journal);
        }
    }

    pub fn at_destination(&self) -> usize {
        self.ring.len().min(self.destination_length)
    }

    /// In a channel that drops, this is 0 whatever the receiver does.
    pub fn at_source(&self) -> usize {
        if self.holds() { self.ring.len() - self.at_destination() + self.delayed.len() } else { 0 }
    }

    pub fn has_room(&self) -> bool {
        self.at_source() < self.source_length
    }

    /// Whether a message that reached the destination now would be lost.
    pub fn is_full(&self) -> bool {
        let most = if self.holds() { self.ring.capacity() } else { self.destination_length };
        self.config.kind != ChannelKind::Sampling && self.ring.len() >= most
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
            ChannelKind::Queuing { .. } if self.is_full() => {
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
    pub fn empty_source(&mut self, reason: &'static str, now: Instant, journal: &mut Journal) {
        for _ in self.at_destination()..self.ring.len() {
            if let Some((_, label)) = self.ring.pop_back() {
                self.lose(label.sequence, reason, now, journal);
            }
        }
    }

    /// Discards every message that has not left the module, delayed ones included.
    pub fn empty(&mut self, reason: &'static str, now: Instant, journal: &mut Journal) {
        if self.config.destinations.is_empty() {
            return;
        }
        if self.config.kind == ChannelKind::Sampling {
            self.hidden.fill(self.sequence);
        } else {
            self.empty_source(reason, now, journal);
            self.empty_destination(reason, now, journal);
        }
        while let Some((_, label, _)) = self.delayed.pop_front() {
            self.lose(label.sequence, reason, now, journal);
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
            journal.record_in_module(
                now,
                Happening::Dropped { channel: self.index, sequence, reason },
            );
        }
    }
}
