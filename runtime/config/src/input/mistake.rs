//! Words a mistake: what is wrong, and what was probably meant.
//!
//! A mistake knows nothing of files. A [`Place`](super::Place) turns it into the error that users
//! see.

use std::fmt::{self, Display};

/// What is wrong and what would fix it, before it is given a place.
#[derive(Debug)]
pub struct Mistake {
    /// What is wrong.
    pub problem: String,
    /// What the user can do about it.
    pub fix: String,
}

impl Mistake {
    /// Joins a problem and its fix.
    pub fn new(problem: impl Display, fix: impl Display) -> Self {
        Self { problem: problem.to_string(), fix: fix.to_string() }
    }

    /// `given` is not among the `known` names of a `what`.
    pub fn unknown<S: AsRef<str>>(
        what: &str,
        given: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let known: Vec<S> = known.into_iter().collect();
        let fix = match closest(given, &known) {
            Some(near) => format!("did you mean {near:?}?"),
            None if known.is_empty() => format!("there is no {what} to choose from"),
            None => {
                format!("use {}", list(known.iter().map(|it| format!("{:?}", it.as_ref())), "or"))
            }
        };
        Self::new(format!("unknown {what} {given:?}"), fix)
    }
}

impl Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nhelp: {}", self.problem, self.fix)
    }
}

impl std::error::Error for Mistake {}

/// Whether a character could break a line of output, or change how the rest of it reads.
pub fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The one of `known` that `given` is most likely a slip for.
pub(crate) fn closest<'a, S: AsRef<str>>(given: &str, known: &'a [S]) -> Option<&'a str> {
    // The distance is quadratic, and nothing this long is a slip.
    if given.len() > 256 {
        return None;
    }
    let given = given.to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let abridged = given.len().min(name.len()) >= 3
            && (name.starts_with(&given) || given.starts_with(&name));
        strsim::normalized_damerau_levenshtein(&given, &name).max(if abridged { 0.6 } else { 0.0 })
    };
    let scored = known.iter().rev().map(|name| (likeness(name.as_ref()), name.as_ref()));
    scored.filter(|(score, _)| *score >= 0.6).max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
}

/// `a, b and c`, cut short if there are many.
pub fn list(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    const MOST: usize = 16;
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(MOST).map(|it| it.to_string()).collect();
    if let more @ 1.. = items.count() {
        shown.push(format!("{more} more"));
    }
    match shown.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}
