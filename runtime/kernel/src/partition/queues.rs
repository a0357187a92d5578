//! Queues of processes. They are linked through a table, so no operation allocates.

use crate::{Priority, QueuingDiscipline, Slot};

/// Where a process goes among those of its priority.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Place {
    Head,
    Tail,
}

/// The ends of a queue.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Queue {
    head: Option<Slot>,
    tail: Option<Slot>,
}

/// Each process's neighbours. A process is in at most one of the queues that share a table.
#[derive(Debug, Clone, Default)]
pub(crate) struct Neighbours(Vec<(Option<Slot>, Option<Slot>)>);

impl Neighbours {
    pub fn add_slot(&mut self) {
        self.0.push((None, None));
    }

    /// Puts `slot` between two neighbours.
    #[inline]
    fn insert(&mut self, queue: &mut Queue, slot: Slot, before: Option<Slot>, after: Option<Slot>) {
        self.join(queue, before, Some(slot));
        self.join(queue, Some(slot), after);
    }

    /// Takes `slot` out, and gives the one that followed it.
    #[inline]
    fn remove(&mut self, queue: &mut Queue, slot: Slot) -> Option<Slot> {
        let (before, after) = self.0[slot.index()];
        self.join(queue, before, after);
        after
    }

    #[inline]
    fn join(&mut self, queue: &mut Queue, first: Option<Slot>, second: Option<Slot>) {
        match first {
            Some(first) => self.0[first.index()].1 = second,
            None => queue.head = second,
        }
        match second {
            Some(second) => self.0[second.index()].0 = first,
            None => queue.tail = first,
        }
    }

    fn iter(&self, queue: Queue) -> impl Iterator<Item = Slot> {
        std::iter::successors(queue.head, |slot| self.0[slot.index()].1)
    }
}

/// The processes that wait on one object, in order of arrival.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Waiters {
    queue: Queue,
    pub count: i32,
    pub discipline: QueuingDiscipline,
}

impl Waiters {
    pub fn new(discipline: QueuingDiscipline) -> Self {
        Self { queue: Queue::default(), count: 0, discipline }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline]
    pub fn push(&mut self, neighbours: &mut Neighbours, slot: Slot) {
        let tail = self.queue.tail;
        neighbours.insert(&mut self.queue, slot, tail, None);
        self.count += 1;
    }

    #[inline]
    pub fn remove(&mut self, neighbours: &mut Neighbours, slot: Slot) {
        neighbours.remove(&mut self.queue, slot);
        self.count -= 1;
    }

    pub fn iter<'a>(&self, neighbours: &'a Neighbours) -> impl Iterator<Item = Slot> + use<'a> {
        neighbours.iter(self.queue)
    }
}

/// One queue for each priority, and a bit for each queue that is not empty.
#[derive(Debug, Clone)]
pub(crate) struct ReadyQueues {
    /// The head of the most urgent queue. It is kept because every scheduling decision asks for it.
    first: Option<Slot>,
    occupied: [u64; 4],
    neighbours: Neighbours,
    /// The queue that each process is in.
    level_of: Vec<Option<u8>>,
    queues: Box<[Queue; 256]>,
}

impl Default for ReadyQueues {
    fn default() -> Self {
        Self {
            first: None,
            occupied: [0; 4],
            neighbours: Neighbours::default(),
            level_of: Vec::new(),
            queues: Box::new([Queue::default(); 256]),
        }
    }
}

impl ReadyQueues {
    pub fn add_slot(&mut self) {
        self.neighbours.add_slot();
        self.level_of.push(None);
    }

    #[inline]
    pub fn contains(&self, slot: Slot) -> bool {
        self.level_of[slot.index()].is_some()
    }

    #[inline]
    pub fn insert(&mut self, slot: Slot, priority: Priority, place: Place) {
        let level = priority.0 as u8;
        let queue = &mut self.queues[usize::from(level)];
        let (before, after) = match place {
            Place::Head => (None, queue.head),
            Place::Tail => (queue.tail, None),
        };
        self.neighbours.insert(queue, slot, before, after);
        self.level_of[slot.index()] = Some(level);
        self.occupied[usize::from(level / 64)] |= 1 << (level % 64);
        let is_above = |first: Slot| Some(level) >= self.level_of[first.index()];
        if before.is_none() && self.first.is_none_or(is_above) {
            self.first = Some(slot);
        }
    }

    #[inline]
    pub fn remove(&mut self, slot: Slot) {
        let Some(level) = self.level_of[slot.index()].take() else { return };
        let queue = &mut self.queues[usize::from(level)];
        let next = self.neighbours.remove(queue, slot);
        if queue.head.is_none() {
            self.occupied[usize::from(level / 64)] &= !(1 << (level % 64));
        }
        if self.first == Some(slot) {
            self.first = next.or_else(|| self.queues[usize::from(self.top()?)].head);
        }
    }

    /// The priority of the most urgent queue that is not empty.
    #[inline]
    fn top(&self) -> Option<u8> {
        let word = self.occupied.iter().rposition(|&bits| bits != 0)?;
        Some(word as u8 * 64 + self.occupied[word].ilog2() as u8)
    }

    /// The head of the most urgent queue.
    #[inline]
    pub fn first(&self) -> Option<Slot> {
        self.first
    }

    /// Every process with the priority of its queue, in the order that they would be chosen.
    pub fn iter(&self) -> impl Iterator<Item = (Slot, Priority)> {
        (0..=self.top().unwrap_or(0)).rev().flat_map(|level| {
            let queue = self.queues[usize::from(level)];
            self.neighbours.iter(queue).map(move |slot| (slot, Priority(level.into())))
        })
    }
}
