//! A file's text, and errors that point into it.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Mistake;
use super::units::Size;

/// Reads a file, but never much more than `limit` bytes of it.
pub(crate) fn read_at_most(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let too_large = || {
        let problem = format!("it is larger than the limit of {}", Size(limit));
        io::Error::new(io::ErrorKind::FileTooLarge, problem)
    };
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > limit {
        return Err(too_large());
    }
    // A pipe has no length to ask for.
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// The text of a file, and what errors call the file.
#[derive(Default)]
pub(crate) struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Text that the caller already has.
    pub(crate) fn from_text(name: &str, text: &str, limit: u64) -> Result<Arc<Self>> {
        ensure!(text.len() as u64 <= limit, "{name} is larger than the limit of {}", Size(limit));
        Ok(Self::new(name.to_owned(), text.to_owned()))
    }

    /// Reads a file in UTF-8 or UTF-16.
    pub(crate) fn read(path: &Path, limit: u64) -> Result<Arc<Self>> {
        Self::read_declared(path, limit, |_| None)
    }

    /// Reads a file whose format lets its bytes name their own encoding.
    pub(crate) fn read_declared(
        path: &Path,
        limit: u64,
        declared: impl FnOnce(&[u8]) -> Option<&'static Encoding>,
    ) -> Result<Arc<Self>> {
        let name = path.display().to_string();
        let bytes = read_at_most(path, limit).with_context(|| format!("cannot read {name}"))?;
        let not_text =
            |what: &str, fix: &str| Err(anyhow!("{name} is {}", Mistake::new(what, fix)));
        // Without a byte-order mark, UTF-16 shows by the zero half of a first, ASCII, character.
        let encoding = match bytes[..] {
            [0, b'a', b's', b'm', ..] => {
                return not_text("a wasm image", "name it as an `image` in a TOML configuration");
            }
            [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
                return not_text("UTF-32, or not text", "save it as UTF-8");
            }
            [0xef, 0xbb, 0xbf, ..] => UTF_8,
            [0xff, 0xfe, ..] | [_, 0, ..] => UTF_16LE,
            [0xfe, 0xff, ..] | [0, ..] => UTF_16BE,
            _ => declared(&bytes).unwrap_or(UTF_8),
        };
        let mut decoder = encoding.new_decoder_with_bom_removal();
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut text = String::with_capacity(room.context("the file is too large")?);
        let (result, _) = decoder.decode_to_string_without_replacement(&bytes, &mut text, true);
        let source = Self::new(name, text);
        if result != DecoderResult::InputEmpty {
            let end = source.text.len();
            let problem = format!("the text is not {} from here on", encoding.name());
            return Err(source.place(end..end).error(problem, "save the file as UTF-8"));
        }
        Ok(source)
    }

    fn new(name: String, mut text: String) -> Arc<Self> {
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        if !text.contains('\n') {
            text = text.replace('\r', "\n");
        }
        Arc::new(Self { name, text })
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The place of these bytes of the text.
    pub(crate) fn place(self: &Arc<Self>, span: Range<usize>) -> Place {
        let start = self.text.floor_char_boundary(span.start);
        let end = self.text.floor_char_boundary(span.end).max(start);
        Place { source: Arc::clone(self), span: start..end }
    }
}

/// A place in a file.
#[derive(Clone, Default)]
pub(crate) struct Place {
    source: Arc<Source>,
    span: Range<usize>,
}

impl Place {
    /// How many bytes into the text it is.
    pub(crate) fn offset(&self) -> usize {
        self.span.start
    }

    /// Its line, from 1. This scans the file, so it is for messages only.
    pub(crate) fn line(&self) -> usize {
        self.source.text[..self.span.start].matches('\n').count() + 1
    }

    /// The text of its line before it, and from its start on.
    fn halves(&self) -> (&str, &str) {
        let (before, after) = self.source.text.split_at(self.span.start);
        (before.rsplit('\n').next().unwrap_or(""), after.lines().next().unwrap_or(""))
    }

    /// An error that says what is wrong here, and what would fix it.
    pub(crate) fn error(&self, problem: impl Display, fix: impl Display) -> anyhow::Error {
        const REACH: usize = 100;
        let (before, after) = self.halves();
        let before = match before.char_indices().nth_back(REACH) {
            Some((cut, _)) => format!("...{}", &before[cut..]),
            None => before.to_owned(),
        };
        let marked = after[..self.span.len().min(after.len())].chars().count().clamp(1, REACH);
        let excerpt = format!("{before}{}", clip(after, REACH)).replace(['\t', '\r'], " ");
        let line = self.line().to_string();
        let (margin, indent) = (" ".repeat(line.len()), " ".repeat(before.chars().count()));
        let (problem, fix) = (clip(&problem.to_string(), 2000), clip(&fix.to_string(), 2000));
        let message = format!(
            "{self}: {problem}\n {line} | {excerpt}\n {margin} | {indent}{}\nhelp: {fix}",
            "^".repeat(marked)
        );
        // The file's bytes must not drive the terminal.
        anyhow!(message.replace(|it: char| it.is_control() && it != '\n', "\u{fffd}"))
    }

    /// The error for a mistake that was made here.
    pub(crate) fn report(&self, mistake: Mistake) -> anyhow::Error {
        self.error(mistake.problem, mistake.fix)
    }
}

fn clip(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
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
