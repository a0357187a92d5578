//! `--profile`, against programs whose use of time is known.

use std::collections::BTreeMap;

use super::*;

/// The nanoseconds of each stack.
struct Stacks(BTreeMap<String, f64>);

impl Stacks {
    fn of(project: &Project) -> Self {
        let stack = |line: &str| {
            line.rsplit_once(' ').map(|(stack, time)| (stack.into(), time.parse().unwrap()))
        };
        Self(project.read("p.folded").lines().map(|line| stack(line).unwrap()).collect())
    }

    /// The time of a stack and of all that it calls.
    fn under(&self, stack: &str) -> f64 {
        let is_under = |it: &str| {
            it.strip_prefix(stack).is_some_and(|rest| rest.is_empty() || rest.starts_with(';'))
        };
        self.0.iter().filter(|it| is_under(it.0)).map(|it| it.1).sum()
    }

    /// Checks the total of each partition against the summary in an event log.
    #[track_caller]
    fn assert_totals(&self, project: &Project, log: &str) {
        for partition in project.records(log).pop().unwrap()["partitions"].as_array().unwrap() {
            let busy = partition["busy_time"].as_f64().unwrap();
            assert!(busy > 0.0);
            assert_near(self.under(partition["name"].as_str().unwrap()), busy, 0.001);
        }
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found} is not near {expected}");
}

#[test]
fn each_stack_gets_the_time_of_its_own_instructions() {
    // Each function ends with an `end`, which is free. To enter it costs one, and so does a call.
    let functions = format!(
        "(func $long {}) (func $short (drop (i32.const 0))) (func $entry",
        "(drop (i32.const 0))".repeat(99)
    );
    let image = partition("nav", "", "(call $long) (call $short) (call $short)");
    let project = Project::new(&[image.replace("(func $entry", &functions)]);
    project.write("m.toml", &project.read("m.toml").replace("[module]", "[module]\ncpu = '1MHz'"));
    project.assert_undisturbed_by("--frames 11", "--profile p.folded");
    let stacks = Stacks::of(&project);
    assert_near(stacks.under("a;nav;entry;long"), 10.0 * 100e3, 0.01);
    assert_near(stacks.under("a;nav;entry;short"), 10.0 * 2.0 * 2e3, 0.01);
    stacks.assert_totals(&project, "watched.jsonl");
}

#[test]
fn callers_services_and_recursion_are_told_apart() {
    let project = Project::guest("c_profiled");
    project.assert_undisturbed_by("--frames 3", "--profile p.folded");
    let stacks = Stacks::of(&project);
    assert_near(
        stacks.under("a;nav;nav;filter;spin"),
        3.0 * stacks.under("a;nav;nav;steer;spin"),
        0.01,
    );
    assert!(stacks.under("a;nav;nav;straight") > 10.0 * stacks.under("a;nav;nav;empty"));
    assert!(stacks.under("a;nav;nav;fibonacci") > 0.0);
    assert_eq!(stacks.under("a;nav;nav;fibonacci;fibonacci"), 0.0);
    // A service costs 100 instructions of 5ns, and main creates two processes.
    let creations = stacks.0.iter().find(|it| it.0.ends_with("start_periodic;CREATE_PROCESS"));
    assert!((1000.0..1500.0).contains(creations.unwrap().1), "{creations:?}");
    stacks.assert_totals(&project, "watched.jsonl");
}

#[test]
fn a_handler_is_not_taken_for_a_callee_of_what_has_thrown() {
    let project = Project::inspected_cpp();
    project.assert_undisturbed_by("--frames 2", "--profile p.folded");
    let stacks = Stacks::of(&project);
    for stack in ["work(int);refuse(int);__cxa_throw", "work(int);recover();TIMED_WAIT"] {
        assert_eq!(stacks.0.keys().filter(|it| it.ends_with(stack)).count(), 2, "{:?}", stacks.0);
    }
}

#[test]
fn a_missed_deadline_names_the_functions_that_used_the_time() {
    let project = Project::guest("c_profiled");
    let ran = project.run("--frames 5 --profile p.folded");
    assert_has(&ran.stderr, "From its release until a.nav missed its deadline at 64");
    let first = ran.stderr.split("function").last().unwrap().lines().nth(1).unwrap();
    assert_eq!(first.split_whitespace().collect::<Vec<_>>()[..2], ["gyro", "calibrate"]);
}

#[test]
fn the_totals_agree_through_restarts_slowdowns_and_either_clock() {
    let project = Project::guest("c_counted").with("health.numeric_error = 'cold_start'\n");
    project.write("s.toml", "[[slow]]\nat = '30ms'\npartition = 'a'\nfactor = 7\n");
    for options in ["--frames 20 --scenario s.toml", "--frames 10 --clock real"] {
        project.run(&format!("{options} --profile p.folded --events e.jsonl"));
        Stacks::of(&project).assert_totals(&project, "e.jsonl");
    }
}

#[test]
fn a_second_core_changes_nothing_in_a_partition_s_profile() {
    let (alone, paired) =
        (Project::guest("c_profiled"), Project::guest("c_profiled").on_two_cores());
    alone.run("--frames 3 --profile p.folded");
    paired.assert_undisturbed_by("--frames 3", "--profile p.folded --coverage c.info");
    let (alone, stacks) = (Stacks::of(&alone), Stacks::of(&paired));
    for stack in ["nav;nav;filter", "nav;nav;steer", "nav;nav;straight", "nav;nav;fibonacci"] {
        for partition in ["a", "b"] {
            assert_near(
                stacks.under(&format!("{partition};{stack}")),
                alone.under(&format!("a;{stack}")),
                0.01,
            );
        }
    }
    stacks.assert_totals(&paired, "watched.jsonl");
    let ran = paired.try_run("--frames 1 --clock real --profile p.folded");
    assert_has(&ran.stderr, "with several cores --profile needs the virtual clock");
}

#[test]
fn the_demo_is_profiled_whole() {
    let project = Project::hello("");
    for options in ["--events plain.jsonl", "--events e.jsonl --profile p.folded"] {
        assert_eq!(support::run(&mut project.command(&format!("demo {options}"))).status, Some(0));
    }
    assert!(project.read("plain.jsonl") == project.read("e.jsonl"));
    Stacks::of(&project).assert_totals(&project, "e.jsonl");
}

#[test]
fn a_loop_that_never_ends_is_in_the_profile() {
    let project = Project::new(&[partition(HOSTILE_NAME, "", SPIN), partition("x;y", "", "")]);
    project.assert_undisturbed_by("--frames 3", "--profile p.folded");
    assert_inert(&project.read("p.folded"));
    let stacks = Stacks::of(&project);
    let spin = stacks.0.iter().find(|it| it.0.starts_with("a;") && it.0.ends_with(";entry"));
    assert_near(*spin.unwrap().1, 10e6, 0.01);
    assert!(stacks.under("b;x,y") > 0.0);
    stacks.assert_totals(&project, "watched.jsonl");
}
