//! Sets wasmtime up for one of the two clocks.

use std::num::NonZeroUsize;

use wasm653_internal_image::FEATURES;
use wasmtime::{Config, Engine, OperatorCost, Result, WasmFeatures};

use crate::Clock;

/// The most calls that a backtrace shows.
const MAX_FRAMES: usize = 48;
/// The native stack that a process's calls may use. It is twice wasmtime's default, because the
/// checks that the rewrite adds make frames larger.
const NATIVE_STACK: usize = 1 << 20;

/// The engine for rewritten code, which [spells out what it costs](wasm653_internal_image::probe).
pub(crate) fn engine(clock: Clock) -> Result<Engine> {
    let mut cost = OperatorCost::new();
    macro_rules! give_away {
        ($(@$proposal:ident $name:ident $({ $($arguments:tt)* })? => $visit:ident ($($arity:tt)*))*) => {
            $(cost.$name = 0;)*
        };
    }
    wasmparser::for_each_operator!(give_away);
    // Branches keep their price, so that the loops which wasmtime writes to join the parts of a
    // component can be preempted too.
    (cost.Nop, cost.Br, cost.BrIf) = (1, 1, 1);
    Engine::new(settings(clock).operator_cost(cost).wasm_branch_hinting(true))
}

/// The same engine for code as a compiler wrote it.
pub(crate) fn bare_engine(clock: Clock) -> Result<Engine> {
    Engine::new(&settings(clock))
}

/// Fuel preempts a process on the virtual clock, and epochs on the real one.
fn settings(clock: Clock) -> Config {
    let is_virtual = clock == Clock::Virtual;
    let mut config = Config::new();
    config.wasm_features(WasmFeatures::all(), false).wasm_features(FEATURES, true);
    config.shared_memory(true).consume_fuel(is_virtual).epoch_interruption(!is_virtual);
    // The bits of a NaN depend on the host's processor, and a virtual run must not.
    config.cranelift_nan_canonicalization(is_virtual).relaxed_simd_deterministic(true);
    config.max_wasm_stack(NATIVE_STACK);
    config.wasm_backtrace_max_frames(NonZeroUsize::new(MAX_FRAMES));
    config
}
