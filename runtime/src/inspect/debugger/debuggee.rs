//! The partition as a debugger sees it: threads with frames, and one space of 64-bit addresses.
//!
//! | Addresses | Hold |
//! |---|---|
//! | Below 2³² | The partition's memory |
//! | From 2⁵¹, by thread and frame | The slots of each frame's record |
//! | From [`CODE`] | The image's file, in which every program counter lies |

use std::sync::Arc;

use wasm653_internal_image::inspect::debug::{
    DebugMap, FLOOR, Function, LINK, MEMORY, RECORD, SLOT_SIZE, SLOTS, STACK_SIZE, STATION,
    Station, Value,
};
use wasm653_internal_kernel::config::PartitionIndex;
use wasm653_internal_kernel::{Enumeration, Name, Overview, ProcessState, Slot};

use crate::cpu::{Memory, Scene};
use crate::output::plain;

/// The address of the image's file. LLDB takes the upper bits to mean code.
pub const CODE: u64 = 1 << 62;
/// Where the number of a frame and that of a thread lie in the address of a slot.
const FRAME_SHIFT: u32 = 32;
const THREAD_SHIFT: u32 = 51;

/// A process that has a context.
#[derive(Clone, Copy)]
struct Task {
    name: Option<Name>,
    activation: u64,
    /// Its innermost record, unless it is the resident.
    record: u32,
    /// The offset at which it stands, if that is known better than by its last station.
    offset: Option<u32>,
}

/// One call of a process.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    /// The address of its record. That of a callee is lower.
    pub record: u32,
    pub station: &'a Station,
    /// Its program counter, as an offset in the image's file.
    pub offset: u32,
}

pub struct Debuggee {
    pub partition: PartitionIndex,
    /// The names of all the partitions.
    pub names: Vec<String>,
    pub map: Arc<DebugMap>,
    /// What the kernel showed at the last stop.
    pub overview: Overview,
    /// The partition's memory, while it has one.
    memory: Option<Memory>,
    /// The probe's memory, from the partition's first start on.
    pub probe: Option<Memory>,
    /// By slot.
    tasks: Vec<Option<Task>>,
    /// The process that has run last, whose innermost record is in the probe's memory.
    pub resident: Option<Slot>,
}

/// A thread's id is never 0.
pub fn thread_id(slot: Slot) -> usize {
    slot.index() + 1
}

/// The value of a thread's register, which is one part of the address of each of its slots.
pub fn thread_register(slot: Slot) -> u64 {
    (thread_id(slot) as u64) << THREAD_SHIFT
}

/// The other part of that address.
pub fn frame_part(frame: usize) -> u64 {
    (frame as u64) << FRAME_SHIFT
}

impl Debuggee {
    pub fn new(
        partition: PartitionIndex,
        names: Vec<String>,
        map: Arc<DebugMap>,
        overview: Overview,
    ) -> Self {
        let tasks = Vec::new();
        Self { partition, names, map, overview, memory: None, probe: None, tasks, resident: None }
    }

    /// Brings what it shows of the kernel up to date.
    pub fn look(&mut self, scene: Scene<'_>) {
        self.overview = scene.kernel.overview(self.partition);
    }

    /// Gives the probe the stack of the process that is about to run. Says whether the partition
    /// has never run before.
    pub fn resume(&mut self, scene: Scene<'_>) -> bool {
        let (state, process) = (&scene.partitions[self.partition.0], scene.process);
        let is_first = self.probe.is_none();
        self.probe = self.probe.take().or_else(|| state.probe_memory(MEMORY).cloned());
        self.memory = self.memory.take().or_else(|| state.memory().cloned());
        let floor = self.floor(process.slot);
        let Some(probe) = &mut self.probe else { return false };
        self.tasks.resize(self.tasks.len().max(process.slot.index() + 1), None);
        if let Some(Some(task)) =
            self.resident.replace(process.slot).map(|it| &mut self.tasks[it.index()])
        {
            task.record = probe.get(RECORD);
        }
        let task = self.tasks[process.slot.index()].get_or_insert_with(|| Task {
            name: scene.kernel.process_name(self.partition, process.slot),
            activation: process.activation,
            record: floor + STACK_SIZE,
            offset: None,
        });
        probe.set(RECORD, task.record);
        probe.set(FLOOR, floor);
        is_first
    }

