//! What a run may write over, and what happens when it cannot write.

use super::*;

#[test]
fn no_output_overwrites_an_input_under_any_name() {
    let project = Project::hello("");
    project.write("s.toml", "# Nothing happens.\n");
    std::os::unix::fs::symlink("m.toml", project.path("soft")).unwrap();
    fs::hard_link(project.path("a.wat"), project.path("hard")).unwrap();
    let inputs = || ["m.toml", "a.wat", "s.toml"].map(|name| project.read(name));
    let before = inputs();
    for (option, victim) in [
        ("--events ./m.toml", "the configuration"),
        ("--trace soft", "the configuration"),
        ("--report hard", "the image of partition a"),
        ("--record s.toml", "the scenario"),
    ] {
        let ran = project.try_run(&format!("--scenario s.toml {option}"));
        assert_eq!(ran.status, Some(2));
        assert_has(&ran.stderr, &format!("{option} would overwrite {victim}"));
    }
    assert_eq!(inputs(), before);
}

#[test]
fn two_outputs_cannot_share_a_file() {
    let ran = Project::hello("").try_run("--events out --trace ./out");
    assert_eq!(ran.status, Some(2));
    assert_has(&ran.stderr, "--trace ./out would overwrite the file of --events");
}

#[test]
fn a_run_that_never_starts_leaves_the_files_as_they_were() {
    let project = Project::new(&[r#"(module (import "no" "such" (func)))"#.into()]);
    project.write("r.html", "yesterday's");
    assert_eq!(project.try_run(ALL_FILES).status, Some(2));
    assert_eq!(project.read("r.html"), "yesterday's");
    assert!(!project.path("e.jsonl").exists());
}

#[test]
fn a_shorter_run_leaves_nothing_of_a_longer_one() {
    let project = Project::hello("");
    project.run(ALL_FILES);
    project.run(&format!("--frames 0 {ALL_FILES}"));
    assert_complete(&project);
}

#[test]
fn a_missing_folder_is_found_before_the_run() {
    let ran = Project::hello("").try_run("--report nowhere/r.html");
    assert_eq!((ran.status, &*ran.stdout), (Some(2), ""));
    assert_has(&ran.stderr, "cannot write nowhere/r.html: No such file");
}

#[test]
fn a_full_disk_fails_the_run_and_the_other_files_are_completed() {
    let project = Project::hello("");
    // The last two would not end by themselves.
    for (option, limit) in [
        ("--events", "--frames 1"),
        ("--record", "--frames 1"),
        ("--trace", "--duration 100000000s"),
        ("--report", "--clock real"),
    ] {
        let other = if option == "--events" { "--trace t.json" } else { "--events e.jsonl" };
        let ran = project.try_run(&format!("{option} /dev/full {other} {limit}"));
        assert_eq!(ran.status, Some(2), "{option}");
        assert_has(&ran.stderr, "error: cannot write /dev/full: No space left on device");
        if option != "--events" {
            assert_eq!(project.records("e.jsonl").pop().unwrap()["kind"], "summary");
        }
    }
}

#[test]
fn a_full_disk_under_standard_output_fails_the_command() {
    let project = Project::hello("");
    for arguments in ["run m.toml", "check m.toml"] {
        let full = fs::File::create("/dev/full").unwrap();
        let ran = support::run(project.command(arguments).stdout(full));
        assert_eq!(ran.status, Some(2));
        assert_has(&ran.stderr, "error: cannot write standard output: No space left on device");
    }
}

#[test]
fn a_stored_logbook_may_have_the_line_ends_of_windows() {
    let project = Project::hello("").with(
        "[[partition.logbook]]\nname = 'log'\nmax_message_size = 4\n\
         max_logged_messages = 3\nmax_in_progress_messages = 1",
    );
    let (options, file) = ("--frames 1 --storage kept", "kept/.wasm653/logbooks/a.log.txt");
    project.run(options);
    let stored = project.read(file) + "0102\naborted\n";
    project.write(file, &stored.replace('\n', "\r\n"));
    project.run(options);
    assert_eq!(project.read(file), stored);
}
