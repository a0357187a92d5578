//! Builds and lints the guests in every language. To add a language, give it a file here and a line
//! in [`LANGUAGES`].

mod assemblyscript;
pub mod c;
mod cc;
mod go;
mod guest;
mod javascript;
mod language;
pub mod python;
pub mod rust;
pub mod zig;

use anyhow::{Result, bail};

use self::language::Language;
use crate::shell::target;

const LANGUAGES: &[Language] = &[
    rust::LANGUAGE,
    c::LANGUAGE,
    cc::LANGUAGE,
    zig::LANGUAGE,
    assemblyscript::LANGUAGE,
    python::LANGUAGE,
    javascript::LANGUAGE,
    go::LANGUAGE,
];

/// Builds the guests of the named languages, or of all if none is named.
pub fn build(names: &[&str]) -> Result<()> {
    let known: Vec<&str> = LANGUAGES.iter().map(|it| it.name).collect();
    if let Some(unknown) = names.iter().find(|name| !known.contains(name)) {
        bail!("`{unknown}` is not a guest language; these are: {}", known.join(", "));
    }
    let folder = target("guests")?;
    LANGUAGES
        .iter()
        .filter(|language| names.is_empty() || names.contains(&language.name))
        .try_for_each(|language| (language.build)(&folder))
}

/// Lints the sources of every language.
pub fn lint() -> Result<()> {
    LANGUAGES.iter().try_for_each(|language| (language.lint)())
}
