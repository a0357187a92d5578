//! What the search for races keeps, for the module and for each of its partitions.

use std::collections::{HashMap, HashSet};

use wasm653_internal_kernel::{PAGE_SIZE, Slot, Standing};

use super::clocks::{Clocks, Medium, Thread};
use super::history::History;
use super::marks::Marks;
use crate::Config;

pub(crate) struct Races {
    pub(in crate::cpu) clocks: Clocks,
    /// By partition.
    pub(in crate::cpu) watches: Vec<Watch>,
    /// How many have been reported.
    pub found: u64,
}

pub(in crate::cpu) struct Watch {
    pub history: History,
    pub marks: Marks,
    /// The thread, its tick and its standing, for which the marks hold.
    pub marked_for: Option<(Thread, u32, Standing)>,
    /// For a process that waits: its activation, and what it acquires if the wait succeeds.
    pub waits: HashMap<Slot, (u64, Acquisition)>,
    /// Each process that runs because another has just woken it, with that other one.
    pub woken: Vec<(Slot, Slot)>,
    /// The variables and functions that the configuration accepts races of.
    pub accepted: Vec<String>,
    /// The pairs of instructions that need no further thought.
    pub settled: HashSet<(u32, u32)>,
    /// The pairs of places in the source that have been reported.
    pub reported: HashSet<[String; 2]>,
    /// What has kept the search from being complete.
    pub gap: Option<String>,
}

/// What a service gives a process when it succeeds.
#[derive(Debug, Clone, Copy)]
pub(in crate::cpu) enum Acquisition {
    /// What has been told through a medium.
    News(Medium),
    /// The same for a buffer, in which that leaves room.
    Message(Medium),
    /// Room in a buffer.
    Room(Medium),
}

impl Races {
    pub fn new(config: &Config) -> Self {
        let watches =
            config.kernel.partitions.iter().zip(&config.programs).map(|(it, program)| Watch {
                history: History::new((u64::from(it.pages) * PAGE_SIZE) as usize),
                marks: Marks::default(),
                marked_for: None,
                waits: HashMap::new(),
                woken: Vec::new(),
                accepted: program.accepted_races.clone(),
                settled: HashSet::new(),
                reported: HashSet::new(),
                gap: None,
            });
        Self { clocks: Clocks::default(), watches: watches.collect(), found: 0 }
    }

    /// For each partition, what has kept the search from being complete.
    pub fn gaps(&self) -> impl Iterator<Item = Option<&str>> {
        self.watches.iter().map(|it| it.gap.as_deref())
    }
}

impl Acquisition {
    pub fn make(self, clocks: &mut Clocks, thread: Thread) {
        match self {
            Self::News(medium) => clocks.acquire(thread, medium),
            Self::Message(buffer) => {
                clocks.acquire(thread, buffer);
                clocks.free_room(thread, buffer);
            }
            Self::Room(buffer) => clocks.take_room(thread, buffer),
        }
    }
}
