//! `ARINC653.h`: the C ABI as it is, under the standard's names.

use wasm653_apex_wit::{Field, Function, Interface, Outcome, Shape, Type, standard_name};

use super::common::{Parameter, comment, groups, heading, parameters};
use super::constants;

pub(super) fn header() -> String {
    let groups: String = groups().map(group).collect();
    format!("{}{groups}\n#ifdef __cplusplus\n}}\n#endif\n\n#endif\n", include_str!("c_head.h"))
}

fn group(interface: &'static Interface) -> String {
    let mut items = vec![format!("\n/* ==== {:=<89} */\n", format!("{} ", heading(interface)))];
    // The standard gives the name of each kind of object a type of its own.
    let mut inputs = interface.functions.iter().flat_map(|service| &service.inputs);
    if let Some(input) = inputs.find(|input| matches!(input.ty.shape, Shape::Name)) {
        items.push(format!("typedef NAME_TYPE {};\n", type_name(&input.name)));
    }
    items.extend(interface.types.iter().map(definition));
    items.extend(interface.functions.iter().map(prototype));
    items.join("\n")
}

fn definition(ty: &Type) -> String {
    let name = type_name(&ty.name);
    let mut docs = ty.docs.as_str();
    let declaration = match &ty.shape {
        Shape::U32 if ty.name == "system-address" => {
            docs = "An entry point: a function with no parameters and no result.";
            format!("void *{name}")
        }
        Shape::S32 => format!("APEX_INTEGER {name}"),
        Shape::U32 => format!("APEX_UNSIGNED {name}"),
        Shape::S64 => format!("APEX_LONG_INTEGER {name}"),
        Shape::Id => format!("WASM653_ID {name}"),
        Shape::Name => format!("char {name}[MAX_NAME_LENGTH]"),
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
