//! Passes the one machine between the threads of a module's cores, on the real clock.
//!
//! A thread has the machine only for a request or for a turn of the loop, which is far shorter than
//! going to sleep would take. So the others spin, and are served in the order in which they came.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use wasm653_internal_kernel::CoreIndex;

use super::activity::{Activity, Resumption};
use super::clock::Lookout;
use super::machine::Machine;

/// How often a thread spins before it first offers its core to the thread that it waits for.
const SPINS: u32 = 1 << 10;

pub(super) struct Baton {
    next_ticket: AtomicUsize,
    serving: AtomicUsize,
    /// Only the thread that is being served ever locks it.
    machine: Mutex<Passed>,
}

struct Passed(Option<Box<Machine>>);

// SAFETY: one thread at a time has the machine, and the mutex orders their uses of it. The parts
// that are not `Send` are reached only through it: the contexts, which are polled without it, are
// `Send`, and so share none of those parts. Two parts belong to a thread. Each signal timer is made,
// set and dropped by the thread that plays its core, between `join` and `leave`. The user's observers
// are called only for core 0, which the thread that built the module plays.
#[allow(unsafe_code, reason = "the machine holds timers that are tied to their threads")]
unsafe impl Send for Passed {}

impl Baton {
    pub fn new(machine: Option<Box<Machine>>) -> Self {
        Self { next_ticket: 0.into(), serving: 0.into(), machine: Mutex::new(Passed(machine)) }
    }

    /// Waits for the machine, and sets it up for this core, with what its lookout has done meanwhile.
    #[inline]
    pub fn take(&self, core: CoreIndex, lookout: Option<Lookout>) -> Box<Machine> {
        let ticket = self.next_ticket.fetch_add(1, Relaxed);
        let is_served = || self.serving.load(Acquire) == ticket;
        let mut since = None;
        (0..SPINS).take_while(|_| !is_served()).for_each(|_| std::hint::spin_loop());
        if !is_served() {
            since = Some(Instant::now());
            while !is_served() {
                std::thread::yield_now();
            }
        }
        let mut machine = self.exchange(None).expect("whoever had the machine has given it back");
        machine.turn_to(core);
        if let Some(lookout) = lookout {
            machine.relieve(&lookout);
        }
        if let (Some(since), Some(clock)) = (since, machine.core.clock.parallel()) {
            clock.note_wait(&machine.kernel, since.elapsed());
        }
        machine
    }

    /// Gives the machine to the next thread, and tells those whose core has changed. Leaves the
    /// calling thread a lookout, if it has a process to run.
    #[inline]
    pub fn give(&self, mut machine: Box<Machine>) -> Option<Lookout> {
        let Machine { kernel, core, .. } = &mut *machine;
        // A process that runs on a loan may not call a service, and only the machine knows that.
        let (alarm, activity, is_lent) = (core.alarm(), core.activity, core.loan.is_some());
        let lookout = core.clock.parallel().and_then(|clock| {
            clock.call_others(kernel);
            clock.lookout(kernel, alarm, activity).filter(|_| !is_lent)
        });
        self.exchange(Some(machine));
        self.serving.fetch_add(1, Release);
        lookout
    }

    /// Puts something in the machine's place, and gives what was there.
    #[inline]
    pub fn exchange(&self, machine: Option<Box<Machine>>) -> Option<Box<Machine>> {
        let mut passed = self.machine.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut passed.0, machine)
    }
}

impl Machine {
    /// Makes `self.core` and the kernel stand for this core.
    #[inline]
    fn turn_to(&mut self, core: CoreIndex) {
        self.publisher.is_away = core != CoreIndex(0);
        let last = self.kernel.selected();
        if core != last {
            self.core.exchange_slice(&mut self.slices[last.0]);
            self.core.exchange_slice(&mut self.slices[core.0]);
            self.kernel.select(core);
        }
    }

    /// Takes the process on the core over from the lookout.
    #[inline]
    fn relieve(&mut self, lookout: &Lookout) {
        let before = std::mem::replace(&mut self.core.activity, lookout.activity);
        // Only GET_TIME can have left it with a request to make again.
        self.core.at_service |=
            !before.is_yielding() && lookout.activity == Activity::Yielding(Resumption::Retry);
        if lookout.has_suspended {
            self.task().at_epoch_check = true;
        }
    }
}
