//! Makes a module keep the [log of its accesses](crate::access_log).

use std::collections::HashSet;

use wasm_encoder::{MemArg, ValType::I32};
use wasmparser::Operator;

use super::atomics::{Atomics, ends_straight_code};
use super::pass::Probe;
use super::site::{Site, Subject};
use crate::access::{Access, Effect};
use crate::access_log::{self as log, DEED_BITS, Deed, LOG, MEMORY_START, SEEN};
use crate::control::{self, LibraryLock};
use crate::conventions::Conventions;
use crate::gate::Signal;
use crate::survey::Survey;
use crate::values::Kind;

/// The C library's functions whose accesses a reader would look for at their callers.
const GO_BETWEENS: &[&str] = &[
    "memcpy",
    "memmove",
    "memset",
    "memcmp",
    "memchr",
    "strcpy",
    "strncpy",
    "strlen",
    "strnlen",
    "strcmp",
    "strncmp",
    "strcat",
    "__stpcpy",
    "__stpncpy",
];

fn is_go_between(function: &str) -> bool {
    GO_BETWEENS.contains(&function)
        || function.starts_with("core::")
        || function.starts_with("alloc::")
}

/// The number of a local that no code ever sets.
const ZERO_LOCAL: u32 = 1 << 15;
/// The numbers from here on are those of the locals with the addresses of atomic writes.
const WRITE_LOCALS: u32 = ZERO_LOCAL + 1;

/// The probe of the search for races.
pub struct Accesses<'a> {
    atomics: &'a Atomics,
    /// The name of each shared global that is the program's own, by its watched address.
    pub globals: Vec<Option<String>>,
    go_betweens: HashSet<u32>,
    /// These functions touch only the library's own data, under its lock.
    unwatched: HashSet<u32>,
    /// The local with the address, and the width, of each atomic write in the present straight piece
    /// of code. A compiler that has made one plain may have moved it up, so it counts at the end.
    writes: Vec<(u32, u32)>,
}

/// The length of a bulk operation is in a local, and that of any other access is known now.
#[derive(Clone, Copy)]
enum Length {
    Local(u32),
    Fixed(u32),
}

impl<'a> Accesses<'a> {
    /// For a partition's core module.
    pub fn new(survey: &Survey<'_>, conventions: &Conventions, atomics: &'a Atomics) -> Self {
        let mut globals = vec![None; conventions.shared_globals.len().min(MEMORY_START as usize)];
        for (index, &address) in &conventions.shared_globals {
            let name = survey
                .global_names
                .get(index)
                .map_or(format!("global[{index}]"), |it| it.to_string());
            let is_library =
                name.starts_with('~') || conventions.stack.is_some_and(|it| it.pointer == *index);
            if let Some(place) =
                control::global_number(address).and_then(|it| globals.get_mut(it as usize))
            {
                *place = (!is_library).then_some(name);
            }
        }
        let names = survey.function_names.iter();
        let locks = conventions.library.locks.iter();
        Self {
            atomics,
            writes: Vec::new(),
            globals,
            go_betweens: names.filter(|it| is_go_between(it.1)).map(|it| *it.0).collect(),
            unwatched: locks.filter(|it| *it.1 == LibraryLock::State).map(|it| *it.0).collect(),
        }
    }

    /// Whether the present function's accesses have their own origins, and not their caller's.
    fn has_origins(&self, site: &Site<'_>) -> bool {
        matches!(site.subject, Subject::Image(index) if !self.go_betweens.contains(&index))
    }

