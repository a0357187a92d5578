//! What a debugger shows of the kernel: the time, and one partition's processes, ports and objects.
//!
//! An overview is a copy, and taking one changes nothing.

use crate::config::PartitionIndex;
use crate::messages::Ring;
use crate::partition::{Object, Partition};
use crate::{
    Enumeration, Instant, Kernel, Name, OperatingMode, PortDirection, Priority, ProcessState, Slot,
};

/// A partition at one moment.
#[derive(Debug, Clone)]
pub struct Overview {
    /// The module time.
    pub now: Instant,
    /// The number of the major frame in progress, from 1.
    pub frame: u64,
    /// For each core, whose window is in progress.
    pub windows: Vec<Option<PartitionIndex>>,
    /// The partition's mode.
    pub mode: OperatingMode,
    /// Its processes, by slot.
    pub processes: Vec<ProcessOverview>,
    /// Its ports.
    pub ports: Vec<ObjectOverview>,
    /// Its other objects, with the preemption lock if that is taken.
    pub objects: Vec<ObjectOverview>,
}

/// A process at one moment.
#[derive(Debug, Clone)]
pub struct ProcessOverview {
    /// Its name.
    pub name: Name,
    /// Its state.
    pub state: ProcessState,
    /// If that is WAITING, for what.
    pub waiting_on: Option<String>,
    /// Its current priority.
    pub priority: Priority,
    /// Its deadline, if it has one.
    pub deadline: Option<Instant>,
}

/// A port or another object at one moment.
#[derive(Debug, Clone)]
pub struct ObjectOverview {
    /// Its kind and its name.
    pub title: String,
    /// What it holds, in words.
    pub state: String,
    /// The processes that wait on it, in the order of its queue.
    pub waiters: Vec<Name>,
}

impl Kernel {
    /// The state of a partition.
    pub fn overview(&self, index: PartitionIndex) -> Overview {
        let partition = &self.partitions[index.0];
        let processes = partition.processes.iter().map(|process| ProcessOverview {
            name: process.name(),
            state: process.state(),
            waiting_on: partition.waiting_on(process.activity()),
            priority: process.priority(),
            deadline: process.deadline(),
        });
        let (mut ports, mut objects) = (self.sampling_ports(partition), Vec::new());
        for object in partition.objects.waitable() {
            let Some(state) = self.state_of(partition, object) else { continue };
            let waiters = partition.objects.waiters(object).iter(&partition.waiting);
            let waiters = waiters.map(|slot| partition[slot].name()).collect();
            let list = if let Object::QueuingPort(_) = object { &mut ports } else { &mut objects };
            list.push(ObjectOverview { title: partition.objects.describe(object), state, waiters });
        }
        Overview {
            now: self.now(),
            frame: self.frame.begun.max(1),
            windows: self.cores.iter().map(|core| core.seat.map(|seat| seat.partition)).collect(),
            mode: partition.mode,
            processes: processes.collect(),
            ports,
            objects,
        }
    }

    /// Whether a deadline of a partition has passed, and has yet to be reported.
    pub fn is_overdue(&self, partition: PartitionIndex) -> bool {
        self.partitions[partition.0].deadlines.next() <= self.now()
    }

    fn sampling_ports(&self, partition: &Partition) -> Vec<ObjectOverview> {
        let ports = &partition.objects.sampling_ports;
        let overview = |index: usize| {
            let (port, channel) = (&ports[index], &self.channels[ports[index].channel.0]);
            let message = channel.ring.front().filter(|(_, label)| {
                port.destination
                    .is_none_or(|destination| label.sequence > channel.hidden[destination])
            });
            let direction = if port.destination.is_some() {
                PortDirection::Destination
            } else {
                PortDirection::Source
            };
            let content = message.map_or("empty".to_owned(), |(bytes, label)| {
                format!("{} bytes, written at {}", bytes.len(), label.stamp)
            });
            ObjectOverview {
                title: format!("sampling port {}", ports.name(index)),
                state: format!("{}, {content}", direction.name()),
                waiters: Vec::new(),
            }
        };
        (0..ports.len()).map(overview).collect()
    }

    fn state_of(&self, partition: &Partition, object: Object) -> Option<String> {
        let objects = &partition.objects;
        let owned =
            |slot: Slot, count: i32| format!("owned by {}, count {count}", partition[slot].name());
        let filled = |messages: usize, most: usize| format!("{messages} of {most} messages");
        Some(match object {
            Object::PreemptionLock => {
                owned(objects.preemption_lock.owner?, objects.preemption_lock.count)
            }
            Object::QueuingPort(index) => {
                let port = &objects.queuing_ports[index as usize];
                let channel = &self.channels[port.channel.0];
                let is_source = port.direction == PortDirection::Source;
                let messages =
                    if is_source { channel.at_source() } else { channel.at_destination() };
                format!(
                    "{}, {}",
                    port.direction.name(),
                    filled(messages, port.max_messages as usize)
                )
            }
            Object::Buffer(index) => {
                let ring: &Ring = &objects.buffers[index as usize].ring;
                filled(ring.len(), ring.capacity())
            }
            Object::Blackboard(index) => {
                let message = objects.blackboards[index as usize].ring.front();
                message.map_or("empty".to_owned(), |(bytes, _)| format!("{} bytes", bytes.len()))
            }
            Object::Semaphore(index) => {
                let semaphore = &objects.semaphores[index as usize];
                format!("value {} of {}", semaphore.value, semaphore.maximum)
            }
            Object::Event(index) => objects.events[index as usize].state.name().to_owned(),
            Object::Mutex(index) => {
                let mutex = &objects.mutexes[index as usize];
                mutex.owner.map_or("available".to_owned(), |owner| owned(owner, mutex.count))
            }
        })
    }
}
