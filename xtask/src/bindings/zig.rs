//! `apex.zig`: the services as Zig functions with slices and error unions.

use wasm653_apex_wit::{Field, Function, Outcome, Shape, Type, standard_name};

use super::common::{
    C_ABI, Parameter, camel_case, comment, groups, in_place, is_service, named, parameters,
    pascal_case, section,
};
use super::constants;

pub(super) fn module() -> String {
    let groups: String = groups().map(|it| section(it, definition, wrapper)).collect();
    let imports: String = wasm653_apex_wit::services().map(import).collect();
    let head = include_str!("zig_head.zig");
    format!("{head}{}{}{groups}\n// The imports\n\n{imports}", errors(), file_errors())
}

/// The error set of the file services, and the function that turns an errno into it.
fn file_errors() -> String {
    let errnos = || constants::of("file-errno").map(|it| (it.name, standard_name(it.name)));
    let set: String = errnos().map(|(_, error)| format!("    {error},\n")).collect();
    let arms: String =
        errnos().map(|(name, error)| format!("        {name} => error.{error},\n")).collect();
    format!(
        "\n/// A file service fails with its errno, which says more than its return code.\n\
         pub const FileError = error{{\n{set}}};\n\n\
         fn checkErrno(errno: FileErrno) FileError!void {{\n    \
         return switch (errno) {{\n        0 => {{}},\n{arms}        else => unreachable,\n    }};\n}}\n"
    )
}

/// The error set, and the function that turns a return code into it.
fn errors() -> String {
    let Shape::Enum(codes) = &named("return-code").shape else { unreachable!() };
    let set: String =
        codes[1..].iter().map(|code| format!("    {},\n", pascal_case(code))).collect();
    let arms: String = (codes[1..].iter())
        .map(|code| format!("        .{} => error.{},\n", snake_case(code), pascal_case(code)))
        .collect();
    format!(
        "\n/// The return codes other than `.no_error`.\npub const Error = error{{\n{set}}};\n\n\
         /// Turns a return code into an error.\npub fn check(code: ReturnCode) Error!void {{\n    \
         return switch (code) {{\n        .no_error => {{}},\n{arms}    }};\n}}\n"
    )
}

fn definition(ty: &Type) -> String {
    let name = pascal_case(&ty.name);
    let mut constants: Vec<_> = constants::of(&ty.name).collect();
    let value = match &ty.shape {
        Shape::U32 if ty.name == "memory-block-addr" => "[*]u8".into(),
        Shape::S32 => "i32".into(),
        Shape::U32 => "u32".into(),
        Shape::S64 => "i64".into(),
        Shape::Name => "[32]u8".into(),
        Shape::Text(length) => format!("[{length}]u8"),
        Shape::Message => "[]const u8".into(),
        Shape::Id => {
            let cases =
                constants.drain(..).map(|it| format!("{} = {}, ", snake_case(it.name), it.value));
            format!("enum(i64) {{ {}_ }}", cases.collect::<String>())
        }
        Shape::Enum(cases) => {
            let cases: String =
                cases.iter().map(|it| format!("    {},\n", identifier(snake_case(it)))).collect();
            format!("enum(u32) {{\n{cases}}}")
        }
        Shape::Record(fields) => {
            format!("extern struct {{\n{}}}", fields.iter().map(member).collect::<String>())
        }
    };
    let constants: String = (constants.iter())
        .map(|it| format!("pub const {}: {name} = {};\n", snake_case(it.name), it.value))
        .collect();
    format!("{}pub const {name} = {value};\n{constants}", doc_comment(&ty.docs))
}

fn member(Field { name, ty }: &Field) -> String {
    match ty.shape {
        Shape::Message => "    length: u32,\n    message: [max_error_message_size]u8,\n".into(),
        _ => format!("    {}: {},\n", snake_case(name), type_name(name, ty)),
    }
}

fn wrapper(service: &'static Function) -> String {
    let mut inputs: Vec<_> = service.inputs.iter().map(input).collect();
    let (result, body) = match in_place(service) {
        Some((_, into)) => {
            inputs.push("room: []u8".into());
            (outputs_and_code(service), in_place_body(service, into))
        }
        None if service.is_bounded_read() => {
            inputs.pop();
            inputs.push("room: []u8".into());
            bounded_read_body(service)
        }
        None => c_abi_body(service),
    };
    let body: String = body.iter().map(|line| format!("    {line}\n")).collect();
    let (docs, name) = (doc_comment(&service.docs), function_name(&service.name));
    format!("{docs}pub fn {name}({}) {result} {{\n{body}}}\n", inputs.join(", "))
}

fn input(Field { name, ty }: &Field) -> String {
    match ty.shape {
        Shape::Name | Shape::Text(_) => format!("{}: [:0]const u8", snake_case(name)),
        _ => format!("{}: {}", snake_case(name), type_name(name, ty)),
    }
}

