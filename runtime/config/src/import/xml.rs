//! An XML file that remembers what has been read of it, so that the rest can be named.
//!
//! Readers see an included file's root in the place of the element that includes it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Display;
use std::sync::Arc;

use anyhow::Result;
use roxmltree::{Document, Node};
use wasm653_internal_kernel::Duration;

use super::include::Texts;
use super::parse;
use crate::input::units::{BadNumber, scaled};
use crate::input::{Mistake, Source, is_unprintable, list};

const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// A name as it is compared: files differ in case, in separators and in how they spell "queuing".
pub(super) fn simplified(name: &str) -> String {
    name.to_lowercase().replace(|it: char| !it.is_alphanumeric(), "").replace("queueing", "queuing")
}

pub(super) struct File<'a> {
    source: &'a Arc<Source>,
    included_as: Option<&'a str>,
    document: Document<'a>,
    /// By the offset of the element that includes each.
    includes: BTreeMap<usize, File<'a>>,
    /// The offsets of the elements and attributes that have been read.
    read: RefCell<HashSet<usize>>,
    /// Each note, with the offsets that it is about.
    notes: RefCell<BTreeMap<String, BTreeSet<usize>>>,
}

impl<'a> File<'a> {
    pub(super) fn parse(texts: &'a Texts) -> Result<Self> {
        let includes = texts.includes.iter().map(|(at, texts)| Ok((*at, Self::parse(texts)?)));
        Ok(Self {
            source: &texts.source,
            included_as: texts.included_as.as_deref(),
            document: parse::document(&texts.source)?,
            includes: includes.collect::<Result<_>>()?,
            read: RefCell::default(),
            notes: RefCell::default(),
        })
    }

    pub(super) fn root(&'a self) -> Element<'a> {
        self.element(self.document.root_element())
    }

    /// The element that a node of this file stands for.
    fn element(&'a self, node: Node<'a, 'a>) -> Element<'a> {
        match self.includes.get(&node.range().start).filter(|_| node.is_element()) {
            Some(included) => included.root(),
            None => Element { file: self, node },
        }
    }

    fn note(&self, offset: usize, text: String) {
        self.notes.borrow_mut().entry(text).or_default().insert(offset);
    }

    /// Every note, in the order of the file. Those of included files follow.
    pub(super) fn notes(&'a self) -> Vec<String> {
        self.root().note_unread();
        self.take_notes()
    }

    fn take_notes(&self) -> Vec<String> {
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
        let file = self.included_as.map(|it| it.replace(is_unprintable, " ") + ", ");
        let own = notes.into_iter().map(|it| file.clone().unwrap_or_default() + &show(it));
        own.chain(self.includes.values().flat_map(Self::take_notes)).collect()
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

    fn was_read(self, offset: usize) -> bool {
        self.file.read.borrow().contains(&offset)
    }

    /// Notes what is in it and has not been read.
    fn note_unread(self) {
        let (file, name) = (self.file, self.name());
        for attribute in self.node.attributes().filter(|it| it.namespace() != Some(SCHEMA_INSTANCE))
        {
            if !self.was_read(attribute.range().start) {
                let text = format!("{} of <{name}> has no counterpart", attribute.name());
                file.note(attribute.range().start, text);
            }
        }
        for child in self.elements() {
            match child.was_read(child.node.range().start) {
                true => child.note_unread(),
                false => child.note(format!("<{}> in <{name}> has no counterpart", child.name())),
            }
        }
        let texts = self.node.children().filter(|it| it.is_text());
        for text in texts.filter(|it| it.text().is_some_and(|it| !it.trim().is_empty())) {
            let offset = text.range().start;
            let blank = file.source.text()[offset..].find(|it: char| !it.is_whitespace());
            file.note(offset + blank.unwrap_or(0), format!("stray text in <{name}> is left out"));
        }
    }

    /// Counts all that is in it as read, since a note has dealt with it.
    pub(super) fn dismiss(self) {
        let attributes = self.node.attributes().map(|it| it.range().start);
        self.file.read.borrow_mut().extend(attributes.chain([self.node.range().start]));
        self.elements().for_each(Self::dismiss);
    }

    fn elements(self) -> impl Iterator<Item = Self> + use<'a> {
        self.node.children().filter(Node::is_element).map(move |node| self.file.element(node))
    }

    pub(super) fn children(self, name: &str) -> impl Iterator<Item = Self> + use<'a> {
        let name = simplified(name);
        self.elements().filter(move |it| simplified(it.name()) == name).inspect(|it| {
            it.file.read.borrow_mut().insert(it.node.range().start);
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

    /// A number with one of these suffixes, each of which has its scale.
    pub(super) fn suffixed(self, suffixes: &[(&str, u64)]) -> Result<u64> {
        let split =
            suffixes.iter().find_map(|(unit, scale)| Some((self.text.strip_suffix(unit)?, *scale)));
        let (number, scale) = split.unwrap_or((self.text, 1));
        scaled(number, scale).map_err(|why| self.bad_number(why))
    }

    /// A number of bytes, which may end in `K`, `M` or `G` for a power of 1,024.
    pub(super) fn size(self) -> Result<u64> {
        self.suffixed(&[("K", 1 << 10), ("M", 1 << 20), ("G", 1 << 30)])
    }

    /// Counts with semicolons, commas or spaces between them.
    pub(super) fn counts(self) -> Result<Vec<u64>> {
        let items = self.text.split([';', ',', ' ']).filter(|it| !it.is_empty());
        items.map(|it| scaled(it, 1).map_err(|why| self.bad_number(why))).collect()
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
