//! What a run prints.

use std::fs::File;
use std::process::Command;

use super::*;

#[test]
fn standard_output_has_only_what_partitions_say() {
    let project = Project::new(&[partition("p", "one", SAY), partition("p", "two", SAY)]);
    let ran = project.run("--frames 3");
    // Reaching the call takes a few microseconds, which are cut out here.
    let lines: Vec<_> = ran.stdout.lines().map(|it| format!("{}{}", &it[..8], &it[11..])).collect();
    let expected = [
        "   0.020s a        | one",
        "   0.025s b        | two",
        "   0.040s a        | one",
        "   0.045s b        | two",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn a_fault_gives_its_process_cause_action_and_backtrace() {
    let project =
        Project::hello(TRAP).with("[partition.health]\nmemory_violation = \"cold_start\"");
    let ran = project.run("--frames 2");
    let said: Vec<_> = ran.stderr.lines().filter_map(|it| Some(it.split_once(" ! ")?.1)).collect();
    assert!(ran.stderr.starts_with("   0.020"), "{}", ran.stderr);
    assert!(said[0].starts_with("MEMORY_VIOLATION in nav: "), "{said:?}");
    assert!(said[0].ends_with(" -> COLD_START"), "{said:?}");
    assert_eq!(
        said[1..],
        ["  at stray", "  at entry", "restart: COLD_START (HM_PARTITION_RESTART)"]
    );
}

#[test]
fn a_missed_deadline_says_where_the_time_went() {
    let ran = Project::hello(SPIN).run("--frames 3");
    assert_has(&ran.stderr, "   0.040000s a        ! DEADLINE_MISSED in nav");
    assert_has(&ran.stderr, "5ms running");
    assert_has(&ran.stderr, "5ms outside the window");
}

#[test]
fn the_summary_has_partitions_processes_and_channels() {
    let ran = Project::tutorial("late.toml").run("--frames 10");
    assert_has(&ran.stderr, "autopilot: 200ms, 10 major frames\n");
    // Nine releases of 3ms and three of 2ms, in ten times 8ms.
    let control = row(&ran.stderr, "control");
    assert_eq!([control[1], &control[2][..3], control[3]], ["NORMAL", "41.", "0"]);
    let autopilot = row(&ran.stderr, "control.autopilot");
    let figures = [autopilot[1], &autopilot[2][..4], &autopilot[3][..4], autopilot[4]];
    assert_eq!(figures, ["9", "15.0", "-5.0", "3"]);
    assert_eq!(row(&ran.stderr, "elevator")[1..4], ["9", "1", "0"]);
}

#[test]
fn only_refused_creations_are_shown_unless_all_are_asked_for() {
    let again = "(call $create (i32.const 64) (i32.const 8) (i32.const 4))";
    let project = Project::hello(&format!("{again} (call $start (i32.const 99) (i32.const 4))"));
    let by_default = project.run("--frames 2").stderr;
    assert_has(&by_default, "! CREATE_PROCESS nav: ");
    assert!(!by_default.contains("! START"), "{by_default}");
    let all = project.run("--frames 2 --refusals").stderr;
    assert_has(&all, "! START: ");
    assert_has(&all, "(INVALID_PARAM in nav)");
}

#[test]
fn hostile_text_and_names_stay_on_their_own_lines() {
    let project = Project::new(&[partition(HOSTILE_NAME, HOSTILE, &format!("{SAY} {TRAP}"))]);
    let ran = project.run(&format!("--frames 2 {ALL_FILES}"));
    for text in [&ran.stdout, &ran.stderr] {
        assert_inert(text);
        assert_has(text, r"\u{202e}");
    }
    assert!(ran.stdout.lines().all(|line| &line[11..24] == "s a        | "), "{}", ran.stdout);
    for file in ["e.jsonl", "t.json", "r.html"] {
        assert_inert(&project.read(file));
    }
}

#[test]
fn the_two_streams_keep_their_order_in_one_file() {
    let project = Project::new(&[partition("p", "hi", SAY), partition("p", "", TRAP)]);
    let both = File::create(project.path("both")).unwrap();
    let mut command = project.command("run m.toml --frames 3");
    assert!(command.stdout(both.try_clone().unwrap()).stderr(both).status().unwrap().success());
    let both = project.read("both");
    let mut marks: Vec<_> =
        both.lines().take_while(|it| !it.is_empty()).map(|it| &it[13..23]).collect();
    marks.dedup();
    assert_eq!(marks, ["a        |", "b        !", "a        |"]);
}

#[test]
fn two_runs_give_the_same_bytes_everywhere() {
    let outputs = || {
        let project = Project::tutorial("late.toml");
        (project.run(ALL_FILES), ["e.jsonl", "t.json", "r.html"].map(|file| project.read(file)))
    };
    assert!(outputs() == outputs());
}

#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let project = Project::hello(TRAP);
    let on_terminal = |no_color: &str| {
        let mut script = Command::new("script");
        script.args(["--quiet", "--command", "\"$WASM653\" run m.toml --no-cache", "/dev/null"]);
        script
            .env("WASM653", wasm653().get_program())
            .env("TERM", "xterm")
            .env("NO_COLOR", no_color);
        support::run(script.current_dir(project.path(""))).stdout
    };
    assert_has(&on_terminal(""), "\x1b[0;1;31mMEMORY_VIOLATION");
    let plain = on_terminal("1");
    assert_has(&plain, "! MEMORY_VIOLATION");
    assert!(!plain.contains("\x1b[0"), "{plain:?}");
}

#[test]
fn the_real_clock_adds_lateness_to_the_summary() {
    let project = Project::hello("");
    let ran = project.run(&format!("--clock real --frames 10 --cpu 1000 {ALL_FILES}"));
    assert_has(&ran.stderr, "warning: going on without --cpu");
    assert_eq!(row(&ran.stderr, "lateness")[1..4], ["median", "99th", "maximum"]);
    assert_complete(&project);
}
