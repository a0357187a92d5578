//! The `wasm653` command. Its code is in the library, so that what it uses there can stay private.

#[global_allocator]
static ALLOCATOR: wasm653::CommandAllocator = wasm653::CommandAllocator;

fn main() -> std::process::ExitCode {
    wasm653::run_command()
}
