//! Reads the WIT text into the [model](crate::model).
//!
//! The text is part of this crate, so a construct that our types cannot hold is a bug here and panics.

use wit_parser::{Docs, Resolve, Type as Wit, TypeDefKind as Kind};

use crate::model::{Field, Function, Interface, Outcome, Shape, Type};

pub(crate) fn interfaces() -> Vec<Interface> {
    let mut resolve = Resolve::new();
    let package = resolve.push_str("apex.wit", crate::package::WIT).expect("the WIT parses");
    let mut interfaces: Vec<Interface> = (resolve.packages[package].interfaces.iter())
        .map(|(name, &id)| {
            let interface = &resolve.interfaces[id];
            let defined = (interface.types.values())
                .filter(|&&ty| !matches!(resolve.types[ty].kind, Kind::Type(Wit::Id(_))));
            Interface {
                name: name.clone(),
                docs: text(&interface.docs),
                types: defined.map(|&ty| read_type(&resolve, Wit::Id(ty))).collect(),
                functions: (interface.functions.values())
                    .map(|function| read_function(&resolve, function))
                    .collect(),
            }
        })
        .collect();
    interfaces.sort_by_key(|it| crate::package::WIT.find(&format!("\ninterface {} {{", it.name)));
    interfaces
}

fn read_function(resolve: &Resolve, function: &wit_parser::Function) -> Function {
    let kind = |ty| if let Wit::Id(id) = ty { Some(&resolve.types[id].kind) } else { None };
    let mut has_errno = false;
    let (outcome, outputs) = match function.result {
        None => (Outcome::Never, Vec::new()),
        Some(result @ Wit::Id(id)) => match &resolve.types[id].kind {
            Kind::Result(result) => {
                has_errno =
                    result.err.is_some_and(|it| read_type(resolve, it).name == "file-error");
                match result.ok.and_then(kind) {
                    Some(Kind::Tuple(tuple)) => (Outcome::OnSuccess, tuple.types.clone()),
                    _ => (Outcome::OnSuccess, Vec::from_iter(result.ok)),
                }
            }
            Kind::Tuple(tuple) => (Outcome::Always, tuple.types[..tuple.types.len() - 1].to_vec()),
            _ => (Outcome::Infallible, vec![result]),
        },
        Some(result) => (Outcome::Infallible, vec![result]),
    };
    Function {
        name: function.name.clone(),
        docs: text(&function.docs),
        inputs: (function.params.iter())
            .map(|param| read_field(resolve, &param.name, param.ty))
            .collect(),
        outputs: outputs.into_iter().map(|ty| read_type(resolve, ty)).collect(),
        outcome,
        has_errno,
    }
}

fn read_field(resolve: &Resolve, name: &str, ty: Wit) -> Field {
    Field { name: name.to_owned(), ty: read_type(resolve, ty) }
}

fn read_type(resolve: &Resolve, ty: Wit) -> Type {
    let Wit::Id(id) = ty else {
        return Type { name: String::new(), docs: String::new(), shape: primitive(ty) };
    };
    let definition = &resolve.types[id];
    let name = definition.name.clone().unwrap_or_default();
    let shape = match &definition.kind {
        Kind::Type(used @ Wit::Id(_)) => return read_type(resolve, *used),
        Kind::Type(Wit::S64) if name.ends_with("-id") => Shape::Id,
        Kind::Type(Wit::String) if name == "file-name" => Shape::Text(512),
        Kind::Type(Wit::String) if name == "directory-entry" => Shape::Text(64),
        Kind::Type(ty) => primitive(*ty),
        Kind::List(Wit::U8) => Shape::Message,
        Kind::Enum(it) => Shape::Enum(it.cases.iter().map(|case| case.name.clone()).collect()),
        Kind::Record(it) => Shape::Record(
            it.fields.iter().map(|field| read_field(resolve, &field.name, field.ty)).collect(),
        ),
        other => panic!("the bindings have no rule for {other:?}"),
    };
    Type { name, docs: text(&definition.docs), shape }
}

fn primitive(ty: Wit) -> Shape {
    match ty {
        Wit::S32 => Shape::S32,
        Wit::U32 => Shape::U32,
        Wit::S64 => Shape::S64,
        Wit::String => Shape::Name,
        other => panic!("the bindings have no rule for {other:?}"),
    }
}

fn text(docs: &Docs) -> String {
    docs.contents.clone().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_package_has_the_68_services_of_part_1_and_34_of_part_2() {
        let part_2 = (crate::interfaces().iter())
            .filter(|interface| interface.docs.starts_with("Part 2"))
            .map(|interface| interface.functions.len())
            .sum::<usize>();
        assert_eq!((crate::services().count() - part_2, part_2), (68, 34));
    }
}
