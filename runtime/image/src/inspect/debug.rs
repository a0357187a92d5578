//! The probe that lets a debugger stop a process and look into it, and the layout of its memory.
//!
//! A process can stop at a *station*: at the start of each row of the line table, at each branch and
//! each call, and wherever one of those leads. A station has a flag, and signals the host if that is
//! set. Wasmtime shows nobody the locals of a suspended call, so each call keeps a *record* on a stack
//! in this memory, with its last station and the values that DWARF mentions.
//!
//! | Addresses | Hold |
//! |---|---|
//! | [`RECORD`] to [`WATCHED_SIZE`] | A word each |
//! | From [`FLAGS`] | A byte for each station |
//! | From [`DebugMap::stacks`] | A stack of records for each process. It grows downwards |

use std::ops::Range;
use std::sync::Arc;

use wasm_encoder::ValType::I32;
use wasm653_internal_kernel::config::MAX_PROCESSES;
use wasm653_internal_kernel::{PAGE_SIZE, Slot};
use wasmparser::{Operator, ValType};

use super::cursor::{self, Cursor, Instruction, at, is_call, is_tail_call};
use super::presentation::{self, is_padded_call};
use super::sources::Sources;
use super::variables::{self, MAX_SLOTS, Slots};
pub use super::variables::{FRAME_LOCAL, SLOT_SIZE, THREAD_REGISTER, Value};
use crate::access::Effect;
use crate::conventions::Conventions;
use crate::gate::Signal;
use crate::layout::segments;
use crate::probe::{Probe, Site};
use crate::survey::Survey;

/// The name of the memory.
pub const MEMORY: &str = "debug";

/// The address of the running process's innermost record. The host keeps it for each process.
pub const RECORD: u32 = 0;
/// The address of the bottom of that process's stack. The calls that find no room share a record there.
pub const FLOOR: u32 = 4;
/// The address of the first address at which an access is signalled.
pub const WATCHED: u32 = 8;
/// The address of how many such addresses there are.
pub const WATCHED_SIZE: u32 = 12;
/// The address of the first station's flag.
pub const FLAGS: u32 = 64;

/// In a record: the caller's record.
pub const LINK: u32 = 0;
/// In a record: the number of the station that the call passed last.
pub const STATION: u32 = 4;
/// In a record: the first slot.
pub const SLOTS: u32 = 8;
/// The size of each process's stack of records.
pub const STACK_SIZE: u32 = 512 << 10;
/// The size of the largest record.
const MAX_RECORD: u32 = SLOTS + MAX_SLOTS as u32 * SLOT_SIZE;

/// The numbers of the locals with the function's own record, and with its caller's.
const OWN: u32 = 200;
const CALLERS: u32 = 201;

/// What a place in the code is to a debugger.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The start of an instruction.
    Instruction,
    /// The start of a body, or the `end` of a block. It takes a breakpoint, but no step ends there.
    Label,
    /// Where a call has come back to its caller.
    ReturnAddress,
    /// Where a step over a call ends.
    AfterCall,
}

/// A place at which a process can stop.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    /// Its offset in the image's file.
    pub offset: u32,
    /// The number of its station. No code runs between the places of one station.
    pub station: u32,
    /// What it is.
    pub role: Role,
}

/// A station, at which a process passes one place or several.
#[derive(Debug, Clone)]
pub struct Station {
    /// Which of [`DebugMap::places`] it has.
    pub places: Range<usize>,
    /// Its function, as an index into [`DebugMap::functions`].
    pub function: usize,
    /// The offset that stands for a call which has passed it, and is waiting for a callee.
    pub return_address: u32,
    /// Whether a step into its function ends here.
    pub ends_prologue: bool,
    /// The index of the import that has just returned, if one has.
    pub follows_import: Option<u32>,
    /// The index of the import that is about to be called, if one is.
    pub precedes_import: Option<u32>,
}

/// What the debugger knows of a function.
pub struct Function {
    /// Where its body lies in the image's file.
    pub code: Range<u32>,
    /// Whether DWARF shows it to have code of the application.
    pub is_own: bool,
    /// The number of each slot that its record has, and the value in it.
    pub slots: Vec<(u32, Value)>,
}

