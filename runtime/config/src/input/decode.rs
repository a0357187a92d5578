//! Turns the bytes of a file into text.
//!
//! A file is UTF-8 or UTF-16, unless its format lets it name another encoding. We never guess at a
//! code page, since a wrong guess would change a name in silence. Bytes that cannot be decoded are
//! therefore refused, except in a comment, where they cannot matter.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::units::Size;
use super::{Mistake, Source};

/// Stands for bytes that could not be decoded. It is ASCII's own sign for that, and neither TOML
/// nor XML allows it, so no sound file has one.
pub(crate) const UNDECODED: char = '\u{1a}';

/// What decoding has to know of a file format.
pub struct Format {
    /// The encoding that a file names for itself.
    pub(crate) declared_encoding: fn(&[u8]) -> Option<&'static Encoding>,
    /// The offset of the first [`UNDECODED`] that is not in a comment.
    pub(crate) first_undecoded: fn(&str) -> Option<usize>,
}

/// TOML, whose own lexer says what is a comment: a `#` inside a string begins none.
pub const TOML: Format = Format {
    declared_encoding: |_| None,
    first_undecoded: |text| {
        let tokens = toml_parser::Source::new(text).lex();
        let others = tokens.filter(|it| it.kind() != toml_parser::lexer::TokenKind::Comment);
        others
            .map(|it| it.span())
            .find_map(|span| Some(span.start() + text[span.start()..span.end()].find(UNDECODED)?))
    },
};

/// Reads a file, but never much more than `limit` bytes of it.
pub(crate) fn read_at_most(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > limit {
        return Err(too_large(limit));
    }
    // A pipe has no length to ask for.
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit { Err(too_large(limit)) } else { Ok(bytes) }
}

/// The error for a file that has more than `limit` bytes.
pub(crate) fn too_large(limit: u64) -> io::Error {
    let problem = format!("it is larger than the limit of {}", Size(limit));
    io::Error::new(io::ErrorKind::FileTooLarge, problem)
}

impl Source {
    /// Reads a file of at most `limit` bytes.
    pub fn read(path: &Path, limit: u64, format: &Format) -> Result<Arc<Self>> {
        let name = path.display().to_string();
        let bytes = read_at_most(path, limit).with_context(|| format!("cannot read {name}"))?;
        let encoding = encoding(&bytes, format).map_err(|what| anyhow!("{name} is {what}"))?;
        let (text, is_whole) = decode(&bytes, encoding).context("the file is too large")?;
        let source = Self::new(name, text);
        if is_whole {
            return Ok(source);
        }
        match (format.first_undecoded)(source.text()) {
            Some(at) => {
                let problem = format!("the text is not {} here", encoding.name());
                Err(source.place(at..at + 1).error(problem, "save the file as UTF-8"))
            }
            None => Ok(Self::new(source.name().to_owned(), source.text().replace(UNDECODED, "?"))),
        }
    }
}

/// The encoding of a file, or what the file is if it is not text.
fn encoding(bytes: &[u8], format: &Format) -> Result<&'static Encoding, Mistake> {
    // Without a byte-order mark, UTF-16 shows by the zero half of a first, ASCII, character.
    match bytes {
        [0, b'a', b's', b'm', ..] => {
            Err(Mistake::new("a wasm image", "name it as an `image` in a TOML configuration"))
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err(Mistake::new("UTF-32, or not text", "save it as UTF-8"))
        }
        [0xef, 0xbb, 0xbf, ..] => Ok(UTF_8),
        [0xff, 0xfe, ..] | [_, 0, ..] => Ok(UTF_16LE),
        [0xfe, 0xff, ..] | [0, ..] => Ok(UTF_16BE),
        _ => Ok((format.declared_encoding)(bytes).unwrap_or(UTF_8)),
    }
}

/// The text, with [`UNDECODED`] for each bad run of bytes, and whether there was none.
fn decode(mut bytes: &[u8], encoding: &'static Encoding) -> Option<(String, bool)> {
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let (mut text, mut is_whole) = (String::new(), true);
    // The decoder touches all spare room of its target on each call. With the whole text as the
    // target, a file of many bad bytes would take quadratic time.
    let mut piece = String::with_capacity(4096);
    loop {
        piece.clear();
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut piece, true);
        bytes = &bytes[read..];
        text.try_reserve(piece.len()).ok()?;
        text.push_str(&piece);
        match result {
            DecoderResult::InputEmpty => return Some((text, is_whole)),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => {
                text.push(UNDECODED);
                is_whole = false;
            }
        }
    }
}
