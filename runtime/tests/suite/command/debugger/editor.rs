//! An editor, which reaches LLDB through its debug adapter.

use std::io::Write;
use std::process::ChildStdout;

use serde_json::json;

use super::*;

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
