//! Decodes and parses one XML file, within bounds that keep the parser's time and stack small.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use encoding_rs::Encoding;
use roxmltree::Document;

use crate::input::{Format, Source, UNDECODED};
use crate::limits;

const MAX_DEPTH: usize = 64;
const MAX_ATTRIBUTES: usize = 256;

const XML: Format = Format {
    declared_encoding: |bytes| {
        let declaration = bytes.strip_prefix(b"<?xml")?.split(|&it| it == b'>').next()?;
        let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
        // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
        Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
            .map(Encoding::output_encoding)
    },
    first_undecoded: |text| {
        let mut rest = text;
        loop {
            let (markup, comment) = rest.split_once("<!--").unwrap_or((rest, ""));
            if let Some(at) = markup.find(UNDECODED) {
                return Some(text.len() - rest.len() + at);
            }
            rest = comment.split_once("-->")?.1;
        }
    },
};

pub(super) fn read(path: &Path) -> Result<Arc<Source>> {
    Source::read(path, limits::FILE_SIZE, &XML)
}

/// The offset of the first tag that is nested too deeply or has too many attributes. The parser
/// recurses over the one and is quadratic in the other.
fn first_excess(text: &str) -> Option<usize> {
    let (mut rest, mut depth) = (text, 0_usize);
    loop {
        rest = &rest[rest.find('<')?..];
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((start, end)) = opaque.iter().find(|it| rest.starts_with(it.0)) {
            rest = rest[start.len()..].split_once(end)?.1;
            continue;
        }
        let (offset, closes, mut attributes) = (text.len() - rest.len(), rest.starts_with("</"), 0);
        let is_empty = loop {
            let (before, after) = rest.split_at(rest.find(['>', '"', '\''])?);
            let (mark, after) = after.split_at(1);
            rest = after;
            if mark == ">" {
                break before.ends_with('/');
            }
            rest = rest.split_once(mark)?.1;
            attributes += 1;
            if attributes > MAX_ATTRIBUTES {
                return Some(offset);
            }
        };
        depth = if closes { depth.saturating_sub(1) } else { depth + usize::from(!is_empty) };
        if depth > MAX_DEPTH {
            return Some(offset);
        }
    }
}

pub(super) fn document(source: &Arc<Source>) -> Result<Document<'_>> {
    let text = source.text();
    let error = |at: usize, problem: &dyn Display, fix| source.place(at..at).error(problem, fix);
    if let Some(at) = first_excess(text) {
        let problem = format!(
            "this element is more than {MAX_DEPTH} deep or has more than {MAX_ATTRIBUTES} \
             attributes"
        );
        return Err(error(at, &problem, "no ARINC 653 configuration does: check the file"));
    }
    Document::parse(text).map_err(|cause| match cause {
        roxmltree::Error::DtdDetected => error(
            text.find("<!DOCTYPE").unwrap_or(0),
            &"the file has a DTD, whose entities could expand without bound",
            "remove the <!DOCTYPE>, and write out any entity that it defines",
        ),
        roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => error(
            text.trim_end().len(),
            &"malformed XML: the file ends inside an element",
            "check that it was copied whole",
        ),
        _ => {
            let position = cause.pos();
            let lines = text.split_inclusive('\n').take((position.row as usize).saturating_sub(1));
            let start: usize = lines.map(str::len).sum();
            let columns = text[start..].chars().take((position.col as usize).saturating_sub(1));
            let at = start + columns.map(char::len_utf8).sum::<usize>();
            let cause = cause.to_string().replace(&format!(" at {position}"), "");
            error(at, &format!("malformed XML: {cause}"), "the file has to be well-formed XML")
        }
    })
}
