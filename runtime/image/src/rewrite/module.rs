//! Puts a rewritten module together, section by section.
//!
//! In a partition's module the functions are, in this order: the gate, the import for signals, the
//! imports that stay imports, a shim for each other import, the image's own functions, and the helpers.

use wasm_encoder::reencode::Reencode;
use wasm_encoder::{
    BranchHints, CodeSection, ConstExpr, DataCountSection, DataSection, ElementSection, Elements,
    EntityType, ExportKind, ExportSection, Function, FunctionSection, GlobalSection, GlobalType,
    ImportSection, MemoryType, Module, NameSection, RawSection, SectionId, TableSection,
    TagSection, TypeSection, ValType,
};
use wasmparser::{ExternalKind, TypeRef};

use super::helper::Helper;
use super::options::Options;
use super::returns::Returns;
use super::rewriter::{Global, Rewriter};
use super::{body, helper_code, shim};
use crate::conventions::Conventions;
use crate::error::ImageError;
use crate::gate::{self, HOST, Route};
use crate::layout::{Layout, Protection};
use crate::probe::{Guards, Pass, Probe, ProcessGlobals};
use crate::source_map::{ModuleMap, Offsets, SourceMap};
use crate::survey::Survey;

/// The sections that have to do with code.
struct Code {
    types: TypeSection,
    functions: FunctionSection,
    hints: BranchHints,
    bodies: CodeSection,
    map: ModuleMap,
}

/// Writes the shims of some imports, the image's own functions, and every helper that is
/// needed.
fn code(
    rewriter: &mut Rewriter<'_>,
    shims: Vec<(u32, Function)>,
    mut pass: Pass<'_, '_>,
) -> Result<Code, ImageError> {
    let (mut functions, mut bodies, mut offsets) =
        (FunctionSection::new(), CodeSection::new(), Vec::<Offsets>::new());
    let first = rewriter.survey.imported_functions() + rewriter.shift() - shims.len() as u32;
    let mut add = |ty: u32, parameters, function: Function, origin: Option<(u32, &Offsets)>| {
        let index = first + functions.len();
        functions.function(ty);
        bodies.raw(&pass.function(index, parameters, &function.into_raw_body(), origin)?);
        Ok::<(), ImageError>(())
    };
    for (import, function) in shims {
        let parameters = rewriter.survey.type_of(import).params().len();
        add(rewriter.survey.functions[import as usize], parameters, function, None)?;
    }
    for (index, original) in rewriter.survey.defined() {
        let (function, its_offsets) = body::rewrite(rewriter, index, original)?;
        let (ty, parameters) = (
            rewriter.survey.functions[index as usize],
            rewriter.survey.type_of(index).params().len(),
        );
        add(ty, parameters, function, Some((index, &its_offsets)))?;
        offsets.push(its_offsets);
    }
    // A helper may need another.
    let mut written = 0;
    while let Some(&helper) = rewriter.helpers.get(written) {
        let (parameters, results) = helper.signature();
        let ty = rewriter.function_type(parameters, results);
        add(ty, parameters.len(), helper_code::write(helper, rewriter)?, None)?;
        written += 1;
    }
    let mut types = TypeSection::new();
    for group in &rewriter.survey.type_groups {
        rewriter.parse_recursive_type_group(types.ty(), group.clone())?;
    }
    for (parameters, results) in &rewriter.added_types {
        types.ty().function(parameters.iter().copied(), results.iter().copied());
    }
    Ok(Code {
        types,
        functions,
        hints: pass.hints,
        bodies,
        map: ModuleMap::new(rewriter.survey, rewriter.shift(), offsets, pass.probed),
    })
}

/// The image's globals, and after them a mutable one for each of the `added` values.
fn global_section(
    rewriter: &mut Rewriter<'_>,
    added: impl IntoIterator<Item = i32>,
) -> Result<GlobalSection, ImageError> {
    let mut globals = GlobalSection::new();
    for global in &rewriter.survey.globals {
        rewriter.parse_global(&mut globals, global.clone())?;
    }
    for value in added {
        let ty = GlobalType { val_type: ValType::I32, mutable: true, shared: false };
        globals.global(ty, &ConstExpr::i32_const(value));
    }
    Ok(globals)
}

/// Names a module by its place in the [source map](SourceMap).
fn finish(mut module: Module, number: usize) -> Vec<u8> {
    let mut names = NameSection::new();
    names.module(&number.to_string());
    module.section(&names);
    module.finish()
}

/// Makes a module of a component interruptible, and guards it if it has a layout.
pub(super) fn interruptible(
    survey: &Survey<'_>,
    number: usize,
    protect: &dyn Fn(&Layout) -> Protection,
) -> Result<(Vec<u8>, ModuleMap), ImageError> {
    // Only the module that brings the memory has laid it out.
    let has_memory = survey.sections.iter().any(|(id, _)| *id == SectionId::Memory as u8);
    let layout = has_memory.then(|| Layout::of(survey)).flatten();
    let mut guards = layout.as_ref().map(|it| Guards::in_component(it, protect(it)));
    let mut probes = Vec::from_iter(guards.as_mut().map(|it| it as &mut dyn Probe));
    let imported = survey.imports.iter().filter(|it| matches!(it.ty, TypeRef::Global(_))).count();
    let mut returns = Returns::new(survey, None, (imported + survey.globals.len()) as u32);
    probes.push(&mut returns);
    let pass = Pass::new(&mut probes, None, layout.map(|it| it.stack_pointer));
    let mut rewriter = Rewriter::new(survey, None, Options::default(), Vec::new());
    let code = code(&mut rewriter, Vec::new(), pass)?;
    let mut globals = Some(global_section(&mut rewriter, [0])?);
    let mut module = Module::new();
    for (id, range) in &survey.sections {
        // The module may have had no globals, and then their section goes before those that follow.
        let follows = (SectionId::Global as u8..=SectionId::DataCount as u8).contains(id);
        if let Some(globals) = globals.take_if(|_| follows) {
            module.section(&globals);
        }
        match *id {
            id if id == SectionId::Global as u8 => continue,
            id if id == SectionId::Type as u8 => module.section(&code.types),
            id if id == SectionId::Function as u8 => module.section(&code.functions),
            id if id == SectionId::Code as u8 => module.section(&code.hints).section(&code.bodies),
            id => module.section(&RawSection { id, data: survey.bytes(range.clone()) }),
        };
    }
    Ok((finish(module, number), code.map))
}

