//! The processor: it runs the process that the kernel chooses, and tells the kernel how time
//! passes.
//!
//! Each process is a wasmtime store whose one call is a future. The [`run`] loop polls those
//! futures itself, and a fuel or epoch check is what makes one return to it.

mod context;
mod events;
mod fault;
mod lateness;
mod locks;
mod machine;
mod memory;
mod meter;
mod output;
mod pace;
mod real;
mod rehearsal;
mod schedule;
mod task;
mod turns;

use std::cell::RefCell;
use std::task::{Context, Poll, Waker};

pub(crate) use self::context::{ComponentGuest, CoreGuest, engine};
pub(crate) use self::events::Publisher;
pub(crate) use self::fault::Abort;
pub(crate) use self::machine::{Machine, Partition};
pub(crate) use self::memory::Memory;
pub(crate) use self::output::Stream;
pub(crate) use self::real::RealClock;
pub(crate) use self::schedule::Limit;
use crate::Stop;

thread_local! {
    /// The machine that is running on this thread. Every store's host functions reach it here,
    /// which costs them no lock.
    static MACHINE: RefCell<Option<Box<Machine>>> = const { RefCell::new(None) };
}

/// Lends the running machine to a host function, with its clock up to date.
#[inline(always)]
pub(crate) fn with_machine<T>(action: impl FnOnce(&mut Machine) -> T) -> T {
    MACHINE.with_borrow_mut(|machine| {
        let machine = machine.as_mut().expect("guests run only inside `run`");
        machine.read_meter();
        action(machine)
    })
}

/// Keeps the process suspended until a condition holds. The future has only the condition's state.
pub(crate) fn until(condition: impl Fn(&mut Machine) -> bool) -> impl Future<Output = ()> {
    std::future::poll_fn(
        move |_| if with_machine(&condition) { Poll::Ready(()) } else { Poll::Pending },
    )
}

/// Runs the machine in `home` up to a limit.
pub(crate) fn run(home: &mut Option<Box<Machine>>, limit: Limit) -> Stop {
    /// Puts the machine back even if an observer panics.
    struct Lent<'a>(&'a mut Option<Box<Machine>>);
    impl Drop for Lent<'_> {
        fn drop(&mut self) {
            *self.0 = MACHINE.take();
        }
    }
    if let Some(machine) = home {
        machine.set_meter(0);
    }
    MACHINE.set(home.take());
    let _lent = Lent(home);

    let mut waker = Context::from_waker(Waker::noop());
    let mut next = with_machine(|machine| machine.schedule(limit));
    loop {
        let mut context = match next {
            Ok(context) => context,
            Err(stop) => return stop,
        };
        let poll = context.as_mut().poll(&mut waker);
        next = with_machine(|machine| {
            machine.put_back(context, poll);
            machine.schedule(limit)
        });
    }
}
