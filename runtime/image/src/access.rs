//! Tells which instructions load or store, and what they touch.
//!
//! There are over a hundred of them, and their opcodes come in regular runs. So they are read from
//! their bytes, which takes a few lines.

use wasm_encoder::ValType::{self, F32, F64, I32, I64, V128};
use wasmparser::BinaryReader;

/// What an access does to its bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Effect {
    /// It only reads them.
    Read,
    /// It only writes them.
    Write,
    /// It does both in one step.
    Update,
}

/// A load, a store or an atomic update. Bulk operations are not among them.
#[derive(Debug, Clone, Copy)]
pub struct Access {
    /// The index of the memory.
    pub memory: u32,
    /// What the instruction adds to its address operand.
    pub offset: u32,
    /// How many bytes it touches.
    pub width: u32,
    /// What it does to them.
    pub effect: Effect,
    /// Whether it is one of wasm's atomic instructions.
    pub is_atomic: bool,
    /// The operands that lie above the address, from the bottom up.
    pub operands: &'static [ValType],
}

impl Access {
    /// The access that the valid instruction at the start of these bytes makes, if any.
    pub(crate) fn of(instruction: &[u8]) -> Option<Self> {
        use Effect::*;
        let mut reader = BinaryReader::new(instruction, 0);
        let opcode = reader.read_u8().ok()?;
        let (effect, width, operands): (_, u32, &[ValType]) = match opcode {
            0x28..=0x35 => {
                (Read, [4, 8, 4, 8, 1, 1, 2, 2, 1, 1, 2, 2, 4, 4][usize::from(opcode - 0x28)], &[])
            }
            0x36..=0x3e => {
                let types: &[ValType] = &[I32, I64, F32, F64, I32, I32, I64, I64, I64];
                let place = usize::from(opcode - 0x36);
                (Write, [4, 8, 4, 8, 1, 2, 1, 2, 4][place], &types[place..=place])
            }
            VECTOR => match reader.read_var_u32().ok()? {
                0 => (Read, 16, &[]),
                1..=6 | 93 => (Read, 8, &[]),
                code @ 7..=10 => (Read, 1 << (code - 7), &[]),
                11 => (Write, 16, &[V128]),
                code @ 84..=87 => (Read, 1 << (code - 84), &[V128]),
                code @ 88..=91 => (Write, 1 << (code - 88), &[V128]),
                92 => (Read, 4, &[]),
                _ => return None,
            },
            // Each operation comes in the same seven forms.
            ATOMIC => {
                let code = reader.read_var_u32().ok()?.checked_sub(0x10)?;
                let form = code as usize % 7;
                let width = [4, 8, 1, 2, 1, 2, 4][form];
                let two: &[ValType] = if matches!(form, 0 | 2 | 3) { &[I32; 2] } else { &[I64; 2] };
                match code / 7 {
                    0 => (Read, width, &[]),
                    1 => (Write, width, &two[..1]),
                    2..=7 => (Update, width, &two[..1]),
                    8 => (Update, width, two),
                    _ => return None,
                }
            }
            _ => return None,
        };
        let names_memory = reader.read_var_u32().ok()? & 0x40 != 0;
        let memory = if names_memory { reader.read_var_u32().ok()? } else { 0 };
        let offset = reader.read_var_u64().ok()? as u32;
        Some(Self { memory, offset, width, effect, is_atomic: opcode == ATOMIC, operands })
    }
}

/// The first byte of every vector instruction.
pub(crate) const VECTOR: u8 = 0xfd;
/// The first byte of every atomic instruction.
const ATOMIC: u8 = 0xfe;
