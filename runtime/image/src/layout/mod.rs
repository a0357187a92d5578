//! Works out where a linker has put things, so that what a board's MMU protects can be protected.
//!
//! C, C++, Rust and Zig are all linked by LLVM's linker or in its manner, in one of two orders:
//!
//! ```text
//! empty (1 KiB) | constants | variables | zeroed variables | main's stack | heap
//! main's stack              | constants | variables | zeroed variables    | heap
//! ```
//!
//! An image says little of this, and a stripped one nothing, so some of it is inferred. Where the
//! signs are not clear, nothing is protected: a hand-written image may use any address as it likes.

pub(crate) mod segments;
mod stack_limit;

use std::ops::Range;

use wasm653_internal_kernel::PAGE_SIZE;
use wasmparser::Operator;

use self::segments::Segment;
use self::stack_limit::{DEFAULT_STACK, EMPTY};
use crate::survey::{Survey, constant, operators};

/// The addresses at which an access is a memory violation, although they lie in the memory.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Protection {
    /// No address below this may be read or written.
    pub null_end: u32,
    /// These may not be written.
    pub constants: Range<u32>,
}

impl Protection {
    /// Whether an access of so many bytes is through NULL, or at a small offset from it.
    #[inline]
    pub fn is_null(&self, address: u64, length: usize) -> bool {
        address < self.null_end.into() && length > 0
    }

    /// Whether one of so many bytes is a constant's.
    #[inline]
    pub fn is_constant(&self, address: u64, length: usize) -> bool {
        address < self.constants.end.into()
            && length > 0
            && address + length as u64 > self.constants.start.into()
    }
}

/// The layout of a module that a linker has made.
#[derive(Debug, Clone)]
pub struct Layout {
    /// All that can be protected.
    pub protection: Protection,
    /// The global that points to the stack.
    pub(crate) stack_pointer: u32,
    /// Main's stack.
    pub(crate) stack: Range<u32>,
    /// Whether the size of that stack is only what most images have.
    pub is_stack_guessed: bool,
    /// Whether the start function writes the data, as it does for a shared memory.
    pub(crate) loads_itself: bool,
}

impl Layout {
    /// The layout of a module, unless it may be hand-written.
    pub(crate) fn of(survey: &Survey<'_>) -> Option<Self> {
        let stack_pointer = survey.global_named("__stack_pointer").unwrap_or(0);
        let has_own_globals =
            !survey.imports.iter().any(|it| matches!(it.ty, wasmparser::TypeRef::Global(_)));
        let global = survey.globals.get(stack_pointer as usize).filter(|_| has_own_globals)?;
        let top = constant(&global.init_expr).filter(|&top| {
            let size = survey.initial_pages() * PAGE_SIZE;
            global.ty.mutable && top >= EMPTY && top % 16 == 0 && u64::from(top) <= size
        })?;
        let segments = segments::of(survey);
        if !is_linked(survey, &segments, top) {
            return None;
        }
        let lowest = segments.iter().map(|it| it.addresses.start).min();
        // A linker puts all data on one side of the stack. With data on both, this is a snapshot of a
        // memory in use, such as componentize-js takes, and its segments say nothing of the layout.
        let is_snapshot = lowest.is_some_and(|lowest| lowest < top)
            && segments.iter().any(|it| it.addresses.end > top);
        let (limit, is_stack_guessed) = match lowest {
            _ if is_snapshot => (0, false),
            Some(lowest) if lowest >= top => (0, false),
            _ => stack_limit::find(survey, &segments, top),
        };
        // With the stack first, NULL is its far end, and a small stack must keep most of its room.
        let null_end = if limit == 0 { top / 16 } else { limit }.min(EMPTY);
        let protection = Protection {
            null_end: null_end.min(lowest.unwrap_or(EMPTY)),
            constants: segments::constants(survey, &segments)
                .filter(|it| !it.is_empty() && !is_snapshot)
                .unwrap_or_default(),
        };
        let loads_itself = !segments.is_empty() && survey.data_ranges().next().is_none();
        Some(Self { protection, stack_pointer, stack: limit..top, is_stack_guessed, loads_itself })
    }
}

/// Whether there is a sign that no assembler of text would leave.
fn is_linked(survey: &Survey<'_>, segments: &[Segment], top: u32) -> bool {
    // The linker leaves room in an instruction for any index that it may have to put there.
    let is_padded = |body: &wasmparser::FunctionBody<'_>| {
        let all =
            body.get_operators_reader().into_iter().flat_map(|it| it.into_iter_with_offsets());
        all.map_while(Result::ok).any(|(operator, at)| {
            matches!(operator, Operator::Call { .. } | Operator::GlobalGet { .. })
                && survey.bytes(at..body.range().end).get(4..6) == Some(&[0x80, 0])
                && survey.bytes(at + 1..at + 4).iter().all(|byte| byte & 0x80 != 0)
        })
    };
    // An optimiser removes the padding and perhaps every custom section, but moves no address.
    let has_default_layout = || {
        let start = segments.iter().map(|it| it.addresses.start).min();
        let end = segments.iter().map(|it| it.addresses.end).max().unwrap_or(0);
        let fits = (start == Some(EMPTY) && top >= end.saturating_add(DEFAULT_STACK))
            || (start == Some(top) && top >= DEFAULT_STACK);
        let has_frame = |body| {
            let start: Vec<Operator<'_>> = operators(body).take(3).collect();
            matches!(start[..], [Operator::GlobalGet { global_index: 0 }, _, Operator::I32Sub])
        };
        fits && survey.function_names.is_empty()
            && survey.global_names.is_empty()
            && survey.bodies.iter().any(has_frame)
            && !survey.bodies.iter().flat_map(segments::fixed_accesses).any(|it| it.0.start < EMPTY)
    };
    !survey.is_assemblyscript()
        && (survey.names_its_tools || survey.bodies.iter().any(is_padded) || has_default_layout())
}
