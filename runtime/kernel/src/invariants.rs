//! What must hold of the kernel's state between any two steps, as a check that tests can run.
//!
//! These are the invariants of Wang and Zhang's paper, and those that several cores and the services
//! add: each core runs its most urgent ready process, no wake-up is lost, and a mutex has one owner.

use wasm653_internal_hw_model::CoreSet;

use crate::kernel::FIRST_CORE;
use crate::partition::{Life, Lock, Object, Partition, Wait};
use crate::slot::LogicalCore;
use crate::{CoreIndex, EventState, Kernel, OperatingMode, PortDirection, ProcessState, Slot};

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
        self.cores().try_for_each(|core| self.check_core(core))?;
        for partition in &self.partitions {
            let mut seats = CoreSet::EMPTY;
            for core in self.cores() {
                if self.cores[core.0].seat.is_some_and(|it| it.partition == partition.index) {
                    seats |= CoreSet::of(core);
                }
            }
            require!(
                seats == partition.occupied && [0, partition.cores.len()].contains(&seats.count()),
                "a partition has all its cores or none"
            );
            partition.logical_cores().try_for_each(|it| partition.check_choice(it, self.halted))?;
            partition.check_processes()?;
            partition.check_time_counters()?;
            partition.check_objects(self)?;
            partition.check_owners()?;
            partition.check_addresses()?;
            partition.check_memory()?;
        }
        let blocks = self.partitions.iter().map(|it| it.memory.area.block().addresses());
        require!(blocks.flat_map(|it| [it.start, it.end]).is_sorted(), "blocks are disjoint");
        Ok(())
    }

    fn check_core(&self, index: CoreIndex) -> Checked {
        let (core, alarm) = (&self.cores[index.0], self.board.next_alarm_of(index));
        let chosen = core.seat.and_then(|seat| {
            let partition = &self.partitions[seat.partition.0];
            let slot = partition.cores[seat.logical.index()].running?;
            Some((seat.partition, slot, partition[slot].activation()))
        });
        require!(
            core.running.map(|it| (it.partition, it.slot, it.activation)) == chosen,
            "a core runs what the partition in its window has chosen"
        );
        let due = core.seat.map(|seat| self.partitions[seat.partition.0].next_alarm());
        let mut due = due.into_iter().chain((index == FIRST_CORE).then_some(self.next_delivery));
        require!(
            self.shut_down || due.all(|time| alarm <= time),
            "a timer is set for whatever is due next"
        );
        Ok(())
    }
}

impl Partition {
    /// This goes by the processes themselves, and not by the queues that the scheduler goes by.
    fn check_choice(&self, core: LogicalCore, halted: bool) -> Checked {
        let running = self.cores[core.index()].running;
        let handler = &self[Slot::HANDLER];
        let pauses = handler.is_runnable() && !self.handler.lets_others_run;
        if !self.is_in_window() || halted || (pauses && handler.core() != core) {
            require!(running.is_none(), "nothing runs outside a window, or while a core is paused");
            return Ok(());
        }
        let urgency = |slot: Slot| {
            let process = &self[slot];
            let owns_lock = process.lock() == Some(Lock::Preemption);
            (process.is_for_handler(), owns_lock && !process.is_for_handler(), process.rank())
        };
        let able = || self.slots().filter(|&it| self[it].is_runnable() && self[it].core() == core);
        require!(
            running.is_none_or(|it| able().any(|other| other == it))
                && running.map(urgency) == able().map(urgency).max(),
            "each core runs the handler, the owner of the lock or its most urgent ready process"
        );
        Ok(())
    }

