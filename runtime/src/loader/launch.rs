//! Writes the closures with which the processor makes a context for a process.
//!
//! A context is one future. It owns the process's store, makes an instance in it, and calls the
//! export at which the process begins. Dropping the future is all that it takes to stop the process.

use std::sync::Arc;

use wasm653_internal_image::gate::{CONTROL, ENTER, HOST, MEMORY};
use wasm653_internal_image::{Conventions, control};
use wasmtime::{InstancePre, Linker, Module, Store, component};

use crate::Clock;
use crate::abi::{Bindings, ComponentData, ComponentGuest, CoreData, CoreGuest};
use crate::cpu::{Launcher, Machine, Memory, ModuleCode, new_store, with_machine};

/// A core module, which is linked anew to the memories of each start of a partition.
pub(super) fn module(
    module: Module,
    conventions: Conventions,
    linker: Linker<CoreGuest>,
    bindings: Bindings,
    clock: Clock,
) -> ModuleCode {
    let (engine, bindings) = (module.engine().clone(), Arc::new(bindings));
    let link = move |memory: &Memory, control: &Memory| {
        // Shared memories belong to no store, so any store will do to define them.
        let store = Store::new(module.engine(), CoreGuest::placeholder());
        let mut linker = linker.clone();
        linker.define(&store, HOST, MEMORY, memory.shared().clone())?;
        linker.define(&store, HOST, CONTROL, control.shared().clone())?;
        Ok(linked_module(linker.instantiate_pre(&module)?, bindings.clone(), memory.clone(), clock))
    };
    ModuleCode { conventions, engine, link: Box::new(link) }
}

fn linked_module(
    linked: InstancePre<CoreGuest>,
    bindings: Arc<Bindings>,
    memory: Memory,
    clock: Clock,
) -> Launcher {
    Box::new(move |launch| {
        let data = CoreData::new(launch.environment, bindings.clone(), memory.clone());
        let (mut store, linked) =
            (new_store(linked.module().engine(), clock, data)?, linked.clone());
        let (token, entry_point) = (control::token(launch.slot), launch.entry_point.unwrap_or(0));
        let arguments = (token, entry_point, launch.stack_top, launch.stack_size);
        Ok(Box::pin(async move {
            let instance = linked.instantiate_async(&mut store).await?;
            let enter = instance.get_typed_func(&mut store, ENTER)?;
            with_machine(Machine::end_start);
            enter.call_async(&mut store, arguments).await
        }))
    })
}

/// A component, of which each process has a whole instance with memories of its own.
pub(super) fn component(linked: component::InstancePre<ComponentGuest>, clock: Clock) -> Launcher {
    Box::new(move |launch| {
        let mut store = new_store(linked.engine(), clock, ComponentData::new(launch.environment))?;
        let (linked, entry_point) = (linked.clone(), launch.entry_point);
        Ok(Box::pin(async move {
            let instance = linked.instantiate_async(&mut store).await?;
            with_machine(Machine::end_start);
            let Some(entry_point) = entry_point else {
                let initialize = instance.get_typed_func(&mut store, "initialize")?;
                return initialize.call_async(&mut store, ()).await;
            };
            let run = instance.get_typed_func(&mut store, "run-process")?;
            run.call_async(&mut store, (entry_point,)).await
        }))
    })
}
