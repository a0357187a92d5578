//! Tests of the library and the command, through real wasm partitions.
//!
//! They are one binary, because each binary links all of wasmtime.

mod command;
mod cores;
mod cores_in_parallel;
mod demo;
mod docs;
mod hardware;
mod host;
mod isolation;
mod languages;
#[path = "../../config/tests/suite/marked.rs"]
mod marked;
mod memory_blocks;
mod released_files;
mod released_library;
mod released_runs;
mod scenarios;
mod support;
mod verdicts;
