//! A component's call of a service. Its host functions are futures, so unlike the gate they suspend
//! the process themselves.

use std::task::Poll;

use wasm653_internal_image::gate::Status;
use wasm653_internal_kernel::ReturnCode;
use wasm653_internal_kernel::services::Message;

use crate::abi::services::Service;
use crate::abi::values::{Inputs, Outputs};
use crate::cpu::{Abort, Machine, with_machine};

/// The arguments or the outputs of a service, with records flattened.
#[derive(Default)]
pub(super) struct Values {
    pub numbers: Vec<i64>,
    /// The name or the message, if there is one.
    pub bytes: Vec<u8>,
    pub file_names: Vec<String>,
    pub errno: u16,
}

pub(super) type Answer = (ReturnCode, Values);

/// Calls a service until it is done, and suspends the process whenever the machine says so.
pub(super) async fn request(service: Service, arguments: Values) -> Result<Answer, Abort> {
    until_done(|machine| call(service, machine, &arguments).transpose()).await
}

/// Makes a request until it gives something, and suspends the process whenever the machine says so.
pub(super) async fn until_done<T>(mut attempt: impl FnMut(&mut Machine) -> Option<T>) -> T {
    let mut done = None;
    std::future::poll_fn(|_| {
        if done.is_none() {
            let status = with_machine(|machine| {
                done = attempt(machine);
                machine.answer(done.is_some())
            });
            if status != Status::Done {
                return Poll::Pending;
            }
        }
        done.take().map_or(Poll::Pending, Poll::Ready)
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
    arguments.file_names.iter().for_each(|name| inputs.push_file_name(name.as_bytes()));
    inputs.bytes = Message::Bytes(&arguments.bytes);
    let Some(code) = service.call(machine, &mut inputs, &mut outputs)? else { return Ok(None) };
    let (numbers, bytes) = (outputs.numbers().to_vec(), outputs.bytes(&machine.kernel).to_vec());
    Ok(Some((code, Values { numbers, bytes, errno: outputs.errno, ..Values::default() })))
}
