//! Lists an image's static variables, so that an address can be given a name.
//!
//! DWARF has their names, sizes and types. An image without it may still name some: the linker
//! exports a variable as a global that holds its address, and can keep one data segment for each.
//! None of this is validated, so whatever cannot be read counts as absent.

use std::collections::HashMap;

use addr2line::gimli::{self, AttributeValue, EndianSlice, LittleEndian, UnitOffset};
use wasmparser::ExternalKind;

use crate::survey::{Survey, constant};

type Bytes<'a> = EndianSlice<'a, LittleEndian>;
type Unit<'a, 'b> = gimli::UnitRef<'a, Bytes<'b>>;
type Entry<'a> = gimli::DebuggingInformationEntry<Bytes<'a>>;

/// How deeply types are followed into each other.
const MAX_DEPTH: u32 = 32;

/// The static variables of a core module, in the order of their addresses.
#[derive(Debug, Default)]
pub struct Variables {
    all: Vec<Variable>,
    types: Vec<Type>,
}

#[derive(Debug)]
struct Variable {
    address: u32,
    size: u32,
    name: String,
    ty: Option<usize>,
}

#[derive(Debug, Default)]
struct Type {
    size: u32,
    is_atomic: bool,
    /// An array's elements, and how many indices pick one.
    elements: Option<(usize, Vec<u32>)>,
    /// A structure's members, each with its name, its offset and its type.
    members: Vec<(String, u32, usize)>,
}

/// The part of a variable that lies at some address.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct VariablePart<'a> {
    /// The variable's name.
    pub variable: &'a str,
    /// The way to the part as the source would write it, such as `state.speeds[2]`.
    pub path: String,
    /// Whether its type is atomic.
    pub is_atomic: bool,
    /// The address after the variable's last byte.
    pub end: u32,
}

impl Variables {
    /// Reads them. That takes a while for an image with much DWARF.
    pub fn of(survey: &Survey<'_>) -> Self {
        let mut variables = Self::default();
        _ = variables.read_dwarf(survey);
        variables.all.sort_by_key(|it| it.address);
        let mut named: Vec<Variable> = named_by_linker(survey).collect();
        named.retain(|it| variables.at(it.address).is_none());
        variables.all.append(&mut named);
        variables.all.sort_by_key(|it| (it.address, it.size));
        variables
    }

    /// What lies at an address.
    pub fn at(&self, address: u32) -> Option<VariablePart<'_>> {
        let variable = self.all[..self.all.partition_point(|it| it.address <= address)].last()?;
        let mut offset = Some(address - variable.address).filter(|&it| it < variable.size)?;
        let (mut path, mut next) = (variable.name.clone(), variable.ty);
        // A type's parts were read before it, so this ends.
        while let Some(ty) = next.map(|it| &self.types[it]).filter(|it| !it.is_atomic) {
            next = None;
            if let Some((element, strides)) = &ty.elements {
                for stride in strides.iter().map(|&it| it.max(1)) {
                    path += &format!("[{}]", offset / stride);
                    offset %= stride;
                }
                next = Some(*element);
            }
            let holds = |(_, at, ty): &&(String, u32, usize)| {
                offset.checked_sub(*at).is_some_and(|it| it < self.types[*ty].size)
            };
            if let Some((name, at, member)) = ty.members.iter().find(holds) {
                if !name.is_empty() {
                    path += &format!(".{name}");
                }
                (offset, next) = (offset - at, Some(*member));
            }
        }
        let end = variable.address.saturating_add(variable.size);
        Some(VariablePart { variable: &variable.name, path, is_atomic: next.is_some(), end })
    }

    /// Whether the type at an address is atomic.
    pub fn is_atomic(&self, address: u32) -> bool {
        self.at(address).is_some_and(|it| it.is_atomic)
    }

    fn read_dwarf(&mut self, survey: &Survey<'_>) -> gimli::Result<()> {
        let dwarf = gimli::Dwarf::load(|id| {
            let data = survey.debug_sections.get(id.name()).copied().unwrap_or_default();
            Ok::<_, gimli::Error>(EndianSlice::new(data, LittleEndian))
        })?;
        let mut headers = dwarf.units();
        while let Some(header) = headers.next()? {
            let unit = dwarf.unit(header)?;
            let (unit, mut known) = (unit.unit_ref(&dwarf), HashMap::new());
            let mut entries = unit.entries();
            while let Some(entry) = entries.next_dfs()? {
                if entry.tag() == gimli::DW_TAG_variable {
                    let variable = self.read_variable(unit, entry, &mut known);
                    self.all.extend(variable);
                }
            }
        }
        Ok(())
    }

    fn read_variable<'b>(
        &mut self,
        unit: Unit<'_, 'b>,
        entry: &Entry<'b>,
        known: &mut HashMap<UnitOffset, Option<usize>>,
    ) -> Option<Variable> {
        let location = entry.attr_value(gimli::DW_AT_location)?.exprloc_value()?;
        let mut operations = location.operations(unit.encoding());
        let address = match operations.next().ok()?? {
            gimli::Operation::Address { address } => address,
            gimli::Operation::AddressIndex { index } => unit.address(index).ok()?,
            _ => return None,
        };
        // The linker gives a variable that it has left out the address 0, or one of the very last.
        let address = u32::try_from(address).ok().filter(|it| (1..u32::MAX - 1).contains(it))?;
        let declared =
            reference(entry, gimli::DW_AT_specification).and_then(|it| unit.entry(it).ok());
        let entry = declared.as_ref().unwrap_or(entry);
        let ty = self.read_type(unit, reference(entry, gimli::DW_AT_type), known, 0);
        let size = ty.map_or(1, |it| self.types[it].size);
        Some(Variable { address, size, name: name(unit, entry)?, ty })
    }

    fn read_type(
        &mut self,
        unit: Unit<'_, '_>,
        offset: Option<UnitOffset>,
        known: &mut HashMap<UnitOffset, Option<usize>>,
        depth: u32,
    ) -> Option<usize> {
        let offset = offset.filter(|_| depth < MAX_DEPTH)?;
        if let Some(&ty) = known.get(&offset) {
            return ty;
        }
        known.insert(offset, None);
        let entry = unit.entry(offset).ok()?;
        let mut inner = |this: &mut Self, entry: &Entry<'_>| {
            this.read_type(unit, reference(entry, gimli::DW_AT_type), known, depth + 1)
        };
        let mut ty =
            Type { size: number(&entry, gimli::DW_AT_byte_size).unwrap_or(4), ..Type::default() };
        // Before version 5, DWARF shows an atomic type only by its name in `stdatomic.h`.
        let is_atomic_name = || name(unit, &entry).is_some_and(|it| it.starts_with("atomic_"));
        let is_atomic = entry.tag() == gimli::DW_TAG_typedef && is_atomic_name();
        match if is_atomic { gimli::DW_TAG_atomic_type } else { entry.tag() } {
            gimli::DW_TAG_typedef | gimli::DW_TAG_const_type | gimli::DW_TAG_volatile_type => {
                let same = inner(self, &entry);
                known.insert(offset, same);
                return same;
            }
            gimli::DW_TAG_atomic_type => {
                let plain = inner(self, &entry)?;
                (ty.size, ty.is_atomic) = (self.types[plain].size, true);
            }
            gimli::DW_TAG_array_type => {
                let (element, mut strides) = (inner(self, &entry)?, Vec::new());
                ty.size = self.types[element].size;
                for range in children(unit, offset).iter().rev() {
                    strides.insert(0, ty.size);
                    ty.size = ty.size.saturating_mul(number(range, gimli::DW_AT_count)?);
                }
                ty.elements = Some((element, strides));
            }
            gimli::DW_TAG_structure_type | gimli::DW_TAG_class_type => {
                // Rust's atomics are structures, which only their names tell from others.
                ty.is_atomic = name(unit, &entry).is_some_and(|it| is_rust_atomic(&it));
                for member in children(unit, offset) {
                    if let Some(at) = number(&member, gimli::DW_AT_data_member_location)
                        && let Some(its) = inner(self, &member)
                    {
                        ty.members.push((name(unit, &member).unwrap_or_default(), at, its));
                    }
                }
            }
            _ => {}
        }
        self.types.push(ty);
        known.insert(offset, Some(self.types.len() - 1));
        Some(self.types.len() - 1)
    }
}

