//! Tells the search for races what services, locks and atomics put in order.
//!
//! Most of them work alike. One process *releases* through an object, as SIGNAL_SEMAPHORE does, and
//! all that it has done so far is then ordered before what follows a later *acquisition* from that
//! object, such as a WAIT_SEMAPHORE that succeeds.

use wasm653_internal_image::access_log::{Deed, LAST_ATOMIC, LOG};
use wasm653_internal_image::control::LibraryLock;
use wasm653_internal_kernel::{ProcessId, ProcessState, ReturnCode, Running, Slot};

use crate::cpu::machine::Machine;
use crate::cpu::races::clocks::{Medium, Object};
use crate::cpu::races::state::{Acquisition, Races};

/// How a service bears on the order of accesses.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Bearing {
    None,
    Releases(Through),
    Acquires(Through),
    CreatesBuffer,
    Sends,
    Receives,
    /// It starts or resumes a process, which shows that this one was not under way.
    Starts,
    Stops,
    /// It suspends a process, or asks for its state.
    Looks,
    RaisesError,
    BeginsNormalMode,
}

/// What a service's first argument identifies.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Through {
    Object(fn(i64) -> Object),
    Port { is_sampling: bool },
}

impl Bearing {
    /// That of the service with this name in the kernel.
    pub fn of(service: &str) -> Self {
        let through = match service {
            _ if service.contains("semaphore") => Through::Object(Object::Semaphore),
            _ if service.contains("event") => Through::Object(Object::Event),
            _ if service.contains("blackboard") => Through::Object(Object::Blackboard),
            _ if service.contains("buffer") => Through::Object(Object::Buffer),
            _ if service.contains("mutex") => Through::Object(Object::Mutex),
            _ if service.contains("sampling") => Through::Port { is_sampling: true },
            _ if service.contains("queuing") => Through::Port { is_sampling: false },
            _ => Through::Object(|_| Object::PreemptionLock),
        };
        match service {
            "signal_semaphore"
            | "set_event"
            | "reset_event"
            | "display_blackboard"
            | "clear_blackboard"
            | "release_mutex"
            | "reset_mutex"
            | "unlock_preemption"
            | "write_sampling_message"
            | "send_queuing_message" => Self::Releases(through),
            "wait_semaphore"
            | "get_semaphore_status"
            | "wait_event"
            | "get_event_status"
            | "read_blackboard"
            | "get_blackboard_status"
            | "get_buffer_status"
            | "acquire_mutex"
            | "lock_preemption"
            | "read_sampling_message"
            | "read_updated_sampling_message"
            | "read_sampling_message_conditional"
            | "receive_queuing_message"
            | "get_queuing_port_status" => Self::Acquires(through),
            "create_buffer" => Self::CreatesBuffer,
            "send_buffer" => Self::Sends,
            "receive_buffer" => Self::Receives,
            "start" | "delayed_start" | "resume" => Self::Starts,
            "stop" => Self::Stops,
            "suspend" | "get_process_status" => Self::Looks,
            "raise_application_error" => Self::RaisesError,
            "set_partition_mode" => Self::BeginsNormalMode,
            _ => Self::None,
        }
    }
}

impl Machine {
    /// The process has called a service, or has come back to one that it `waited` in. It has no
    /// code if it waits now.
    #[cold]
    pub fn note_service(
        &mut self,
        bearing: Bearing,
        waited: bool,
        code: Option<ReturnCode>,
        numbers: [&[i64]; 2],
    ) {
        let Some(mut races) = self.races.take() else { return };
        let Running { partition, slot, activation } = self.core.process;
        let thread = races.clocks.thread(partition, slot);
        let acquisition = if waited {
            races.watches[partition.0].waits.remove(&slot).map(|(_, it)| it)
        } else if code.is_none_or(|it| it == ReturnCode::NoError) {
            self.follow_service(&mut races, bearing, numbers)
        } else {
            None
        };
        // LOCK_PREEMPTION gives its code before it has waited, since that wait cannot fail.
        let is_waiting = self.kernel.process_state(partition, slot) == ProcessState::Waiting;
        match (acquisition, code.filter(|_| !is_waiting)) {
            (Some(acquisition), Some(ReturnCode::NoError)) => {
                acquisition.make(&mut races.clocks, thread)
            }
            (Some(it), None) => _ = races.watches[partition.0].waits.insert(slot, (activation, it)),
            _ => {}
        }
        self.check_marks(&mut races, false);
        self.races = Some(races);
    }

