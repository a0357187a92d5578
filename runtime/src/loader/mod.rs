//! Turns a partition's image into something that its processes can be started from.
//!
//! A store runs one call at a time, so each process has a store and an instance of its own. The
//! loader rewrites a core module so that these instances behave as threads of one program, and
//! rewrites every module so that it can always be interrupted.

mod body;
mod cache;
mod component;
mod guards;
mod helpers;
mod imports;
pub(crate) mod page;
mod rewrite;
mod shape;
mod source_map;
mod survey;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use wasm653_internal_kernel::{self as kernel, Stacks};
use wasmparser::{Parser, Validator, WasmFeatures};
use wasmtime::component::Component;
use wasmtime::{Engine, InstancePre, Linker, Module};

pub(crate) use self::cache::default_folder as default_cache_folder;
pub(crate) use self::rewrite::{ENTER, HOST};
pub(crate) use self::shape::{Shape, StackKind};
pub(crate) use self::source_map::SourceMap;
use self::survey::Survey;
use crate::abi::{self, Import};
use crate::cpu::{ComponentGuest, CoreGuest};

/// What a guest may use. Garbage collection, exceptions and 64-bit memories are left out.
pub(crate) const FEATURES: WasmFeatures = WasmFeatures::WASM2
    .difference(WasmFeatures::GC_TYPES)
    .union(WasmFeatures::RELAXED_SIMD)
    .union(WasmFeatures::TAIL_CALL)
    .union(WasmFeatures::THREADS)
    .union(WasmFeatures::EXTENDED_CONST)
    .union(WasmFeatures::MULTI_MEMORY)
    .union(WasmFeatures::COMPONENT_MODEL);

/// The most table elements that one process may have. Tables are outside the memory budget, and
/// an operation on one cannot be interrupted.
pub(crate) const MAX_TABLE_ELEMENTS: u64 = 65_536;

/// Why an image cannot run.
#[derive(Debug)]
pub(crate) struct Flaw {
    pub problem: String,
    pub fix: String,
}

impl Flaw {
    pub fn new(problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { problem: problem.into(), fix: fix.into() }
    }

    fn uncompilable(error: wasmtime::Error) -> Self {
        Self::new(
            format!("is valid, but cannot be compiled after the rewrite: {error:#}"),
            "if a function is at one of wasm's limits, split it; otherwise this is a bug in \
             wasm653",
        )
    }

    fn invalid(error: impl std::fmt::Display) -> Self {
        Self::new(
            format!("is not WebAssembly that wasm653 can run: {error:#}"),
            "build it again, for wasm32 and without exceptions or garbage collection",
        )
    }
}

impl From<wasmparser::BinaryReaderError> for Flaw {
    fn from(error: wasmparser::BinaryReaderError) -> Self {
        Self::invalid(error)
    }
}

impl From<wasm_encoder::reencode::Error> for Flaw {
    fn from(error: wasm_encoder::reencode::Error) -> Self {
        Self::invalid(error)
    }
}

/// A compiled image. Partitions that name the same bytes share one.
pub(crate) struct Image {
    pub code: Code,
    pub source_map: SourceMap,
    /// The pages that it needs before it runs.
    pub pages: u64,
}

pub(crate) enum Code {
    Core(Arc<CoreCode>),
    Component(wasmtime::component::InstancePre<ComponentGuest>),
}

pub(crate) struct CoreCode {
    pub module: Module,
    /// What each of the image's own imports does, by the number that it passes to the gate.
    pub imports: Vec<Import>,
    pub shape: Shape,
    /// Has all but the two memories.
    linker: Linker<CoreGuest>,
}

impl CoreCode {
    /// The module, linked to one life of one partition.
    pub fn link(
        &self,
        memory: wasmtime::SharedMemory,
        page: wasmtime::SharedMemory,
    ) -> wasmtime::Result<InstancePre<CoreGuest>> {
        // Shared memories belong to no store, so any store will do to define them.
        let store = wasmtime::Store::new(self.module.engine(), CoreGuest::placeholder());
        let mut linker = self.linker.clone();
        linker.define(&store, HOST, "memory", memory)?.define(&store, HOST, "page", page)?;
        linker.instantiate_pre(&self.module)
    }
}

impl Image {
    pub fn for_kernel(&self) -> kernel::Image {
        match &self.code {
            Code::Core(core) => kernel::Image {
                pages: self.pages as u32,
                stacks: if core.shape.stack_kind() == Some(StackKind::Carved) {
                    Stacks::Carved
                } else {
                    Stacks::Own
                },
            },
            Code::Component(_) => kernel::Image { pages: 0, stacks: Stacks::Own },
        }
    }
}

pub(crate) struct Loader<'a> {
    pub engine: &'a Engine,
    pub cache: Option<&'a Path>,
}

impl Loader<'_> {
    /// Checks, rewrites and compiles an image. `compiling` is told if the cache does not have it.
    pub fn load(&self, file: &[u8], compiling: &mut dyn FnMut()) -> Result<Image, Flaw> {
        let wasm = binary(file)?;
        if Parser::is_component(&wasm) {
            Validator::new_with_features(FEATURES).validate_all(&wasm)?;
            let (rewritten, source_map, pages) = component::rewrite(&wasm)?;
            let component: Component =
                cache::compile(self.engine, self.cache, &rewritten, compiling)
                    .map_err(Flaw::uncompilable)?;
            let code = Code::Component(abi::link_component(&component)?);
            return Ok(Image { code, source_map, pages });
        }
        Validator::new_with_features(FEATURES.union(WasmFeatures::MEMORY64)).validate_all(&wasm)?;
        let survey = Survey::new(&wasm, 0)?;
        let shape = Shape::of(&survey)?;
        let linker = abi::core_linker(self.engine).map_err(Flaw::invalid)?;
        let routes = imports::resolve(&survey, &linker)?;
        let (rewritten, map) = rewrite::partition(&survey, &shape, &routes)?;
        let module = cache::compile(self.engine, self.cache, &rewritten, compiling)
            .map_err(Flaw::uncompilable)?;
        let code = Code::Core(Arc::new(CoreCode { module, imports: routes, shape, linker }));
        Ok(Image { code, source_map: SourceMap(vec![map]), pages: survey.initial_pages() })
    }
}

/// The binary form of an image file.
fn binary(file: &[u8]) -> Result<Cow<'_, [u8]>, Flaw> {
    let native = |kind: &str| {
        let fix =
            "build it for WebAssembly: --target wasm32-wasip1 for Rust, --target=wasm32-wasi for C";
        Err(Flaw::new(format!("is a native {kind} executable, not WebAssembly"), fix))
    };
    let text = match file {
        [0, b'a', b's', b'm', ..] => return Ok(Cow::Borrowed(file)),
        [0x7f, b'E', b'L', b'F', ..] => return native("ELF"),
        [b'M', b'Z', ..] => return native("Windows"),
        [0xce | 0xcf, 0xfa, 0xed, 0xfe, ..] | [0xca, 0xfe, 0xba, 0xbe, ..] => {
            return native("macOS");
        }
        _ => encoding_rs::UTF_8.decode(file).0,
    };
    if !text.trim_start().starts_with(['(', ';']) {
        let problem =
            if file.is_empty() { "is empty" } else { "is neither a wasm binary nor WAT text" };
        return Err(Flaw::new(problem, "name the .wasm file that the compiler wrote"));
    }
    let wasm = wat::parse_str(&text)
        .map_err(|error| Flaw::new(format!("is not valid WAT: {error}"), "correct the text"))?;
    Ok(Cow::Owned(wasm))
}