/// Makes a module whose instances share one memory and one set of globals, and start at the export
/// for their [form of entry point](crate::EntryForm).
/// There is a route for each imported function.
pub fn partition(
    survey: &Survey<'_>,
    conventions: &Conventions,
    routes: &[Route],
    options: Options,
    probes: &mut [&mut dyn Probe],
) -> Result<(Vec<u8>, SourceMap), ImageError> {
    let (direct, gated): (Vec<u32>, Vec<u32>) =
        (0..routes.len() as u32).partition(|&it| matches!(routes[it as usize], Route::Direct));
    let mut indices = vec![0; routes.len()];
    for (&import, index) in direct.iter().chain(&gated).zip(gate::SIGNAL_INDEX + 1..) {
        indices[import as usize] = index;
    }
    let mut rewriter = Rewriter::new(survey, Some(conventions), options, indices);
    let globals = ProcessGlobals {
        token: rewriter.global(Global::Token),
        low_water: rewriter.global(Global::LowWater),
        stack_top: rewriter.global(Global::StackTop),
        stack_limit: rewriter.global(Global::StackLimit),
    };
    let mut returns = Returns::new(survey, Some(conventions), rewriter.global(Global::Returned));
    let mut probes: Vec<_> = probes.iter_mut().map(|it| &mut **it as &mut dyn Probe).collect();
    probes.push(&mut returns);
    let pass = Pass::new(&mut probes, Some(globals), conventions.stack.map(|it| it.pointer));

    let mut imports = ImportSection::new();
    let gate_parameters: Vec<ValType> =
        [ValType::I32].into_iter().chain([ValType::I64; gate::ARGUMENTS]).collect();
    imports.import(
        HOST,
        gate::GATE,
        EntityType::Function(
            rewriter.function_type(&gate_parameters, &[ValType::I32, ValType::I64]),
        ),
    );
    let signal = rewriter.function_type(&[ValType::I32; 3], &[]);
    imports.import(HOST, gate::SIGNAL, EntityType::Function(signal));
    let functions: Vec<_> =
        survey.imports.iter().filter(|import| matches!(import.ty, TypeRef::Func(_))).collect();
    for import in direct.into_iter().map(|it| functions[it as usize]) {
        if matches!(import.ty, TypeRef::Func(ty) if !survey.is_plain_type(ty)) {
            return Err(ImageError::new(
                format!("imports `{}` with a type that is recursive or a subtype", import.name),
                "declare the type of each import by itself, as a final one",
            ));
        }
        imports.import(import.module, import.name, rewriter.entity_type(import.ty)?);
    }
    // The limits fit any budget, so that one compiled image serves every partition.
    let own = [
        (gate::MEMORY, survey.initial_pages()),
        (gate::CONTROL, conventions.control_pages().into()),
    ];
    for (name, minimum) in own.into_iter().chain(pass.memories.iter().map(|&name| (name, 0))) {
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

    // WASI looks for the memory among the exports.
    let mut exports = ExportSection::new();
    for form in conventions.entry_points.forms() {
        exports.export(form.export(), ExportKind::Func, rewriter.helper(Helper::Enter(form)));
    }
    exports.export("memory", ExportKind::Memory, 0);
    let mut shims = Vec::new();
    for (import, route) in (0..).zip(routes) {
        let function = match route {
            Route::Direct => continue,
            Route::Gate(tasks) => shim::write(&mut rewriter, import, tasks)?,
            Route::Fault => shim::write_fault(&mut rewriter, import),
            Route::Enter => rewriter.enter_library(),
            Route::Leave => rewriter.leave_library(),
        };
        shims.push((import, function));
    }
    let code = code(&mut rewriter, shims, pass)?;

    let mut tables = TableSection::new();
    for table in &survey.tables {
        rewriter.parse_table(&mut tables, table.clone())?;
    }
    let mut tags = TagSection::new();
    for &tag in &survey.tags {
        tags.tag(rewriter.tag_type(tag)?);
    }
    // Until a process has its stack, no stack pointer is below the low water mark.
    let first_value = |global| if global == Global::Nesting as u32 { 0 } else { i32::MIN };
    let globals = global_section(&mut rewriter, (0..=Global::StackLimit as u32).map(first_value))?;
    let mut elements = ElementSection::new();
    for element in &survey.elements {
        rewriter.parse_element(&mut elements, element.clone())?;
    }
    // An export is one way to declare a function for `ref.func`, and the exports are gone.
    let exported = survey.exports.iter().filter(|export| export.kind == ExternalKind::Func);
    elements.declared(Elements::Functions(
        exported.map(|export| rewriter.function(export.index)).collect(),
    ));
    // An active segment would be written again by every process that starts, so all become
    // passive, and main writes them. The empty one at the end stands for any that is dropped.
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
        .section(&tags)
        .section(&globals);
    module.section(&exports).section(&elements).section(&DataCountSection { count: data.len() });
    module.section(&code.hints).section(&code.bodies).section(&data);
    Ok((finish(module, 0), SourceMap(vec![code.map])))
}
