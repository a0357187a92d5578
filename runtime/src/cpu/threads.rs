//! Runs a module with several cores on the real clock, with a thread of the host for each core.
//!
//! Each thread goes round the same [loop](super::schedule) as a single core does. It has the machine
//! only while it is in that loop or in a host function, and lets go of it to run guest code and to
//! wait. The threads last for one run, so between runs the module belongs to its caller alone.

use std::sync::{Arc, OnceLock, mpsc};
use std::task::Waker;
use std::thread;

use wasm653_internal_kernel::{CoreIndex, Order};

use super::baton::Baton;
use super::clock::{ParallelClock, Wait};
use super::current::{Sharing, with_machine};
use super::machine::Machine;
use super::program::Context;
use super::schedule::{self, Limit};
use crate::Stop;
use crate::host::Processors;

/// Runs the machine in `home` up to a limit, on as many threads as its clock asks for.
pub(crate) fn run(home: &mut Option<Box<Machine>>, limit: Limit) -> Stop {
    let Some(machine) = home else { unreachable!("a run puts the machine back") };
    if machine.core.clock.parallel().is_none() {
        return schedule::run(home, limit);
    }
    let count = machine.kernel.cores().count();
    let run = Run { baton: Arc::new(Baton::new(home.take())), stop: OnceLock::new(), limit };
    let _lent = Lent { home, baton: &run.baton };
    let processors = Processors::shared_among(count);
    thread::scope(|scope| {
        let (moving, all_have_moved) = mpsc::channel::<()>();
        for core in (1..count).map(CoreIndex) {
            let (run, processors, moving) = (&run, &processors, moving.clone());
            let play = move || {
                let _share = processors.keep_to_share(core.0);
                drop(moving);
                run.play(core);
            };
            let builder = thread::Builder::new().name(format!("wasm653-core{}", core.0));
            if let Err(error) = builder.spawn_scoped(scope, play) {
                let mut machine = run.baton.take(CoreIndex(0), None);
                machine.host_failure = Some(format!("the host has no thread for a core: {error}"));
                run.baton.give(machine);
                break;
            }
        }
        let _share = processors.keep_to_share(0);
        // A new thread may be queued behind this one, and cannot move before it has run.
        drop(moving);
        _ = all_have_moved.recv();
        run.play(CoreIndex(0));
    });
    *run.stop.get().expect("a thread ends only with the run")
}

/// Puts the machine back when the threads have ended, even if an observer has panicked.
struct Lent<'a> {
    home: &'a mut Option<Box<Machine>>,
    baton: &'a Baton,
}

impl Drop for Lent<'_> {
    fn drop(&mut self) {
        *self.home = self.baton.exchange(None);
        self.home.iter_mut().for_each(|machine| machine.publisher.is_away = false);
    }
}

struct Run {
    baton: Arc<Baton>,
    limit: Limit,
    /// Why the run ends, as the first thread to notice has found.
    stop: OnceLock<Stop>,
}

/// What a thread does next, without the machine.
enum Next {
    Poll(Context),
    Wait(Wait),
    End,
}

/// Ends the run for all threads when one of them ends, however that comes about.
struct Leaving<'a>(&'a Run);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        _ = self.0.stop.set(Stop::Interrupted);
        with_machine(|machine| {
            let (clock, kernel) = machine.parallel();
            clock.leave(kernel);
        });
    }
}

impl Run {
    fn play(&self, core: CoreIndex) {
        let _sharing = Sharing::begin(self.baton.clone(), core);
        let _leaving = Leaving(self);
        let mut waker = std::task::Context::from_waker(Waker::noop());
        let mut next = with_machine(|machine| {
            let (clock, kernel) = machine.parallel();
            if let Err(error) = clock.join(kernel) {
                machine.host_failure = Some(format!("the host has no timer for a core: {error}"));
            }
            self.next(machine)
        });
        loop {
            next = match next {
                Next::Poll(mut context) => {
                    let poll = context.as_mut().poll(&mut waker);
                    with_machine(|machine| {
                        machine.put_back(context, poll);
                        self.next(machine)
                    })
                }
                Next::Wait(wait) => {
                    wait.sit_out();
                    with_machine(|machine| self.next(machine))
                }
                Next::End => return,
            }
        }
    }

    fn next(&self, machine: &mut Machine) -> Next {
        machine.publisher.deliver();
        while self.stop.get().is_none() {
            let (clock, kernel) = machine.parallel();
            clock.arrive(kernel);
            // A reset strikes partitions that other threads are still running. Those have been
            // called, and nothing of theirs is thrown away before they are back.
            let is_premature = |order: &Order| match *order {
                Order::Discard(partition, _) | Order::Wipe(partition) => clock.is_polled(partition),
                _ => false,
            };
            if kernel.orders().iter().any(is_premature) {
                clock.give_way(kernel);
            } else {
                match machine.go_round(self.limit) {
                    Ok(Some(context)) => return Next::Poll(context),
                    Ok(None) => {}
                    Err(stop) => _ = self.stop.set(stop),
                }
            }
            if let Some(wait) = machine.parallel().0.take_wait() {
                return Next::Wait(wait);
            }
        }
        Next::End
    }
}

impl Machine {
    fn parallel(&mut self) -> (&mut ParallelClock, &wasm653_internal_kernel::Kernel) {
        (self.core.clock.parallel().expect("only that clock has threads"), &self.kernel)
    }
}
