//! Wasmtime's WASI, kept inside the module: its clocks, random numbers and streams are ours, and
//! it has no files and no network.

use std::convert::Infallible;
use std::time::Duration;

use bytes::Bytes;
use wasmtime_wasi::cli::{IsTerminal, StdoutStream};
use wasmtime_wasi::p2::{OutputStream, Pollable, StreamResult};
use wasmtime_wasi::{HostMonotonicClock, HostWallClock, WasiCtxBuilder};

use crate::cpu::{Stream, with_machine};

/// The most random bytes that one call gives.
const MAX_RANDOM: u64 = 256 << 10;

/// The WASI of one process. The first argument is the partition's name.
pub(crate) fn wasi_context(
    arguments: &[String],
    environment: &[(String, String)],
    seed: u64,
) -> WasiCtxBuilder {
    let mut builder = WasiCtxBuilder::new();
    builder.args(arguments).envs(environment).stdout(Stream::Output).stderr(Stream::Error);
    builder.wall_clock(ModuleClock).monotonic_clock(ModuleClock);
    builder
        .secure_random(Seeded)
        .insecure_random(Seeded)
        .insecure_random_seed(seed.into())
        .max_random_size(MAX_RANDOM);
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
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.try_next_u64()?.to_le_bytes()[..chunk.len()]);
        }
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

impl OutputStream for Stream {
    fn write(&mut self, bytes: Bytes) -> StreamResult<()> {
        with_machine(|machine| machine.print(*self, &bytes));
        Ok(())
    }

    fn flush(&mut self) -> StreamResult<()> {
        Ok(())
    }

    fn check_write(&mut self) -> StreamResult<usize> {
        Ok(16 << 10)
    }
}

#[wasmtime_wasi::async_trait]
impl Pollable for Stream {
    async fn ready(&mut self) {}
}
