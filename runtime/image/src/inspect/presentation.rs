//! Makes the copy of an image that a debugger is shown. It is never run.
//!
//! LLDB 22 gives every frame of a wasm stack the same address, so it cannot tell a callee from a
//! caller, nor one level of a recursion from another. It plans each step from the instructions that
//! it reads. So they are shown in a form in which its plan tells the host what the user asked for.
//!
//! A linker leaves a call six bytes or more, which is room for five instructions:
//!
//! | Shown | Serves to |
//! |---|---|
//! | `nop` | Let LLDB step off a breakpoint without making the call |
//! | The call | LLDB single-steps it only to step into it |
//! | `nop` | Be the return address, where only a step out sets a breakpoint |
//! | `return` | Be the next branch, where only a step over sets a breakpoint |
//!
//! A function's last `end` is shown as `return`, `if` as `br_if` and `else` as `return`, because LLDB
//! does not know that those branch.

use wasm_encoder::{CustomSection, Section};
use wasmparser::{Operator, Parser, Payload};

use super::cursor::Instruction;

const NOP: u8 = 0x01;
const BR_IF: u8 = 0x0d;
const RETURN: u8 = 0x0f;

/// The sections that have offsets of DWARF's entries, which are no longer right. They only serve to
/// find entries sooner.
const INDEXES: [&str; 6] = [
    ".debug_aranges",
    ".debug_names",
    ".debug_pubnames",
    ".debug_pubtypes",
    ".debug_gnu_pubnames",
    ".debug_gnu_pubtypes",
];

/// Whether an instruction is a call that is shown in the longer form.
pub(super) fn is_padded_call(instruction: &Instruction<'_>) -> bool {
    matches!(
        (&instruction.operator, instruction.end - instruction.start),
        (Operator::Call { .. }, 6) | (Operator::CallIndirect { .. }, 7 | 11)
    )
}

/// Changes an instruction in a copy of the image's file, if it needs that.
pub(super) fn show(file: &mut [u8], instruction: &Instruction<'_>, is_last: bool) {
    let bytes = &mut file[instruction.start as usize..instruction.end as usize];
    // Two bytes are left for the index. A larger one is cut short, and is only ever displayed.
    let mut pad = |index: u32, table: &[u8]| {
        let start = [NOP, bytes[0], index as u8 | 0x80, (index >> 7) as u8 & 0x7f];
        bytes.copy_from_slice(&[&start, table, &[NOP, RETURN]].concat());
    };
    match instruction.operator {
        Operator::Call { function_index } if is_padded_call(instruction) => {
            pad(function_index, &[])
        }
        Operator::CallIndirect { type_index, .. } if is_padded_call(instruction) => {
            let is_short = instruction.end - instruction.start == 7;
            pad(type_index, if is_short { &[0] } else { &[0x80, 0x80, 0x80, 0x80, 0] });
        }
        Operator::If { .. } => bytes[0] = BR_IF,
        Operator::Else => bytes[0] = RETURN,
        Operator::End if is_last => bytes[0] = RETURN,
        _ => {}
    }
}

/// Adds new DWARF sections at the end of a valid module, and hides the old ones under other names.
/// So nothing in the file moves.
pub(super) fn replace_sections(wasm: &[u8], file: &mut Vec<u8>, sections: &[(&str, Vec<u8>)]) {
    for payload in Parser::new(0).parse_all(wasm).map_while(Result::ok) {
        if let Payload::CustomSection(old) = payload
            && (INDEXES.contains(&old.name()) || sections.iter().any(|it| it.0 == old.name()))
        {
            file[old.data_offset() - old.name().len()] = b'_';
        }
    }
    for (name, data) in sections.iter().filter(|(_, data)| !data.is_empty()) {
        CustomSection { name: (*name).into(), data: data.into() }.append_to(file);
    }
}
