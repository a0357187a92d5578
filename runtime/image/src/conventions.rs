//! Works out the conventions that a core module follows: where it begins, how it keeps its stack,
//! and which of its globals belong to a process.
//!
//! WebAssembly itself has no stack in memory, no `main` and no thread-local data. Each compiler
//! builds them from globals and exports in its own way, and the rewrite and the processor have to
//! know which. Names are used where the image has them, and the shape of the code where it has not.

use std::collections::HashMap;

use wasm653_internal_kernel::PAGE_SIZE;
use wasmparser::{ExternalKind, FuncType, Operator, TypeRef, ValType};

use crate::c_state::CState;
use crate::collected;
use crate::control;
use crate::entry_points::EntryPoints;
use crate::error::ImageError;
use crate::layout::Layout;
use crate::library::{self, Library};
use crate::risks::{self, Risk};
use crate::survey::{Survey, constant, operators};
use crate::thread_locals::ThreadLocals;

/// The top of an AssemblyScript image's stack, which holds the roots of the processes that are
/// not running.
const PARKING_SIZE: u32 = 8 << 10;

/// How the names begin of the globals in which AssemblyScript's library passes values from one
/// function to the next.
const SCRIPT_SCRATCH: &[&str] = &[
    "~argumentsLength",
    "~lib/date/_",
    "~lib/math/rempio2",
    "~lib/math/res128_hi",
    "~lib/util/math/log_tail",
    "~lib/util/number/_",
    "~lib/util/string/__fixmulShift",
];

/// How a core module was built.
#[derive(Debug)]
pub struct Conventions {
    /// What main calls, in order.
    pub(crate) main: Vec<u32>,
    /// Its stack in linear memory, if it has one.
    pub stack: Option<Stack>,
    /// Where things lie in its memory, if a linker has put them there.
    pub layout: Option<Layout>,
    /// The data of which each process needs a copy.
    pub thread_locals: Option<ThreadLocals>,
    /// What its C library has once, although it belongs to a process.
    pub c_state: CState,
    /// The address in the control memory of each global that belongs to the partition, not to a process.
    pub(crate) shared_globals: HashMap<u32, u32>,
    pub(crate) library: Library,
    /// Where a process can begin.
    pub entry_points: EntryPoints,
    /// The most pages that the image lets itself grow to.
    pub max_pages: u64,
    /// Whether that library's streams change only under a lock.
    pub has_locked_streams: bool,
    /// What cannot be made safe in it.
    pub risks: Vec<Risk>,
}

/// An image's linear stack.
#[derive(Debug, Clone, Copy)]
pub struct Stack {
    /// Where the stacks of the other processes come from.
    pub kind: StackKind,
    /// The global that points to it.
    pub(crate) pointer: u32,
    /// Where main's begins.
    pub top: u32,
    /// How low main's may go.
    pub limit: u32,
}

/// How each process comes by a stack.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StackKind {
    /// The kernel carves one for each process.
    Carved,
    /// This function of the image gives each process one.
    Own(u32),
    /// AssemblyScript's collector looks for roots only in the one stack that it knows. So the
    /// running process has that stack, and copies of the others' stacks are parked above its top.
    Shared {
        /// Where the room for those copies ends.
        parking_end: u32,
        /// The address of the stack pointer in the control memory.
        pointer_address: u32,
    },
}

impl Stack {
    /// Whether the image gives out the stacks.
    pub fn is_own(self) -> bool {
        matches!(self.kind, StackKind::Own(_))
    }

    /// Whether all processes use this one stack.
    pub fn is_shared(self) -> bool {
        matches!(self.kind, StackKind::Shared { .. })
    }
}

