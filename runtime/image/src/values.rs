//! Follows a function's operands and locals, as far as one reading from top to bottom can.
//!
//! Probes use it to leave out checks that cannot fail, and to see where a function takes stack.
//! Whatever is not certain is [`Kind::Unknown`], unless a kind says that it is a guess.

use std::collections::HashMap;

use wasmparser::{
    BlockType, ContType, FrameKind, FuncType, ModuleArity, Operator, RefType, SubType,
};

use crate::access::Access;

/// The alignment of the stack pointer, and so of everything that is taken from the stack.
const STACK_ALIGNMENT: u32 = 16;

/// What is known of an operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Value {
    /// Two operands with the same number differ only by their addends. No number outlives a place
    /// where paths meet.
    pub number: u32,
    /// The constant that has been added to the value which first had that number.
    pub addend: i32,
    /// What sort of value it is.
    pub kind: Kind,
}

/// The sorts of value that matter to a probe.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Nothing is known.
    Unknown,
    /// This `i32`.
    Constant(u32),
    /// A multiple of the stack's alignment, on the path that was read last.
    Aligned,
    /// The stack pointer, or a lower one that the function has made from it.
    StackPointer {
        /// Whether that holds on every path, and not only on the one that was read last.
        is_sure: bool,
    },
    /// An address in the function's own frame.
    InFrame,
}

impl Kind {
    /// Whether it is certainly an address in the process's stack.
    pub fn is_on_stack(self) -> bool {
        matches!(self, Self::StackPointer { is_sure: true } | Self::InFrame)
    }

    fn is_aligned(self) -> bool {
        match self {
            Self::Constant(number) => number.is_multiple_of(STACK_ALIGNMENT),
            other => other == Self::Aligned,
        }
    }
}

#[derive(Default)]
pub(crate) struct Values {
    stack_pointer: Option<u32>,
    /// The top of the operand stack. Nothing is known of what lies below.
    operands: Vec<Value>,
    locals: HashMap<u32, Value>,
    /// How many instructions of the function set each local.
    assignments: HashMap<u32, u32>,
    last_number: u32,
    /// The last number that was given out before paths last met.
    stale: u32,
    /// Whether the last instruction made a lower stack pointer.
    has_lowered: bool,
}

