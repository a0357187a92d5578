//! What a board's MMU catches: NULL, writes to constants, and stack overflows.

use wasm653::{Clock, Config, Event, EventKind, Frame};

use super::{doing, running};
use crate::languages::cc::build;
use crate::support::{builder, printed};

/// The same source, with and without names, and in both of the linker's layouts.
const BUILDS: [&str; 4] =
    ["c_violations", "c_violations_optimised", "c_violations_stripped", "c_violations_stack_first"];

const NULL: [&str; 8] = [
    "write NULL",
    "read NULL",
    "walk to NULL",
    "fill NULL",
    "copy from NULL",
    "NULL result",
    "NULL code",
    "NULL message",
];
const CONSTANT: [&str; 4] = ["write constant", "fill constant", "constant result", "constant code"];

fn events(config: &Config) -> Vec<Event> {
    let mut module = builder(config).build().unwrap();
    module.run_frames(1).unwrap();
    module.take_events()
}

/// The code, the cause and the backtrace of the first error.
fn error(events: &[Event]) -> Option<(&'static str, String, Vec<Frame>)> {
    events.iter().find_map(|event| match &event.kind {
        EventKind::Health { error, cause, backtrace, .. } => {
            Some((*error, cause.clone(), backtrace.clone()))
        }
        _ => None,
    })
}

fn assert_stopped(config: &Config, code: &str, words: &str, case: (&str, &str)) {
    let events = events(config);
    let (error, cause, backtrace) = error(&events).unwrap_or_else(|| panic!("{case:?} passed"));
    assert_eq!(error, code, "{case:?}: {cause}");
    assert!(cause.contains(words), "{case:?}: {cause}");
    assert!(!backtrace.is_empty() && printed(&events).is_empty(), "{case:?}");
}

fn assert_unharmed(build: &str, what: &str, more: &str) {
    let events = events(&doing(build, what, more));
    assert_eq!(
        (error(&events), printed(&events).last()),
        (None, Some(&"unharmed")),
        "{build}: {what}"
    );
}

#[test]
fn null_and_constants_are_protected_until_the_key_that_the_message_names_is_set() {
    let (null, constant) = ("accept.null_access = true", "accept.constant_writes = true");
    for build in BUILDS {
        for (cases, key, other) in [(&NULL[..], null, constant), (&CONSTANT, constant, null)] {
            for what in cases {
                for more in ["", other] {
                    assert_stopped(
                        &doing(build, what, more),
                        "MEMORY_VIOLATION",
                        key,
                        (build, what),
                    );
                }
                assert_unharmed(build, what, key);
            }
        }
        assert_unharmed(build, "copy nothing", "");
    }
}

#[test]
fn the_backtrace_leads_to_the_line_on_either_clock() {
    let source = include_str!("../../guests/c/violations.c");
    for (what, text) in [("write NULL", "*nowhere = 42"), ("write constant", "alias[1] = 9")] {
        let line = source.lines().position(|it| it.contains(text)).unwrap() as u32 + 1;
        for clock in [Clock::Virtual, Clock::Real] {
            let config = doing("c_violations", what, "");
            let mut module = builder(&config).clock(clock).build().unwrap();
            let found = (0..500).find_map(|_| {
                module.run_frames(1).unwrap();
                error(&module.take_events())
            });
            let (_, _, backtrace) = found.unwrap();
            assert_eq!((&*backtrace[0].function, backtrace[0].line), ("culprit", Some(line)));
        }
    }
}

#[test]
fn a_function_that_never_sets_the_stack_pointer_cannot_overflow_unseen() {
    for build in BUILDS {
        for what in ["array", "huge array", "pieces", "block"] {
            assert_stopped(&doing(build, what, ""), "STACK_OVERFLOW", "STACK_SIZE", (build, what));
        }
        let mut module = builder(&doing(build, "small array", "")).build().unwrap();
        module.run_frames(1).unwrap();
        assert_eq!(printed(&module.take_events()), ["unharmed"]);
        let peak = module.summary().partitions[0].processes[1].peak_stack;
        assert!(peak.is_some_and(|it| (2000..4000).contains(&it)), "{build}: {peak:?}");
    }
}

#[test]
fn main_overflows_at_the_size_that_it_was_linked_with_and_the_advice_works() {
    for what in ["main", "array in main"] {
        for build in BUILDS {
            let advice = "-Wl,-z,stack-size=262144 -Wl,--stack-first";
            assert_stopped(&doing(build, what, ""), "STACK_OVERFLOW", advice, (build, what));
        }
        assert_unharmed("c_violations_advised", what, "");
        assert_unharmed("c_violations_large_stack", what, "");
    }
}

