//! Finds an image's thread-local data, of which every process gets a copy at the top of its stack.
//!
//! Only an image that was linked with `--shared-memory` has any. Its code reaches the data through
//! one global, which is then one for each process. Without that option a compiler makes
//! thread-local variables ordinary ones, and no trace of the difference is left.

use wasmparser::{ExternalKind, FuncType, Operator, ValType};

use crate::survey::{Survey, constant, operators};

/// The alignment of the top of a stack.
const STACK_ALIGNMENT: u32 = 16;
/// The most alignment that is provided for, where the image does not say what it needs.
const LIKELY_ALIGNMENT: u32 = 1 << 10;

/// An image's block of thread-local data.
#[derive(Debug, Clone, Copy)]
pub struct ThreadLocals {
    /// The global that holds the block's address.
    pub(crate) base: u32,
    /// A multiple of the stack's alignment.
    pub(crate) size: u32,
    /// A power of two, if the block needs more than a stack has.
    pub(crate) alignment: Option<u32>,
    pub(crate) fill: Fill,
}

/// How a new block gets its first values.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Fill {
    /// This function takes the block's address, and sets the global too.
    Function(u32),
    /// The first bytes of a data segment are copied.
    Segment { index: u32, length: u32 },
}

impl ThreadLocals {
    /// By the symbols that describe it, or else by the code that fills main's block.
    pub(crate) fn find(survey: &Survey<'_>) -> Option<Self> {
        let (base, size, alignment, fill) = by_symbols(survey).or_else(|| by_start(survey))?;
        let is_word =
            |it: &wasmparser::Global<'_>| it.ty.mutable && it.ty.content_type == ValType::I32;
        let fits = u64::from(size.max(alignment)) <= survey.initial_bytes().min(1 << 29);
        (fits && is_word(&survey.globals[base as usize])).then(|| Self {
            base,
            size: size.next_multiple_of(64),
            alignment: Some(alignment.next_power_of_two()).filter(|&it| it > STACK_ALIGNMENT),
            fill,
        })
    }

    /// The bytes that a process needs for it beside its stack.
    pub fn room(self) -> u32 {
        self.size + self.alignment.unwrap_or(0)
    }

    /// Whether an image has such data, even if [`find`](Self::find) cannot make it out. A linker's
    /// start function sets a global for nothing else.
    pub(crate) fn are_present(survey: &Survey<'_>) -> bool {
        let start = start_code(survey);
        survey.memories.iter().any(|memory| memory.shared)
            && start.iter().any(|it| matches!(it, Operator::GlobalSet { .. }))
            && start.iter().any(|it| matches!(it, Operator::MemoryInit { .. }))
    }
}

/// The global, the size, the alignment, and how a block is filled.
type Found = (u32, u32, u32, Fill);

fn by_symbols(survey: &Survey<'_>) -> Option<Found> {
    const FILL: &str = "__wasm_init_tls";
    let value = |name| constant(&survey.globals[survey.global_named(name)? as usize].init_expr);
    let fill = survey.function_named(FILL).or_else(|| survey.export(ExternalKind::Func, FILL))?;
    (*survey.type_of(fill) == FuncType::new([ValType::I32], [])).then_some(())?;
    let alignment = value("__tls_align").unwrap_or(STACK_ALIGNMENT);
    Some((
        survey.global_named("__tls_base")?,
        value("__tls_size")?,
        alignment,
        Fill::Function(fill),
    ))
}

/// The linker drops those symbols unless they are exported. But its start function points the
/// global at main's block, and then copies a segment there.
fn by_start(survey: &Survey<'_>) -> Option<Found> {
    use Operator::*;
    let start = start_code(survey);
    let (found, segment, end) = start.windows(6).find_map(|code| match *code {
        [
            I32Const { value: address },
            I32Const { value: again },
            GlobalSet { global_index },
            I32Const { value: 0 },
            I32Const { value: length },
            MemoryInit { data_index: index, .. },
        ] if address == again => {
            let (address, length) = (address as u32, length as u32);
            let alignment = 1 << (address | LIKELY_ALIGNMENT).trailing_zeros();
            Some((
                (global_index, length, alignment, Fill::Segment { index, length }),
                index,
                length,
            ))
        }
        _ => None,
    })?;
    let is_whole = survey.data[segment as usize].data.len() == end as usize
        && !start.contains(&DataDrop { data_index: segment });
    // wasm-opt cuts a segment up at its zeroes, and marks the pieces with globals of its own.
    let sets = start.iter().filter(|it| matches!(it, GlobalSet { .. })).count();
    (is_whole && sets == 1 && ThreadLocals::are_present(survey)).then_some(found)
}

fn start_code<'a>(survey: &Survey<'a>) -> Vec<Operator<'a>> {
    survey.start.and_then(|start| survey.body_of(start)).into_iter().flat_map(operators).collect()
}