impl Values {
    /// At the entry of a function with these instructions.
    pub fn new<'a>(
        stack_pointer: Option<u32>,
        operators: impl Iterator<Item = &'a Operator<'a>>,
    ) -> Self {
        let mut assignments = HashMap::new();
        for operator in operators {
            if let Operator::LocalSet { local_index } | Operator::LocalTee { local_index } =
                operator
            {
                *assignments.entry(*local_index).or_default() += 1;
            }
        }
        Self { stack_pointer, assignments, ..Self::default() }
    }

    /// The operand that lies `depth` below the top one.
    pub fn operand(&self, depth: usize) -> Option<Value> {
        self.operands.iter().nth_back(depth).copied()
    }

    /// The first byte that the next instruction touches, if that is always the same.
    pub fn address_of(&self, access: Access) -> Option<u32> {
        match self.operand(access.operands.len())?.kind {
            Kind::Constant(address) => address.checked_add(access.offset),
            _ => None,
        }
    }

    pub fn has_lowered(&self) -> bool {
        self.has_lowered
    }

    fn fresh(&mut self, kind: Kind) -> Value {
        self.last_number += 1;
        Value { number: self.last_number, addend: 0, kind }
    }

    fn push(&mut self, kind: Kind) {
        let value = self.fresh(kind);
        self.operands.push(value);
    }

    fn pop(&mut self) -> Value {
        self.operands.pop().unwrap_or_else(|| self.fresh(Kind::Unknown))
    }

    /// Steps over an instruction.
    pub fn follow(&mut self, operator: &Operator<'_>) {
        use Operator::*;
        self.has_lowered = false;
        match *operator {
            I32Const { value } => self.push(Kind::Constant(value as u32)),
            GlobalGet { global_index } if Some(global_index) == self.stack_pointer => {
                self.push(Kind::StackPointer { is_sure: true })
            }
            LocalGet { local_index } => {
                let value = self.local(local_index);
                self.operands.push(value);
            }
            LocalSet { local_index } | LocalTee { local_index } => {
                let value = self.pop();
                self.locals.insert(local_index, value);
                self.operands.extend(matches!(operator, LocalTee { .. }).then_some(value));
            }
            I32Add | I32Sub | I32And | I32Shl | I32Mul => {
                let (right, left) = (self.pop(), self.pop());
                let kind = arithmetic(operator, left.kind, right.kind);
                self.has_lowered = matches!(kind, Kind::StackPointer { .. });
                match (operator, (left.kind, right), (right.kind, left)) {
                    (I32Add, _, (Kind::Constant(more), base))
                    | (I32Add, (Kind::Constant(more), base), _) => {
                        let addend = base.addend.wrapping_add_unsigned(more);
                        self.operands.push(Value { addend, kind, ..base });
                    }
                    _ => self.push(kind),
                }
            }
            Loop { .. } | Else | End => {
                self.operands.clear();
                self.stale = self.last_number;
            }
            _ => match operator.operator_arity(&NoTypes) {
                Some((taken, given)) => {
                    self.operands.truncate(self.operands.len().saturating_sub(taken as usize));
                    (0..given).for_each(|_| self.push(Kind::Unknown));
                }
                None => self.operands.clear(),
            },
        }
    }

    fn local(&mut self, index: u32) -> Value {
        let known = self.locals.get(&index).copied();
        if let Some(value) = known.filter(|it| it.number > self.stale) {
            return value;
        }
        let is_set_once = self.assignments.get(&index) == Some(&1);
        let value = self.fresh(match known.map_or(Kind::Unknown, |it| it.kind) {
            Kind::StackPointer { is_sure } => {
                Kind::StackPointer { is_sure: is_sure && is_set_once }
            }
            Kind::InFrame if is_set_once => Kind::InFrame,
            Kind::Aligned => Kind::Aligned,
            _ => Kind::Unknown,
        });
        self.locals.insert(index, value);
        value
    }
}

fn arithmetic(operator: &Operator<'_>, left: Kind, right: Kind) -> Kind {
    use Kind::*;
    use Operator::{I32Add, I32And, I32Mul, I32Shl, I32Sub};
    let is_negative = matches!(right, Constant(number) if (number as i32) < 0);
    match (operator, left, right) {
        (I32Add, Constant(left), Constant(right)) => Constant(left.wrapping_add(right)),
        (I32Sub, StackPointer { .. }, _) if right.is_aligned() && !is_negative => left,
        (I32Add | I32And, StackPointer { .. }, _) if right.is_aligned() && is_negative => left,
        (I32Add, _, Constant(_)) if left.is_on_stack() && !is_negative => InFrame,
        (I32And | I32Mul, ..) if left.is_aligned() || right.is_aligned() => Aligned,
        (I32Add, ..) if left.is_aligned() && right.is_aligned() => Aligned,
        (I32Shl, _, Constant(bits)) if bits % 32 >= STACK_ALIGNMENT.ilog2() => Aligned,
        _ => Unknown,
    }
}

/// Knows no type, so that a call or a branch has no arity, and ends what is known of the operands.
struct NoTypes;

impl ModuleArity for NoTypes {
    fn sub_type_at(&self, _: u32) -> Option<&SubType> {
        None
    }

    fn tag_type_arity(&self, _: u32) -> Option<(u32, u32)> {
        None
    }

    fn type_index_of_function(&self, _: u32) -> Option<u32> {
        None
    }

    fn func_type_of_cont_type(&self, _: &ContType) -> Option<&FuncType> {
        None
    }

    fn sub_type_of_ref_type(&self, _: &RefType) -> Option<&SubType> {
        None
    }

    fn control_stack_height(&self) -> u32 {
        1
    }

    fn label_block(&self, _: u32) -> Option<(BlockType, FrameKind)> {
        None
    }
}
