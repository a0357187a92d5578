//! Writes the closures with which the processor makes a context for a process.
//!
//! A context is one future. It owns the process's store, makes an instance in it, and calls the
//! export at which the process begins. Dropping the future is all that it takes to stop the process.

use std::sync::Arc;

use wasm653_internal_image::gate::{CONTROL, HOST, MEMORY};
use wasm653_internal_image::{Collected, Conventions, EntryForm, control};
use wasmtime::{InstancePre, Linker, Module, Store};

use crate::Clock;
use crate::abi::{Bindings, ComponentData, CoreData, CoreGuest, LinkedComponent, Main};
use crate::cpu::{
    Abort, Context, Guest, Launcher, Machine, Memory, ModuleCode, Pauses, new_store, with_machine,
};

/// What decides how a process's time is kept.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub clock: Clock,
    pub collected: Collected,
}

impl Timing {
    /// Makes a store with this data, and the context in which `call` runs with it.
    fn context<T: Send + 'static, F: Future<Output = wasmtime::Result<()>> + Send + 'static>(
        self,
        engine: &wasmtime::Engine,
        data: T,
        call: impl FnOnce(Store<Guest<T>>) -> F,
    ) -> wasmtime::Result<Context> {
        let mut store = new_store(engine, self.clock, data)?;
        Ok(match (self.clock, self.collected) {
            (Clock::Virtual, Collected::Objects) => {
                Pauses::of(&mut store).watch(Box::pin(call(store)))
            }
            _ => Box::pin(call(store)),
        })
    }
}

/// A core module, which is linked anew to the memories of each start of a partition.
pub(super) fn module(
    module: Module,
    conventions: Conventions,
    linker: Linker<CoreGuest>,
    bindings: Bindings,
    probe_memories: Vec<(&'static str, u32)>,
    timing: Timing,
) -> ModuleCode {
    let (engine, bindings) = (module.engine().clone(), Arc::new(bindings));
    let link = move |memory: &Memory, control: &Memory, probes: &[(&str, Memory)]| {
        // Shared memories belong to no store, so any store will do to define them.
        let store = Store::new(module.engine(), CoreGuest::placeholder());
        let mut linker = linker.clone();
        linker.define(&store, HOST, MEMORY, memory.shared().clone())?;
        linker.define(&store, HOST, CONTROL, control.shared().clone())?;
        for (name, memory) in probes {
            linker.define(&store, HOST, name, memory.shared().clone())?;
        }
        Ok(linked_module(
            linker.instantiate_pre(&module)?,
            bindings.clone(),
            memory.clone(),
            timing,
        ))
    };
    ModuleCode { conventions, engine, link: Box::new(link), probe_memories }
}

fn linked_module(
    linked: InstancePre<CoreGuest>,
    bindings: Arc<Bindings>,
    memory: Memory,
    timing: Timing,
) -> Launcher {
    Box::new(move |launch| {
        let data = CoreData::new(launch.environment, bindings.clone(), memory.clone());
        let (engine, linked) = (linked.module().engine(), linked.clone());
        // Main has none, and the kernel has refused any that cannot be used.
        let form = launch.entry_point.and_then(|it| bindings.entry_points.form(it).ok());
        let export = form.unwrap_or(EntryForm::PLAIN).export();
        let (token, entry_point) = (control::token(launch.slot), launch.entry_point.unwrap_or(0));
        let arguments = (token, entry_point, launch.stack_top, launch.stack_size);
        timing.context(engine, data, |mut store| async move {
            let instance = linked.instantiate_async(&mut store).await?;
            let enter = instance.get_typed_func(&mut store, export)?;
            with_machine(Machine::end_start);
            enter.call_async(&mut store, arguments).await
        })
    })
}

/// A component, of which each process has a whole instance with memories of its own.
pub(super) fn component(component: LinkedComponent, timing: Timing) -> Launcher {
    let LinkedComponent { instance: linked, main, .. } = component;
    Box::new(move |launch| {
        let (data, entry_point) = (ComponentData::new(launch.environment), launch.entry_point);
        let (engine, linked) = (linked.engine(), linked.clone());
        timing.context(engine, data, |mut store| async move {
            let instance = linked.instantiate_async(&mut store).await?;
            with_machine(Machine::end_start);
            match (entry_point, main) {
                (Some(entry_point), _) => {
                    let run = instance.get_typed_func(&mut store, "run-process")?;
                    run.call_async(&mut store, (entry_point,)).await
                }
                (None, Main::Initialize(export)) => {
                    let initialize = instance.get_typed_func(&mut store, export)?;
                    initialize.call_async(&mut store, ()).await
                }
                (None, Main::Command(export)) => {
                    let run = instance.get_typed_func(&mut store, export)?;
                    let (status,): (Result<(), ()>,) = run.call_async(&mut store, ()).await?;
                    // A core module's C library exits in the same way if main fails.
                    status.map_err(|()| Abort::exit(1).into())
                }
            }
        })
    })
}
