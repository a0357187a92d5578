//! How a process gets its context, and how it loses it.
//!
//! The kernel starts and stops processes in its own state only. The processor makes a context when
//! the kernel first chooses a process that it has not seen, and throws one away on the kernel's
//! orders.

use wasm653_internal_image::{CodePlace, Protection, SourceMap, Stack};
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::storage::Opener;
use wasm653_internal_kernel::{Order, Running, Slot, Start};
use wasmtime::{Trap, WasmBacktrace};

use super::clock::{START_FUEL, Timekeeper};
use super::ending::{Abort, Ending};
use super::inspector::Moment;
use super::machine::Machine;
use super::partition::AddressSpace;
use super::program::{Code, Context, Launch};
use super::task::Task;
use crate::{EventKind, Frame};

impl Machine {
    /// Publishes the kernel's records, and carries out its orders.
    pub fn obey_kernel(&mut self) {
        self.inspect_health();
        self.publish();
        let mut orders = std::mem::take(&mut self.orders);
        self.kernel.take_orders(&mut orders);
        for order in orders.drain(..) {
            match order {
                Order::ResetMemoryBlocks => self.power_blocks_up(),
                Order::Store(commit) => self.store(commit),
                Order::Discard(partition, slot) => self.discard(partition, slot),
                Order::Wipe(partition) => self.wipe(partition),
                Order::Transmit(channel, bytes) => {
                    if let Some(sockets) = &self.sockets {
                        sockets.transmit(channel, &self.kernel.outbox()[bytes]);
                    }
                }
            }
        }
        self.orders = orders;
    }

    /// Gives the running process a fresh context, in place of any that it had.
    #[cold]
    pub(super) fn start(&mut self) {
        let Running { partition, slot, activation } = self.core.process;
        self.retire(partition, slot);
        let name = self.kernel.process_name(partition, slot);
        let (context, ended) = match self.new_context() {
            Ok(context) => (Some(context), None),
            // The kernel has already checked the budget, and no guest code has run yet.
            Err(error) => (None, Some(Err(Abort::host_failure(&error).into()))),
        };
        *self.task() = Task { context, ended, activation, name, ..Task::default() };
        self.charge(START_FUEL);
        self.warn_of_risks();
    }

    /// The process on the core has its instance, and its own code is about to begin.
    pub fn end_start(&mut self) {
        self.core.clock.end_start(self.core.process.partition);
    }

    /// Most risks arise only once two of an image's processes can preempt each other.
    fn warn_of_risks(&mut self) {
        let (partition, state) = (self.core.process.partition, self.partition());
        let has_rivals = state.tasks.iter().filter(|task| task.context.is_some()).nth(1).is_some();
        let due = state.untold_risks.extract_if(.., |risk| has_rivals || !risk.needs_rivals());
        for risk in Vec::from_iter(due) {
            self.report_in(partition, None, EventKind::Warning { text: risk.to_string() });
        }
    }

    fn new_context(&mut self) -> wasmtime::Result<Context> {
        let Running { partition, slot, .. } = self.core.process;
        let start = self.kernel.start_of(self.core.process);
        let state = &mut self.partitions[partition.0];
        let stack = state.program.conventions().and_then(|it| it.stack);
        let (stack_top, stack_size) = stack_of(slot, &start, stack, &state.program.protection);
        let (environment, entry_point) = (&state.environment, start.entry_point);
        let launch = Launch { environment, slot, entry_point, stack_top, stack_size };
        let code = match &state.program.code {
            Code::Component(launcher) => return launcher(&launch),
            Code::Module(code) => code,
        };
        let space = match &mut state.space {
            Some(space) => space,
            none => {
                let probes = &mut state.probe_memories;
                none.insert(AddressSpace::new(
                    &state.program,
                    code,
                    state.budget,
                    &self.blocks,
                    probes,
                )?)
            }
        };
        space.extend_to(self.kernel.memory_pages(partition))?;
        (space.launcher)(&launch)
    }