    pub fn retire(&mut self, slot: Slot) {
        self.tasks.get_mut(slot.index()).map(Option::take);
    }

    pub fn wipe(&mut self) {
        self.memory = None;
    }

    /// Notes exactly where a process stands, or that it has gone on from there.
    pub fn pass(&mut self, slot: Slot, offset: Option<u32>) {
        if let Some(Some(task)) = self.tasks.get_mut(slot.index()) {
            task.offset = offset;
        }
    }

    fn task(&self, slot: Slot) -> Option<Task> {
        *self.tasks.get(slot.index())?
    }

    /// Which start of a process has the context, if one has.
    pub fn activation(&self, slot: Slot) -> Option<u64> {
        self.task(slot).map(|task| task.activation)
    }

    fn floor(&self, slot: Slot) -> u32 {
        self.map.stacks() + slot.index() as u32 * STACK_SIZE
    }

    /// Every process that was created, with main and the error handler while they are at work.
    pub fn threads(&self) -> Vec<Slot> {
        let processes = &self.overview.processes;
        let is_shown = |slot: &Slot| {
            let is_created = |state| {
                slot.index() >= Slot::FIRST_CREATED.index() || state != ProcessState::Dormant
            };
            self.task(*slot).is_some()
                || processes.get(slot.index()).is_some_and(|it| is_created(it.state))
        };
        let threads = Vec::from_iter(
            (0..processes.len().max(self.tasks.len())).map(Slot::at).filter(is_shown),
        );
        // A client takes a program without threads to have ended.
        if threads.is_empty() { vec![Slot::MAIN] } else { threads }
    }

    /// The thread that a stop is reported for: the given one, or else one that runs or has run.
    pub fn nearest_thread(&self, slot: Option<Slot>) -> Slot {
        let running =
            self.overview.processes.iter().position(|it| it.state == ProcessState::Running);
        let threads = self.threads();
        let choices = [slot, running.map(Slot::at), self.resident].into_iter().flatten();
        choices.into_iter().find(|it| threads.contains(it)).unwrap_or(threads[0])
    }

    pub fn name(&self, slot: Slot) -> Option<Name> {
        self.task(slot).and_then(|it| it.name).or(self
            .overview
            .processes
            .get(slot.index())
            .map(|it| it.name))
    }

    pub fn slot_of(&self, name: Name) -> Option<Slot> {
        self.threads().into_iter().find(|&slot| self.name(slot) == Some(name))
    }

    /// A thread's name and state, such as `nav (WAITING on semaphore bus)`.
    pub fn title(&self, slot: Slot) -> String {
        let process = self.overview.processes.get(slot.index());
        let state = process.map_or(ProcessState::Dormant, |it| it.state).name();
        let wait = process.and_then(|it| it.waiting_on.as_ref()).map(|it| format!(" on {it}"));
        let name = self.name(slot).map(|it| it.to_string()).unwrap_or_default();
        plain(&format!("{name} ({state}{})", wait.unwrap_or_default())).into_owned()
    }

