//! The WebAssembly rewriter of wasm653.
