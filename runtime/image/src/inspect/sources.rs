//! Reads from an image's DWARF which source line and which function each instruction comes from.
//!
//! Every place here is an offset in the image's file. DWARF is not validated, so a unit that cannot
//! be read counts as absent from there on, and [`Sources::is_damaged`] says so.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use addr2line::gimli::{self, AttributeValue, LineInstruction, LineRow, constants};

use super::toolchain::is_toolchain;
use crate::survey::Survey;

pub(super) type Reader<'a> = gimli::EndianSlice<'a, gimli::LittleEndian>;
pub(super) type Unit<'a, 'b> = gimli::UnitRef<'b, Reader<'a>>;
type Entry<'a> = gimli::DebuggingInformationEntry<Reader<'a>>;

/// How many references lead at most from a function's code to its declaration.
const MOST_REFERENCES: usize = 8;

/// A line of a source file. The file is an index into [`Sources::files`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Line {
    pub file: usize,
    pub number: u32,
}

pub(super) struct File {
    pub path: String,
    /// Whether it is the application's, and not the toolchain's.
    pub is_own: bool,
}

/// What holds from one offset up to the next row.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Row {
    pub line: Option<Line>,
    /// Whether the function's prologue ends here.
    pub ends_prologue: bool,
}

/// One copy of a function's code: its own body, or one that was inlined into another function.
pub(super) struct Instance {
    /// Its symbol, which tells overloads and generic instances apart.
    pub name: String,
    pub declaration: Line,
    /// Its first stretch of code, unless the linker has dropped it.
    pub start: Option<Range<u32>>,
}

#[derive(Default)]
pub(super) struct Sources {
    pub files: Vec<File>,
    pub rows: BTreeMap<u32, Row>,
    /// The lines of each function that the linker has dropped.
    pub dropped: Vec<Vec<Line>>,
    /// Only those of the application's own functions.
    pub instances: Vec<Instance>,
    /// From each offset on, the innermost of those instances.
    innermost: BTreeMap<u32, Option<usize>>,
    pub is_damaged: bool,
    file_indices: HashMap<String, usize>,
    /// The code section, from whose start DWARF counts its addresses.
    code: Range<u32>,
}

/// The image's DWARF. A section that it lacks is empty.
pub(super) fn dwarf<'a>(survey: &Survey<'a>) -> gimli::Dwarf<Reader<'a>> {
    let section = |id: gimli::SectionId| {
        let data = survey.debug_sections.get(id.name()).copied().unwrap_or_default();
        Ok::<_, std::convert::Infallible>(Reader::new(data, gimli::LittleEndian))
    };
    let Ok(dwarf) = gimli::Dwarf::load(section);
    dwarf
}

impl Sources {
    pub fn read(survey: &Survey<'_>) -> Self {
        let code = survey.sections.iter().find(|it| it.0 == wasm_encoder::SectionId::Code as u8);
        let code = code.map_or(0..0, |(_, range)| range.start as u32..range.end as u32);
        let (mut sources, dwarf) = (Self { code, ..Self::default() }, dwarf(survey));
        let mut units = Vec::new();
        for header in dwarf.units() {
            match header.and_then(|header| dwarf.unit(header)) {
                Ok(unit) => units.push(unit),
                Err(_) => sources.is_damaged = true,
            }
        }
        let units: Vec<_> = units.iter().map(|unit| unit.unit_ref(&dwarf)).collect();
        let files: Vec<_> = units.iter().map(|&unit| sources.read_files(unit)).collect();
        for (index, &unit) in units.iter().enumerate() {
            sources.is_damaged |= sources.read_rows(unit, &files[index]).is_err();
            sources.is_damaged |= sources.read_instances(&units, &files, index).is_err();
        }
        sources
    }

    /// The line that an instruction comes from, if it is one of the application's.
    pub fn own_line(&self, offset: u32) -> Option<Line> {
        self.rows.range(..=offset).next_back()?.1.line.filter(|&line| self.is_own(line))
    }

