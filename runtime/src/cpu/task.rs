//! What the processor keeps for each process, from its start until it is thrown away.

use std::sync::Arc;

use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Duration, ErrorCode, Fault, Instant, Name, Running, Slot};
use wasmtime::{InstancePre, MemoryType, SharedMemory};

use super::context::{self, Context};
use super::pace::START_FUEL;
use super::{Abort, CoreGuest, Machine, Memory};
use crate::EventKind;
use crate::loader::page::{self, Lock};
use crate::loader::{Code, CoreCode};

#[derive(Default)]
pub(crate) struct Task {
    /// Absent while it is being polled, and once its call has ended.
    pub(super) context: Option<Context>,
    /// Which start of the process this is. If the kernel has another, the process was stopped.
    pub(super) activation: u64,
    /// How its call ended, until the kernel is told.
    pub(super) ended: Option<wasmtime::Result<()>>,
    /// Whether it is suspended in a service, and so can go on only as the running process.
    pub(super) at_service: bool,
    /// Whether it is suspended at an epoch check, where it stays for as long as it must yield.
    pub(super) is_at_epoch_check: bool,
    /// Whether the gate last told it to make its request again.
    pub(super) is_retrying: bool,
    /// Whether its next request is to finish a wait in the kernel.
    pub is_waiting: bool,
    /// Whether its next request is to finish a sleep.
    pub(super) is_sleeping: bool,
    /// How many of the random bytes that it has asked for it already has.
    pub random_bytes: u64,
    /// A process that may not wait sleeps with the processor in its hands.
    pub(super) busy_until: Instant,
    /// The lock that it waits for.
    pub(super) wants: Option<Lock>,
    /// For each lock, how long it has run in a waiter's place.
    pub(super) overtime: [Duration; 2],
    pub(super) name: Option<Name>,
    /// For each stream, the line that it has begun.
    pub(super) lines: [Vec<u8>; 2],
    /// The message of the Rust panic that it has printed.
    pub(super) panic: Option<String>,
    /// Its stack, while another process has [its turn](super::turns).
    pub(super) parked: Vec<u8>,
}

/// The memories of one life of a core module's partition.
pub(super) struct Space {
    pub memory: Memory,
    pub page: Memory,
    /// The pages that the guest has asked for, which leaves out the stacks.
    own_pages: u64,
    linked: InstancePre<CoreGuest>,
    /// Whose stack is in place, if the processes take [turns](super::turns).
    pub resident: Option<Slot>,
    /// How many bytes of other stacks are parked beside it.
    pub parked: usize,
}

impl Space {
    fn new(code: &CoreCode, pages: u32, budget: u32) -> wasmtime::Result<Self> {
        let new =
            |pages, most| SharedMemory::new(code.module.engine(), MemoryType::shared(pages, most));
        let (memory, mut page) =
            (new(pages, budget)?, Memory(new(code.shape.page_size(), code.shape.page_size())?));
        page.set(page::VISIBLE_PAGES, pages);
        let linked = code.link(memory.clone(), page.0.clone())?;
        Ok(Self {
            memory: Memory(memory),
            page,
            own_pages: pages.into(),
            linked,
            resident: None,
            parked: 0,
        })
    }

    /// Makes the memory as large as its page table.
    fn extend_to(&self, pages: u32) -> wasmtime::Result<()> {
        let missing = u64::from(pages) - self.memory.0.size();
        if missing > 0 {
            self.memory.0.grow(missing)?;
        }
        Ok(())
    }
}

impl Machine {
    /// Gives the running process a fresh context.
    #[cold]
    pub(super) fn start(&mut self) {
        let Running { partition, slot, activation } = self.process;
        let name = self.kernel.process_name(partition, slot);
        let (context, ended) = match self.new_context() {
            Ok(context) => (Some(context), None),
            Err(error) => {
                let cause = format!("the host has no memory to start it: {error:#}");
                (None, Some(Err(Abort::from(Fault::new(ErrorCode::MemoryViolation, cause)).into())))
            }
        };
        *self.task() = Task { context, ended, activation, name, ..Task::default() };
        self.spend(START_FUEL);

        let state = &mut self.partitions[partition.0];
        let has_rivals = state.tasks.iter().filter(|task| task.context.is_some()).nth(1).is_some();
        if has_rivals
            && state.core().is_some_and(|code| code.shape.is_stripped)
            && !std::mem::replace(&mut state.was_warned, true)
        {
            let text = "its image has no function names, so printing is not protected from \
                        preemption, and the heap only as far as it could be recognised; keep the \
                        name section when you build it";
            self.report_in(partition, None, EventKind::Warning { text: text.to_owned() });
        }
    }

