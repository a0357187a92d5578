//! Tells what an image keeps in a *collected heap*, which is wasmtime's and lies outside the image's
//! linear memory. Each process has such a heap of its own.

use wasmparser::{CompositeInnerType, Parser, Payload, RecGroup, SubType};

use crate::survey::Survey;

/// What an image can put into a collected heap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Collected {
    /// It needs no such heap.
    Nothing,
    /// The exceptions that it throws.
    Exceptions,
    /// Structures and arrays, and perhaps exceptions too.
    Objects,
}

impl Collected {
    /// The most that a valid module needs, or any of the modules in a valid component.
    pub fn of(wasm: &[u8]) -> Self {
        let has_objects = |group: RecGroup| !group.types().all(is_function);
        let needs = Parser::new(0).parse_all(wasm).map_while(Result::ok).map(|it| match it {
            Payload::TypeSection(types) if types.clone().into_iter().flatten().any(has_objects) => {
                Self::Objects
            }
            Payload::TagSection(tags) if tags.count() > 0 => Self::Exceptions,
            _ => Self::Nothing,
        });
        needs.max().unwrap_or(Self::Nothing)
    }
}

/// Whether a core module that creates processes has a global or a table for collected objects.
pub(crate) fn has_static_objects(survey: &Survey<'_>) -> bool {
    let creates_processes = survey.imports.iter().any(|import| {
        let name = import.name.to_ascii_lowercase().replace('_', "-");
        name == "create-process" || name == "create-error-handler"
    });
    let globals = survey.globals.iter().filter_map(|it| it.ty.content_type.as_reference_type());
    let mut types = globals.chain(survey.tables.iter().map(|it| it.ty.element_type));
    creates_processes
        && survey.types.iter().any(|it| !is_function(it))
        && types.any(|it| !survey.is_function_reference(it))
}

fn is_function(ty: &SubType) -> bool {
    matches!(ty.composite_type.inner, CompositeInnerType::Func(_))
}
