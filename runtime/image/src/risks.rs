//! Says what cannot be made safe in an image whose compiler believed in one thread.
//!
//! Such an image still runs, because it may well be correct in practice. But a wrong result must
//! never be silent, so `check` and `run` name each [`Risk`].

use std::collections::{HashMap, HashSet};
use std::fmt;

use wasmparser::Operator;

use crate::c_state::CState;
use crate::inlined::Inlined;
use crate::library::Library;
use crate::survey::{Survey, operators};

/// Something that can give a correct program a wrong result.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Risk {
    /// It has a heap or prints, and no names to find those parts by.
    NoNames {
        /// Whether it has the C library.
        is_c: bool,
    },
    /// It prints, and has no names, but its allocator takes the lock itself.
    UnnamedPrinting,
    /// Code of the allocator lies in this function, which is the application's.
    InlinedAllocator(String),
    /// So does code of stdio.
    InlinedStdio(String),
    /// This function constructs a local static of C++, with no lock.
    LocalStatic(String),
    /// It has thread-local data that could not be made out.
    SharedThreadLocals,
    /// Its globals or tables hold collected objects, which processes cannot share.
    PrivateObjects,
    /// The C library calls its main with another type than main has.
    MistypedMain,
}

impl Risk {
    /// Whether it matters only once two processes can preempt each other.
    pub fn needs_rivals(&self) -> bool {
        *self != Self::MistypedMain
    }
}

impl fmt::Display for Risk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoNames { is_c: false } => f.write_str(
                "its image has no function names, so printing is not protected from preemption, and \
                 the heap only as far as it could be recognised; keep the name section when you \
                 build it, or use `wasm653 cc` if it is in C, where errno is shared too",
            ),
            Self::NoNames { is_c: true } => f.write_str(
                "its image has no function names, as after strip or wasm-opt, so its processes share \
                 errno, printing and local statics are not protected from preemption, and the heap \
                 only as far as it could be recognised; keep the name section, or build C and C++ \
                 with `wasm653 cc`",
            ),
            Self::UnnamedPrinting => f.write_str(
                "its image has no function names, so printing is not protected from preemption, nor \
                 is any allocator but its SDK's; keep the name section when you build it",
            ),
            Self::InlinedAllocator(function) => write!(
                f,
                "its image has code of the allocator in {function}, as when wasm-opt has inlined it, \
                 so a process that is preempted there can corrupt the heap or hold up the others; \
                 build it with `wasm653 cc`"
            ),
            Self::InlinedStdio(function) => write!(
                f,
                "its image has code of stdio in {function}, as when wasm-opt has inlined it, so \
                 printing is not protected from preemption; build it with `wasm653 cc`"
            ),
            Self::LocalStatic(function) => write!(
                f,
                "its image seems to construct a local static in `{function}` with no lock, so two \
                 processes that get there together both construct it; build it with `wasm653 c++`"
            ),
            Self::SharedThreadLocals => f.write_str(
                "its processes share their thread-local data, because its image does not say where \
                 that is; link it with -Wl,--export=__wasm_init_tls,--export=__tls_base,\
                 --export=__tls_size,--export=__tls_align,--export=__stack_pointer, or build it \
                 with `wasm653 cc`",
            ),
            Self::PrivateObjects => f.write_str(
                "its image keeps collected objects in globals or tables, and each process has its \
                 own of those, so none sees what main or another has put there; share data through \
                 linear memory or APEX objects",
            ),
            Self::MistypedMain => f.write_str(
                "its main is not an `int main(void)`, so the C library's call of it will trap; \
                 include an APEX header above main, or build it with `wasm653 cc`",
            ),
        }
    }
}

/// The risks that come of an image's library and its main.
pub(crate) fn of_library(
    survey: &Survey<'_>,
    library: &Library,
    c_state: &CState,
    has_stack: bool,
) -> Vec<Risk> {
    if library.is_ours {
        return Vec::new();
    }
    let prints = survey.imports.iter().any(|import| import.name == "fd_write");
    let is_stripped = library.guessed && has_stack && (prints || !library.locks.is_empty());
    let inlined = Inlined::find(survey, library, c_state.is_present());
    let name = |function: u32| match survey.function_names.get(&function) {
        Some(name) => format!("`{name}`"),
        None => format!("function {function}"),
    };
    let risks = [
        is_stripped.then(|| match c_state.is_present() {
            false if library.takes_lock => Risk::UnnamedPrinting,
            is_c => Risk::NoNames { is_c },
        }),
        inlined.allocator.map(name).map(Risk::InlinedAllocator),
        inlined.stdio.map(name).map(Risk::InlinedStdio),
        unlocked_local_static(survey).map(Risk::LocalStatic),
        // The linker puts a trap of this name where a function is called with a wrong type.
        survey.function_named("signature_mismatch:main").map(|_| Risk::MistypedMain),
    ];
    risks.into_iter().flatten().collect()
}

/// The first function of the application that guards a local static without a lock.
///
/// Without threads, the guard is a byte that the function reads, and sets to 1 after the
/// construction, and that nothing ever sets to anything else.
fn unlocked_local_static(survey: &Survey<'_>) -> Option<String> {
    // Only the names of C++ have parameters, and only those of its library are in this namespace.
    let is_application = |name: &str| {
        name.ends_with([')', 't']) && name.contains('(') && !is_in_standard_library(name)
    };
    survey.function_names.values().any(|name| is_application(name)).then_some(())?;
    let (mut guards, mut others) = (Vec::new(), HashSet::new());
    for (function, body) in survey.defined() {
        let name = survey.function_names.get(&function).filter(|name| is_application(name));
        let (mut read, mut constants) = (HashSet::new(), Constants::default());
        for operator in operators(body) {
            match (&operator, constants.top) {
                (Operator::I32Load8U { memarg }, [_, Some(base)]) => {
                    read.insert(u64::from(base) + memarg.offset);
                }
                (Operator::I32Store8 { memarg }, [Some(base), value]) => {
                    let address = u64::from(base) + memarg.offset;
                    match name {
                        _ if value != Some(1) => _ = others.insert(address),
                        Some(name) if read.contains(&address) => guards.push((address, name)),
                        _ => {}
                    }
                }
                _ => {}
            }
            constants.follow(&operator);
        }
    }
    guards.into_iter().find(|(address, _)| !others.contains(address)).map(|(_, name)| name.clone())
}

/// A function's own name ends at its parameters, and follows its result if that is spelled.
fn is_in_standard_library(name: &str) -> bool {
    let own = name.split(['(', '<']).next().unwrap_or(name);
    own.rsplit(' ').next().is_some_and(|it| it.starts_with("std::"))
}

/// Follows the constants in straight-line code. Unoptimised code passes each through a local.
#[derive(Default)]
struct Constants {
    /// The two values on top of the stack, where they are known.
    top: [Option<u32>; 2],
    locals: HashMap<u32, Option<u32>>,
}

impl Constants {
    fn follow(&mut self, operator: &Operator<'_>) {
        let [second, first] = self.top;
        self.top = match *operator {
            Operator::I32Const { value } => [first, Some(value as u32)],
            Operator::LocalGet { local_index } => {
                [first, self.locals.get(&local_index).copied().flatten()]
            }
            Operator::LocalSet { local_index } => {
                self.locals.insert(local_index, first);
                [None, second]
            }
            Operator::LocalTee { local_index } => {
                self.locals.insert(local_index, first);
                [second, first]
            }
            _ => [None, None],
        };
    }
}
