//! Sums up the kernel's state, so that a test which explores it can tell where it has been.
//!
//! Two states with one fingerprint differ only in their figures and history, and in when they
//! occur: times count from the present. Sampling ports, delayed messages and the memory budget are
//! left out, since no process ever waits for them.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::messages::Ring;
use crate::partition::{Partition, Wait};
use crate::{Instant, Kernel};

/// A hasher that takes times as their distance from the present.
struct Summary {
    hasher: DefaultHasher,
    now: Instant,
}

impl Summary {
    fn add(&mut self, value: impl Hash) {
        value.hash(&mut self.hasher);
    }

    fn add_all(&mut self, values: impl Iterator<Item = impl Hash>) {
        let count = values.map(|value| self.add(value)).count();
        self.add(count);
    }

    fn add_time(&mut self, time: Option<Instant>) {
        let time = time.filter(|&it| it != Instant::NEVER);
        self.add(time.map(|it| it.as_nanos().wrapping_sub(self.now.as_nanos())));
    }

    fn add_messages(&mut self, ring: &Ring) {
        self.add_all(ring.iter());
    }

    fn add_partition(&mut self, partition: &Partition) {
        self.add((partition.mode, partition.start_condition, partition.main_is_due));
        for core in &partition.cores {
            self.add(core.running);
            self.add_all(core.ready.iter().map(|(slot, priority)| (slot, priority.0)));
        }
        for slot in partition.slots() {
            let it = &partition[slot];
            self.add((it.life(), it.wait(), it.is_suspended(), it.state(), it.fatal_error()));
            self.add((it.priority().0, it.own_priority().0, it.core(), it.lock()));
            self.add((it.result(), it.message()));
            if it.wait() == Some(Wait::NormalMode) {
                let earlier = partition.processes.iter().filter(|other| {
                    other.wait() == it.wait() && other.activation() < it.activation()
                });
                self.add((earlier.count(), it.start_delay()));
            }
            self.add_time(it.timing().period.map(|_| it.release_point()));
            self.add_time(it.deadline());
            self.add_time(partition.wake_ups.alarm_of(slot));
            self.add_time(partition.deadlines.alarm_of(slot));
        }
        let (objects, handler) = (&partition.objects, &partition.handler);
        for waiters in objects.waitable().map(|object| objects.waiters(object)) {
            self.add_all(waiters.iter(&partition.waiting));
        }
        objects.buffers.iter().for_each(|it| self.add_messages(&it.ring));
        objects.blackboards.iter().for_each(|it| self.add_messages(&it.ring));
        self.add_all(objects.semaphores.iter().map(|it| it.value));
        self.add_all(objects.events.iter().map(|it| it.state));
        self.add_all(objects.mutexes.iter().map(|it| (it.owner, it.count)));
        self.add((objects.preemption_lock.owner, objects.preemption_lock.count));
        self.add_all(objects.addresses.locks.iter().map(|(at, it)| (at, it.owner, it.count)));
        self.add_all(objects.addresses.waiters.iter());
        self.add((handler.created, handler.lets_others_run, handler.has_read));
        self.add_all(handler.pending.iter().map(|it| (it.culprit, it.fault.error)));
    }
}

impl Kernel {
    /// A hash of all that decides how processes are scheduled from now on.
    pub fn fingerprint(&self) -> u64 {
        let mut summary = Summary { hasher: DefaultHasher::new(), now: self.now() };
        summary.add((self.frame.schedule().id, self.frame.next, self.halted, self.shut_down));
        summary.add_time(Some(self.frame.end));
        for core in self.cores() {
            summary.add(self.running_on(core).map(|it| (it.partition, it.slot)));
            summary.add_time(Some(self.board.next_alarm_of(core)));
        }
        self.partitions.iter().for_each(|it| summary.add_partition(it));
        for channel in &self.channels {
            summary.add((channel.overflowed, channel.source_port, channel.destination_port));
            summary.add_messages(&channel.ring);
        }
        summary.hasher.finish()
    }
}
