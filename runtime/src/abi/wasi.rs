//! Wasmtime's WASI, kept inside the module: its clocks, random numbers and streams are ours, and
//! it has no network and none of the host's files.

use std::convert::Infallible;
use std::time::Duration;

use bytes::Bytes;
use wasmtime_wasi::cli::{IsTerminal, StdoutStream};
use wasmtime_wasi::p2::{OutputStream, Pollable, StreamError, StreamResult};
use wasmtime_wasi::{HostMonotonicClock, HostWallClock, WasiCtxBuilder};

use crate::cpu::{Environment, Stream, until, with_machine};

/// The most bytes that a component prints at once. They may all be line breaks.
const MAX_WRITE: usize = 256;

/// The WASI of one process.
pub(super) fn wasi_context(environment: &Environment) -> WasiCtxBuilder {
    let Environment { arguments, variables, seed } = environment;
    let mut builder = WasiCtxBuilder::new();
    builder.args(arguments).envs(variables).stdout(Stream::Output).stderr(Stream::Error);
    builder.wall_clock(ModuleClock).monotonic_clock(ModuleClock);
    builder.secure_random(Seeded).insecure_random(Seeded).insecure_random_seed((*seed).into());
    builder.allow_tcp(false).allow_udp(false).allow_ip_name_lookup(false);
    builder
}

/// Both clocks give module time, so a module starts on the first of January 1970.
struct ModuleClock;

impl HostWallClock for ModuleClock {
    fn resolution(&self) -> Duration {
        Duration::from_nanos(1)
    }

    fn now(&self) -> Duration {
        with_machine(|machine| machine.now()).into()
    }
}

impl HostMonotonicClock for ModuleClock {
    fn resolution(&self) -> u64 {
        1
    }

    fn now(&self) -> u64 {
        with_machine(|machine| machine.now()).as_nanos()
    }
}

/// The running partition's own sequence of numbers.
struct Seeded;

impl rand::TryRng for Seeded {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|number| number as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(with_machine(|machine| machine.random()))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.copy_from_slice(&with_machine(|machine| machine.random_bytes(bytes.len())));
        Ok(())
    }
}

/// A C library buffers a terminal by lines, and anything else until an exit that never comes.
impl IsTerminal for Stream {
    fn is_terminal(&self) -> bool {
        true
    }
}

impl StdoutStream for Stream {
    /// Only WASI 0.3 uses this, and it is not linked.
    fn async_stream(&self) -> Box<dyn tokio::io::AsyncWrite + Send + Sync> {
        Box::new(tokio::io::sink())
    }

    fn p2_stream(&self) -> Box<dyn OutputStream> {
        Box::new(*self)
    }
}

#[wasmtime_wasi::async_trait]
impl OutputStream for Stream {
    fn write(&mut self, bytes: Bytes) -> StreamResult<()> {
        if bytes.len() > MAX_WRITE {
            return Err(StreamError::trap("wrote more than `check-write` permits"));
        }
        with_machine(|machine| machine.print(*self, &bytes));
        Ok(())
    }

    /// The process can be preempted between the pieces.
    async fn blocking_write_and_flush(&mut self, bytes: Bytes) -> StreamResult<()> {
        for piece in bytes.chunks(MAX_WRITE) {
            until(|machine| machine.has_time()).await;
            with_machine(|machine| machine.print(*self, piece));
        }
        Ok(())
    }

    fn flush(&mut self) -> StreamResult<()> {
        Ok(())
    }

    fn check_write(&mut self) -> StreamResult<usize> {
        Ok(MAX_WRITE)
    }
}

#[wasmtime_wasi::async_trait]
impl Pollable for Stream {
    async fn ready(&mut self) {}
}
