//! `apex.ts`: the services as AssemblyScript functions with strings, classes and buffers.
//!
//! The language has no way to point at a local, and static memory would be shared by processes that
//! preempt each other. So each call passes its records and outputs in a buffer of its own.

use wasm653_apex_wit::{Field, Function, Outcome, Shape, Type, standard_name};

use super::common::{
    C_ABI, camel_case, comment, groups, in_place, is_service, named, parameters, pascal_case,
    section,
};
use super::constants;

pub(super) fn module() -> String {
    let groups: String = groups().map(|it| section(it, definition, wrapper)).collect();
    let imports: String = wasm653_apex_wit::services().map(import).collect();
    let head = include_str!("assemblyscript_head.ts");
    format!("{head}{}{groups}\n// The imports\n{imports}", code_name())
}

fn code_name() -> String {
    let Shape::Enum(codes) = &named("return-code").shape else { unreachable!() };
    let names: String = codes.iter().map(|it| format!("  \"{}\",\n", standard_name(it))).collect();
    format!(
        "\nconst CODE_NAMES: StaticArray<string> = [\n{names}];\n\n\
         /** The standard's name for a return code. */\n\
         export function codeName(code: ReturnCode): string {{\n  return CODE_NAMES[code];\n}}\n"
    )
}

fn definition(ty: &Type) -> String {
    let name = pascal_case(&ty.name);
    let alias = |of| format!("export type {name} = {of};\n");
    let definition = match &ty.shape {
        Shape::S32 => alias("i32"),
        Shape::U32 => alias("u32"),
        Shape::S64 | Shape::Id => alias("i64"),
        Shape::Name | Shape::Text(_) => alias("string"),
        Shape::Message => alias("ArrayBuffer"),
        Shape::Enum(cases) => {
            let cases: String =
                cases.iter().map(|it| format!("  {},\n", pascal_case(it))).collect();
            format!("export enum {name} {{\n{cases}}}\n")
        }
        Shape::Record(fields) => class(&name, fields),
    };
    let constants: String = constants::of(&ty.name)
        .map(|it| format!("export const {}: {name} = {};\n", standard_name(it.name), it.value))
        .collect();
    format!("{}{definition}{constants}", doc_comment(&ty.docs))
}

/// A class without a constructor, so that an object literal makes one.
fn class(name: &str, fields: &[Field]) -> String {
    let members = fields.iter().map(|field| {
        let is_reference = matches!(
            field.ty.shape,
            Shape::Name | Shape::Text(_) | Shape::Message | Shape::Record(_)
        ) || field.name == "entry-point";
        let assigned = if is_reference { "!" } else { "" };
        format!("  {}{assigned}: {};\n", camel_case(&field.name), type_name(field))
    });
    format!("export class {name} {{\n{}}}\n", members.collect::<String>())
}

fn wrapper(service: &'static Function) -> String {
    let (name, call) = (camel_case(&service.name), standard_name(&service.name));
    let docs = doc_comment(&service.docs);
    if service.outcome == Outcome::Never {
        return format!("{docs}export function {name}(): void {{\n  {call}();\n}}\n");
    }

    let mut inputs: Vec<_> = service
        .inputs
        .iter()
        .map(|it| format!("{}: {}", camel_case(&it.name), type_name(it)))
        .collect();
    let (mut frame, mut stores) = (Layout::default(), Vec::new());
    let mut arguments: Vec<_> =
        service.inputs.iter().map(|input| argument(input, &mut frame, &mut stores)).collect();
    let into = in_place(service).map(|(_, into)| into);
    let mut outputs = into.unwrap_or(service).outputs.iter().map(output).collect::<Vec<_>>();
    if service.is_bounded_read() {
        // It asks for as many bytes as its room has, and gives their number.
        inputs.splice(inputs.len() - 1.., ["room: ArrayBuffer".into()]);
        arguments.splice(arguments.len() - 1.., ["room, room.byteLength".into()]);
        outputs = vec![output(named("message-size"))];
    }
    outputs.push(Field { name: "code".into(), ty: named("return-code").clone() });
    if service.has_errno {
        outputs.push(Field { name: "errno".into(), ty: named("file-errno").clone() });
    }

    let mut values = Vec::new();
    for field in &outputs {
        if into.is_some() && matches!(field.ty.shape, Shape::Enum(_)) {
            // The canonical ABI gives an enumeration one byte.
            values.push(format!("<i32>load<u8>(at + {})", frame.place(1, 1)));
            continue;
        }
        let offset = frame.place_value(&field.ty);
        values.push(load(field, offset));
        if into.is_none() {
            arguments.push(format!("at + {offset}"));
        }
    }
    if into.is_some() {
        inputs.push("room: ArrayBuffer".into());
        arguments.push("room, room.byteLength, at".into());
    }

    let mut declarations = String::new();
    let (result, value) = match (service.outcome, &outputs[..]) {
        (_, [_, _]) if service.has_errno => ("FileResult".into(), literal(&outputs, values)),
        (Outcome::Always, _) | (_, [_, _, _, _]) => {
            let result = format!("{}Result", pascal_case(&service.name));
            declarations = format!("/** What `{name}` gives. */\n{}\n", class(&result, &outputs));
            (result, literal(&outputs, values))
        }
        (Outcome::OnSuccess, [output, _, ..]) => {
            let result = format!("Result<{}>", type_name(output));
            let value = format!("new {result}({})", values.join(", "));
            (result, value)
        }
        _ => (type_name(&outputs[0]), values.swap_remove(0)),
    };
    let (inputs, arguments) = (inputs.join(", "), arguments.join(", "));
    let (size, stores, value) = (frame.size(), stores.concat(), value.replace('\n', "\n  "));
    format!(
        "{declarations}{docs}export function {name}({inputs}): {result} {{\n  \
         const frame = new ArrayBuffer({size});\n  const at = changetype<usize>(frame);\n\
         {stores}  {call}({arguments});\n  return {value};\n}}\n"
    )
    .replace("at + 0", "at")
}