    /// Appends an entry for the watched address that is `offset` above the value of a local.
    fn append(&self, site: &mut Site<'_>, deed: Deed, (local, offset): (u32, u32), length: Length) {
        let (end, memory, origin) = (site.local(I32, 0), site.memory(LOG), site.origin);
        let word = |offset| at(memory, offset);
        let deed = deed as u32 | if let Length::Fixed(_) = length { log::IS_MARKED } else { 0 };
        site.sink().i32_const(0).i32_load(word(log::LENGTH)).local_tee(end);
        site.sink()
            .local_get(local)
            .i32_const(offset as i32)
            .i32_add()
            .i32_store(word(log::ENTRIES));
        match length {
            Length::Local(length) => site.sink().local_get(end).local_get(length),
            Length::Fixed(length) => site.sink().local_get(end).i32_const(length as i32),
        };
        site.sink().i32_store(word(log::ENTRIES + 4)).local_get(end);
        if self.has_origins(site) {
            site.sink().i32_const((origin << DEED_BITS | deed) as i32);
        } else {
            own_caller_word(site);
            let mut sink = site.sink();
            sink.i32_load(word(log::CALLERS)).i32_const(DEED_BITS as i32).i32_shl();
            sink.i32_const(deed as i32).i32_or();
        }
        let mut sink = site.sink();
        sink.i32_store(word(log::ENTRIES + 8));
        sink.i32_const(0).local_get(end).i32_const(log::ENTRY_SIZE as i32).i32_add().local_tee(end);
        sink.i32_store(word(log::LENGTH)).local_get(end).i32_const(log::FULL as i32).i32_ge_u();
        site.rarely(|site| {
            site.sink().i32_const(0).i32_const(0);
            site.signal(Signal::LogFull);
        });
    }

    /// Logs an access, unless its bytes have been seen.
    fn note(&self, site: &mut Site<'_>, deed: Deed, (local, offset): (u32, u32), width: u32) {
        let mark = if deed == Deed::Write { log::SEEN_WRITTEN } else { log::SEEN_READ };
        let seen = site.memory(SEEN);
        // A vector has two words of marks.
        let (width, words) = (width.min(8), width.div_ceil(8));
        let marks = i64::from_le_bytes([mark; 8]) & (u64::MAX >> (64 - 8 * width)) as i64;
        for offset in (0..words).map(|word| offset + 8 * word) {
            let place = at(seen, offset);
            let load = |site: &mut Site<'_>| {
                let mut sink = site.sink();
                sink.local_get(local);
                _ = match width {
                    1 => sink.i64_load8_u(place),
                    2 => sink.i64_load16_u(place),
                    4 => sink.i64_load32_u(place),
                    _ => sink.i64_load(place),
                };
            };
            load(site);
            site.sink().i64_const(marks).i64_and().i64_const(marks).i64_ne();
            site.rarely(|site| {
                site.sink().local_get(local);
                load(site);
                let mut sink = site.sink();
                sink.i64_const(marks).i64_or();
                _ = match width {
                    1 => sink.i64_store8(place),
                    2 => sink.i64_store16(place),
                    4 => sink.i64_store32(place),
                    _ => sink.i64_store(place),
                };
                self.append(site, deed, (local, offset), Length::Fixed(width));
            });
        }
    }

    fn in_memory(&mut self, site: &mut Site<'_>, access: Access) {
        let is_atomic = self.atomics.include(site, access);
        // A shim's only plain access is to the return code, which it keeps apart for each process.
        let is_watched = is_atomic || site.subject != Subject::Added;
        let Some(offset) =
            access.offset.checked_add(MEMORY_START).filter(|it| is_watched && *it < u32::MAX - 8)
        else {
            return;
        };
        site.with_address(access, |site, address| match (access.effect, is_atomic) {
            (Effect::Read, true) => {
                self.note(site, Deed::AtomicRead, (address, offset), access.width)
            }
            (Effect::Read, false) => self.note(site, Deed::Read, (address, offset), access.width),
            (_, false) => self.note(site, Deed::Write, (address, offset), access.width),
            (_, true) => {
                let watched = site.local(I32, WRITE_LOCALS + self.writes.len() as u32);
                site.sink()
                    .local_get(address)
                    .i32_const(offset as i32)
                    .i32_add()
                    .local_set(watched);
                self.writes.push((watched, access.width));
            }
        });
        if access.is_atomic {
            self.announce_writes(site);
        }
    }

    /// Tells the host of the atomic writes that it has yet to hear of.
    fn announce_writes(&mut self, site: &mut Site<'_>) {
        for (watched, width) in self.writes.drain(..) {
            // The same write once more, with nothing between, orders nothing more.
            let memory = site.memory(LOG);
            let mut sink = site.sink();
            sink.local_get(watched).i32_const(0).i32_load(at(memory, log::LAST_ATOMIC)).i32_xor();
            sink.i32_const(0).i32_load(at(memory, log::LENGTH)).i32_or();
            site.rarely(|site| {
                site.sink().local_get(watched).i32_const(width as i32);
                site.signal(Signal::AtomicWrite);
            });
        }
    }

    /// The rewrite has turned globals and library locks into words of the control memory.
    fn in_control_memory(&self, site: &mut Site<'_>, access: Access, is_watched: bool) {
        let Some(address) = site.fixed_address(access) else { return };
        let lock = LibraryLock::ALL.into_iter().find(|lock| lock.holder() == address);
        let global = control::global_number(address)
            .filter(|&it| is_watched && self.globals.get(it as usize).is_some_and(Option::is_some));
        let zero = site.local(I32, ZERO_LOCAL);
        match (lock, global, access.effect) {
            (Some(_), _, Effect::Read) | (None, None, _) => {}
            (Some(lock), ..) if site.operand(0).is_some_and(|it| it.kind == Kind::Constant(0)) => {
                site.sink().i32_const(lock as i32).i32_const(0);
                site.signal(Signal::Unlock);
            }
            (Some(lock), ..) => {
                self.append(site, Deed::Lock, (zero, lock as u32), Length::Fixed(0))
            }
            (_, Some(global), Effect::Read) => self.note(site, Deed::Read, (zero, global), 1),
            (_, Some(global), _) => self.note(site, Deed::Write, (zero, global), 1),
        }
    }
}