/// A module whose layout is a linker's, but for the sign of one that `custom` may add.
fn text_module(custom: &str, body: &str) -> String {
    format!(
        r#"(module {custom} (memory 2) (global $__stack_pointer (mut i32) (i32.const 70000))
             (data $.rodata (i32.const 1024) "constant") (data $.data (i32.const 1040) "variable")
             (func (export "initialize") (export "_start") {body})
             (func (export "run-process") (param i32)))"#
    )
}

fn of_text(image: &str) -> Config {
    let text = "[[partition]]\nname = 'p'\nimage = 'p.wat'\nperiod = '1ms'\nduration = '1ms'";
    Config::from_toml(text, |_| Ok(image.into())).unwrap()
}

const LINKED: &str = r#"(@producers (processed-by "clang" "19"))"#;

#[test]
fn every_kind_of_access_is_stopped_at_the_first_protected_byte_and_not_before() {
    let stores = [
        ("i32.store8", "(i32.const 0)"),
        ("i64.store16", "(i64.const 0)"),
        ("f32.store", "(f32.const 0)"),
        ("f64.store", "(f64.const 0)"),
        ("v128.store", "(v128.const i64x2 0 0)"),
        ("i64.atomic.store8", "(i64.const 0)"),
    ];
    // An address that the rewrite cannot work out.
    let at = |address: u32| format!("(i32.or (i32.const {address}) (i32.const 0))");
    let mut cases = vec![
        (format!("(drop (i64.load {}))", at(1023)), true),
        (format!("(drop (i64.load offset=1 {}))", at(1023)), false),
        (format!("(drop (v128.load8_lane 0 {} (v128.const i64x2 0 0)))", at(8)), true),
        (format!("(drop (i64.atomic.rmw.cmpxchg {} (i64.const 0) (i64.const 0)))", at(1024)), true),
        (format!("(drop (i32.atomic.rmw.add {} (i32.const 0)))", at(1032)), false),
        (format!("(memory.fill {} (i32.const 0) (i32.const 9000))", at(1031)), true),
        (format!("(memory.copy {} {} (i32.const 9000))", at(1032), at(1024)), false),
    ];
    for (store, value) in stores {
        cases.push((format!("({store} offset=7 {} {value})", at(1024)), true));
        cases.push((format!("({store} offset=8 {} {value})", at(1024)), false));
    }
    for (body, is_stopped) in cases {
        let found = error(&events(&of_text(&text_module(LINKED, &body))));
        assert_eq!(found.map(|it| it.0), is_stopped.then_some("MEMORY_VIOLATION"), "{body}");
        assert_eq!(error(&events(&of_text(&text_module("", &body)))), None, "by hand: {body}");
    }
}

#[test]
fn the_checks_take_no_module_time() {
    let all = "accept = { null_access = true, constant_writes = true }";
    for build in BUILDS {
        assert_eq!(
            events(&doing(build, "small array", "")),
            events(&doing(build, "small array", all))
        );
    }
}

#[test]
fn a_component_is_guarded_too() {
    for (body, code) in [
        ("(drop (i32.load (i32.const 0)))", "MEMORY_VIOLATION"),
        ("(i32.store (i32.const 1024) (i32.const 0))", "MEMORY_VIOLATION"),
        ("(drop (i32.sub (global.get 0) (i32.const 69008)))", "STACK_OVERFLOW"),
    ] {
        let component = format!(
            r#"(component (core {} (core instance $it (instantiate 0))
                 (func (export "initialize") (canon lift (core func $it "initialize")))
                 (func (export "run-process") (param "entry-point" u32)
                   (canon lift (core func $it "run-process"))))"#,
            &text_module(LINKED, body)[1..]
        );
        assert_eq!(error(&events(&of_text(&component))).map(|it| it.0), Some(code), "{body}");
    }
}

#[test]
fn an_image_from_wasm653_cc_is_guarded_with_or_without_names() {
    for command in ["cc -O2", "cc -O2 -s"] {
        let image = build(command, "c/violations.c");
        for (what, code, words) in [
            ("read NULL", "MEMORY_VIOLATION", "null_access"),
            ("write constant", "MEMORY_VIOLATION", "constant_writes"),
            ("fill constant", "MEMORY_VIOLATION", "constant_writes"),
            ("array", "STACK_OVERFLOW", "STACK_SIZE"),
            ("main", "STACK_OVERFLOW", "stack-size=262144"),
        ] {
            assert_stopped(&running(&image, what, ""), code, words, (command, what));
        }
    }
}