/// What a debugger needs to know of an image.
#[derive(Default)]
pub struct DebugMap {
    /// The image as the debugger is to see it.
    pub file: Vec<u8>,
    /// In the order of their offsets.
    pub places: Vec<Place>,
    /// In the same order.
    pub stations: Vec<Station>,
    /// The image's own functions.
    pub functions: Vec<Function>,
    /// The name of each imported function.
    pub imports: Vec<String>,
    /// The address and the bytes of each data segment.
    pub data: Vec<(u32, Vec<u8>)>,
    /// How many bytes of memory it starts with.
    pub initial_size: usize,
    /// Whether the image has DWARF that could not be made to tell the processes apart.
    pub lacks_variables: bool,
}

impl DebugMap {
    /// The address of the first process's stack.
    pub fn stacks(&self) -> u32 {
        (FLAGS + self.stations.len() as u32).next_multiple_of(STACK_SIZE)
    }

    /// The size of the memory. Only what is touched of it takes any of the host's.
    pub(super) fn size(&self) -> u32 {
        self.stacks() + (Slot::FIRST_CREATED.index() as u32 + MAX_PROCESSES) * STACK_SIZE
    }
}

pub(super) struct DebugProbe<'a> {
    survey: &'a Survey<'a>,
    sources: Arc<Sources>,
    slots: Slots,
    pub map: DebugMap,
    cursor: Cursor<'a>,
    /// The image's instruction before the one that comes next.
    previous: Option<Instruction<'a>>,
    /// The slots of the function that is being followed.
    kept: Vec<(u32, Value, ValType)>,
    /// The offset from which a station ends that function's prologue, until one has.
    prologue_end: Option<u32>,
    /// Whether an exception can bring a callee back to one of that function's labels.
    catches: bool,
}

impl<'a> DebugProbe<'a> {
    pub fn new(survey: &'a Survey<'a>, conventions: &Conventions, sources: Arc<Sources>) -> Self {
        let rewritten = variables::rewrite(survey, conventions, &sources);
        let data = segments::of(survey).into_iter();
        let data =
            data.map(|it| (it.addresses.start, survey.data[it.index as usize].data.to_vec()));
        let mut map = DebugMap {
            file: survey.wasm.to_vec(),
            imports: survey.function_imports().map(|(_, name, _)| name.to_owned()).collect(),
            data: data.collect(),
            initial_size: (survey.initial_pages() * PAGE_SIZE) as usize,
            lacks_variables: rewritten.is_none(),
            ..DebugMap::default()
        };
        // Without the entries LLDB shows no variable at all, which is better than a wrong one.
        let hidden = || (vec![(".debug_info", Vec::new())], Slots::default());
        let (sections, slots) = rewritten.unwrap_or_else(hidden);
        presentation::replace_sections(survey.wasm, &mut map.file, &sections);
        let (cursor, kept) = (Cursor::default(), Vec::new());
        Self {
            survey,
            sources,
            slots,
            map,
            cursor,
            previous: None,
            kept,
            prologue_end: None,
            catches: false,
        }
    }

    /// Puts a new record on the stack.
    fn push_record(&self, site: &mut Site<'_>) {
        let size = SLOTS + self.kept.last().map_or(0, |&(slot, ..)| slot + 1) * SLOT_SIZE;
        let (memory, own, callers) =
            (site.memory(MEMORY), site.local(I32, OWN), site.local(I32, CALLERS));
        let mut sink = site.sink();
        sink.local_get(own).local_tee(callers).i32_const(size as i32).i32_sub().local_tee(own);
        sink.i32_const(0).i32_load(at(memory, FLOOR));
        sink.local_get(own).i32_const(0).i32_load(at(memory, FLOOR)).i32_sub();
        sink.i32_const(MAX_RECORD as i32).i32_ge_s().select().local_tee(own);
        sink.local_get(callers).i32_store(at(memory, LINK));
        make_innermost(site, OWN);
        self.kept.iter().for_each(|&slot| keep(site, slot));
    }

