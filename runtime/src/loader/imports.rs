//! Matches a core module's imports with what the host offers.

use wasmparser::{ExternalKind, FuncType, TypeRef, ValType};
use wasmtime::{Linker, Store};

use super::Flaw;
use super::survey::Survey;
use crate::abi::{self, Import, Signature, WASI};
use crate::cpu::CoreGuest;

/// What each imported function does.
pub(super) fn resolve(
    survey: &Survey<'_>,
    linker: &Linker<CoreGuest>,
) -> Result<Vec<Import>, Flaw> {
    let mut store = Store::new(linker.engine(), CoreGuest::placeholder());
    let functions = survey.imports.iter().filter(|import| matches!(import.ty, TypeRef::Func(_)));
    let mut routes = Vec::new();
    for (import, index) in functions.zip(0..) {
        let (module, name, found) = (import.module, import.name, survey.type_of(index));
        let (route, expected) = abi::find_import(module, name)
            .or_else(|| Some((Import::Wasi, wasi_signature(linker, &mut store, module, name)?)))
            .ok_or_else(|| abi::unknown_import(module, name))?;
        if *found != expected {
            let (found, expected) = (show(found), show(&expected));
            return Err(Flaw::new(
                format!(
                    "imports `{name}` from `{module}` with the signature {found}, but it is \
                     {expected}"
                ),
                "build it against wasm653's own bindings; ids are 64 bits wide everywhere but in \
                 `arinc653`",
            ));
        }
        if route.allocates() && reallocator(survey).is_none() {
            return Err(Flaw::new(
                format!(
                    "imports `{name}`, which gives a string or a list, but does not export \
                     `cabi_realloc`"
                ),
                "export it, or use the `in-place` interface or the C ABI, which allocate nothing",
            ));
        }
        routes.push(route);
    }
    Ok(routes)
}

/// The signature of a function that wasmtime's WASI has.
fn wasi_signature(
    linker: &Linker<CoreGuest>,
    store: &mut Store<CoreGuest>,
    module: &str,
    name: &str,
) -> Option<Signature> {
    let item = linker.get(&mut *store, module, name).ok().filter(|_| module == WASI)?;
    let ty = item.into_func()?.ty(store);
    let number = |ty: wasmtime::ValType| if ty.is_i64() { ValType::I64 } else { ValType::I32 };
    Some(FuncType::new(ty.params().map(number), ty.results().map(number)))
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
