//! Names the helpers, which are the functions that the rewrite adds to a module, and has the two
//! instructions that reach the control memory.
//!
//! Rewritten code calls a helper for whatever is too long or too rare to be written in place.

use wasm_encoder::{InstructionSink, MemArg, ValType, ValType::*};

use crate::control::LibraryLock;
use crate::entry_points::EntryForm;

/// The most bytes that one bulk operation touches.
pub(super) const CHUNK: u32 = 4096;

/// A function that the rewrite can add.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    /// `memory.fill` in chunks.
    Fill(u32),
    /// `memory.copy` in chunks: the destination memory, and the source.
    Copy(u32, u32),
    /// `memory.init` in chunks: the memory, and the segment.
    Init(u32, u32),
    /// Does nothing, but a function's entry is where wasmtime can suspend a process.
    Checkpoint,
    /// `memory.grow`, through the kernel.
    Grow,
    /// `memory.atomic.wait`, in module time.
    Wait { wide: bool, offset: u64 },
    /// `memory.atomic.notify`, through the kernel.
    Notify { offset: u64 },
    /// The stack is deeper than ever: notes that, or reports the overflow.
    Deeper,
    /// Zeroes a new frame before the stack pointer shows it to AssemblyScript's collector.
    ClearFrame,
    /// Waits for a lock that another process holds.
    Contend(LibraryLock),
    /// Tells the host that a lock is free, for which another process waits.
    Released(LibraryLock),
    /// Where a process begins whose entry point has this form.
    Enter(EntryForm),
}

/// Loads from the control memory. The address on the stack is added to `address`.
pub(super) fn load(sink: &mut InstructionSink<'_>, ty: ValType, address: u32) {
    let at = MemArg { offset: address.into(), align: 2, memory_index: 1 };
    match ty {
        I64 => sink.i64_load(at),
        F32 => sink.f32_load(at),
        F64 => sink.f64_load(at),
        V128 => sink.v128_load(at),
        _ => sink.i32_load(at),
    };
}

/// Stores to the control memory. The address on the stack is added to `address`.
pub(super) fn store(sink: &mut InstructionSink<'_>, ty: ValType, address: u32) {
    let at = MemArg { offset: address.into(), align: 2, memory_index: 1 };
    match ty {
        I64 => sink.i64_store(at),
        F32 => sink.f32_store(at),
        F64 => sink.f64_store(at),
        V128 => sink.v128_store(at),
        _ => sink.i32_store(at),
    };
}

impl Helper {
    pub fn signature(self) -> (&'static [ValType], &'static [ValType]) {
        match self {
            Self::Fill(_) | Self::Copy(..) | Self::Init(..) => (&[I32; 3], &[]),
            Self::Checkpoint | Self::Contend(_) | Self::Released(_) => (&[], &[]),
            Self::Grow => (&[I32], &[I32]),
            Self::Wait { wide: false, .. } => (&[I32, I32, I64], &[I32]),
            Self::Wait { wide: true, .. } => (&[I32, I64, I64], &[I32]),
            Self::Notify { .. } => (&[I32; 2], &[I32]),
            Self::Deeper | Self::ClearFrame => (&[I32], &[]),
            Self::Enter(_) => (&[I32; 4], &[]),
        }
    }

    /// The instruction that a bulk helper stands for.
    pub fn write_operation(self, sink: &mut InstructionSink<'_>) {
        match self {
            Self::Fill(memory) => sink.memory_fill(memory),
            Self::Copy(to, from) => sink.memory_copy(to, from),
            Self::Init(memory, segment) => sink.memory_init(memory, segment),
            _ => unreachable!("{self:?} is no bulk operation"),
        };
    }
}
