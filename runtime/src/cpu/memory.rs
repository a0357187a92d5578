//! The one way into a guest's memory. Every address is a claim, and is checked here.

use std::ops::Range;

use wasm653_internal_image::Protection;
use wasm653_internal_kernel::{ErrorCode, RaisedError};
use wasmtime::SharedMemory;

use super::ending::Abort;

/// A handle on a memory that a partition's instances share.
///
/// The memory is "shared" only in type. Code that can touch it runs on one thread at a time, which
/// `clock/real/exclusion.rs` sees to, and none of it while a host function holds a slice. Each host
/// function uses one handle on a memory at a time, so the borrow rules of that handle are those of
/// the memory.
#[derive(Clone)]
pub(crate) struct Memory(SharedMemory, Protection, Range<u32>);

#[allow(unsafe_code, reason = "wasmtime gives a shared memory's bytes only as cells")]
impl Memory {
    /// All of it, without any protection. That is for the host's own purposes.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        let cells = self.0.data();
        // SAFETY: a cell has the layout of its byte, and nothing writes while `self` is borrowed;
        // see the type's documentation.
        unsafe { std::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) }
    }

    #[inline]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let cells = self.0.data();
        // SAFETY: cells may be written through a shared reference, and nothing else reads or writes
        // while `self` is borrowed; see the type's documentation.
        unsafe { std::slice::from_raw_parts_mut(cells.as_ptr().cast_mut().cast(), cells.len()) }
    }
}

impl Memory {
    pub(super) fn new(shared: SharedMemory) -> Self {
        Self(shared, Protection::default(), 0..0)
    }

    /// The same memory, in which a service may do no more than the guest's own code. `read_only`
    /// has the addresses of the memory blocks that the guest may not write.
    pub(super) fn protected(self, protection: Protection, read_only: Range<u32>) -> Self {
        Self(self.0, protection, read_only)
    }

    /// The memory as wasmtime links and grows it.
    pub fn shared(&self) -> &SharedMemory {
        &self.0
    }

    #[inline]
    pub fn read(&self, address: u64, length: usize) -> Result<&[u8], Abort> {
        if self.1.is_null(address, length) {
            return Err(null(address));
        }
        self.bytes().get(range(address, length)).ok_or_else(|| violation(address, length))
    }

    #[inline]
    pub fn array<const N: usize>(&self, address: u64) -> Result<[u8; N], Abort> {
        Ok(self.read(address, N)?.try_into().expect("the slice has that length"))
    }

    #[inline]
    pub fn word(&self, address: u64) -> Result<u32, Abort> {
        self.array(address).map(u32::from_le_bytes)
    }

    /// The bytes before a NUL, or the first `most`. No byte past the NUL need be in bounds.
    pub fn until_nul(&self, address: u64, most: usize) -> Result<&[u8], Abort> {
        self.read(address, most.min(1))?;
        let rest = self.bytes().get(range(address, 0).start..).unwrap_or_default();
        self.read(address, rest.iter().take(most).position(|&byte| byte == 0).unwrap_or(most))
    }

    #[inline]
    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Result<(), Abort> {
        if self.1.is_null(address, bytes.len()) {
            return Err(null(address));
        } else if self.1.is_constant(address, bytes.len()) {
            return Err(constant(address));
        } else if address < self.2.end.into()
            && address + bytes.len() as u64 > self.2.start.into()
            && !bytes.is_empty()
        {
            return Err(read_only_block(address));
        }
        let place = self.bytes_mut().get_mut(range(address, bytes.len()));
        place
            .map(|place| place.copy_from_slice(bytes))
            .ok_or_else(|| violation(address, bytes.len()))
    }

    /// A word of the control memory or of a probe's, whose addresses come from the rewrite and not from a guest.
    #[inline]
    pub fn get(&self, address: u32) -> u32 {
        let word = self.bytes()[address as usize..].first_chunk();
        u32::from_le_bytes(*word.expect("the control memory holds its layout"))
    }

    #[inline]
    pub fn set(&mut self, address: u32, word: u32) {
        self.bytes_mut()[address as usize..][..4].copy_from_slice(&word.to_le_bytes());
    }
}

#[inline]
fn range(address: u64, length: usize) -> Range<usize> {
    let start = usize::try_from(address).unwrap_or(usize::MAX);
    start..start.saturating_add(length)
}

/// How the cause of a violation at NULL ends.
pub(super) const NULL_ADVICE: &str = "if that is meant, set `accept.null_access = true`";
/// How the cause of a write to a constant ends.
pub(super) const CONSTANT_ADVICE: &str = "if that is meant, set `accept.constant_writes = true`";

#[cold]
fn null(address: u64) -> Abort {
    let cause = format!("passed a service NULL, for an access at {address:#x}; {NULL_ADVICE}");
    RaisedError::new(ErrorCode::MemoryViolation, cause).into()
}

#[cold]
fn constant(address: u64) -> Abort {
    let cause = format!("had a service write to the constant at {address:#x}; {CONSTANT_ADVICE}");
    RaisedError::new(ErrorCode::MemoryViolation, cause).into()
}

#[cold]
fn read_only_block(address: u64) -> Abort {
    let cause =
        format!("had a service write to {address:#x}, in a memory block that it may only read");
    RaisedError::new(ErrorCode::MemoryViolation, cause).into()
}

#[cold]
fn violation(address: u64, length: usize) -> Abort {
    let cause =
        format!("passed the address {address:#x} for {length} bytes, which lie outside its memory");
    RaisedError::new(ErrorCode::MemoryViolation, cause).into()
}
