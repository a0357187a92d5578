//! The calls of a core module that are not APEX, but need module time or the calling process.
//!
//! Wasmtime's own versions of these WASI calls would work for as long as the guest's arguments say,
//! at no cost in module time, or would sleep on the host's clock.

use wasm653_internal_kernel::{Address, Duration, ErrorCode, RaisedError, SystemTime};

use super::poll::poll;
use super::values::Arguments;
use crate::cpu::{Abort, Machine, Memory, Stream, Unfinished};

/// The most that one call writes. A C or Rust library calls again for the rest.
const MAX_WRITE: usize = 16 << 10;
/// The most lines that are written without a look at the clock. Each takes the host some time.
const MAX_LINES: usize = 64;
/// The most random bytes that are made without a look at the clock.
const RANDOM_PIECE: u64 = 4 << 10;
/// The most buffers that one call writes. Empty ones cost no time, so they must be few.
const MAX_BUFFERS: u64 = 16;
/// The longest cause of a fault that a library can give.
const MAX_CAUSE: usize = 256;

const SUCCESS: i64 = 0;
const BAD_DESCRIPTOR: i64 = 8;

#[derive(Debug, Clone, Copy)]
pub(crate) enum SystemCall {
    Write,
    /// Standard input is always at its end.
    Read,
    /// A call that needs a file or a folder.
    NoFile,
    Random,
    Poll,
    Yield,
    Exit,
    /// What wasm653 offers to the runtime of a language.
    Lock,
    Unlock,
    MemoryViolation,
    /// The imports of AssemblyScript's standard library.
    ScriptAbort,
    ScriptTrace,
    ScriptSeed,
    ScriptLog,
}

impl SystemCall {
    /// Gives the call's result, or `None` if it has to be made again.
    pub(super) fn serve(
        self,
        machine: &mut Machine,
        memory: &mut Memory,
        arguments: &Arguments,
    ) -> Result<Option<i64>, Abort> {
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| u64::from(arguments[index] as u32));
        Ok(match self {
            Self::Poll => poll(machine, memory, [a, b, c, d])?,
            Self::Yield => machine.sleep(Duration::ZERO).then_some(SUCCESS),
            Self::Exit => return Err(Abort::exit(a as i32)),
            Self::Lock => machine.lock(Address(a as u32), SystemTime(arguments[1]))?,
            Self::Unlock => machine.unlock(Address(a as u32)),
            _ if !machine.has_time() => None,
            Self::MemoryViolation => {
                let cause = String::from_utf8_lossy(memory.until_nul(a, MAX_CAUSE)?).into_owned();
                return Err(RaisedError::new(ErrorCode::MemoryViolation, cause).into());
            }
            Self::Write => Some(write(machine, memory, a, b, c, d)?),
            Self::Random => random(machine, memory, a, b)?,
            Self::Read if a == 0 => {
                memory.write(d, &0_u32.to_le_bytes())?;
                Some(SUCCESS)
            }
            Self::Read | Self::NoFile => Some(BAD_DESCRIPTOR),
            Self::ScriptAbort => {
                let cause = format!(
                    "aborted at {}:{c}:{d}: {}",
                    script_string(memory, b)?,
                    script_string(memory, a)?
                );
                return Err(RaisedError::new(ErrorCode::ApplicationError, cause).into());
            }
            Self::ScriptSeed => Some((machine.random() as f64).to_bits() as i64),
            Self::ScriptTrace | Self::ScriptLog => {
                let numbers = arguments[2..7]
                    .iter()
                    .take(b as usize)
                    .map(|&bits| format!(" {}", f64::from_bits(bits as u64)));
                let line = script_string(memory, a)? + &numbers.collect::<String>() + "\n";
                machine.print(Stream::Output, line.as_bytes());
                Some(0)
            }
        })
    }
}

fn write(
    machine: &mut Machine,
    memory: &mut Memory,
    descriptor: u64,
    buffers: u64,
    count: u64,
    result: u64,
) -> Result<i64, Abort> {
    let stream = match descriptor {
        1 => Stream::Output,
        2 => Stream::Error,
        _ => return Ok(BAD_DESCRIPTOR),
    };
    let mut written = 0;
    for buffer in (0..count.min(MAX_BUFFERS)).map(|index| buffers + 8 * index) {
        let (address, length) = (memory.word(buffer)?, memory.word(buffer + 4)? as usize);
        let bytes = &memory.read(address.into(), length)?[..length.min(MAX_WRITE - written)];
        let lines = bytes.split_inclusive(|&byte| byte == b'\n').take(MAX_LINES);
        let taken = lines.map(<[u8]>::len).sum();
        machine.print(stream, &bytes[..taken]);
        written += taken;
        if taken < length || machine.is_slice_over() {
            break;
        }
    }
    memory.write(result, &(written as u32).to_le_bytes())?;
    Ok(SUCCESS)
}

/// Fills one piece for each request.
fn random(
    machine: &mut Machine,
    memory: &mut Memory,
    address: u64,
    length: u64,
) -> Result<Option<i64>, Abort> {
    memory.read(address, length as usize)?;
    let done = match std::mem::take(&mut machine.task().unfinished) {
        Unfinished::Bytes(done) => done,
        _ => 0,
    };
    let piece = machine.random_bytes((length - done).min(RANDOM_PIECE) as usize);
    memory.write(address + done, &piece)?;
    if length - done <= RANDOM_PIECE {
        return Ok(Some(SUCCESS));
    }
    machine.task().unfinished = Unfinished::Bytes(done + RANDOM_PIECE);
    Ok(None)
}

/// An AssemblyScript string: UTF-16, after its length in bytes.
fn script_string(memory: &Memory, address: u64) -> Result<String, Abort> {
    let Some(header) = address.checked_sub(4) else { return Ok(String::new()) };
    let bytes = memory.read(address, (memory.word(header)? as usize).min(MAX_WRITE))?;
    Ok(encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned())
}
