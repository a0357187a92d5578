//! The machine that is running on this thread.
//!
//! Every process has a store of its own, and the host functions of all of them need the one
//! machine. They find it here, which costs them no lock. The loop lets go of it before each poll,
//! and a host function before it returns, so the two never borrow it at once. If several threads
//! share the machine, it is here only for the length of each such borrow.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::task::Poll;

use wasm653_internal_kernel::CoreIndex;

use super::baton::Baton;
use super::clock::Lookout;
use super::machine::Machine;

thread_local! {
    /// It is empty when a thread ends. Without a destructor, a look at it need not ask whether the
    /// thread is ending.
    static MACHINE: ManuallyDrop<RefCell<Option<Box<Machine>>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    /// It is there only while a process runs on a thread that shares the machine, and is without it.
    static LOOKOUT: ManuallyDrop<RefCell<Option<Lookout>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    /// Where to get the machine if it is not here, and for which core.
    static SHARED: RefCell<Option<(Arc<Baton>, CoreIndex)>> = const { RefCell::new(None) };
}

/// Makes a machine this thread's current one, and takes it back when it is dropped, even if an
/// observer has panicked.
pub(super) struct Current<'a> {
    home: &'a mut Option<Box<Machine>>,
}

impl<'a> Current<'a> {
    pub fn take_from(home: &'a mut Option<Box<Machine>>) -> Self {
        MACHINE.with(|place| place.replace(home.take()));
        Self { home }
    }
}

impl Drop for Current<'_> {
    fn drop(&mut self) {
        *self.home = MACHINE.with(|place| place.take());
    }
}

/// Lets this thread play one core of a machine that it shares with others, until it is dropped.
pub(super) struct Sharing(());

impl Sharing {
    pub fn begin(baton: Arc<Baton>, core: CoreIndex) -> Self {
        SHARED.set(Some((baton, core)));
        Self(())
    }
}

impl Drop for Sharing {
    fn drop(&mut self) {
        // A panic may have left the machine here.
        give_back(&mut MACHINE.with(|place| place.take()));
        LOOKOUT.with(|lookout| lookout.take());
        SHARED.take();
    }
}

#[inline(never)]
fn borrow_shared() -> Box<Machine> {
    SHARED.with_borrow(|shared| {
        let (baton, core) = shared.as_ref().expect("guests run only inside `run`");
        baton.take(*core, LOOKOUT.with(|lookout| lookout.take()))
    })
}

#[inline(never)]
fn give_back(place: &mut Option<Box<Machine>>) {
    SHARED.with_borrow(|shared| {
        if let (Some((baton, _)), Some(machine)) = (shared, place.take()) {
            LOOKOUT.with(|lookout| lookout.replace(baton.give(machine)));
        }
    })
}

/// Lends the current machine to `action`, with the process's work so far counted as time.
#[inline(always)]
pub(crate) fn with_machine<T>(action: impl FnOnce(&mut Machine) -> T) -> T {
    MACHINE.with(
        #[inline(always)]
        |place| {
            let mut place = place.borrow_mut();
            let is_shared = place.is_none();
            let machine = place.get_or_insert_with(borrow_shared);
            machine.core.count_work(&mut machine.kernel);
            let result = action(machine);
            if is_shared {
                give_back(&mut place);
            }
            result
        },
    )
}

/// Lets the thread's lookout answer in the machine's place, if there is one and it can.
#[inline(always)]
pub(crate) fn without_machine<T>(action: impl FnOnce(&mut Lookout) -> Option<T>) -> Option<T> {
    LOOKOUT.with(
        #[inline(always)]
        |lookout| action(lookout.borrow_mut().as_mut()?),
    )
}

/// Keeps the process suspended until a condition holds. The future has only the condition's state.
pub(crate) fn until(condition: impl Fn(&mut Machine) -> bool) -> impl Future<Output = ()> {
    std::future::poll_fn(
        move |_| if with_machine(&condition) { Poll::Ready(()) } else { Poll::Pending },
    )
}
