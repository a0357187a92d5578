//! Hosts whose interrupts are slow, or whose limits are low.

use super::*;

/// A library for `LD_PRELOAD` that delays the handler of every real-time signal by 300 µs.
const SLOW_SIGNALS: &str = r#"
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <time.h>
typedef int Install(int, const struct sigaction *, struct sigaction *);
static void (*handler)(int, siginfo_t *, void *);
static void delayed(int number, siginfo_t *info, void *context) {
    nanosleep(&(struct timespec){.tv_nsec = 300000}, 0);
    handler(number, info, context);
}
int sigaction(int number, const struct sigaction *new, struct sigaction *old) {
    struct sigaction changed;
    if (new && number >= SIGRTMIN) {
        changed = *new;
        handler = new->sa_sigaction;
        changed.sa_sigaction = delayed;
        new = &changed;
    }
    return ((Install *)dlsym(RTLD_NEXT, "sigaction"))(number, new, old);
}
"#;

/// Two partitions that each say their name and then spin.
fn spinners() -> Project {
    Project::new(&["a", "b"].map(|name| partition("nav", name, &format!("{SAY} {SPIN}"))))
}

fn assert_both_ran(ran: &Ran) {
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    assert_has(&ran.stdout, "| a\n");
    assert_has(&ran.stdout, "| b\n");
}

#[test]
fn under_slow_interrupts_a_run_ends_and_every_partition_has_run() {
    let project = spinners();
    project.write("slow.c", SLOW_SIGNALS);
    let mut compiler = Command::new("cc");
    compiler
        .current_dir(project.path(""))
        .args(["-shared", "-fPIC", "slow.c", "-o", "slow.so", "-ldl"]);
    assert!(compiler.status().unwrap().success());
    for timer in ["signal", "watcher"] {
        let mut command =
            project.command(&format!("run m.toml --clock real --frames 50 --timer {timer}"));
        let ran = support::run(command.env("LD_PRELOAD", project.path("slow.so")));
        assert_both_ran(&ran);
        assert_has(&ran.stderr, "taken from partitions");
        assert_eq!(row(&ran.stderr, timer).len(), 4);
    }
}

#[test]
fn windows_that_no_host_can_keep_are_warned_of_and_still_make_progress() {
    let project = spinners();
    let config =
        project.read("m.toml").replace("\"20ms\"", "\"2us\"").replace("\"5ms\"", "\"1us\"");
    project.write("m.toml", &config);
    let ran = project.try_run("--clock real --frames 20000");
    assert_both_ran(&ran);
    assert_has(&(ran.stdout + &ran.stderr), "this host cannot keep the schedule");
}

/// Runs the command with 6 GiB of address space, which is too little for one partition.
fn with_few_addresses(project: &Project, arguments: &str) -> Ran {
    let script = format!("ulimit -v {} && exec \"$0\" {arguments}", 6 << 20);
    let mut shell = Command::new("sh");
    shell.current_dir(project.path("")).args(["-c", &script]).arg(wasm653().get_program());
    // Each thread that compiles reserves addresses too, and hosts differ in how many they have.
    support::run(shell.env("RAYON_NUM_THREADS", "1"))
}

#[test]
fn a_host_without_address_space_is_named_and_no_guest_is_blamed() {
    let project = Project::hello("");
    let ran = with_few_addresses(&project, &format!("run m.toml --no-cache {ALL_FILES}"));
    assert_eq!(ran.status, Some(2), "{}", ran.stderr);
    assert_has(&ran.stderr, "ulimit -v");
    assert!(project.records("e.jsonl").iter().all(|it| it["kind"] != "health"));
    assert_complete(&project);

    let checked = with_few_addresses(&project, "check m.toml --no-cache");
    assert_has(&checked.stderr, "warning: this module cannot run here");
    assert_has(&checked.stderr, "ulimit -v");
}