    /// Tells the kernel how the running process's call has ended.
    #[cold]
    pub(super) fn end(&mut self, result: wasmtime::Result<()>) {
        let process = self.core.process;
        self.flush_lines(process.partition, process.slot);
        let Err(error) = result else { return self.kernel.call(false).stop_self() };
        let panic = self.task().panic.take();
        match self.violation(&error).map_or_else(|| Ending::of(&error, panic), Ending::Error) {
            Ending::Exit(status) => self.kernel.call(false).exit(status),
            Ending::Error(mut raised) => {
                self.publish();
                if let Some(backtrace) = error.downcast_ref() {
                    let source_map = &self.partitions[process.partition.0].program.source_map;
                    (self.publisher.backtrace, raised.address) = explain(backtrace, source_map);
                }
                // Calls that are nested too deeply end a process before a function's first instruction.
                let is_at_instruction = error.downcast_ref() != Some(&Trap::StackOverflow);
                self.inspect(Moment::Fault(&raised, is_at_instruction.then_some(raised.address)));
                self.kernel.fault(process, raised);
                self.note_fault();
            }
            Ending::HostFailure(cause) => {
                let partition = self.publisher.partition_name(process.partition);
                self.host_failure =
                    Some(format!("partition {partition} cannot go on, because {cause}"));
            }
        }
    }

    /// The process never goes on as itself. If it is inside the allocator, say, its context is kept
    /// so that it can finish that when another process needs the lock.
    fn discard(&mut self, partition: PartitionIndex, slot: Slot) {
        let state = &mut self.partitions[partition.0];
        if slot.index() >= state.tasks.len() {
            return;
        }
        if state.unfinished_lock(slot, self.core.clock.slowness(partition)).is_some() {
            state.tasks[slot.index()].is_stopped = true;
            self.flush_lines(partition, slot);
        } else {
            self.retire(partition, slot);
        }
    }

    /// Throws a process's task away.
    fn retire(&mut self, partition: PartitionIndex, slot: Slot) {
        self.inspect(Moment::Retiring(partition, slot));
        let state = &mut self.partitions[partition.0];
        state.mend_streams(slot);
        state.free_locks(slot);
        self.flush_lines(partition, slot);
        if let Some((name, peak)) = self.partitions[partition.0].stack_use(slot) {
            self.kernel.note_stack_use(partition, name, peak);
        }
        self.kernel.files(partition).close_all(|opener| opener == Opener::WasiIn(slot));
        let state = &mut self.partitions[partition.0];
        if let Some(space) = &mut state.space {
            space.resident.take_if(|resident| *resident == slot);
        }
        if let Some(context) = std::mem::take(&mut state.tasks[slot.index()]).context {
            self.core.clock.dispose(context);
        }
    }

    /// Throws away a partition's processes and memory.
    fn wipe(&mut self, partition: PartitionIndex) {
        self.inspect(Moment::Wiping(partition));
        for slot in (0..self.partitions[partition.0].tasks.len()).map(Slot::at) {
            self.retire(partition, slot);
        }
        if let Some(space) = self.partitions[partition.0].space.take() {
            self.core.clock.dispose(space);
        }
    }
}

/// The top and the size of the stack with which a process begins.
fn stack_of(
    slot: Slot,
    start: &Start,
    stack: Option<Stack>,
    protection: &Protection,
) -> (u32, u32) {
    match (&start.stack, stack) {
        (Some(carved), _) => (carved.end, carved.len() as u32),
        (None, Some(stack)) if stack.is_own() && slot != Slot::MAIN => (0, start.stack_size),
        // Nothing says how large a stack the image gives to main.
        (None, Some(stack)) if stack.is_own() => (0, i32::MAX as u32),
        (None, Some(stack)) => (stack.top, stack.top - stack.limit.max(protection.null_end)),
        (None, None) => (0, 0),
    }
}

/// The calls of a backtrace without those that the rewrite added, and the offset of the innermost
/// in the image.
fn explain(backtrace: &WasmBacktrace, source_map: &SourceMap) -> (Vec<Frame>, u32) {
    let places = backtrace.frames().iter().filter_map(|frame| {
        source_map.locate(CodePlace {
            module: frame.module().name()?,
            function: frame.func_index(),
            offset: frame.func_offset().unwrap_or(0) as u32,
        })
    });
    let (frames, offsets): (Vec<Frame>, Vec<u32>) = places
        .map(|it| (Frame { function: it.function, file: it.file, line: it.line }, it.offset))
        .unzip();
    (frames, offsets.first().copied().unwrap_or(0))
}
