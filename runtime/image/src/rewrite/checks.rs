//! Decides where a function needs more checks for preemption.
//!
//! Wasmtime can suspend a process only at a check, and it puts one at each function's entry and at
//! each loop's head. Code without calls or loops could therefore keep the processor for as long as
//! it likes. This file follows every path through a function, and adds checks so that none is
//! longer than [`MAX_UNCHECKED`] instructions. None of them falls inside what may be an atomic
//! operation.

use std::ops::Range;

use wasm_encoder::{BlockType, InstructionSink};
use wasmparser::{Catch, FunctionBody, Operator};

use super::updates;

/// The most instructions on any path without a check for preemption.
const MAX_UNCHECKED: u32 = 500;

/// How long a path may be without a check between these two instructions. Checks go early to
/// places where no [update](super::updates) is likely to be under way.
fn most_unchecked(previous: &Operator<'_>, next: &Operator<'_>) -> u32 {
    use Operator::*;
    match (previous, next) {
        (End, _) | (_, Call { .. } | CallIndirect { .. }) => MAX_UNCHECKED / 2,
        (I32Store { .. } | I64Store { .. } | I32Store8 { .. } | I32Store16 { .. }, _) => {
            MAX_UNCHECKED * 3 / 4
        }
        _ => MAX_UNCHECKED,
    }
}

/// Follows the longest run of instructions since the last check, along every branch.
pub(super) struct Paths {
    /// The longest run that reaches the next instruction.
    unchecked: u32,
    /// The blocks that are open, after the function itself.
    labels: Vec<Label>,
    /// The number of the next instruction.
    next: u32,
    /// The updates that have not ended, the next one last.
    updates: Vec<Range<u32>>,
}

#[derive(Default)]
struct Label {
    /// The longest run that reaches the label's end by a branch.
    at_end: u32,
    /// The run that an `else` begins with.
    at_start: u32,
    is_loop: bool,
}

impl Paths {
    /// At the entry of a function, which wasmtime checks.
    pub fn new(body: &FunctionBody<'_>) -> Self {
        let mut updates = updates::find(body, MAX_UNCHECKED);
        updates.reverse();
        Self { updates, ..Self::plain() }
    }

    /// The same, for one who only measures paths and writes no checks.
    pub fn plain() -> Self {
        Self { unchecked: 0, labels: vec![Label::default()], next: 0, updates: Vec::new() }
    }

    /// The longest run that reaches the next instruction.
    pub fn unchecked(&self) -> u32 {
        self.unchecked
    }

    /// Takes the last check to lie so many instructions back.
    pub fn restart_at(&mut self, unchecked: u32) {
        self.unchecked = unchecked;
    }

    /// How many blocks are open.
    pub fn depth(&self) -> u32 {
        self.labels.len() as u32 - 1
    }

    /// Writes a check between these two instructions, if one is needed there. An empty loop is a
    /// check that costs no fuel and leaves the operand stack alone.
    pub fn check_between(
        &mut self,
        previous: &Operator<'_>,
        next: &Operator<'_>,
        sink: &mut InstructionSink<'_>,
    ) {
        let update = self.updates.last().filter(|update| update.start <= self.next);
        if update.is_some_and(|update| update.start < self.next) {
            return;
        }
        if self.unchecked >= most_unchecked(previous, next)
            || update.is_some_and(|update| self.unchecked + update.len() as u32 > MAX_UNCHECKED)
        {
            sink.loop_(BlockType::Empty).end();
            self.unchecked = 0;
        }
    }

    /// Steps over one of the image's instructions.
    pub fn follow(&mut self, operator: &Operator<'_>) {
        self.unchecked += 1;
        self.next += 1;
        self.updates.pop_if(|update| update.end == self.next);
        match operator {
            Operator::Block { .. } => self.labels.push(Label::default()),
            Operator::If { .. } => self.labels.push(Label {
                at_end: self.unchecked,
                at_start: self.unchecked,
                is_loop: false,
            }),
            Operator::Loop { .. } => {
                self.labels.push(Label { is_loop: true, ..Label::default() });
                self.unchecked = 0;
            }
            Operator::TryTable { try_table } => {
                // An exception can come from anywhere, so a check follows wherever one is caught.
                let before = std::mem::replace(&mut self.unchecked, MAX_UNCHECKED);
                for catch in &try_table.catches {
                    let (Catch::One { label, .. }
                    | Catch::OneRef { label, .. }
                    | Catch::All { label }
                    | Catch::AllRef { label }) = *catch;
                    self.branch(label);
                }
                self.unchecked = before;
                self.labels.push(Label::default());
            }
            Operator::Else => {
                self.branch(0);
                self.unchecked = self.labels.last().map_or(0, |label| label.at_start);
            }
            Operator::End => {
                self.unchecked =
                    self.unchecked.max(self.labels.pop().map_or(0, |label| label.at_end))
            }
            Operator::BrIf { relative_depth }
            | Operator::BrOnNull { relative_depth }
            | Operator::BrOnNonNull { relative_depth }
            | Operator::BrOnCast { relative_depth, .. }
            | Operator::BrOnCastFail { relative_depth, .. } => self.branch(*relative_depth),
            Operator::Br { relative_depth } => {
                self.branch(*relative_depth);
                self.unchecked = 0;
            }
            Operator::BrTable { targets } => {
                targets
                    .targets()
                    .flatten()
                    .chain([targets.default()])
                    .for_each(|depth| self.branch(depth));
                self.unchecked = 0;
            }
            Operator::Return
            | Operator::Unreachable
            | Operator::Throw { .. }
            | Operator::ThrowRef => self.unchecked = 0,
            _ => {}
        }
    }

    fn branch(&mut self, depth: u32) {
        if let Some(label) =
            self.labels.iter_mut().nth_back(depth as usize).filter(|label| !label.is_loop)
        {
            label.at_end = label.at_end.max(self.unchecked);
        }
    }
}
