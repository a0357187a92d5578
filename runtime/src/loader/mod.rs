//! Turns a partition's image into a [`Program`], from which the processor starts processes.
//!
//! The loader joins three parts that do not know each other's insides. The image crate checks and
//! rewrites the WebAssembly, wasmtime compiles the result, and the bindings give it its imports.
//! No guest code runs here.

mod cache;
mod engine;
mod imports;
mod launch;

use std::path::Path;

use wasm653_internal_config::Tolerated;
use wasm653_internal_image::inspect::{Inspection, Maps, Wanted};
use wasm653_internal_image::probe::{Accesses, Atomics, Chances, Guards, Probe, ReadOnly};
use wasm653_internal_image::{
    Binary, Collected, Conventions, ImageError, Layout, Protection, StackKind, Survey, access_log,
    rewrite,
};
use wasm653_internal_kernel::PAGE_SIZE;
use wasm653_internal_kernel::config::{PartitionIndex, Storage};
use wasmtime::Engine;

use self::cache::Compiled;
pub(crate) use self::cache::default_folder as default_cache_folder;
pub(crate) use self::engine::{bare_engine, engine};
use crate::abi::{self, Absent, Bindings, Import};
use crate::cpu::{Code, Grants, Names, Program};
use crate::{Clock, host};

/// Why an image was not loaded.
pub(crate) enum LoadError {
    /// There is something wrong with the image.
    Image(ImageError),
    /// The host has run out of something, as these words say.
    Host(String),
}

impl From<ImageError> for LoadError {
    fn from(error: ImageError) -> Self {
        Self::Image(error)
    }
}

/// All that a partition's program depends on. Partitions whose recipes are equal share one program.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Recipe<'a> {
    /// Whether the partition has access to a volume.
    pub has_volumes: bool,
    /// The partition, if it has access to a memory block.
    pub user_of_blocks: Option<PartitionIndex>,
    /// Whether it is to be searched for races.
    pub has_races_sought: bool,
    /// Its memory in pages, if it has blocks or is to be searched. Otherwise that makes no difference,
    /// and this is 0.
    pub budget: u32,
    /// Whether it is to have the checks that variants need.
    pub for_variants: bool,
    pub tolerated: &'a Tolerated,
    /// What the host wants to see of it.
    pub wanted: Wanted,
    /// The contents of its image file.
    pub file: &'a [u8],
}

pub(crate) struct Loader<'a> {
    /// It was made for `clock`.
    pub engine: &'a Engine,
    pub clock: Clock,
    pub storage: &'a Storage,
    pub cache: Option<&'a Path>,
    pub recipe: Recipe<'a>,
    /// Is told of an image that the cache does not have.
    pub on_compile: &'a mut dyn FnMut(),
}

