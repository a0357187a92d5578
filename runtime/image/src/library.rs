//! Finds the library functions that two processes must not be inside at once.
//!
//! A C or Rust library that was built for one thread has no locks, so a process that is preempted
//! inside `malloc` leaves the heap half changed. The rewrite puts a [`LibraryLock`] round each
//! function that is found here. They are found by name, and in an image without names by what
//! they do. An image from `wasm653 cc` takes its locks itself, and nothing is looked for in it.

use std::collections::{HashMap, HashSet};

use wasmparser::{Operator, ValType};

use crate::control::LibraryLock;
use crate::gate::LIBRARY;
use crate::survey::{Survey, operators};

/// What was found of an image's library.
#[derive(Debug, Default)]
pub(crate) struct Library {
    /// The lock that each such function takes.
    pub locks: HashMap<u32, LibraryLock>,
    /// AssemblyScript's `__new`. Library code holds what it gives without a root until it next
    /// allocates, which is safe only with one process, so the rewrite adds that root.
    pub new_object: Option<u32>,
    /// Whether the image has no names, so that only the allocator could be found, by its habits.
    pub guessed: bool,
    /// Whether the image takes the lock itself, which shows that its allocator does.
    pub takes_lock: bool,
    /// Whether it has the runtime of `wasm653 cc`.
    pub is_ours: bool,
}

/// The functions of the C library that change the heap or a stream.
const C_STATE: &[&str] = &[
    "malloc",
    "calloc",
    "realloc",
    "free",
    "aligned_alloc",
    "posix_memalign",
    "memalign",
    "dlmalloc",
    "dlcalloc",
    "dlrealloc",
    "dlfree",
    "dlmemalign",
    "vfprintf",
    "vfiprintf",
    "__small_vfprintf",
    "vfwprintf",
    "printf",
    "fprintf",
    "puts",
    "fputs",
    "putchar",
    "putc",
    "fputc",
    "do_putc",
    "fwrite",
    "fflush",
    "perror",
    "setvbuf",
];

pub(crate) fn find(
    survey: &Survey<'_>,
    is_assemblyscript: bool,
    stack_pointer: Option<u32>,
) -> Library {
    let name = |function: u32| survey.function_names.get(&function).map(String::as_str);
    let takes_lock = survey.imports.iter().any(|it| (it.module, it.name) == (LIBRARY, "enter"));
    if survey.global_named("__wasm653_constants").is_some() {
        return Library { takes_lock, is_ours: true, ..Library::default() };
    }
    let mut library = if survey.defined().any(|(function, _)| name(function).is_some()) {
        let is_new = |name: &str| name.starts_with("~lib/rt/") && name.ends_with("/__new");
        Library {
            locks: survey
                .defined()
                .filter_map(|(it, _)| Some((it, lock_by_name(name(it)?)?)))
                .collect(),
            new_object: survey.defined().map(|(it, _)| it).find(|&it| name(it).is_some_and(is_new)),
            ..Library::default()
        }
    } else if takes_lock {
        Library { guessed: true, ..Library::default() }
    } else {
        guess(survey, is_assemblyscript, stack_pointer)
    };
    library.takes_lock = takes_lock;
    // The rewrite wraps a body in a block, and knows only the block types with one result or none.
    library.locks.retain(|&function, _| survey.type_of(function).results().len() <= 1);
    library.new_object =
        library.new_object.filter(|&it| survey.type_of(it).results() == [ValType::I32]);
    library
}

