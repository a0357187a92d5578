//! One place in a function, as a probe sees it, and the means to write free code there.

use wasm_encoder::{BlockType, InstructionSink, ValType};

use crate::access::Access;
use crate::gate::{SIGNAL_INDEX, Signal};
use crate::source_map::{Detour, Objection};
use crate::values::{Value, Values};

/// The opcode of `nop`, which stands for one fuel.
const NOP: u8 = 0x01;

/// Whose code a function is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// The image's function with this index.
    Image(u32),
    /// A shim or a helper, which the rewrite has added.
    Added,
}

/// The indices of the globals that the rewrite gives each process of a core module.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ProcessGlobals {
    pub token: u32,
    pub low_water: u32,
    pub stack_top: u32,
    pub stack_limit: u32,
}

/// The place before or after an instruction of a rewritten function.
pub struct Site<'a> {
    /// Whose function it is.
    pub subject: Subject,
    /// The offset in the image's file of the instruction that this one stands for, or 0 in an added
    /// function. Where several stand for one, all but the first may point into the middle of it.
    pub origin: u32,
    /// Whether the instruction before this one has another origin.
    pub begins_origin: bool,
    /// The load or store that the instruction makes.
    pub access: Option<Access>,
    /// A module inside a component has none.
    pub(crate) globals: Option<ProcessGlobals>,
    pub(super) memories: &'a [&'static str],
    pub(super) values: Values,
    /// The instructions so far. Each offset below counts from their start.
    pub(super) code: Vec<u8>,
    /// The fuel of instructions that have been written without their `nop`.
    pub(super) owed: usize,
    pub(super) first_local: u32,
    /// The type and the number of each local that probes have asked for.
    pub(super) locals: Vec<(ValType, u32)>,
    pub(super) unlikely: Vec<u32>,
    pub(super) objections: Vec<(u32, Objection)>,
    pub(super) detours: Vec<Detour>,
}

/// The numbers from here on are those of the locals that [`Site::with_operands`] uses.
const OPERAND_LOCALS: u32 = 1 << 16;

impl Site<'_> {
    /// Where a probe writes. Its code must leave the operands as they were. It must not use `nop`,
    /// `br`, `br_if` or a bulk operation, which cost fuel, nor call a wasm function. A `loop` costs
    /// nothing, but is a place where the process can be preempted.
    pub fn sink(&mut self) -> InstructionSink<'_> {
        self.pay();
        InstructionSink::new(&mut self.code)
    }

    pub(super) fn pay(&mut self) {
        self.code.resize(self.code.len() + std::mem::take(&mut self.owed), NOP);
    }

    /// What is known of the operand that lies `depth` below the top one.
    pub fn operand(&self, depth: usize) -> Option<Value> {
        self.values.operand(depth)
    }

    /// Before an access: the first byte that it touches, if that is always the same.
    pub fn fixed_address(&self, access: Access) -> Option<u32> {
        self.values.address_of(access)
    }

    /// After an instruction: whether its result is a lower stack pointer.
    pub fn has_lowered_stack(&self) -> bool {
        self.values.has_lowered()
    }

    /// A local for probes. The same type and number give the same local throughout a function, and
    /// to every probe. Number 0 holds a value only within one probe's code at one place.
    pub fn local(&mut self, ty: ValType, number: u32) -> u32 {
        let place = self.locals.iter().position(|&it| it == (ty, number)).unwrap_or_else(|| {
            self.locals.push((ty, number));
            self.locals.len() - 1
        });
        self.first_local + place as u32
    }

    /// Lends `write` a local for each of the top operands, which have these types from the bottom up.
    pub fn with_operands(&mut self, types: &[ValType], write: impl FnOnce(&mut Self, &[u32])) {
        let locals: Vec<u32> =
            types.iter().zip(OPERAND_LOCALS..).map(|(&ty, it)| self.local(ty, it)).collect();
        locals.iter().rev().for_each(|&it| _ = self.sink().local_set(it));
        write(self, &locals);
        locals.iter().for_each(|&it| _ = self.sink().local_get(it));
    }

    /// Lends `write` a local with the address operand of an access.
    pub fn with_address(&mut self, access: Access, write: impl FnOnce(&mut Self, u32)) {
        let types = [&[ValType::I32], access.operands].concat();
        self.with_operands(&types, |site, locals| write(site, locals[0]));
    }

    /// The index of a memory that a probe has asked for.
    pub fn memory(&self, name: &str) -> u32 {
        let place = self.memories.iter().position(|it| *it == name);
        // The partition's memory and the control memory come first.
        2 + place.expect("a probe lists the memories that it uses") as u32
    }

    /// Takes a condition, and runs what `write` writes if it holds. That code is kept out of the way.
    pub fn rarely(&mut self, write: impl FnOnce(&mut Self)) {
        self.pay();
        self.unlikely.push(self.code.len() as u32);
        self.sink().if_(BlockType::Empty);
        write(self);
        self.sink().end();
    }

    /// Takes two `i32`, and passes them to the host with a signal. A component has no way to do so.
    ///
    /// A return from the host leaves at least one fuel, which would let a process pass a check for
    /// preemption that is already due. So the host hands back one fuel, and a `nop` uses it up.
    pub fn signal(&mut self, signal: Signal) {
        self.sink().i32_const(signal.number()).call(SIGNAL_INDEX).nop();
    }

    /// Ends the process with a trap, from which the source map leads back to `objection`.
    pub fn object(&mut self, objection: Objection) {
        self.pay();
        self.objections.push((self.code.len() as u32, objection));
        self.sink().unreachable();
    }
}
