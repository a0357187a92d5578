//! The runtime that `wasm653 cc` links into every image.

use std::sync::LazyLock;

use wasm653::Config;

use super::{PARTITION, build, config, events, lines, optimised, printed};
use crate::languages::preemption::{assert_whole_lines, is_whole, run_to_idle};
use crate::support::builder;

static PARTS: LazyLock<Vec<u8>> =
    LazyLock::new(|| build("cc -O2 -fstack-protector-strong", "cc/runtime.c"));

/// Each preemption is two switches. `WASM653_SWITCHES` asks for a longer test.
fn assert_no_wrong_byte(image: &[u8]) {
    let switches = std::env::var("WASM653_SWITCHES").map_or(40_000, |it| it.parse().unwrap());
    let preemptions = switches / 2;
    let mut lines = run_to_idle(&config(image, &preemptions.to_string()));
    // The end of the partition ends any line that the other process has begun.
    lines.pop_if(|line| line.starts_with("low"));
    assert_whole_lines(lines, preemptions);
}

fn assert_no_wrong_byte_in_any_build(compiler: &str) {
    for options in ["-O0", "-Oz -flto", "-O3 -s"] {
        assert_no_wrong_byte(&build(&format!("{compiler} {options}"), "cc/switches.c"));
    }
    let image = build(&format!("{compiler} -O2"), "cc/switches.c");
    assert_no_wrong_byte(&optimised(&image, &["-O2"]));
}

#[test]
fn c_processes_allocate_print_and_set_errno_under_preemption_in_every_build() {
    assert_no_wrong_byte_in_any_build("cc");
}

#[test]
fn cpp_processes_allocate_print_and_set_errno_under_preemption_in_every_build() {
    assert_no_wrong_byte_in_any_build("c++ -xc++ -fno-exceptions");
}

#[test]
fn a_local_static_is_constructed_once() {
    for line in ["c++ -fno-exceptions -O0", "c++ -fno-exceptions -O2 -flto -s"] {
        let expected = format!("{}, constructed 1", 19_999 * 19_999);
        assert_eq!(printed(&build(line, "cc/local_static.cpp"), ""), [&*expected; 2]);
    }
}

#[test]
fn exceptions_locks_and_wide_atomics_of_cpp_work_under_preemption() {
    for line in ["c++ -O0", "c++ -O2 -flto"] {
        let image = build(line, "cc/standard_library.cpp");
        assert_eq!(printed(&image, ""), ["600 rounds, 0 wrong, 1 beginning, 1800"]);
    }
}

#[test]
fn processes_that_share_a_file_each_write_whole_lines() {
    let image = build("c++ -O2", "cc/files.cpp");
    let volume = "[[volume]]\nname = 'data'\nsize = '1MiB'\naccess = { guest = 'read_write' }";
    let config = Config::from_toml(&format!("{PARTITION}{volume}"), |_| Ok(image.clone())).unwrap();
    assert_eq!(lines(&events(&config, 50)), ["all bytes 1, 0 broken"]);
}

/// Builds a guest with its processes on two cores by turns, and gives its module.
fn on_two_cores(line: &str, source: &str, argument: &str) -> Config {
    let image = build(&format!("{line} -O2 -DON_TWO_CORES"), source);
    let text = format!(
        "{PARTITION}args = ['{argument}']\ncores = 2\n[module]\ncores = 2\n\
         [[volume]]\nname = 'data'\nsize = '1MiB'\naccess.guest = 'read_write'"
    );
    Config::from_toml(&text, |_| Ok(image.clone())).unwrap()
}

#[test]
fn the_heap_and_the_lines_stay_whole_across_cores() {
    let mut lines = run_to_idle(&on_two_cores("cc", "cc/switches.c", "20000"));
    lines.pop_if(|line| line.starts_with("low"));
    assert_whole_lines(lines, 20_000);
}

#[test]
fn the_locks_of_cpp_and_of_files_hold_across_cores_in_any_variant() {
    let constructed = format!("{}, constructed 1", 19_999 * 19_999);
    for (source, expected) in [
        ("cc/local_static.cpp", &[&*constructed; 2][..]),
        ("cc/standard_library.cpp", &["600 rounds, 0 wrong, 1 beginning, 1800"]),
        ("cc/files.cpp", &["all bytes 1, 0 broken"]),
    ] {
        let config = on_two_cores("c++", source, "");
        for variant in 0..3 {
            let mut module = builder(&config).variant(variant).build().unwrap();
            module.run_frames(50).unwrap();
            assert_eq!(lines(&module.take_events()), expected, "{source}, variant {variant}");
        }
    }
}

#[test]
fn thread_local_data_is_fresh_aligned_and_not_taken_from_the_stack() {
    let image = build("cc -O2", "c/thread_locals.c");
    assert_eq!(printed(&image, ""), ["own"; 2]);
    assert_eq!(printed(&optimised(&image, &["-O3"]), ""), ["own"; 2]);
}

#[test]
fn a_waiter_for_a_mutex_lends_its_priority() {
    assert_eq!(printed(&PARTS, "lend"), ["busy 1", "locked at 3", "timed out 1 at 12"]);
}

#[test]
fn a_notification_wakes_the_most_urgent_waiter_at_once_and_nothing_else_does() {
    let expected =
        ["unequal 1", "expired 2", "late 0 at 4", "woke 1", "early 0 at 6", "woke 1", "woke 0"];
    assert_eq!(printed(&PARTS, "notify"), expected);
}

#[test]
fn stopping_a_process_inside_malloc_or_printf_wedges_nothing() {
    let mut lines = run_to_idle(&config(&build("cc -O2", "c/heap.c"), "20000 stop"));
    assert_eq!(lines.pop().unwrap(), "done");
    assert!(lines.len() > 2_000);
    assert_eq!(lines.iter().find(|it| !is_whole(it, "high") && !is_whole(it, "low")), None);
}

#[test]
fn the_heap_can_have_all_of_the_memory_and_gets_it_back() {
    assert_eq!(printed(&PARTS, "heap"), ["3 MiB, ENOMEM 1", "3 MiB, ENOMEM 1", "whole 1"]);
}

#[test]
fn a_second_free_and_a_smashed_frame_are_faults() {
    for (part, cause) in [("twice", "is not allocated"), ("far_too_long_a_text", "smashed")] {
        let lines = printed(&PARTS, part);
        let fault = lines.iter().find(|line| line.starts_with("MEMORY_VIOLATION"));
        assert!(fault.is_some_and(|it| it.contains(cause)), "{lines:?}");
    }
    assert_eq!(printed(&PARTS, "fits"), ["fits"]);
}

#[test]
fn a_long_double_is_printed_with_all_its_digits() {
    assert_eq!(printed(&PARTS, "precise"), [format!("0.{}", "3".repeat(25))]);
}

#[test]
fn the_stack_of_main_has_a_guard_and_a_size() {
    assert!(printed(&PARTS, "deep")[0].starts_with("STACK_OVERFLOW"));
    let image = build("cc -Wl,-z,stack-size=131072", "cc/runtime.c");
    assert_eq!(printed(&image, "deep"), ["filled"]);
}