fn lock_by_name(name: &str) -> Option<LibraryLock> {
    let has = |part: &str| name.contains(part);
    let method = name.rsplit("::").next().unwrap_or(name);
    let is_rust_stream = has("std::io::stdio::Std") || has("std::io::buffered::");
    let state = C_STATE.contains(&name.trim_end_matches("_unlocked"))
        || ["__rust_", "__rdl_", "__rg_"]
            .iter()
            .any(|prefix| method.starts_with(prefix) && method.contains("alloc"))
        || has("GlobalAlloc>::")
        || has("dlmalloc::")
        || (is_rust_stream
            && method != "write_fmt"
            && (method.starts_with("write") || method.starts_with("flush")))
        || (has("Adapter<") && method == "write_str")
        || (name.starts_with("heap.") && has("Allocator"))
        // AssemblyScript spells a float in a static buffer.
        || name.starts_with("~lib/util/number/dtoa")
        || (name.starts_with("~lib/number/F") && has("#toString"))
        || (name.starts_with("~lib/rt/")
            && has("/__")
            && !has("/__visit")
            && !has("/__instanceof"));
    let line = (has("std::io::stdio::")
        && (has("_print") || has("_eprint") || has("print_to") || method == "write_fmt"))
        // LTO inlines the functions above into their caller, but leaves this one.
        || name == "core::fmt::write"
        || (has("std::sync::once_lock::") && has("::initialize"))
        || (has("std::panicking::") && has("panic_with_hook"))
        || name.starts_with("debug.print");
    state.then_some(LibraryLock::State).or(line.then_some(LibraryLock::Line))
}

/// A static variable that a function touches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Static {
    Address(u64),
    Global(u32),
}

/// What one function does, as far as that tells an allocator from other code.
#[derive(Default)]
struct Habits {
    grows: bool,
    /// Whether it has the size limit of AssemblyScript's `__new`.
    limits_objects: bool,
    calls: HashSet<u32>,
    statics: HashSet<Static>,
}

/// Without names, the allocator is whatever grows the memory, its callers, and every function that
/// shares their static variables.
fn guess(survey: &Survey<'_>, is_assemblyscript: bool, stack_pointer: Option<u32>) -> Library {
    let habits: Vec<(u32, Habits)> =
        survey.defined().map(|(it, body)| (it, habits(operators(body), stack_pointer))).collect();
    let select = |test: &dyn Fn(u32, &Habits) -> bool| -> HashSet<u32> {
        habits
            .iter()
            .filter(|(function, habits)| test(*function, habits))
            .map(|&(function, _)| function)
            .collect()
    };
    let growers = select(&|_, habits| habits.grows);
    let new_object = (habits.iter().filter(|_| is_assemblyscript)).find(|(function, habits)| {
        habits.limits_objects && survey.type_of(*function).params().len() == 2
    });
    let core = select(&|function, habits| match new_object {
        Some((new, its)) => function == *new || its.calls.contains(&function),
        None => habits.grows || !habits.calls.is_disjoint(&growers),
    });
    let state: HashSet<Static> = habits
        .iter()
        .filter(|(it, _)| core.contains(it))
        .flat_map(|(_, it)| it.statics.iter().copied())
        .collect();
    // One address in common is no sign: that is `errno`.
    let weight = |it: &Static| if matches!(it, Static::Global(_)) { 2 } else { 1 };
    let members =
        select(&|_, habits| habits.statics.intersection(&state).map(weight).sum::<u32>() >= 2);
    Library {
        locks: members.into_iter().map(|function| (function, LibraryLock::State)).collect(),
        new_object: new_object.map(|&(function, _)| function),
        guessed: true,
        ..Library::default()
    }
}

fn habits<'a>(operators: impl Iterator<Item = Operator<'a>>, stack_pointer: Option<u32>) -> Habits {
    /// Linkers leave the lowest addresses unused, and few structures have offsets above this.
    const LOWEST_STATIC: u64 = 1024;
    let mut habits = Habits::default();
    let mut constant = 0;
    for operator in operators {
        let before = std::mem::take(&mut constant);
        let mut touch = |address: u64| {
            habits.statics.extend((address >= LOWEST_STATIC).then_some(Static::Address(address)))
        };
        match operator {
            Operator::I32Load { memarg } => touch(before + memarg.offset),
            Operator::I32Store { memarg } => touch(memarg.offset),
            Operator::I32Const { value } => {
                constant = u64::from(value as u32);
                habits.limits_objects |= value == (1 << 30) - 20;
            }
            Operator::GlobalGet { global_index } if Some(global_index) != stack_pointer => {
                habits.statics.insert(Static::Global(global_index));
            }
            Operator::MemoryGrow { .. } => habits.grows = true,
            Operator::Call { function_index } => _ = habits.calls.insert(function_index),
            _ => {}
        }
    }
    habits
}
