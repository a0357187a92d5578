//! Tests of the library and the command, through real wasm partitions.
//!
//! They are one binary, because each binary links all of wasmtime.

mod command;
mod configuration;
mod configuration_mistakes;
mod demo;
mod docs;
mod host;
mod import;
mod isolation;
mod languages;
mod marked;
mod scenarios;
mod support;