    /// Whether any of this code is the application's.
    pub fn has_own_line(&self, code: Range<u32>) -> bool {
        self.rows.range(code).any(|(_, row)| row.line.is_some_and(|line| self.is_own(line)))
    }

    pub fn is_own(&self, line: Line) -> bool {
        self.files[line.file].is_own
    }

    /// The index of the innermost instance that an instruction belongs to.
    pub fn instance(&self, offset: u32) -> Option<usize> {
        *self.innermost.range(..=offset).next_back()?.1
    }

    /// The offset for a DWARF address. A linker gives what it drops an address outside the code.
    pub fn offset(&self, address: u64) -> Option<u32> {
        let is_inside = (1..=self.code.len() as u64).contains(&address);
        is_inside.then(|| self.code.start + address as u32)
    }

    /// For each of a unit's own file numbers, the index of that file here.
    fn read_files(&mut self, unit: Unit<'_, '_>) -> Vec<Option<usize>> {
        let Some(header) = unit.line_program.as_ref().map(|it| it.header()) else {
            return Vec::new();
        };
        let text = |value| Some(unit.attr_string(value).ok()?.to_string_lossy().into_owned());
        let index_of = |number: usize| {
            let file = header.file(number as u64)?;
            let base = unit.comp_dir.map(|it| it.to_string_lossy().into_owned());
            let folder = file.directory(header).filter(|_| file.directory_index() != 0);
            let path = join([base, folder.and_then(text), Some(text(file.path_name())?)]);
            Some(*self.file_indices.entry(path).or_insert_with_key(|path| {
                self.files.push(File { path: path.clone(), is_own: !is_toolchain(path) });
                self.files.len() - 1
            }))
        };
        (0..=header.file_names().len()).map(index_of).collect()
    }

    /// Runs a unit's line program. gimli's own reader would pass over the dropped functions.
    fn read_rows(&mut self, unit: Unit<'_, '_>, files: &[Option<usize>]) -> gimli::Result<()> {
        let Some(mut program) = unit.line_program.clone() else { return Ok(()) };
        let (mut steps, mut row) =
            (program.header().instructions(), LineRow::new(program.header()));
        let mut dropped: Option<Vec<Line>> = None;
        while let Some(step) = steps.next_instruction(program.header())? {
            if matches!(step, LineInstruction::SetAddress(it) if self.offset(it).is_none()) {
                dropped.get_or_insert_default();
                continue;
            }
            if !row.execute(step, &mut program)? {
                continue;
            }
            let number = row.line().map(|it| it.get()).filter(|_| !row.end_sequence());
            let line = number.and_then(|number| line(files, row.file_index(), number));
            if let Some(lines) = &mut dropped {
                lines.extend(line);
            } else if let Some(offset) = self.offset(row.address()) {
                let known = self.rows.entry(offset).or_default();
                if !row.end_sequence() {
                    *known = Row { line, ends_prologue: known.ends_prologue || row.prologue_end() };
                }
            }
            self.dropped.extend(dropped.take_if(|_| row.end_sequence()));
            row.reset(program.header());
        }
        Ok(())
    }

    fn read_instances(
        &mut self,
        units: &[Unit<'_, '_>],
        files: &[Vec<Option<usize>>],
        index: usize,
    ) -> gimli::Result<()> {
        let (unit, mut is_dropped) = (units[index], false);
        let mut entries = unit.entries();
        while let Some(entry) = entries.next_dfs()? {
            let has_code =
                entry.has_attr(constants::DW_AT_low_pc) || entry.has_attr(constants::DW_AT_ranges);
            match entry.tag() {
                constants::DW_TAG_subprogram if has_code => {
                    is_dropped = self.start_of(unit, entry).is_none();
                }
                constants::DW_TAG_inlined_subroutine if has_code => {}
                _ => continue,
            }
            let Some((name, declaration)) = declaration(units, files, index, entry.clone()) else {
                continue;
            };
            if !self.is_own(declaration) {
                continue;
            }
            let mut stretches = Vec::new();
            if !is_dropped {
                let mut ranges = unit.die_ranges(entry)?;
                while let Some(range) = ranges.next()? {
                    let ends = self.offset(range.begin).zip(self.offset(range.end));
                    stretches
                        .extend(ends.map(|(start, end)| start..end).filter(|it| !it.is_empty()));
                }
            }
            stretches.iter().for_each(|it| self.cover(it.clone(), self.instances.len()));
            let start = stretches.into_iter().min_by_key(|it| it.start);
            self.instances.push(Instance { name, declaration, start });
        }
        Ok(())
    }