/// The result type and the statements of a wrapper round the C ABI.
fn c_abi_body(service: &'static Function) -> (String, Vec<String>) {
    let parameters = parameters(service);
    let mut body: Vec<_> = (parameters.iter().filter(|it| it.is_output))
        .map(|it| {
            format!("var {}: {} = undefined;", snake_case(&it.name), pascal_case(&it.ty.name))
        })
        .collect();
    let arguments = parameters.iter().map(|it| match it.ty.shape {
        Shape::Message => "message.ptr".into(),
        _ if it.name == "length" => "@intCast(message.len)".into(),
        _ if is_pointer(it) => format!("&{}", snake_case(&it.name)),
        _ => snake_case(&it.name),
    });
    let arguments = arguments.collect::<Vec<_>>().join(", ");
    body.push(format!("{}({arguments});", standard_name(&service.name)));

    let output = service.outputs.first().map(|ty| (pascal_case(&ty.name), snake_case(&ty.name)));
    let result = match (service.outcome, output) {
        (Outcome::Never, _) => "noreturn".into(),
        _ if service.has_errno => {
            body.push("try checkErrno(file_errno);".into());
            let values = Vec::from_iter(service.outputs.iter().map(|it| snake_case(&it.name)));
            let types = Vec::from_iter(service.outputs.iter().map(|it| pascal_case(&it.name)));
            match (&values[..], &types[..]) {
                ([value], [ty]) => {
                    body.push(format!("return {value};"));
                    format!("FileError!{ty}")
                }
                ([a, b], [first, second]) => {
                    body.push(format!("return .{{ .{a} = {a}, .{b} = {b} }};"));
                    format!("FileError!struct {{ {a}: {first}, {b}: {second} }}")
                }
                _ => "FileError!void".into(),
            }
        }
        (_, None) => {
            body.push("try check(return_code);".into());
            "Error!void".into()
        }
        (Outcome::OnSuccess, Some((ty, value))) => {
            body.extend(["try check(return_code);".into(), format!("return {value};")]);
            format!("Error!{ty}")
        }
        (Outcome::Infallible, Some((ty, value))) => {
            body.push(format!("return {value};"));
            ty
        }
        (Outcome::Always, Some((_, value))) => {
            body.push(format!("return .{{ .{value} = {value}, .code = return_code }};"));
            outputs_and_code(service)
        }
    };
    (result, body)
}

/// The same for a read that asks for as many bytes as its room has.
fn bounded_read_body(service: &Function) -> (String, Vec<String>) {
    let (name, id) = (standard_name(&service.name), snake_case(&service.inputs[0].name));
    let body = [
        "var length: MessageSize = undefined;",
        "var return_code: ReturnCode = undefined;",
        "var file_errno: FileErrno = undefined;",
        &format!("{name}({id}, room.ptr, @intCast(room.len), &length, &return_code, &file_errno);"),
        "try checkErrno(file_errno);",
        "return room[0..@intCast(length)];",
    ];
    ("FileError![]u8".into(), body.map(String::from).into())
}

/// The statements of a wrapper round an `in-place` function, whose results come in the canonical
/// ABI: an enumeration is one byte there.
fn in_place_body(service: &Function, into: &Function) -> Vec<String> {
    let (mut raw, mut cooked) = (String::new(), String::new());
    for ty in &into.outputs[1..] {
        let name = snake_case(&ty.name);
        if let Shape::Enum(_) = ty.shape {
            raw += &format!("{name}: u8, ");
            cooked += &format!(".{name} = @fromBackingInt(out.{name}), ");
        } else {
            raw += &format!("{name}: {}, ", pascal_case(&ty.name));
            cooked += &format!(".{name} = out.{name}, ");
        }
    }
    let inputs: String = service.inputs.iter().map(|it| snake_case(&it.name) + ", ").collect();
    vec![
        format!("var out: extern struct {{ length: u32, {raw}code: u8 }} = undefined;"),
        format!("@\"{}\"({inputs}room.ptr, room.len, &out);", into.name),
        format!(
            "return .{{ .message = room[0..out.length], {cooked}.code = @fromBackingInt(out.code) }};"
        ),
    ]
}

fn outputs_and_code(service: &Function) -> String {
    let fields = service.outputs.iter().map(|ty| match ty.shape {
        Shape::Message => "message: []u8, ".into(),
        _ => format!("{}: {}, ", snake_case(&ty.name), pascal_case(&ty.name)),
    });
    format!("struct {{ {}code: ReturnCode }}", fields.collect::<String>())
}

fn import(service: &'static Function) -> String {
    if let Some((module, into)) = in_place(service) {
        let inputs: String =
            service.inputs.iter().map(|it| pascal_case(&it.ty.name) + ", ").collect();
        let name = &into.name;
        return format!(
            "extern \"{module}\" fn @\"{name}\"({inputs}[*]u8, usize, *anyopaque) void;\n"
        );
    }
    let types = parameters(service).into_iter().map(|it| match it.ty.shape {
        Shape::Name => "[*:0]const u8".into(),
        Shape::Text(_) if !it.is_output => "[*:0]const u8".into(),
        Shape::Message if it.is_output => "[*]u8".into(),
        Shape::Message => "[*]const u8".into(),
        _ if it.is_output => format!("*{}", pascal_case(&it.ty.name)),
        _ if is_pointer(&it) => format!("*const {}", pascal_case(&it.ty.name)),
        _ => type_name(&it.name, it.ty),
    });
    let (name, types) = (standard_name(&service.name), types.collect::<Vec<_>>().join(", "));
    let result = if service.outcome == Outcome::Never { "noreturn" } else { "void" };
    format!("extern \"{C_ABI}\" fn {name}({types}) {result};\n")
}

fn is_pointer(parameter: &Parameter) -> bool {
    parameter.is_output || matches!(parameter.ty.shape, Shape::Record(_))
}

/// The type of the field or parameter `name`.
fn type_name(name: &str, ty: &Type) -> String {
    pascal_case(if name == "entry-point" { name } else { &ty.name })
}

fn function_name(name: &str) -> String {
    identifier(camel_case(name))
}

/// Quotes a name that is a keyword.
fn identifier(name: String) -> String {
    match name.as_str() {
        "suspend" | "resume" | "volatile" => format!("@\"{name}\""),
        _ => name,
    }
}

fn snake_case(name: &str) -> String {
    name.replace('-', "_")
}

fn doc_comment(docs: &str) -> String {
    comment(docs, "/// ", |name| match is_service(name) {
        true => format!("`{}`", function_name(name)),
        false => format!("`{}`", snake_case(name)),
    })
}
