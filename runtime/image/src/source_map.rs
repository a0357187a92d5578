//! Leads from a place in rewritten code back to the image's own functions and source lines.
//!
//! The rewrite moves every instruction, and drops the image's names and DWARF. So it notes where
//! the offsets part ways, and the map keeps the names and the debug sections of the original. A
//! function that the rewrite added has no place in the image.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use addr2line::gimli::{self, EndianSlice, LittleEndian};

use crate::names::demangle;
use crate::survey::Survey;

/// One map for each core module of an image. A rewritten module is named by its place here.
pub struct SourceMap(pub(crate) Vec<ModuleMap>);

/// A place in rewritten code, as an engine's backtrace gives it.
#[derive(Debug, Clone, Copy)]
pub struct CodePlace<'a> {
    /// The name of the rewritten module.
    pub module: &'a str,
    /// The index of the function in it.
    pub function: u32,
    /// The offset from the start of that function's body.
    pub offset: u32,
}

/// A place in the image, and in the source that it was built from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourcePlace {
    /// The demangled name of the function, or `func[N]` if the image has no names.
    pub function: String,
    /// The source file, if the image has DWARF.
    pub file: Option<String>,
    /// The line in that file.
    pub line: Option<u32>,
    /// The offset of the instruction in the image's file.
    pub offset: u32,
}

/// Each offset in a rewritten body from which the code is the image's own again, with the offset
/// of that code in the image.
pub(crate) type Offsets = Vec<(u32, u32)>;

/// The offset in the image of what lies at an offset in a rewritten body. Code that the rewrite put
/// in belongs to the instruction that it stands for.
pub(crate) fn original_offset(offsets: &Offsets, at: u32) -> u32 {
    let next = offsets.partition_point(|&(rewritten, _)| rewritten <= at);
    let (rewritten, original) = offsets[next.saturating_sub(1)];
    let last =
        offsets.get(next).map_or(u32::MAX, |&(_, next)| next.saturating_sub(1).max(original));
    (original + at.saturating_sub(rewritten)).min(last)
}

/// Why a [probe](crate::probe) has stopped a process.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objection {
    /// It was about to read a protected address.
    Read,
    /// It was about to write to one.
    Write,
    /// It was about to write to a memory block that its partition may only read.
    ReadOnlyBlock,
    /// It has taken more stack than it has.
    Stack,
}

/// What the probes' pass has done to a function. Offsets after the pass count from the end of the
/// `header`, which declares the locals.
pub(crate) struct Probed {
    pub function: u32,
    pub header: u32,
    pub detours: Vec<Detour>,
    /// The offset of each trap that a probe has written.
    pub objections: Vec<(u32, Objection)>,
}

/// An instruction that follows code of the pass, by its offsets after the pass and before it.
pub(crate) struct Detour {
    pub after: u32,
    pub before: u32,
}

impl Probed {
    /// The offset before the pass. A probe's code belongs to the instruction that follows it.
    fn offset_before(&self, at: u32) -> u32 {
        let at = at.saturating_sub(self.header);
        let next = self.detours.partition_point(|it| it.after <= at);
        let Detour { after, before } = self.detours[next.saturating_sub(1)];
        let last = self.detours.get(next).map_or(u32::MAX, |it| it.before);
        (before + at.saturating_sub(after)).min(last)
    }
}

pub(crate) struct ModuleMap {
    /// The index that the first of the image's own bodies has before and after the rewrite.
    first: (u32, u32),
    offsets: Vec<Offsets>,
    /// For every function with a body, in the order of their indices.
    probed: Vec<Probed>,
    names: HashMap<u32, String>,
    /// DWARF addresses count from the start of the code section.
    code_start: u32,
    debug_sections: HashMap<String, Vec<u8>>,
    lines: OnceLock<Vec<Row>>,
}

/// The addresses up to `end` that come from one source line.
pub(crate) struct Row {
    pub start: u64,
    pub end: u64,
    pub file: Arc<str>,
    line: Option<u32>,
}

impl SourceMap {
    /// Where a place comes from, unless it lies in a function that the rewrite added.
    pub fn locate(&self, place: CodePlace<'_>) -> Option<SourcePlace> {
        self.0.get(place.module.parse::<usize>().ok()?)?.locate(place.function, place.offset)
    }

    /// Where the instruction at an offset in a core module's file comes from: its own place, and then
    /// that of each call that was inlined on the way to it. There is always at least one.
    pub fn calls_at(&self, offset: u32) -> Vec<SourcePlace> {
        self.0[0].calls_at(offset)
    }

    /// Why a probe has written the trap at this place, if one has.
    pub fn objection(&self, place: CodePlace<'_>) -> Option<Objection> {
        let probed = self.0.get(place.module.parse::<usize>().ok()?)?.probed(place.function)?;
        let at = place.offset.checked_sub(probed.header)?;
        probed.objections.iter().find(|it| it.0 == at).map(|it| it.1)
    }

