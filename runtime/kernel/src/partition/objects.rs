//! The ports and other objects that a partition has created.
//!
//! They are plain data, and the rules for each kind are in its file under `services`. Objects are
//! created only during initialisation, and only a restart removes them, so an id stays valid.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use super::Waiters;
use crate::config::ChannelIndex;
use crate::messages::Ring;
use crate::{
    Address, Duration, EventState, Name, PortDirection, Priority, QueuingDiscipline, Slot, Validity,
};

/// The objects of one kind, in order of creation. An object's id is its place plus 1.
#[derive(Debug, Clone)]
pub(crate) struct Registry<T> {
    names: Vec<Name>,
    objects: Vec<T>,
}

impl<T> Default for Registry<T> {
    fn default() -> Self {
        Self { names: Vec::new(), objects: Vec::new() }
    }
}

impl<T> Registry<T> {
    pub fn len(&self) -> usize {
        self.objects.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.objects.iter()
    }

    pub fn name(&self, index: usize) -> Name {
        self.names[index]
    }

    pub fn find(&self, name: Name) -> Option<usize> {
        self.names.iter().position(|&other| other == name)
    }

    pub fn add(&mut self, name: Name, object: T) -> usize {
        self.names.push(name);
        self.objects.push(object);
        self.objects.len() - 1
    }
}

impl<T> Index<usize> for Registry<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        &self.objects[index]
    }
}

impl<T> IndexMut<usize> for Registry<T> {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.objects[index]
    }
}

#[derive(Debug, Clone)]
pub(crate) struct SamplingPort {
    pub channel: ChannelIndex,
    /// Which of the channel's destinations it is, unless it is the source.
    pub destination: Option<usize>,
    pub max_message_size: usize,
    pub refresh_period: Duration,
    pub last_validity: Validity,
    /// The number of the last message that a read copied.
    pub consumed: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct QueuingPort {
    pub channel: ChannelIndex,
    pub direction: PortDirection,
    pub max_message_size: usize,
    pub max_messages: i32,
    pub waiters: Waiters,
}

/// Its waiters are receivers while it is empty, and senders while it is full.
#[derive(Debug, Clone)]
pub(crate) struct Buffer {
    pub ring: Ring,
    pub waiters: Waiters,
}

#[derive(Debug, Clone)]
pub(crate) struct Blackboard {
    pub ring: Ring,
    pub waiters: Waiters,
}

#[derive(Debug, Clone)]
pub(crate) struct Semaphore {
    pub value: i32,
    pub maximum: i32,
    pub waiters: Waiters,
}

#[derive(Debug, Clone)]
pub(crate) struct Event {
    pub state: EventState,
    pub waiters: Waiters,
}

#[derive(Debug, Clone)]
pub(crate) struct Mutex {
    pub priority: Priority,
    pub owner: Option<Slot>,
    pub count: i32,
    pub waiters: Waiters,
}

/// A partition has one. A process waits for it only while its owner is on another core.
#[derive(Debug, Clone)]
pub(crate) struct PreemptionLock {
    pub owner: Option<Slot>,
    pub count: i32,
    pub waiters: Waiters,
}

impl Default for PreemptionLock {
    fn default() -> Self {
        Self { owner: None, count: 0, waiters: Waiters::new(QueuingDiscipline::Fifo) }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Objects {
    pub addresses: Addresses,
    pub preemption_lock: PreemptionLock,
    pub sampling_ports: Registry<SamplingPort>,
    pub queuing_ports: Registry<QueuingPort>,
    pub buffers: Registry<Buffer>,
    pub blackboards: Registry<Blackboard>,
    pub semaphores: Registry<Semaphore>,
    pub events: Registry<Event>,
    pub mutexes: Registry<Mutex>,
    /// The longest message that a process can wait to send or be handed.
    pub longest_message: usize,
}

/// Declares the objects that a process can wait on.
macro_rules! waitable {
    ($($variant:ident: $registry:ident, $word:literal;)*) => {
        /// An object that a process can wait on, by its place in its [`Registry`].
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) enum Object {
            PreemptionLock,
            $($variant(u32)),*
        }

        impl Objects {
            #[inline]
            pub fn waiters(&self, object: Object) -> &Waiters {
                match object {
                    Object::PreemptionLock => &self.preemption_lock.waiters,
                    $(Object::$variant(index) => &self.$registry[index as usize].waiters),*
                }
            }

            #[inline(always)]
            pub fn waiters_mut(&mut self, object: Object) -> &mut Waiters {
                match object {
                    Object::PreemptionLock => &mut self.preemption_lock.waiters,
                    $(Object::$variant(index) => &mut self.$registry[index as usize].waiters),*
                }
            }

            /// Its kind and name.
            pub fn describe(&self, object: Object) -> String {
                match object {
                    Object::PreemptionLock => "the preemption lock".to_owned(),
                    $(Object::$variant(index) => format!("{} {}", $word, self.$registry.name(index as usize))),*
                }
            }

            pub fn waitable(&self) -> impl Iterator<Item = Object> {
                std::iter::once(Object::PreemptionLock)$(.chain((0..self.$registry.len() as u32).map(Object::$variant)))*
            }
        }
    };
}

waitable! {
    QueuingPort: queuing_ports, "queuing port";
    Buffer: buffers, "buffer";
    Blackboard: blackboards, "blackboard";
    Semaphore: semaphores, "semaphore";
    Event: events, "event";
    Mutex: mutexes, "mutex";
}

/// The wait queues and locks of a language's library, which are named by an address.
#[derive(Debug, Clone, Default)]
pub(crate) struct Addresses {
    /// The locks that are held.
    pub locks: BTreeMap<Address, Ownership>,
    /// The processes that wait at any address, in order of arrival.
    pub waiters: Vec<Slot>,
}

/// Who holds one of those locks.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ownership {
    pub owner: Slot,
    /// How often the owner has taken the lock.
    pub count: u32,
}
