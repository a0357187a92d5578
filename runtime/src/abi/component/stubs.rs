//! Gives a component a stub for each [absent](crate::abi::absent) part of WASI that it imports.

use wasmtime::component::types::ComponentItem;
use wasmtime::component::{Component, Linker, ResourceType};

use super::wasi::WASI_VERSION;
use crate::abi::absent::{Absent, is_wasi};
use crate::abi::guest::ComponentGuest;

/// The type of every absent resource. No function gives one out.
enum NoResource {}

/// Adds the stubs to a linker that has all else, and gives the functions that got one.
pub(super) fn add(linker: &mut Linker<ComponentGuest>, component: &Component) -> Vec<Absent> {
    // A linker cannot be asked what it has, but in this way it refuses to define a name twice.
    linker.allow_shadowing(false);
    let (engine, ty) = (component.engine(), component.component_type());
    let (mut absent, mut resources) = (Vec::new(), Vec::new());
    for (module, import) in ty.imports(engine).filter(|(module, _)| is_wasi(module)) {
        let ComponentItem::ComponentInstance(items) = import.ty else { continue };
        let Ok(mut instance) = linker.instance(&name_in_linker(module)) else { continue };
        for (name, item) in items.exports(engine) {
            match item.ty {
                ComponentItem::ComponentFunc(_) => {
                    let function = Absent::new(module, name);
                    let called = function.clone();
                    let stub =
                        instance.func_new(name, move |_, _, _, _| Err(called.fault().into()));
                    absent.extend(stub.ok().map(|()| function));
                }
                // One that has been seen before is only borrowed from another interface.
                ComponentItem::Resource(resource) if !resources.contains(&resource) => {
                    resources.push(resource);
                    _ = instance.resource(name, ResourceType::host::<NoResource>(), |_, _| Ok(()));
                }
                _ => {}
            }
        }
    }
    absent
}

/// The linker has each interface of WASI 0.2 once, under one version that serves for all.
fn name_in_linker(module: &str) -> String {
    match module.split_once("@0.2.") {
        Some((name, patch)) if patch.parse::<u64>().is_ok() => format!("{name}@{WASI_VERSION}"),
        _ => module.to_owned(),
    }
}
