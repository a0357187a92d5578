//! Memory blocks: who sees what, what they outlive, and every way to write where one may not.

use wasm653::{Clock, Config, Event, EventKind, Fault, Module};

use crate::support::{builder, printed, repository};

/// A guest whose main runs `body` with `$at` as the address of the block `table`. With a stack
/// pointer, its blocks follow its image. Without one, they lie above its budget.
fn guest(has_stack: bool, body: &str) -> Vec<u8> {
    let stack =
        if has_stack { "(global $__stack_pointer (mut i32) (i32.const 65536))" } else { "" };
    let text = format!(
        r#"(module
          (import "arinc653" "GET_MEMORY_BLOCK_STATUS" (func $status (param i32 i32 i32)))
          (import "arinc653" "REPORT_APPLICATION_MESSAGE" (func $report (param i32 i32 i32)))
          (import "arinc653" "GET_TIME" (func $time (param i32 i32)))
          (import "arinc653" "SET_PARTITION_MODE" (func $mode (param i32 i32)))
          (memory (export "memory") 2) {stack}
          (data (i32.const 2048) "table") (data $passive "xyz")
          (func $show (param $at i32) (call $report (local.get $at) (i32.const 4) (i32.const 3100)))
          (func (export "_start") (local $at i32)
            (call $status (i32.const 2048) (i32.const 3000) (i32.const 3100))
            (local.set $at (i32.load (i32.const 3000)))
            {body}))"#
    );
    text.into_bytes()
}

/// `writer` and then `reader`. The block begins with the licence, and so with "MIT ".
fn module(clock: Clock, has_stack: bool, writer: &str, reader: &str) -> Module {
    let partition = |name| {
        format!(
            "[[partition]]\nname = '{name}'\nimage = '{name}'\nmemory = '256KiB'\nperiod = '20ms'\nduration = '10ms'\n"
        )
    };
    let text = format!(
        "[module]\nhealth = {{ power_fail = 'reset', hardware_fault = 'reset' }}\n{}{}\
         [[memory_block]]\nname = 'table'\nsize = '1MiB'\nfrom = 'first bytes'\n\
         access = {{ writer = 'read_write', reader = 'read' }}",
        partition("writer"),
        partition("reader"),
    );
    let file = |name: &str| match name {
        "writer" => Ok(guest(has_stack, writer)),
        "reader" => Ok(guest(has_stack, reader)),
        _ => std::fs::read(repository("LICENSE-MIT")),
    };
    builder(&Config::from_toml(&text, file).unwrap()).clock(clock).build().unwrap()
}

const INCREMENT: &str =
    "(i32.store8 (local.get $at) (i32.add (i32.load8_u (local.get $at)) (i32.const 1)))";
const SHOW: &str = "(call $show (local.get $at))";
const RESTART: &str = "(call $mode (i32.const 1) (i32.const 3100))";

fn errors(events: &[Event]) -> Vec<String> {
    let error = |event: &Event| match &event.kind {
        EventKind::Health { error, cause, .. } => Some(format!("{error}: {cause}")),
        _ => None,
    };
    events.iter().filter_map(error).collect()
}

#[test]
fn a_block_is_shared_and_outlives_everything_but_a_power_failure() {
    for has_stack in [false, true] {
        let (writer, reader) = (format!("{INCREMENT} {RESTART}"), format!("{SHOW} {RESTART}"));
        let mut module = module(Clock::Virtual, has_stack, &writer, &reader);
        module.run_frames(2).unwrap();
        for fault in [Fault::HardwareFault, Fault::PowerFail] {
            module.inject(&fault).unwrap();
            module.run_frames(1).unwrap();
        }
        assert_eq!(printed(&module.take_events()), ["NIT ", "OIT ", "PIT ", "NIT "]);
    }
}

#[test]
fn a_block_takes_nothing_from_the_heap() {
    // The budget has two pages beyond the image. Filling them leaves the block as it is.
    let fill = "(memory.fill (i32.shl (memory.grow (i32.const 2)) (i32.const 16)) (i32.const 0) (i32.const 131072))
                (if (i32.ne (memory.grow (i32.const 1)) (i32.const -1)) (then unreachable))";
    for has_stack in [false, true] {
        let mut module = module(Clock::Virtual, has_stack, fill, &format!("{fill} {SHOW}"));
        module.run_frames(1).unwrap();
        let events = module.take_events();
        assert_eq!((printed(&events), errors(&events)), (vec!["MIT "], vec![]));
    }
}

#[test]
fn every_kind_of_write_by_a_reader_is_a_memory_violation() {
    let writes = [
        "(i32.store8 offset=1048575 (local.get $at) (i32.const 0))",
        "(i64.store (i32.sub (local.get $at) (i32.const 4)) (i64.const 0))",
        "(v128.store (local.get $at) (v128.const i64x2 0 0))",
        "(drop (i32.atomic.rmw.add (local.get $at) (i32.const 1)))",
        "(memory.fill (i32.sub (local.get $at) (i32.const 9)) (i32.const 0) (i32.const 10))",
        "(memory.fill (local.get $at) (i32.const 0) (i32.const 1048576))",
        "(memory.copy (local.get $at) (i32.const 2048) (i32.const 4))",
        "(memory.init $passive (local.get $at) (i32.const 0) (i32.const 3))",
        "(call $time (local.get $at) (i32.const 3100))",
        "(call $time (i32.const 3200) (local.get $at))",
    ];
    for (index, write) in writes.iter().enumerate() {
        for clock in [Clock::Virtual, Clock::Real] {
            let mut module = module(clock, index % 2 == 0, &format!("{SHOW} {RESTART}"), write);
            let mut events = Vec::new();
            while errors(&events).is_empty() && module.now().as_secs() < 20 {
                module.run_frames(1).unwrap();
                events.extend(module.take_events());
            }
            let errors = errors(&events);
            let is_named =
                |it: &str| it.starts_with("MEMORY_VIOLATION") && it.contains("may only read");
            assert!(matches!(&errors[..], [error] if is_named(error)), "{write}: {errors:?}");
            module.run_frames(1).unwrap();
            assert!(printed(&module.take_events()).iter().all(|it| *it == "MIT "), "{write}");
        }
    }
}
