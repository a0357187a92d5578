//! Stops a process where a board's MMU would: at NULL, at a constant, and at its stack's end.
//!
//! A host's pages are larger than the room that a linker leaves at NULL, and differ from host to
//! host, so each check is a comparison. Most accesses need none, because their address is fixed,
//! lies in the stack, or was checked a moment ago.
//!
//! The rewrite already checks the stack pointer where a function sets it. But a function that calls
//! no other takes its stack without setting the pointer, so the checks for that are here.

use std::collections::HashMap;

use wasm_encoder::{BlockType, MemArg, ValType::I32};
use wasm653_internal_kernel::Slot;
use wasmparser::Operator;

use super::pass::Probe;
use super::site::{Site, Subject};
use crate::access::{Access, Effect};
use crate::control;
use crate::conventions::{Conventions, StackKind};
use crate::layout::{Layout, Protection};
use crate::source_map::Objection;
use crate::values::{Kind, Value};

/// The probe that every image gets.
#[derive(Default)]
pub struct Guards {
    protection: Protection,
    stack_pointer: Option<u32>,
    /// How low the stack of a module inside a component may go. Its processes each have main's.
    fixed_limit: Option<u32>,
    /// Whether the kernel leaves room for a [`RED_ZONE`] below each stack but main's.
    has_margin: bool,
    /// Main's first function after a start function that writes the constants.
    after_loading: Option<u32>,
    /// Whether the present function leaves the check of its stack to this probe.
    checks_stack: bool,
    /// Whether the instruction at hand takes an amount of stack that the code does not give.
    is_dynamic: bool,
    /// For the number of a value, the least that has been added to it in a check for NULL.
    not_null: HashMap<u32, i64>,
    /// The same for a check that an address lies above the constants.
    above_constants: HashMap<u32, i64>,
}

/// The most that compilers let a function with a fixed frame take without setting the stack pointer.
const RED_ZONE: u32 = 128;

fn word(address: u32) -> MemArg {
    MemArg { offset: address.into(), align: 2, memory_index: 1 }
}

impl Guards {
    /// For a partition's core module.
    pub fn new(conventions: &Conventions, protection: Protection) -> Self {
        let loads_itself = conventions.layout.as_ref().is_some_and(|it| it.loads_itself);
        Self {
            protection,
            stack_pointer: conventions.stack.map(|it| it.pointer),
            has_margin: conventions.stack_kind() == Some(StackKind::Carved),
            after_loading: conventions.main.get(1).copied().filter(|_| loads_itself),
            ..Self::default()
        }
    }

    /// For a module inside a component.
    pub(crate) fn in_component(layout: &Layout, protection: Protection) -> Self {
        Self {
            fixed_limit: Some(layout.stack.start.max(protection.null_end)),
            protection,
            stack_pointer: Some(layout.stack_pointer),
            ..Self::default()
        }
    }

    fn access(&mut self, site: &mut Site<'_>, access: Access) {
        let operand = site.operand(access.operands.len());
        let (Protection { null_end, constants }, offset) = (self.protection.clone(), access.offset);
        let writes = access.effect != Effect::Read;
        let is_harmless = site.fixed_address(access).is_some_and(|address| {
            let (address, width) = (address.into(), access.width as usize);
            !(self.protection.is_null(address, width)
                || writes && self.protection.is_constant(address, width))
        });
        if is_harmless || operand.is_some_and(|it| it.kind.is_on_stack()) {
            return;
        }
        // Whether the address may be below `end`, for all that the code and earlier checks say.
        let may_be_below = |checked: &mut HashMap<u32, i64>, end: u32| {
            let Some(Value { number, addend, .. }) = operand else { return offset < end };
            let added = i64::from(addend) + i64::from(offset);
            let is_new = checked.get(&number).is_none_or(|&least| added < least);
            if is_new && added < end.into() && offset < end {
                checked.insert(number, added);
                return true;
            }
            false
        };
        let guards_constants = writes && !constants.is_empty() && offset < constants.end;
        // Where the constants follow the empty bytes, one comparison covers both.
        let (floor, has_range) = if guards_constants && constants.start <= null_end {
            (may_be_below(&mut self.above_constants, constants.end).then_some(constants.end), false)
        } else {
            (may_be_below(&mut self.not_null, null_end).then_some(null_end), guards_constants)
        };
        if floor.is_none() && !has_range {
            return;
        }
        let objection = if writes { Objection::Write } else { Objection::Read };
        site.with_address(access, |site, address| {
            if let Some(floor) = floor {
                site.sink().local_get(address).i32_const((floor - offset) as i32).i32_lt_u();
                site.rarely(|site| object(site, objection, address, offset));
            }
            if has_range {
                let first = constants.start.wrapping_sub(access.width - 1);
                site.sink()
                    .local_get(address)
                    .i32_const(first.wrapping_sub(offset) as i32)
                    .i32_sub();
                site.sink().i32_const(constants.end.wrapping_sub(first) as i32).i32_lt_u();
                site.rarely(|site| object(site, objection, address, offset));
            }
        });
    }

