//! What a core module may import, and what to tell the user about anything else.

use wasm653_internal_image::ImageError;
use wasm653_internal_image::gate::{LIBRARY, Route, Shim};
use wasmparser::ValType::{F64, I32, I64};

use super::absent::Absent;
use super::files::FileCall;
use super::plan::{Abi, Plan};
use super::system::SystemCall;

pub(crate) type Signature = wasmparser::FuncType;

pub(crate) const WASI: &str = "wasi_snapshot_preview1";
const C_MODULES: [(&str, Abi); 2] =
    [("arinc653:p1@0.1.0", Abi::C { id_width: 8 }), ("arinc653", Abi::C { id_width: 4 })];

/// What an imported function of a core module does.
pub(crate) enum Import {
    Service(Plan),
    /// A call outside APEX that depends on module time or on the process.
    System(SystemCall),
    /// A call of WASI's for files, in a partition that has some.
    File(FileCall),
    /// Wasmtime's own WASI has it.
    Wasi,
    /// It belongs to WASI, and nobody has it.
    Absent(Absent),
    /// The rewrite has it, as code that calls the gate only if it must.
    Written(Route),
}

impl Import {
    /// How the rewritten module is to reach it.
    pub fn route(&self) -> Route {
        match self {
            Self::Service(plan) => Route::Gate(plan.shim()),
            Self::System(_) | Self::File(_) => Route::Gate(Shim::default()),
            Self::Wasi => Route::Direct,
            Self::Absent(_) => Route::Fault,
            Self::Written(route) => *route,
        }
    }
}

/// Every service, as a core module imports it: the module, the name, the ABI and the description.
fn service_imports()
-> impl Iterator<Item = (String, String, Abi, &'static wasm653_apex_wit::Function)> {
    let interfaces = wasm653_apex_wit::interfaces().iter().filter(|it| !it.is_for_components());
    let canonical = interfaces.flat_map(|interface| {
        interface
            .functions
            .iter()
            .map(|it| (interface.import_name(), it.name.clone(), Abi::Canonical, it))
    });
    let c = C_MODULES.into_iter().flat_map(|(module, abi)| {
        wasm653_apex_wit::services()
            .map(move |it| (module.to_owned(), wasm653_apex_wit::standard_name(&it.name), abi, it))
    });
    canonical.chain(c)
}

/// An import that is not left to wasmtime, with the signature that it must have.
pub(crate) fn find_import(
    module: &str,
    name: &str,
    has_volumes: bool,
) -> Option<(Import, Signature)> {
    if let Some((call, parameters)) = FileCall::find(name).filter(|_| has_volumes && module == WASI)
    {
        return Some((Import::File(call), Signature::new(parameters.iter().copied(), [I32])));
    }
    let (call, parameters, results): (_, &[_], &[_]) = match (module, name) {
        (WASI, "fd_write") => (SystemCall::Write, &[I32; 4], &[I32]),
        (WASI, "fd_read") => (SystemCall::Read, &[I32; 4], &[I32]),
        (WASI, "fd_pread" | "fd_pwrite") => {
            (SystemCall::NoFile, &[I32, I32, I32, I64, I32], &[I32])
        }
        (WASI, "path_open") => {
            (SystemCall::NoFile, &[I32, I32, I32, I32, I32, I64, I64, I32, I32], &[I32])
        }
        (WASI, "random_get") => (SystemCall::Random, &[I32; 2], &[I32]),
        (WASI, "poll_oneoff") => (SystemCall::Poll, &[I32; 4], &[I32]),
        (WASI, "sched_yield") => (SystemCall::Yield, &[], &[I32]),
        (WASI, "proc_exit") => (SystemCall::Exit, &[I32], &[]),
        (LIBRARY, "enter") => return Some((Import::Written(Route::Enter), Signature::new([], []))),
        (LIBRARY, "leave") => return Some((Import::Written(Route::Leave), Signature::new([], []))),
        (LIBRARY, "lock") => (SystemCall::Lock, &[I32, I64], &[I32]),
        (LIBRARY, "unlock") => (SystemCall::Unlock, &[I32], &[I32]),
        (LIBRARY, "memory-violation") => (SystemCall::MemoryViolation, &[I32], &[]),
        ("env", "abort") => (SystemCall::ScriptAbort, &[I32; 4], &[]),
        ("env", "trace") => (SystemCall::ScriptTrace, &[I32, I32, F64, F64, F64, F64, F64], &[]),
        ("env", "seed") => (SystemCall::ScriptSeed, &[], &[F64]),
        (
            "env",
            "console.log" | "console.info" | "console.warn" | "console.error" | "console.debug",
        ) => (SystemCall::ScriptLog, &[I32], &[]),
        _ => {
            let (.., abi, function) =
                service_imports().find(|it| it.0 == module && it.1 == name)?;
            let (plan, parameters, result) = Plan::new(function, abi);
            let number = |width: u8| if width == 8 { I64 } else { I32 };
            return Some((
                Import::Service(plan),
                Signature::new(parameters.into_iter().map(number), result.map(number)),
            ));
        }
    };
    Some((
        Import::System(call),
        Signature::new(parameters.iter().copied(), results.iter().copied()),
    ))
}

/// Refuses an import, with the likeliest fix.
pub(crate) fn unknown_import(module: &str, name: &str) -> ImageError {
    let distance = |(its_module, its_name, ..): &(String, String, Abi, _)| {
        (
            strsim::damerau_levenshtein(its_name, &name[..name.floor_char_boundary(64)]),
            its_module != module,
        )
    };
    let nearest =
        service_imports().min_by_key(distance).filter(|it| distance(it).0 <= name.len() / 4);
    let fix = match nearest {
        Some((_, its_name, Abi::C { .. }, _)) if module == "env" && its_name == name => {
            "declare it by including wasm653's ARINC653.h, which imports it from \
             `arinc653:p1@0.1.0`"
                .to_owned()
        }
        Some((its_module, its_name, ..)) => {
            format!("did you mean `{its_name}` from `{its_module}`?")
        }
        None if module == "env" => "the linker found no definition of it: add its source, and do \
                                    not allow undefined symbols"
            .to_owned(),
        None => "a partition may import the APEX services and WASI, and nothing else".to_owned(),
    };
    ImageError::new(
        format!("imports `{name}` from `{module}`, which wasm653 does not provide"),
        fix,
    )
}
