//! Rewrites the core modules inside a component. Its instances share nothing, so they only need to
//! be interruptible and guarded.

use wasm_encoder::{ComponentSection, ComponentSectionId, RawSection};
use wasmparser::{Chunk, Parser, Payload};

use super::module::interruptible;
use crate::error::ImageError;
use crate::layout::{Layout, Protection};
use crate::source_map::{ModuleMap, SourceMap};
use crate::survey::Survey;

/// How deeply components may be nested.
const MAX_DEPTH: u32 = 32;

/// Rewrites a valid component. Gives the new one, its source map, and the pages of its largest memory.
/// `protect` chooses what is protected of a module with a layout.
pub fn component(
    wasm: &[u8],
    protect: &dyn Fn(&Layout) -> Protection,
) -> Result<(Vec<u8>, SourceMap, u64), ImageError> {
    let mut walk = Walk { file: wasm, protect, maps: Vec::new(), pages: 0 };
    let rewritten = walk.component(0..wasm.len(), 0)?;
    Ok((rewritten, SourceMap(walk.maps), walk.pages))
}

struct Walk<'a> {
    file: &'a [u8],
    protect: &'a dyn Fn(&Layout) -> Protection,
    maps: Vec<ModuleMap>,
    pages: u64,
}

impl Walk<'_> {
    fn component(
        &mut self,
        range: std::ops::Range<usize>,
        depth: u32,
    ) -> Result<Vec<u8>, ImageError> {
        if depth > MAX_DEPTH {
            return Err(ImageError::new(
                format!("nests components more than {MAX_DEPTH} deep"),
                "compose it more flatly",
            ));
        }
        let mut output = wasm_encoder::Component::HEADER.to_vec();
        let mut add =
            |id: u8, data: &[u8]| RawSection { id, data }.append_to_component(&mut output);
        let mut parser = Parser::new(range.start as u64);
        let mut position = range.start;
        while let Chunk::Parsed { consumed, payload } =
            parser.parse(&self.file[position..range.end], true)?
        {
            position += consumed;
            match payload {
                Payload::End(_) => break,
                Payload::ModuleSection { unchecked_range: inner, .. } => {
                    position = inner.end;
                    add(ComponentSectionId::CoreModule as u8, &self.module(inner)?);
                }
                Payload::ComponentSection { unchecked_range: inner, .. } => {
                    position = inner.end;
                    add(ComponentSectionId::Component as u8, &self.component(inner, depth + 1)?);
                }
                Payload::CustomSection(_) => {}
                other => other
                    .as_section()
                    .into_iter()
                    .for_each(|(id, inner)| add(id, &self.file[inner])),
            }
        }
        Ok(output)
    }

    fn module(&mut self, range: std::ops::Range<usize>) -> Result<Vec<u8>, ImageError> {
        let survey = Survey::new(&self.file[range.clone()], range.start)?;
        if survey.memories.iter().any(|memory| memory.shared) {
            return Err(ImageError::new(
                "is a component with a shared memory",
                "build it without threads",
            ));
        }
        self.pages = survey.memories.iter().map(|memory| memory.initial).fold(self.pages, u64::max);
        let (rewritten, map) = interruptible(&survey, self.maps.len(), self.protect)?;
        self.maps.push(map);
        Ok(rewritten)
    }
}
