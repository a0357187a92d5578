//! Rewrites an image's DWARF, so that a debugger reads each variable from the right process.
//!
//! DWARF places many variables, and the frame of every function, in a wasm local. LLDB 22 asks for a
//! local by its frame and its index, but does not say of which thread. So each mention of a local or
//! a global becomes a load from an address that has all three:
//!
//! | Part of the address | Comes from |
//! |---|---|
//! | The thread | The register [`THREAD_REGISTER`], which LLDB does ask for by thread |
//! | The frame | The local [`FRAME_LOCAL`], which no function has |
//! | The value's *slot* | A constant |
//!
//! The [debug probe](super::debug) keeps a copy of each such value in that slot of the call's record.

use std::collections::HashMap;

use addr2line::gimli::{self, AttributeValue, Operation, Reader as _, constants};
use wasm_encoder::Encode;
use wasmparser::ValType;

use super::sources::{Reader, Sources, Unit, dwarf};
use crate::conventions::Conventions;
use crate::survey::Survey;

/// The number of the register whose value stands for the thread.
pub const THREAD_REGISTER: u8 = 1;
/// The index of the local whose value stands for the frame.
pub const FRAME_LOCAL: u32 = 0x00ff_ffff;
/// The size of a slot.
pub const SLOT_SIZE: u32 = 8;
/// The most slots of one function.
pub(super) const MAX_SLOTS: usize = 2048;
/// The first slots of every function are for the globals that DWARF mentions outside functions, such
/// as the start of the thread-local data.
const COMMON_SLOTS: usize = 2;

/// A value that a debugger can ask for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Value {
    /// The local with this index.
    Local(u32),
    /// The global with this index.
    Global(u32),
}

/// The values that DWARF mentions, each with its type.
#[derive(Default)]
pub(super) struct Slots {
    common: Vec<(Value, ValType)>,
    /// By the offset of the function's body.
    own: HashMap<u32, Vec<(Value, ValType)>>,
}

impl Slots {
    /// The number, the value and the type of each slot that is used in the function at this offset.
    pub fn of(&self, function: u32) -> impl Iterator<Item = (u32, Value, ValType)> {
        let own = (COMMON_SLOTS as u32..).zip(self.own.get(&function).into_iter().flatten());
        (0..).zip(&self.common).chain(own).map(|(slot, &(value, ty))| (slot, value, ty))
    }
}