fn at(memory: u32, offset: u32) -> MemArg {
    MemArg { offset: offset.into(), align: 0, memory_index: memory }
}

/// Leaves how far this process's word lies above [`log::CALLERS`].
fn own_caller_word(site: &mut Site<'_>) {
    let token = site.globals.expect("only a partition's module is searched for races").token;
    site.sink().global_get(token).i32_const(2).i32_shl();
}

impl Probe for Accesses<'_> {
    fn memories(&self) -> &'static [&'static str] {
        &[LOG, SEEN]
    }

    fn before(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        if ends_straight_code(operator) {
            self.announce_writes(site);
        }
        let is_watched =
            !matches!(site.subject, Subject::Image(it) if self.unwatched.contains(&it));
        match (operator, site.access) {
            (_, Some(access)) if access.memory == 1 => {
                self.in_control_memory(site, access, is_watched)
            }
            (
                Operator::Call { .. } | Operator::CallIndirect { .. } | Operator::ReturnCall { .. },
                _,
            ) if self.has_origins(site) => {
                let (origin, word) = (site.origin, at(site.memory(LOG), log::CALLERS));
                own_caller_word(site);
                site.sink().i32_const(origin as i32).i32_store(word);
            }
            _ if !is_watched => {}
            (_, Some(access)) => self.in_memory(site, access),
            (Operator::MemoryFill { .. } | Operator::MemoryCopy { .. }, _) => {
                site.with_operands(&[I32; 3], |site, operands| {
                    let length = Length::Local(operands[2]);
                    if let Operator::MemoryCopy { .. } = operator {
                        self.append(site, Deed::Read, (operands[1], MEMORY_START), length);
                    }
                    self.append(site, Deed::Write, (operands[0], MEMORY_START), length);
                })
            }
            _ => {}
        }
    }
}