    /// The places that a process passes between the previous instruction and this one.
    fn places_before(&self, next: &Instruction<'_>, is_last: bool) -> Vec<(u32, Role)> {
        let begins_row = |it: &Instruction<'_>| self.sources.rows.contains_key(&it.start);
        // A branch to a label passes over the instruction itself, so its place comes after it.
        let is_passed_over =
            |it: &Instruction<'_>| matches!(it.operator, Operator::End | Operator::Loop { .. });
        let mut places = Vec::new();
        match &self.previous {
            None => places.extend(self.map.functions.last().map(|it| (it.code.start, Role::Label))),
            Some(it) if is_padded_call(it) => {
                places.extend([(it.end - 2, Role::ReturnAddress), (it.end - 1, Role::AfterCall)]);
            }
            Some(it) if is_passed_over(it) && begins_row(it) => {
                let is_end = matches!(it.operator, Operator::End);
                places.push((it.start, if is_end { Role::Label } else { Role::Instruction }));
            }
            Some(_) => {}
        }
        let is_led_to =
            self.previous.as_ref().is_none_or(|it| it.is_label() || it.is_fork() || it.is_call());
        let leads_away = next.is_call() || next.is_fork() || next.is_jump() || next.is_label();
        let is_plain_return =
            self.previous.as_ref().is_some_and(|it| it.is_call() && !is_padded_call(it));
        if is_last
            || is_plain_return
            || (!is_passed_over(next) && (is_led_to || leads_away || begins_row(next)))
        {
            places.push((next.start, Role::Instruction));
        }
        if is_padded_call(next) {
            places.push((next.start + 1, Role::Instruction));
        }
        places
    }

    fn follow(&mut self, site: &mut Site<'_>, next: Instruction<'a>) {
        let function = self.map.functions.len() - 1;
        let is_last = next.end == self.map.functions[function].code.end;
        presentation::show(&mut self.map.file, &next, is_last);
        let places = self.places_before(&next, is_last);
        let previous = self.previous.replace(next.clone());
        if self.catches && previous.as_ref().is_some_and(Instruction::is_label) {
            make_innermost(site, OWN);
        }
        let Some(&(last, _)) = places.last() else { return };

        let import = |it: &Instruction<'_>| match it.operator {
            Operator::Call { function_index } => {
                (function_index < self.survey.imported_functions()).then_some(function_index)
            }
            _ => None,
        };
        let (station, first) = (self.map.stations.len() as u32, self.map.places.len());
        self.map.places.extend(places.iter().map(|&(offset, role)| Place {
            offset,
            station,
            role,
        }));
        self.map.stations.push(Station {
            places: first..self.map.places.len(),
            function,
            return_address: if is_padded_call(&next) { next.end - 2 } else { next.end },
            ends_prologue: self.prologue_end.take_if(|end| *end <= last).is_some(),
            follows_import: previous.as_ref().and_then(import),
            precedes_import: import(&next),
        });
        let (memory, own) = (site.memory(MEMORY), site.local(I32, OWN));
        site.sink().local_get(own).i32_const(station as i32).i32_store(at(memory, STATION));
        site.sink().i32_const(0).i32_load8_u(at(memory, FLAGS + station));
        site.rarely(|site| {
            site.sink().i32_const(station as i32).i32_const(0);
            site.signal(Signal::Station);
        });
    }
}

/// Makes the record in the local with this number the innermost one.
fn make_innermost(site: &mut Site<'_>, number: u32) {
    let (memory, record) = (site.memory(MEMORY), site.local(I32, number));
    site.sink().i32_const(0).local_get(record).i32_store(at(memory, RECORD));
}

/// Copies a value to its slot.
fn keep(site: &mut Site<'_>, (slot, value, ty): (u32, Value, ValType)) {
    let (memory, own) = (site.memory(MEMORY), site.local(I32, OWN));
    let mut sink = site.sink();
    match value {
        Value::Local(index) => sink.local_get(own).local_get(index),
        Value::Global(index) => sink.local_get(own).global_get(index),
    };
    match ty {
        ValType::I32 => sink.i64_extend_i32_u(),
        ValType::F32 => sink.i32_reinterpret_f32().i64_extend_i32_u(),
        ValType::F64 => sink.i64_reinterpret_f64(),
        _ => &mut sink,
    };
    sink.i64_store(at(memory, SLOTS + slot * SLOT_SIZE));
}

