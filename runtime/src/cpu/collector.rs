//! Keeps the virtual clock for a process that has collected objects.
//!
//! Wasmtime's collector runs inside an allocation, and that upsets the usual
//! [count of fuel](super::store) in two ways:
//!
//! - It uses no fuel. A process whose heap is nearly full could have it copied at every allocation,
//!   in no module time, and so stall the run. So each collection is charged by the heap's size.
//! - Compiled code keeps its fuel in a register across an allocation, and overwrites whatever the
//!   host has set meanwhile. So the store's fuel is left alone there, and the process is stopped at
//!   short intervals to get its fuel anew.
//!
//! Wasmtime does not say that it has collected. But it *pauses*, by yielding and asking to be polled
//! again, several times in a collection, once when the fuel has run out, and at no other time.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::task::{Wake, Waker};

use wasmtime::{CallHook, Store};

use super::clock::meter;
use super::program::Context;
use super::store::Guest;

/// The fuel from one stop to the next, and so the most that a process runs past its alarm after a
/// collection.
const INTERVAL: u64 = 8192;

/// A collection costs one fuel for so many bytes of heap. At most half of those are live, and it
/// copies them.
const BYTES_PER_FUEL: u64 = 16;

/// Counts the pauses since the process last left its own code.
#[derive(Default)]
pub(crate) struct Pauses(AtomicU32);

impl Wake for Pauses {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.0.fetch_add(1, Relaxed);
    }
}

impl Pauses {
    /// Takes over the count of fuel in a new store of the virtual clock. The store's context must
    /// then be [watched](Self::watch).
    pub fn of<T>(store: &mut Store<Guest<T>>) -> Arc<Self> {
        let pauses = Arc::new(Self::default());
        let (counted, mut fuel, mut left) = (pauses.clone(), u64::MAX, 0);
        store.call_hook(move |mut store, hook| {
            match (hook, counted.0.swap(0, Relaxed)) {
                (CallHook::CallingHost | CallHook::ReturningFromWasm, _) => {
                    let before = std::mem::replace(&mut fuel, store.get_fuel()?);
                    meter::take(before.saturating_sub(fuel));
                    left = meter::left();
                }
                (CallHook::ReturningFromHost, 2..) => {
                    meter::take(store.data().private_bytes() / BYTES_PER_FUEL)
                }
                // Nothing has changed, and this may be an allocation that only grew the heap.
                (CallHook::ReturningFromHost, 0) if meter::left() == left => {}
                (CallHook::ReturningFromHost | CallHook::CallingWasm, _) => {
                    // The stops lie at fixed counts, so they do not depend on earlier suspensions.
                    let to_stop = fuel % INTERVAL + 1;
                    let to_alarm = meter::left().max(1) as u64;
                    store.fuel_async_yield_interval(Some(to_stop.min(to_alarm)))?;
                }
            }
            Ok(())
        });
        pauses
    }

    /// Gives a context that does what `context` does, and counts its pauses.
    pub fn watch(self: Arc<Self>, mut context: Context) -> Context {
        let waker = Waker::from(self);
        Box::pin(std::future::poll_fn(move |_| {
            context.as_mut().poll(&mut std::task::Context::from_waker(&waker))
        }))
    }
}