    /// Reads the line tables now, so that no fault has to wait for that.
    pub fn prepare(&self) {
        self.0.iter().for_each(|module| _ = module.lines());
    }
}

impl ModuleMap {
    /// The rewrite has put `shift` functions before the image's own, whose offsets these are.
    pub fn new(
        survey: &Survey<'_>,
        shift: u32,
        offsets: Vec<Offsets>,
        probed: Vec<Probed>,
    ) -> Self {
        Self {
            first: (survey.imported_functions(), survey.imported_functions() + shift),
            offsets,
            probed,
            names: survey.function_names.clone(),
            code_start: survey.code_start(),
            debug_sections: survey
                .debug_sections
                .iter()
                .map(|(name, data)| (name.to_string(), data.to_vec()))
                .collect(),
            lines: OnceLock::new(),
        }
    }

    fn probed(&self, function: u32) -> Option<&Probed> {
        self.probed.get(function.checked_sub(self.probed.first()?.function)? as usize)
    }

    fn locate(&self, function: u32, at: u32) -> Option<SourcePlace> {
        let body = function.checked_sub(self.first.1)?;
        let offsets = self.offsets.get(body as usize)?;
        let offset = original_offset(offsets, self.probed(function)?.offset_before(at));

        let address = u64::from(offset - self.code_start);
        let lines = self.lines();
        let row = lines[..lines.partition_point(|row| row.start <= address)]
            .last()
            .filter(|row| address < row.end);
        let function = self.function_name(self.first.0 + body);
        let (file, line) = (row.map(|row| row.file.to_string()), row.and_then(|row| row.line));
        Some(SourcePlace { function, file, line, offset })
    }

    fn function_name(&self, index: u32) -> String {
        self.names.get(&index).cloned().unwrap_or_else(|| format!("func[{index}]"))
    }

    fn calls_at(&self, offset: u32) -> Vec<SourcePlace> {
        let body = self.offsets.partition_point(|it| it[0].1 <= offset).saturating_sub(1);
        let outer = self.function_name(self.first.0 + body as u32);
        let mut calls = Vec::new();
        let mut read = || {
            let context = context(|name| self.debug_sections.get(name).map(Vec::as_slice))?;
            let address = offset.saturating_sub(self.code_start).into();
            let mut frames = context.find_frames(address).skip_all_loads()?;
            while let Some(addr2line::Frame { function, location, .. }) = frames.next()? {
                let name = function.and_then(|it| it.raw_name().ok().map(|it| demangle(&it)));
                let (file, line) = location.map_or((None, None), |it| (it.file, it.line));
                let (function, file) =
                    (name.unwrap_or_else(|| outer.clone()), file.map(String::from));
                calls.push(SourcePlace { function, file, line, offset });
            }
            Ok::<(), gimli::Error>(())
        };
        _ = read();
        // The linker has demangled a name of C++, which DWARF has not.
        match calls.last_mut() {
            Some(last) if last.function.starts_with("_Z") => last.function = outer,
            Some(_) => {}
            None => calls.push(SourcePlace { function: outer, file: None, line: None, offset }),
        }
        calls
    }

    fn lines(&self) -> &[Row] {
        self.lines
            .get_or_init(|| line_rows(|name| self.debug_sections.get(name).map(Vec::as_slice)))
    }
}

fn context<'a>(
    section: impl Fn(&str) -> Option<&'a [u8]>,
) -> gimli::Result<addr2line::Context<EndianSlice<'a, LittleEndian>>> {
    addr2line::Context::from_dwarf(gimli::Dwarf::load(|id| {
        Ok::<_, gimli::Error>(EndianSlice::new(
            section(id.name()).unwrap_or_default(),
            LittleEndian,
        ))
    })?)
}

/// The line table in the order of its addresses, from the debug sections by their names. DWARF is
/// not validated, so whatever cannot be read counts as absent.
pub(crate) fn line_rows<'a>(section: impl Fn(&str) -> Option<&'a [u8]>) -> Vec<Row> {
    let Ok(context) = context(section) else { return Vec::new() };
    let mut files: HashMap<&str, Arc<str>> = HashMap::new();
    let ranges = context.find_location_range(1, u32::MAX.into()).into_iter().flatten();
    let rows = ranges.filter_map(|(start, length, location)| {
        let file = files.entry(location.file?).or_insert_with_key(|&file| file.into()).clone();
        Some(Row { start, end: start.saturating_add(length), file, line: location.line })
    });
    let mut rows: Vec<Row> = rows.collect();
    rows.sort_by_key(|row| row.start);
    rows
}
