//! The real LLDB, in batch mode.

use super::*;

/// Puts the number of its line in place of each mark.
fn with_lines(text: &str) -> String {
    let mut parts = text.split('@');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| {
        let end = part.find(|it: char| !it.is_ascii_lowercase()).unwrap_or(part.len());
        format!("{text}debugged.c:{}{}", line(&format!("@{}", &part[..end])), &part[end..])
    })
}

/// Gives LLDB a script through the command that the run prints. Each line of it is a command, or
/// after `=>` something that LLDB must print next, or after `!>` something that it must never print.
#[track_caller]
fn debug(project: &Project, options: &str, script: &str) -> String {
    let (waiting, script) = (Waiting::start(project, options), with_lines(script));
    let lines = || script.lines().map(str::trim).filter(|it| !it.is_empty());
    let commands = lines().filter(|it| !it.starts_with("=>") && !it.starts_with("!>"));
    let printed = waiting.said.lines().last().unwrap().split('\'').skip(1).step_by(2);
    let mut lldb = Command::new("timeout");
    lldb.args(["120", "lldb-22", "--batch", "--no-lldbinit"]).current_dir(project.path(""));
    // In batch mode LLDB gives up at a stop that looks like a crash, unless the script is sourced.
    project.write("script", &Vec::from_iter(commands).join("\n"));
    let settings =
        ["settings set stop-line-count-before 0", "settings set stop-line-count-after 0"];
    for command in settings.into_iter().chain(printed).chain(["command source -e false script"]) {
        lldb.args(["-o", command]);
    }
    let log = fs::File::create(project.path("lldb.log")).unwrap();
    lldb.stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log).status().unwrap();

    let output = project.read("lldb.log");
    let mut rest = &output[..];
    for line in lines() {
        if let Some(expected) = line.strip_prefix("=> ") {
            rest = rest
                .split_once(expected)
                .unwrap_or_else(|| panic!("no {expected:?} in its place in:\n{output}"))
                .1;
        } else if let Some(unwanted) = line.strip_prefix("!> ") {
            assert!(!output.contains(unwanted), "{unwanted:?} is in:\n{output}");
        }
    }
    waiting.finish()
}

#[test]
fn breakpoints_conditions_and_variables_work_in_c_and_cpp() {
    for variant in ["", "_cpp"] {
        let project = debugged(variant, "");
        let script = r#"
            target variable state
            => altitude = 5000
            breakpoint set --name scale --condition 'value == 200 && factor == 2'
            continue
            => name = 'right (RUNNING)', stop reason = breakpoint 1.1
            bt
            => scale(value=200, factor=2) at @scale
            => cycle(id=200) at @call
            => right
            up
            frame variable period
            => period = 2
            expression state.altitude + id
            => 45568
            expression state.speed
            => 120.5
            target variable state.name ticks
            => "cruise"
            => ticks = 3
            memory read --format decimal --size 4 --count 1 &state
            => 45368
            breakpoint delete 1
            _regexp-break @time
            continue
            => cycle(id=200) at @time
            breakpoint delete 2
            continue
            => exited with status = 0
            !> error:"#;
        debug(&project, "--frames 5", script);
        assert_same_events(&project, "--frames 5");
    }
}

#[test]
fn steps_go_over_into_and_out_of_calls() {
    let project = debugged("", "");
    let script = "
        _regexp-break @call
        continue
        breakpoint delete 1
        step
        => scale(value=100, factor=1) at @scale
        finish
        => cycle(id=100) at @call
        next
        => cycle(id=100) at @bare
        next
        => cycle(id=100) at @print
        step
        => cycle(id=100) at @climb
        step
        => factorial(n=4)
        next
        => factorial(n=4) at @recurse
        next
        => factorial(n=4) at @multiply
        frame variable rest
        => rest = 6
        finish
        next
        => cycle(id=100) at @time
        step
        => cycle(id=100) at @check
        next
        => cycle(id=100) at @wait
        next
        monitor time
        => module time 40.0
        breakpoint set --name factorial --condition 'n == 2' --one-shot true
        continue
        => factorial(n=2)
        finish
        => factorial(n=3) at @recurse
        _regexp-break @bare
        continue
        => cycle(id=200) at @bare
        next
        => cycle(id=200) at @print
        !> error:";
    debug(&project, "--frames 5", script);
    assert_same_events(&project, "--frames 5");
}

#[test]
fn a_step_that_lets_other_processes_run_loses_no_breakpoint_and_no_change_of_state() {
    let project = debugged("", "");
    let script = "
        _regexp-break @wait
        continue
        breakpoint delete 1
        breakpoint set --name scale
        step
        => the step was cut short, because right has come to a breakpoint
        thread list
        => left (WAITING on release point)
        => right (RUNNING)
        thread select 3
        frame variable value
        => (int) value = 200
        continue
        => stop reason = step in
        thread list
        => left (RUNNING)
        => right (READY)
        monitor time
        => module time 40.0";
    debug(&project, "--frames 4", script);
    assert_same_events(&project, "--frames 4");
}

#[test]
fn each_process_is_a_thread_with_its_own_variables() {
    for variant in ["", "_optimised"] {
        let script = "
            monitor until 45ms
            continue
            => module time has reached 45ms
            thread list
            => name = 'left (WAITING on release point)'
            => name = 'right (WAITING on release point)'
            => name = 'listener (WAITING on semaphore bus)'
            thread select 3
            frame variable id
            => id = 200
            thread select 2
            frame variable id
            => id = 100
            thread select 3
            frame variable id
            => id = 200
            monitor time
            => module time 45ms, in major frame 3
            monitor processes
            => left
            => 65ms
            monitor objects
            => semaphore bus  value 0 of 1  listener
            monitor ports
            => queuing port commands  DESTINATION, 0 of 3 messages
            monitor until 1ms
            => time cannot go back";
        let project = debugged(variant, "");
        debug(&project, "--frames 5", script);
        assert_same_events(&project, "--frames 5");
    }
}

