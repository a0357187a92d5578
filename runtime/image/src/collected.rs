//! Tells what an image keeps in a *collected heap*, which is wasmtime's and lies outside the image's
//! linear memory. Each process has such a heap of its own.

use wasmparser::{CompositeInnerType, Parser, Payload, RecGroup};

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
        let has_objects = |group: RecGroup| {
            group.types().any(|it| !matches!(it.composite_type.inner, CompositeInnerType::Func(_)))
        };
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
