//! `--debug`, with the real LLDB in batch mode.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, ChildStderr, ChildStdout, Stdio};

use serde_json::json;

use super::*;

/// The channel whose port `debugged.c` creates.
const CHANNEL: &str = "[[channel]]\nkind = 'queuing'\nmax_message_size = 16\nmax_messages = 3\nsource = 'a.unused'\ndestinations = ['a.commands']\n";

fn debugged(variant: &str, keys: &str) -> Project {
    Project::guest(&format!("c_debugged{variant}")).with(keys).with(CHANNEL)
}

/// The number of the line in `debugged.c` that has this mark.
fn line(mark: &str) -> usize {
    let comment = format!("/* {mark} */");
    inspected_source("debugged.c").lines().position(|it| it.ends_with(&comment)).unwrap() + 1
}

/// Puts the number of its line in place of each mark.
fn with_lines(text: &str) -> String {
    let mut parts = text.split('@');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| {
        let end = part.find(|it: char| !it.is_ascii_lowercase()).unwrap_or(part.len());
        format!("{text}debugged.c:{}{}", line(&format!("@{}", &part[..end])), &part[end..])
    })
}

/// A run that waits for its debugger.
struct Waiting {
    run: Child,
    stderr: BufReader<ChildStderr>,
    /// What it has said so far.
    said: String,
}

impl Waiting {
    fn start(project: &Project, options: &str) -> Self {
        let mut command =
            project.command(&format!("run m.toml --debug a --events e.jsonl {options}"));
        let mut run = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stderr, mut said) = (BufReader::new(run.stderr.take().unwrap()), String::new());
        while !said.contains("lldb-22") {
            assert!(stderr.read_line(&mut said).unwrap() > 0, "{said}");
        }
        Self { run, stderr, said }
    }

    fn connect(&self) -> TcpStream {
        TcpStream::connect(self.address()).unwrap()
    }

    fn address(&self) -> &str {
        self.said.split("connect://").nth(1).unwrap().split('\'').next().unwrap()
    }

    /// Waits for the run to end well, and gives all that it has said.
    fn finish(mut self) -> String {
        self.stderr.read_to_string(&mut self.said).unwrap();
        assert_eq!(self.run.wait().unwrap().code(), Some(0), "{}", self.said);
        std::mem::take(&mut self.said)
    }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        _ = self.run.kill();
        _ = self.run.wait();
    }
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

#[track_caller]
fn assert_same_events(project: &Project, options: &str) {
    project.run(&format!("{options} --events plain.jsonl"));
    assert!(project.read("plain.jsonl") == project.read("e.jsonl"), "debugging changed the events");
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

/// One side of the Debug Adapter Protocol, which editors speak.
struct Editor {
    adapter: Child,
    answers: BufReader<ChildStdout>,
}

impl Editor {
    fn send(&mut self, command: &str, arguments: Value) {
        let request =
            json!({ "seq": 1, "type": "request", "command": command, "arguments": arguments })
                .to_string();
        write!(
            self.adapter.stdin.as_mut().unwrap(),
            "Content-Length: {}\r\n\r\n{request}",
            request.len()
        )
        .unwrap();
    }

    /// The body of the next response to this command, or of the next such event.
    fn wait_for(&mut self, name: &str) -> Value {
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert!(self.answers.read_line(&mut header).unwrap() > 0, "there was no {name}");
            }
            let mut body = vec![0; header.split_whitespace().nth(1).unwrap().parse().unwrap()];
            self.answers.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            if message["command"] == name || message["event"] == name {
                return message["body"].clone();
            }
        }
    }

    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        self.send(command, arguments);
        self.wait_for(command)
    }
}

