//! Checks a component's imports and exports against the WIT.

use wasm653_apex_wit::{Function, Outcome, Shape, Type};
use wasm653_internal_image::ImageError;
use wasmtime::component::Component;
use wasmtime::component::types::{self, ComponentItem};

use crate::abi::imports::unknown_import;

/// The linker checks no type of a function that takes dynamic values, so that is done here.
pub(super) fn check_type(component: &Component) -> Result<(), ImageError> {
    let (engine, ty) = (component.engine(), component.component_type());
    let rebuild = "build it against the world `component-partition` of wasm653's apex.wit";
    for (name, parameters) in [("initialize", &[][..]), ("run-process", &[types::Type::U32])] {
        let fits = |it: &types::ComponentFunc| {
            it.params().map(|(_, ty)| ty).eq(parameters.iter().cloned()) && it.results().len() == 0
        };
        if !matches!(ty.get_export(engine, name).map(|it| it.ty), Some(ComponentItem::ComponentFunc(it)) if fits(&it))
        {
            return Err(ImageError::new(
                format!("is a component that does not export `{name}`"),
                rebuild,
            ));
        }
    }
    for (module, import) in ty.imports(engine).filter(|(module, _)| !module.starts_with("wasi:")) {
        let ComponentItem::ComponentInstance(instance) = import.ty else { continue };
        let interface = wasm653_apex_wit::interfaces()
            .iter()
            .find(|it| it.import_name() == module && it.name != "in-place");
        for (name, item) in instance.exports(engine) {
            let ComponentItem::ComponentFunc(found) = item.ty else { continue };
            match interface.and_then(|it| it.functions.iter().find(|it| it.name == name)) {
                Some(function) if function_matches(function, &found) => {}
                Some(_) => {
                    return Err(ImageError::new(
                        format!("imports `{name}` from `{module}` with the wrong signature"),
                        rebuild,
                    ));
                }
                None => {
                    return Err(ImageError {
                        fix: rebuild.to_owned(),
                        ..unknown_import(module, name)
                    });
                }
            }
        }
    }
    Ok(())
}

fn function_matches(function: &Function, found: &types::ComponentFunc) -> bool {
    let code = wasm653_apex_wit::interfaces()
        .iter()
        .flat_map(|it| &it.types)
        .filter(|ty| ty.name == "return-code");
    let outputs = function.outputs.iter();
    let results = match (function.outcome, found.results().next()) {
        (Outcome::Never | Outcome::Infallible, result) => all_match(outputs, result),
        (Outcome::Always, Some(types::Type::Tuple(tuple))) => {
            all_match(outputs.chain(code), tuple.types())
        }
        (Outcome::OnSuccess, Some(types::Type::Result(result))) => {
            all_match(outputs, result.ok()) && all_match(code, result.err())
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
        | (Shape::Name, Found::String) => true,
        (Shape::Message, Found::List(list)) => list.ty() == Found::U8,
        (Shape::Enum(cases), Found::Enum(found)) => found.names().eq(cases),
        (Shape::Record(fields), Found::Record(found)) => {
            all_match(fields.iter().map(|it| &it.ty), found.fields().map(|it| it.ty))
        }
        _ => false,
    }
}
