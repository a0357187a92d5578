//! The bindings for components: the WIT's values, and WASI 0.2 with sleeps in module time.

use std::task::Poll;

use wasm653_apex_wit::{Function, Outcome, Shape, Type};
use wasm653_internal_kernel::services::Message;
use wasm653_internal_kernel::{Duration, Enumeration, Instant, ReturnCode};
use wasmtime::StoreContextMut;
use wasmtime::component::types::{self, ComponentItem};
use wasmtime::component::{Component, InstancePre, Linker, Resource, Val};
use wasmtime_wasi::p2::{DynPollable, Pollable, subscribe};

use super::services::Service;
use super::values::{Inputs, Outputs};
use super::{Status, unknown_import};
use crate::cpu::{Abort, ComponentGuest, Machine, with_machine};
use crate::loader::Flaw;

/// The version that wasmtime-wasi defines its interfaces under. Any 0.2 import matches it.
const WASI_VERSION: &str = "0.2.12";

pub(crate) fn link_component(component: &Component) -> Result<InstancePre<ComponentGuest>, Flaw> {
    check_type(component)?;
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
    add_module_time(&mut linker)?;
    for interface in wasm653_apex_wit::interfaces() {
        let mut instance = linker.instance(&interface.import_name())?;
        for service in interface.functions.iter().map(Service::new) {
            instance.func_new_async(&service.function.name, move |_, _, arguments, results| {
                Box::new(async move {
                    let mut bytes = Vec::new();
                    let mut numbers = Vec::new();
                    service.function.inputs.iter().zip(arguments).for_each(|(input, value)| {
                        flatten(&input.ty, value, &mut numbers, &mut bytes)
                    });
                    let result =
                        until_done(|machine| call(service, machine, &numbers, &bytes)).await?;
                    results.iter_mut().zip(result).for_each(|(place, value)| *place = value);
                    Ok(())
                })
            })?;
        }
    }
    Ok(linker)
}

