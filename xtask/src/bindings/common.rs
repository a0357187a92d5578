//! Reads the WIT package in the ways that every language's generator needs, and spells its names.

use wasm653_apex_wit::{Field, Function, Interface, Outcome, Shape, Type};

/// The module that the C ABI with 64-bit ids is imported from.
pub const C_ABI: &str = "arinc653:p1@0.1.0";

/// The interfaces whose functions are the standard's.
pub fn groups() -> impl Iterator<Item = &'static Interface> {
    wasm653_apex_wit::interfaces().iter().filter(|interface| interface.is_apex())
}

/// The type of that name.
pub fn named(name: &str) -> &'static Type {
    let mut types = groups().flat_map(|interface| &interface.types);
    types.find(|ty| ty.name == name).expect("the WIT defines it")
}

/// The `in-place` form of a service that gives out a message, and the module that it is in.
///
/// The C ABI trusts the caller to have room for the message. Languages whose buffers know their
/// length use this form, in which the runtime checks.
pub fn in_place(service: &Function) -> Option<(String, &'static Function)> {
    if service.is_bounded_read() {
        return None;
    }
    let interface = wasm653_apex_wit::interfaces().iter().find(|it| it.name == "in-place")?;
    let name = format!("{}-into", service.name);
    Some((interface.import_name(), interface.functions.iter().find(|it| it.name == name)?))
}

/// One parameter of a service in the C ABI.
pub struct Parameter {
    pub name: String,
    pub ty: &'static Type,
    /// Whether the service writes to it.
    pub is_output: bool,
}

/// The parameters of a service in the C ABI. A message is two: its address, then its length.
pub fn parameters(service: &'static Function) -> Vec<Parameter> {
    let inputs = service.inputs.iter().map(|Field { name, ty }| (name, ty, false));
    let code = (service.outcome != Outcome::Never).then(|| named("return-code"));
    let errno = service.has_errno.then(|| named("file-errno"));
    let outputs = service.outputs.iter().chain(code).chain(errno).map(|ty| (&ty.name, ty, true));
    let mut parameters = Vec::new();
    for (name, ty, is_output) in inputs.chain(outputs) {
        if let Shape::Message = ty.shape {
            let length = named("message-size");
            parameters.push(Parameter { name: "message-addr".into(), ty, is_output });
            parameters.push(Parameter { name: "length".into(), ty: length, is_output });
        } else {
            parameters.push(Parameter { name: name.clone(), ty, is_output });
        }
    }
    if service.is_bounded_read() {
        parameters.swap(service.inputs.len() - 1, service.inputs.len());
    }
    parameters
}

/// The types of an interface that the C ABI has. It passes the two parts of a `file-error` apart.
pub fn types(interface: &Interface) -> impl Iterator<Item = &Type> {
    interface.types.iter().filter(|it| it.name != "file-error")
}

/// A comment, with `prefix` before each line and every name in backquotes respelled.
pub fn comment(docs: &str, prefix: &str, respell: impl Fn(&str) -> String) -> String {
    let parts = docs.split('`').enumerate();
    let text: String =
        parts.map(|(i, part)| if i % 2 == 1 { respell(part) } else { part.into() }).collect();
    text.lines().map(|line| format!("{}\n", format!("{prefix}{line}").trim_end())).collect()
}

/// The first sentence of an interface's description, as a heading.
pub fn heading(interface: &Interface) -> &str {
    interface.docs.trim_end_matches('.')
}

/// An interface's types and functions, in a language whose comments begin with `//`.
pub fn section(
    interface: &'static Interface,
    definition: fn(&Type) -> String,
    wrapper: fn(&'static Function) -> String,
) -> String {
    let mut items = vec![format!("\n// {}\n", heading(interface))];
    items.extend(types(interface).map(definition));
    items.extend(interface.functions.iter().map(wrapper));
    items.join("\n")
}

/// Whether a name in a comment is that of a service, and not of an enumeration's case.
pub fn is_service(name: &str) -> bool {
    wasm653_apex_wit::services().any(|service| service.name == name)
}

pub fn pascal_case(name: &str) -> String {
    name.split('-').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

pub fn camel_case(name: &str) -> String {
    name[..1].to_owned() + &pascal_case(name)[1..]
}
