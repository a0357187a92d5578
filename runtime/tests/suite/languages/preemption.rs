//! Processes that are preempted while they allocate and print. The guests check their own heaps.

use wasm653::Config;

use super::{alone, builder, lines};

/// What a guest prints and raises until it shuts its partition down.
pub fn run_to_idle(config: &Config) -> Vec<String> {
    let mut module = builder(config).build().unwrap();
    let mut printed = Vec::new();
    while module.summary().partitions[0].mode != "IDLE" {
        assert!(module.summary().frames < 5_000, "wedged after {:?}", printed.last());
        module.run_frames(1).unwrap();
        printed.extend(lines(&module.take_events()));
    }
    printed
}

/// Whether a line is as `process` printed it: its name, a count, and that many of its initial.
pub fn is_whole(line: &str, process: &str) -> bool {
    let letters = line.rsplit(' ').next().unwrap().len();
    line == format!("{process} {letters} {}", process[..1].repeat(letters))
}

pub fn assert_whole_lines(mut lines: Vec<String>, preemptions: usize) {
    assert_eq!(lines.pop().unwrap(), "done");
    let (high, others): (Vec<_>, Vec<_>) = lines.iter().partition(|line| is_whole(line, "high"));
    assert_eq!(others.iter().find(|line| !is_whole(line, "low")), None);
    // Each prints after one round in eight.
    assert!(high.len() > preemptions / 10 && others.len() > preemptions / 100);
}

#[test]
fn c_keeps_its_heap_and_its_lines_whole_over_a_million_switches() {
    assert_whole_lines(run_to_idle(&alone("c_heap", "args = ['500000']")), 500_000);
}

#[test]
fn a_stripped_c_image_keeps_its_heap_and_is_warned_about_its_lines() {
    let lines = run_to_idle(&alone("c_heap_stripped", "args = ['100000']"));
    assert!(lines[0].starts_with("warning: ") && lines[0].contains("printing"), "{}", lines[0]);
    // The guest prints no capitals, so a line with one is an error.
    assert_eq!(lines[1..].iter().find(|line| line.contains(char::is_uppercase)), None);
    assert!(lines.last().unwrap().ends_with("done"));
}

#[test]
fn stopping_a_c_process_inside_malloc_or_printf_wedges_nothing() {
    assert_whole_lines(run_to_idle(&alone("c_heap", "args = ['20000', 'stop']")), 20_000);
}

#[test]
fn c_keeps_its_heap_and_its_lines_whole_on_two_cores() {
    let run = |args| {
        run_to_idle(&alone("c_heap", &format!("args = {args}\ncores = 2\n[module]\ncores = 2")))
    };
    assert_whole_lines(run("['20000']"), 20_000);

    let mut lines = run("['5000', 'stop']");
    assert_eq!(lines.pop().unwrap(), "done");
    assert_eq!(lines.iter().find(|it| !is_whole(it, "high") && !it.starts_with('l')), None);
}

#[test]
fn assemblyscript_collects_garbage_while_its_processes_preempt_each_other() {
    for guest in ["assemblyscript_heap", "assemblyscript_heap_untransformed"] {
        assert_eq!(run_to_idle(&alone(guest, "memory = '2MiB'")), ["done"], "{guest}");
    }
}

#[test]
fn assemblyscript_keeps_template_literals_and_floats_whole() {
    assert_eq!(run_to_idle(&alone("assemblyscript_text", "memory = '2MiB'")), ["done"]);
}

#[test]
fn the_allocators_of_the_zig_and_rust_sdks_are_safe_in_an_image_without_names() {
    for guest in ["zig_heap", "rust_locked_heap"] {
        let image = std::fs::read(crate::support::built_guest(guest)).unwrap();
        assert!(!image.windows(15).any(|it| it == b"__stack_pointer"), "{guest} has names");
        let mut lines = run_to_idle(&alone(guest, ""));
        lines.retain(|line| !(line.starts_with("warning: ") && line.contains("but its SDK's")));
        assert_eq!(lines, ["done"], "{guest}");
    }
}
