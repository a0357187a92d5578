//! Gives the tables and values of a TOML file, each of which knows its place.
//!
//! The files are read by walking the parser's tree and not through serde, so that each message can
//! name the key, suggest another and give the fix.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use anyhow::Result;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use wasm653_internal_kernel::{Duration, Enumeration};

use super::units::{DURATION, Quantity, SIZE, Size};
use super::{Mistake, Place, Source, closest, list};

/// Text as a TOML string.
pub fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// A parsed TOML file, or a run of whole tables in one.
pub struct Document<'a> {
    source: &'a Arc<Source>,
    start: usize,
    root: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    /// Parses these bytes of the source.
    pub fn parse(source: &'a Arc<Source>, part: Range<usize>) -> Result<Self> {
        let start = part.start;
        let root = DeTable::parse(&source.text()[part]).map_err(|error| {
            let span = error.span().unwrap_or_default();
            let place = source.place(start + span.start..start + span.end);
            place.error(error.message(), syntax_fix(source.text(), start + span.start, &error))
        })?;
        Ok(Self { source, start, root: Spanned::new(0..0, DeValue::Table(root.into_inner())) })
    }

    /// The top-level table, which may hold only `keys`.
    pub fn root(&'a self, keys: &[&str]) -> Result<Table<'a>> {
        Value { document: self, key: "", value: &self.root }.table("the file", keys)
    }

    fn place(&self, span: Range<usize>) -> Place {
        self.source.place(self.start + span.start..self.start + span.end)
    }
}

/// The likeliest fix for a syntax error at `offset`.
fn syntax_fix(text: &str, offset: usize, error: &toml::de::Error) -> &'static str {
    let start = text[..text.floor_char_boundary(offset)].rfind('\n').map_or(0, |it| it + 1);
    let line = text[start..].lines().next().unwrap_or("");
    if text.trim_start().starts_with('<') {
        "this looks like XML: `wasm653 import` turns an ARINC 653 XML file into TOML"
    } else if error.message().contains("duplicate") {
        "give each key once; a table that repeats has double brackets, such as [[partition]]"
    } else if line.contains(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2019}']) {
        "use straight quotes"
    } else if line.contains('\\') {
        "write a path with forward slashes, or put text with backslashes in 'single quotes'"
    } else if line.contains(|it: char| it.is_whitespace() && !it.is_ascii()) {
        "this line has a no-break or other special space: use a plain one"
    } else {
        "write `key = value`, with text and units in quotes, such as period = \"20ms\""
    }
}

/// A table whose keys are all known.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    whole: Value<'a>,
    what: &'static str,
    entries: &'a DeTable<'a>,
}

impl<'a> Table<'a> {
    /// Where its header or its opening brace is.
    pub fn place(self) -> Place {
        self.whole.place()
    }

    /// An error that points at the table.
    pub fn error(self, problem: impl Display, fix: impl Display) -> anyhow::Error {
        self.whole.error(problem, fix)
    }

    /// The value of a key, if the table has it.
    pub fn get(self, key: &str) -> Option<Value<'a>> {
        let (key, value) = self.entries.get_key_value(key)?;
        Some(Value { document: self.whole.document, key: key.get_ref(), value })
    }

    /// Reads a key that may be missing.
    pub fn optional<T>(
        self,
        key: &str,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// A key that must be there. `example` is a value that it could have.
    pub fn require(self, key: &str, example: &str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| {
            self.error(format!("{} has no `{key}`", self.what), format!("add {key} = {example}"))
        })
    }

    /// The items of an array, which is empty if the key is missing.
    pub fn items(self, key: &str, most: usize) -> Result<Vec<Value<'a>>> {
        Ok(self.optional(key, |it| it.items(most))?.unwrap_or_default())
    }

    /// Refuses each of `keys`, which mean nothing `here`.
    pub fn forbid(self, keys: &[&str], here: &str) -> Result<()> {
        match keys.iter().find_map(|key| self.get(key)) {
            Some(value) => {
                Err(value.error(format!("`{}` has no meaning {here}", value.key), "remove it"))
            }
            None => Ok(()),
        }
    }
}

