//! Puts a rewritten module together.
//!
//! In a partition's module, the functions are the gate, the WASI imports, a shim for each other
//! import, the image's own functions, and then the helpers.

use std::collections::HashMap;
use std::convert::Infallible;

use wasm_encoder::reencode::{self, Reencode};
use wasm_encoder::{
    CodeSection, ConstExpr, DataCountSection, DataSection, ElementSection, Elements, EntityType,
    ExportKind, ExportSection, Function, FunctionSection, GlobalSection, GlobalType, ImportSection,
    InstructionSink, MemoryType, Module, NameSection, RawSection, SectionId, TableSection,
    TypeSection, ValType,
};
use wasmparser::{ExternalKind, TypeRef};

use super::helpers::{self, Helper};
use super::source_map::{ModuleMap, Offsets};
use super::survey::Survey;
use super::{Flaw, Shape, body};
use crate::abi::{GATE_ARGUMENTS, Import};

/// The module that the rewrite's own imports come from.
pub(crate) const HOST: &str = "wasm653:host";
/// The export that runs a process.
pub(crate) const ENTER: &str = "enter";
/// The index of the one function through which a partition reaches the kernel.
pub(super) const GATE: u32 = 0;

/// The globals that the rewrite adds. Each process has its own.
#[derive(Clone, Copy)]
pub(super) enum Global {
    Token,
    /// The lowest that the stack pointer has been.
    LowWater,
    StackTop,
    StackLimit,
}

pub(super) struct Rewriter<'a> {
    pub survey: &'a Survey<'a>,
    /// Only a partition's module has one; a module inside a component does not.
    shape: Option<&'a Shape>,
    /// The new index of each imported function.
    imports: Vec<u32>,
    added_types: Vec<(Vec<ValType>, Vec<ValType>)>,
    helpers: Vec<Helper>,
    helper_indices: HashMap<Helper, u32>,
}

impl Reencode for Rewriter<'_> {
    type Error = Infallible;

    fn function_index(&mut self, function: u32) -> Result<u32, reencode::Error> {
        Ok(self.function(function))
    }
}

/// The sections that have to do with code.
struct Code {
    types: TypeSection,
    functions: FunctionSection,
    bodies: CodeSection,
    map: ModuleMap,
}

impl<'a> Rewriter<'a> {
    fn new(survey: &'a Survey<'a>, shape: Option<&'a Shape>, imports: Vec<u32>) -> Self {
        Self {
            survey,
            shape,
            imports,
            added_types: Vec::new(),
            helpers: Vec::new(),
            helper_indices: HashMap::new(),
        }
    }

    pub fn shape(&self) -> Option<&'a Shape> {
        self.shape
    }

    fn shift(&self) -> u32 {
        u32::from(self.shape.is_some())
    }

    pub fn function(&self, index: u32) -> u32 {
        self.imports.get(index as usize).copied().unwrap_or(index + self.shift())
    }

    pub fn function_type(&mut self, parameters: &[ValType], results: &[ValType]) -> u32 {
        let place = self
            .added_types
            .iter()
            .position(|(p, r)| p == parameters && r == results)
            .unwrap_or_else(|| {
                self.added_types.push((parameters.to_vec(), results.to_vec()));
                self.added_types.len() - 1
            });
        (self.survey.types.len() + place) as u32
    }

    pub fn helper(&mut self, helper: Helper) -> u32 {
        let next = (self.survey.functions.len() + self.helpers.len()) as u32 + self.shift();
        *self.helper_indices.entry(helper).or_insert_with(|| {
            self.helpers.push(helper);
            next
        })
    }

    pub fn global(&self, global: Global) -> u32 {
        self.survey.globals.len() as u32 + global as u32
    }

    /// The type of a global that lives in the page, and its address there.
    pub fn shared_global(&mut self, index: u32) -> Option<(ValType, u32)> {
        let address = *self.shape?.shared_globals.get(&index)?;
        Some((self.val_type(self.survey.globals[index as usize].ty.content_type).ok()?, address))
    }

    pub fn get_global(&mut self, sink: &mut InstructionSink<'_>, index: u32) {
        match self.shared_global(index) {
            Some((ty, address)) => helpers::load(sink.i32_const(0), ty, address),
            None => _ = sink.global_get(index),
        }
    }

    /// Writes the shims with their types, the image's own functions, and every helper that is
    /// needed.
    fn code(&mut self, shims: Vec<(u32, Function)>) -> Result<Code, Flaw> {
        let (mut functions, mut bodies, mut offsets) =
            (FunctionSection::new(), CodeSection::new(), Vec::<Offsets>::new());
        let mut add = |ty: u32, function: &Function| {
            functions.function(ty);
            bodies.function(function);
        };
        shims.iter().for_each(|(ty, function)| add(*ty, function));
        for (index, original) in self.survey.defined() {
            let (function, its_offsets) = body::rewrite(self, index, original)?;
            add(self.survey.functions[index as usize], &function);
            offsets.push(its_offsets);
        }
        // A helper may need another.
        let mut written = 0;
        while let Some(&helper) = self.helpers.get(written) {
            let (parameters, results) = helper.signature();
            add(self.function_type(parameters, results), &helper.write(self)?);
            written += 1;
        }
        let mut types = TypeSection::new();
        for ty in &self.survey.types {
            types.ty().func_type(&self.func_type(ty.clone())?);
        }
        for (parameters, results) in &self.added_types {
            types.ty().function(parameters.iter().copied(), results.iter().copied());
        }
        Ok(Code {
            types,
            functions,
            bodies,
            map: ModuleMap::new(self.survey, self.shift(), offsets),
        })
    }
}

