//! Correct programs give the right result, with plain clang as with `wasm653 cc`.

use std::sync::LazyLock;

use super::{build, printed};

static IMAGES: LazyLock<[(&str, Vec<u8>); 4]> = LazyLock::new(|| {
    ["clang -O0", "clang -O2", "cc -O0", "cc -O2"].map(|line| (line, build(line, "c/library.c")))
});

/// An expected line that ends in `...` need only begin so.
#[track_caller]
fn assert_image_gives((compiler, image): &(&str, Vec<u8>), program: &str, expected: &[&str]) {
    let mut lines = printed(image, program);
    for (line, expected) in lines.iter_mut().zip(expected) {
        if expected.strip_suffix("...").is_some_and(|start| line.starts_with(start)) {
            *line = expected.to_string();
        }
    }
    assert_eq!(lines, expected, "built by {compiler}");
}

#[track_caller]
fn assert_gives(program: &str, expected: &[&str]) {
    for image in &*IMAGES {
        assert_image_gives(image, program, expected);
    }
}

#[test]
fn each_process_has_its_own_errno() {
    assert_gives("errno", &["0 changes"]);
}

#[test]
fn no_process_is_preempted_inside_an_atomic_operation() {
    assert_gives("atomics", &["0 lost"]);
}

#[test]
fn each_process_has_its_own_lines() {
    assert_gives("lines", &["starting", "flaps: 15", "fuel: 900 kg"]);
}

#[test]
fn a_last_line_without_an_end_comes_before_the_stop_or_the_fault() {
    assert_gives("last", &["one", "two", "stopping at 3", "trapping at 4", "ILLEGAL_REQUEST..."]);
}

#[test]
fn a_fault_while_printing_leaves_the_stream_usable_and_off_the_stack() {
    let expected = ["1 ", "MEMORY_VIOLATION...", "handled 1", "still here", "0 overwritten"];
    for image in &*IMAGES {
        // Our runtime prints nothing of a call that ends in a fault.
        assert_image_gives(image, "stderr", &expected[usize::from(image.0.starts_with("cc"))..]);
    }
}

#[test]
fn poll_reports_each_descriptor_and_the_clock_that_was_due() {
    assert_gives("poll", &["2 ready", "1 invalid 1", "error 0, 1 event: 2 after 4 ms"]);
}

#[test]
fn an_entry_point_may_have_a_parameter_or_a_result() {
    assert_gives("forms", &["parameter 1", "result"]);
    assert_gives("both", &["both 0"]);
}

#[test]
fn a_call_through_a_bad_function_pointer_is_explained_in_the_words_of_c() {
    assert_gives("null", &["ILLEGAL_REQUEST: called a null function pointer"]);
    assert_gives(
        "mistyped",
        &["ILLEGAL_REQUEST: called a function through a pointer of another..."],
    );
}
