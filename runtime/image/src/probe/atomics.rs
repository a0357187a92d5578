//! Tells which plain loads and stores were atomic in the source.
//!
//! For a target without threads, compilers turn an atomic operation into a plain load, a plain
//! store, or both. On a board it would be one step, so it is neither a race nor a place for
//! preemption. Only DWARF or a function's name still shows what it was.

use std::collections::HashSet;
use std::ops::Range;

use wasmparser::Operator;

use super::site::{Site, Subject};
use crate::access::Access;
use crate::source_map::line_rows;
use crate::survey::Survey;
use crate::variables::Variables;

/// What an image shows of its atomics.
pub struct Atomics {
    /// Its static variables.
    pub variables: Variables,
    /// Whether it is Rust that does not show them. Safe Rust shares nothing but atomics and what a
    /// lock guards, so what looks like a race there is probably none.
    pub are_hidden: bool,
    /// The offsets in the image of the code that comes from a library's file of atomics, in order.
    code: Vec<Range<u32>>,
    functions: HashSet<u32>,
}

impl Atomics {
    /// Reads the image's DWARF, which can take a while.
    pub fn of(survey: &Survey<'_>) -> Self {
        let is_atomics_file = |file: &str| {
            let file = file.replace('\\', "/");
            file.ends_with("core/src/sync/atomic.rs") || file.contains("/__atomic/")
        };
        let rows = line_rows(|name| survey.debug_sections.get(name).copied());
        let at = |address: u64| (address as u32).saturating_add(survey.code_start());
        let code = rows.iter().filter(|row| is_atomics_file(&row.file));
        let names = survey.function_names.iter();
        let functions = names.filter(|(_, name)| name.starts_with("core::sync::atomic::"));
        let has_own_lines = rows.iter().any(|it| it.file.ends_with(".rs") && !is_library(&it.file));
        Self {
            variables: Variables::of(survey),
            are_hidden: survey.is_rust && !has_own_lines && !survey.has_atomics(),
            code: code.map(|row| at(row.start)..at(row.end)).collect(),
            functions: functions.map(|(&index, _)| index).collect(),
        }
    }

    /// Whether the access that follows a site is atomic, or was in the source.
    pub(crate) fn include(&self, site: &Site<'_>, access: Access) -> bool {
        let operand = site.operand(access.operands.len());
        if access.is_atomic || operand.is_some_and(|it| it.kind.is_on_stack()) {
            return access.is_atomic;
        }
        let before = &self.code[..self.code.partition_point(|it| it.start <= site.origin)];
        // An element of a static array has the array's address as a constant term.
        let base = access.offset.wrapping_add_signed(operand.map_or(0, |it| it.addend));
        before.last().is_some_and(|it| it.contains(&site.origin))
            || matches!(site.subject, Subject::Image(index) if self.functions.contains(&index))
            || self.variables.is_atomic(site.fixed_address(access).unwrap_or(base))
    }
}

/// Whether a source file is one of Rust's or C++'s standard library.
pub fn is_library(file: &str) -> bool {
    let file = file.replace('\\', "/");
    ["library/core/", "library/alloc/", "library/std/", "/rust/deps/", "/include/c++/", "/libcxx/"]
        .iter()
        .any(|part| file.contains(part))
}

/// Whether a compiler moves no access across this instruction. Elsewhere it may reorder the plain
/// loads and stores that it has made of atomic ones.
pub(crate) fn ends_straight_code(operator: &Operator<'_>) -> bool {
    use Operator::*;
    matches!(
        operator,
        Loop { .. }
            | If { .. }
            | Else
            | End
            | Br { .. }
            | BrIf { .. }
            | BrTable { .. }
            | Return
            | Call { .. }
            | CallIndirect { .. }
            | ReturnCall { .. }
            | ReturnCallIndirect { .. }
    )
}
