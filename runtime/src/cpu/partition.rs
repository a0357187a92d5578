//! What the processor keeps for a partition: its program, its memory and its tasks.

use std::sync::Arc;

use wasm653_internal_image::{Risk, control};
use wasm653_internal_kernel::{Name, Slot};
use wasmtime::{MemoryType, Result, SharedMemory};

use super::blocks::Blocks;
use super::memory::Memory;
use super::program::{Environment, Launcher, ModuleCode, Program};
use super::task::Task;
use crate::Config;

pub(crate) struct Partition {
    /// By the process's slot in the kernel.
    pub(super) tasks: Vec<Task>,
    /// A core module has one from its first start until it is wiped. A component never has.
    pub(super) space: Option<AddressSpace>,
    /// Made at its first start, and kept when it restarts.
    pub(super) probe_memories: Vec<(&'static str, Memory)>,
    /// Whether its image has library locks. This and the next two are copied from the program, because
    /// every switch asks.
    pub(super) has_locks: bool,
    pub(super) shares_stack: bool,
    pub(super) has_c_state: bool,
    pub program: Arc<Program>,
    /// In pages.
    pub(super) budget: u32,
    pub(super) environment: Environment,
    pub(super) random: fastrand::Rng,
    /// The risks of its image of which the user has not been told yet.
    pub(super) untold_risks: Vec<Risk>,
}

impl Partition {
    pub fn new(config: &Config, index: usize, program: Arc<Program>) -> Self {
        let (partition, image) = (&config.kernel.partitions[index], &config.programs[index]);
        // The seed follows from the name, so that adding a partition changes no other's numbers.
        let seed = partition.name.bytes().fold(config.seed, |seed, byte| {
            fastrand::Rng::with_seed(seed ^ u64::from(byte)).u64(..)
        });
        let conventions = program.conventions();
        Self {
            tasks: Vec::new(),
            space: None,
            probe_memories: Vec::new(),
            has_locks: conventions.is_some_and(|it| it.has_locks()),
            shares_stack: conventions.and_then(|it| it.stack).is_some_and(|it| it.is_shared()),
            has_c_state: conventions.is_some_and(|it| it.c_state.is_present()),
            untold_risks: program.risks().to_vec(),
            program,
            budget: partition.pages,
            environment: Environment {
                arguments: [&partition.name].into_iter().chain(&image.args).cloned().collect(),
                variables: image.env.clone(),
                seed,
            },
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// The memory that its processes share, while it has one.
    pub fn memory(&self) -> Option<&Memory> {
        self.space.as_ref().map(|space| &space.memory)
    }

    /// The name of a process, and the most stack that it has used, if that is known.
    pub(super) fn stack_use(&self, slot: Slot) -> Option<(Name, u32)> {
        let (space, name) = (self.space.as_ref()?, self.tasks[slot.index()].name?);
        let has_stack = self.program.conventions().is_some_and(|it| it.stack.is_some());
        has_stack.then(|| (name, space.control.get(control::record(slot) + control::PEAK_STACK)))
    }

    /// One of its probes' memories, from its first start on.
    pub fn probe_memory(&self, name: &str) -> Option<&Memory> {
        self.probe_memories.iter().find(|it| it.0 == name).map(|it| &it.1)
    }
}

/// The memories that a core module's processes share, from one start of the partition to the next.
pub(super) struct AddressSpace {
    pub memory: Memory,
    pub control: Memory,
    /// The pages that the guest has asked for, which leaves out the stacks.
    pub own_pages: u64,
    /// Makes contexts that are linked to these memories.
    pub launcher: Launcher,
    /// Who ran last, if the processes share [a stack](super::shared_stack) or the
    /// [C library's variables](super::c_state).
    pub resident: Option<Slot>,
    /// How many bytes of other stacks are parked beside it.
    pub parked: usize,
}

impl AddressSpace {
    /// Zeroed memories, of which the guest's may grow to `budget` pages beside its memory blocks.
    /// Makes the probes' memories too, if they are not there yet.
    pub fn new(
        program: &Program,
        code: &ModuleCode,
        budget: u32,
        blocks: &Blocks,
        probe_memories: &mut Vec<(&'static str, Memory)>,
    ) -> Result<Self> {
        let pages = program.pages as u32;
        let new = |pages, most| {
            SharedMemory::new(&code.engine, MemoryType::shared(pages, most)).map(Memory::new)
        };
        let control_pages = code.conventions.control_pages();
        let mapped = program.blocks.pages();
        let memory = new(pages.max(mapped.end), budget + mapped.len() as u32)?;
        let mut control = new(control_pages, control_pages)?;
        blocks.map(&program.blocks, &memory)?;
        let memory = memory.protected(program.protection.clone(), program.blocks.read_only());
        for &(name, pages) in &code.probe_memories[probe_memories.len()..] {
            probe_memories.push((name, new(pages, pages)?));
        }
        control.set(control::VISIBLE_PAGES, pages);
        let launcher = (code.link)(&memory, &control, probe_memories)?;
        Ok(Self { memory, control, own_pages: pages.into(), launcher, resident: None, parked: 0 })
    }

    /// Makes the memory at least as large as the kernel's account of it.
    pub fn extend_to(&self, pages: u32) -> Result<()> {
        let missing = u64::from(pages).saturating_sub(self.memory.shared().size());
        if missing > 0 {
            self.memory.shared().grow(missing)?;
        }
        Ok(())
    }
}
