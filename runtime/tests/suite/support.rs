//! What the tests share.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use wasm653::{Builder, Config, Event, EventKind, Module};

/// A file of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// An image that `cargo xtask guests` builds from source.
pub fn built_guest(name: &str) -> PathBuf {
    let path = repository("target/guests").join(name).with_extension("wasm");
    assert!(
        path.exists(),
        "{} is missing: run `cargo xtask test`, which builds it",
        path.display()
    );
    path
}

/// The tests' own compile cache.
pub fn cache() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")
}

/// A builder of a module that keeps its events.
pub fn builder(config: &Config) -> Builder<'_> {
    Module::builder(config).cache(Some(cache())).keep_events(true)
}

/// The lines that partitions printed.
pub fn printed(events: &[Event]) -> Vec<&str> {
    let lines = events.iter().filter_map(|event| match &event.kind {
        EventKind::Output { text, .. } => Some(&**text),
        _ => None,
    });
    lines.collect()
}

/// The `wasm653` command.
pub fn wasm653() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wasm653"));
    command.env("WASM653_CACHE", cache());
    command
}

/// What a command did.
#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

/// Runs a command to its end.
pub fn run(command: &mut Command) -> Ran {
    command.output().unwrap().into()
}
