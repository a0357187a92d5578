//! Puts into words why a guard has stopped a process, with advice on what to do about it.

use wasm653_internal_image::{CodePlace, Objection, StackKind, control};
use wasm653_internal_kernel::{ErrorCode, RaisedError, Slot};
use wasmtime::WasmBacktrace;

use super::blocks::forbidden_write;
use super::machine::Machine;
use super::memory::{CONSTANT_ADVICE, NULL_ADVICE};

impl Machine {
    /// The error of the process on the core, if the trap that has ended its call is a guard's.
    pub(super) fn violation(&self, error: &wasmtime::Error) -> Option<RaisedError> {
        let state = &self.partitions[self.core.process.partition.0];
        let frame = error.downcast_ref::<WasmBacktrace>()?.frames().first()?;
        let objection = state.program.source_map.objection(CodePlace {
            module: frame.module().name()?,
            function: frame.func_index(),
            offset: frame.func_offset()? as u32,
        })?;
        // A component has nowhere to leave the address.
        let address = state.space.as_ref().map(|it| it.control.get(control::FAULT_ADDRESS));
        let at = address.map(|it| format!(", at address {it:#x}")).unwrap_or_default();
        let is_null = address.map(|it| state.program.protection.is_null(it.into(), 1));
        let cause = match (objection, is_null) {
            (Objection::Stack, _) => return Some(self.stack_overflow(address)),
            (Objection::ReadOnlyBlock, _) => {
                // A write may begin below the first block.
                let (address, blocks) = (address?, &state.program.blocks.0);
                let block = blocks.iter().find(|it| address < it.end)?;
                return Some(forbidden_write(block, address.saturating_sub(block.address)));
            }
            (Objection::Read, _) => format!("read through NULL{at}; {NULL_ADVICE}"),
            (Objection::Write, Some(true)) => format!("wrote through NULL{at}; {NULL_ADVICE}"),
            (Objection::Write, Some(false)) => {
                format!("wrote to a constant{at}; {CONSTANT_ADVICE}")
            }
            (Objection::Write, None) => {
                format!(
                    "wrote through NULL or to a constant; {NULL_ADVICE} or `accept.constant_writes = true`"
                )
            }
        };
        Some(RaisedError::new(ErrorCode::MemoryViolation, cause))
    }

    /// The error of the process on the core, which has lowered its stack pointer too far.
    #[cold]
    pub fn stack_overflow(&self, pointer: Option<u32>) -> RaisedError {
        let process = self.core.process;
        let conventions = self.partitions[process.partition.0].program.conventions();
        let advice = match (conventions.and_then(|it| it.stack), process.slot) {
            (Some(stack), _) if matches!(stack.kind, StackKind::Shared { .. }) => {
                "all processes share the image's, so raise the compiler's --stackSize".to_owned()
            }
            (Some(stack), Slot::MAIN) => {
                let (size, needed) =
                    (stack.top - stack.limit, pointer.map(|it| stack.top.wrapping_sub(it)));
                let larger = u64::from(needed.unwrap_or(0).max(size)).next_power_of_two() * 2;
                match conventions.and_then(|it| it.layout.as_ref()) {
                    Some(layout) if layout.is_stack_guessed => format!(
                        "the image does not show the size of main's, so it is taken to be {size} \
                         bytes; {}",
                        linker_advice(larger)
                    ),
                    Some(_) => format!("main's has {size} bytes; {}", linker_advice(larger)),
                    None => "main's ends at the data, so start the stack pointer higher".to_owned(),
                }
            }
            (Some(_), Slot::HANDLER) => "raise the STACK_SIZE in CREATE_ERROR_HANDLER".to_owned(),
            (Some(_), _) => "raise its STACK_SIZE".to_owned(),
            (None, _) => "a component's comes from its linker, so raise `-z stack-size`".to_owned(),
        };
        RaisedError::new(ErrorCode::StackOverflow, format!("its linear stack is used up: {advice}"))
    }
}

/// With the stack first, its size is never in doubt.
fn linker_advice(size: u64) -> String {
    format!(
        "link with -Wl,-z,stack-size={size} -Wl,--stack-first (Rust: -C link-arg=-zstack-size={size}; \
         Zig: --stack {size})"
    )
}
