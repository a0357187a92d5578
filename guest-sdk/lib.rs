//! The files of the guest SDKs as data, so that the `wasm653` command can carry them and write them
//! out. This crate has no stable interface.
//!
//! It lies in the SDKs' own folder because `cargo package` takes nothing from outside a crate. The
//! Rust SDK is not here: it is a crate itself, and cargo never packages one crate inside another.

#![forbid(unsafe_code)]

use include_dir::{Dir, include_dir};

/// The SDK for C and C++. Its headers are in `include`.
pub static C: Dir = include_dir!("$CARGO_MANIFEST_DIR/c");

/// The bindings for Zig.
pub const ZIG: &str = include_str!("zig/apex.zig");

/// The bindings for AssemblyScript.
pub const ASSEMBLYSCRIPT: &str = include_str!("assemblyscript/apex.ts");

/// The transform that makes AssemblyScript's output safe under preemption.
pub const ASSEMBLYSCRIPT_TRANSFORM: &str = include_str!("assemblyscript/preemption.mjs");

/// The bindings for Go.
pub const GO: &str = include_str!("go/apex.go");

/// The helpers for JavaScript, whose bindings componentize-js generates.
pub const JAVASCRIPT: &str = include_str!("javascript/apex.js");

/// The helpers for Python, whose bindings componentize-py generates.
pub const PYTHON: &str = include_str!("python/apex.py");
