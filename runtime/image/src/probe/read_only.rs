//! Stops a process that writes to a memory block which its partition may only read.
//!
//! The host protects those pages too. But that would end the host itself in a bulk operation, which
//! runs outside wasm code, and would not tell which address a store was for.

use std::ops::Range;

use wasm_encoder::{BlockType, ValType::I32};
use wasmparser::Operator;

use super::guards::object;
use super::pass::Probe;
use super::site::Site;
use crate::access::Effect;
use crate::source_map::Objection;

/// The probe for a partition that may not write to these addresses.
pub struct ReadOnly(pub Range<u32>);

impl Probe for ReadOnly {
    fn before(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        let Range { start, end } = self.0;
        match (operator, site.access) {
            _ if self.0.is_empty() => {}
            (_, Some(access)) if access.memory == 0 && access.effect != Effect::Read => {
                if site.operand(access.operands.len()).is_some_and(|it| it.kind.is_on_stack()) {
                    return;
                }
                let first = start.wrapping_sub(access.width - 1);
                site.with_address(access, |site, address| {
                    let mut sink = site.sink();
                    sink.local_get(address)
                        .i32_const(first.wrapping_sub(access.offset) as i32)
                        .i32_sub();
                    sink.i32_const(end.wrapping_sub(first) as i32).i32_lt_u();
                    site.rarely(|site| {
                        object(site, Objection::ReadOnlyBlock, address, access.offset)
                    });
                });
            }
            (
                Operator::MemoryFill { mem: 0 }
                | Operator::MemoryCopy { dst_mem: 0, .. }
                | Operator::MemoryInit { mem: 0, .. },
                _,
            ) => site.with_operands(&[I32; 3], |site, operands| {
                // A sum that wraps round is out of bounds, and wasmtime then writes nothing.
                let (to, length, mut sink) = (operands[0], operands[2], site.sink());
                sink.local_get(to).i32_const(end as i32).i32_lt_u();
                sink.local_get(to).local_get(length).i32_add().i32_const(start as i32).i32_gt_u();
                sink.i32_and();
                site.rarely(|site| {
                    site.sink().local_get(length).if_(BlockType::Empty);
                    object(site, Objection::ReadOnlyBlock, to, 0);
                    site.sink().end();
                });
            }),
            _ => {}
        }
    }
}