    fn check_processes(&self) -> Checked {
        let mut queued = Vec::new();
        for core in self.logical_cores() {
            let ready = self.cores[core.index()].ready.iter();
            queued.extend(ready.map(|(slot, priority)| (slot, priority, core)));
        }
        queued.sort_by_key(|&(slot, ..)| slot);
        let runnable = self.slots().filter(|&slot| self[slot].is_runnable());
        require!(
            runnable.map(|slot| (slot, self[slot].rank(), self[slot].core())).eq(queued),
            "the ready queues hold the processes that can run"
        );
        for slot in self.slots() {
            let process = &self[slot];
            let is_running = self.core_of(slot).running == Some(slot);
            require!(
                process.activity() == process.derive_activity(is_running),
                "each state is up to date"
            );
            require!(
                process.life() == Life::Started
                    || (process.wait().is_none() && !process.is_suspended()),
                "only a started process waits"
            );
            let is_normal = self.mode == OperatingMode::Normal;
            require!(
                is_normal || slot == Slot::MAIN || !process.is_runnable(),
                "only main runs before NORMAL"
            );
            require!(
                match process.wait() {
                    Some(Wait::NormalMode) => !is_normal,
                    Some(Wait::Handler) => self[Slot::HANDLER].life() == Life::Started,
                    _ => true,
                },
                "no process waits for what has happened"
            );
        }
        require!(
            self.handler.pending.is_empty() || self[Slot::HANDLER].life() == Life::Started,
            "the handler is active while an error is pending"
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
                !timed || process.state() == ProcessState::Waiting,
                "only a waiting process has a time-out"
            );
            require!(
                timed
                    || !matches!(
                        process.wait(),
                        Some(Wait::Time | Wait::Volume | Wait::ReleasePoint)
                    ),
                "a wait for a time has a counter"
            );
            require!(
                process.life() != Life::Dormant || self.deadlines.alarm_of(slot).is_none(),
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
                self.slots().filter(|&slot| self[slot].wait() == Some(Wait::Object(object)));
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
        Ok(())
    }

    fn check_owners(&self) -> Checked {
        let lock = &self.objects.preemption_lock;
        let mutexes = self.objects.mutexes.iter().enumerate();
        let mutexes = mutexes.map(|(index, it)| (Lock::Mutex(index), it.owner, it.count));
        for (lock, owner, count) in mutexes.chain([(Lock::Preemption, lock.owner, lock.count)]) {
            let owners = self.slots().filter(|&it| self[it].lock() == Some(lock));
            require!(owners.eq(owner), "a mutex and its one owner name each other");
            require!(
                owner.is_some() == (count > 0),
                "a mutex has a count exactly while it has an owner"
            );
        }
        for mutex in self.objects.mutexes.iter() {
            require!(
                mutex.owner.is_none_or(|it| self[it].priority() == mutex.priority),
                "an owner has the mutex's priority"
            );
        }
        Ok(())
    }

    fn check_addresses(&self) -> Checked {
        let addresses = &self.objects.addresses;
        for slot in self.slots() {
            let process = &self[slot];
            let waits = matches!(process.wait(), Some(Wait::Notification(_) | Wait::Lock(_)));
            let places = addresses.waiters.iter().filter(|&&it| it == slot).count();
            require!(places == usize::from(waits), "the waiters at addresses are listed once");
            let Some(Wait::Lock(address)) = process.wait() else { continue };
            let owner = addresses.locks.get(&address).map(|it| &self[it.owner]);
            require!(
                owner.is_some_and(|it| it.rank() >= process.rank()),
                "an awaited lock has an owner, whose rank is no lower than the waiter's"
            );
        }
        require!(
            addresses.locks.values().all(|it| self[it.owner].life() == Life::Started),
            "only a started process holds a library's lock"
        );
        Ok(())
    }

    fn can_serve(&self, kernel: &Kernel, object: Object, waiter: Slot) -> bool {
        let objects = &self.objects;
        match object {
            Object::PreemptionLock => {
                objects.preemption_lock.owner.is_none_or(|it| self[it].life() != Life::Started)
            }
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
                if self[waiter].message().is_empty() { !ring.is_empty() } else { !ring.is_full() }
            }
            Object::Blackboard(index) => !objects.blackboards[index as usize].ring.is_empty(),
            Object::Semaphore(index) => objects.semaphores[index as usize].value > 0,
            Object::Event(index) => objects.events[index as usize].state == EventState::Up,
            Object::Mutex(index) => objects.mutexes[index as usize].owner.is_none(),
        }
    }

    fn check_memory(&self) -> Checked {
        let memory = &self.memory;
        let private = self.processes.iter().map(|it| it.private_memory());
        let allocated: u32 =
            private.chain([&memory.shared, &memory.storage]).map(|it| it.pages()).sum();
        require!(
            allocated + memory.area.free_pages() == memory.area.block().pages,
            "each page is allocated or free"
        );
        let mut stacks: Vec<_> =
            self.processes.iter().filter_map(|it| it.start().stack.clone()).collect();
        stacks.sort_by_key(|stack| stack.start);
        require!(stacks.windows(2).all(|pair| pair[0].end <= pair[1].start), "stacks are disjoint");
        require!(
            stacks.last().is_none_or(|it| u64::from(it.end) <= memory.shared.bytes()),
            "stacks lie in the memory"
        );
        Ok(())
    }
}
