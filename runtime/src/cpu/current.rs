//! The machine that is running on this thread.
//!
//! Every process has a store of its own, and the host functions of all of them need the one
//! machine. They find it here, which costs them no lock. The loop lets go of it before each poll,
//! and a host function before it returns, so the two never borrow it at once.

use std::cell::RefCell;
use std::task::Poll;

use super::machine::Machine;

thread_local! {
    static MACHINE: RefCell<Option<Box<Machine>>> = const { RefCell::new(None) };
}

/// Makes a machine this thread's current one, and takes it back when it is dropped, even if an
/// observer has panicked.
pub(super) struct Current<'a> {
    home: &'a mut Option<Box<Machine>>,
}

impl<'a> Current<'a> {
    pub fn take_from(home: &'a mut Option<Box<Machine>>) -> Self {
        MACHINE.set(home.take());
        Self { home }
    }
}

impl Drop for Current<'_> {
    fn drop(&mut self) {
        *self.home = MACHINE.take();
    }
}

/// Lends the current machine to `action`, with the process's work so far counted as time.
#[inline(always)]
pub(crate) fn with_machine<T>(action: impl FnOnce(&mut Machine) -> T) -> T {
    MACHINE.with_borrow_mut(|machine| {
        let machine = machine.as_mut().expect("guests run only inside `run`");
        machine.core.count_work(&mut machine.kernel);
        action(machine)
    })
}

/// Keeps the process suspended until a condition holds. The future has only the condition's state.
pub(crate) fn until(condition: impl Fn(&mut Machine) -> bool) -> impl Future<Output = ()> {
    std::future::poll_fn(
        move |_| if with_machine(&condition) { Poll::Ready(()) } else { Poll::Pending },
    )
}
