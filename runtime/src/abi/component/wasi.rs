//! The parts of WASI 0.2 in which wasmtime's own would sleep on the host's clock, or take too long.

use wasm653_internal_kernel::{Duration, Instant};
use wasmtime::StoreContextMut;
use wasmtime::component::{Linker, Resource};
use wasmtime_wasi::WasiView;
use wasmtime_wasi::p2::{DynPollable, Pollable, subscribe};

use crate::abi::guest::ComponentGuest;
use crate::cpu::{until, with_machine};

/// The version that wasmtime-wasi defines its interfaces under. Any 0.2 import matches it.
pub(super) const WASI_VERSION: &str = "0.2.12";

/// The most random bytes that one call gives.
const MAX_RANDOM: u64 = 256 << 10;

/// A pollable that is ready at a module time.
struct Alarm(Instant);

#[wasmtime_wasi::async_trait]
impl Pollable for Alarm {
    /// Several may be polled together, so each only notes its time. The processor makes the process
    /// sleep until the earliest, if it does suspend.
    async fn ready(&mut self) {
        until(|machine| machine.has_come(self.0)).await;
    }
}

pub(super) fn add_module_time(linker: &mut Linker<ComponentGuest>) -> wasmtime::Result<()> {
    fn alarm(
        mut store: StoreContextMut<'_, ComponentGuest>,
        time: Instant,
    ) -> wasmtime::Result<(Resource<DynPollable>,)> {
        let table = store.data_mut().ctx().table;
        let alarm = table.push(Alarm(time))?;
        Ok((subscribe(table, alarm)?,))
    }
    let now = || with_machine(|machine| machine.now());
    let mut clock = linker.instance(&format!("wasi:clocks/monotonic-clock@{WASI_VERSION}"))?;
    clock.func_wrap("now", move |_, (): ()| Ok((now().as_nanos(),)))?;
    clock.func_wrap("resolution", |_, (): ()| Ok((1_u64,)))?;
    clock.func_wrap("subscribe-instant", |store, (time,): (u64,)| {
        alarm(store, Instant::from_nanos(time))
    })?;
    clock.func_wrap("subscribe-duration", move |store, (delay,): (u64,)| {
        alarm(store, now() + Duration::from_nanos(delay))
    })
}

pub(super) fn add_random_bytes(linker: &mut Linker<ComponentGuest>) -> wasmtime::Result<()> {
    for (interface, function) in
        [("random", "get-random-bytes"), ("insecure", "get-insecure-random-bytes")]
    {
        let mut instance = linker.instance(&format!("wasi:random/{interface}@{WASI_VERSION}"))?;
        instance.func_wrap(function, |_, (length,): (u64,)| {
            wasmtime::ensure!(
                length <= MAX_RANDOM,
                "asked for more than {MAX_RANDOM} random bytes"
            );
            Ok((with_machine(|machine| machine.random_bytes(length as usize)),))
        })?;
    }
    Ok(())
}