impl Conventions {
    /// The conventions of a surveyed module, unless it cannot be a partition.
    pub fn of(survey: &Survey<'_>) -> Result<Self, ImageError> {
        if survey.memories.len() > 1 {
            let problem =
                format!("has {} memories, and a partition has one", survey.memories.len());
            return Err(ImageError::new(problem, "build it without multi-memory"));
        }
        if let Some(import) =
            survey.imports.iter().find(|it| !matches!(it.ty, TypeRef::Func(_) | TypeRef::Memory(_)))
        {
            let problem = format!(
                "imports `{}` from `{}`, which is neither a function nor a memory",
                import.name, import.module
            );
            return Err(ImageError::new(
                problem,
                "link it as a whole program, not as a shared library",
            ));
        }
        let is_assemblyscript = survey.is_assemblyscript();
        let allocate_stack = (survey.callable_export("__apex_wasm_proc_alloc"))
            .filter(|&it| *survey.type_of(it) == FuncType::new([], [ValType::I32]));
        let pointer = stack_pointer(survey, is_assemblyscript);
        let thread_locals =
            ThreadLocals::find(survey).filter(|_| allocate_stack.is_none() && !is_assemblyscript);

        // An image that brings its own stacks was built for hosts where every global is per
        // process.
        let is_shared = |index: u32| {
            let ty = survey.globals[index as usize].ty;
            let name = survey.global_names.get(&index).unwrap_or(&"");
            let per_process = (Some(index) == pointer && !is_assemblyscript)
                || SCRIPT_SCRATCH.iter().any(|it| name.starts_with(it))
                || thread_locals.is_some_and(|it| it.base == index);
            ty.mutable
                && !ty.content_type.is_reference_type()
                && !per_process
                && allocate_stack.is_none()
        };
        let shared = (0..survey.globals.len() as u32).filter(|&index| is_shared(index));
        let shared_globals: HashMap<u32, u32> =
            shared.zip((0..).map(control::shared_global)).collect();

        let layout = Layout::of(survey);
        let stack = pointer.map(|pointer| {
            let top = constant(&survey.globals[pointer as usize].init_expr).unwrap_or(0);
            let data_end = survey
                .data_ranges()
                .map(|it| it.end)
                .filter(|&end| end <= top.into())
                .max()
                .unwrap_or(0) as u32;
            match (allocate_stack, shared_globals.get(&pointer)) {
                (Some(function), _) => {
                    Stack { kind: StackKind::Own(function), pointer, top, limit: 0 }
                }
                (None, Some(&pointer_address)) => {
                    let kind = StackKind::Shared { parking_end: top, pointer_address };
                    Stack {
                        kind,
                        pointer,
                        top: top - PARKING_SIZE.min((top - data_end) / 64 * 16),
                        limit: data_end,
                    }
                }
                (None, None) => {
                    let linked = layout.as_ref().filter(|it| it.stack_pointer == pointer);
                    let limit = linked.map_or(data_end, |it| it.stack.start);
                    Stack { kind: StackKind::Carved, pointer, top, limit }
                }
            }
        });
        let library = library::find(survey, is_assemblyscript, pointer);
        let c_state = if library.is_ours { CState::default() } else { CState::find(survey) };
        let mut risks = risks::of_library(survey, &library, &c_state, stack.is_some());
        if thread_locals.is_none() && allocate_stack.is_none() && ThreadLocals::are_present(survey)
        {
            risks.push(Risk::SharedThreadLocals);
        }
        risks.extend(collected::has_static_objects(survey).then_some(Risk::PrivateObjects));
        Ok(Self {
            main: main(survey)?,
            stack,
            layout,
            thread_locals,
            shared_globals,
            c_state,
            has_locked_streams: !library.guessed
                && !risks.iter().any(|it| matches!(it, Risk::InlinedStdio(_))),
            risks,
            library,
            entry_points: EntryPoints::of(survey),
            max_pages: survey.memories.first().map_or(Some(0), |it| it.maximum).unwrap_or(u64::MAX),
        })
    }

    /// How each process comes by a stack, if the image has one.
    pub fn stack_kind(&self) -> Option<StackKind> {
        self.stack.map(|stack| stack.kind)
    }

    /// The size of the [control memory](control), in wasm pages.
    pub fn control_pages(&self) -> u32 {
        u64::from(control::shared_global(self.shared_globals.len() as u32)).div_ceil(PAGE_SIZE)
            as u32
    }

    /// Whether any code runs under a lock.
    pub fn has_locks(&self) -> bool {
        !self.library.locks.is_empty() || self.library.takes_lock
    }
}

/// The functions that the partition's main process calls, in order.
fn main(survey: &Survey<'_>) -> Result<Vec<u32>, ImageError> {
    let export = |name: &str| {
        let takes_numbers =
            |&it: &u32| survey.type_of(it).params().iter().all(|&ty| ty == ValType::I32);
        survey.export(ExternalKind::Func, name).filter(takes_numbers)
    };
    let mut calls = Vec::from_iter(survey.start);
    match export("_start") {
        Some(start) => calls.push(start),
        None => {
            calls.extend(export("_initialize").or(export("__wasm_call_ctors")));
            calls.extend(
                ["main", "__main_argc_argv", "__main_void", "__original_main"]
                    .into_iter()
                    .find_map(export),
            );
        }
    }
    if calls.is_empty() {
        return Err(ImageError::new(
            "exports neither `_start` nor `main`",
            "build it as a program with a main function, not as a library",
        ));
    }
    Ok(calls)
}

/// The stack pointer by name, or else the global from which a function's prologue subtracts its
/// frame. A hand-written module may well keep a counter in its first global, so being first is not
/// enough.
fn stack_pointer(survey: &Survey<'_>, is_assemblyscript: bool) -> Option<u32> {
    let value = |index: u32| {
        let global = &survey.globals[index as usize];
        constant(&global.init_expr).filter(|&top| {
            global.ty.mutable && u64::from(top) <= survey.initial_pages() * PAGE_SIZE
        })
    };
    let named = ["__stack_pointer", "~lib/memory/__stack_pointer"]
        .into_iter()
        .find_map(|name| survey.global_named(name));
    if named.is_some() {
        return named.filter(|&index| value(index).is_some());
    }
    let alignment = if is_assemblyscript { 4 } else { 16 };
    let is_likely =
        |index: u32| value(index).is_some_and(|top| top >= 1024 && top % alignment == 0);
    survey.defined().find_map(|(_, body)| {
        // Unoptimised code passes each value through a local.
        let is_copy = |it: &Operator<'_>| {
            matches!(
                it,
                Operator::LocalGet { .. } | Operator::LocalSet { .. } | Operator::LocalTee { .. }
            )
        };
        let start: Vec<Operator<'_>> = operators(body).filter(|it| !is_copy(it)).take(3).collect();
        let [
            Operator::GlobalGet { global_index },
            Operator::I32Const { value: frame },
            Operator::I32Sub,
        ] = start[..]
        else {
            return None;
        };
        (frame > 0 && (frame as u32).is_multiple_of(alignment) && is_likely(global_index))
            .then_some(global_index)
    })
}
