//! Writes JSON that is safe to print on a terminal and to embed in a web page, whatever text a
//! guest has put in its strings.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{CharEscape, CompactFormatter, Formatter};

use super::Sink;
use super::text::is_active;

/// What becomes of a character that [is active](is_active).
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strings {
    /// A parser gets it back.
    Exact,
    /// A parser gets it spelled out, as the console shows it. For viewers.
    Plain,
}

impl Formatter for Strings {
    fn write_string_fragment<W>(&mut self, out: &mut W, mut text: &str) -> io::Result<()>
    where
        W: ?Sized + Write,
    {
        // Without `<` there is no `</script>` and no `<!--`.
        while let Some((at, found)) = text.char_indices().find(|it| it.1 == '<' || is_active(it.1))
        {
            out.write_all(&text.as_bytes()[..at])?;
            if *self == Self::Plain && found != '<' {
                write!(out, "\\{}", found.escape_default())?;
            } else {
                for unit in found.encode_utf16(&mut [0; 2]) {
                    write!(out, "\\u{unit:04x}")?;
                }
            }
            text = &text[at + found.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }

    fn write_char_escape<W>(&mut self, out: &mut W, escape: CharEscape) -> io::Result<()>
    where
        W: ?Sized + Write,
    {
        let control = match escape {
            CharEscape::Backspace if *self == Self::Plain => "\x08",
            CharEscape::FormFeed if *self == Self::Plain => "\x0c",
            CharEscape::LineFeed if *self == Self::Plain => "\n",
            CharEscape::CarriageReturn if *self == Self::Plain => "\r",
            CharEscape::AsciiControl(byte) => &char::from(byte).to_string(),
            _ => return CompactFormatter.write_char_escape(out, escape),
        };
        self.write_string_fragment(out, control)
    }
}

/// Appends a value that a parser gets back exactly. It has no line break.
pub fn append_json(line: &mut Vec<u8>, value: &impl Serialize) {
    append(line, value, Strings::Exact);
}

fn append(line: &mut Vec<u8>, value: &impl Serialize, strings: Strings) {
    let mut serializer = serde_json::Serializer::with_formatter(line, strings);
    value.serialize(&mut serializer).expect("every key is a string, and memory takes any write");
}

/// A file of JSON values, one to a line.
pub(super) struct JsonLines {
    sink: Sink,
    strings: Strings,
    /// What comes before the next value. The file's opening waits here until the run begins.
    pending: Vec<u8>,
}

impl JsonLines {
    pub(super) fn new(sink: Sink, strings: Strings) -> Self {
        Self { sink, strings, pending: Vec::new() }
    }

    /// Queues text that is not a value.
    pub(super) fn text(&mut self, text: &str) {
        self.pending.extend_from_slice(text.as_bytes());
    }

    /// Queues a value and what follows it.
    pub(super) fn queue(&mut self, value: &impl Serialize, after: &str) {
        append(&mut self.pending, value, self.strings);
        self.text(after);
    }

    /// Writes a value and what follows it. Gives the number of bytes.
    pub(super) fn write(&mut self, value: &impl Serialize, after: &str) -> io::Result<usize> {
        self.queue(value, after);
        self.sink.write_all(&self.pending)?;
        Ok(self.pending.drain(..).len())
    }

    /// Writes the last value and the file's closing.
    pub(super) fn finish(&mut self, value: &impl Serialize, closing: &str) -> io::Result<()> {
        self.write(value, closing)?;
        self.sink.flush()
    }
}
