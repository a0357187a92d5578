//! Matches a core module's imports with what the host offers.

use wasm653_internal_image::gate::{Route, Shim};
use wasm653_internal_image::{ImageError, Survey};
use wasmparser::{FuncType, ValType};
use wasmtime::{Linker, Store};

use crate::abi::{self, Absent, CoreGuest, Import, Signature, WASI};

/// What each imported function does.
pub(super) fn resolve(
    survey: &Survey<'_>,
    has_volumes: bool,
    linker: &Linker<CoreGuest>,
) -> Result<Vec<Import>, ImageError> {
    let mut store = Store::new(linker.engine(), CoreGuest::placeholder());
    let mut imports = Vec::new();
    for (module, name, found) in survey.function_imports() {
        let (import, expected) = abi::find_import(module, name, has_volumes)
            .or_else(|| Some((Import::Wasi, wasi_signature(linker, &mut store, module, name)?)))
            .or_else(|| {
                let absent = || (Import::Absent(Absent::new(module, name)), found.clone());
                abi::is_wasi(module).then(absent)
            })
            .ok_or_else(|| abi::unknown_import(module, name))?;
        if *found != expected {
            let (found, expected) = (show(found), show(&expected));
            return Err(ImageError::new(
                format!(
                    "imports `{name}` from `{module}` with the signature {found}, but it is \
                     {expected}"
                ),
                "build it against wasm653's own bindings; ids are 64 bits wide everywhere but in \
                 `arinc653`",
            ));
        }
        let allocates = matches!(import.route(), Route::Gate(Shim { allocates: true, .. }));
        if allocates && survey.reallocator().is_none() {
            return Err(ImageError::new(
                format!(
                    "imports `{name}`, which gives a string or a list, but does not export \
                     `cabi_realloc`"
                ),
                "export it, or use the `in-place` interface or the C ABI, which allocate nothing",
            ));
        }
        imports.push(import);
    }
    Ok(imports)
}

/// Those of the imports that fail when they are called.
pub(super) fn absent(imports: &[Import]) -> Vec<Absent> {
    let absent = |import: &Import| match import {
        Import::Absent(it) => Some(it.clone()),
        _ => None,
    };
    imports.iter().filter_map(absent).collect()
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

fn show(ty: &Signature) -> String {
    let list =
        |types: &[ValType]| types.iter().map(ValType::to_string).collect::<Vec<_>>().join(", ");
    format!("({}) -> ({})", list(ty.params()), list(ty.results()))
}
