//! The command and its outputs, as a user meets them.

mod console;
mod cores;
mod coverage;
mod debugger;
mod ending;
mod event_log;
mod files;
#[cfg(target_os = "linux")]
mod poor_hosts;
mod profile;
mod report;
mod serve;
mod trace;
mod tutorial;
mod usage;

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;
use tempfile::TempDir;

use crate::languages::cc;
use crate::support::{self, Ran, repository, wasm653};

/// Text that would clear a screen, forge a line, reverse what follows and break out of a page.
const HOSTILE: &str =
    "\x1b[2J\r\n\u{9b}1A\u{202e}\x7f</script><!--<img src=x onerror=document.title=1>";
/// The same tricks in the 32 bytes of a name.
const HOSTILE_NAME: &str = "\x1b[H\n\u{202e}</script><img src=x>";

/// Bodies for [`partition`].
const SAY: &str = "(call $say)";
const SPIN: &str = "(loop $ever (br $ever))";
const TRAP: &str = "(call $stray)";

/// A partition whose one process runs `body` every 20ms from 20ms on, with a deadline of 10ms.
/// `$say` reports `text`, and `$stray` reads outside the memory.
fn partition(process: &str, text: &str, body: &str) -> String {
    let data = |bytes: &[u8]| bytes.iter().map(|byte| format!("\\{byte:02x}")).collect::<String>();
    let times = [20_000_000_i64, 10_000_000].map(i64::to_le_bytes).concat();
    let entry_stack_priority_deadline = [1, 4096, 1, 0].map(i32::to_le_bytes).concat();
    let attributes = data(&[&times, &entry_stack_priority_deadline, process.as_bytes()].concat());
    let (length, text) = (text.len(), data(text.as_bytes()));
    format!(
        r#"(module
  (import "arinc653" "CREATE_PROCESS" (func $create (param i32 i32 i32)))
  (import "arinc653" "START" (func $start (param i32 i32)))
  (import "arinc653" "SET_PARTITION_MODE" (func $set_mode (param i32 i32)))
  (import "arinc653" "PERIODIC_WAIT" (func $wait (param i32)))
  (import "arinc653" "REPORT_APPLICATION_MESSAGE" (func $report (param i32 i32 i32)))
  (memory (export "memory") 1)
  (data (i32.const 64) "{attributes}")
  (data (i32.const 256) "{text}")
  (table 2 funcref)
  (elem (i32.const 1) $entry)
  (func $say (call $report (i32.const 256) (i32.const {length}) (i32.const 4)))
  (func $stray (drop (i32.load (i32.const -4))))
  (func $entry (loop $period {body} (call $wait (i32.const 4)) (br $period)))
  (func (export "_start")
    (call $create (i32.const 64) (i32.const 8) (i32.const 4))
    (call $start (i32.load (i32.const 8)) (i32.const 4))
    (call $set_mode (i32.const 3) (i32.const 4))))"#
    )
}

/// A user's folder, with a module in `m.toml`.
struct Project(TempDir);

impl Project {
    /// A module whose partitions, `a`, `b` and so on, have 5ms each in a major frame of 20ms.
    fn new(images: &[String]) -> Self {
        let project = Self(TempDir::new().unwrap());
        let mut config = String::from("[module]\nname = \"rig\"\n");
        for (image, name) in images.iter().zip('a'..) {
            project.write(&format!("{name}.wat"), image);
            config += &format!(
                "[[partition]]\nname = \"{name}\"\nimage = \"{name}.wat\"\n\
                 period = \"20ms\"\nduration = \"5ms\"\n"
            );
        }
        project.write("m.toml", &config);
        project
    }

    /// A partition `a` whose process `nav` says hello and then runs `body`.
    fn hello(body: &str) -> Self {
        Self::new(&[partition("nav", "hello", &format!("{SAY} {body}"))])
    }

    /// One of the tutorial's modules.
    fn tutorial(name: &str) -> Self {
        let project = Self(TempDir::new().unwrap());
        let config = fs::read_to_string(repository("configs/tutorial").join(name)).unwrap();
        let images = repository("partitions");
        project.write("m.toml", &config.replace("../../partitions", images.to_str().unwrap()));
        project
    }

    /// A module whose partition `a` runs a built guest for 10ms in every 20ms.
    fn guest(name: &str) -> Self {
        Self::image(&fs::read(support::built_guest(name)).unwrap())
    }