#[test]
fn the_launch_configuration_in_the_manual_works_with_an_editor() {
    let project = debugged("", "");
    let waiting = Waiting::start(&project, "--frames 3");
    let manual = fs::read_to_string(repository("docs/debugging.md")).unwrap();
    let launch = manual.split("```json").nth(1).unwrap().split("```").next().unwrap();
    let launch: Value =
        serde_json::from_str(&launch.replace("127.0.0.1:6530", waiting.address())).unwrap();
    let configuration = &launch["configurations"][0];

    let mut adapter = Command::new("timeout");
    adapter.args(["120", configuration["debugAdapterExecutable"].as_str().unwrap()]);
    let mut adapter = adapter.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut editor = Editor { answers: BufReader::new(adapter.stdout.take().unwrap()), adapter };
    editor.ask(
        "initialize",
        json!({ "adapterID": "lldb-dap", "linesStartAt1": true, "pathFormat": "path" }),
    );
    editor.send("attach", configuration.clone());
    editor.wait_for("initialized");
    let source = json!({ "path": "debugged.c" });
    editor.ask(
        "setBreakpoints",
        json!({ "source": source, "breakpoints": [{ "line": line("@print") }] }),
    );
    editor.send("configurationDone", json!({}));
    let thread = editor.wait_for("stopped")["threadId"].clone();
    let frame = editor.ask("stackTrace", json!({ "threadId": thread }))["stackFrames"][0].clone();
    assert_eq!(frame["line"], line("@print"));
    let mine = editor.ask(
        "evaluate",
        json!({ "expression": "mine", "frameId": frame["id"], "context": "hover" }),
    );
    assert_eq!(mine["result"], "101");
    editor.ask("disconnect", json!({}));
    drop(editor.adapter.stdin.take());
    editor.adapter.wait().unwrap();
    waiting.finish();
}

/// Reads up to the end of the next packet.
fn reply(client: &mut TcpStream) -> String {
    let mut text = String::new();
    while text.chars().nth_back(2) != Some('#') {
        let mut byte = [0];
        client.read_exact(&mut byte).unwrap();
        text.push(byte[0].into());
    }
    text
}

fn packet(text: &str) -> Vec<u8> {
    format!("${text}#{:02x}", text.bytes().fold(0, u8::wrapping_add)).into_bytes()
}

#[test]
fn a_module_that_never_waits_can_be_interrupted() {
    let project = Project::guest("c_spinning");
    let waiting = Waiting::start(&project, "--duration 1000000s");
    let mut client = waiting.connect();
    client.write_all(&[packet("c"), vec![3]].concat()).unwrap();
    assert_has(&reply(&mut client), "$T02thread:");
    client.write_all(&packet("k")).unwrap();
    waiting.finish();
}

#[test]
fn a_client_that_leaves_or_sends_nonsense_lets_the_run_go_on_unchanged() {
    let project = debugged("", "");
    let odd = [
        "m0,ffffffffffff",
        "mffffffffffffffff,10",
        "Z0,0,0",
        "Z2,ffffffff,8",
        "qWasmCallStack:99",
        "qWasmLocal:99;1",
        "p7",
        "qThreadStopInfoz",
        "vCont;s:99",
    ];
    let long = [b"$".to_vec(), vec![b'x'; 1 << 20]].concat();
    let nonsense =
        [Vec::new(), b"GET / HTTP/1.1\r\n\r\n".to_vec(), b"$?#00".to_vec(), b"$m1".to_vec(), long];
    for bytes in nonsense.into_iter().chain(odd.map(packet)) {
        let waiting = Waiting::start(&project, "--frames 3");
        // The run may close the connection before it has all of them.
        _ = waiting.connect().write_all(&bytes);
        waiting.finish();
        assert_same_events(&project, "--frames 3");
    }
}

#[test]
fn what_cannot_be_debugged_is_refused_with_the_reason() {
    let (project, taken) = (Project::hello(""), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port();
    for (options, reason) in [
        (
            format!("--debug a --debug-port {port}"),
            format!("cannot wait for a debugger on port {port}"),
        ),
        ("--debug a --clock real".into(), "needs the virtual clock".into()),
        ("--debug nobody".into(), "nobody".into()),
        ("--debug-port 1".into(), "--debug <PARTITION>".into()),
    ] {
        let ran = project.try_run(&options);
        assert_eq!(ran.status, Some(2));
        assert_has(&ran.stderr, &reason);
    }
    let component = r#"(component
        (core module $m (func (export "i")) (func (export "r") (param i32)))
        (core instance $i (instantiate $m))
        (func (export "initialize") (canon lift (core func $i "i")))
        (func (export "run-process") (param "entry-point" u32) (canon lift (core func $i "r"))))"#;
    assert_has(&Project::new(&[component.into()]).try_run("--debug a").stderr, "is a component");
}
