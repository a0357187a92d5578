//! Matches a core module's imports with what the host offers.

use wasmparser::{ExternalKind, FuncType, TypeRef, ValType};
use wasmtime::Linker;

use super::Flaw;
use super::survey::Survey;
use crate::abi::{self, Import, Signature, WASI};
use crate::cpu::CoreGuest;

/// What each imported function does.
pub(super) fn resolve(
    survey: &Survey<'_>,
    linker: &Linker<CoreGuest>,
) -> Result<Vec<Import>, Flaw> {
    let mut store = wasmtime::Store::new(linker.engine(), CoreGuest::placeholder());
    let functions = survey.imports.iter().filter(|import| matches!(import.ty, TypeRef::Func(_)));
    (functions.zip(0..))
        .map(|(import, index)| {
            let (module, name) = (import.module, import.name);
            let mut from_wasi = || {
                let function = linker.get(&mut store, module, name).ok().filter(|_| module == WASI)?.into_func()?;
                let ty = function.ty(&store);
                let number = |ty: wasmtime::ValType| if ty.is_i64() { ValType::I64 } else { ValType::I32 };
                Some((Import::Wasi, FuncType::new(ty.params().map(number), ty.results().map(number))))
            };
            let (route, expected) = abi::find_import(module, name).or_else(&mut from_wasi).ok_or_else(|| abi::unknown_import(module, name))?;
            let found = survey.type_of(index);
            if *found != expected {
                return Err(Flaw::new(
                    format!("imports `{name}` from `{module}` with the signature {}, but it is {}", show(found), show(&expected)),
                    "build it against wasm653's own bindings; ids are 64 bits wide everywhere but in `arinc653`",
                ));
            }
            if route.allocates() && reallocator(survey).is_none() {
                return Err(Flaw::new(
                    format!("imports `{name}`, which gives a string or a list, but does not export `cabi_realloc`"),
                    "export it, or use the `in-place` interface or the C ABI, which allocate nothing",
                ));
            }
            Ok(route)
        })
        .collect()
}

/// The canonical ABI's allocator.
pub(super) fn reallocator(survey: &Survey<'_>) -> Option<u32> {
    let ty = FuncType::new([ValType::I32; 4], [ValType::I32]);
    survey
        .export(ExternalKind::Func, "cabi_realloc")
        .filter(|&function| *survey.type_of(function) == ty)
}

fn show(ty: &Signature) -> String {
    let list =
        |types: &[ValType]| types.iter().map(ValType::to_string).collect::<Vec<_>>().join(", ");
    format!("({}) -> ({})", list(ty.params()), list(ty.results()))
}
