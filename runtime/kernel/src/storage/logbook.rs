//! One logbook: a buffer in memory, and a store that outlives a power failure.
//!
//! A message goes into the buffer, is *engraved* when its partition's window ends, and counts as
//! stored once the host has confirmed that. Without a host folder, or on the virtual clock, the
//! last two happen together.

use std::collections::VecDeque;
use std::sync::Arc;

use super::medium::Medium;
use crate::WriteStatus;
use crate::commit::{Changes, CommitNumber};
use crate::config::{self, LogbookIndex};
use crate::journal::Order;

/// A message, or `None` for one whose engraving was cut short.
type Entry = Option<Arc<[u8]>>;

/// Each of its three lists has the oldest entry first.
#[derive(Debug, Clone)]
pub(crate) struct Logbook {
    index: LogbookIndex,
    /// Without its entries.
    pub config: config::Logbook,
    stored: VecDeque<Entry>,
    /// Engraved, but not yet confirmed. These still take room in the buffer.
    unconfirmed: VecDeque<(CommitNumber, Entry)>,
    buffered: Vec<Arc<[u8]>>,
    /// How many of the stored entries are aborted.
    aborted: usize,
}

impl Logbook {
    pub fn new(index: LogbookIndex, config: &config::Logbook) -> Self {
        let mut config = config.clone();
        let stored = VecDeque::from(std::mem::take(&mut config.entries));
        let aborted = stored.iter().filter(|it| it.is_none()).count();
        Self { index, config, stored, unconfirmed: VecDeque::new(), buffered: Vec::new(), aborted }
    }

    /// How many entries are stored, in progress, and stored but aborted.
    pub fn counts(&self) -> [usize; 3] {
        let in_progress = self.unconfirmed.len() + self.buffered.len();
        let most = self.config.max_in_progress_messages as usize;
        [self.stored.len(), in_progress.min(most), self.aborted]
    }

    pub fn is_full(&self) -> bool {
        self.counts()[1] == self.config.max_in_progress_messages as usize
    }

    /// Buffers a message. In a full buffer it replaces the newest, unless that is being engraved.
    pub fn write(&mut self, message: &[u8]) {
        if self.is_full() {
            self.buffered.pop();
        }
        self.buffered.push(message.into());
    }

    /// An entry and its state. Entry 0 is the newest.
    pub fn read(&self, number: usize) -> Option<(&[u8], WriteStatus)> {
        let buffered = self.buffered.iter().rev().map(|it| Some(&**it));
        let mut in_progress =
            buffered.chain(self.unconfirmed.iter().rev().map(|it| it.1.as_deref()));
        let (entry, status) = match number.checked_sub(self.buffered.len() + self.unconfirmed.len())
        {
            None => (in_progress.nth(number)?, WriteStatus::InProgress),
            Some(rest) => (self.stored.iter().nth_back(rest)?.as_deref(), WriteStatus::Complete),
        };
        Some(entry.map_or((&[][..], WriteStatus::Aborted), |it| (it, status)))
    }

    /// Moves what the host has confirmed into the store, which drops its oldest when it is full.
    pub fn catch_up(&mut self, medium: &Medium) {
        while let Some((_, entry)) = self.unconfirmed.pop_front_if(|it| it.0 <= medium.confirmed) {
            if self.stored.len() == self.config.max_logged_messages as usize {
                self.aborted -= usize::from(self.stored.pop_front() == Some(None));
            }
            self.aborted += usize::from(entry.is_none());
            self.stored.push_back(entry);
        }
    }

    fn commit(&mut self, entries: Vec<Entry>, medium: &mut Medium, orders: &mut Vec<Order>) {
        if !entries.is_empty() {
            let number = medium.commit(Changes::Engrave(self.index, entries.clone()), orders);
            self.unconfirmed.extend(entries.into_iter().map(|it| (number, it)));
            self.catch_up(medium);
        }
    }

    pub fn engrave(&mut self, medium: &mut Medium, orders: &mut Vec<Order>) {
        let entries = self.buffered.drain(..).map(Some).collect();
        self.commit(entries, medium, orders);
    }

    /// Loses the buffer. If it held anything, one aborted entry tells of that.
    pub fn abort(&mut self, medium: &mut Medium, orders: &mut Vec<Order>) {
        let entries = self.buffered.drain(..).take(1).map(|_| None).collect();
        self.commit(entries, medium, orders);
    }

    pub fn clear(&mut self, medium: &mut Medium, orders: &mut Vec<Order>) -> CommitNumber {
        self.stored.clear();
        self.unconfirmed.clear();
        self.buffered.clear();
        self.aborted = 0;
        medium.commit(Changes::Clear(self.index), orders)
    }
}
