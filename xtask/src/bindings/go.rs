//! `apex.go`: the services as Go functions with slices and errors, laid out as gofmt would.

use wasm653_apex_wit::{Field, Function, Outcome, Shape, Type, standard_name};

use super::common::{
    C_ABI, Parameter, comment, groups, in_place, is_service, parameters, pascal_case, section,
};
use super::constants;

/// Go's runtime cannot serve a second process, so only the head's `Run` calls the first of these,
/// and nothing calls the second.
const UNEXPORTED: [&str; 2] = ["create-process", "create-error-handler"];

pub(super) fn module() -> String {
    let groups: String = groups().map(|it| section(it, definition, wrapper)).collect();
    format!("{}{groups}", include_str!("go_head.go"))
}

fn definition(ty: &Type) -> String {
    let name = exported(&ty.name);
    let mut constants: Vec<(String, i64)> =
        constants::of(&ty.name).map(|it| (exported(it.name), it.value)).collect();
    let mut methods = String::new();
    let value = match &ty.shape {
        _ if ty.name == "system-time" => "= time.Duration".into(),
        _ if ty.name == "file-errno" => {
            constants.iter_mut().for_each(|(name, _)| name.make_ascii_uppercase());
            let names: Vec<_> = constants.iter().map(|(it, _)| format!("{it}: {it:?}")).collect();
            methods = format!(
                "\n// Error gives the errno's name.\n\
                 func (errno {name}) Error() string {{\n\treturn map[{name}]string{{{}}}[errno]\n}}\n",
                names.join(", ")
            );
            "int32".into()
        }
        Shape::S32 => "= int32".into(),
        Shape::U32 => "= uint32".into(),
        Shape::S64 => "= int64".into(),
        Shape::Id => "int64".into(),
        Shape::Name | Shape::Text(_) => {
            methods = format!(
                "\n// String gives the text without its padding.\n\
                 func (text {name}) String() string {{\n\treturn untilNul(text[:])\n}}\n"
            );
            format!("[{}]byte", if let Shape::Text(length) = ty.shape { length } else { 32 })
        }
        Shape::Message => "= []byte".into(),
        Shape::Enum(cases) => {
            let prefix = if ty.name == "return-code" { "" } else { &name };
            constants.extend(cases.iter().map(|it| format!("{prefix}{}", exported(it))).zip(0..));
            let names: Vec<_> = cases.iter().map(|it| format!("{:?}", standard_name(it))).collect();
            methods = format!(
                "\n// String gives the value's name in the standard.\n\
                 func (value {name}) String() string {{\n\treturn [...]string{{{}}}[value]\n}}\n",
                names.join(", ")
            );
            "uint32".into()
        }
        Shape::Record(fields) => {
            let members: Vec<_> = fields.iter().flat_map(members).collect();
            let width = members.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
            let lines = members.iter().map(|(name, ty)| format!("\t{name:width$} {ty}\n"));
            format!("struct {{\n{}}}", lines.collect::<String>())
        }
    };
    let gap = if constants.is_empty() { "" } else { "\n" };
    let constants: String =
        constants.iter().map(|(it, value)| format!("const {it} {name} = {value}\n")).collect();
    format!("{}type {name} {value}\n{gap}{constants}{methods}", doc_comment(&ty.docs))
}

/// The name and the type of each member that a record's field becomes.
fn members(Field { name, ty }: &Field) -> Vec<(String, String)> {
    match ty.shape {
        Shape::Message => vec![
            ("Length".into(), "uint32".into()),
            ("Message".into(), "[MaxErrorMessageSize]byte".into()),
        ],
        _ => vec![(exported(name), exported(&ty.name))],
    }
}

/// A service's function, and after it the import that it calls.
fn wrapper(service: &'static Function) -> String {
    let mut inputs: Vec<String> = (service.inputs.iter())
        .map(|Field { name, ty }| match ty.shape {
            Shape::Name | Shape::Text(_) => format!("{} string", local(name)),
            _ => format!("{} {}", local(name), exported(&ty.name)),
        })
        .collect();
    let mut results: Vec<String> = service.outputs.iter().map(|ty| exported(&ty.name)).collect();
    if matches!(service.outcome, Outcome::OnSuccess | Outcome::Always) {
        results.push("error".into());
    }
    let results = match &results[..] {
        [] => String::new(),
        [one] => format!("{one} "),
        _ => format!("({}) ", results.join(", ")),
    };
    let call = match in_place(service) {
        Some((module, into)) => {
            inputs.push("room []byte".into());
            in_place_call(service, module, into)
        }
        None if service.is_bounded_read() => {
            inputs.pop();
            inputs.push("room []byte".into());
            c_abi_call(service)
        }
        None => c_abi_call(service),
    };
    let (arguments, types): (Vec<String>, Vec<String>) = call.arguments.into_iter().unzip();
    let import = format!("import{}", exported(&service.name));
    let mut body = call.before;
    body.push(format!("{import}({})", arguments.join(", ")));
    body.extend((!call.results.is_empty()).then(|| format!("return {}", call.results.join(", "))));
    let body: String = body.iter().map(|line| format!("\t{line}\n")).collect();
    format!(
        "{}func {}({}) {results}{{\n{body}}}\n\n\
         //go:wasmimport {}\n//go:noescape\nfunc {import}({})\n",
        doc_comment(&service.docs),
        function_name(&service.name),
        inputs.join(", "),
        call.import,
        types.join(", "),
    )
}

