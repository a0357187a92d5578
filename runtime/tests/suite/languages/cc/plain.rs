//! What is put right in an image from plain clang, and what `check` and `run` warn of.

use std::fs;

use tempfile::tempdir;

use super::{PARTITION, build, optimised, printed};
use crate::support::{run, wasm653};

/// What `check` has to say.
fn warnings(image: &[u8]) -> String {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("app.wasm"), image).unwrap();
    fs::write(folder.path().join("module.toml"), PARTITION).unwrap();
    let ran = run(wasm653().args(["check", "module.toml"]).current_dir(&folder));
    assert_eq!(ran.status, Some(0), "{ran:#?}");
    ran.stderr.lines().filter(|line| line.starts_with("warning")).collect()
}

#[track_caller]
fn assert_warned(image: &[u8], risk: &str) {
    let mut ran = printed(image, "100");
    ran.retain(|line| line.starts_with("warning"));
    for text in [warnings(image), ran.concat()] {
        assert!(text.contains(risk) && text.contains("`wasm653 c"), "{text}");
    }
}

const SHARED_MEMORY: &str = "clang -O2 -nostdlib -matomics -mbulk-memory -Wl,--no-entry,\
                             --export=main,--export-table,--shared-memory,--max-memory=4194304";

#[test]
fn an_image_that_is_safe_gets_no_warning() {
    for line in ["clang -O0", "clang -O2", "clang -O2 -xc++", "cc -O2 -s"] {
        let source = if line.ends_with("c++") { "c/services.c" } else { "c/library.c" };
        assert_eq!(warnings(&build(line, source)), "", "{line}");
    }
}

#[test]
fn a_shared_memory_gives_each_process_its_thread_local_data_with_no_export() {
    for options in ["", " -s"] {
        let image = build(&format!("{SHARED_MEMORY}{options}"), "c/thread_locals.c");
        assert_eq!(printed(&image, ""), ["own"; 2]);
    }
}

#[test]
fn thread_local_data_that_cannot_be_found_is_warned_of() {
    let image = optimised(&build(SHARED_MEMORY, "c/thread_locals.c"), &["-O3"]);
    assert_warned(&image, "--export=__wasm_init_tls");
}

#[test]
fn a_stripped_image_is_warned_that_it_shares_errno() {
    assert_warned(&build("clang -O2 -s", "c/heap.c"), "share errno");
}

#[test]
fn a_local_static_without_a_lock_is_warned_of() {
    for line in ["clang -fno-exceptions -O0", "clang -fno-exceptions -O2"] {
        assert_warned(&build(line, "cc/local_static.cpp"), "local static in");
    }
}

#[test]
fn an_inlined_allocator_is_warned_of() {
    let image = build("clang -O2 -Wl,--export-table", "c/heap.c");
    let inline =
        ["-O3", "--flexible-inline-max-function-size=10000", "--inline-functions-with-loops"];
    for names in [&[][..], &["-g", "--strip-dwarf"]] {
        assert_warned(&optimised(&image, &[names, &inline].concat()), "code of the allocator");
    }
    assert_warned(
        &optimised(&image, &[&["-g", "--strip-dwarf"][..], &inline].concat()),
        "code of stdio",
    );
}

#[test]
fn an_image_that_has_lost_its_table_is_told_the_flag() {
    let source = "#include <ARINC653.h>\nstatic void work(void) {}\n\
                  int main(void) { PROCESS_ATTRIBUTE_TYPE it = {-1, -1, work, 0, 1, SOFT, \"it\"}; \
                  PROCESS_ID_TYPE id; RETURN_CODE_TYPE code; CREATE_PROCESS(&it, &id, &code); }";
    let config = super::config(&optimised(&build("clang -O2", source), &["-O2"]), "");
    let events = format!("{:?}", crate::languages::events(&config, 1));
    assert!(events.contains("-Wl,--export-table"), "{events}");
}

#[test]
fn a_main_of_another_type_is_warned_of() {
    assert_warned(&build("clang -w", "void main(void) {}"), "its main is not");
}

#[test]
fn the_allocator_of_the_canonical_abi_runs_no_constructor_again() {
    let source = r#"
        #include <ARINC653.h>
        #include <stdio.h>
        #include <stdlib.h>
        __attribute__((constructor)) static void begin(void) { puts("constructed"); }
        __attribute__((destructor)) static void end(void) { puts("destroyed"); }
        __attribute__((export_name("cabi_realloc")))
        void *reallocate(void *old, size_t had, size_t alignment, size_t size) { return malloc(size); }
        __attribute__((import_module("wasm653:apex/process@0.1.0"), import_name("get-process-status")))
        void get_status(long long id, void *result);
        int main(void) {
            PROCESS_ATTRIBUTE_TYPE it = {-1, -1, (void *)begin, 0, 1, SOFT, "it"};
            PROCESS_ID_TYPE id; RETURN_CODE_TYPE code; long long status[16];
            CREATE_PROCESS(&it, &id, &code);
            get_status(id, status);
            puts("asked");
            SET_PARTITION_MODE(IDLE, &code);
        }"#;
    for line in ["clang -O2", "cc -O2", "cc -O2 -s"] {
        assert_eq!(printed(&build(line, source), ""), ["constructed", "asked"], "{line}");
    }
}
