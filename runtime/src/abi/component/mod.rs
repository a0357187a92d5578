//! The bindings for components: the WIT's interfaces, and WASI 0.2.

mod check;
mod dynamic;
mod messages;
mod wasi;

use std::task::Poll;

use wasm653_internal_kernel::ReturnCode;
use wasm653_internal_kernel::services::Message;
use wasmtime::component::{Component, InstancePre, Linker};

use super::Status;
use super::services::Service;
use super::values::{Inputs, Outputs};
use crate::cpu::{Abort, ComponentGuest, Machine, with_machine};
use crate::loader::Flaw;

/// The arguments or the outputs of a service, with records flattened.
#[derive(Default)]
struct Values {
    numbers: Vec<i64>,
    /// The name or the message, if there is one.
    bytes: Vec<u8>,
}

type Answer = (ReturnCode, Values);

pub(crate) fn link_component(component: &Component) -> Result<InstancePre<ComponentGuest>, Flaw> {
    check::check_type(component)?;
    let linked = linker(component).and_then(|linker| linker.instantiate_pre(component));
    linked.map_err(|error| {
        Flaw::new(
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
    for interface in wasm653_apex_wit::interfaces() {
        let mut instance = linker.instance(&interface.import_name())?;
        for service in interface.functions.iter().map(Service::new) {
            messages::bind(&mut instance, service)
                .unwrap_or_else(|| dynamic::bind(&mut instance, service))?;
        }
    }
    Ok(linker)
}

/// Calls a service until it is done, and suspends the process whenever the machine says so.
async fn request(service: Service, arguments: Values) -> Result<Answer, Abort> {
    let mut done = None;
    std::future::poll_fn(|_| {
        if done.is_none() {
            let status = with_machine(|machine| {
                done = call(service, machine, &arguments)?;
                Ok::<_, Abort>(machine.status(done.is_some()))
            })?;
            if status != Status::Done {
                return Poll::Pending;
            }
        }
        done.take().map_or(Poll::Pending, |value| Poll::Ready(Ok(value)))
    })
    .await
}

fn call(
    service: Service,
    machine: &mut Machine,
    arguments: &Values,
) -> Result<Option<Answer>, Abort> {
    let (mut inputs, mut outputs) = (Inputs::new(None), Outputs::default());
    arguments.numbers.iter().for_each(|&number| inputs.push(number));
    inputs.bytes = Message::Bytes(&arguments.bytes);
    let Some(code) = service.call(machine, &mut inputs, &mut outputs)? else { return Ok(None) };
    let (numbers, bytes) = (outputs.numbers().to_vec(), outputs.bytes(&machine.kernel).to_vec());
    Ok(Some((code, Values { numbers, bytes })))
}
