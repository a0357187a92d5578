//! The gate: the one host function through which a core module reaches the kernel.
//!
//! It never suspends a process itself, because wasmtime allocates for every call of a function that
//! might. It answers with a [`Status`], and the shim that the loader put round it then runs into a
//! fuel or epoch check that is already due.

use wasm653_internal_kernel::{Duration, ErrorCode, Fault};
use wasmtime::{Caller, Engine, Linker};

use super::Import;
use super::values::{Inputs, Outputs};
use crate::cpu::{Abort, CoreGuest, Machine, with_machine};
use crate::loader::HOST;
use crate::loader::page::Lock;

/// The most arguments that an import has.
pub(crate) const GATE_ARGUMENTS: usize = 9;

/// An import's arguments, each widened to 64 bits.
pub(super) type Arguments = [i64; GATE_ARGUMENTS];

/// What the gate tells its shim.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Done,
    /// It is done, but the process must be suspended before it goes on.
    Yield,
    /// The process must be suspended, and then make the same request.
    Again,
}

/// What a shim or a helper asks of the gate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Request {
    /// The image's import with this index.
    Import(u32),
    /// Copy the list that the last service gave to this address.
    Fetch,
    Grow,
    Sleep,
    StackOverflow,
    NoStack,
    Contend(Lock),
    Released(Lock),
}

impl Request {
    const OTHERS: [Self; 9] = [
        Self::Fetch,
        Self::Grow,
        Self::Sleep,
        Self::StackOverflow,
        Self::NoStack,
        Self::Contend(Lock::Line),
        Self::Contend(Lock::State),
        Self::Released(Lock::Line),
        Self::Released(Lock::State),
    ];

    pub fn number(self) -> i32 {
        match self {
            Self::Import(index) => index as i32,
            _ => {
                !(Self::OTHERS
                    .iter()
                    .position(|&other| other == self)
                    .expect("every request is listed") as i32)
            }
        }
    }

    #[inline]
    fn from_number(number: i32) -> Self {
        u32::try_from(number).map_or_else(|_| Self::OTHERS[!number as usize], Self::Import)
    }
}

pub(crate) fn core_linker(engine: &Engine) -> wasmtime::Result<Linker<CoreGuest>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p1::add_to_linker_async(&mut linker, CoreGuest::wasi)?;
    #[rustfmt::skip]
    linker.func_wrap(HOST, "gate", |caller: Caller<'_, CoreGuest>, request: i32, a: i64, b: i64, c: i64, d: i64, e: i64, f: i64, g: i64, h: i64, i: i64| {
        gate(caller, Request::from_number(request), &[a, b, c, d, e, f, g, h, i])
    })?;
    Ok(linker)
}

#[inline]
fn gate(
    mut caller: Caller<'_, CoreGuest>,
    request: Request,
    arguments: &Arguments,
) -> wasmtime::Result<(i32, i64)> {
    let (status, value) = with_machine(|machine| {
        let value = serve(machine, caller.data_mut(), request, arguments)?;
        Ok::<_, Abort>((machine.status(value.is_some()), value.unwrap_or(0)))
    })?;
    if status != Status::Done {
        wasmtime::AsContextMut::as_context_mut(&mut caller).set_epoch_deadline(0);
    }
    Ok((status as i32, value))
}

/// Gives the request's value, or `None` if it has to be made again.
#[inline]
fn serve(
    machine: &mut Machine,
    guest: &mut CoreGuest,
    request: Request,
    arguments: &Arguments,
) -> Result<Option<i64>, Abort> {
    let process = guest.process();
    Ok(match request {
        Request::Import(index) => match &process.code.imports[index as usize] {
            Import::Service(plan) if plan.is_get_time => {
                plan.get_time(machine, arguments, &mut process.memory)?
            }
            Import::Service(plan) => {
                let (mut inputs, mut outputs) =
                    (Inputs::new(Some(&process.code.shape.entry_points)), Outputs::default());
                plan.read(arguments, &process.memory, &mut inputs)?;
                let Some(code) = plan.service.call(machine, &mut inputs, &mut outputs)? else {
                    return Ok(None);
                };
                Some(plan.write(
                    arguments,
                    &mut process.memory,
                    (code, &outputs, &machine.kernel),
                    &mut process.parcel,
                )?)
            }
            Import::System(call) => call.serve(machine, &mut process.memory, arguments)?,
            Import::Wasi => unreachable!("wasmtime's WASI is imported directly"),
        },
        Request::Fetch => {
            if let Some(parcel) = process.parcel.take() {
                let address = arguments[0] as u32;
                process.memory.write(address.into(), &parcel.bytes)?;
                process.memory.write(parcel.cell, &address.to_le_bytes())?;
            }
            Some(0)
        }
        Request::Grow => Some(machine.grow_memory(arguments[0] as u32).map_or(-1, i64::from)),
        Request::Sleep => machine.sleep(Duration::from_nanos(arguments[0] as u64)).then_some(0),
        Request::StackOverflow => {
            return Err(Fault::new(
                ErrorCode::StackOverflow,
                "its linear stack is used up: raise its STACK_SIZE",
            )
            .into());
        }
        Request::NoStack => {
            return Err(Fault::new(
                ErrorCode::StackOverflow,
                "__apex_wasm_proc_alloc has no stack left",
            )
            .into());
        }
        Request::Contend(lock) => machine.contend(lock).then_some(0),
        Request::Released(lock) => {
            machine.released(lock);
            Some(0)
        }
    })
}
