//! Binds `block-copies`. The kernel says who has access to a block, and the host has its bytes.

use wasm653_internal_kernel::config::{BlockGrant, MAX_MESSAGE_SIZE};
use wasmtime::component::LinkerInstance;

use super::messages::Code;
use super::request::until_done;
use crate::abi::guest::ComponentGuest;
use crate::cpu::{Abort, Blocks};

pub(super) fn bind(instance: &mut LinkerInstance<'_, ComponentGuest>) -> wasmtime::Result<()> {
    instance.func_wrap_async(
        "read-memory-block",
        |_, (name, offset, length): (String, u32, u32)| {
            let length = length as usize;
            Box::new(copy(name, length, move |blocks, grant| blocks.read(grant, offset, length)))
        },
    )?;
    instance.func_wrap_async(
        "write-memory-block",
        |_, (name, offset, bytes): (String, u32, Vec<u8>)| {
            Box::new(copy(name, bytes.len(), move |blocks, grant| {
                blocks.write(grant, offset, &bytes)
            }))
        },
    )
}

/// It costs what a service with a message of that length does.
async fn copy<T>(
    name: String,
    length: usize,
    step: impl Fn(&Blocks, &BlockGrant) -> Result<T, Abort>,
) -> wasmtime::Result<(Result<T, Code>,)> {
    let answer = until_done(|machine| {
        if !machine.may_call_service() {
            return None;
        }
        let grant = machine.kernel.call(false).memory_block(name.as_bytes());
        let answer = match grant {
            Err(_) => Ok(Err(Code::InvalidConfig)),
            Ok(_) if length > MAX_MESSAGE_SIZE as usize => Ok(Err(Code::InvalidParam)),
            Ok(grant) => step(&machine.blocks, &grant).map(Ok),
        };
        machine.end_service(true, if matches!(answer, Ok(Ok(_))) { length } else { 0 });
        Some(answer)
    });
    Ok((answer.await?,))
}
