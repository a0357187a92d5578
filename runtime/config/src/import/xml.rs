//! An XML file that remembers what has been read of it, so that the rest can be named.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use encoding_rs::Encoding;
use roxmltree::{Document, Node};
use wasm653_internal_kernel::Duration;

use crate::input::units::{BadNumber, scaled};
use crate::input::{Format, Mistake, Source, UNDECODED, is_unprintable, list};
use crate::limits;

const MAX_DEPTH: usize = 64;
const MAX_ATTRIBUTES: usize = 256;
const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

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

/// A name as it is compared: files differ in case, in separators and in how they spell "queuing".
pub(super) fn simplified(name: &str) -> String {
    name.to_lowercase().replace(|it: char| !it.is_alphanumeric(), "").replace("queueing", "queuing")
}

pub(super) struct File<'a> {
    source: &'a Arc<Source>,
    document: Document<'a>,
    /// The offsets of the elements and attributes that have been read.
    read: RefCell<HashSet<usize>>,
    /// Each note, with the offsets that it is about.
    notes: RefCell<BTreeMap<String, BTreeSet<usize>>>,
}

impl<'a> File<'a> {
    pub(super) fn parse(source: &'a Arc<Source>) -> Result<Self> {
        let text = source.text();
        let error =
            |at: usize, problem: &dyn Display, fix| source.place(at..at).error(problem, fix);
        if let Some(at) = first_excess(text) {
            let problem = format!(
                "this element is more than {MAX_DEPTH} deep or has more than {MAX_ATTRIBUTES} \
                 attributes"
            );
            return Err(error(at, &problem, "no ARINC 653 configuration does: check the file"));
        }
        let document = Document::parse(text).map_err(|cause| match cause {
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
                let lines =
                    text.split_inclusive('\n').take((position.row as usize).saturating_sub(1));
                let start: usize = lines.map(str::len).sum();
                let columns = text[start..].chars().take((position.col as usize).saturating_sub(1));
                let at = start + columns.map(char::len_utf8).sum::<usize>();
                let cause = cause.to_string().replace(&format!(" at {position}"), "");
                error(at, &format!("malformed XML: {cause}"), "the file has to be well-formed XML")
            }
        })?;
        Ok(Self { source, document, read: RefCell::default(), notes: RefCell::default() })
    }

    pub(super) fn root(&'a self) -> Element<'a> {
        Element { file: self, node: self.document.root_element() }
    }

    fn note(&self, offset: usize, text: String) {
        self.notes.borrow_mut().entry(text).or_default().insert(offset);
    }

    /// Notes what is in this element and has not been read.
    fn note_unread(&self, node: Node<'_, '_>) {
        let is_read = |offset| self.read.borrow().contains(&offset);
        let name = node.tag_name().name();
        for attribute in node.attributes().filter(|it| it.namespace() != Some(SCHEMA_INSTANCE)) {
            if !is_read(attribute.range().start) {
                let text = format!("{} of <{name}> has no counterpart", attribute.name());
                self.note(attribute.range().start, text);
            }
        }
        for child in node.children() {
            let offset = child.range().start;
            if child.is_element() && is_read(offset) {
                self.note_unread(child);
            } else if child.is_element() {
                let text = format!("<{}> in <{name}> has no counterpart", child.tag_name().name());
                self.note(offset, text);
            } else if child.is_text() && child.text().is_some_and(|it| !it.trim().is_empty()) {
                let blank = self.source.text()[offset..].find(|it: char| !it.is_whitespace());
                self.note(
                    offset + blank.unwrap_or(0),
                    format!("stray text in <{name}> is left out"),
                );
            }
        }
    }

    /// Every note, in the order of the file.
    pub(super) fn notes(&self) -> Vec<String> {
        self.note_unread(self.document.root_element());
        let breaks: Vec<usize> = self.source.text().match_indices('\n').map(|it| it.0).collect();
        let mut notes: Vec<(Vec<usize>, String)> = Vec::new();
        for (text, offsets) in self.notes.take() {
            let line = |offset| breaks.partition_point(|&it| it < offset) + 1;
            let mut lines: Vec<usize> = offsets.into_iter().map(line).collect();
            lines.dedup();
            notes.push((lines, text.replace(is_unprintable, " ")));
        }
        notes.sort();
        let show = |(lines, text): (Vec<usize>, String)| match lines[..] {
            [line] => format!("line {line}: {text}"),
            [first, _, _, _, _, ..] => format!("line {first} and {} more: {text}", lines.len() - 1),
            _ => format!("lines {}: {text}", list(lines, "and")),
        };
        notes.into_iter().map(show).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    file: &'a File<'a>,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    pub(super) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(super) fn is(self, name: &str) -> bool {
        simplified(self.name()) == simplified(name)
    }

    pub(super) fn error(self, problem: impl Display, fix: impl Display) -> anyhow::Error {
        self.report(Mistake::new(problem, fix))
    }

    pub(super) fn report(self, mistake: Mistake) -> anyhow::Error {
        self.file.source.place(self.node.range()).report(mistake)
    }

    pub(super) fn note(self, text: impl Display) {
        self.file.note(self.node.range().start, text.to_string());
    }

    /// Counts all that is in it as read, since a note has dealt with it.
    pub(super) fn dismiss(self) {
        let mut read = self.file.read.borrow_mut();
        for node in self.node.descendants() {
            read.insert(node.range().start);
            read.extend(node.attributes().map(|it| it.range().start));
        }
    }

    pub(super) fn children(self, name: &str) -> impl Iterator<Item = Self> + use<'a> {
        let name = simplified(name);
        let children = self.node.children().map(move |node| Self { node, ..self });
        children.filter(move |it| simplified(it.name()) == name).inspect(move |it| {
            self.file.read.borrow_mut().insert(it.node.range().start);
        })
    }

    /// The elements at the end of a path of names.
    pub(super) fn descend(self, path: &[&str]) -> impl Iterator<Item = Self> + use<'a> {
        let step = |found: Vec<Self>, name: &&str| {
            found.into_iter().flat_map(|it| it.children(name)).collect()
        };
        path.iter().fold(vec![self], step).into_iter()
    }

    /// An attribute that is not blank. `names` holds its spellings, between bars.
    pub(super) fn get(self, names: &str) -> Option<Attribute<'a>> {
        names.split('|').map(simplified).find_map(|name| {
            let found = self.node.attributes().find(|it| simplified(it.name()) == name)?;
            self.file.read.borrow_mut().insert(found.range().start);
            let text = found.value().trim();
            let (name, offset) = (found.name(), found.range_value().start);
            (!text.is_empty()).then_some(Attribute { file: self.file, name, text, offset })
        })
    }

    pub(super) fn text(self, names: &str) -> Option<&'a str> {
        self.get(names).map(|it| it.text)
    }

    /// Reads an attribute that may be missing.
    pub(super) fn optional<T>(
        self,
        names: &str,
        read: impl FnOnce(Attribute<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(names).map(read).transpose()
    }

    pub(super) fn require(self, names: &str) -> Result<Attribute<'a>> {
        self.get(names).ok_or_else(|| {
            let problem = format!("<{}> has no {}", self.name(), list(names.split('|'), "or"));
            self.error(problem, "add the attribute")
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Attribute<'a> {
    file: &'a File<'a>,
    name: &'a str,
    /// Without the spaces round it.
    pub(super) text: &'a str,
    offset: usize,
}

impl Attribute<'_> {
    fn error(self, problem: &str, fix: &str) -> anyhow::Error {
        let place = self.file.source.place(self.offset..self.offset + self.text.len());
        place.error(format!("{} is {:?}, which {problem}", self.name, self.text), fix)
    }

    fn bad_number(self, why: BadNumber) -> anyhow::Error {
        let problem = match why {
            BadNumber::Malformed => "is not a number",
            BadNumber::Negative => "is negative",
            BadNumber::TooLarge => "is too large",
            BadNumber::Fraction => "is not a whole number",
        };
        self.error(problem, "write a number such as 1024, 0x400 or, for seconds, 0.025")
    }

    /// A count, in decimal or hexadecimal.
    pub(super) fn count(self) -> Result<u64> {
        scaled(self.text, 1).map_err(|why| self.bad_number(why))
    }

    /// An identifier, which may be negative.
    pub(super) fn id(self) -> Result<i64> {
        let (sign, text) = self.text.strip_prefix('-').map_or((1, self.text), |it| (-1, it));
        Ok(sign * Self { text, ..self }.count()?.cast_signed())
    }

    /// A time, in units of so many nanoseconds.
    pub(super) fn time(self, unit: u64) -> Result<Duration> {
        match (scaled(self.text, unit), self.text.parse::<f64>()) {
            (Ok(nanos), _) => Ok(Duration::from_nanos(nanos)),
            // Generators print a binary fraction in full: 0.30000000000000004.
            (Err(BadNumber::Fraction), Ok(number)) if (0.0..1e9).contains(&number) => {
                let time = Duration::from_nanos((number * unit as f64).round() as u64);
                self.file.note(self.offset, format!("{} is rounded to {time}", self.text));
                Ok(time)
            }
            (Err(why), _) => Err(self.bad_number(why)),
        }
    }

    pub(super) fn boolean(self) -> Result<bool> {
        self.word(&[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    pub(super) fn word<T: Copy>(self, words: &[(&str, T)]) -> Result<T> {
        let found = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(self.text));
        let fix = || format!("use {}", list(words.iter().map(|it| it.0), "or"));
        found.map(|it| it.1).ok_or_else(|| self.error("is unknown", &fix()))
    }
}
