//! Sets wasmtime up for one of the two clocks.

use std::num::NonZeroUsize;

use wasm653_internal_image::FEATURES;
use wasmtime::{Config, Engine, Result, WasmFeatures};

use crate::Clock;

/// The most calls that a backtrace shows.
const MAX_FRAMES: usize = 48;

/// The engine for a clock. Fuel preempts a process on the virtual one, and epochs on the real one.
pub(crate) fn engine(clock: Clock) -> Result<Engine> {
    let is_virtual = clock == Clock::Virtual;
    let mut config = Config::new();
    config.wasm_features(WasmFeatures::all(), false).wasm_features(FEATURES, true);
    config.shared_memory(true).consume_fuel(is_virtual).epoch_interruption(!is_virtual);
    // The bits of a NaN depend on the host's processor, and a virtual run must not.
    config.cranelift_nan_canonicalization(is_virtual).relaxed_simd_deterministic(true);
    config.wasm_backtrace_max_frames(NonZeroUsize::new(MAX_FRAMES));
    Engine::new(&config)
}
