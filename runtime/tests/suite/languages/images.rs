//! Images that cannot be partitions are refused by name, with the likely fix.

use std::fs;

use tempfile::tempdir;

use crate::support::{run, wasm653};

#[track_caller]
fn assert_refused(image: impl AsRef<[u8]>, problem: &str, fix: &str) {
    let folder = tempdir().unwrap();
    let config = "[[partition]]\nname = 'radar'\nimage = 'wrong.wasm'\n\
                  period = '20ms'\nduration = '5ms'";
    fs::write(folder.path().join("module.toml"), config).unwrap();
    fs::write(folder.path().join("wrong.wasm"), image).unwrap();
    let ran = run(wasm653().args(["check", "module.toml"]).current_dir(&folder));
    assert_eq!((ran.status, &*ran.stdout), (Some(2), ""), "{ran:#?}");
    for part in ["radar", "wrong.wasm", "module.toml:3", problem, fix] {
        assert!(ran.stderr.contains(part), "no {part:?} in:\n{}", ran.stderr);
    }
}

/// A program with one more item.
fn program(item: &str) -> Vec<u8> {
    wat::parse_str(format!(r#"(module {item} (func (export "_start")))"#)).unwrap()
}

fn importing(module: &str, name: &str, parameters: &str) -> Vec<u8> {
    program(&format!(r#"(import "{module}" "{name}" (func (param {parameters}))) (memory 1)"#))
}

#[test]
fn a_misspelt_service_is_refused_with_the_right_spelling() {
    let image = importing("arinc653:p1@0.1.0", "TIMED_WIAT", "i64 i32");
    assert_refused(image, "`TIMED_WIAT`", "did you mean `TIMED_WAIT`");
}

#[test]
fn a_service_of_another_version_is_refused_with_the_right_module() {
    let image = importing("wasm653:apex/time@0.2.0", "periodic-wait", "i32");
    assert_refused(image, "wasm653:apex/time@0.2.0", "wasm653:apex/time@0.1.0");
}

#[test]
fn a_service_declared_by_another_header_is_refused_with_the_name_of_ours() {
    assert_refused(importing("env", "TIMED_WAIT", "i64 i32"), "`TIMED_WAIT`", "ARINC653.h");
}

#[test]
fn an_undefined_symbol_is_refused() {
    assert_refused(importing("env", "taskSpawn", "i32"), "`taskSpawn`", "no definition");
}

#[test]
fn a_wrong_signature_is_refused_with_the_right_one() {
    let image = importing("arinc653:p1@0.1.0", "START", "i32 i32");
    assert_refused(image, "`START`", "(i64, i32) -> ()");
}

#[test]
fn memory64_is_refused() {
    assert_refused(program("(memory i64 1)"), "memory64", "wasm32");
}

#[test]
fn exceptions_of_the_early_draft_are_refused_with_the_ways_to_convert_them() {
    assert_refused(program("(func try catch_all end)"), "early draft", "--translate-to-exnref");
}

#[test]
fn a_wasi_import_with_a_type_that_no_host_can_have_is_refused() {
    let import = r#"(type $close (sub (func (param i32) (result i32))))
        (import "wasi_snapshot_preview1" "fd_close" (func (type $close)))"#;
    assert_refused(program(import), "`fd_close`", "final");
}

#[test]
fn a_native_executable_is_refused() {
    assert_refused(fs::read("/bin/sh").unwrap(), "native", "wasm32-wasi");
}

#[test]
fn a_source_file_is_refused() {
    assert_refused("int main(void) {}", "neither a wasm binary nor WAT", ".wasm file");
}

#[test]
fn a_library_is_refused() {
    assert_refused("(module (memory 1))", "`_start`", "main function");
}

#[test]
fn a_component_of_another_world_is_refused() {
    assert_refused("(component)", "`initialize`", "component-partition");
}
