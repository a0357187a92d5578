//! What becomes of a Rust guest's panics and overflows.

use std::fs;

use wasm653::{Event, EventKind, Frame};

use super::{alone, events, lines};
use crate::support::repository;

const PLAIN_STD: &str = "partitions/rust-tests/src/bin/rust_plain_std.rs";

/// The number of the line of a source file that holds some text.
fn line_of(file: &str, text: &str) -> u32 {
    let source = fs::read_to_string(repository(file)).unwrap();
    source.lines().position(|line| line.contains(text)).unwrap() as u32 + 1
}

/// The code, cause and backtrace of the one error among some events.
fn only_error(events: &[Event]) -> (&str, &str, &[Frame]) {
    let mut errors = events.iter().filter_map(|event| match &event.kind {
        EventKind::Health { error, cause, backtrace, .. } => Some((*error, &**cause, &**backtrace)),
        _ => None,
    });
    let error = errors.next().expect("there is an error");
    assert_eq!(errors.next(), None);
    error
}

#[test]
fn a_panic_without_the_sdk_is_an_application_error_with_its_message_and_backtrace() {
    for guest in ["rust_plain_std", "rust_plain_std_lto", "rust_plain_std_debug"] {
        let events = events(&alone(guest, ""), 2);
        assert_eq!(lines(&events)[0], "climbed through [1200, 1350, 1500]");
        let (error, cause, backtrace) = only_error(&events);
        assert_eq!(error, "APPLICATION_ERROR", "{guest}");
        assert!(cause.contains("no sample on the ground among 3"), "{guest}: {cause}");
        let place = |name| backtrace.iter().position(|frame| frame.function == name);
        let (inner, outer) =
            (place("rust_plain_std::landing::check"), place("rust_plain_std::main"));
        assert!(inner.is_some() && inner < outer, "{guest}: {backtrace:#?}");
    }
}

#[test]
fn with_dwarf_a_backtrace_gives_file_and_line() {
    let events = events(&alone("rust_plain_std_debug", ""), 2);
    let (_, _, backtrace) = only_error(&events);
    for (function, call) in [("landing::check", "assert!("), ("main", "landing::check(")] {
        let function = format!("rust_plain_std::{function}");
        let frame = backtrace.iter().find(|frame| frame.function == function).unwrap();
        assert!(frame.file.as_ref().unwrap().ends_with("src/bin/rust_plain_std.rs"), "{frame:?}");
        assert_eq!(frame.line, Some(line_of(PLAIN_STD, call)), "{frame:?}");
    }
}

#[test]
fn the_error_handler_gets_the_message_of_each_panic_and_not_only_the_first() {
    let line = line_of("partitions/rust/src/bin/recovery.rs", "assert!(");
    let message =
        |attempt| format!("no fix on attempt {attempt} (rust/src/bin/recovery.rs:{line})");
    let expected = [
        format!("APPLICATION_ERROR: {}", message(1)),
        format!("WARN ApplicationError: {}", message(1)),
        format!("APPLICATION_ERROR: {}", message(2)),
        format!("WARN ApplicationError: {}", message(2)),
        "INFO aligned".to_owned(),
    ];
    assert_eq!(lines(&events(&alone("recovery", ""), 1)), expected);
}

#[test]
fn a_stack_overflow_is_caught_before_it_reaches_a_sibling() {
    let events = events(&alone("rust_overflow", ""), 4);
    let (error, _, backtrace) = only_error(&events);
    assert_eq!(
        (error, backtrace[0].function.as_str()),
        ("STACK_OVERFLOW", "rust_overflow::descend")
    );
    assert_eq!(lines(&events)[1..], ["StackOverflow", "0 bytes damaged", "0 bytes damaged"]);
}
