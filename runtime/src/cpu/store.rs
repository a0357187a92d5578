//! Makes the store of a process, set up so that the clock can preempt it and the kernel can limit
//! its memory. The store's WASI and bindings are the loader's business.

use std::task::Poll;

use wasm653_internal_image::MAX_TABLE_ELEMENTS;
use wasm653_internal_kernel::config::MAX_MESSAGE_SIZE;
use wasm653_internal_kernel::{ErrorCode, PAGE_SIZE, RaisedError};
use wasmtime::{CallHook, Engine, ResourceLimiter, Result, Store, UpdateDeadline};

use super::clock::{Lookout, meter};
use super::current::{with_machine, without_machine};
use super::ending::Abort;
use crate::{Clock, host};

/// The most bytes that the host sets aside for the arguments of one WASI or component call.
const MAX_ARGUMENT_BYTES: usize = 2 * MAX_MESSAGE_SIZE as usize;

/// The data of a process's store.
pub(crate) struct Guest<T> {
    /// The store's fuel when the call hook last looked.
    fuel: u64,
    limiter: Limiter,
    /// What the bindings keep for the process.
    pub bindings: T,
}

impl<T> Guest<T> {
    pub fn new(bindings: T) -> Self {
        Self { fuel: u64::MAX, limiter: Limiter::default(), bindings }
    }

    /// The size of the memories that are the process's own, its collected heap included.
    pub(super) fn private_bytes(&self) -> u64 {
        self.limiter.pages * PAGE_SIZE
    }
}

/// A store for a process, in an engine that was made for this clock.
pub(crate) fn new_store<T: Send + 'static>(
    engine: &Engine,
    clock: Clock,
    bindings: T,
) -> Result<Store<Guest<T>>> {
    let mut store = Store::new(engine, Guest::new(bindings));
    store.limiter(|guest| &mut guest.limiter);
    store.set_hostcall_fuel(MAX_ARGUMENT_BYTES);
    match clock {
        Clock::Virtual => preempt_by_fuel(&mut store)?,
        Clock::Real => preempt_by_epochs(&mut store),
    }
    Ok(store)
}

/// The store never runs out of fuel. It suspends its process whenever it has used its *yield
/// interval*, and that is kept equal to what the [meter] shows.
fn preempt_by_fuel<T>(store: &mut Store<Guest<T>>) -> Result<()> {
    store.set_fuel(u64::MAX)?;
    store.fuel_async_yield_interval(Some(1))?;
    // A suspended store cannot be reached from outside, but this hook also fires round the call
    // that suspends it. So it takes fuel on leaving wasm, and sets the next stop on entering.
    store.call_hook(|mut store, hook| match hook {
        CallHook::CallingHost | CallHook::ReturningFromWasm => {
            let fuel = store.get_fuel()?;
            meter::take(std::mem::replace(&mut store.data_mut().fuel, fuel) - fuel);
            Ok(())
        }
        CallHook::CallingWasm | CallHook::ReturningFromHost => {
            store.fuel_async_yield_interval(Some(meter::left().max(1) as u64))
        }
    });
    Ok(())
}

/// The process asks the clock what to do whenever the engine's epoch has reached its deadline.
fn preempt_by_epochs<T>(store: &mut Store<Guest<T>>) {
    store.epoch_deadline_callback(|_| {
        // It has no state, so boxing it allocates nothing.
        let suspension = std::future::poll_fn(|_| {
            let activity = without_machine(|lookout| Some(lookout.activity))
                .unwrap_or_else(|| with_machine(|machine| machine.core.activity));
            if activity.is_yielding() { Poll::Pending } else { Poll::Ready(()) }
        });
        let epochs = without_machine(Lookout::check_epoch)
            .unwrap_or_else(|| with_machine(|machine| machine.check_epoch()));
        Ok(match epochs {
            Some(epochs) => UpdateDeadline::Continue(epochs),
            // With a deadline of 0 a process looks at the clock as soon as it goes on. Otherwise
            // it could miss a ring of the timer that came while it was suspended.
            None => UpdateDeadline::YieldCustom(0, Box::pin(suspension)),
        })
    });
}

/// Limits tables. Takes a component's memories, and any process's collected heap, out of its
/// partition's budget.
#[derive(Default)]
struct Limiter {
    table_elements: usize,
    pages: u64,
}

impl ResourceLimiter for Limiter {
    fn memory_growing(
        &mut self,
        current: usize,
        desired: usize,
        maximum: Option<usize>,
    ) -> Result<bool> {
        let pages = ((desired - current) as u64).div_ceil(PAGE_SIZE);
        let fits = maximum.is_none_or(|maximum| desired <= maximum)
            && with_machine(|machine| {
                !machine.is_wiped()
                    && machine.kernel.grow_private_memory(machine.core.process, pages)
            });
        if !fits && current == 0 {
            let cause = format!(
                "its own memory of {}KiB does not fit what is left of the partition's; raise its \
                 `memory`",
                desired >> 10
            );
            return Err(Abort::from(RaisedError::new(ErrorCode::MemoryViolation, cause)).into());
        }
        self.pages += if fits { pages } else { 0 };
        Ok(fits)
    }

    /// The budget had room, so unless the memory is at wasm's own limit it is the host that has none.
    fn memory_grow_failed(&mut self, error: wasmtime::Error) -> Result<()> {
        if host::is_exhausted(&error) { Err(error) } else { Ok(()) }
    }

    fn table_growing(
        &mut self,
        current: usize,
        desired: usize,
        maximum: Option<usize>,
    ) -> Result<bool> {
        let total = self.table_elements.saturating_add(desired - current);
        let fits =
            total as u64 <= MAX_TABLE_ELEMENTS && maximum.is_none_or(|maximum| desired <= maximum);
        if fits {
            self.table_elements = total;
        }
        Ok(fits)
    }

    fn instances(&self) -> usize {
        256
    }

    fn tables(&self) -> usize {
        256
    }

    fn memories(&self) -> usize {
        4
    }
}