    /// A process's calls, innermost first. One that has outgrown its stack of records shows only that.
    pub fn frames(&self, slot: Slot) -> impl Iterator<Item = Frame<'_>> {
        let (task, stack) = (self.task(slot), self.floor(slot)..self.floor(slot) + STACK_SIZE);
        let innermost = self.probe.as_ref().zip(task).map(|(probe, task)| {
            if self.resident == Some(slot) { probe.get(RECORD) } else { task.record }
        });
        let link =
            |&record: &u32| Some(self.probe.as_ref()?.get(record + LINK)).filter(|&it| it > record);
        let records = std::iter::successors(innermost.filter(|it| stack.contains(it)), move |it| {
            link(it).filter(|it| stack.contains(it))
        });
        records.enumerate().map_while(move |(depth, record)| {
            let station =
                self.map.stations.get(self.probe.as_ref()?.get(record + STATION) as usize)?;
            let exact = task?.offset.filter(|it| self.function(station).code.contains(it));
            let last = self.map.places[station.places.end - 1].offset;
            let offset = if depth == 0 { exact.unwrap_or(last) } else { station.return_address };
            Some(Frame { record, station, offset })
        })
    }

    pub fn function(&self, station: &Station) -> &Function {
        &self.map.functions[station.function]
    }

    /// A process that is in none of the image's functions is shown at the start of the file.
    pub fn program_counter(&self, slot: Slot) -> u64 {
        CODE + self.frames(slot).next().map_or(0, |frame| u64::from(frame.offset))
    }

    /// The slots of a frame's record, unless that is shared with calls that found no room.
    fn slots(&self, slot: Slot, frame: usize) -> Option<(&Function, &[u8])> {
        let frame = self.frames(slot).nth(frame).filter(|it| it.record > self.floor(slot))?;
        let function = self.function(frame.station);
        let size = (function.slots.last()?.0 + 1) * SLOT_SIZE;
        Some((
            function,
            self.probe
                .as_ref()?
                .bytes()
                .get((frame.record + SLOTS) as usize..)?
                .get(..size as usize)?,
        ))
    }

    /// A local or a global, as one of a process's frames has it.
    pub fn value(&self, slot: Slot, frame: usize, value: Value) -> Option<&[u8]> {
        let (function, bytes) = self.slots(slot, frame)?;
        let &(number, _) = function.slots.iter().find(|it| it.1 == value)?;
        bytes.chunks(SLOT_SIZE as usize).nth(number as usize)
    }

    /// Reads as many bytes from an address on as there are, up to the buffer's length.
    pub fn read(&self, address: u64, buffer: &mut [u8]) -> usize {
        let offset = address as u32 as usize;
        let bytes = match (address - offset as u64, &self.memory) {
            (0, Some(memory)) => memory.bytes(),
            (0, None) => return self.read_initial(offset, buffer),
            (CODE, _) => &self.map.file,
            (upper, _) => {
                let (thread, frame) =
                    (upper >> THREAD_SHIFT, (upper % (1 << THREAD_SHIFT)) >> FRAME_SHIFT);
                let slot = self.threads().into_iter().find(|&it| thread_id(it) as u64 == thread);
                slot.and_then(|slot| self.slots(slot, frame as usize)).map_or(&[][..], |it| it.1)
            }
        };
        copy(bytes.get(offset..).unwrap_or_default(), buffer)
    }

    /// Until the partition starts, its memory is shown as it will be when it does.
    fn read_initial(&self, address: usize, buffer: &mut [u8]) -> usize {
        let length = buffer.len().min(self.map.initial_size.saturating_sub(address));
        buffer.fill(0);
        for (start, bytes) in self.map.data.iter().map(|(start, bytes)| (*start as usize, bytes)) {
            let from = bytes.get(address.saturating_sub(start)..).unwrap_or_default();
            copy(from, buffer.get_mut(start.saturating_sub(address)..).unwrap_or_default());
        }
        length
    }

    /// Changes the partition's memory, and says whether it has those addresses.
    pub fn write(&mut self, address: u64, bytes: &[u8]) -> bool {
        self.memory.as_mut().is_some_and(|memory| memory.write(address, bytes).is_ok())
    }
}

/// Copies as many bytes as both have, and says how many those are.
pub fn copy(from: &[u8], to: &mut [u8]) -> usize {
    let length = from.len().min(to.len());
    to[..length].copy_from_slice(&from[..length]);
    length
}
