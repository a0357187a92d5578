//! The generated bindings for Zig and AssemblyScript. Both guests are the same program.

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
