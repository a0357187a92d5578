//! Keeps track of what is ordered before what, with vector clocks.
//!
//! Each process counts its own *ticks*, and ticks whenever it tells others what it has done. Its
//! [`Clock`] holds, for every process, the last tick that it has heard of. An access is ordered
//! before whatever a process does next if that process has heard of the access's tick. The clocks
//! span the whole module, so an order can lead through another partition and back.

use std::collections::{HashMap, VecDeque};

use wasm653_internal_image::access_log::MEMORY_START;
use wasm653_internal_image::control::LibraryLock;
use wasm653_internal_kernel::config::{ChannelIndex, PartitionIndex};
use wasm653_internal_kernel::{Address, Slot};

/// A place in the process table of a partition, by its number in the whole module.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::cpu) struct Thread(u32);

#[derive(Debug, Clone, Default)]
struct Clock(Vec<u32>);

impl Clock {
    fn join(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(own, &other)| *own = other.max(*own));
    }
}

/// Something through which one process tells others what it has done.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::cpu) enum Medium {
    Channel(ChannelIndex),
    Local(PartitionIndex, Object),
}

/// A medium that belongs to one partition. APEX's objects are known by their ids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Object {
    Buffer(i64),
    Blackboard(i64),
    Semaphore(i64),
    Event(i64),
    Mutex(i64),
    PreemptionLock,
    Library(LibraryLock),
    /// An atomic variable, or a lock that is named by an address.
    Address(u16),
}

impl Object {
    /// The one at a watched address. Addresses that lie far apart may share a clock, which bounds how many there are.
    pub fn at(address: u32) -> Self {
        Self::Address((address % 65_521) as u16)
    }

    /// The one at an address in the partition's memory.
    pub fn named_by(address: Address) -> Self {
        Self::at(address.0.wrapping_add(MEMORY_START))
    }
}

/// A buffer orders both ways: a message finds room only after an earlier one has been received.
#[derive(Default)]
struct Room {
    /// How many more messages can be sent without the room of one that was received.
    free: i64,
    receivers: VecDeque<Clock>,
}

#[derive(Default)]
pub(in crate::cpu) struct Clocks {
    threads: HashMap<(PartitionIndex, Slot), Thread>,
    /// By thread.
    clocks: Vec<(Slot, Clock)>,
    media: HashMap<Medium, Clock>,
    rooms: HashMap<Medium, Room>,
}

impl Clocks {
    pub fn thread(&mut self, partition: PartitionIndex, slot: Slot) -> Thread {
        *self.threads.entry((partition, slot)).or_insert_with(|| {
            let mut ticks = vec![0; self.clocks.len()];
            ticks.push(1);
            self.clocks.push((slot, Clock(ticks)));
            Thread(self.clocks.len() as u32 - 1)
        })
    }

    pub fn slot(&self, thread: Thread) -> Slot {
        self.clocks[thread.0 as usize].0
    }

    fn clock(&mut self, thread: Thread) -> &mut Clock {
        &mut self.clocks[thread.0 as usize].1
    }

    /// The last tick of `other` that `thread` has heard of.
    #[inline]
    pub fn heard(&self, thread: Thread, other: Thread) -> u32 {
        self.clocks[thread.0 as usize].1.0.get(other.0 as usize).copied().unwrap_or(0)
    }

    /// What a thread does from now on is not ordered by what it has told so far.
    pub fn tick(&mut self, thread: Thread) {
        let own = &mut self.clock(thread).0[thread.0 as usize];
        *own = own.saturating_add(1);
    }

    pub fn release(&mut self, thread: Thread, medium: Medium) {
        self.media.entry(medium).or_default().join(&self.clocks[thread.0 as usize].1);
        self.tick(thread);
    }

    pub fn acquire(&mut self, thread: Thread, medium: Medium) {
        if let Some(clock) = self.media.get(&medium) {
            self.clocks[thread.0 as usize].1.join(clock);
        }
    }

    /// Orders all that `from` has done before what `to` does next.
    pub fn tell(&mut self, from: Thread, to: Thread) {
        let clock = self.clock(from).clone();
        self.clock(to).join(&clock);
        self.tick(from);
    }

    /// The same, but only up to an earlier tick of `from`. What `from` had heard by then is no longer
    /// known, so all that it has heard since counts too.
    pub fn tell_up_to(&mut self, from: Thread, tick: u32, to: Thread) {
        let mut clock = self.clock(from).clone();
        clock.0[from.0 as usize] = tick;
        self.clock(to).join(&clock);
    }

    pub fn make_room(&mut self, buffer: Medium, messages: i64) {
        self.rooms.insert(buffer, Room { free: messages, receivers: VecDeque::new() });
    }

    /// A thread has received a message from a buffer.
    pub fn free_room(&mut self, thread: Thread, buffer: Medium) {
        let room = self.rooms.entry(buffer).or_default();
        room.receivers.push_back(self.clocks[thread.0 as usize].1.clone());
        self.tick(thread);
    }

    /// A thread has sent a message to a buffer.
    pub fn take_room(&mut self, thread: Thread, buffer: Medium) {
        let room = self.rooms.entry(buffer).or_default();
        room.free -= 1;
        while room.free < 0
            && let Some(receiver) = room.receivers.pop_front()
        {
            self.clocks[thread.0 as usize].1.join(&receiver);
            room.free += 1;
        }
    }
}
