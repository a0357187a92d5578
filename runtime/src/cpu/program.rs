//! A compiled image, as the processor sees it: something from which contexts can be made.
//!
//! The loader fills these types in. Its side is a pair of closures, so that the processor need not
//! know the bindings that a context is linked to.

use std::pin::Pin;

use wasm653_internal_image::inspect::Maps;
use wasm653_internal_image::probe::Atomics;
use wasm653_internal_image::{Collected, Conventions, Protection, Risk, SourceMap, StackKind};
use wasm653_internal_kernel::{self as kernel, Slot, Stacks};
use wasmtime::{Engine, Result};

use super::blocks::Grants;
use super::memory::Memory;

/// A process's store, its instance, and the one call that they make. Polling it runs the process.
pub(crate) type Context = Pin<Box<dyn Future<Output = Result<()>> + Send>>;

/// Makes a new context for a process.
pub(crate) type Launcher = Box<dyn Fn(&Launch<'_>) -> Result<Context> + Send + Sync>;

/// Links a core module to a partition's memory, its control memory and its probes' memories.
type Link = Box<dyn Fn(&Memory, &Memory, &[(&str, Memory)]) -> Result<Launcher> + Send + Sync>;

/// A compiled image. Partitions that name the same bytes share one.
pub(crate) struct Program {
    pub code: Code,
    pub source_map: SourceMap,
    /// What the memories of its inspectors' probes mean.
    pub maps: Maps,
    /// What neither a core module nor a service on its behalf may touch.
    pub protection: Protection,
    /// Its partition's memory blocks. Partitions that have any share no program.
    pub blocks: Grants,
    /// Only a core module that is searched for races has them.
    pub names: Option<Names>,
    /// The pages that it needs before it runs.
    pub pages: u64,
    pub collected: Collected,
    /// The WASI functions that it imports in vain, in words that follow "its image".
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only `check` lists them"))]
    pub absent_imports: Vec<String>,
}

/// What tells which variable an access is to.
pub(crate) struct Names {
    pub atomics: Atomics,
    /// The name of each global that is watched, by its watched address.
    pub globals: Vec<Option<String>>,
}

pub(crate) enum Code {
    /// Its processes share the partition's memory, so it is linked anew at each restart.
    Module(Box<ModuleCode>),
    /// Each of its processes makes memories of its own.
    Component(Launcher),
}

pub(crate) struct ModuleCode {
    pub conventions: Conventions,
    pub engine: Engine,
    pub link: Link,
    /// The name and the pages of each memory that its probes use.
    pub probe_memories: Vec<(&'static str, u32)>,
}

/// How one process is to begin.
pub(crate) struct Launch<'a> {
    pub environment: &'a Environment,
    pub slot: Slot,
    /// Main has none.
    pub entry_point: Option<u32>,
    /// Where its stack begins, or 0 if the image decides that.
    pub stack_top: u32,
    pub stack_size: u32,
}

/// What WASI tells every process of a partition.
pub(crate) struct Environment {
    /// The first is the partition's name.
    pub arguments: Vec<String>,
    pub variables: Vec<(String, String)>,
    /// Where the partition's random numbers begin.
    pub seed: u64,
}

impl Program {
    /// How it was built, if it is a core module.
    pub fn conventions(&self) -> Option<&Conventions> {
        match &self.code {
            Code::Module(code) => Some(&code.conventions),
            Code::Component(_) => None,
        }
    }

    /// What cannot be made safe in it.
    pub fn risks(&self) -> &[Risk] {
        self.conventions().map_or(&[], |it| &it.risks)
    }

    /// What the kernel needs to know for its account of the partition's memory.
    pub fn for_kernel(&self) -> kernel::Image {
        let Some(conventions) = self.conventions() else {
            return kernel::Image { pages: 0, stacks: Stacks::Own, thread_locals: 0 };
        };
        let thread_locals = conventions.thread_locals.map_or(0, |it| it.room());
        let is_carved = conventions.stack_kind() == Some(StackKind::Carved) || thread_locals > 0;
        let stacks = if is_carved { Stacks::Carved } else { Stacks::Own };
        kernel::Image { pages: self.pages as u32 + self.pages_of_blocks(), stacks, thread_locals }
    }

    /// The pages of memory blocks that lie between the image and its stacks. The kernel counts
    /// them as the image's, and so must be given a budget that is larger by as much.
    pub fn pages_of_blocks(&self) -> u32 {
        let is_carved =
            self.conventions().and_then(|it| it.stack_kind()) == Some(StackKind::Carved);
        if is_carved { self.blocks.pages().len() as u32 } else { 0 }
    }
}