fn output(ty: &Type) -> Field {
    let name = if ty.name == "message-size" { "length" } else { &ty.name };
    Field { name: name.into(), ty: ty.clone() }
}

/// What passes an input. A record goes into the frame, by the statements added to `stores`.
fn argument(input: &Field, frame: &mut Layout, stores: &mut Vec<String>) -> String {
    let name = camel_case(&input.name);
    match &input.ty.shape {
        Shape::Name | Shape::Text(_) => format!("String.UTF8.encode({name}, true)"),
        Shape::Message => format!("{name}, {name}.byteLength"),
        Shape::Record(fields) => {
            let start = frame.place_value(&input.ty);
            let mut record = Layout::default();
            for field in fields {
                let at = format!("at + {}", start + record.place_value(&field.ty));
                let value = format!("{name}.{}", camel_case(&field.name));
                stores.push(match field.ty.shape {
                    Shape::Name => format!("  storeName({at}, {value});\n"),
                    _ => format!(
                        "  store<{}>({at}, {});\n",
                        pascal_case(&field.ty.name),
                        lower(field, value)
                    ),
                });
            }
            format!("at + {start}")
        }
        _ => lower(input, name),
    }
}

fn lower(field: &Field, value: String) -> String {
    if field.name == "entry-point" { format!("tableIndex({value})") } else { value }
}

/// The expression for the value at `offset` in the frame.
fn load(field: &Field, offset: usize) -> String {
    match &field.ty.shape {
        Shape::Name => format!("loadName(at + {offset})"),
        Shape::Text(length) => format!("String.UTF8.decodeUnsafe(at + {offset}, {length}, true)"),
        Shape::Message => format!("loadMessage(at + {offset})"),
        Shape::Record(fields) => {
            let mut record = Layout::default();
            let values = fields.iter().map(|it| load(it, offset + record.place_value(&it.ty)));
            literal(fields, values.collect())
        }
        _ if field.name == "entry-point" => format!("loadEntryPoint(at + {offset})"),
        _ => format!("load<{}>(at + {offset})", pascal_case(&field.ty.name)),
    }
}

fn literal(fields: &[Field], values: Vec<String>) -> String {
    let members = fields.iter().zip(values).map(|(field, value)| {
        format!("  {}: {},\n", camel_case(&field.name), value.replace('\n', "\n  "))
    });
    format!("{{\n{}}}", members.collect::<String>())
}

fn import(service: &'static Function) -> String {
    let name = standard_name(&service.name);
    let (module, import, parameters) = match in_place(service) {
        Some((module, into)) => {
            let inputs = service.inputs.iter();
            let inputs = inputs.map(|it| format!("{}: {}", camel_case(&it.name), type_name(it)));
            let rest = "room: ArrayBuffer, size: i32, results: usize".into();
            (module, into.name.clone(), inputs.chain([rest]).collect::<Vec<_>>())
        }
        None => {
            let parameters = parameters(service).into_iter().map(|it| {
                let ty = match it.ty.shape {
                    Shape::Name | Shape::Message => "ArrayBuffer".into(),
                    Shape::Record(_) => "usize".into(),
                    _ if it.is_output => "usize".into(),
                    Shape::Text(_) => "ArrayBuffer".into(),
                    _ => pascal_case(&it.ty.name),
                };
                format!("{}: {ty}", camel_case(&it.name))
            });
            (C_ABI.into(), name.clone(), parameters.collect())
        }
    };
    let parameters = parameters.join(", ");
    format!(
        "\n@external(\"{module}\", \"{import}\")\ndeclare function {name}({parameters}): void;\n"
    )
}

/// Places values one after another, as a C structure does on wasm32.
#[derive(Default)]
struct Layout {
    end: usize,
    alignment: usize,
}

impl Layout {
    fn place(&mut self, size: usize, alignment: usize) -> usize {
        let offset = self.end.next_multiple_of(alignment);
        self.end = offset + size;
        self.alignment = self.alignment.max(alignment);
        offset
    }

    fn place_value(&mut self, ty: &Type) -> usize {
        match &ty.shape {
            Shape::S32 | Shape::U32 | Shape::Enum(_) => self.place(4, 4),
            Shape::S64 | Shape::Id => self.place(8, 8),
            Shape::Name => self.place(32, 1),
            Shape::Text(length) => self.place(usize::from(*length), 1),
            Shape::Message => self.place(4 + 128, 4),
            Shape::Record(fields) => {
                let mut record = Self::default();
                for field in fields {
                    record.place_value(&field.ty);
                }
                self.place(record.size(), record.alignment)
            }
        }
    }

    fn size(&self) -> usize {
        self.end.next_multiple_of(self.alignment)
    }
}

fn type_name(field: &Field) -> String {
    pascal_case(if field.name == "entry-point" { &field.name } else { &field.ty.name })
}

fn doc_comment(docs: &str) -> String {
    let text = comment(docs, " * ", |name| match is_service(name) {
        true => format!("`{}`", camel_case(name)),
        false => format!("`{}`", pascal_case(name)),
    });
    match text.lines().count() {
        1 => format!("/** {} */\n", text[3..].trim_end()),
        _ => format!("/**\n{text} */\n"),
    }
}