    /// The same for `inspected.cpp`, as `wasm653 c++` builds it.
    fn inspected_cpp() -> Self {
        static IMAGE: LazyLock<Vec<u8>> = LazyLock::new(|| cc::build("c++ -g", "cc/inspected.cpp"));
        Self::image(&IMAGE)
    }

    fn image(image: &[u8]) -> Self {
        let project = Self(TempDir::new().unwrap());
        fs::write(project.path("a.wasm"), image).unwrap();
        let partition = "name = 'a'\nimage = 'a.wasm'\nperiod = '20ms'\nduration = '10ms'\n";
        project.write("m.toml", &format!("[[partition]]\n{partition}"));
        project
    }

    /// Gives the module a second core, on which a partition `b` runs the same image at the same time.
    fn on_two_cores(self) -> Self {
        let config = self.read("m.toml").replace("period = '20ms'\nduration = '10ms'\n", "");
        let window = |partition: &str, core: u8| {
            format!(
                "{{ partition = '{partition}', offset = '0ms', duration = '10ms', cores = [{core}] }}"
            )
        };
        let schedule =
            format!("major_frame = '20ms'\nwindows = [{}, {}]", window("a", 0), window("b", 1));
        let twin = "name = 'b'\nimage = 'a.wasm'";
        self.write(
            "m.toml",
            &format!(
                "[module]\ncores = 2\n{config}[[partition]]\n{twin}\n[[schedule]]\n{schedule}\n"
            ),
        );
        self
    }

    /// Runs another program in the project's folder, and gives what it prints.
    fn tool(&self, line: &str) -> String {
        let words: Vec<_> = line.split_whitespace().collect();
        let output = Command::new(words[0]).args(&words[1..]).current_dir(self.0.path()).output();
        let ran = Ran::from(output.expect("`cargo xtask test` installs the tools of the tests"));
        assert_eq!(ran.status, Some(0), "{line}: {}", ran.stderr);
        ran.stdout
    }

    /// Asserts that some options change nothing in the event log of a run.
    #[track_caller]
    fn assert_undisturbed_by(&self, run: &str, options: &str) {
        self.run(&format!("{run} --events plain.jsonl"));
        self.run(&format!("{run} --events watched.jsonl {options}"));
        assert!(
            self.read("plain.jsonl") == self.read("watched.jsonl"),
            "{options} changed the events"
        );
    }

    /// Adds to the end of the configuration.
    fn with(self, toml: &str) -> Self {
        self.write("m.toml", &(self.read("m.toml") + toml));
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = wasm653();
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn try_run(&self, options: &str) -> Ran {
        support::run(&mut self.command(&format!("run m.toml {options}")))
    }

    fn run(&self, options: &str) -> Ran {
        let ran = self.try_run(options);
        assert_eq!(ran.status, Some(0), "{}", ran.stderr);
        ran
    }

    fn records(&self, log: &str) -> Vec<Value> {
        self.read(log).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// The source of a guest that the tests look into.
fn inspected_source(name: &str) -> String {
    fs::read_to_string(repository("runtime/tests/guests/c/inspected").join(name)).unwrap()
}

/// Asks for all three files, under the names that [`assert_complete`] looks for.
const ALL_FILES: &str = "--events e.jsonl --trace t.json --report r.html";

fn assert_complete(project: &Project) {
    let summary = project.records("e.jsonl").pop().unwrap();
    assert_eq!(summary["kind"], "summary");
    serde_json::from_str::<Value>(&project.read("t.json")).unwrap();
    let page = project.read("r.html");
    let data = page.rsplit_once("application/json\">").unwrap().1.strip_suffix("</script>\n");
    let data: Value = serde_json::from_str(data.unwrap()).unwrap();
    assert_eq!(data["summary"]["time"], summary["time"]);
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

/// Nothing in it but its own line breaks can act on a terminal.
#[track_caller]
fn assert_inert(text: &str) {
    assert_eq!(text.chars().find(|&it| it != '\n' && it.is_control() || it == '\u{202e}'), None);
}

/// The words of the summary's row that begins with `name`.
fn row<'a>(stderr: &'a str, name: &str) -> Vec<&'a str> {
    let mut rows = stderr.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    rows.find(|row| row.first() == Some(&name)).unwrap_or_else(|| panic!("no {name} in:\n{stderr}"))
}