impl Loader<'_> {
    /// Checks, rewrites and compiles the image.
    pub fn load(&mut self) -> Result<Program, LoadError> {
        match Binary::read(self.recipe.file)? {
            Binary::Module(wasm) => self.load_module(&wasm),
            Binary::Component(wasm) => self.load_component(&wasm),
        }
    }

    fn load_module(&mut self, wasm: &[u8]) -> Result<Program, LoadError> {
        let Recipe { has_volumes, has_races_sought, budget, for_variants, wanted, .. } =
            self.recipe;
        let survey = Survey::new(wasm, 0)?;
        let conventions = Conventions::of(&survey)?;
        let linker = abi::core_linker(self.engine).map_err(ImageError::invalid)?;
        let imports = imports::resolve(&survey, has_volumes, &linker)?;
        let routes: Vec<_> = imports.iter().map(Import::route).collect();
        let options = rewrite::Options { skips_idle_loops: self.clock == Clock::Virtual };
        let protection =
            conventions.layout.as_ref().map(|it| self.protection(it)).unwrap_or_default();
        let mut guards = Guards::new(&conventions, protection.clone());
        let blocks = self.place_blocks(&conventions, survey.initial_pages())?;
        let mut read_only = ReadOnly(blocks.read_only());
        let mut inspection = Inspection::new(&survey, &conventions, wanted);
        let atomics = (has_races_sought || for_variants).then(|| Atomics::of(&survey));
        let mut chances = (atomics.as_ref().filter(|_| for_variants))
            .map(|atomics| Chances::new(&survey, &conventions, atomics));
        let mut accesses = (atomics.as_ref().filter(|_| has_races_sought))
            .map(|it| Accesses::new(&survey, &conventions, it));
        let (mut probes, mut probe_memories): (Vec<&mut dyn Probe>, _) = (Vec::new(), Vec::new());
        // A process must not be preempted between an access and its entry in the log.
        if let Some(chances) = &mut chances {
            probes.push(chances);
            probe_memories.push((Chances::MEMORY, 1));
        }
        // A debugger must be able to stop before a guard does.
        probes.extend(inspection.probes());
        probes.push(&mut guards);
        probes.push(&mut read_only);
        if let Some(accesses) = &mut accesses {
            probes.push(accesses);
            probe_memories.extend(access_log::memories(budget + blocks.pages().len() as u32));
        }
        let (rewritten, source_map) =
            rewrite::partition(&survey, &conventions, &routes, options, &mut probes)?;
        let globals = accesses.map(|it| it.globals);
        let names = globals.zip(atomics).map(|(globals, atomics)| Names { atomics, globals });
        let maps = inspection.finish();
        probe_memories.extend(maps.memories());
        let module = self.compile(&rewritten)?;
        let absent_imports = Absent::describe(&imports::absent(&imports));
        let collected = Collected::of(wasm);
        let bindings = Bindings { imports, entry_points: conventions.entry_points.clone() };
        let code = launch::module(
            module,
            conventions,
            linker,
            bindings,
            probe_memories,
            self.timing(collected),
        );
        Ok(Program {
            code: Code::Module(Box::new(code)),
            source_map,
            maps,
            protection,
            blocks,
            names,
            pages: survey.initial_pages(),
            collected,
            absent_imports,
        })
    }

    fn load_component(&mut self, wasm: &[u8]) -> Result<Program, LoadError> {
        let (rewritten, source_map, pages) = rewrite::component(wasm, &|it| self.protection(it))?;
        let linked = abi::link_component(&self.compile(&rewritten)?)?;
        let (collected, absent_imports) = (Collected::of(wasm), Absent::describe(&linked.absent));
        let code = Code::Component(launch::component(linked, self.timing(collected)));
        Ok(Program {
            code,
            source_map,
            maps: Maps::default(),
            protection: Protection::default(),
            blocks: self.blocks(None),
            names: None,
            pages,
            collected,
            absent_imports,
        })
    }

    /// An image whose stacks the kernel carves copes with gaps in its heap, so its blocks follow it.
    /// Any other may take all that it can grow to for one piece, so its blocks lie above that.
    fn place_blocks(&self, conventions: &Conventions, pages: u64) -> Result<Grants, ImageError> {
        let is_carved = conventions.stack_kind() == Some(StackKind::Carved);
        let budget = u64::from(self.recipe.budget);
        let first = if is_carved { pages.min(budget) } else { budget };
        let blocks = self.blocks(Some((first * PAGE_SIZE) as u32));
        if !blocks.0.is_empty() && !host::SharedBlock::CAN_MAP {
            let problem = "has access to a memory block, which this host cannot map into it";
            return Err(ImageError::new(problem, "run the module on Linux or macOS"));
        }
        Ok(blocks)
    }

    /// Lays the partition's memory blocks out from an address, or without any.
    fn blocks(&self, start: Option<u32>) -> Grants {
        Grants(self.recipe.user_of_blocks.map_or(Vec::new(), |it| self.storage.grants(it, start)))
    }

    fn timing(&self, collected: Collected) -> launch::Timing {
        launch::Timing { clock: self.clock, collected }
    }

    /// What can be protected, less what the configuration accepts.
    fn protection(&self, layout: &Layout) -> Protection {
        let Protection { null_end, constants } = layout.protection.clone();
        let tolerated = self.recipe.tolerated;
        Protection {
            null_end: if tolerated.null_access { 0 } else { null_end },
            constants: if tolerated.constant_writes { 0..0 } else { constants },
        }
    }

    fn compile<T: Compiled>(&mut self, rewritten: &[u8]) -> Result<T, LoadError> {
        cache::compile(self.engine, self.cache, rewritten, self.on_compile).map_err(|error| {
            if host::is_exhausted(&error) {
                return LoadError::Host(host::explain_exhaustion(&error));
            }
            LoadError::Image(ImageError::new(
                format!("is valid, but cannot be compiled after the rewrite: {error:#}"),
                "if a function is at one of wasm's limits, split it; otherwise this is a bug in \
                 wasm653",
            ))
        })
    }
}