    /// Where the body of a function begins, unless the linker has dropped it.
    pub fn start_of(&self, unit: Unit<'_, '_>, function: &Entry<'_>) -> Option<u32> {
        let address = match function.attr_value(constants::DW_AT_low_pc)? {
            AttributeValue::Addr(address) => address,
            AttributeValue::DebugAddrIndex(index) => unit.address(index).ok()?,
            _ => return None,
        };
        self.offset(address)
    }

    /// Makes an instance the innermost one for some code. Those inside it are read after it.
    fn cover(&mut self, code: Range<u32>, instance: usize) {
        let after = self.instance(code.end);
        while let Some((&inside, _)) = self.innermost.range(code.clone()).next() {
            self.innermost.remove(&inside);
        }
        self.innermost.extend([(code.start, Some(instance)), (code.end, after)]);
    }
}

fn line(files: &[Option<usize>], file: u64, number: u64) -> Option<Line> {
    let file = (*files.get(usize::try_from(file).ok()?)?)?;
    Some(Line { file, number: u32::try_from(number).ok().filter(|&it| it > 0)? })
}

/// A function's symbol and its first line. An entry leaves out what the one that it refers to says.
fn declaration<'a>(
    units: &[Unit<'a, '_>],
    files: &[Vec<Option<usize>>],
    mut index: usize,
    mut entry: Entry<'a>,
) -> Option<(String, Line)> {
    let (mut symbol, mut name, mut file, mut number) = (None, None, None, None);
    for _ in 0..MOST_REFERENCES {
        let text = |attribute| units[index].attr_string(entry.attr_value(attribute)?).ok();
        symbol = symbol.or_else(|| text(constants::DW_AT_linkage_name));
        name = name.or_else(|| text(constants::DW_AT_name));
        number = number.or_else(|| entry.attr(constants::DW_AT_decl_line)?.udata_value());
        if let Some(AttributeValue::FileIndex(it)) = entry.attr_value(constants::DW_AT_decl_file) {
            file = file.or(Some((index, it)));
        }
        let references = [constants::DW_AT_abstract_origin, constants::DW_AT_specification];
        let offset = match references.into_iter().find_map(|it| entry.attr_value(it)) {
            Some(AttributeValue::UnitRef(offset)) => offset,
            Some(AttributeValue::DebugInfoRef(offset)) => {
                index =
                    units.partition_point(|it| it.header.offset().0 <= offset.0).checked_sub(1)?;
                offset.to_unit_offset(&units[index].header)?
            }
            _ => break,
        };
        entry = units[index].entry(offset).ok()?;
    }
    let (unit, file) = file?;
    Some((symbol.or(name)?.to_string_lossy().into_owned(), line(&files[unit], file, number?)?))
}

/// Joins the parts of a path from the last absolute one on, and resolves each `.` and `..`.
fn join(parts: [Option<String>; 3]) -> String {
    let mut path = String::new();
    for part in parts.into_iter().flatten() {
        let is_absolute = part.starts_with(['/', '\\']) || part.get(1..2) == Some(":");
        path = if is_absolute || path.is_empty() { part } else { format!("{path}/{part}") };
    }
    let mut names: Vec<&str> = Vec::new();
    for (place, name) in path.split('/').enumerate() {
        match name {
            "." => {}
            "" if place > 0 => {}
            ".." if names.last().is_some_and(|it| !["", ".."].contains(it)) => _ = names.pop(),
            _ => names.push(name),
        }
    }
    names.join("/")
}
