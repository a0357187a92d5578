//! The `wasm653` command. Its code is in the library, so that what it uses there can stay private.

fn main() -> std::process::ExitCode {
    wasm653::run_command()
}
