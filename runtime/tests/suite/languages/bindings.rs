//! The generated bindings for Zig, AssemblyScript and Go. The guests are much the same program.

use super::{LOOPS, alone, events, imports, lines, stores};

fn assert_bindings_work(guest: &str) {
    let modules = ["arinc653:p1@0.1.0", "wasm653:apex/in-place@0.1.0"];
    let imported: usize = modules.iter().map(|module| imports(guest, module).len()).sum();
    assert_eq!(imported, wasm653_apex_wit::services().count());

    let (_folder, stores) = stores();
    let lines = lines(&events(&alone(guest, &format!("{stores}{LOOPS}")), 1));
    let [printed @ .., raised, handled] = &lines[..] else { panic!("{lines:#?}") };
    let expected = [
        "worker 12 5000 true",
        "partition 7",
        "lock level 1",
        "missing true",
        "empty true",
        "sample true",
        "sample true",
        "entry true",
        "4 ef 6",
        "busy true",
        "new true",
        "north 100",
    ];
    assert_eq!(printed, expected, "{raised}, {handled}");
    // The message may also say where it was raised.
    assert!(raised.starts_with("APPLICATION_ERROR") && raised.contains("gave up"), "{raised}");
    assert!(handled.starts_with("error true") && handled.contains("gave up"), "{handled}");
}

#[test]
fn the_zig_bindings_link_every_service_and_pass_every_kind_of_value() {
    assert_bindings_work("zig_bindings");
}

#[test]
fn the_assemblyscript_bindings_link_every_service_and_pass_every_kind_of_value() {
    assert_bindings_work("assemblyscript_bindings");
}

#[test]
fn go_passes_every_kind_of_value_and_keeps_its_runtime_inside_a_process() {
    let volume = "[[volume]]\nname = 'data'\nsize = '1MiB'\naccess = { guest = 'read_write' }";
    let block =
        "[[memory_block]]\nname = 'shared'\nsize = '64KiB'\naccess = { guest = 'read_write' }";
    let config = alone("go_bindings", &format!("{LOOPS}\n{volume}\n{block}"));
    let first = events(&config, 100);
    let lines = lines(&first);
    let [printed @ .., raised] = &lines[..] else { panic!("{lines:#?}") };
    let expected = [
        "worker",
        "RUNNING",
        "partition",
        "lock level",
        "INVALID_CONFIG",
        "empty",
        "sample",
        "sample",
        "ote",
        "notes",
        "ENOENT",
        "goroutines 1ms 3ms",
        "collected",
        "kept",
    ];
    assert_eq!(printed, expected.map(|it| format!("{it} true")), "{raised}");
    let panic = "APPLICATION_ERROR: panic: assignment to entry in nil map (main.go:";
    assert!(raised.starts_with(panic), "{raised}");
    assert!(first == events(&config, 100), "a second run differs");
}

/// A program links only the services that it calls, so the signatures are read from the source.
#[test]
fn the_go_bindings_import_every_service_with_its_signature() {
    let source =
        std::fs::read_to_string(crate::support::repository("guest-sdk/go/apex.go")).unwrap();
    let is_wide = |ty: &str| {
        ["int64", "= int64", "= time.Duration"]
            .iter()
            .any(|it| source.contains(&format!("type {ty} {it}\n")))
    };
    let imports = source.split("//go:wasmimport ").skip(1).map(|rest| {
        let (module, name) = rest.lines().next().unwrap().split_once(' ').unwrap();
        let types = rest.split(['(', ')']).nth(1).unwrap().split(", ").filter(|it| !it.is_empty());
        let types: String = types.map(|it| if is_wide(it) { " i64" } else { " i32" }).collect();
        format!("(import {module:?} {name:?} (func (param{types})))")
    });
    let imports: Vec<String> = imports.collect();
    // The one more is `abort-process`.
    assert_eq!(imports.len(), wasm653_apex_wit::services().count() + 1);
    let image = format!("(module {} (memory 1) (func (export \"_start\")))", imports.concat());
    let toml = "[[partition]]\nname = 'p'\nimage = 'p'\nperiod = '1s'\nduration = '1s'";
    let config = wasm653::Config::from_toml(toml, |_| Ok(image.clone().into())).unwrap();
    super::builder(&config).build().unwrap();
}
