//! Binds a service with dynamic values, whose shapes follow from the WIT.

use wasm653_apex_wit::{Function, Outcome, Shape, Type};
use wasm653_internal_kernel::{Enumeration, ReturnCode};
use wasmtime::component::{LinkerInstance, Val};

use super::request::{Answer, Values, request};
use crate::abi::guest::ComponentGuest;
use crate::abi::services::Service;

pub(super) fn bind(
    instance: &mut LinkerInstance<'_, ComponentGuest>,
    service: Service,
) -> wasmtime::Result<()> {
    instance.func_new_async(&service.function.name, move |_, _, arguments, results| {
        Box::new(async move {
            let mut inputs = Values::default();
            for (input, value) in service.function.inputs.iter().zip(arguments) {
                flatten(&input.ty, value, &mut inputs);
            }
            let result = result(service.function, request(service, inputs).await?);
            results.iter_mut().zip(result).for_each(|(place, value)| *place = value);
            Ok(())
        })
    })
}

fn result(function: &Function, (code, outputs): Answer) -> Option<Val> {
    let mut numbers = outputs.numbers.into_iter();
    let mut values = function.outputs.iter().map(|ty| value(ty, &mut numbers, &outputs.bytes));
    let code_value = Val::Enum(code.name().to_ascii_lowercase().replace('_', "-"));
    match function.outcome {
        Outcome::Never | Outcome::Infallible => values.next(),
        Outcome::Always => Some(Val::Tuple(values.chain([code_value]).collect())),
        Outcome::OnSuccess if code == ReturnCode::NoError => {
            let value = match function.outputs.len() {
                0 | 1 => values.next(),
                _ => Some(Val::Tuple(values.collect())),
            };
            Some(Val::Result(Ok(value.map(Box::new))))
        }
        Outcome::OnSuccess if function.has_errno => {
            let fields = [("code", code_value), ("errno", Val::S32(outputs.errno.into()))];
            let error = Val::Record(fields.map(|(name, value)| (name.to_owned(), value)).into());
            Some(Val::Result(Err(Some(Box::new(error)))))
        }
        Outcome::OnSuccess => Some(Val::Result(Err(Some(Box::new(code_value))))),
    }
}

/// The value is known to have the type.
fn flatten(ty: &Type, value: &Val, into: &mut Values) {
    let Values { numbers, bytes, file_names, .. } = into;
    match (value, &ty.shape) {
        (Val::S32(number), _) => numbers.push((*number).into()),
        (Val::U32(number), _) => numbers.push((*number).into()),
        (Val::S64(number), _) => numbers.push(*number),
        (Val::Enum(case), Shape::Enum(cases)) => {
            numbers.extend(cases.iter().position(|it| it == case).map(|it| it as i64))
        }
        (Val::String(text), Shape::Text(_)) => file_names.push(text.clone()),
        (Val::String(text), _) => bytes.extend(text.as_bytes()),
        (Val::List(items), _) => {
            bytes.extend(items.iter().map(|it| if let Val::U8(byte) = it { *byte } else { 0 }))
        }
        (Val::Record(values), Shape::Record(fields)) => {
            fields
                .iter()
                .zip(values)
                .for_each(|(field, (_, value))| flatten(&field.ty, value, into));
        }
        _ => unreachable!("the component's types were checked against the WIT"),
    }
}

fn value(ty: &Type, numbers: &mut impl Iterator<Item = i64>, bytes: &[u8]) -> Val {
    let mut number = || numbers.next().expect("the service gives what the WIT says");
    match &ty.shape {
        Shape::S32 => Val::S32(number() as i32),
        Shape::U32 => Val::U32(number() as u32),
        Shape::S64 | Shape::Id => Val::S64(number()),
        Shape::Enum(cases) => Val::Enum(cases[number() as usize].clone()),
        Shape::Name | Shape::Text(_) => Val::String(String::from_utf8_lossy(bytes).into_owned()),
        Shape::Message => Val::List(bytes.iter().copied().map(Val::U8).collect()),
        Shape::Record(fields) => Val::Record(
            fields.iter().map(|it| (it.name.clone(), value(&it.ty, numbers, bytes))).collect(),
        ),
    }
}
