//! The command line itself, and the subcommands that do not run a module.

use super::*;

#[test]
fn bad_usage_gives_status_2_and_names_the_mistake() {
    let project = Project::hello("");
    for (arguments, part) in [
        ("run m.toml --duration 5", "unit"),
        ("run m.toml --frames 1 --duration 1s", "cannot be used with"),
        ("run m.toml --cpu 0", "--cpu needs --clock real"),
        ("run m.toml --fifo", "--fifo needs --clock real"),
        ("run m.toml --lock-memory", "--lock-memory needs --clock real"),
        ("run m.toml --scenario absent.toml", "absent.toml"),
        ("run absent.toml", "absent.toml"),
        ("import absent.xml", "absent.xml"),
    ] {
        let ran = support::run(&mut project.command(arguments));
        assert_eq!((ran.status, &*ran.stdout), (Some(2), ""), "{arguments}");
        assert_has(&ran.stderr, part);
    }
}

#[test]
fn check_prints_the_schedule_and_runs_nothing() {
    let ran = support::run(&mut Project::hello("").command("check m.toml"));
    assert_eq!((ran.status, &*ran.stderr), (Some(0), ""));
    assert_has(&ran.stdout, "20ms");
    assert!(!ran.stdout.contains("hello"));
}

#[test]
fn check_and_run_warn_of_windows_that_shift_within_a_period() {
    let project = Project::hello("");
    let partition = |name, period, duration| {
        format!(
            "[[partition]]\nname = '{name}'\nimage = 'a.wat'\n\
             period = '{period}'\nduration = '{duration}'\n"
        )
    };
    project.write("m.toml", &(partition("a", "4ms", "2ms") + &partition("b", "6ms", "3ms")));
    for command in ["check m.toml", "run m.toml --frames 1"] {
        let ran = support::run(&mut project.command(command));
        let said = ran.stdout + &ran.stderr;
        assert_eq!(said.matches("gives \"a\" only 1ms of its 2ms").count(), 1, "{said}");
    }
}

#[test]
fn check_refuses_an_unknown_import_and_quotes_it_as_text() {
    let project = Project::new(&[
        r#"(module (import "env" "radar\1b[2J" (func)) (func (export "_start")))"#.into(),
    ]);
    let ran = support::run(&mut project.command("check m.toml"));
    assert_eq!(ran.status, Some(2));
    assert_has(&ran.stderr, "radar");
    assert_inert(&ran.stderr);
}

#[test]
fn no_cache_leaves_the_cache_alone() {
    let project = Project::hello("");
    let entries_after = |arguments| {
        let mut command = project.command(arguments);
        assert_eq!(
            support::run(command.env("WASM653_CACHE", project.path("cache"))).status,
            Some(0)
        );
        fs::read_dir(project.path("cache")).map_or(0, Iterator::count)
    };
    assert_eq!(entries_after("run m.toml --no-cache"), 0);
    assert!(entries_after("run m.toml") > 0);
}

#[test]
fn the_manual_and_the_completions_have_every_option_of_run() {
    let printed = |arguments: [&str; 2]| support::run(wasm653().args(arguments)).stdout;
    let (help, completions) = (printed(["run", "--help"]), printed(["completions", "bash"]));
    assert_has(&help, "Examples:");
    let manual = fs::read_to_string(repository("docs/command-line.md")).unwrap();
    for option in help.split_whitespace().filter(|word| word.starts_with("--")) {
        assert_has(&manual, &format!("`{option}"));
        assert_has(&completions, option);
    }
}