/// The value of a key, or an item of its array.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    document: &'a Document<'a>,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    /// The key that it belongs to.
    pub fn key(self) -> &'a str {
        self.key
    }

    /// Where the value is.
    pub fn place(self) -> Place {
        self.document.place(self.value.span())
    }

    /// An error that points at the value.
    pub fn error(self, problem: impl Display, fix: impl Display) -> anyhow::Error {
        self.place().error(problem, fix)
    }

    /// Lays a mistake, if there is one, at this value.
    pub fn blame<T>(self, result: Result<T, Mistake>) -> Result<T> {
        result.map_err(|mistake| self.place().report(mistake))
    }

    /// The error for a `what` that `first` has already given.
    pub fn repeats(self, first: Self, what: impl Display, fix: &str) -> anyhow::Error {
        self.error(format!("{what} is already used on line {}", first.place().line()), fix)
    }

    fn mistyped(self, expected: &str, fix: impl Display) -> anyhow::Error {
        let found = match self.value.get_ref() {
            DeValue::String(_) => "text",
            DeValue::Integer(_) => "a whole number",
            DeValue::Float(_) => "a decimal number",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date or time of day",
            DeValue::Array(_) => "an array",
            DeValue::Table(_) => "a table",
        };
        self.error(format!("`{}` takes {expected}, not {found}", self.key), fix)
    }

    pub(crate) fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// The entries of a table with keys of the user's choice, and their keys' places, in file
    /// order.
    pub fn entries(self) -> Result<Vec<(Place, Self)>> {
        let mut entries: Vec<_> = self.as_table()?.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let entry = |(key, value): (&'a Spanned<toml::de::DeString<'a>>, _)| {
            (self.document.place(key.span()), Self { key: key.get_ref(), value, ..self })
        };
        Ok(entries.into_iter().map(entry).collect())
    }

    fn as_table(self) -> Result<&'a DeTable<'a>> {
        let fix = "write { key = value }, or a header in single brackets";
        self.value.get_ref().as_table().ok_or_else(|| self.mistyped("a table", fix))
    }

    /// A table that may hold only `keys`. Messages call it `what`.
    pub fn table(self, what: &'static str, keys: &[&str]) -> Result<Table<'a>> {
        let entries = self.as_table()?;
        let unknown = entries.keys().filter(|key| !keys.contains(&key.get_ref().as_ref()));
        let Some(key) = unknown.min_by_key(|key| key.span().start) else {
            return Ok(Table { whole: self, what, entries });
        };
        let fix = match closest(key.get_ref(), keys) {
            Some(near) => format!("did you mean `{near}`?"),
            None => {
                format!("{what} takes {}", list(keys.iter().map(|it| format!("`{it}`")), "and"))
            }
        };
        let problem = format!("unknown key `{}` in {what}", key.get_ref().escape_debug());
        Err(self.document.place(key.span()).error(problem, fix))
    }

    /// An array of at most `most` items.
    pub fn items(self, most: usize) -> Result<Vec<Self>> {
        let key = self.key;
        let Some(array) = self.value.get_ref().as_array() else {
            let fix = match self.is_table() {
                true => "give its header double brackets, or put it in square brackets",
                false => "put it in square brackets",
            };
            return Err(self.mistyped("an array", fix));
        };
        if let Some(value) = array.get(most) {
            let problem = format!("`{key}` has {} entries, and the limit is {most}", array.len());
            return Err(Self { value, ..self }.error(problem, "use fewer"));
        }
        Ok(array.iter().map(|value| Self { value, ..self }).collect())
    }

    /// A string.
    pub fn text(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.mistyped("text", "put it in quotes"))
    }

    /// `true` or `false`.
    pub fn boolean(self) -> Result<bool> {
        let fix = "write true or false, without quotes";
        self.value.get_ref().as_bool().ok_or_else(|| self.mistyped("true or false", fix))
    }

    /// The value in decimal, if it is a TOML number.
    fn numeral(self) -> Option<String> {
        match self.value.get_ref() {
            DeValue::Integer(number) => Some(
                i128::from_str_radix(number.as_str(), number.radix())
                    .map_or_else(|_| number.to_string(), |it| it.to_string()),
            ),
            DeValue::Float(number) => Some(number.as_str().to_owned()),
            _ => None,
        }
    }

    fn out_of_range(
        self,
        given: impl Display,
        least: impl Display,
        most: impl Display,
    ) -> anyhow::Error {
        let problem = format!("`{}` is {given}, which is out of range", self.key);
        self.error(problem, format!("use a value from {least} to {most}"))
    }

    fn within<T>(self, numeral: &str, range: RangeInclusive<T>) -> Result<T>
    where
        T: std::str::FromStr + PartialOrd + Display,
    {
        let number = numeral.parse().ok().filter(|it| range.contains(it));
        number.ok_or_else(|| self.out_of_range(numeral, range.start(), range.end()))
    }

    /// A whole number in this range.
    pub fn integer<T>(self, range: RangeInclusive<T>) -> Result<T>
    where
        T: std::str::FromStr + PartialOrd + Display,
    {
        match self.numeral().filter(|_| self.value.get_ref().is_integer()) {
            Some(numeral) => self.within(&numeral, range),
            None => Err(self.mistyped("a whole number", "write only digits, without quotes")),
        }
    }

    /// A whole or decimal number in this range.
    pub fn number(self, range: RangeInclusive<f64>) -> Result<f64> {
        let numeral =
            self.numeral().ok_or_else(|| self.mistyped("a number", "write it without quotes"));
        self.within(&numeral?, range)
    }

    /// A quantity in its smallest unit. `show` puts it in words.
    pub(crate) fn quantity<D: Display>(
        self,
        quantity: &Quantity,
        range: RangeInclusive<u64>,
        show: fn(u64) -> D,
    ) -> Result<u64> {
        let count = self.blame(match self.numeral() {
            Some(numeral) => quantity.parse(&numeral),
            None => quantity.parse(self.text()?),
        })?;
        if !range.contains(&count) {
            return Err(self.out_of_range(show(count), show(*range.start()), show(*range.end())));
        }
        Ok(count)
    }

    /// A time with its unit, in this range.
    pub fn duration(self, range: RangeInclusive<Duration>) -> Result<Duration> {
        let nanos = range.start().as_nanos()..=range.end().as_nanos();
        self.quantity(&DURATION, nanos, Duration::from_nanos).map(Duration::from_nanos)
    }

    /// A number of bytes, with or without a unit, in this range.
    pub fn size(self, range: RangeInclusive<u32>) -> Result<u32> {
        let bytes = u64::from(*range.start())..=u64::from(*range.end());
        self.quantity(&SIZE, bytes, Size).map(|it| it as u32)
    }

    /// One of some words, in either case.
    pub fn word<T: Copy>(self, what: &str, words: &[(&str, T)]) -> Result<T> {
        self.blame(choose(what, self.text()?, words.iter().copied()))
    }

    /// One of some values of the standard's, by its name in either case.
    pub fn one_of<E: Enumeration>(self, what: &str, values: &[E]) -> Result<E> {
        self.blame(choose(what, self.text()?, values.iter().map(|&it| (it.name(), it))))
    }

    /// Its key, as a value of one of the standard's enumerations.
    pub fn key_as<E: Enumeration>(self, what: &str) -> Result<E, Mistake> {
        choose(what, self.key, E::ALL.iter().map(|&it| (it.name(), it)))
    }
}

fn choose<'a, T>(
    what: &str,
    given: &str,
    words: impl Iterator<Item = (&'a str, T)> + Clone,
) -> Result<T, Mistake> {
    let found = words.clone().find(|(word, _)| word.eq_ignore_ascii_case(given.trim()));
    let known = words.map(|(word, _)| word.to_lowercase());
    found.map(|it| it.1).ok_or_else(|| Mistake::unknown(what, given, known))
}
