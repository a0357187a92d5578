//! Lists what a valid core module contains, in one pass over its sections.
//!
//! The survey draws no conclusions, and borrows from the image instead of copying it. Indices are
//! those of the image as its compiler wrote it.

use std::collections::HashMap;
use std::ops::Range;

use wasmparser::{
    CompositeInnerType, ConstExpr, Data, DataKind, Element, ElementItems, ElementKind, Export,
    ExternalKind, FuncType, FunctionBody, Global, HeapType, Import, KnownCustom, MemoryType, Name,
    Operator, Parser, Payload, RecGroup, RefType, SubType, Table, TagType, TypeRef, ValType,
};

use crate::error::ImageError;
use crate::limits::MAX_TABLE_ELEMENTS;
use crate::names::demangle;

/// The contents of a core module.
#[derive(Default)]
pub struct Survey<'a> {
    /// Where the module begins in its file. Every offset counts from the file's start.
    pub(crate) base: usize,
    pub(crate) wasm: &'a [u8],
    /// The id and contents of each section but the custom ones.
    pub(crate) sections: Vec<(u8, Range<usize>)>,
    /// The types as they are declared. Those in one group may refer to each other.
    pub(crate) type_groups: Vec<RecGroup>,
    /// The same types, by index.
    pub(crate) types: Vec<SubType>,
    pub(crate) imports: Vec<Import<'a>>,
    /// The type of each function, the imported ones first.
    pub(crate) functions: Vec<u32>,
    pub(crate) tables: Vec<Table<'a>>,
    /// The imported ones too.
    pub(crate) memories: Vec<MemoryType>,
    /// The kinds of exception, without the imported ones.
    pub(crate) tags: Vec<TagType>,
    /// Without the imported ones.
    pub(crate) globals: Vec<Global<'a>>,
    pub(crate) exports: Vec<Export<'a>>,
    pub(crate) start: Option<u32>,
    pub(crate) elements: Vec<Element<'a>>,
    pub(crate) data: Vec<Data<'a>>,
    pub(crate) bodies: Vec<FunctionBody<'a>>,
    /// Demangled.
    pub(crate) function_names: HashMap<u32, String>,
    pub(crate) global_names: HashMap<u32, &'a str>,
    pub(crate) data_names: HashMap<u32, &'a str>,
    /// Whether it has a section in which compilers and linkers record themselves.
    pub(crate) names_its_tools: bool,
    /// Whether that section names Rust's compiler.
    pub(crate) is_rust: bool,
    pub(crate) debug_sections: HashMap<&'a str, &'a [u8]>,
}

impl<'a> Survey<'a> {
    /// Surveys a valid module that begins at the offset `base` in its file.
    pub fn new(wasm: &'a [u8], base: usize) -> Result<Self, ImageError> {
        let mut survey = Self { base, wasm, ..Self::default() };
        for payload in Parser::new(base as u64).parse_all(wasm) {
            survey.add(payload?)?;
        }
        let elements: u64 =
            survey.tables.iter().map(|table| table.ty.initial).fold(0, u64::saturating_add);
        if elements > MAX_TABLE_ELEMENTS {
            let problem =
                format!("has tables of {elements} elements, and the limit is {MAX_TABLE_ELEMENTS}");
            return Err(ImageError::new(problem, "declare smaller tables"));
        }
        if survey.memories.iter().any(|it| it.memory64)
            || survey.tables.iter().any(|it| it.ty.table64)
        {
            return Err(ImageError::new(
                "uses memory64, and a partition has 32-bit addresses",
                "build it for wasm32, not wasm64",
            ));
        }
        survey.name_main();
        Ok(survey)
    }

    /// Clang renames a main that has no parameters. The C library has a function of the same name,
    /// which calls any other main.
    fn name_main(&mut self) {
        let Some(function) = self.function_named("__original_main") else { return };
        let call = self
            .function_named("__main_void")
            .map(|function_index| Operator::Call { function_index });
        if !self.body_of(function).into_iter().flat_map(operators).any(|it| Some(it) == call) {
            self.function_names.insert(function, "main".to_owned());
        }
    }