    /// Does what a call that was not refused does at once, and gives what it acquires if it succeeds.
    fn follow_service(
        &mut self,
        races: &mut Races,
        bearing: Bearing,
        [inputs, outputs]: [&[i64]; 2],
    ) -> Option<Acquisition> {
        let Running { partition, slot, .. } = self.core.process;
        let (clocks, id) = (&mut races.clocks, inputs.first().copied().unwrap_or(0));
        let thread = clocks.thread(partition, slot);
        let medium = |through| match through {
            Through::Object(object) => Some(Medium::Local(partition, object(id))),
            Through::Port { is_sampling } => {
                self.kernel.channel_of_port(partition, is_sampling, id).map(Medium::Channel)
            }
        };
        let buffer = Medium::Local(partition, Object::Buffer(id));
        match bearing {
            Bearing::None => {}
            Bearing::Acquires(through) => return medium(through).map(Acquisition::News),
            Bearing::Receives => return Some(Acquisition::Message(buffer)),
            Bearing::Releases(through) => {
                let medium = medium(through)?;
                clocks.release(thread, medium);
                // A process that takes over when a lock is freed was woken by something else.
                if !matches!(medium, Medium::Local(_, Object::Mutex(_) | Object::PreemptionLock)) {
                    self.note_woken(races);
                }
            }
            Bearing::Sends => {
                clocks.release(thread, buffer);
                self.note_woken(races);
                return Some(Acquisition::Room(buffer));
            }
            Bearing::CreatesBuffer => clocks.make_room(
                Medium::Local(partition, Object::Buffer(*outputs.first()?)),
                *inputs.get(1)?,
            ),
            Bearing::Starts | Bearing::Stops | Bearing::Looks => {
                let other = self.kernel.slot_of(partition, ProcessId(id))?;
                let (own, its) =
                    (self.kernel.standing(partition, slot), self.kernel.standing(partition, other));
                let is_dormant =
                    self.kernel.process_state(partition, other) == ProcessState::Dormant;
                let other = clocks.thread(partition, other);
                if !matches!(bearing, Bearing::Looks) || is_dormant || !own.can_preempt(its) {
                    clocks.tell(other, thread);
                }
                if let Bearing::Starts = bearing {
                    clocks.tell(thread, other);
                    self.note_woken(races);
                }
            }
            Bearing::RaisesError => self.note_error(races),
            Bearing::BeginsNormalMode if slot == Slot::MAIN => {
                let watch = &mut races.watches[partition.0];
                watch.history.clear();
                watch.woken.clear();
            }
            Bearing::BeginsNormalMode => {}
        }
        None
    }

    /// A process that outranks the caller of a service, and can run, has been woken by that call.
    /// The caller goes on only once it has to wait again, so all that it does until then comes first.
    fn note_woken(&mut self, races: &mut Races) {
        let Running { partition, slot, .. } = self.core.process;
        let woken = &mut races.watches[partition.0].woken;
        for other in self.kernel.outranking(partition, slot) {
            woken.extend((!woken.contains(&(other, slot))).then_some((other, slot)));
        }
    }

    /// The error handler runs because of the process, and ends before that one can go on.
    fn note_error(&mut self, races: &mut Races) {
        let Running { partition, slot, .. } = self.core.process;
        let [thread, handler] = [slot, Slot::HANDLER].map(|it| races.clocks.thread(partition, it));
        races.clocks.tell(thread, handler);
        self.note_woken(races);
        // That holds for a handler on another core too.
        let state = self.kernel.process_state(partition, Slot::HANDLER);
        let (woken, pair) = (&mut races.watches[partition.0].woken, (Slot::HANDLER, slot));
        if matches!(state, ProcessState::Ready | ProcessState::Running) && !woken.contains(&pair) {
            woken.push(pair);
        }
    }

    /// The process has left the core.
    #[cold]
    pub(in crate::cpu) fn note_departure(&mut self) {
        self.with_races(|machine, races| {
            let Running { partition, slot, .. } = machine.core.process;
            let state = machine.kernel.process_state(partition, slot);
            if !matches!(state, ProcessState::Ready | ProcessState::Running) {
                let (clocks, woken) = (&mut races.clocks, &mut races.watches[partition.0].woken);
                for (_, waker) in woken.extract_if(.., |it| it.0 == slot) {
                    let [from, to] = [slot, waker].map(|it| clocks.thread(partition, it));
                    clocks.tell(from, to);
                }
            }
            machine.check_marks(races, true);
        });
    }

    /// The process has caused an error that it cannot go on from, and loses its library locks.
    pub(in crate::cpu) fn note_fault(&mut self) {
        LibraryLock::ALL.into_iter().for_each(|lock| self.note_release(Object::Library(lock)));
        self.with_races(Self::note_error);
    }

    /// The process has been given a lock that is not one of APEX's.
    pub fn note_acquisition(&mut self, object: Object) {
        self.with_races(|machine, races| {
            let Running { partition, slot, .. } = machine.core.process;
            let thread = races.clocks.thread(partition, slot);
            races.clocks.acquire(thread, Medium::Local(partition, object));
        });
    }

    /// The process lets go of such a lock.
    pub fn note_release(&mut self, object: Object) {
        self.with_races(|machine, races| {
            let Running { partition, slot, .. } = machine.core.process;
            let thread = races.clocks.thread(partition, slot);
            races.clocks.release(thread, Medium::Local(partition, object));
        });
    }

    /// The process writes atomically at a watched address. It also counts as having read there, so
    /// that a loop which only counts need not tell the host of every turn.
    pub fn note_atomic_write(&mut self, address: u32, length: u32) {
        self.note_acquisition(Object::at(address));
        self.note_release(Object::at(address));
        self.note_access(address, length, Deed::AtomicRead);
        if let Some(mut memory) = self.partition().probe_memory(LOG).cloned() {
            memory.set(LAST_ATOMIC, address);
        }
    }
}
