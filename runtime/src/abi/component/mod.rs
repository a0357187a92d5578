//! The bindings for components: the WIT's interfaces, and WASI 0.2.

mod blocks;
mod check;
mod dynamic;
mod files;
mod messages;
mod request;
mod stubs;
mod wasi;

use wasm653_internal_image::ImageError;
use wasmtime::component::{Component, InstancePre, Linker};

pub(crate) use self::check::Main;
use super::absent::Absent;
use super::guest::ComponentGuest;
use super::services::Service;

/// A component with all its imports.
pub(crate) struct LinkedComponent {
    pub instance: InstancePre<ComponentGuest>,
    pub main: Main,
    /// The imports that fail when they are called.
    pub absent: Vec<Absent>,
}

pub(crate) fn link_component(component: &Component) -> Result<LinkedComponent, ImageError> {
    let main = check::check_type(component)?;
    let linked = linker(component).and_then(|mut linker| {
        let absent = stubs::add(&mut linker, component);
        Ok(LinkedComponent { instance: linker.instantiate_pre(component)?, main, absent })
    });
    linked.map_err(|error| {
        ImageError::new(
            format!("cannot be linked: {error:#}"),
            "a component may import the APEX services and WASI 0.2",
        )
    })
}

fn linker(component: &Component) -> wasmtime::Result<Linker<ComponentGuest>> {
    let mut linker = Linker::new(component.engine());
    wasmtime_wasi::p2::add_to_linker_async(&mut linker)?;
    linker.allow_shadowing(true);
    wasi::add_module_time(&mut linker)?;
    wasi::add_random_bytes(&mut linker)?;
    files::add_file_system(&mut linker)?;
    for interface in wasm653_apex_wit::interfaces() {
        let mut instance = linker.instance(&interface.import_name())?;
        if interface.is_for_components() {
            blocks::bind(&mut instance)?;
            continue;
        }
        for service in interface.functions.iter().map(Service::new) {
            messages::bind(&mut instance, service)
                .unwrap_or_else(|| dynamic::bind(&mut instance, service))?;
        }
    }
    Ok(linker)
}
