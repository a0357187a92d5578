//! The configuration reader of wasm653.
