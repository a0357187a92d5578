//! Binds the services that carry long messages. A dynamic value for each byte would make a call
//! too slow to be left uninterrupted.

use wasm653_apex_wit::Shape;
use wasm653_internal_kernel::{Enumeration, ReturnCode};
use wasmtime::component::{ComponentNamedList, ComponentType, Lift, LinkerInstance, Lower};

use super::request::{Answer, Values, request};
use crate::abi::guest::ComponentGuest;
use crate::abi::services::Service;

/// The WIT's enumerations, as wasmtime wants them. Linking fails if they differ from it.
macro_rules! enumerations {
    ($($type:ident { $($case:ident = $name:literal),* })*) => {$(
        #[derive(Clone, Copy, ComponentType, Lower)]
        #[component(enum)]
        #[repr(u8)]
        pub(super) enum $type {
            $(#[component(name = $name)] $case),*
        }

        impl $type {
            fn of(number: impl Into<i64>) -> Self {
                [$(Self::$case),*][number.into() as usize]
            }
        }
    )*};
}

enumerations! {
    Code {
        NoError = "no-error", NoAction = "no-action", NotAvailable = "not-available",
        InvalidParam = "invalid-param", InvalidConfig = "invalid-config",
        InvalidMode = "invalid-mode", TimedOut = "timed-out"
    }
    Validity { Invalid = "invalid", Valid = "valid" }
    Updated { EmptyPort = "empty-port", Consumed = "consumed-message", New = "new-message" }
    WriteStatus { Aborted = "aborted", InProgress = "in-progress", Complete = "complete" }
}

#[derive(ComponentType, Lower)]
#[component(record)]
struct FileError {
    code: Code,
    errno: i32,
}

/// The message that a file service gave, or its error.
fn from_file((code, outputs): Answer) -> Result<Vec<u8>, FileError> {
    match code {
        ReturnCode::NoError => Ok(outputs.bytes),
        _ => Err(FileError { code: Code::of(code.number()), errno: outputs.errno.into() }),
    }
}

/// Gives `None` for any other service.
pub(super) fn bind(
    instance: &mut LinkerInstance<'_, ComponentGuest>,
    service: Service,
) -> Option<wasmtime::Result<()>> {
    use Shape::{Id, Message, S32, S64};
    let inputs: Vec<_> = service.function.inputs.iter().map(|it| &it.ty.shape).collect();
    let outputs: Vec<_> = service.function.outputs.iter().map(|it| &*it.name).collect();

    let id = |(id,)| Values { numbers: vec![id], ..Values::default() };
    let id_and_time = |(id, time)| Values { numbers: vec![id, time], ..Values::default() };
    let id_and_count =
        |(id, count): (i64, i32)| Values { numbers: vec![id, count.into()], ..Values::default() };
    let write = |(id, bytes)| Values { numbers: vec![id], bytes, ..Values::default() };
    let send = |(id, bytes, time)| Values { numbers: vec![id, time], bytes, ..Values::default() };
    let sent = |(code, _): Answer| match code {
        ReturnCode::NoError => Ok(()),
        _ => Err(Code::of(code.number())),
    };
    let received = |(code, it): Answer| (it.bytes, Code::of(code.number()));

    Some(match (&inputs[..], &outputs[..]) {
        ([Id, Message], []) if service.function.has_errno => {
            typed(instance, service, write, |it| from_file(it).map(drop))
        }
        ([Id, S32], ["message"]) => typed(instance, service, id_and_count, from_file),
        ([Id, S32], ["message", "write-status"]) => {
            typed(instance, service, id_and_count, |it| read(it, WriteStatus::of))
        }
        ([Id, Message], []) => typed(instance, service, write, sent),
        ([Id, Message, S64], []) => typed(instance, service, send, sent),
        ([Id, S64], ["message"]) => typed(instance, service, id_and_time, received),
        ([Id], ["message", "validity"]) => {
            typed(instance, service, id, |it| read(it, Validity::of))
        }
        ([Id], ["message", "updated"]) => typed(instance, service, id, |it| read(it, Updated::of)),
        ([Id, S64], ["message", "system-time"]) => {
            typed(instance, service, id_and_time, |it| read(it, i64::from))
        }
        _ => return None,
    })
}

/// The result of a read that gives one more value.
fn read<T>((code, outputs): Answer, value: fn(i64) -> T) -> (Vec<u8>, T, Code) {
    (outputs.bytes, value(outputs.numbers[0]), Code::of(code.number()))
}

fn typed<A: ComponentNamedList + Lift + 'static, R: Lower + 'static>(
    instance: &mut LinkerInstance<'_, ComponentGuest>,
    service: Service,
    inputs: fn(A) -> Values,
    result: fn(Answer) -> R,
) -> wasmtime::Result<()> {
    instance.func_wrap_async(&service.function.name, move |_, arguments: A| {
        Box::new(async move { Ok((result(request(service, inputs(arguments)).await?),)) })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_service_that_moves_a_message_by_id_is_bound_here() {
        let mut linker = wasmtime::component::Linker::new(&wasmtime::Engine::default());
        for function in wasm653_apex_wit::services() {
            let types = || function.inputs.iter().map(|it| &it.ty).chain(&function.outputs);
            let moves = types().any(|it| matches!(it.shape, Shape::Message))
                && types().any(|it| matches!(it.shape, Shape::Id));
            let bound = bind(&mut linker.root(), Service::new(function));
            assert_eq!(bound.map(Result::unwrap).is_some(), moves, "{}", function.name);
        }
    }
}
