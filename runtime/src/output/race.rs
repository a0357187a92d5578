//! Puts a race into words, for the console, the trace and the report.

use super::backtrace::place;
use crate::RaceAccess;

/// What the race is on.
pub(super) fn heading(variable: Option<&str>, address: Option<u32>) -> String {
    match variable {
        Some(variable) => format!("race on {variable}"),
        None => format!("race on the bytes at {:#x}", address.unwrap_or(0)),
    }
}

/// A line for each access, and advice if they have no lines of source.
pub(super) fn lines(accesses: &[RaceAccess]) -> Vec<String> {
    let line = |it: &RaceAccess| {
        format!(
            "{} by {} at {}",
            if it.writes { "written" } else { "read" },
            it.process,
            place(&it.place)
        )
    };
    let advice = "build with -gdwarf-5 to see variables and lines, and to have plain clang's atomics recognised";
    let lacks_lines = accesses.iter().any(|it| it.place.file.is_none());
    accesses.iter().map(line).chain(lacks_lines.then(|| advice.to_owned())).collect()
}
