//! The invariants of the model, as a check that tests run after every step.

use std::collections::HashSet;

use crate::partition::{Life, Lock, Object, Partition, Wait};
use crate::{EventState, Kernel, OperatingMode, PortDirection, ProcessState, Slot};

/// Gives up with the words of an invariant that does not hold.
macro_rules! require {
    ($holds:expr, $invariant:literal) => {
        if !$holds {
            return Err($invariant);
        }
    };
}

type Checked = Result<(), &'static str>;

impl Kernel {
    /// Gives the first invariant that does not hold.
    pub fn check_invariants(&self) -> Checked {
        let mut mapped = HashSet::new();
        for partition in &self.partitions {
            let current = self.current == Some(partition.index);
            require!(
                current || partition.running.is_none(),
                "a process runs only in its partition's window"
            );
            partition.check_processes(current)?;
            partition.check_time_counters()?;
            partition.check_objects(self)?;
            partition.check_memory(&mut mapped)?;
        }
        Ok(())
    }
}

impl Partition {
    fn check_processes(&self, current: bool) -> Checked {
        let running: Vec<Slot> =
            self.slots().filter(|&it| self[it].activity.state() == ProcessState::Running).collect();
        require!(
            running == Vec::from_iter(self.running),
            "the one RUNNING process is the current one"
        );
        let ready: Vec<_> = self.ready.iter().collect();
        for slot in self.slots() {
            let process = &self[slot];
            let places = ready.iter().filter(|&&it| it == (slot, process.priority)).count();
            require!(
                places == usize::from(process.is_runnable()),
                "the ready queues hold the processes that can run"
            );
            require!(
                process.activity == process.derive_activity(self.running == Some(slot)),
                "each state is up to date"
            );
            require!(
                process.life == Life::Started || (process.wait.is_none() && !process.suspended),
                "only a started process waits"
            );
            require!(
                self.mode == OperatingMode::Normal || slot == Slot::MAIN || !process.is_runnable(),
                "only main runs before NORMAL"
            );
        }
        require!(
            ready.len() == self.processes.iter().filter(|it| it.is_runnable()).count(),
            "no process is queued twice"
        );
        let first = ready.first().map(|&(slot, _)| slot);
        let holder = self
            .lock_holder
            .filter(|&holder| self[holder].is_runnable() && first != Some(Slot::HANDLER));
        require!(
            !current || self.running == holder.or(first),
            "the handler, the lock holder or the most urgent process runs"
        );
        let locked = self.lock_holder.is_some() || self.mode != OperatingMode::Normal;
        require!(
            locked == (self.lock_level > 0),
            "the lock level is above 0 exactly while preemption is locked"
        );
        Ok(())
    }

    fn check_time_counters(&self) -> Checked {
        for counters in [&self.wake_ups, &self.deadlines] {
            require!(counters.iter().is_sorted(), "time counters are in order");
            require!(
                counters.iter().all(|(alarm, slot)| counters.alarm_of(slot) == Some(alarm)),
                "a process has one counter of a kind"
            );
        }
        for slot in self.slots() {
            let (process, timed) = (&self[slot], self.wake_ups.alarm_of(slot).is_some());
            require!(
                !timed || process.activity.state() == ProcessState::Waiting,
                "only a waiting process has a time-out"
            );
            require!(
                timed || !matches!(process.wait, Some(Wait::Time | Wait::ReleasePoint)),
                "a wait for a time has a counter"
            );
            require!(
                process.life != Life::Dormant || self.deadlines.alarm_of(slot).is_none(),
                "a dormant process has no deadline"
            );
        }
        Ok(())
    }

    fn check_objects(&self, kernel: &Kernel) -> Checked {
        for object in self.objects.waitable() {
            let waiters = self.objects.waiters(object);
            let mut queued: Vec<Slot> = waiters.iter(&self.waiting).collect();
            queued.sort();
            let waiting =
                self.slots().filter(|&slot| self[slot].wait == Some(Wait::Object(object)));
            require!(
                waiting.eq(queued.iter().copied()),
                "an object's queue holds the processes that wait on it"
            );
            require!(queued.len() == waiters.count as usize, "an object counts its waiters");
            require!(
                queued.iter().all(|&slot| !self.can_serve(kernel, object, slot)),
                "no waiter could be served"
            );
        }
        for (index, mutex) in self.objects.mutexes.iter().enumerate() {
            let owners = self
                .slots()
                .filter(|&it| self[it].held.is_some_and(|held| held.lock == Lock::Mutex(index)));
            require!(owners.eq(mutex.owner), "a mutex and its one owner name each other");
            require!(
                mutex.owner.is_some() == (mutex.count > 0),
                "a mutex has a count exactly while it has an owner"
            );
            require!(
                mutex.owner.is_none_or(|it| self[it].priority == mutex.priority),
                "an owner has the mutex's priority"
            );
        }
        Ok(())
    }

    fn can_serve(&self, kernel: &Kernel, object: Object, waiter: Slot) -> bool {
        let objects = &self.objects;
        match object {
            Object::QueuingPort(index) => {
                let port = &objects.queuing_ports[index as usize];
                let channel = &kernel.channels[port.channel.0];
                if port.direction == PortDirection::Source {
                    channel.has_room()
                } else {
                    !channel.ring.is_empty()
                }
            }
            Object::Buffer(index) => {
                let ring = &objects.buffers[index as usize].ring;
                if self[waiter].parcel.is_empty() { !ring.is_empty() } else { !ring.is_full() }
            }
            Object::Blackboard(index) => !objects.blackboards[index as usize].ring.is_empty(),
            Object::Semaphore(index) => objects.semaphores[index as usize].value > 0,
            Object::Event(index) => objects.events[index as usize].state == EventState::Up,
            Object::Mutex(index) => objects.mutexes[index as usize].owner.is_none(),
        }
    }

    fn check_memory(&self, mapped: &mut HashSet<wasm653_internal_hw_model::Page>) -> Checked {
        let (memory, before) = (&self.memory, mapped.len());
        let tables = [&memory.shared, &memory.storage]
            .into_iter()
            .chain(self.processes.iter().map(|it| &it.private_memory));
        for &page in tables.flat_map(|table| table.entries()) {
            require!(memory.area.block().contains(page), "a partition's pages lie in its block");
            require!(mapped.insert(page), "no page is mapped twice");
        }
        let allocated = (mapped.len() - before) as u32;
        require!(
            allocated + memory.area.free_pages() == memory.area.block().pages,
            "each page is allocated or free"
        );
        let mut stacks: Vec<_> =
            self.processes.iter().filter_map(|it| it.start.stack.clone()).collect();
        stacks.sort_by_key(|stack| stack.start);
        require!(stacks.windows(2).all(|pair| pair[0].end <= pair[1].start), "stacks are disjoint");
        require!(
            stacks.last().is_none_or(|it| u64::from(it.end) <= memory.shared.bytes()),
            "stacks are mapped"
        );
        Ok(())
    }
}
