//! The ways in which a run ends, and their exit statuses.

use std::io::{self, BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStdout, Stdio};

use super::*;

/// Longer than any test would wait.
const FOR_EVER: &str = "--duration 100000000s";

/// Starts a run, and waits for its first line.
fn running(project: &Project, options: &str) -> (Child, BufReader<ChildStdout>) {
    let mut command = project.command(&format!("run m.toml {options}"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    let mut line = String::new();
    stdout.read_line(&mut line).unwrap();
    assert_has(&line, "| hello");
    (child, stdout)
}

pub fn signal(child: &Child, name: &str) {
    let kill = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

fn assert_ends_cleanly(project: &Project, child: Child) {
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    assert_eq!(row(&ran.stderr, "a")[1], "NORMAL");
    assert_complete(project);
}

#[test]
fn with_no_limit_the_virtual_clock_stops_after_100_frames_and_says_so() {
    let ran = Project::hello("").run("");
    assert_eq!(ran.stdout.lines().count(), 99);
    assert_has(&ran.stderr, "Stopped after 100 major frames");
}

#[test]
fn a_limit_is_kept_exactly() {
    let project = Project::hello("");
    for (option, extent) in [
        ("--frames 0", "0ms, 0 major frames"),
        ("--frames 5", "100ms, 5 major frames"),
        ("--frames 150", "3s, 150 major frames"),
        ("--duration 30ms", "30ms, 1 major frame"),
        ("--duration 2.5s", "2.5s, 125 major frames"),
    ] {
        let stderr = project.run(option).stderr;
        assert!(stderr.starts_with(&format!("\nrig: {extent}\n")), "{stderr}");
        assert!(!stderr.contains("Stopped"), "{stderr}");
    }
}

#[test]
fn a_shutdown_gives_status_1() {
    let project = Project::hello(TRAP).with("[partition.health]\nmemory_violation = \"shutdown\"");
    let ran = project.try_run(ALL_FILES);
    assert_eq!(ran.status, Some(1), "{}", ran.stderr);
    assert_has(&ran.stderr, "shut down by the health monitor");
    assert_complete(&project);
}

#[test]
fn a_signal_ends_a_run_cleanly_on_either_clock() {
    for (name, limit) in [("INT", FOR_EVER), ("TERM", FOR_EVER), ("INT", "--clock real")] {
        let project = Project::hello("");
        let (child, mut stdout) = running(&project, &format!("{limit} {ALL_FILES}"));
        signal(&child, name);
        io::copy(&mut stdout, &mut io::sink()).unwrap();
        assert_ends_cleanly(&project, child);
    }
}

#[test]
fn a_closed_pipe_ends_a_run_cleanly_on_either_clock() {
    for limit in [FOR_EVER, "--clock real"] {
        let project = Project::hello("");
        let (child, stdout) = running(&project, &format!("{limit} {ALL_FILES}"));
        drop(stdout);
        assert_ends_cleanly(&project, child);
    }
}

#[test]
fn a_further_signal_kills_a_run_that_cannot_end() {
    // Its first window prints far more than a pipe holds, and nobody reads it.
    let project = Project::hello("(loop $ever (call $say) (br $ever))");
    project
        .write("m.toml", &project.read("m.toml").replace("[module]", "[module]\ncpu = \"10GHz\""));
    let (mut child, _unread) = running(&project, FOR_EVER);
    while child.try_wait().unwrap().is_none() {
        signal(&child, "TERM");
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
}

#[test]
fn with_no_limit_a_scenario_runs_for_100_frames_or_to_its_end() {
    let project = Project::hello("");
    for (by, extent) in [("1s", "100 major frames"), ("3s", "3s")] {
        project.write("s.toml", &format!("[[expect]]\nprinted = \"hello\"\nby = \"{by}\""));
        assert_has(&project.run("--scenario s.toml").stderr, &format!("Stopped after {extent}."));
    }
}

#[test]
fn a_closed_pipe_does_not_hide_a_failed_expectation() {
    let project = Project::hello("");
    project.write("s.toml", "[[expect]]\nprinted = \"hello\"\ncount = 0");
    let (child, stdout) = running(&project, &format!("{FOR_EVER} --scenario s.toml"));
    drop(stdout);
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert_eq!(ran.status, Some(1));
    assert_has(&ran.stderr, "failed: s.toml:1:1: ");
}
