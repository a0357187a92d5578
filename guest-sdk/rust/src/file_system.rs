//! The file system of Part 2, for which a653rs has no traits.
//!
//! [`std::fs`] reaches the same volumes under the same rights. Use this module for the standard's
//! own rules and return codes. A name is absolute, such as `/data/flights/17.log`.

use std::fmt;
use std::io::{self, SeekFrom};
use std::mem::ManuallyDrop;

use a653rs::prelude::Error;

use crate::bindings::wasm653::apex::file_system::{self as apex, EntryKind, FileMode, FileSeek};
use crate::bindings::wasm653::apex::in_place;
use crate::hypervisor::{address, outcome};

/// How a file service failed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileError {
    /// The return code.
    pub code: Error,
    /// The ERRNO, as [`io::Error::from_raw_os_error`] takes it.
    pub errno: i32,
}

impl From<apex::FileError> for FileError {
    fn from(error: apex::FileError) -> Self {
        let code = outcome((), error.code).expect_err("a failure is never NO_ERROR");
        Self { code: code.into(), errno: error.errno }
    }
}

impl From<FileError> for io::Error {
    fn from(error: FileError) -> Self {
        Self::from_raw_os_error(error.errno)
    }
}

impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        error.code
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.code, io::Error::from_raw_os_error(self.errno))
    }
}

impl std::error::Error for FileError {}

/// What a file service gives.
pub type Result<T = ()> = std::result::Result<T, FileError>;

/// Whether something may be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// It may only be read.
    Read,
    /// It may be read and written.
    ReadWrite,
}

impl From<FileMode> for Mode {
    fn from(mode: FileMode) -> Self {
        if mode == FileMode::Read { Self::Read } else { Self::ReadWrite }
    }
}

/// An open file. Dropping it closes it, but only [`File::close`] tells of a failure.
#[derive(Debug)]
pub struct File(i64);

/// The state of an open file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileStatus {
    /// Where the next read or write begins.
    pub position: u64,
    /// In bytes.
    pub size: u64,
    /// How often it has been written or resized.
    pub changes: u32,
}

impl File {
    /// OPEN_NEW_FILE.
    pub fn create_new(name: &str) -> Result<Self> {
        Ok(Self(apex::open_new_file(name)?))
    }

    /// OPEN_FILE.
    pub fn open(name: &str, mode: Mode) -> Result<Self> {
        let mode = if mode == Mode::Read { FileMode::Read } else { FileMode::ReadWrite };
        Ok(Self(apex::open_file(name, mode)?))
    }

    /// CLOSE_FILE, which syncs it.
    pub fn close(self) -> Result {
        Ok(apex::close_file(ManuallyDrop::new(self).0)?)
    }

    /// READ_FILE, for as many bytes as the buffer has. At the end of the file it gives none.
    pub fn read<'a>(&self, buffer: &'a mut [u8]) -> Result<&'a [u8]> {
        let (address, room) = address(buffer);
        let length = in_place::read_file_into(self.0, room.cast_signed(), address, room)?;
        Ok(&buffer[..length as usize])
    }

    /// WRITE_FILE, which writes all of the bytes or none.
    pub fn write(&self, bytes: &[u8]) -> Result {
        Ok(apex::write_file(self.0, bytes)?)
    }

    /// SEEK_FILE.
    pub fn seek(&self, to: SeekFrom) -> Result<u64> {
        let (offset, whence) = match to {
            SeekFrom::Start(offset) => (offset.cast_signed(), FileSeek::SeekSet),
            SeekFrom::Current(offset) => (offset, FileSeek::SeekCur),
            SeekFrom::End(offset) => (offset, FileSeek::SeekEnd),
        };
        Ok(apex::seek_file(self.0, offset, whence)?.cast_unsigned())
    }

    /// RESIZE_FILE.
    pub fn resize(&self, size: u64) -> Result {
        Ok(apex::resize_file(self.0, size.cast_signed())?)
    }

    /// SYNC_FILE.
    pub fn sync(&self) -> Result {
        Ok(apex::sync_file(self.0)?)
    }

    /// GET_FILE_STATUS.
    pub fn status(&self) -> Result<FileStatus> {
        let status = apex::get_file_status(self.0)?;
        Ok(FileStatus {
            position: status.position.cast_unsigned(),
            size: status.size.cast_unsigned(),
            changes: status.nb_of_changes.cast_unsigned(),
        })
    }
}

impl Drop for File {
    fn drop(&mut self) {
        let _ = apex::close_file(self.0);
    }
}

/// An open directory. Dropping it closes it.
#[derive(Debug)]
pub struct Directory(i64);

/// An entry of a directory, by its name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Entry {
    /// A file.
    File(String),
    /// A directory.
    Directory(String),
}

impl Directory {
    /// OPEN_DIRECTORY.
    pub fn open(name: &str) -> Result<Self> {
        Ok(Self(apex::open_directory(name)?))
    }

    /// READ_DIRECTORY. Gives `None` at the end.
    pub fn read(&self) -> Result<Option<Entry>> {
        Ok(match apex::read_directory(self.0)? {
            (_, EntryKind::EndOfDirectory) => None,
            (name, EntryKind::DirectoryEntry) => Some(Entry::Directory(name)),
            (name, _) => Some(Entry::File(name)),
        })
    }

    /// REWIND_DIRECTORY.
    pub fn rewind(&self) -> Result {
        Ok(apex::rewind_directory(self.0)?)
    }

    /// SYNC_DIRECTORY.
    pub fn sync(&self) -> Result {
        Ok(apex::sync_directory(self.0)?)
    }
}

impl Drop for Directory {
    fn drop(&mut self) {
        let _ = apex::close_directory(self.0);
    }
}

/// The state of a volume.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct VolumeStatus {
    /// Its size in bytes.
    pub total: u64,
    /// How many of those are in use.
    pub used: u64,
    /// The most bytes in one read or write.
    pub max_atomic_size: u64,
    /// Room is given out in blocks of so many bytes.
    pub block_size: u32,
    /// The partition's right to it.
    pub access: Mode,
}

/// GET_VOLUME_STATUS, for the volume that a name is on.
pub fn volume_status(name: &str) -> Result<VolumeStatus> {
    let status = apex::get_volume_status(name)?;
    Ok(VolumeStatus {
        total: status.total_bytes.cast_unsigned(),
        used: status.used_bytes.cast_unsigned(),
        max_atomic_size: status.max_atomic_size.cast_unsigned(),
        block_size: status.block_size.cast_unsigned(),
        access: status.access_rights.into(),
    })
}

/// REMOVE_FILE.
pub fn remove_file(name: &str) -> Result {
    Ok(apex::remove_file(name)?)
}

/// RENAME_FILE. The new name must be free.
pub fn rename_file(old: &str, new: &str) -> Result {
    Ok(apex::rename_file(old, new)?)
}

/// MAKE_DIRECTORY.
pub fn make_directory(name: &str) -> Result {
    Ok(apex::make_directory(name)?)
}

/// REMOVE_DIRECTORY.
pub fn remove_directory(name: &str) -> Result {
    Ok(apex::remove_directory(name)?)
}

/// RENAME_DIRECTORY. The new name must be free.
pub fn rename_directory(old: &str, new: &str) -> Result {
    Ok(apex::rename_directory(old, new)?)
}
