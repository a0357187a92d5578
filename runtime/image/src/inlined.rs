//! Finds the places where an optimiser has moved the C library's work out from under its lock.
//!
//! The lock goes round whole functions. Once wasm-opt has inlined `malloc` or `printf` into a function
//! of the application, nothing marks where that code begins and ends, so it can only be warned of.

use std::collections::{BTreeSet, HashSet};

use wasmparser::{ExternalKind, Operator};

use crate::library::Library;
use crate::survey::{Survey, operators};

/// For each part of the library, the first function that does its work without its lock.
#[derive(Debug, Default)]
pub(crate) struct Inlined {
    pub allocator: Option<u32>,
    pub stdio: Option<u32>,
}

/// What one function does.
#[derive(Default)]
struct Doings {
    grows: bool,
    calls: BTreeSet<u32>,
    /// The constant addresses that it reads.
    variables: HashSet<u64>,
}

/// An allocator has at least so many variables, and code that only calls `sbrk` has fewer.
const ALLOCATOR_VARIABLES: usize = 8;

impl Doings {
    fn of(survey: &Survey<'_>, function: u32) -> Self {
        let (mut doings, mut previous) = (Self::default(), Operator::Nop);
        for operator in survey.body_of(function).into_iter().flat_map(operators) {
            match (&previous, &operator) {
                (_, Operator::MemoryGrow { .. }) => doings.grows = true,
                (_, Operator::Call { function_index }) => _ = doings.calls.insert(*function_index),
                (&Operator::I32Const { value }, Operator::I32Load { memarg }) => {
                    doings.variables.insert(u64::from(value as u32) + memarg.offset);
                }
                _ => {}
            }
            previous = operator;
        }
        doings
    }
}

impl Inlined {
    /// `is_c` says whether the image is known to have the C library.
    pub fn find(survey: &Survey<'_>, library: &Library, is_c: bool) -> Self {
        let exports = survey.exports.iter().filter(|it| it.kind == ExternalKind::Func);
        let mut reached = Vec::from_iter(exports.map(|it| it.index));
        reached.extend(survey.table_functions().into_iter().flatten());
        if library.guessed {
            // Whatever uses the allocator's variables was given the lock, even a process's own loop.
            let is_entry = |it: &u32| survey.type_of(*it).params().is_empty();
            let allocator =
                reached.into_iter().rfind(|it| library.locks.contains_key(it) && is_entry(it));
            return Self {
                allocator: allocator.filter(|_| library.new_object.is_none()),
                stdio: None,
            };
        }
        let name = |function: &u32| survey.function_names.get(function).map_or("", String::as_str);
        let is_heap = |it: &&u32| ["malloc", "free"].contains(&name(it).trim_start_matches("dl"));
        let heap = library.locks.keys().filter(is_heap);
        let state: HashSet<u64> = heap.flat_map(|&it| Doings::of(survey, it).variables).collect();

        // Whatever is called only under the lock is safe.
        let (mut found, mut seen) = (Self::default(), HashSet::new());
        while let Some(function) = reached.pop().filter(|_| is_c || !state.is_empty()) {
            if library.locks.contains_key(&function) || !seen.insert(function) {
                continue;
            }
            let Doings { grows, calls, variables } = Doings::of(survey, function);
            let calls_any = |names: &[&str]| calls.iter().any(|it| names.contains(&name(it)));
            let is_allocator = if state.is_empty() {
                (grows || calls_any(&["sbrk"])) && variables.len() >= ALLOCATOR_VARIABLES
            } else {
                // One address in common is no sign: that is `errno`.
                variables.intersection(&state).count() > 1
            };
            found.allocator = found.allocator.or(is_allocator.then_some(function));
            found.stdio =
                found.stdio.or(calls_any(&["printf_core", "__fwritex"]).then_some(function));
            reached.extend(calls);
        }
        found
    }
}
