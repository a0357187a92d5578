//! `--debug`. This file starts a run that waits for its debugger, and each of the others is one kind
//! of client.

mod editor;
mod lldb;
mod packets;

use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::process::{Child, ChildStderr, Stdio};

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

#[track_caller]
fn assert_same_events(project: &Project, options: &str) {
    project.run(&format!("{options} --events plain.jsonl"));
    assert!(project.read("plain.jsonl") == project.read("e.jsonl"), "debugging changed the events");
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
