//! The `wasm653` command.

fn main() {}
