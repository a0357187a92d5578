//! The host's side of the [gate](wasm653_internal_image::gate), the one host function through which
//! a core module reaches the kernel.
//!
//! The gate serves a request and returns at once. If the process has to give up the core, the gate
//! makes a check for preemption due and says so in its status. The shim that the rewrite put round
//! it then runs into that check.

use wasm653_internal_image::gate::{GATE, HOST, Request, SIGNAL, Status};
use wasm653_internal_kernel::{Address, ErrorCode, RaisedError, SystemTime};
use wasmtime::{Caller, Engine, Linker};

use super::guest::{Bindings, CoreGuest};
use super::imports::Import;
use super::plan::Plan;
use super::signal::signal;
use super::values::{Arguments, Inputs};
use crate::cpu::{Abort, Lookout, Machine, skip_idle_turns, with_machine, without_machine};

/// A linker that has the gate and WASI, and lacks only a partition's memories.
pub(crate) fn core_linker(engine: &Engine) -> wasmtime::Result<Linker<CoreGuest>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p1::add_to_linker_async(&mut linker, CoreGuest::wasi)?;
    #[rustfmt::skip]
    linker.func_wrap(HOST, GATE, |caller: Caller<'_, CoreGuest>, request: i32, a: i64, b: i64, c: i64, d: i64, e: i64, f: i64, g: i64, h: i64, i: i64| {
        gate(caller, Request::from_number(request), &[a, b, c, d, e, f, g, h, i])
    })?;
    linker.func_wrap(HOST, SIGNAL, signal)?;
    Ok(linker)
}

#[inline]
fn gate(
    mut caller: Caller<'_, CoreGuest>,
    request: Request,
    arguments: &Arguments,
) -> wasmtime::Result<(i32, i64)> {
    // This request must leave no trace in module time, and asking the machine would count it.
    if request == Request::Idle {
        let (fuel, turns) = skip_idle_turns(arguments[0], arguments[1]);
        return Ok((fuel as i32, turns));
    }
    let guest = caller.data_mut();
    let answer = without_machine(|lookout| tell_time(lookout, guest, request, arguments));
    let (status, value) = answer.unwrap_or_else(|| {
        with_machine(|machine| {
            let value = serve(machine, guest, request, arguments)?;
            Ok((machine.answer(value.is_some()), value.unwrap_or(0)))
        })
    })?;
    if status != Status::Done {
        wasmtime::AsContextMut::as_context_mut(&mut caller).set_epoch_deadline(0);
    }
    Ok((status as i32, value))
}

/// Gives the gate's status and value if the request is GET_TIME, which needs only a lookout.
#[inline(never)]
fn tell_time(
    lookout: &mut Lookout,
    guest: &mut CoreGuest,
    request: Request,
    arguments: &Arguments,
) -> Option<Result<(Status, i64), Abort>> {
    let process = guest.process();
    let plan = plan_of(&process.bindings, request).filter(|it| it.is_get_time)?;
    let (status, time) = lookout.tell_time();
    let value = time.map_or(Ok(0), |time| plan.write_time(time, arguments, &mut process.memory));
    Some(value.map(|value| (status, value)))
}

/// Gives the request's value, or `None` if it has to be made again.
#[inline(always)]
fn serve(
    machine: &mut Machine,
    guest: &mut CoreGuest,
    request: Request,
    arguments: &Arguments,
) -> Result<Option<i64>, Abort> {
    let process = guest.process();
    let Some(plan) = plan_of(&process.bindings, request) else {
        return serve_other(machine, guest, request, arguments);
    };
    if plan.is_get_time {
        let Some(time) = machine.tell_time() else { return Ok(None) };
        return plan.write_time(time, arguments, &mut process.memory).map(Some);
    }
    let (mut inputs, outputs) =
        (Inputs::new(Some(&process.bindings.entry_points)), &mut process.outputs);
    outputs.clear();
    plan.read(arguments, &process.memory, &mut inputs)?;
    if machine.races.is_some() {
        plan.note_message_read(machine, arguments, &inputs);
    }
    let Some(code) = plan.service.call(machine, &mut inputs, outputs)? else {
        return Ok(None);
    };
    if machine.races.is_some() {
        plan.note_message_written(machine, arguments, outputs);
    }
    let outcome = (code, &*outputs, &machine.kernel);
    plan.write(arguments, &mut process.memory, outcome, &mut process.pending_list).map(Some)
}

/// The plan of the service that is requested, if one is.
#[inline(always)]
fn plan_of(bindings: &Bindings, request: Request) -> Option<&Plan> {
    let Request::Import(index) = request else { return None };
    if let Import::Service(plan) = &bindings.imports[index as usize] { Some(plan) } else { None }
}

/// Serves a request that is not for a service.
#[inline(never)]
fn serve_other(
    machine: &mut Machine,
    guest: &mut CoreGuest,
    request: Request,
    arguments: &Arguments,
) -> Result<Option<i64>, Abort> {
    let process = guest.process();
    Ok(match request {
        Request::Import(index) => match &process.bindings.imports[index as usize] {
            Import::System(call) => call.serve(machine, &mut process.memory, arguments)?,
            Import::Absent(import) => return Err(import.fault()),
            Import::File(call) => call.serve(machine, &mut process.memory, arguments)?,
            Import::Service(_) => unreachable!("a service has a plan"),
            Import::Wasi | Import::Written(_) => unreachable!("such an import has no shim"),
        },
        Request::Fetch => {
            if let Some(list) = process.pending_list.take() {
                let address = arguments[0] as u32;
                process.memory.write(address.into(), &list.bytes)?;
                process.memory.write(list.cell, &address.to_le_bytes())?;
            }
            Some(0)
        }
        Request::Grow => Some(machine.grow_memory(arguments[0] as u32)?.map_or(-1, i64::from)),
        Request::Wait32 | Request::Wait64 => {
            let (address, expected) = (arguments[0] as u32, arguments[1].to_le_bytes());
            let expected = &expected[..if request == Request::Wait32 { 4 } else { 8 }];
            let is_equal = process.memory.read(address.into(), expected.len())? == expected;
            machine.wait_on_word(Address(address), is_equal, SystemTime(arguments[2]))
        }
        Request::Notify => machine.notify(Address(arguments[0] as u32), arguments[1] as u32),
        Request::NoStack => {
            return Err(RaisedError::new(
                ErrorCode::StackOverflow,
                "__apex_wasm_proc_alloc has no stack left",
            )
            .into());
        }
        Request::Idle => unreachable!("the gate serves it without the machine"),
        Request::Contend(lock) => machine.contend(lock).then_some(0),
        Request::Released(lock) => {
            machine.released(lock);
            Some(0)
        }
    })
}