fn is_rust_atomic(name: &str) -> bool {
    let width = |rest: &str| rest == "size" || rest.parse::<u8>().is_ok();
    name.strip_prefix("Atomic").is_some_and(|rest| {
        rest == "Bool"
            || rest.starts_with('<')
            || rest.starts_with("Ptr<")
            || rest.strip_prefix(['I', 'U']).is_some_and(width)
    })
}

/// The variables that have a data segment or an exported global of their own. Of an exported one
/// only the first word is known to be its own.
fn named_by_linker<'a>(survey: &'a Survey<'_>) -> impl Iterator<Item = Variable> + 'a {
    let variable =
        |name: &str, address, size| Variable { address, size, name: name.to_owned(), ty: None };
    let exports = survey.exports.iter().filter(|it| it.kind == ExternalKind::Global);
    let exported = exports.filter(|it| !it.name.starts_with("__")).filter_map(move |export| {
        let global = survey.globals.get(export.index as usize).filter(|it| !it.ty.mutable)?;
        Some(variable(export.name, constant(&global.init_expr)?, 4))
    });
    let segments = (0..).zip(&survey.data).filter_map(move |(index, data)| {
        let wasmparser::DataKind::Active { offset_expr, .. } = &data.kind else { return None };
        let name = survey.data_names.get(&index)?;
        let name = name.strip_prefix(".data.").or(name.strip_prefix(".bss.")).unwrap_or(name);
        let address = constant(offset_expr).filter(|_| !name.starts_with('.'))?;
        Some(variable(name, address, data.data.len() as u32))
    });
    exported.chain(segments)
}

fn children<'b>(unit: Unit<'_, 'b>, parent: UnitOffset) -> Vec<Entry<'b>> {
    let mut all = Vec::new();
    if let Ok(mut tree) = unit.entries_tree(Some(parent))
        && let Ok(root) = tree.root()
    {
        let mut nodes = root.children();
        while let Ok(Some(node)) = nodes.next() {
            all.push(node.entry().clone());
        }
    }
    all
}

fn name<'b>(unit: Unit<'_, 'b>, entry: &Entry<'b>) -> Option<String> {
    let text = unit.attr_string(entry.attr_value(gimli::DW_AT_name)?).ok()?.to_string_lossy();
    Some(text[..text.floor_char_boundary(256)].to_owned())
}

fn number(entry: &Entry<'_>, attribute: gimli::DwAt) -> Option<u32> {
    entry.attr_value(attribute)?.udata_value()?.try_into().ok()
}

fn reference(entry: &Entry<'_>, attribute: gimli::DwAt) -> Option<UnitOffset> {
    match entry.attr_value(attribute)? {
        AttributeValue::UnitRef(offset) => Some(offset),
        _ => None,
    }
}
