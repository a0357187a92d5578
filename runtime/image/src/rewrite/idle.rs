//! Finds loops that can have no effect, such as `for (;;) {}` and `while (!flag) {}`.
//!
//! Most partitions have a background process that only spins. If a loop comes back to its head
//! without having changed anything that it reads, then every later turn will be the same until
//! another process runs. So the rewrite has it tell the host what a turn costs. The virtual clock
//! then takes the fuel of all the turns that are left in the slice at once, and the process is
//! suspended at the very instruction and nanosecond at which it would have been anyway.
//!
//! Only a loop's *first stretch* is looked at: the instructions from its head up to the first place
//! that a branch can lead to. Whoever is in that stretch has come straight from the head.

use wasm_encoder::{BlockType, InstructionSink};
use wasmparser::Operator::{self, *};

use super::rewriter::GATE_INDEX;
use crate::gate::{self, Request};

/// The most instructions of a first stretch. It is too short to have a check for preemption in it.
pub(crate) const LONGEST_STRETCH: u32 = 64;
/// The fuel of a call of the gate: the request, the arguments and the call itself.
const CALL_FUEL: u32 = gate::ARGUMENTS as u32 + 2;

/// Follows a function's instructions, and knows when they are in a first stretch without effect.
#[derive(Default)]
pub(super) struct IdleLoops(Option<Stretch>);

#[derive(Default)]
struct Stretch {
    length: u32,
    fuel: u32,
    /// How many blocks have been opened since the loop's head.
    depth: u32,
    /// The locals whose values come from before the head. None of them may be changed.
    inputs: Vec<u32>,
    written: Vec<u32>,
}

/// A branch that closes a turn without effect.
pub(super) struct IdleBranch {
    depth: u32,
    is_conditional: bool,
    /// The fuel of one turn, with the branch.
    fuel: u32,
}

impl IdleLoops {
    /// Steps over one of the image's instructions, and says if it is such a branch.
    pub fn follow(&mut self, operator: &Operator<'_>) -> Option<IdleBranch> {
        if let Loop { blockty: wasmparser::BlockType::Empty } = operator {
            self.0 = Some(Stretch::default());
            return None;
        }
        self.0.take_if(|stretch| !stretch.admits(operator));
        let &Stretch { depth, fuel, .. } = self.0.as_ref()?;
        let (target, is_conditional) = match *operator {
            Br { relative_depth } => (relative_depth, false),
            BrIf { relative_depth } => (relative_depth, true),
            _ => return None,
        };
        (target == depth).then_some(IdleBranch { depth, is_conditional, fuel })
    }
}

impl Stretch {
    /// Adds an instruction. Gives `false` if it may have an effect, or ends the stretch.
    fn admits(&mut self, operator: &Operator<'_>) -> bool {
        self.length += 1;
        // Wasmtime charges one fuel for every instruction but these.
        self.fuel += u32::from(!matches!(operator, Nop | Drop | Block { .. }));
        match *operator {
            Block { .. } => self.depth += 1,
            LocalGet { local_index } if self.written.contains(&local_index) => {}
            LocalGet { local_index } => self.inputs.push(local_index),
            LocalSet { local_index } | LocalTee { local_index } => {
                self.written.push(local_index);
                if self.inputs.contains(&local_index) {
                    return false;
                }
            }
            _ if only_reads(operator) => {}
            _ => return false,
        }
        self.length <= LONGEST_STRETCH
    }
}

/// What compilers use to test a flag. The rewrite leaves each of these as it is.
#[rustfmt::skip]
fn only_reads(operator: &Operator<'_>) -> bool {
    matches!(
        operator,
        Nop | Drop | Select | Br { .. } | BrIf { .. } | I32Const { .. } | I64Const { .. }
        | I32Load { .. } | I32Load8U { .. } | I32Load8S { .. } | I32Load16U { .. }
        | I32Load16S { .. } | I64Load { .. } | I32AtomicLoad { .. } | I32AtomicLoad8U { .. }
        | I32AtomicLoad16U { .. } | I64AtomicLoad { .. }
        | I32Eqz | I32Eq | I32Ne | I32LtS | I32LtU | I32GtS | I32GtU | I32LeS | I32LeU | I32GeS
        | I32GeU | I64Eqz | I64Eq | I64Ne | I64LtS | I64LtU | I64GtS | I64GtU | I64LeS | I64LeU
        | I64GeS | I64GeU | I32Add | I32Sub | I32And | I32Or | I32Xor | I32Shl | I32ShrS | I32ShrU
        | I64And | I32Extend8S | I32Extend16S
    )
}

impl IdleBranch {
    /// Writes the branch, with a call of the gate on the way back to the loop's head.
    pub fn write(&self, sink: &mut InstructionSink<'_>) {
        let extra = u32::from(self.is_conditional);
        if self.is_conditional {
            sink.if_(BlockType::Empty);
        }
        sink.i32_const(Request::Idle.number());
        sink.i64_const(self.fuel.into()).i64_const((CALL_FUEL + extra).into());
        for _ in 2..gate::ARGUMENTS {
            sink.i64_const(0);
        }
        sink.call(GATE_INDEX).drop().drop().br(self.depth + extra);
        if self.is_conditional {
            sink.end();
        }
    }
}
