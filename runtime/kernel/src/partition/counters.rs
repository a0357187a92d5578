//! A queue of time counters, at most one for each process.
//!
//! A time counter is the moment at which something of a process expires. The first one decides when
//! the high-precision timer rings. Setting a counter never allocates.

use std::collections::VecDeque;

use crate::{Instant, Slot};

#[derive(Debug, Clone)]
pub(crate) struct TimeCounters {
    /// The first alarm. It is kept because every scheduling decision asks for it.
    next: Instant,
    /// By alarm, and then by order of creation.
    queue: VecDeque<(Instant, Slot)>,
    alarm_of: Vec<Option<Instant>>,
}

impl Default for TimeCounters {
    fn default() -> Self {
        Self { next: Instant::NEVER, queue: VecDeque::new(), alarm_of: Vec::new() }
    }
}

impl TimeCounters {
    pub fn add_slot(&mut self) {
        self.alarm_of.push(None);
        self.queue.reserve(self.alarm_of.len());
    }

    /// Sets, moves or cancels the counter of a process.
    #[inline]
    pub fn set(&mut self, slot: Slot, alarm: Option<Instant>) {
        if self.alarm_of[slot.index()] != alarm {
            self.change(slot, alarm);
        }
    }

    fn change(&mut self, slot: Slot, alarm: Option<Instant>) {
        if let Some(old) = std::mem::replace(&mut self.alarm_of[slot.index()], alarm) {
            if self.first() == Some((old, slot)) {
                self.queue.pop_front();
            } else {
                self.queue.remove(self.place_of((old, slot)));
            }
        }
        if let Some(alarm) = alarm {
            if self.queue.back().is_none_or(|&last| last < (alarm, slot)) {
                self.queue.push_back((alarm, slot));
            } else {
                self.queue.insert(self.place_of((alarm, slot)), (alarm, slot));
            }
        }
        self.next = self.first().map_or(Instant::NEVER, |(alarm, _)| alarm);
    }

    fn place_of(&self, counter: (Instant, Slot)) -> usize {
        self.queue.partition_point(|&other| other < counter)
    }

    #[inline]
    pub fn first(&self) -> Option<(Instant, Slot)> {
        self.queue.front().copied()
    }

    #[inline]
    pub fn next(&self) -> Instant {
        self.next
    }

    pub fn next_after(&self, time: Instant) -> Instant {
        let place = self.queue.partition_point(|&(alarm, _)| alarm <= time);
        self.queue.get(place).map_or(Instant::NEVER, |&(alarm, _)| alarm)
    }

    pub fn alarm_of(&self, slot: Slot) -> Option<Instant> {
        self.alarm_of[slot.index()]
    }

    pub fn iter(&self) -> impl Iterator<Item = (Instant, Slot)> {
        self.queue.iter().copied()
    }
}