    fn add(&mut self, payload: Payload<'a>) -> wasmparser::Result<()> {
        self.sections.extend(payload.as_section().filter(|&(id, _)| id != 0));
        match payload {
            Payload::TypeSection(types) => {
                read_all(types, &mut self.type_groups)?;
                self.types = self.type_groups.iter().flat_map(RecGroup::types).cloned().collect();
            }
            Payload::ImportSection(imports) => {
                self.imports = imports.into_imports().collect::<Result<_, _>>()?;
                for import in &self.imports {
                    match import.ty {
                        TypeRef::Func(ty) => self.functions.push(ty),
                        TypeRef::Memory(ty) => self.memories.push(ty),
                        _ => {}
                    }
                }
            }
            Payload::FunctionSection(items) => read_all(items, &mut self.functions)?,
            Payload::TableSection(items) => read_all(items, &mut self.tables)?,
            Payload::MemorySection(items) => read_all(items, &mut self.memories)?,
            Payload::TagSection(items) => read_all(items, &mut self.tags)?,
            Payload::GlobalSection(items) => read_all(items, &mut self.globals)?,
            Payload::ExportSection(items) => read_all(items, &mut self.exports)?,
            Payload::ElementSection(items) => read_all(items, &mut self.elements)?,
            Payload::DataSection(items) => read_all(items, &mut self.data)?,
            Payload::StartSection { func, .. } => self.start = Some(func),
            Payload::CodeSectionEntry(body) => self.bodies.push(body),
            Payload::CustomSection(section) => match section.as_known() {
                // Validation does not cover names, so whatever is malformed is passed over.
                KnownCustom::Name(names) => {
                    names.into_iter().map_while(Result::ok).for_each(|it| self.add_names(it))
                }
                _ if matches!(section.name(), "producers" | "target_features") => {
                    self.names_its_tools = true;
                    self.is_rust |= section.data().windows(5).any(|it| it == b"rustc");
                }
                _ if section.name().starts_with(".debug_") => {
                    _ = self.debug_sections.insert(section.name(), section.data())
                }
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn add_names(&mut self, names: Name<'a>) {
        let all = |map: wasmparser::NameMap<'a>| {
            map.into_iter().map_while(Result::ok).map(|it| (it.index, it.name))
        };
        match names {
            Name::Function(map) => {
                self.function_names.extend(all(map).map(|(index, name)| (index, demangle(name))))
            }
            Name::Data(map) => self.data_names.extend(all(map)),
            Name::Global(map) => self.global_names.extend(all(map)),
            _ => {}
        }
    }

    pub(crate) fn bytes(&self, range: Range<usize>) -> &'a [u8] {
        &self.wasm[range.start - self.base..range.end - self.base]
    }

    pub(crate) fn imported_functions(&self) -> u32 {
        (self.functions.len() - self.bodies.len()) as u32
    }

    /// The module, the name and the type of each imported function, in the order of their indices.
    pub fn function_imports(&self) -> impl Iterator<Item = (&'a str, &'a str, &FuncType)> {
        let functions = self.imports.iter().filter(|it| matches!(it.ty, TypeRef::Func(_)));
        functions.zip(0..).map(|(import, index)| (import.module, import.name, self.type_of(index)))
    }

    /// The canonical ABI's allocator, which gives the room for a string or a list from the host.
    pub fn reallocator(&self) -> Option<u32> {
        let ty = FuncType::new([ValType::I32; 4], [ValType::I32]);
        self.callable_export("cabi_realloc").filter(|&it| *self.type_of(it) == ty)
    }

    /// An exported function that is to be called while the program runs.
    ///
    /// A linker may take every export for a program of its own, and wrap it in calls of the
    /// constructors and the destructors, as it does `_start`. This gives the function inside.
    pub(crate) fn callable_export(&self, name: &str) -> Option<u32> {
        let export = self.export(ExternalKind::Func, name)?;
        let start = self.export(ExternalKind::Func, "_start").and_then(|it| self.wrapped(it));
        match (self.wrapped(export), start) {
            (Some((inner, calls)), Some((_, same))) if calls == same => Some(inner),
            _ => Some(export),
        }
    }

    /// If a function only passes its parameters on to another between calls of at most two more,
    /// gives that one, and those that come before and after it.
    fn wrapped(&self, function: u32) -> Option<(u32, [Option<u32>; 2])> {
        let ty = self.type_of(function);
        let mut calls = Vec::new();
        let mut passed = 0;
        for operator in operators(self.body_of(function)?) {
            match operator {
                Operator::Call { function_index } if calls.len() < 3 => {
                    calls.push((function_index, passed))
                }
                Operator::LocalGet { local_index } if local_index == passed => passed += 1,
                Operator::End => {}
                _ => return None,
            }
        }
        // There may be no constructors, but the C library always has destructors.
        let (before, (inner, passed), after) = match calls[..] {
            [inner, (after, _)] => (None, inner, after),
            [(before, 0), inner, (after, _)] => (Some(before), inner, after),
            _ => return None,
        };
        (passed as usize == ty.params().len() && self.type_of(inner) == ty)
            .then_some((inner, [before, Some(after)]))
    }

    /// The body of a function, unless it is imported.
    pub(crate) fn body_of(&self, function: u32) -> Option<&FunctionBody<'a>> {
        self.bodies.get(function.checked_sub(self.imported_functions())? as usize)
    }

    /// The first defined function with this name.
    pub(crate) fn function_named(&self, name: &str) -> Option<u32> {
        let mut functions = self.defined().map(|(index, _)| index);
        functions.find(|index| self.function_names.get(index).is_some_and(|it| it == name))
    }

    /// The size of the memory that it starts with.
    pub(crate) fn initial_bytes(&self) -> u64 {
        self.initial_pages() * wasm653_internal_kernel::PAGE_SIZE
    }

    /// Each defined function's index and body.
    pub(crate) fn defined(&self) -> impl Iterator<Item = (u32, &FunctionBody<'a>)> {
        (self.imported_functions()..).zip(&self.bodies)
    }