    /// A fill or a copy of no bytes may have any address.
    fn bulk(&self, site: &mut Site<'_>, has_source: bool) {
        let Protection { null_end, constants } = self.protection.clone();
        let unless_empty = |site: &mut Site<'_>, objection, address, length| {
            site.sink().local_get(length).if_(BlockType::Empty);
            object(site, objection, address, 0);
            site.sink().end();
        };
        let is_unknown = |depth| !site.operand(depth).is_some_and(|it| it.kind.is_on_stack());
        let (checks_to, checks_from) = (is_unknown(2), has_source && is_unknown(1));
        site.with_operands(&[I32; 3], |site, operands| {
            let [to, from, length] = [operands[0], operands[1], operands[2]];
            for (is_checked, objection, address) in
                [(checks_from, Objection::Read, from), (checks_to, Objection::Write, to)]
            {
                if is_checked && null_end > 0 {
                    site.sink().local_get(address).i32_const(null_end as i32).i32_lt_u();
                    site.rarely(|site| unless_empty(site, objection, address, length));
                }
            }
            if checks_to && !constants.is_empty() {
                let mut sink = site.sink();
                sink.local_get(to).i32_const(constants.end as i32).i32_lt_u();
                sink.local_get(to).local_get(length).i32_add();
                sink.i32_const(constants.start as i32).i32_gt_u().i32_and();
                if self.after_loading.is_some() {
                    sink.i32_const(0).i32_load(word(control::IS_LOADED)).i32_and();
                }
                site.rarely(|site| unless_empty(site, Objection::Write, to, length));
            }
        });
    }

    /// The top operand is a lower stack pointer. The comparisons are signed, so that one which has
    /// wrapped below address 0 is caught too.
    fn lowered(&self, site: &mut Site<'_>) {
        site.with_operands(&[I32], |site, operands| {
            let new = operands[0];
            match (self.fixed_limit, site.globals) {
                (Some(limit), _) => site.sink().local_get(new).i32_const(limit as i32).i32_lt_s(),
                (_, Some(own)) => site.sink().local_get(new).global_get(own.stack_limit).i32_lt_s(),
                (None, None) => return,
            };
            site.rarely(|site| {
                match site.globals.filter(|_| self.has_margin && !self.is_dynamic) {
                    Some(own) => {
                        let mut sink = site.sink();
                        sink.global_get(own.token)
                            .i32_const(control::token(Slot::MAIN) as i32)
                            .i32_eq();
                        sink.global_get(own.stack_limit).local_get(new).i32_sub();
                        sink.i32_const(RED_ZONE as i32).i32_gt_u().i32_or().if_(BlockType::Empty);
                        object(site, Objection::Stack, new, 0);
                        site.sink().end();
                    }
                    None => object(site, Objection::Stack, new, 0),
                }
            });
            if let Some(own) = site.globals.filter(|_| self.is_dynamic) {
                site.sink().local_get(new).global_get(own.low_water).i32_lt_s();
                site.rarely(|site| {
                    let mut sink = site.sink();
                    sink.local_get(new).global_set(own.low_water);
                    sink.global_get(own.token).i32_const(control::RECORD_SIZE as i32).i32_mul();
                    sink.global_get(own.stack_top).local_get(new).i32_sub();
                    sink.i32_store(word(control::PEAK_STACK));
                });
            }
        });
    }
}

/// Leaves the address in a local, plus `offset`, where the host finds it, and ends the process.
pub(super) fn object(site: &mut Site<'_>, objection: Objection, address: u32, offset: u32) {
    if site.globals.is_some() {
        let mut sink = site.sink();
        sink.i32_const(0).local_get(address).i32_const(offset as i32).i32_add();
        sink.i32_store(word(control::FAULT_ADDRESS));
    }
    site.object(objection);
}

impl Probe for Guards {
    fn enter(&mut self, site: &mut Site<'_>, operators: &[Operator<'_>]) {
        self.not_null.clear();
        self.above_constants.clear();
        let sets_pointer = operators.iter().any(|it| {
            matches!(*it, Operator::GlobalSet { global_index } if Some(global_index) == self.stack_pointer)
        });
        self.checks_stack = self.fixed_limit.is_some() || !sets_pointer;
        if self.after_loading.is_some_and(|it| site.subject == Subject::Image(it)) {
            site.sink().i32_const(0).i32_const(1).i32_store(word(control::IS_LOADED));
        }
    }

    fn before(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        let kind = |depth| site.operand(depth).map_or(Kind::Unknown, |it| it.kind);
        match (operator, site.access) {
            (Operator::I32Sub | Operator::I32Add | Operator::I32And, _) => {
                let (from, size) = (kind(1), kind(0));
                self.is_dynamic =
                    !matches!(size, Kind::Constant(it) if (it as i32).unsigned_abs() <= RED_ZONE);
                // So large a size would raise the stack pointer, which no later check would mind.
                if let (Operator::I32Sub, Kind::StackPointer { .. }, Kind::Aligned) =
                    (operator, from, size)
                {
                    site.with_operands(&[I32; 2], |site, operands| {
                        site.sink().local_get(operands[1]).i32_const(0).i32_lt_s();
                        site.rarely(|site| object(site, Objection::Stack, operands[0], 0));
                    });
                }
            }
            _ if self.protection == Protection::default() => {}
            (_, Some(access)) if access.memory == 0 => self.access(site, access),
            (Operator::MemoryFill { mem: 0 }, _) => self.bulk(site, false),
            (Operator::MemoryCopy { dst_mem: 0, src_mem: 0 }, _) => self.bulk(site, true),
            _ => {}
        }
    }

    fn after(&mut self, site: &mut Site<'_>, _: &Operator<'_>) {
        if self.checks_stack && site.has_lowered_stack() {
            self.lowered(site);
        }
    }
}
