//! Tests of the library and the command, through real wasm partitions.
//!
//! They are one binary, because each binary links all of wasmtime.

mod configuration;
mod configuration_mistakes;
mod import;
mod marked;
mod scenarios;
mod support;
