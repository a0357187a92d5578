//! The text of a file, and places in it.
//!
//! Whatever is read from a file keeps its [`Place`], so that a mistake that shows only later can
//! still point at its line. An error never repeats a character that could drive a terminal, and is
//! short however long the line is.

use std::fmt::{self, Display};
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anyhow::{Result, anyhow, ensure};

use super::units::Size;
use super::{Mistake, is_unprintable};

/// The most bytes of any one text that an error takes from a file.
const MOST_QUOTED: usize = 2000;

/// The text of a file, and what errors call the file.
#[derive(Default)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Takes text of at most `limit` bytes that the caller already has.
    pub fn from_text(name: &str, text: &str, limit: u64) -> Result<Arc<Self>> {
        ensure!(text.len() as u64 <= limit, "{name} is larger than the limit of {}", Size(limit));
        Ok(Self::new(name.to_owned(), text.to_owned()))
    }

    pub(super) fn new(name: String, mut text: String) -> Arc<Self> {
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        if !text.contains('\n') {
            text = text.replace('\r', "\n");
        }
        Arc::new(Self { name, text })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The text, without a byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The place of these bytes of the text.
    pub fn place(self: &Arc<Self>, span: Range<usize>) -> Place {
        let start = self.text.floor_char_boundary(span.start);
        let end = self.text.floor_char_boundary(span.end).max(start);
        Place { source: Arc::clone(self), span: start..end }
    }
}

/// A place in a file.
#[derive(Clone, Default)]
pub struct Place {
    source: Arc<Source>,
    span: Range<usize>,
}

impl Place {
    /// How many bytes into the text it is.
    pub fn offset(&self) -> usize {
        self.span.start
    }

    /// Its line, from 1. This scans the file, so it is for messages only.
    pub fn line(&self) -> usize {
        self.source.text[..self.span.start].matches('\n').count() + 1
    }

    /// The text of its line before it, and from its start on.
    fn halves(&self) -> (&str, &str) {
        let (before, after) = self.source.text.split_at(self.span.start);
        (before.rsplit('\n').next().unwrap_or(""), after.lines().next().unwrap_or(""))
    }

    /// An error that says what is wrong here, and what would fix it. Its first line begins with
    /// `file:line:column:`, which editors can jump to.
    pub fn error(&self, problem: impl Display, fix: impl Display) -> anyhow::Error {
        let (problem, fix) = (shortened(&problem.to_string()), shortened(&fix.to_string()));
        anyhow!(harmless(&format!("{self}: {problem}\n{}\nhelp: {fix}", self.snippet())))
    }

    /// The error for a mistake that was made here.
    pub fn report(&self, mistake: Mistake) -> anyhow::Error {
        self.error(mistake.problem, mistake.fix)
    }

    /// Its line, with a mark under it. The renderer narrows a long line, but only after it has
    /// laid all of it out, so it is given just the part round the place.
    fn snippet(&self) -> String {
        let (before, after) = self.halves();
        let before =
            &before[before.floor_char_boundary(before.len().saturating_sub(MOST_QUOTED))..];
        let after = &after[..after.floor_char_boundary(MOST_QUOTED)];
        let (marked, rest) = after.split_at(self.span.len().min(after.len()));
        let [before, marked, rest] = [before, marked, rest].map(harmless);
        let snippet = Snippet::source(format!("{before}{marked}{rest}\n"))
            .line_start(self.line())
            .annotation(AnnotationKind::Primary.span(before.len()..before.len() + marked.len()));
        Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)])
    }
}

fn shortened(text: &str) -> String {
    match text.floor_char_boundary(MOST_QUOTED) {
        end if end < text.len() => format!("{}...", &text[..end]),
        _ => text.to_owned(),
    }
}

/// Text in which nothing is left that could drive a terminal.
fn harmless(text: &str) -> String {
    text.replace(['\t', '\r'], " ").replace(|it| is_unprintable(it) && it != '\n', "\u{fffd}")
}

/// `file:line:column`
impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.source.name, self.line(), self.halves().0.chars().count() + 1)
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