/// Makes a request until it is done, and suspends the process whenever the machine says so.
async fn until_done<T: Send>(
    mut request: impl FnMut(&mut Machine) -> Result<Option<T>, Abort> + Send,
) -> Result<T, Abort> {
    let mut done = None;
    std::future::poll_fn(|_| {
        if done.is_none() {
            let status = with_machine(|machine| {
                done = request(machine)?;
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
    numbers: &[i64],
    bytes: &[u8],
) -> Result<Option<Option<Val>>, Abort> {
    let (mut inputs, mut outputs) = (Inputs::new(None), Outputs::default());
    numbers.iter().for_each(|&number| inputs.push(number));
    inputs.bytes = Message::Bytes(bytes);
    let Some(code) = service.call(machine, &mut inputs, &mut outputs)? else { return Ok(None) };

    let mut numbers = outputs.numbers().iter().copied();
    let mut values = service
        .function
        .outputs
        .iter()
        .map(|ty| value(ty, &mut numbers, outputs.bytes(&machine.kernel)));
    let code_value = Val::Enum(code.name().to_ascii_lowercase().replace('_', "-"));
    Ok(Some(match service.function.outcome {
        Outcome::Never | Outcome::Infallible => values.next(),
        Outcome::Always => Some(Val::Tuple(values.chain([code_value]).collect())),
        Outcome::OnSuccess if code == ReturnCode::NoError => {
            Some(Val::Result(Ok(values.next().map(Box::new))))
        }
        Outcome::OnSuccess => Some(Val::Result(Err(Some(Box::new(code_value))))),
    }))
}

/// The value is known to have the type.
fn flatten(ty: &Type, value: &Val, numbers: &mut Vec<i64>, bytes: &mut Vec<u8>) {
    match (value, &ty.shape) {
        (Val::S32(number), _) => numbers.push((*number).into()),
        (Val::U32(number), _) => numbers.push((*number).into()),
        (Val::S64(number), _) => numbers.push(*number),
        (Val::Enum(case), Shape::Enum(cases)) => {
            numbers.extend(cases.iter().position(|it| it == case).map(|it| it as i64))
        }
        (Val::String(text), _) => bytes.extend(text.as_bytes()),
        (Val::List(items), _) => {
            bytes.extend(items.iter().map(|it| if let Val::U8(byte) = it { *byte } else { 0 }))
        }
        (Val::Record(values), Shape::Record(fields)) => {
            fields
                .iter()
                .zip(values)
                .for_each(|(field, (_, value))| flatten(&field.ty, value, numbers, bytes));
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
        Shape::Name => Val::String(String::from_utf8_lossy(bytes).into_owned()),
        Shape::Message => Val::List(bytes.iter().copied().map(Val::U8).collect()),
        Shape::Record(fields) => Val::Record(
            fields.iter().map(|it| (it.name.clone(), value(&it.ty, numbers, bytes))).collect(),
        ),
    }
}

/// The linker checks no type of a function that takes dynamic values, so that is done here.
fn check_type(component: &Component) -> Result<(), Flaw> {
    let (engine, ty) = (component.engine(), component.component_type());
    let rebuild = "build it against the world `component-partition` of wasm653's apex.wit";
    for (name, parameters) in [("initialize", &[][..]), ("run-process", &[types::Type::U32])] {
        let fits = |it: &types::ComponentFunc| {
            it.params().map(|(_, ty)| ty).eq(parameters.iter().cloned()) && it.results().len() == 0
        };
        if !matches!(ty.get_export(engine, name).map(|it| it.ty), Some(ComponentItem::ComponentFunc(it)) if fits(&it))
        {
            return Err(Flaw::new(
                format!("is a component that does not export `{name}`"),
                rebuild,
            ));
        }
    }
    for (module, import) in ty.imports(engine).filter(|(module, _)| !module.starts_with("wasi:")) {
        let ComponentItem::ComponentInstance(instance) = import.ty else { continue };
        let interface = wasm653_apex_wit::interfaces()
            .iter()
            .find(|it| it.import_name() == module && it.name != "in-place");
        for (name, item) in instance.exports(engine) {
            let ComponentItem::ComponentFunc(found) = item.ty else { continue };
            match interface.and_then(|it| it.functions.iter().find(|it| it.name == name)) {
                Some(function) if function_matches(function, &found) => {}
                Some(_) => {
                    return Err(Flaw::new(
                        format!("imports `{name}` from `{module}` with the wrong signature"),
                        rebuild,
                    ));
                }
                None => {
                    return Err(Flaw { fix: rebuild.to_owned(), ..unknown_import(module, name) });
                }
            }
        }
    }
    Ok(())
}

fn function_matches(function: &Function, found: &types::ComponentFunc) -> bool {
    let code = wasm653_apex_wit::interfaces()
        .iter()
        .flat_map(|it| &it.types)
        .filter(|ty| ty.name == "return-code");
    let outputs = function.outputs.iter();
    let results = match (function.outcome, found.results().next()) {
        (Outcome::Never | Outcome::Infallible, result) => all_match(outputs, result),
        (Outcome::Always, Some(types::Type::Tuple(tuple))) => {
            all_match(outputs.chain(code), tuple.types())
        }
        (Outcome::OnSuccess, Some(types::Type::Result(result))) => {
            all_match(outputs, result.ok()) && all_match(code, result.err())
        }
        _ => false,
    };
    results && all_match(function.inputs.iter().map(|it| &it.ty), found.params().map(|(_, ty)| ty))
}

fn all_match<'a>(
    expected: impl Iterator<Item = &'a Type>,
    found: impl IntoIterator<Item = types::Type>,
) -> bool {
    let (expected, found): (Vec<&Type>, Vec<types::Type>) =
        (expected.collect(), found.into_iter().collect());
    expected.len() == found.len()
        && expected.into_iter().zip(found).all(|(expected, found)| matches(expected, found))
}

fn matches(expected: &Type, found: types::Type) -> bool {
    use types::Type as Found;
    match (&expected.shape, found) {
        (Shape::S32, Found::S32)
        | (Shape::U32, Found::U32)
        | (Shape::S64 | Shape::Id, Found::S64)
        | (Shape::Name, Found::String) => true,
        (Shape::Message, Found::List(list)) => list.ty() == Found::U8,
        (Shape::Enum(cases), Found::Enum(found)) => found.names().eq(cases),
        (Shape::Record(fields), Found::Record(found)) => {
            all_match(fields.iter().map(|it| &it.ty), found.fields().map(|it| it.ty))
        }
        _ => false,
    }
}

/// A pollable that is ready at a module time.
struct Alarm(Instant);

#[wasmtime_wasi::async_trait]
impl Pollable for Alarm {
    /// Several may be polled together, so each only notes its time. The processor makes the process
    /// sleep until the earliest, if it does suspend.
    async fn ready(&mut self) {
        std::future::poll_fn(|_| {
            if with_machine(|machine| machine.has_come(self.0)) {
                Poll::Ready(())
            } else {
                Poll::Pending
            }
        })
        .await;
    }
}

fn add_module_time(linker: &mut Linker<ComponentGuest>) -> wasmtime::Result<()> {
    fn alarm(
        mut store: StoreContextMut<'_, ComponentGuest>,
        time: Instant,
    ) -> wasmtime::Result<(Resource<DynPollable>,)> {
        let table = store.data_mut().table();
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