/// Signals each access to the partition's memory that may touch a watched address.
fn watch(site: &mut Site<'_>, operator: &Operator<'_>) {
    let memory = site.memory(MEMORY);
    if let Some(access) = site.access.filter(|access| access.memory == 0) {
        let (offset, width) = (access.offset as i32, access.width as i32);
        return site.with_address(access, |site, address| {
            let mut sink = site.sink();
            sink.local_get(address).i32_const(offset).i32_add();
            sink.i32_const(0).i32_load(at(memory, WATCHED)).i32_sub();
            sink.i32_const(0).i32_load(at(memory, WATCHED_SIZE)).i32_lt_u();
            let signals: &[Signal] = match access.effect {
                Effect::Read => &[Signal::WatchedRead],
                Effect::Write => &[Signal::WatchedWrite],
                Effect::Update => &[Signal::WatchedRead, Signal::WatchedWrite],
            };
            site.rarely(|site| {
                for &signal in signals {
                    site.sink().local_get(address).i32_const(offset).i32_add().i32_const(width);
                    site.signal(signal);
                }
            });
        });
    }
    // The operands of a bulk operation are its destination, its source or value, and its length.
    let signals: &[Signal] = match *operator {
        Operator::MemoryFill { mem: 0 } | Operator::MemoryInit { mem: 0, .. } => {
            &[Signal::WatchedWrite]
        }
        Operator::MemoryCopy { dst_mem: 0, src_mem: 0 } => {
            &[Signal::WatchedWrite, Signal::WatchedRead]
        }
        _ => return,
    };
    site.with_operands(&[I32; 3], |site, operands| {
        site.sink().i32_const(0).i32_load(at(memory, WATCHED_SIZE));
        site.rarely(|site| {
            for (&signal, &address) in signals.iter().zip(operands) {
                site.sink().local_get(address).local_get(operands[2]);
                site.signal(signal);
            }
        });
    });
}

impl Probe for DebugProbe<'_> {
    fn memories(&self) -> &'static [&'static str] {
        &[MEMORY]
    }

    /// A function that the rewrite has added has no record, and takes its caller's for its own.
    fn enter(&mut self, site: &mut Site<'_>, operators: &[Operator<'_>]) {
        (self.cursor, self.previous, self.kept) = (Cursor::default(), None, Vec::new());
        let (memory, own, callers) =
            (site.memory(MEMORY), site.local(I32, OWN), site.local(I32, CALLERS));
        site.sink().i32_const(0).i32_load(at(memory, RECORD)).local_tee(own).local_set(callers);
        let Some(body) = cursor::body(self.survey, site) else { return };
        let code = cursor::extent(body);
        self.cursor = Cursor::new(body, operators);
        self.kept = self.slots.of(code.start).collect();
        self.catches = operators.iter().any(|it| matches!(it, Operator::TryTable { .. }));
        let marked = self.sources.rows.range(code.clone()).find(|(_, row)| row.ends_prologue);
        self.prologue_end = Some(marked.map_or(code.start, |(&offset, _)| offset));
        self.map.functions.push(Function {
            is_own: self.sources.has_own_line(code.clone()),
            code,
            slots: self.kept.iter().map(|&(slot, value, _)| (slot, value)).collect(),
        });
        self.push_record(site);
    }

    fn before(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        for instruction in self.cursor.advance(site) {
            self.follow(site, instruction);
        }
        watch(site, operator);
        if is_tail_call(operator) {
            make_innermost(site, CALLERS);
        }
    }

    /// A caller takes its callee's record off the stack, so a function needs no code at its exits.
    fn after(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        let value = match *operator {
            Operator::LocalSet { local_index } | Operator::LocalTee { local_index } => {
                Value::Local(local_index)
            }
            Operator::GlobalSet { global_index } => Value::Global(global_index),
            _ if is_call(operator) => return make_innermost(site, OWN),
            _ => return,
        };
        self.kept.iter().filter(|it| it.1 == value).for_each(|&slot| keep(site, slot));
    }
}
