//! What an image may use. The validator here and the runtime's engine are both set from this file,
//! so they cannot disagree.

use wasmparser::WasmFeatures;

/// The features of WebAssembly that a guest may use. They are those of its version 3.0 but for
/// 64-bit memories, and also atomics and components.
pub const FEATURES: WasmFeatures = WasmFeatures::WASM2
    .union(WasmFeatures::FUNCTION_REFERENCES)
    .union(WasmFeatures::GC)
    .union(WasmFeatures::EXCEPTIONS)
    .union(WasmFeatures::RELAXED_SIMD)
    .union(WasmFeatures::TAIL_CALL)
    .union(WasmFeatures::THREADS)
    .union(WasmFeatures::EXTENDED_CONST)
    .union(WasmFeatures::MULTI_MEMORY)
    .union(WasmFeatures::COMPONENT_MODEL);

/// The most table elements that one process may have. Tables are outside the memory budget, and
/// an operation on one cannot be interrupted.
pub const MAX_TABLE_ELEMENTS: u64 = 65_536;
