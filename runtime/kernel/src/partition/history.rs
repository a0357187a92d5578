//! A partition's recent past, from which a missed deadline is explained.
//!
//! Each change is kept with what is needed to undo it, so the past is read backwards from the
//! present state. Adding to it never allocates.

use super::process::Activity;
use crate::{Instant, Slot};

const LENGTH: usize = 2048;

#[derive(Debug, Clone, Copy)]
pub(super) enum Change {
    /// A window began or ended.
    Window,
    /// A process stopped doing this.
    Process(Slot, Activity),
}

/// The last [`LENGTH`] changes.
#[derive(Debug, Clone)]
pub(super) struct History {
    /// It grows to its full length, so that a copy of a young one is cheap.
    ring: Vec<(Instant, Change)>,
    count: usize,
}

impl Default for History {
    fn default() -> Self {
        // Writing it once keeps the host's page faults out of the first windows.
        let mut ring = std::hint::black_box(vec![(Instant::ZERO, Change::Window); LENGTH]);
        ring.clear();
        Self { ring, count: 0 }
    }
}

impl History {
    #[inline(always)]
    pub fn push(&mut self, now: Instant, change: Change) {
        let place = self.count % LENGTH;
        if place >= self.ring.len() {
            self.lengthen();
        }
        self.ring[place] = (now, change);
        self.count += 1;
    }

    #[cold]
    fn lengthen(&mut self) {
        self.ring.push((Instant::ZERO, Change::Window));
    }

    /// The time of the change that is the next to be forgotten, if one is.
    pub fn oldest(&self) -> Option<Instant> {
        self.ring.get(self.count % LENGTH).map(|it| it.0)
    }

    pub fn forget(&mut self) {
        self.ring.clear();
        self.count = 0;
    }

    pub fn latest_first(&self) -> impl Iterator<Item = (Instant, Change)> {
        (0..self.count).rev().take(LENGTH).map(|number| self.ring[number % LENGTH])
    }
}
