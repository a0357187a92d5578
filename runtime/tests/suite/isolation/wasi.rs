//! WASI stays inside the module.

use super::*;

const BAD_DESCRIPTOR: u64 = 8;

/// What main says when it runs `code`.
fn says(code: &str, settings: &str) -> Vec<u64> {
    said(&contain(&format!("(func $main {code})"), settings, 3))
}

#[test]
fn both_clocks_give_module_time() {
    let times = says(
        "(loop (br_if 0 (i64.lt_u (call $now) #2000000L)))
         (call $say (call $now))
         (drop (call $clock_time_get #0 #0L #512)) (call $say (i64.load #512))
         (drop (call $clock_time_get #1 #0L #512)) (call $say (i64.load #512))
         (call $say (call $now))",
        "",
    );
    assert!(times.len() == 4 && times.is_sorted(), "{times:?}");
}

#[test]
fn a_sleep_is_a_timed_wait() {
    let guest = "
        (table funcref (elem $sleep $other))
        (func $sleep
          (i64.store #536 #1500000L)
          (drop (call $poll_oneoff #512 #640 #1 #704))
          (call $say (i64.div_u (call $now) #100000L))
          (i64.store #536 #-1L)
          (drop (call $poll_oneoff #512 #640 #1 #704))
          unreachable)
        (func $other (call $say #7L))
        (func $main (call $spawn #0 #2) (call $spawn #1 #1) (call $normal))";
    // The sleep ends outside the window, and so takes effect at 2ms.
    let events = contain(guest, "", 5);
    assert_eq!((said(&events), codes(&events)), (vec![7, 20], vec![]));
}

#[test]
fn a_sleep_in_main_takes_only_its_own_time() {
    let code = "(i64.store #536 #-1L) (drop (call $poll_oneoff #512 #640 #1 #704)) (call $say #0L)";
    assert_eq!(says(code, ""), [0; 0]);
}

#[test]
fn random_numbers_follow_from_the_seed_and_the_partition() {
    let numbers = |seed: u64| {
        let guest = "(func $main (drop (call $random_get #512 #8)) (call $say (i64.load #512)))";
        let [suspect, neighbour] = run(guest, &format!("[module]\nseed = {seed}"), 2);
        [said(&suspect)[0], said(&neighbour)[2]]
    };
    let ([a, b], [c, d]) = (numbers(1), numbers(2));
    assert_eq!(numbers(1), [a, b]);
    assert!(a != b && a != c && b != d);
}

#[test]
fn standard_input_is_empty() {
    let code = "(i32.store #512 #1024) (i32.store #516 #16) (i32.store #520 #99)
                (call $say32 (call $fd_read #0 #512 #1 #520)) (call $say32 (i32.load #520))";
    assert_eq!(says(code, ""), [0, 0]);
}

#[test]
fn proc_exit_ends_only_its_partition() {
    for status in [0, 3, -1] {
        let guest = format!(
            "(table funcref (elem $exit $spin)) (func $exit (call $proc_exit #{status}))
             (func $main (call $spawn #0 #2) (call $spawn #1 #1) (call $normal))"
        );
        let events = contain(&guest, "", 3);
        assert!(events.iter().any(|it| matches!(it.kind, EventKind::Mode { mode: "IDLE", .. })));
        assert_eq!(codes(&events), [""; 0]);
    }
}

#[test]
fn there_are_no_files_and_no_sockets() {
    let code = "(i32.store8 #512 #46)
                (call $say32 (call $fd_prestat_get #3 #520))
                (call $say32 (call $path_open #3 #0 #512 #1 #0 #2L #0L #0 #520))
                (call $say32 (call $fd_write #3 #640 #1 #520))
                (call $say32 (call $sock_accept #3 #0 #520))";
    assert_eq!(says(code, ""), [BAD_DESCRIPTOR; 4]);
}

#[test]
fn arguments_and_environment_are_only_those_of_the_configuration() {
    let guest = "(func $main
        (drop (call $args_sizes_get #512 #516)) (drop (call $args_get #640 #1024))
        (call $REPORT_APPLICATION_MESSAGE #1024 (i32.load #516) #0)
        (drop (call $environ_sizes_get #512 #516)) (drop (call $environ_get #640 #1024))
        (call $REPORT_APPLICATION_MESSAGE #1024 (i32.load #516) #0))";
    let words = |settings| {
        let events = contain(guest, settings, 2);
        Vec::from_iter(
            printed(&events).into_iter().map(|it| it.trim_end_matches('\0').replace('\0', " ")),
        )
    };
    assert_eq!(words(""), ["suspect", ""]);
    assert_eq!(words("args = ['-v']\nenv = { LOG = 'debug' }"), ["suspect -v", "LOG=debug"]);
}

#[test]
fn a_long_request_for_random_bytes_is_filled_to_its_end_and_no_further() {
    let code = "(drop (memory.grow #16))
                (call $say32 (call $random_get #1024 #1000001))
                (call $say32 (i64.eqz (i64.load #1001017)))
                (call $say (i64.load #1001025))";
    assert_eq!(says(code, ""), [0, 0, 0]);
}

#[test]
fn a_write_of_many_lines_is_short_and_says_so() {
    let code = "(memory.fill #1024 #10 #1000) (i32.store #512 #1024) (i32.store #516 #1000)
                (drop (call $fd_write #1 #512 #1 #520)) (call $say32 (i32.load #520))";
    let mut lines = says(code, "");
    let written = lines.pop().unwrap();
    assert!(written == lines.len() as u64 && (1..1000).contains(&written), "{written}");
}
