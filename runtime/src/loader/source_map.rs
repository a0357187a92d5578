//! Leads from a place in rewritten code back to the image's own functions and source lines.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use addr2line::gimli::{self, EndianSlice, LittleEndian};
use wasmtime::{FrameInfo, WasmBacktrace};

use super::survey::Survey;
use crate::Frame;

/// One map for each core module of an image. A rewritten module is named by its place here.
pub(crate) struct SourceMap(pub(super) Vec<ModuleMap>);

/// Each offset in a rewritten body from which the code is the image's own again, with the offset
/// of that code in the image.
pub(super) type Offsets = Vec<(u32, u32)>;

pub(super) struct ModuleMap {
    /// The index that the first of the image's own bodies has before and after the rewrite.
    first: (u32, u32),
    offsets: Vec<Offsets>,
    names: HashMap<u32, String>,
    /// DWARF addresses count from the start of the code section.
    code_start: u32,
    debug_sections: HashMap<String, Vec<u8>>,
    lines: OnceLock<Vec<Row>>,
}

/// The addresses up to `end` that come from one source line.
struct Row {
    start: u64,
    end: u64,
    file: Arc<str>,
    line: Option<u32>,
}

impl SourceMap {
    /// The calls of a backtrace without those that the rewrite added, and the offset of the
    /// innermost in the image.
    pub fn explain(&self, backtrace: &WasmBacktrace) -> (Vec<Frame>, u32) {
        let frames = backtrace.frames().iter().filter_map(|frame| {
            self.0.get(frame.module().name()?.parse::<usize>().ok()?)?.explain(frame)
        });
        let (frames, offsets): (Vec<Frame>, Vec<u32>) = frames.unzip();
        (frames, offsets.first().copied().unwrap_or(0))
    }

    /// Reads the line tables now, so that no fault has to wait for that.
    pub fn prepare(&self) {
        self.0.iter().for_each(|module| _ = module.lines());
    }
}

impl ModuleMap {
    pub fn new(survey: &Survey<'_>, shift: u32, offsets: Vec<Offsets>) -> Self {
        let code =
            survey.sections.iter().find(|(id, _)| *id == wasm_encoder::SectionId::Code as u8);
        Self {
            first: (survey.imported_functions(), survey.imported_functions() + shift),
            offsets,
            names: survey.function_names.clone(),
            code_start: code.map_or(0, |(_, range)| range.start as u32),
            debug_sections: survey
                .debug_sections
                .iter()
                .map(|(name, data)| (name.to_string(), data.to_vec()))
                .collect(),
            lines: OnceLock::new(),
        }
    }

    fn explain(&self, frame: &FrameInfo) -> Option<(Frame, u32)> {
        let body = frame.func_index().checked_sub(self.first.1)?;
        let offsets = self.offsets.get(body as usize)?;
        let at = frame.func_offset().unwrap_or(0) as u32;
        let next = offsets.partition_point(|&(rewritten, _)| rewritten <= at);
        let (rewritten, original) = offsets[next.saturating_sub(1)];
        // Code that the rewrite put in belongs to the instruction that it stands for.
        let last =
            offsets.get(next).map_or(u32::MAX, |&(_, next)| next.saturating_sub(1).max(original));
        let offset = (original + at.saturating_sub(rewritten)).min(last);

        let address = u64::from(offset - self.code_start);
        let lines = self.lines();
        let row = lines[..lines.partition_point(|row| row.start <= address)]
            .last()
            .filter(|row| address < row.end);
        let index = self.first.0 + body;
        let function = self.names.get(&index).cloned().unwrap_or_else(|| format!("func[{index}]"));
        Some((
            Frame {
                function,
                file: row.map(|row| row.file.to_string()),
                line: row.and_then(|row| row.line),
            },
            offset,
        ))
    }

    /// DWARF is not validated, so whatever cannot be read counts as absent.
    fn lines(&self) -> &[Row] {
        self.lines.get_or_init(|| {
            let section = |id: gimli::SectionId| {
                let data = self.debug_sections.get(id.name()).map_or(&[][..], Vec::as_slice);
                Ok::<_, gimli::Error>(EndianSlice::new(data, LittleEndian))
            };
            let read = || {
                let context = addr2line::Context::from_dwarf(gimli::Dwarf::load(section)?)?;
                let mut files: HashMap<&str, Arc<str>> = HashMap::new();
                let rows = context.find_location_range(1, u32::MAX.into())?.filter_map(
                    |(start, length, location)| {
                        let file = files
                            .entry(location.file?)
                            .or_insert_with_key(|&file| file.into())
                            .clone();
                        Some(Row {
                            start,
                            end: start.saturating_add(length),
                            file,
                            line: location.line,
                        })
                    },
                );
                Ok::<Vec<Row>, gimli::Error>(rows.collect())
            };
            let mut rows = read().unwrap_or_default();
            rows.sort_by_key(|row| row.start);
            rows
        })
    }
}

/// A function's name as its author wrote it. The linker leaves Rust's older symbols half
/// demangled, as `a::_$LT$b$GT$::h0123456789abcdef`; those are put together again first.
pub(super) fn demangle(name: &str) -> String {
    let is_half_demangled = name.rsplit_once("::h").is_some_and(|(_, hash)| hash.len() == 16);
    let symbol = if is_half_demangled {
        format!(
            "_ZN{}E",
            name.split("::").map(|part| format!("{}{part}", part.len())).collect::<String>()
        )
    } else {
        name.to_owned()
    };
    let mut name = rustc_demangle::try_demangle(&symbol)
        .map_or_else(|_| name.to_owned(), |it| format!("{it:#}"));
    name.truncate(name.floor_char_boundary(512));
    name
}
