//! Checks a component's imports and exports against the WIT.

use wasm653_apex_wit::{Function, Outcome, Shape, Type};
use wasm653_internal_image::ImageError;
use wasmtime::component::types::{self, ComponentItem};
use wasmtime::component::{Component, ComponentExportIndex};

use crate::abi::absent::is_wasi;
use crate::abi::imports::unknown_import;

const REBUILD: &str = "build it against the world `component-partition` of wasm653's apex.wit";

/// The export that is a component's main process.
#[derive(Clone, Copy)]
pub(crate) enum Main {
    /// The WIT's `initialize`.
    Initialize(ComponentExportIndex),
    /// The `run` of a WASI command, which says whether it has failed.
    Command(ComponentExportIndex),
}

/// The linker checks no type of a function that takes dynamic values, so that is done here.
pub(super) fn check_type(component: &Component) -> Result<Main, ImageError> {
    let missing = |name: &str, fix: &str| {
        ImageError::new(format!("is a component that does not export `{name}`"), fix)
    };
    let main = main(component)
        .ok_or_else(|| missing("initialize", &format!("{REBUILD}, or as a WASI 0.2 command")))?;
    let creates_processes = check_imports(component)?;
    let needs_entry = creates_processes || matches!(main, Main::Initialize(_));
    if needs_entry && procedure(component, "run-process", &[types::Type::U32]).is_none() {
        return Err(missing("run-process", &format!("its processes begin there, so {REBUILD}")));
    }
    Ok(main)
}

fn main(component: &Component) -> Option<Main> {
    if let Some(initialize) = procedure(component, "initialize", &[]) {
        return Some(Main::Initialize(initialize));
    }
    // Any version 0.2 matches this one.
    let command = component.get_export_index(None, "wasi:cli/run@0.2.0")?;
    let (ComponentItem::ComponentFunc(ty), run) = component.get_export(Some(&command), "run")?
    else {
        return None;
    };
    let is_status = matches!(
        ty.results().next(),
        Some(types::Type::Result(it)) if it.ok().is_none() && it.err().is_none()
    );
    (is_status && ty.params().len() == 0).then_some(Main::Command(run))
}

/// An exported function that has these parameters and no result.
fn procedure(
    component: &Component,
    name: &str,
    parameters: &[types::Type],
) -> Option<ComponentExportIndex> {
    let (ComponentItem::ComponentFunc(ty), index) = component.get_export(None, name)? else {
        return None;
    };
    let fits = ty.params().map(|(_, ty)| ty).eq(parameters.iter().cloned());
    (fits && ty.results().len() == 0).then_some(index)
}

/// Checks the imports that are not WASI's, and says whether one of them takes an entry point.
fn check_imports(component: &Component) -> Result<bool, ImageError> {
    let (engine, ty) = (component.engine(), component.component_type());
    let mut creates_processes = false;
    for (module, import) in ty.imports(engine).filter(|(module, _)| !is_wasi(module)) {
        let ComponentItem::ComponentInstance(instance) = import.ty else { continue };
        let interface = wasm653_apex_wit::interfaces()
            .iter()
            .find(|it| it.import_name() == module && it.name != "in-place");
        for (name, item) in instance.exports(engine) {
            let ComponentItem::ComponentFunc(found) = item.ty else { continue };
            creates_processes |= ["create-process", "create-error-handler"].contains(&name);
            match interface.and_then(|it| it.functions.iter().find(|it| it.name == name)) {
                Some(function) if function_matches(function, &found) => {}
                Some(_) => {
                    return Err(ImageError::new(
                        format!("imports `{name}` from `{module}` with the wrong signature"),
                        REBUILD,
                    ));
                }
                None if module.starts_with("wasm653:apex/in-place") => {
                    return Err(ImageError::new(
                        format!("is a component, and only a core module can import `{name}`"),
                        "build it as a core module; with wasm653-sdk, use --target wasm32-wasip1",
                    ));
                }
                None => {
                    return Err(ImageError {
                        fix: REBUILD.to_owned(),
                        ..unknown_import(module, name)
                    });
                }
            }
        }
    }
    Ok(creates_processes)
}

fn function_matches(function: &Function, found: &types::ComponentFunc) -> bool {
    let error = if function.has_errno { "file-error" } else { "return-code" };
    let code = wasm653_apex_wit::interfaces()
        .iter()
        .flat_map(|it| &it.types)
        .filter(|ty| ty.name == error);
    let outputs = function.outputs.iter();
    let results = match (function.outcome, found.results().next()) {
        (Outcome::Never | Outcome::Infallible, result) => all_match(outputs, result),
        (Outcome::Always, Some(types::Type::Tuple(tuple))) => {
            all_match(outputs.chain(code), tuple.types())
        }
        (Outcome::OnSuccess, Some(types::Type::Result(result))) => {
            let values = match result.ok() {
                Some(types::Type::Tuple(tuple)) if function.outputs.len() > 1 => {
                    tuple.types().collect()
                }
                value => Vec::from_iter(value),
            };
            all_match(outputs, values) && all_match(code, result.err())
        }
        _ => false,
    };
    results && all_match(function.inputs.iter().map(|it| &it.ty), found.params().map(|(_, ty)| ty))
}

fn all_match<'a>(
    expected: impl Iterator<Item = &'a Type>,
    found: impl IntoIterator<Item = types::Type>,
) -> bool {
    let (expected, found): (Vec<&Type>, Vec<types::Type>) =
        (expected.collect(), found.into_iter().collect());
    expected.len() == found.len()
        && expected.into_iter().zip(found).all(|(expected, found)| matches(expected, found))
}

fn matches(expected: &Type, found: types::Type) -> bool {
    use types::Type as Found;
    match (&expected.shape, found) {
        (Shape::S32, Found::S32)
        | (Shape::U32, Found::U32)
        | (Shape::S64 | Shape::Id, Found::S64)
        | (Shape::Name | Shape::Text(_), Found::String) => true,
        (Shape::Message, Found::List(list)) => list.ty() == Found::U8,
        (Shape::Enum(cases), Found::Enum(found)) => found.names().eq(cases),
        (Shape::Record(fields), Found::Record(found)) => {
            all_match(fields.iter().map(|it| &it.ty), found.fields().map(|it| it.ty))
        }
        _ => false,
    }
}
