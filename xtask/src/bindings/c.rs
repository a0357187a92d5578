//! `ARINC653.h` and `wasm653/storage.h`: the C ABI as it is, under the standard's names.

use wasm653_apex_wit::{Field, Function, Interface, Outcome, Shape, Type, standard_name};

use super::common::{Parameter, comment, groups, heading, parameters, types};
use super::constants;

pub(super) fn header() -> String {
    file(include_str!("c_head.h"), false)
}

pub(super) fn storage_header() -> String {
    file(include_str!("c_storage_head.h"), true)
}

fn file(head: &str, is_own: bool) -> String {
    let groups: String = groups().filter(|it| it.has_own_header() == is_own).map(group).collect();
    format!("{head}{groups}\n#ifdef __cplusplus\n}}\n#endif\n\n#endif\n")
}

fn group(interface: &'static Interface) -> String {
    let mut items = vec![format!("\n/* ==== {:=<89} */\n", format!("{} ", heading(interface)))];
    // The standard gives the name of each kind of object a type of its own.
    let mut inputs = interface.functions.iter().flat_map(|service| &service.inputs);
    if let Some(input) = inputs.find(|input| matches!(input.ty.shape, Shape::Name)) {
        items.push(format!("typedef NAME_TYPE {};\n", type_name(&input.name)));
    }
    if interface.name == "memory-block" {
        items.push("typedef FILE_MODE_TYPE MEMORY_BLOCK_MODE_TYPE;\n".to_owned());
    }
    items.extend(types(interface).map(definition));
    items.extend(interface.functions.iter().map(prototype));
    items.join("\n")
}

fn definition(ty: &Type) -> String {
    let name = type_name(&ty.name);
    let mut docs = ty.docs.as_str();
    if let Some(values) = values_of_the_c_library(ty) {
        return format!("{}typedef APEX_INTEGER {name};\n{values}", block_comment(docs));
    }
    let declaration = match &ty.shape {
        Shape::U32 if ty.name == "system-address" => {
            docs = "An entry point: a function with no parameters and no result.";
            format!("void *{name}")
        }
        Shape::U32 if ty.name == "memory-block-addr" => {
            docs = "The first byte of a block.";
            format!("APEX_BYTE *{name}")
        }
        Shape::S32 => format!("APEX_INTEGER {name}"),
        Shape::U32 => format!("APEX_UNSIGNED {name}"),
        Shape::S64 => format!("APEX_LONG_INTEGER {name}"),
        Shape::Id => format!("WASM653_ID {name}"),
        Shape::Name => format!("char {name}[MAX_NAME_LENGTH]"),
        Shape::Text(_) => format!("char {name}[MAX_{}_LENGTH]", standard_name(&ty.name)),
        Shape::Message => "APEX_BYTE *MESSAGE_ADDR_TYPE".into(),
        Shape::Enum(cases) => {
            let cases = cases.iter().enumerate();
            let rows = cases.map(|(value, case)| (standard_name(case), format!("= {value}")));
            format!("enum {{\n{}\n}} {name}", columns(rows, ","))
        }
        Shape::Record(fields) => {
            format!("struct {{\n{};\n}} {name}", columns(fields.iter().flat_map(members), ";"))
        }
    };
    let constants = constants::of(&ty.name).map(|constant| match constant.value {
        ..0 => format!("#define {} ({})\n", standard_name(constant.name), constant.value),
        0.. => format!("#define {} {}\n", standard_name(constant.name), constant.value),
    });
    format!("{}typedef {declaration};\n{}", block_comment(docs), constants.collect::<String>())
}

/// The C library has macros with the same names and values as these. Enumerators that are declared
/// only if the macros are missing let its headers come before or after ours.
fn values_of_the_c_library(ty: &Type) -> Option<String> {
    let values: Vec<(String, i64)> = match (ty.name.as_str(), &ty.shape) {
        ("file-seek", Shape::Enum(cases)) => {
            cases.iter().map(|it| standard_name(it)).zip(0..).collect()
        }
        ("file-errno", _) => {
            constants::of(&ty.name).map(|it| (standard_name(it.name), it.value)).collect()
        }
        _ => return None,
    };
    let rows = values.iter().map(|(name, value)| (name.clone(), format!("= {value}")));
    Some(format!("#ifndef {}\nenum {{\n{}\n}};\n#endif\n", values[0].0, columns(rows, ",")))
}

fn members(field: &Field) -> Vec<(String, String)> {
    match field.ty.shape {
        Shape::Message => vec![
            ("ERROR_MESSAGE_SIZE_TYPE".into(), "LENGTH".into()),
            ("ERROR_MESSAGE_TYPE".into(), "MESSAGE".into()),
        ],
        Shape::Name => vec![("PROCESS_NAME_TYPE".into(), standard_name(&field.name))],
        _ => vec![(type_name(&field.ty.name), standard_name(&field.name))],
    }
}

fn prototype(service: &'static Function) -> String {
    let name = standard_name(&service.name);
    let signature = match service.outcome {
        Outcome::Never => format!("__attribute__((__noreturn__)) void {name}(void)"),
        _ => {
            format!("void {name}(\n{})", columns(parameters(service).iter().map(parameter), ","))
        }
    };
    format!("{}WASM653_IMPORT({name})\n{signature};\n", block_comment(&service.docs))
}

fn parameter(Parameter { name, ty, is_output }: &Parameter) -> (String, String) {
    let direction = if *is_output { "/* out */" } else { "/* in  */" };
    let (ty, pointer) = match ty.shape {
        Shape::Name => (format!("WASM653_CONST {}", type_name(name)), false),
        Shape::Text(_) if !is_output => (format!("WASM653_CONST {}", type_name(&ty.name)), false),
        Shape::Message => (type_name(name), false),
        Shape::Record(_) => (type_name(&ty.name), true),
        _ => (type_name(&ty.name), *is_output),
    };
    let star = if pointer { "*" } else { "" };
    (format!("{direction} {ty}"), format!("{star}{}", standard_name(name)))
}

/// Indented rows of two aligned columns.
fn columns(rows: impl Iterator<Item = (String, String)>, separator: &str) -> String {
    let rows: Vec<_> = rows.collect();
    let width = rows.iter().map(|(left, _)| left.len()).max().unwrap_or(0);
    let lines = rows.iter().map(|(left, right)| format!("    {left:width$} {right}"));
    lines.collect::<Vec<_>>().join(&format!("{separator}\n"))
}

fn type_name(name: &str) -> String {
    format!("{}_TYPE", standard_name(name))
}

fn block_comment(docs: &str) -> String {
    format!("/* {} */\n", comment(docs, "   ", standard_name).trim())
}
