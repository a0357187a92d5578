//! What wasmtime costs with no kernel and no rewrite.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use anyhow::{Result, ensure};
use wasmtime::{Engine, Linker, Module, Store};

use super::modules::BATCH;
use super::workload::Runner;
use crate::Clock;
use crate::loader::bare_engine;

/// So many stores that spin, and are suspended every ten fuel.
pub(super) fn preemption<const STORES: usize>() -> Result<Runner> {
    alternate::<STORES>(
        "(local $n i32) (loop (local.set $n (i32.add (local.get $n) (i32.const 1))) (br 0))",
        10,
    )
}

/// Two stores that each call a host function which suspends them.
pub(super) fn blocking_call() -> Result<Runner> {
    alternate::<2>("(loop (call $block) (br 0))", u64::MAX)
}

fn alternate<const STORES: usize>(body: &str, interval: u64) -> Result<Runner> {
    let engine = bare_engine(Clock::Virtual)?;
    let text =
        format!(r#"(module (import "" "block" (func $block)) (func (export "run") {body}))"#);
    let mut linker = Linker::new(&engine);
    linker.func_wrap_async("", "block", |_, (): ()| {
        let mut has_waited = false;
        Box::new(std::future::poll_fn(move |_| {
            if std::mem::replace(&mut has_waited, true) { Poll::Ready(()) } else { Poll::Pending }
        }))
    })?;
    let linked = linker.instantiate_pre(&Module::new(&engine, wat::parse_str(text)?)?)?;
    let mut calls = [(); STORES].map(|()| linked.clone()).map(
        |linked| -> Pin<Box<dyn Future<Output = wasmtime::Result<()>>>> {
            Box::pin(async move {
                let mut store = Store::new(linked.module().engine(), ());
                store.set_fuel(u64::MAX)?;
                store.fuel_async_yield_interval(Some(interval))?;
                let instance = linked.instantiate_async(&mut store).await?;
                instance.get_typed_func(&mut store, "run")?.call_async(&mut store, ()).await
            })
        },
    );
    Ok(Box::new(move |batches| {
        let (start, mut waker) = (Instant::now(), Context::from_waker(Waker::noop()));
        for switch in 0..batches * BATCH {
            ensure!(
                calls[switch as usize % STORES].as_mut().poll(&mut waker).is_pending(),
                "a bare store stopped"
            );
        }
        Ok(start.elapsed())
    }))
}

pub(super) enum Interruption {
    None,
    Fuel,
    Epochs,
}

/// The benchmarks' computation as it is written, with the settings of one of the clocks or with
/// wasmtime's defaults.
pub(super) fn compute(interruption: Interruption) -> Result<Runner> {
    let engine = match interruption {
        Interruption::None => Engine::default(),
        Interruption::Fuel => bare_engine(Clock::Virtual)?,
        Interruption::Epochs => bare_engine(Clock::Real)?,
    };
    let text = format!(
        "(module (memory 1) (global $__stack_pointer (mut i32) (i32.const 65536)) {})",
        include_str!("compute.wat")
    );
    let mut store = Store::new(&engine, ());
    store.set_epoch_deadline(1);
    if let Interruption::Fuel = interruption {
        store.set_fuel(u64::MAX)?;
    }
    let instance = Linker::new(&engine)
        .instantiate(&mut store, &Module::new(&engine, wat::parse_str(text)?)?)?;
    let compute = instance.get_typed_func::<(), ()>(&mut store, "compute")?;
    Ok(Box::new(move |batches| {
        let start = Instant::now();
        (0..batches).try_for_each(|_| compute.call(&mut store, ()))?;
        Ok(start.elapsed())
    }))
}