#[test]
fn a_stop_holds_every_core_and_only_the_named_partition_has_breakpoints() {
    let project = debugged("", "").on_two_cores();
    let script = "
        breakpoint set --name scale --condition 'factor == 2'
        continue
        => scale(value=100, factor=2)
        next
        monitor time
        => core 0 is in a window of a
        => core 1 is in a window of b
        continue
        => scale(value=200, factor=2)
        monitor until 61ms
        continue
        monitor time
        => module time 61ms
        continue
        => exited with status = 0";
    debug(&project, "--frames 5", script);
    assert_same_events(&project, "--frames 5");
}

#[test]
fn a_variant_can_be_stepped_through() {
    let (project, options) = (debugged("", ""), "--frames 5 --variant 3");
    let script = "
        _regexp-break @call
        continue
        breakpoint delete 1
        step
        => scale(value=100, factor=1) at @scale
        finish
        next
        => cycle(id=100) at @bare
        continue
        => exited with status = 0";
    debug(&project, options, script);
    assert_same_events(&project, options);
    project.run("--frames 5 --events plain.jsonl");
    assert!(project.read("plain.jsonl") != project.read("e.jsonl"), "the variant had no effect");
    project.assert_undisturbed_by(options, "--coverage c.info --profile p.folded");
}

#[test]
fn watchpoints_see_stores_loads_and_what_a_service_writes() {
    let project = debugged("", "");
    let script = "
        watchpoint set variable state.altitude
        continue
        => old value: 5000
        => new value: 5024
        => cycle(id=100)
        watchpoint delete 1
        watchpoint set variable last_time
        continue
        => old value: 0
        => cycle(id=100) at @time
        watchpoint delete 2
        watchpoint set variable --watch read ticks
        continue
        => tick at
        thread list
        => right (RUNNING)
        !> error:";
    debug(&project, "--frames 3", script);
    assert_same_events(&project, "--frames 3");
}

#[test]
fn errors_stop_at_their_place_before_the_monitor_acts_and_breakpoints_outlive_the_restart() {
    for (trouble, error, place) in [
        ("divide", "NUMERIC_ERROR", "@divide"),
        ("raise", "APPLICATION_ERROR", "@raise"),
        ("hang", "DEADLINE_MISSED", "misbehave"),
    ] {
        let keys =
            format!("args = ['{trouble}']\nhealth.{} = 'cold_start'\n", error.to_lowercase());
        let project = debugged("", &keys);
        let script = format!(
            "_regexp-break @main
            continue
            continue
            => name = 'left (RUNNING)', stop reason = {error}
            => {place}
            bt
            => cycle(id=100)
            monitor time
            => a is in mode NORMAL
            continue
            => name = '(main) (RUNNING)', stop reason = breakpoint 1.1
            target variable ticks
            => ticks = 0"
        );
        debug(&project, "--frames 6", &script);
        assert_same_events(&project, "--frames 6");
    }
}

#[test]
fn a_scenario_runs_under_the_debugger_and_a_variable_can_be_changed() {
    let project = debugged("", "");
    project.write(
        "s.toml",
        "[[inject]]\nat = '50ms'\npartition = 'a'\nprocess = 'right'\nerror = 'memory_violation'\n",
    );
    let script = "
        _regexp-break @print
        continue
        expression mine = 7
        breakpoint delete 1
        continue
        => stop reason = MEMORY_VIOLATION: injected
        => cycle(id=200) at @wait
        continue
        => exited with status = 0";
    debug(&project, "--frames 4 --scenario s.toml", script);
    assert_has(&project.read("e.jsonl"), "\"100 7\"");
}

#[test]
fn thread_local_data_and_the_stack_after_an_exception_are_each_process_s_own() {
    let script = "
        breakpoint set --name recover --ignore-count 1
        continue
        => two (RUNNING)
        bt
        => frame #0
        => recover()
        => frame #1
        => work(id=2)
        frame variable identity
        => identity = 2
        thread select 2
        thread info
        => one (WAITING on TIMED_WAIT)
        frame variable identity
        => identity = 1
        !> refuse";
    debug(&Project::inspected_cpp(), "--frames 2", script);
}

#[test]
fn rust_shows_its_frames_and_variables() {
    let script = "
        breakpoint set --file rust_plain_std.rs --line 6
        continue
        frame variable altitudes.len
        => altitudes.len = 3
        step
        => check
        => rust_plain_std.rs:13
        frame variable altitudes.length altitudes.data_ptr[1]
        => length = 3
        => 1350
        continue
        => stop reason = APPLICATION_ERROR
        bt
        => rust_plain_std.rs:13
        => rust_plain_std.rs:6";
    debug(&Project::guest("rust_plain_std_debug"), "--frames 1", script);
}

#[test]
fn an_image_without_dwarf_still_has_functions_and_threads() {
    let script = "
        breakpoint set --name say
        continue
        => name = 'nav (RUNNING)', stop reason = breakpoint
        bt
        => say
        => entry
        process kill
        => exited";
    let said = debug(&Project::hello(""), "--frames 1000000", script);
    assert_has(&said, "warning: --debug: the image of partition a has no DWARF");
    assert_has(&said, "1 major frame");
}
