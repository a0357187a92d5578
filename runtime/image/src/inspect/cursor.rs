//! Follows the image's own instructions while the probe pass goes through the rewritten ones.
//!
//! DWARF describes the code that the compiler wrote, so that is the code which coverage and the
//! debugger speak of. The operand stack at the start of each instruction is the same in both.

use std::ops::Range;

use wasmparser::{FunctionBody, Operator};

use crate::gate::GATE_INDEX;
use crate::probe::{Site, Subject};
use crate::survey::Survey;

/// One of the image's instructions.
#[derive(Clone)]
pub(super) struct Instruction<'a> {
    pub operator: Operator<'a>,
    /// Its offset in the image's file, and that of the next.
    pub start: u32,
    pub end: u32,
}

impl Instruction<'_> {
    /// Whether it runs other code, which may never come back.
    pub fn is_call(&self) -> bool {
        is_call(&self.operator)
    }

    /// Whether the next instruction is never reached from it.
    pub fn is_jump(&self) -> bool {
        use Operator::*;
        is_tail_call(&self.operator)
            || matches!(
                self.operator,
                Br { .. } | BrTable { .. } | Return | Unreachable | Throw { .. } | ThrowRef
            )
    }

    /// Whether the next instruction may or may not be reached from it.
    pub fn is_fork(&self) -> bool {
        use Operator::*;
        matches!(
            self.operator,
            If { .. }
                | BrIf { .. }
                | BrOnNull { .. }
                | BrOnNonNull { .. }
                | BrOnCast { .. }
                | BrOnCastFail { .. }
        )
    }

    /// Whether the next instruction can be reached from elsewhere.
    pub fn is_label(&self) -> bool {
        matches!(self.operator, Operator::Loop { .. } | Operator::Else | Operator::End)
    }
}

pub(super) fn is_call(operator: &Operator<'_>) -> bool {
    use Operator::*;
    matches!(operator, Call { .. } | CallIndirect { .. } | CallRef { .. })
}

pub(super) fn is_tail_call(operator: &Operator<'_>) -> bool {
    use Operator::*;
    matches!(operator, ReturnCall { .. } | ReturnCallIndirect { .. } | ReturnCallRef { .. })
}

/// Whether a rewritten instruction has the host pass over the turns of an [idle loop](crate::gate::Request::Idle).
/// The image's own functions call the gate for nothing else.
pub(super) fn skips_turns(site: &Site<'_>, operator: &Operator<'_>) -> bool {
    site.subject != Subject::Added && *operator == Operator::Call { function_index: GATE_INDEX }
}

/// The body of the function that a site lies in, unless the rewrite has added that.
pub(super) fn body<'a, 'b>(
    survey: &'b Survey<'a>,
    site: &Site<'_>,
) -> Option<&'b FunctionBody<'a>> {
    let Subject::Image(index) = site.subject else { return None };
    survey.bodies.get((index - survey.imported_functions()) as usize)
}

/// Where a body lies in the image's file.
pub(super) fn extent(body: &FunctionBody<'_>) -> Range<u32> {
    body.range().start as u32..body.range().end as u32
}

/// A place in one function. The default has no instructions.
#[derive(Default)]
pub(super) struct Cursor<'a> {
    /// Those that are still to come, last first.
    instructions: Vec<Instruction<'a>>,
    /// For each rewritten instruction that is still to come, last first, whether it is part of a
    /// check for preemption, which is an empty loop.
    checks: Vec<bool>,
    has_passed_check: bool,
}

impl<'a> Cursor<'a> {
    /// At the entry of the function with this body, which was rewritten to these operators.
    pub fn new(body: &FunctionBody<'a>, rewritten: &[Operator<'_>]) -> Self {
        let operators = body.get_operators_reader().into_iter();
        let operators = operators.flat_map(|it| it.into_iter_with_offsets()).map_while(Result::ok);
        let mut end = extent(body).end;
        let instructions = Vec::from_iter(operators).into_iter().rev().map(|(operator, start)| {
            let start = start as u32;
            Instruction { operator, start, end: std::mem::replace(&mut end, start) }
        });
        let mut checks = vec![false; rewritten.len()];
        for (place, pair) in rewritten.windows(2).enumerate() {
            if let [Operator::Loop { .. }, Operator::End] = pair {
                checks[place..place + 2].fill(true);
            }
        }
        checks.reverse();
        Self { instructions: instructions.collect(), checks, has_passed_check: false }
    }

    /// Is called before each rewritten instruction, and gives those of the image that begin there.
    /// One that has a check before it begins after that check.
    pub fn advance(&mut self, site: &Site<'_>) -> Vec<Instruction<'a>> {
        if self.checks.pop() == Some(true) {
            self.has_passed_check = true;
            return Vec::new();
        }
        std::iter::from_fn(|| self.instructions.pop_if(|it| it.start <= site.origin)).collect()
    }

    /// Whether a check for preemption has been passed since this was last asked.
    pub fn take_check(&mut self) -> bool {
        std::mem::take(&mut self.has_passed_check)
    }
}

/// The address operand plus `offset`, in the memory with this index.
pub(super) fn at(memory_index: u32, offset: u32) -> wasm_encoder::MemArg {
    wasm_encoder::MemArg { offset: offset.into(), align: 0, memory_index }
}
