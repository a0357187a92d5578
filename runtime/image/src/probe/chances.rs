//! Lets a process be preempted wherever that could make a difference, for the variants of a run.
//!
//! Wasmtime preempts only at calls and loops, so a load and the store that follows it are never
//! parted. Another process can tell one place from the next only by what has happened to memory or
//! in the kernel. So a check before each access and each service is as good as one before every
//! instruction. The host has a switch for each, and with all of them off the run is the plain one.

use wasm_encoder::{BlockType, MemArg, ValType::I32};
use wasmparser::Operator;

use super::atomics::{Atomics, ends_straight_code};
use super::pass::Probe;
use super::site::{Site, Subject};
use crate::access::{Access, Effect};
use crate::control;
use crate::conventions::Conventions;
use crate::gate::{SIGNAL_INDEX, Signal};
use crate::survey::Survey;

/// The probe that adds the checks.
pub struct Chances<'a> {
    atomics: &'a Atomics,
    /// The indices below this one are those of imports and their shims.
    first_function: u32,
    /// AssemblyScript's collector is safe only at the checks that every run has.
    has_collector: bool,
    /// Where the last load was from, if it may have begun an atomic update.
    update: Option<Address>,
    /// Whether the present straight piece of code has an atomic write that was made plain. The
    /// accesses after it may have come before it in the source.
    is_reordered: bool,
}

/// An address, as the number of a value and what is added to it. A fixed one has the number 0.
type Address = (u32, u32);

impl<'a> Chances<'a> {
    /// The name of the memory that holds the switches, one byte each.
    pub const MEMORY: &'static str = "chances";
    /// How many switches there are. Places share them.
    pub const SWITCHES: u32 = 4096;
    /// A switch that makes its places checks for preemption. With 0 they are none.
    pub const ON: u8 = 1;
    /// A switch that also makes the next of its places send [`Signal::Chance`], and is then [`ON`](Self::ON).
    pub const ARMED: u8 = 2;

    /// For a partition's core module.
    pub fn new(survey: &Survey<'_>, conventions: &Conventions, atomics: &'a Atomics) -> Self {
        Self {
            atomics,
            first_function: survey.imported_functions() + SIGNAL_INDEX + 1,
            has_collector: conventions.stack.is_some_and(|it| it.is_shared()),
            update: None,
            is_reordered: false,
        }
    }

    /// Whether an access belongs to an atomic update that the compiler has made plain.
    fn continues_update(&mut self, site: &Site<'_>, access: Access) -> bool {
        let operand = site.operand(access.operands.len());
        if operand.is_some_and(|it| it.kind.is_on_stack()) {
            // Unoptimised code keeps what it has loaded on the stack.
            return self.update.is_some();
        }
        let address = site.fixed_address(access).map(|it| (0, it));
        let address =
            address.or(operand.map(|it| (it.number, access.offset.wrapping_add_signed(it.addend))));
        let is_atomic = !access.is_atomic && self.atomics.include(site, access);
        let last = self.update.take();
        if access.effect == Effect::Read {
            self.update = address.filter(|_| is_atomic || self.atomics.are_hidden);
            return false;
        }
        self.is_reordered |= is_atomic;
        is_atomic || (last.is_some() && last == address)
    }
}

/// Writes a check. `address` is the local with an access's address operand, and its offset.
fn write_chance(site: &mut Site<'_>, address: Option<(u32, u32)>) {
    let offset = (site.origin % Chances::SWITCHES).into();
    let switch = MemArg { offset, align: 0, memory_index: site.memory(Chances::MEMORY) };
    let state = site.local(I32, 0);
    site.sink().i32_const(0).i32_load8_u(switch).local_tee(state).if_(BlockType::Empty);
    site.sink().local_get(state).i32_const(Chances::ARMED.into()).i32_eq();
    site.rarely(|site| {
        let mut sink = site.sink();
        sink.i32_const(0).i32_const(Chances::ON.into()).i32_store8(switch);
        match address {
            Some((local, offset)) => {
                sink.local_get(local).i32_const(offset as i32).i32_add().i32_const(1)
            }
            None => sink.i32_const(0).i32_const(0),
        };
        site.signal(Signal::Chance);
    });
    site.sink().loop_(BlockType::Empty).end().end();
}

impl Probe for Chances<'_> {
    fn memories(&self) -> &'static [&'static str] {
        &[Chances::MEMORY]
    }

    fn before(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        if matches!(operator, Operator::Loop { .. } | Operator::Call { .. })
            || site.subject == Subject::Added
        {
            self.update = None;
        }
        self.is_reordered &= !ends_straight_code(operator);
        match (operator, site.access) {
            _ if site.subject == Subject::Added => {}
            // The first two are the rewrite's own imports.
            (&Operator::Call { function_index }, _)
                if (SIGNAL_INDEX + 1..self.first_function).contains(&function_index) =>
            {
                write_chance(site, None)
            }
            _ if self.has_collector || self.is_reordered => {}
            (Operator::MemoryCopy { .. } | Operator::MemoryFill { .. }, _) => {
                write_chance(site, None)
            }
            (_, Some(access)) if access.memory == 0 && !self.continues_update(site, access) => site
                .with_address(access, |site, local| {
                    write_chance(site, Some((local, access.offset)))
                }),
            (_, Some(access))
                if access.memory == 1
                    && site.fixed_address(access).and_then(control::global_number).is_some() =>
            {
                write_chance(site, None)
            }
            _ => {}
        }
    }
}