    pub(crate) fn type_of(&self, function: u32) -> &FuncType {
        self.types[self.functions[function as usize] as usize].unwrap_func()
    }

    /// Whether a type is one that a host's function can have: final, with no supertype, and alone
    /// in its group.
    pub(crate) fn is_plain_type(&self, index: u32) -> bool {
        let mut sizes = self.type_groups.iter().flat_map(|it| it.types().map(|_| it.types().len()));
        let ty = &self.types[index as usize];
        ty.is_final && ty.supertype_idx.is_none() && sizes.nth(index as usize) == Some(1)
    }

    /// Whether the first table, into which function pointers lead, is one of functions.
    pub(crate) fn has_function_table(&self) -> bool {
        self.tables.first().is_some_and(|table| self.is_function_reference(table.ty.element_type))
    }

    pub(crate) fn is_function_reference(&self, ty: RefType) -> bool {
        match ty.heap_type() {
            HeapType::Concrete(index) => index.as_module_index().is_some_and(|index| {
                matches!(
                    self.types[index as usize].composite_type.inner,
                    CompositeInnerType::Func(_)
                )
            }),
            other => other == HeapType::FUNC,
        }
    }

    pub(crate) fn export(&self, kind: ExternalKind, name: &str) -> Option<u32> {
        self.exports.iter().find(|it| it.kind == kind && it.name == name).map(|it| it.index)
    }

    /// A global that is exported or named so.
    pub(crate) fn global_named(&self, name: &str) -> Option<u32> {
        let named = || {
            (0..self.globals.len() as u32).find(|index| self.global_names.get(index) == Some(&name))
        };
        self.export(ExternalKind::Global, name).or_else(named)
    }

    /// The address that the linker has exported under this name.
    pub(crate) fn address_named(&self, name: &str) -> Option<u32> {
        constant(&self.globals.get(self.export(ExternalKind::Global, name)? as usize)?.init_expr)
    }

    /// Whether its atomics are wasm's own, which they are wherever its memory is shared.
    pub(crate) fn has_atomics(&self) -> bool {
        self.memories.iter().any(|it| it.shared)
    }

    /// The offset of the code section, from which DWARF's addresses count.
    pub(crate) fn code_start(&self) -> u32 {
        let code = self.sections.iter().find(|(id, _)| *id == wasm_encoder::SectionId::Code as u8);
        code.map_or(0, |(_, range)| range.start as u32)
    }

    pub(crate) fn is_assemblyscript(&self) -> bool {
        self.global_names.values().any(|name| name.starts_with("~lib/"))
            || self.imports.iter().any(|it| (it.module, it.name) == ("env", "abort"))
    }

    /// The pages of the memories that it starts with.
    pub fn initial_pages(&self) -> u64 {
        self.memories.iter().map(|memory| memory.initial).sum()
    }

    /// The addresses of each active data segment.
    pub(crate) fn data_ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.data.iter().filter_map(|data| match &data.kind {
            DataKind::Active { offset_expr, .. } => constant(offset_expr)
                .map(|start| u64::from(start)..u64::from(start) + data.data.len() as u64),
            DataKind::Passive => None,
        })
    }

    /// The function that each place in the first table starts with.
    pub(crate) fn table_functions(&self) -> Vec<Option<u32>> {
        let mut table =
            vec![None; self.tables.first().map_or(0, |table| table.ty.initial as usize)];
        for element in &self.elements {
            let ElementKind::Active { table_index: None | Some(0), offset_expr } = &element.kind
            else {
                continue;
            };
            let functions: Vec<Option<u32>> = match element.items.clone() {
                ElementItems::Functions(items) => items.into_iter().map(Result::ok).collect(),
                ElementItems::Expressions(_, items) => (items.into_iter().flatten())
                    .map(|expr| match expr.get_operators_reader().read() {
                        Ok(Operator::RefFunc { function_index }) => Some(function_index),
                        _ => None,
                    })
                    .collect(),
            };
            let places = table.iter_mut().skip(constant(offset_expr).unwrap_or(u32::MAX) as usize);
            for (place, function) in places.zip(functions) {
                *place = function;
            }
        }
        table
    }
}

fn read_all<T>(
    items: impl IntoIterator<Item = wasmparser::Result<T>>,
    into: &mut Vec<T>,
) -> wasmparser::Result<()> {
    items.into_iter().try_for_each(|item| item.map(|item| into.push(item)))
}

/// The value of a plain `i32.const`.
pub(crate) fn constant(expr: &ConstExpr<'_>) -> Option<u32> {
    let mut reader = expr.get_operators_reader();
    match (reader.read(), reader.read()) {
        (Ok(Operator::I32Const { value }), Ok(Operator::End)) => Some(value as u32),
        _ => None,
    }
}

/// The operators of a valid body.
pub(crate) fn operators<'a>(
    body: &FunctionBody<'a>,
) -> impl Iterator<Item = Operator<'a>> + use<'a> {
    body.get_operators_reader().into_iter().flatten().map_while(Result::ok)
}