    fn new_context(&mut self) -> wasmtime::Result<Context> {
        let process = self.process;
        let (start, is_virtual) = (self.kernel.start_of(process), self.real.is_none());
        let state = &mut self.partitions[process.partition.0];
        let wasi = crate::abi::wasi_context(&state.arguments, &state.environment, state.seed);
        let code = match &state.image.code {
            Code::Component(code) => {
                return context::of_component(code, wasi, start.entry_point, is_virtual);
            }
            Code::Core(code) => Arc::clone(code),
        };
        let space = match &mut state.space {
            Some(space) => space,
            none => none.insert(Space::new(&code, state.image.pages as u32, state.budget)?),
        };
        space.extend_to(self.kernel.memory_pages(process.partition))?;
        let (top, size) = match (start.stack, code.shape.stack) {
            (Some(carved), _) => (carved.end, carved.len() as u32),
            (None, Some(stack)) if stack.is_own() && process.slot != Slot::MAIN => {
                (0, start.stack_size)
            }
            (None, Some(stack)) if stack.is_own() => (0, i32::MAX as u32),
            (None, Some(stack)) => (stack.top, stack.top - stack.limit),
            (None, None) => (0, 0),
        };
        let arguments = (page::token(process.slot), start.entry_point.unwrap_or(0), top, size);
        context::of_core(code, &space.linked, space.memory.clone(), wasi, arguments, is_virtual)
    }

    /// `memory.grow`. Gives the first of the new pages.
    pub fn grow_memory(&mut self, pages: u32) -> Option<u32> {
        let partition = self.process.partition;
        self.spend(super::pace::SERVICE_FUEL);
        let state = &mut self.partitions[partition.0];
        let most = state.core()?.shape.max_pages;
        let space = state.space.as_mut()?;
        let first = self.kernel.memory_pages(partition);
        if pages == 0 {
            return Some(space.page.get(page::VISIBLE_PAGES));
        }
        if space.own_pages + u64::from(pages) > most || !self.kernel.grow_memory(partition, pages) {
            return None;
        }
        space.extend_to(first + pages).ok()?;
        space.own_pages += u64::from(pages);
        space.page.set(page::VISIBLE_PAGES, first + pages);
        Some(first)
    }

    /// The process never goes on as itself. If it is inside the allocator, say, its context is kept
    /// so that it can finish that when another process needs the lock.
    pub(super) fn discard(&mut self, partition: PartitionIndex, slot: Slot) {
        let state = &self.partitions[partition.0];
        if slot.index() < state.tasks.len() && state.unfinished_lock(slot).is_none() {
            self.retire(partition, slot);
        }
    }

    pub(super) fn retire(&mut self, partition: PartitionIndex, slot: Slot) {
        self.flush_lines(partition, slot);
        self.note_stack_use(partition, slot);
        let state = &mut self.partitions[partition.0];
        state.free_locks(slot);
        if let Some(space) = state.space.as_mut().filter(|space| space.resident == Some(slot)) {
            space.resident = None;
        }
        if let Some(context) = std::mem::take(&mut state.tasks[slot.index()]).context {
            self.dispose(context);
        }
    }

    /// Throws away a partition's processes and memory.
    pub(super) fn wipe(&mut self, partition: PartitionIndex) {
        for slot in (0..self.partitions[partition.0].tasks.len()).map(Slot::at) {
            self.retire(partition, slot);
        }
        if let Some(space) = self.partitions[partition.0].space.take() {
            self.dispose(space);
        }
    }

    /// Unmapping memory takes long enough to spoil a window on the real clock.
    fn dispose(&self, garbage: impl Send + 'static) {
        if let Some(real) = &self.real {
            real.dispose(Box::new(garbage));
        }
    }

    pub(super) fn note_stack_use(&mut self, partition: PartitionIndex, slot: Slot) {
        let state = &self.partitions[partition.0];
        let has_stack = state.core().is_some_and(|code| code.shape.stack.is_some());
        if let (Some(space), Some(name), true) =
            (&state.space, state.tasks[slot.index()].name, has_stack)
        {
            let peak = space.page.get(page::token(slot) * page::RECORD_SIZE + page::PEAK_STACK);
            self.kernel.note_stack_use(partition, name, peak);
        }
    }
}
