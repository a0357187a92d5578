//! `wasm653 serve`, as a client in any language meets it.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::json;

use super::*;

struct Client {
    child: Child,
    replies: Lines<BufReader<ChildStdout>>,
    greeting: Value,
}

impl Client {
    fn start(project: &Project, options: &str) -> Self {
        let mut command = project.command(&format!("serve m.toml {options}"));
        command.stderr(fs::File::create(project.path("console")).unwrap());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut client = Self { child, replies, greeting: Value::Null };
        client.greeting = client.receive();
        client
    }

    fn send(&mut self, line: &[u8]) {
        self.child.stdin.as_ref().unwrap().write_all(&[line, b"\n"].concat()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let line = self.replies.next().unwrap().unwrap();
        assert_inert(&line);
        serde_json::from_str(&line).unwrap()
    }

    #[track_caller]
    fn call(&mut self, request: Value) -> Value {
        self.send(request.to_string().as_bytes());
        let reply = self.receive();
        reply.get("result").unwrap_or_else(|| panic!("{request}: {reply}")).clone()
    }

    /// Closes the input, and gives the exit status.
    fn close(mut self) -> Option<i32> {
        let status = self.child.wait().unwrap().code();
        assert!(self.replies.next().is_none());
        status
    }
}

#[test]
fn the_conversation_in_the_manual_takes_place() {
    let manual = fs::read_to_string(repository("docs/serve.md")).unwrap();
    let side = |mark| manual.lines().filter_map(move |line| line.strip_prefix(mark));
    let project = Project::tutorial("fixed.toml");
    let mut client = Client::start(&project, "");
    let mut replies = vec![client.greeting.clone()];
    for request in side("-> ") {
        client.send(request.as_bytes());
        replies.push(client.receive());
    }
    let shown: Vec<Value> = side("<- ").map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!(replies, shown);
    assert_eq!(client.close(), Some(0));
}

#[test]
fn faults_from_a_client_give_the_events_that_a_scenario_gives() {
    let project = Project::tutorial("fixed.toml");
    let steps = [
        ("write", json!({ "port": "control.pitch", "hex": "0a 00 00 00" })),
        ("write", json!({ "port": "control.pitch", "text": "abcd" })),
        ("corrupt", json!({ "channel": "elevator", "offset": 1, "mask": 3 })),
        ("delay", json!({ "channel": "elevator", "by": "9ms" })),
        ("drop", json!({ "channel": "elevator" })),
        ("slow", json!({ "partition": "control", "factor": 2.5 })),
        ("inject", json!({ "partition": "display", "error": "numeric_error" })),
        ("inject", json!({ "error": "power_fail" })),
    ];
    let mut scenario = String::new();
    let mut client = Client::start(&project, "--events served.jsonl");
    for ((kind, mut fields), at) in steps.into_iter().zip((40..).step_by(60)) {
        scenario += &format!("[[{kind}]]\nat = '{at}ms'\n");
        fields.as_object().unwrap().iter().for_each(|(k, v)| scenario += &format!("{k} = {v}\n"));
        fields["call"] = kind.replace("write", "write_port").into();
        client.call(json!({ "call": "run_until", "time": at * 1_000_000 }));
        client.call(fields.clone());
        if fields.get("channel").is_some() {
            scenario += &format!("until = '{}ms'\n", at + 40);
            client.call(json!({ "call": "run_until", "time": format!("{}ms", at + 40) }));
            client.call(json!({ "call": "restore", "channel": "elevator" }));
        }
    }
    assert_eq!(client.call(json!({ "call": "run_frames", "frames": 1 }))["stop"], "shut_down");
    let mut records = client.call(json!({ "call": "take_events" })).as_array().unwrap().clone();
    let ending = client.call(json!({ "call": "finish" }));
    assert_eq!(client.close(), Some(1));

    project.write("s.toml", &scenario);
    assert_eq!(project.try_run("--scenario s.toml --events run.jsonl").status, Some(1));
    assert_eq!(project.read("served.jsonl"), project.read("run.jsonl"));
    records.extend(ending["events"].as_array().unwrap().clone());
    records.push(ending["summary"].clone());
    assert_eq!(records, project.records("run.jsonl")[1..]);
}

#[test]
fn a_bad_request_is_told_its_cause_and_the_module_goes_on() {
    let project = Project::tutorial("fixed.toml");
    let mut client = Client::start(&project, "");
    let (deep, long) = (b"[".repeat(100_000), b" ".repeat(17 << 20));
    let cases: &[(&[u8], &str)] = &[
        (b"", "empty"),
        (b"run", "not JSON: expected value at column 1"),
        (b"{\"call\": \"\xff\"}", "not JSON"),
        (&deep, "not JSON"),
        (&long, "longer than the limit"),
        (b"[]", "the line is an array"),
        (b"{}", "no `call`"),
        (br#"{"call": "sumary"}"#, "did you mean \"summary\"?"),
        (br#"{"call": "read_port", "prot": "x"}"#, "unknown field \"prot\""),
        (br#"{"call": "read_port", "port": 1}"#, "`port`: expected text, not 1"),
        (br#"{"call": "read_port", "port": "elevater"}"#, "did you mean \"elevator\"?"),
        (br#"{"call": "run_until"}"#, "no `time`"),
        (br#"{"call": "run_until", "time": "5"}"#, "has no unit"),
        (br#"{"call": "run_until", "time": -1}"#, "nanoseconds"),
        (br#"{"call": "run_until", "time": 0.5}"#, "nanoseconds"),
        (br#"{"call": "run_frames", "frames": "1"}"#, "`frames`: expected a whole number"),
        (br#"{"call": "write_port", "port": "elevator"}"#, "either `hex` or `text`"),
        (br#"{"call": "write_port", "port": "elevator", "hex": "0"}"#, "two hexadecimal digits"),
        (br#"{"call": "write_port", "port": "elevator", "text": "12345"}"#, "1 to 4 bytes"),
        (br#"{"call": "inject", "error": "numeric_error"}"#, "no `partition`"),
        (br#"{"call": "inject", "error": "oops", "partition": "control"}"#, "oops"),
        (br#"{"call": "slow", "partition": "control", "factor": 0}"#, "factor"),
        (br#"{"call": "corrupt", "channel": "elevator", "mask": 256}"#, "from 1 to 255"),
        (br#"{"call": "corrupt", "channel": "elevator", "offset": 4}"#, "4 bytes at most"),
    ];
    for (line, cause) in cases {
        client.send(line);
        assert_has(client.receive()["error"].as_str().unwrap(), cause);
    }
    client.send("\u{feff}{\"id\": [7], \"call\": \"now\"}\r".as_bytes());
    assert_eq!(client.receive(), json!({ "id": [7], "result": 0 }));
    assert_eq!(client.call(json!({ "call": "run_frames", "frames": 2.0 }))["time"], 40_000_000);
    assert_eq!(client.close(), Some(0));
}

#[test]
fn a_guests_text_is_never_a_reply() {
    let forged = format!("\n{{\"result\": 1}}\n{HOSTILE}");
    let project = Project::new(&[partition(HOSTILE_NAME, &forged, SAY)]);
    let mut client = Client::start(&project, "--no-timeline --trace t.json");
    assert_eq!(client.call(json!({ "call": "run_frames", "frames": 2 }))["stop"], "reached");
    let events = client.call(json!({ "call": "take_events" }));
    assert_has(&events.to_string(), r#"{\"result\": 1}"#);
    assert!(events.as_array().unwrap().iter().all(|it| it["kind"] != "window"));
    assert_eq!(client.close(), Some(0));
    assert_has(&project.read("console"), r#"{"result": 1}"#);
}

#[test]
fn requests_before_the_end_of_the_input_are_answered_and_the_files_completed() {
    let project = Project::hello("");
    project.write("in", "{\"call\": \"run_frames\", \"frames\": 3}\n{\"call\": \"now\"}");
    let mut command = project.command(&format!("serve m.toml {ALL_FILES}"));
    let ran = support::run(command.stdin(fs::File::open(project.path("in")).unwrap()));
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    assert_eq!(ran.stdout.lines().skip(2).collect::<Vec<_>>(), [r#"{"result":60000000}"#]);
    assert_complete(&project);
}

#[cfg(unix)]
#[test]
fn a_signal_or_a_lost_client_ends_it_with_its_files_complete() {
    for (is_running, is_signalled) in [(false, true), (true, true), (true, false)] {
        let project = Project::hello("");
        let mut client = Client::start(&project, ALL_FILES);
        if is_running {
            client.send(br#"{"call": "run_until", "time": "100000h"}"#);
        }
        let _still_open = client.child.stdin.take();
        if is_signalled {
            super::ending::signal(&client.child, "TERM");
        } else {
            drop(client.replies);
        }
        assert_eq!(client.child.wait().unwrap().code(), Some(0), "{}", project.read("console"));
        assert_complete(&project);
    }
}

#[test]
fn a_scenario_and_a_limit_hold_while_a_client_steps() {
    let project = Project::hello("");
    let inject = "[[inject]]\nat = '50ms'\npartition = 'a'\nerror = 'numeric_error'";
    let expect = |count| format!("[[expect]]\nprinted = 'hello'\ncount = {count}");
    project.write("s.toml", &[inject, &expect(2), &expect(3)].join("\n"));
    let mut client = Client::start(&project, "--scenario s.toml --frames 4");
    let stops = [(); 5].map(|()| client.call(json!({ "call": "run_frames", "frames": 1 })));
    assert_eq!(stops[3], json!({ "stop": "reached", "time": 80_000_000, "frames": 4 }));
    assert_eq!(stops[4], json!({ "stop": "limit", "time": 80_000_000, "frames": 4 }));
    let verdict = client.call(json!({ "call": "finish" }))["verdict"].clone();
    assert_eq!(verdict["met"], 1);
    assert_has(verdict["failures"][0].as_str().unwrap(), "s.toml:8:1");
    assert_eq!(client.close(), Some(1));
}

#[test]
fn a_module_that_cannot_start_says_why_in_place_of_the_greeting() {
    let project = Project::hello("").with("colour = 1");
    let client = Client::start(&project, "");
    assert_eq!(client.greeting["fatal"], true);
    assert_has(client.greeting["error"].as_str().unwrap(), "unknown key `colour`");
    assert_eq!(client.close(), Some(2));
}
