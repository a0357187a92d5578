//! Programs for WASI that know nothing of wasm653: commands of WASI 0.2, and images that import
//! parts of WASI which a partition does not have.

use std::fs;

use tempfile::tempdir;
use wasm653::Config;

use super::{alone, events, lines};
use crate::support::{repository, run, wasm653};

const MODULE: &str =
    "[[partition]]\nname = 'radar'\nimage = 'app.wat'\nperiod = '20ms'\nduration = '5ms'";

fn lines_of(image: &str) -> Vec<String> {
    lines(&events(&Config::from_toml(MODULE, |_| Ok(image.into())).unwrap(), 1))
}

/// What `check` warns of.
fn warnings(image: &str) -> Vec<String> {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("module.toml"), MODULE).unwrap();
    fs::write(folder.path().join("app.wat"), image).unwrap();
    let ran = run(wasm653().args(["check", "module.toml"]).current_dir(&folder));
    assert_eq!(ran.status, Some(0), "{ran:#?}");
    let prefix = "warning: partition radar: its image imports ";
    let suffix = ", which wasm653 does not provide: a call is an ILLEGAL_REQUEST";
    let middle = |line: &str| Some(line.strip_prefix(prefix)?.strip_suffix(suffix)?.to_owned());
    ran.stderr.lines().map(|line| middle(line).expect(line)).collect()
}

#[test]
fn a_core_module_loads_with_absent_imports_which_check_lists_and_a_call_trips_over() {
    let image = |code: &str| {
        format!(
            r#"(module
              (import "wasi" "thread-spawn" (func $spawn (param i32) (result i32)))
              (import "wasi_snapshot_preview1" "sock_open" (func $open
                (param f32 v128 externref i32 i32 i32 i32 i32 i32 i32 i32) (result i32 i64)))
              (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
              (memory 1) (func (export "_start") {code} (call $exit (i32.const 3))))"#
        )
    };
    let listed = ["`thread-spawn` from `wasi`", "`sock_open` from `wasi_snapshot_preview1`"];
    assert_eq!(warnings(&image("")), listed);
    assert!(lines_of(&image(""))[0].contains("main exited with status 3"));
    assert_eq!(
        lines_of(&image("(drop (call $spawn (i32.const 0)))"))[0],
        "ILLEGAL_REQUEST: called `thread-spawn` from `wasi`, which wasm653 does not provide"
    );
}

/// A command whose `run` gives what `code` leaves. Its HTTP interface has a resource of its own and
/// borrows one that wasm653 has, and its clock has one function too many.
fn command(code: &str) -> String {
    let more: String = ["a", "b", "c", "d"].map(|it| format!("(export {it:?} (func))")).concat();
    format!(
        r#"(component
          (import "wasi:io/poll@0.2.3" (instance $poll (export "pollable" (type (sub resource)))))
          (alias export $poll "pollable" (type $pollable))
          (import "wasi:http/types@0.2.3" (instance $http
            (export "pollable" (type $borrowed (eq $pollable)))
            (export "fields" (type $fields (sub resource)))
            (export "[constructor]fields" (func (result (own $fields))))
            (export "subscribe" (func (result (own $borrowed))))
            {more}))
          (import "wasi:clocks/monotonic-clock@0.2.3" (instance $clock
            (export "now" (func (result u64)))
            (export "drift" (func (result u64)))))
          (core func $fields (canon lower (func $http "[constructor]fields")))
          (core func $now (canon lower (func $clock "now")))
          (core module $program
            (import "host" "fields" (func $fields (result i32)))
            (import "host" "now" (func $now (result i64)))
            (func (export "run") (result i32) {code}))
          (core instance $program (instantiate $program
            (with "host" (instance (export "fields" (func $fields)) (export "now" (func $now))))))
          (func $run (result (result)) (canon lift (core func $program "run")))
          (instance $command (export "run" (func $run)))
          (export "wasi:cli/run@0.2.3" (instance $command)))"#
    )
}

#[test]
fn a_component_loads_with_absent_imports_which_check_lists_and_a_call_trips_over() {
    let listed = [
        "`drift` from `wasi:clocks/monotonic-clock@0.2.3`",
        "`[constructor]fields`, `subscribe`, `a`, `b` and 2 more from `wasi:http/types@0.2.3`",
    ];
    assert_eq!(warnings(&command("(i32.const 0)")), listed);
    assert_eq!(
        lines_of(&command("(call $fields)"))[0],
        "ILLEGAL_REQUEST: called `[constructor]fields` from `wasi:http/types@0.2.3`, which wasm653 \
         does not provide"
    );
}

#[test]
fn a_command_runs_as_main_and_its_failure_is_an_exit_status() {
    // Module time has hardly begun, so the first of these succeeds and the second fails.
    let ending =
        |test: &str| lines_of(&command(&format!("({test} (call $now) (i64.const 999999))")));
    assert!(ending("i64.gt_u")[0].contains("main returned"), "{:?}", ending("i64.gt_u"));
    assert!(ending("i64.le_u")[0].contains("main exited with status 1"));
}

#[test]
fn a_rust_program_for_wasip2_runs_as_main_and_calls_services() {
    if !repository("target/guests/rust_command_wasip2.wasm").exists() {
        return eprintln!("not run: this Rust has no standard library for wasm32-wasip2");
    }
    let keys = format!("args = ['north']\n{}", super::LOOPS);
    let lines = lines(&events(&alone("rust_command_wasip2", &keys), 1));
    assert_eq!(lines[..2], ["guest heads north", "slept 3 ms"]);
    assert!(lines[2].contains("main exited with status 1"), "{lines:#?}");

    // Without its argument it panics.
    let lines = super::lines(&events(&alone("rust_command_wasip2", super::LOOPS), 1));
    let is_panic =
        |it: &String| it.starts_with("APPLICATION_ERROR") && it.contains("out of bounds");
    assert!(lines.iter().any(is_panic), "{lines:#?}");
}

#[test]
fn what_a_snapshot_has_left_on_its_stack_is_not_taken_for_data() {
    let image = r#"(module (@producers (processed-by "clang" "21"))
      (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
      (memory 2) (global $__stack_pointer (mut i32) (i32.const 65536))
      (data (i32.const 65500) "old frame") (data (i32.const 65536) "constants")
      (func (export "_start")
        (global.set 0 (i32.sub (global.get 0) (i32.const 4096)))
        (i32.store (i32.add (global.get 0) (i32.const 4060)) (i32.const 7))
        (call $exit (i32.load (i32.const 65500)))))"#;
    assert!(lines_of(image)[0].contains("main exited with status 7"), "{:?}", lines_of(image));
}
