//! Shortens a backtrace to the calls that the user wrote, for the console and the report. The event
//! log keeps every call.

use super::text::count;
use crate::Frame;

const MOST_CALLS: usize = 8;

/// How the functions of language runtimes, the SDK and its bindings begin.
const LIBRARY: &[&str] = &[
    "core::",
    "std::",
    "alloc::",
    "panic_abort::",
    "__rust",
    "rust_panic",
    "rust_begin_unwind",
    "wasm653",
    "wit_bindgen",
    "~lib/",
    "_start",
    "__main_void",
    "__original_main",
    "__wasi",
    "__wasm_",
    "__assert_fail",
];

fn is_library(frame: &Frame) -> bool {
    let name = frame.function.trim_start_matches(['<', '&']);
    name == "abort"
        || LIBRARY.iter().any(|prefix| name.starts_with(prefix))
        || frame.file.as_ref().is_some_and(|file| file.starts_with("/rustc/"))
}

/// A line for each call worth showing, innermost first. The last says how many are left out.
pub(super) fn lines(backtrace: &[Frame]) -> Vec<String> {
    let has_own = !backtrace.iter().all(is_library);
    let runs = backtrace.chunk_by(PartialEq::eq).filter(|run| !(has_own && is_library(&run[0])));
    let mut left_out = backtrace.len();
    let mut lines = Vec::new();
    for run in runs.take(MOST_CALLS) {
        left_out -= run.len();
        let mut line = format!("at {}", place(&run[0]));
        if run.len() > 1 {
            // A backtrace has only the innermost calls, so its last run may be cut short.
            let bound = if run.as_ptr_range().end == backtrace.as_ptr_range().end {
                "at least "
            } else {
                ""
            };
            line += &format!(", {bound}{} times", run.len());
        }
        lines.push(line);
    }
    if left_out > 0 {
        let noun = if lines.len() < MOST_CALLS { "library call" } else { "other call" };
        lines.push(format!("and {}", count(left_out as u64, noun)));
    }
    lines
}

/// `function (file:line)`, as far as they are known.
pub(super) fn place(Frame { function, file, line }: &Frame) -> String {
    match (file, line) {
        (Some(file), Some(line)) => format!("{function} ({file}:{line})"),
        (Some(file), None) => format!("{function} ({file})"),
        (None, _) => function.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown<'a>(functions: impl IntoIterator<Item = &'a str>) -> Vec<String> {
        let frame = |name: &str| Frame { function: name.into(), file: None, line: None };
        lines(&functions.into_iter().map(frame).collect::<Vec<_>>())
    }

    #[test]
    fn library_calls_are_counted_and_not_shown() {
        assert_eq!(
            shown(["abort", "core::panicking::panic", "nav::step", "<alloc::Box as Fn>::call"]),
            ["at nav::step", "and 3 library calls"]
        );
    }

    #[test]
    fn library_calls_are_shown_when_there_are_no_others() {
        assert_eq!(shown(["abort", "_start"]), ["at abort", "at _start"]);
    }

    #[test]
    fn recursion_is_short() {
        assert_eq!(shown(["walk", "walk", "walk", "nav"]), ["at walk, 3 times", "at nav"]);
        assert_eq!(shown(["walk"; 48]), ["at walk, at least 48 times"]);
        let mutual = shown(["even", "odd"].repeat(50));
        assert_eq!(mutual[MOST_CALLS..], ["and 92 other calls"]);
    }
}
