//! Memory that several wasm memories can have in them at once.
//!
//! Its bytes are a nameless file. Mapping that file over pages of each wasm memory makes them the
//! same memory, which a guest then reads and writes at full speed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use wasmtime::SharedMemory;

pub(crate) struct SharedBlock {
    file: File,
    #[cfg_attr(not(unix), expect(dead_code, reason = "only a mapping needs it"))]
    span: u32,
}

impl SharedBlock {
    /// Whether this host can map one. If not, it can still be copied from and to.
    pub const CAN_MAP: bool = cfg!(unix);

    /// `span` bytes, which are whole wasm pages and begin with `contents`.
    pub fn new(span: u32, contents: &[u8]) -> io::Result<Self> {
        let block = Self { file: nameless_file()?, span };
        block.file.set_len(span.into())?;
        block.write(0, contents)?;
        Ok(block)
    }

    pub fn read(&self, offset: u32, length: usize) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (&self.file, vec![0; length]);
        file.seek(SeekFrom::Start(offset.into()))?;
        file.read_exact(&mut bytes).map(|()| bytes)
    }

    pub fn write(&self, offset: u32, bytes: &[u8]) -> io::Result<()> {
        let mut file = &self.file;
        file.seek(SeekFrom::Start(offset.into()))?;
        file.write_all(bytes)
    }

    /// Puts the block in place of the pages from `address` on. No guest code may be running in the
    /// memory. The mapping goes when the memory does.
    #[cfg(unix)]
    #[allow(unsafe_code, reason = "wasmtime has no way to map a file into a memory")]
    pub fn map(&self, memory: &SharedMemory, address: u32, is_writable: bool) -> io::Result<()> {
        use std::os::fd::AsRawFd;

        let pages = &memory.data()[address as usize..][..self.span as usize];
        let protection = libc::PROT_READ | if is_writable { libc::PROT_WRITE } else { 0 };
        let (start, flags) = (pages.as_ptr().cast_mut().cast(), libc::MAP_SHARED | libc::MAP_FIXED);
        // SAFETY: the slice shows that the range lies within the wasm memory, which never moves
        // because it is shared. Its bytes are cells, so they may change under a reference. The file
        // is as long as the range and never shrinks. A store to pages that may only be read is a
        // trap in wasm code, and the host's own stores and bulk operations are checked beforehand.
        let mapped =
            unsafe { libc::mmap(start, pages.len(), protection, flags, self.file.as_raw_fd(), 0) };
        if mapped == libc::MAP_FAILED { Err(io::Error::last_os_error()) } else { Ok(()) }
    }

    #[cfg(not(unix))]
    pub fn map(&self, _: &SharedMemory, _: u32, _: bool) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// It is never written to a disk, so no store to it waits for one.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "std has no memfd_create")]
fn nameless_file() -> io::Result<File> {
    use std::os::fd::FromRawFd;

    // SAFETY: the name ends in a NUL.
    let descriptor = unsafe { libc::memfd_create(c"wasm653-block".as_ptr(), libc::MFD_CLOEXEC) };
    if descriptor < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is open, and nothing else owns it.
    Ok(unsafe { File::from_raw_fd(descriptor) })
}

#[cfg(not(target_os = "linux"))]
fn nameless_file() -> io::Result<File> {
    tempfile::tempfile()
}