/// How a wrapper calls its import.
struct Call {
    /// The import's module and name.
    import: String,
    /// The statements before the call.
    before: Vec<String>,
    /// Each argument, with its type.
    arguments: Vec<(String, String)>,
    /// What the wrapper returns.
    results: Vec<String>,
}

fn pointer(expression: String) -> (String, String) {
    (format!("unsafe.Pointer({expression})"), "unsafe.Pointer".into())
}

fn c_abi_call(service: &'static Function) -> Call {
    let mut before = Vec::new();
    let mut argument = |Parameter { name, ty, is_output }: Parameter| {
        let (variable, type_name) = (local(&name), exported(&ty.name));
        match ty.shape {
            Shape::Message if is_output => pointer("unsafe.SliceData(room)".into()),
            _ if name == "in-length" => ("int32(len(room))".into(), "int32".into()),
            _ if is_output => {
                before.push(format!("var {variable} {type_name}"));
                pointer(format!("&{variable}"))
            }
            Shape::Name => {
                before.push(format!("{variable}Bytes := toName({variable})"));
                pointer(format!("&{variable}Bytes"))
            }
            Shape::Text(_) => pointer(format!("withNul({variable})")),
            Shape::Message => pointer("unsafe.SliceData(message)".into()),
            Shape::Record(_) => pointer(format!("&{variable}")),
            _ if name == "length" => ("int32(len(message))".into(), "int32".into()),
            _ => (variable, type_name),
        }
    };
    let arguments = parameters(service).into_iter().map(&mut argument).collect();
    let mut results: Vec<String> =
        (service.outputs.iter())
            .map(|ty| {
                if let Shape::Message = ty.shape { "room[:length]".into() } else { local(&ty.name) }
            })
            .collect();
    if service.has_errno {
        results.push("checkErrno(fileErrno)".into());
    } else if matches!(service.outcome, Outcome::OnSuccess | Outcome::Always) {
        results.push("check(returnCode)".into());
    }
    Call { import: format!("{C_ABI} {}", standard_name(&service.name)), before, arguments, results }
}

/// The results of an `in-place` function come in the canonical ABI, where an enumeration is one byte.
fn in_place_call(service: &Function, module: String, into: &Function) -> Call {
    let (mut fields, mut results) = (vec![("length".to_owned(), "uint32".to_owned())], Vec::new());
    results.push("room[:out.length]".into());
    for ty in &into.outputs[1..] {
        let (name, type_name) = (local(&ty.name), exported(&ty.name));
        if let Shape::Enum(_) = ty.shape {
            results.push(format!("{type_name}(out.{name})"));
            fields.push((name, "uint8".into()));
        } else {
            results.push(format!("out.{name}"));
            fields.push((name, type_name));
        }
    }
    fields.push(("code".into(), "uint8".into()));
    results.push("check(ReturnCode(out.code))".into());

    let width = fields.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let mut before = vec!["var out struct {".to_owned()];
    before.extend(fields.iter().map(|(name, ty)| format!("\t{name:width$} {ty}")));
    before.push("}".into());
    let inputs = service.inputs.iter().map(|it| (local(&it.name), exported(&it.ty.name)));
    let room = [
        pointer("unsafe.SliceData(room)".into()),
        ("int32(len(room))".into(), "int32".into()),
        pointer("&out".into()),
    ];
    let import = format!("{module} {}", into.name);
    Call { import, before, arguments: inputs.chain(room).collect(), results }
}

fn function_name(name: &str) -> String {
    if UNEXPORTED.contains(&name) { local(name) } else { exported(name) }
}

/// Go spells `id` in capitals.
fn exported(name: &str) -> String {
    name.split('-').map(|word| if word == "id" { "ID".into() } else { pascal_case(word) }).collect()
}

fn local(name: &str) -> String {
    let (first, rest) = name.split_once('-').unwrap_or((name, ""));
    if rest.is_empty() { first.to_owned() } else { first.to_owned() + &exported(rest) }
}

fn doc_comment(docs: &str) -> String {
    comment(docs, "// ", |name| match is_service(name) {
        true => function_name(name),
        false => standard_name(name),
    })
}