/// Names a module by its place in the [source map](super::SourceMap).
fn finish(mut module: Module, number: usize) -> Vec<u8> {
    let mut names = NameSection::new();
    names.module(&number.to_string());
    module.section(&names);
    module.finish()
}

/// Makes a module of a component interruptible, and changes nothing else.
pub(super) fn interruptible(
    survey: &Survey<'_>,
    number: usize,
) -> Result<(Vec<u8>, ModuleMap), Flaw> {
    let code = Rewriter::new(survey, None, Vec::new()).code(Vec::new())?;
    let mut module = Module::new();
    for (id, range) in &survey.sections {
        match *id {
            id if id == SectionId::Type as u8 => module.section(&code.types),
            id if id == SectionId::Function as u8 => module.section(&code.functions),
            id if id == SectionId::Code as u8 => module.section(&code.bodies),
            id => module.section(&RawSection { id, data: survey.bytes(range.clone()) }),
        };
    }
    Ok((finish(module, number), code.map))
}

/// Makes a module whose instances share one memory and one set of globals, and start at [`ENTER`].
pub(super) fn partition(
    survey: &Survey<'_>,
    shape: &Shape,
    routes: &[Import],
) -> Result<(Vec<u8>, ModuleMap), Flaw> {
    let (direct, gated): (Vec<u32>, Vec<u32>) =
        (0..routes.len() as u32).partition(|&it| matches!(routes[it as usize], Import::Wasi));
    let mut indices = vec![0; routes.len()];
    for (&import, index) in direct.iter().chain(&gated).zip(GATE + 1..) {
        indices[import as usize] = index;
    }
    let mut rewriter = Rewriter::new(survey, Some(shape), indices);

    let mut imports = ImportSection::new();
    let gate_parameters: Vec<ValType> =
        [ValType::I32].into_iter().chain([ValType::I64; GATE_ARGUMENTS]).collect();
    imports.import(
        HOST,
        "gate",
        EntityType::Function(
            rewriter.function_type(&gate_parameters, &[ValType::I32, ValType::I64]),
        ),
    );
    let functions: Vec<_> =
        survey.imports.iter().filter(|import| matches!(import.ty, TypeRef::Func(_))).collect();
    for import in direct.into_iter().map(|it| functions[it as usize]) {
        imports.import(import.module, import.name, rewriter.entity_type(import.ty)?);
    }
    // The limits fit any budget, so that one compiled image serves every partition.
    for (name, minimum) in [("memory", survey.initial_pages()), ("page", shape.page_size().into())]
    {
        imports.import(
            HOST,
            name,
            MemoryType {
                minimum,
                maximum: Some(1 << 16),
                memory64: false,
                shared: true,
                page_size_log2: None,
            },
        );
    }

    let mut exports = ExportSection::new();
    exports.export(ENTER, ExportKind::Func, rewriter.helper(Helper::Enter)).export(
        "memory",
        ExportKind::Memory,
        0,
    );
    let mut shims = Vec::new();
    for import in gated {
        shims.push((
            survey.functions[import as usize],
            helpers::shim(&mut rewriter, import, &routes[import as usize])?,
        ));
    }
    let code = rewriter.code(shims)?;

    let mut tables = TableSection::new();
    for table in &survey.tables {
        rewriter.parse_table(&mut tables, table.clone())?;
    }
    let mut globals = GlobalSection::new();
    for global in &survey.globals {
        rewriter.parse_global(&mut globals, global.clone())?;
    }
    // Until a process has its stack, no stack pointer is below the low water mark.
    for _ in 0..=Global::StackLimit as u32 {
        globals.global(
            GlobalType { val_type: ValType::I32, mutable: true, shared: false },
            &ConstExpr::i32_const(i32::MIN),
        );
    }
    let mut elements = ElementSection::new();
    for element in &survey.elements {
        rewriter.parse_element(&mut elements, element.clone())?;
    }
    // An export is one way to declare a function for `ref.func`, and the exports are gone.
    let exported = survey.exports.iter().filter(|export| export.kind == ExternalKind::Func);
    elements.declared(Elements::Functions(
        exported.map(|export| rewriter.function(export.index)).collect(),
    ));
    let mut data = DataSection::new();
    for bytes in survey.data.iter().map(|it| it.data).chain([&[][..]]) {
        data.passive(bytes.iter().copied());
    }

    let mut module = Module::new();
    module
        .section(&code.types)
        .section(&imports)
        .section(&code.functions)
        .section(&tables)
        .section(&globals);
    module.section(&exports).section(&elements).section(&DataCountSection { count: data.len() });
    module.section(&code.bodies).section(&data);
    Ok((finish(module, 0), code.map))
}
