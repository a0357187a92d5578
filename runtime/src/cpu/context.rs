//! A process's context: its store, its instance and the one call that they make.

use std::pin::Pin;
use std::sync::Arc;

use wasm653_internal_kernel::config::MAX_MESSAGE_SIZE;
use wasm653_internal_kernel::{ErrorCode, Fault, PAGE_SIZE};
use wasmtime::component::ResourceTable;
use wasmtime::{
    CallHook, Config, Engine, InstancePre, ResourceLimiter, Result, Store, UpdateDeadline,
};
use wasmtime_wasi::p1::WasiP1Ctx;
use wasmtime_wasi::{WasiCtx, WasiCtxBuilder, WasiCtxView, WasiView};

use super::{Abort, Memory, meter, until, with_machine};
use crate::Clock;
use crate::abi::Parcel;
use crate::loader::{CoreCode, ENTER, FEATURES, MAX_TABLE_ELEMENTS};

pub(super) type Context = Pin<Box<dyn Future<Output = Result<()>> + Send>>;

/// The most bytes that the host sets aside for the arguments of one WASI or component call.
const MAX_ARGUMENT_BYTES: usize = 2 * MAX_MESSAGE_SIZE as usize;
/// The most WASI resources that a component's process holds at once.
const MAX_RESOURCES: usize = 4096;

/// The engine for a clock: fuel drives the virtual one, and epochs the real one.
pub(crate) fn engine(clock: Clock) -> Result<Engine> {
    let mut config = Config::new();
    config
        .wasm_features(wasmtime::WasmFeatures::all(), false)
        .wasm_features(FEATURES, true)
        .shared_memory(true);
    config.consume_fuel(clock == Clock::Virtual).epoch_interruption(clock == Clock::Real);
    config.cranelift_nan_canonicalization(clock == Clock::Virtual).relaxed_simd_deterministic(true);
    config.wasm_backtrace_max_frames(std::num::NonZeroUsize::new(48));
    Engine::new(&config)
}

/// The data of a process's store.
pub(crate) struct Guest<T> {
    /// The store's fuel when the call hook last looked.
    fuel: u64,
    limiter: Limiter,
    kind: T,
}

pub(crate) struct Core {
    wasi: WasiP1Ctx,
    /// Only a store that runs nothing has none.
    process: Option<CoreProcess>,
}

pub(crate) struct CoreProcess {
    pub code: Arc<CoreCode>,
    pub memory: Memory,
    pub parcel: Option<Parcel>,
}

pub(crate) struct Component {
    wasi: WasiCtx,
    table: ResourceTable,
}

pub(crate) type CoreGuest = Guest<Core>;
pub(crate) type ComponentGuest = Guest<Component>;

impl<T> Guest<T> {
    fn new(kind: T) -> Self {
        Self { fuel: u64::MAX, limiter: Limiter::default(), kind }
    }
}

impl CoreGuest {
    /// For a store that is only used to look at a linker.
    pub fn placeholder() -> Self {
        Self::new(Core { wasi: WasiCtxBuilder::new().build_p1(), process: None })
    }

    pub fn wasi(&mut self) -> &mut WasiP1Ctx {
        &mut self.kind.wasi
    }

    #[inline]
    pub fn process(&mut self) -> &mut CoreProcess {
        self.kind.process.as_mut().expect("a store that runs has a process")
    }
}

impl ComponentGuest {
    pub fn table(&mut self) -> &mut ResourceTable {
        &mut self.kind.table
    }
}

impl WasiView for ComponentGuest {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        WasiCtxView { ctx: &mut self.kind.wasi, table: &mut self.kind.table }
    }
}

/// `arguments` are those of the [`ENTER`] export.
pub(super) fn of_core(
    code: Arc<CoreCode>,
    linked: &InstancePre<CoreGuest>,
    memory: Memory,
    mut wasi: WasiCtxBuilder,
    arguments: (u32, u32, u32, u32),
    is_virtual: bool,
) -> Result<Context> {
    let process = Some(CoreProcess { code, memory, parcel: None });
    let mut store =
        store(linked.module().engine(), Core { wasi: wasi.build_p1(), process }, is_virtual)?;
    let linked = linked.clone();
    Ok(Box::pin(async move {
        let instance = linked.instantiate_async(&mut store).await?;
        instance.get_typed_func(&mut store, ENTER)?.call_async(&mut store, arguments).await
    }))
}

pub(super) fn of_component(
    linked: &wasmtime::component::InstancePre<ComponentGuest>,
    mut wasi: WasiCtxBuilder,
    entry_point: Option<u32>,
    is_virtual: bool,
) -> Result<Context> {
    let mut table = ResourceTable::new();
    table.set_max_capacity(MAX_RESOURCES);
    let mut store = store(linked.engine(), Component { wasi: wasi.build(), table }, is_virtual)?;
    let linked = linked.clone();
    Ok(Box::pin(async move {
        let instance = linked.instantiate_async(&mut store).await?;
        match entry_point {
            None => {
                instance.get_typed_func(&mut store, "initialize")?.call_async(&mut store, ()).await
            }
            Some(entry_point) => {
                instance
                    .get_typed_func(&mut store, "run-process")?
                    .call_async(&mut store, (entry_point,))
                    .await
            }
        }
    }))
}

fn store<T: Send + 'static>(engine: &Engine, kind: T, is_virtual: bool) -> Result<Store<Guest<T>>> {
    let mut store = Store::new(engine, Guest::new(kind));
    store.limiter(|guest| &mut guest.limiter);
    store.set_hostcall_fuel(MAX_ARGUMENT_BYTES);
    if is_virtual {
        store.set_fuel(u64::MAX)?;
        store.fuel_async_yield_interval(Some(1))?;
        // A suspended store cannot be reached from outside, but this hook also fires round the call
        // that suspends it. So it charges fuel on leaving wasm, and sets the next stop on entering.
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
    } else {
        // With a deadline of 0 a process looks at the clock as soon as it goes on. Otherwise it
        // could miss a signal that came while it was suspended.
        store.epoch_deadline_callback(|_| {
            // It has no state, so boxing it allocates nothing.
            let suspension = until(|machine| !machine.must_yield);
            Ok(match with_machine(|machine| machine.epoch_check()) {
                Some(epochs) => UpdateDeadline::Continue(epochs),
                None => UpdateDeadline::YieldCustom(0, Box::pin(suspension)),
            })
        });
    }
    Ok(store)
}

/// Limits tables, and takes a component's memories out of its partition's budget.
#[derive(Default)]
struct Limiter {
    table_elements: usize,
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
            && with_machine(|machine| machine.kernel.grow_private_memory(machine.process, pages));
        if !fits && current == 0 {
            let cause = format!(
                "its own memory of {}KiB does not fit what is left of the partition's; raise its \
                 `memory`",
                desired >> 10
            );
            return Err(Abort::from(Fault::new(ErrorCode::MemoryViolation, cause)).into());
        }
        Ok(fits)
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