/// The sections that change, by name, and the slots that they speak of.
pub(super) type Rewritten = (Vec<(&'static str, Vec<u8>)>, Slots);

/// Gives `None` if the DWARF cannot be read, or has a form that no known compiler writes for wasm.
pub(super) fn rewrite(
    survey: &Survey<'_>,
    conventions: &Conventions,
    sources: &Sources,
) -> Option<Rewritten> {
    let section = |name| survey.debug_sections.get(name).copied().unwrap_or_default();
    let mut writer = Writer {
        survey,
        conventions,
        sources,
        old: section(".debug_info"),
        info: Vec::new(),
        lists: [".debug_loc", ".debug_loclists"].map(|name| section(name).to_vec()),
        moved: HashMap::new(),
        references: Vec::new(),
        functions: Vec::new(),
        slots: Slots::default(),
    };
    let dwarf = dwarf(survey);
    for header in dwarf.units() {
        writer.unit(dwarf.unit(header.ok()?).ok()?.unit_ref(&dwarf))?;
    }
    let Writer { mut info, lists: [loc, loclists], moved, references, slots, .. } = writer;
    for Reference { place, target, base } in references {
        // A reference into a dropped function leads nowhere, and stays so.
        if let Some(target) = moved.get(&target) {
            put(&mut info, place, target.checked_sub(base)?)?;
        }
    }
    Some((vec![(".debug_info", info), (".debug_loc", loc), (".debug_loclists", loclists)], slots))
}

/// Four bytes at `place` in the new section, which count from `base` to the entry that was at `target`.
struct Reference {
    place: usize,
    target: usize,
    base: usize,
}

struct Writer<'a> {
    survey: &'a Survey<'a>,
    conventions: &'a Conventions,
    sources: &'a Sources,
    /// The entries, before and after.
    old: &'a [u8],
    info: Vec<u8>,
    /// The location lists of DWARF 4 and of DWARF 5. Each new list is added at the end.
    lists: [Vec<u8>; 2],
    /// The new offset of each entry, by its old one.
    moved: HashMap<usize, usize>,
    references: Vec<Reference>,
    /// The depth of each function that the present entry lies in, and its offset if it has code.
    functions: Vec<(isize, Option<u32>)>,
    slots: Slots,
}

impl Writer<'_> {
    fn unit(&mut self, unit: Unit<'_, '_>) -> Option<()> {
        (unit.encoding().format == gimli::Format::Dwarf32).then_some(())?;
        let (old_start, new_start) = (unit.header.offset().0, self.info.len());
        let mut entries = unit.entries_raw(None).ok()?;
        let mut copied = old_start;
        while !entries.is_empty() {
            let (offset, depth) = (entries.next_offset(), entries.next_depth());
            self.info.extend(self.old.get(copied..old_start + offset.0)?);
            copied = old_start + offset.0;
            self.moved.insert(copied, self.info.len());
            let Some(abbreviation) = entries.read_abbreviation().ok()? else { continue };
            self.functions.retain(|&(its_depth, _)| its_depth < depth);
            if abbreviation.tag() == constants::DW_TAG_subprogram {
                self.functions
                    .push((depth, self.sources.start_of(unit, &unit.entry(offset).ok()?)));
            }
            for &specification in abbreviation.attributes() {
                let start = old_start + entries.next_offset().0;
                let attribute = entries.read_attribute(specification).ok()?;
                self.info.extend(self.old.get(copied..start)?);
                copied = start;
                if self.replace(unit, &attribute, new_start)? {
                    copied = old_start + entries.next_offset().0;
                }
            }
        }
        self.info.extend(self.old.get(copied..old_start + unit.header.length_including_self())?);
        let length = self.info.len() - new_start - 4;
        put(&mut self.info, new_start, length)
    }

    /// Writes what stands for an attribute, or gives `false` if it stands for itself.
    fn replace<'b>(
        &mut self,
        unit: Unit<'b, '_>,
        attribute: &gimli::Attribute<Reader<'b>>,
        unit_start: usize,
    ) -> Option<bool> {
        let place = self.info.len();
        match (attribute.value(), attribute.form()) {
            (AttributeValue::UnitRef(offset), constants::DW_FORM_ref4) => {
                let target = unit.header.offset().0 + offset.0;
                self.references.push(Reference { place, target, base: unit_start });
            }
            (AttributeValue::UnitRef(_), _) => return None,
            (AttributeValue::DebugInfoRef(offset), _) => {
                self.references.push(Reference { place, target: offset.0, base: 0 });
            }
            (AttributeValue::Exprloc(expression), constants::DW_FORM_exprloc) => {
                self.expression(unit, expression).encode(&mut self.info);
                return Some(true);
            }
            (list @ AttributeValue::LocationListsRef(_), _) => {
                let Some(offset) = self.list(unit, list) else { return Some(false) };
                self.info.extend(u32::try_from(offset).ok()?.to_le_bytes());
                return Some(true);
            }
            (list @ AttributeValue::DebugLocListsIndex(index), _) => {
                let base = unit.loclists_base.0;
                if let Some(offset) = self.list(unit, list) {
                    let place = base.checked_add(index.0.checked_mul(4)?)?;
                    put(&mut self.lists[1], place, offset.checked_sub(base)?)?;
                }
            }
            _ => {}
        }
        Some(false)
    }

    /// Adds a location list in place of an old one, and gives its offset.
    fn list<'b>(&mut self, unit: Unit<'b, '_>, old: AttributeValue<Reader<'b>>) -> Option<usize> {
        self.functions.last()?.1?;
        let is_modern = unit.encoding().version >= 5;
        let mut entries = unit.attr_locations(old).ok()??;
        // In the older form, this first entry makes the addresses of the others absolute.
        let mut list = if is_modern { Vec::new() } else { [[0xff; 4], [0; 4]].concat() };
        while let Some(entry) = entries.next().ok()? {
            let expression = self.expression(unit, entry.data);
            let addresses =
                [entry.range.begin, entry.range.end].map(|it| (it as u32).to_le_bytes());
            if is_modern {
                list.push(constants::DW_LLE_start_end.0);
                list.extend(addresses.concat());
                expression.encode(&mut list);
            } else {
                list.extend(addresses.concat());
                list.extend(u16::try_from(expression.len()).ok()?.to_le_bytes());
                list.extend(expression);
            }
        }
        list.extend(if is_modern { &[constants::DW_LLE_end_of_list.0][..] } else { &[0; 8] });
        let section = &mut self.lists[usize::from(is_modern)];
        section.extend(&list);
        Some(section.len() - list.len())
    }

    /// One that cannot be rewritten becomes empty, which says that the variable is not available.
    fn expression(&mut self, unit: Unit<'_, '_>, old: gimli::Expression<Reader<'_>>) -> Vec<u8> {
        let (mut rest, mut new, mut has_jumps) = (old.0, Vec::new(), false);
        while !rest.is_empty() {
            let bytes = rest.slice();
            let value = match Operation::parse(&mut rest, unit.encoding()) {
                Ok(Operation::WasmLocal { index }) => Value::Local(index),
                Ok(Operation::WasmGlobal { index }) => Value::Global(index),
                Ok(other) => {
                    has_jumps |= matches!(other, Operation::Skip { .. } | Operation::Bra { .. });
                    new.extend(&bytes[..bytes.len() - rest.len()]);
                    continue;
                }
                Err(_) => return Vec::new(),
            };
            let Some(slot) = self.slot(value) else { return Vec::new() };
            new.extend([constants::DW_OP_WASM_location.0, 0]);
            FRAME_LOCAL.encode(&mut new);
            new.push(constants::DW_OP_breg0.0 + THREAD_REGISTER);
            (slot as i32 * SLOT_SIZE as i32).encode(&mut new);
            new.extend([constants::DW_OP_plus.0, constants::DW_OP_deref_size.0, SLOT_SIZE as u8]);
        }
        if has_jumps && new.len() != old.0.len() { Vec::new() } else { new }
    }

    /// The slot for a value, unless it is not a number or there is no room.
    fn slot(&mut self, value: Value) -> Option<usize> {
        let function = self.functions.last().and_then(|&(_, offset)| offset);
        let ty = match value {
            Value::Local(index) => self.local_type(function?, index)?,
            // The rewrite has moved those that the processes share.
            Value::Global(index) if self.conventions.shared_globals.contains_key(&index) => {
                return None;
            }
            Value::Global(index) => self.survey.globals.get(index as usize)?.ty.content_type,
        };
        matches!(ty, ValType::I32 | ValType::I64 | ValType::F32 | ValType::F64).then_some(())?;
        let (slots, numbers) = match function {
            Some(function) => {
                (self.slots.own.entry(function).or_default(), COMMON_SLOTS..MAX_SLOTS)
            }
            None if self.functions.is_empty() => (&mut self.slots.common, 0..COMMON_SLOTS),
            None => return None,
        };
        if !slots.contains(&(value, ty)) && slots.len() < numbers.len() {
            slots.push((value, ty));
        }
        Some(numbers.start + slots.iter().position(|it| it.0 == value)?)
    }

    fn local_type(&self, function: u32, index: u32) -> Option<ValType> {
        let bodies = &self.survey.bodies;
        let place =
            bodies.binary_search_by_key(&(function as usize), |it| it.range().start).ok()?;
        let parameters =
            self.survey.type_of(self.survey.imported_functions() + place as u32).params();
        let Some(mut index) = index.checked_sub(parameters.len() as u32) else {
            return Some(parameters[index as usize]);
        };
        for (count, ty) in bodies[place].get_locals_reader().ok()?.into_iter().flatten() {
            match index.checked_sub(count) {
                Some(rest) => index = rest,
                None => return Some(ty),
            }
        }
        None
    }
}

/// Writes four bytes over those at `place`.
fn put(section: &mut [u8], place: usize, value: usize) -> Option<()> {
    *section.get_mut(place..)?.first_chunk_mut()? = u32::try_from(value).ok()?.to_le_bytes();
    Some(())
}
