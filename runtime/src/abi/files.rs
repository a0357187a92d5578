//! WASI's calls for files, as a core module with access to a volume makes them.
//!
//! They only move arguments: every rule is the kernel's, and is the one that APEX's file services
//! obey.

use wasm653_internal_kernel::EntryKind;
use wasm653_internal_kernel::config::MAX_FILE_NAME_LENGTH;
use wasm653_internal_kernel::storage::{
    Access, Errno, FileError, FileResult, Files, Handle, Metadata, Opener, Opening,
};
use wasmparser::ValType::{self, I32, I64};

use super::descriptors::{self, FIRST_HANDLE};
use super::system::SystemCall;
use super::values::Arguments;
use crate::cpu::{Abort, Machine, Manner, Memory, Unfinished};

/// The most bytes that are moved without a look at the clock.
pub(super) const PIECE: u64 = 16 << 10;
/// The most buffers that one call reads or writes, as POSIX's IOV_MAX.
const MAX_BUFFERS: u64 = 1024;

const NOT_SUPPORTED: u16 = 58;
const NOT_SEEKABLE: u16 = 70;

/// The bits of WASI's rights, of the flags of a descriptor, and of those of `path_open`.
const RIGHT_READ: u64 = 1 << 1;
const RIGHT_WRITE: u64 = 1 << 6;
const ALL_RIGHTS: u64 = (1 << 28) - 1;
const APPEND: u64 = 1;
const SYNCHRONOUS: u64 = 2 | 8 | 16;
const CREATE: u64 = 1;
const DIRECTORY: u64 = 2;
const EXCLUSIVE: u64 = 4;
const TRUNCATE: u64 = 8;

macro_rules! calls {
    ($($call:ident = $name:literal($($parameter:ident),*),)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum FileCall { $($call),* }

        impl FileCall {
            /// The call of this name, and its parameters. Each gives an errno.
            pub(super) fn find(name: &str) -> Option<(Self, &'static [ValType])> {
                match name {
                    $($name => Some((Self::$call, &[$($parameter),*])),)*
                    _ => None,
                }
            }
        }
    };
}

calls! {
    Advise = "fd_advise"(I32, I64, I64, I32),
    Allocate = "fd_allocate"(I32, I64, I64),
    Close = "fd_close"(I32),
    SyncData = "fd_datasync"(I32),
    Describe = "fd_fdstat_get"(I32, I32),
    SetFlags = "fd_fdstat_set_flags"(I32, I32),
    SetRights = "fd_fdstat_set_rights"(I32, I64, I64),
    Stat = "fd_filestat_get"(I32, I32),
    Resize = "fd_filestat_set_size"(I32, I64),
    SetTimes = "fd_filestat_set_times"(I32, I64, I64, I32),
    ReadAt = "fd_pread"(I32, I32, I32, I64, I32),
    Preopen = "fd_prestat_get"(I32, I32),
    PreopenName = "fd_prestat_dir_name"(I32, I32, I32),
    WriteAt = "fd_pwrite"(I32, I32, I32, I64, I32),
    Read = "fd_read"(I32, I32, I32, I32),
    List = "fd_readdir"(I32, I32, I32, I64, I32),
    Renumber = "fd_renumber"(I32, I32),
    Seek = "fd_seek"(I32, I64, I32, I32),
    Sync = "fd_sync"(I32),
    Tell = "fd_tell"(I32, I32),
    Write = "fd_write"(I32, I32, I32, I32),
    MakeDirectory = "path_create_directory"(I32, I32, I32),
    StatAt = "path_filestat_get"(I32, I32, I32, I32, I32),
    SetTimesAt = "path_filestat_set_times"(I32, I32, I32, I32, I64, I64, I32),
    Link = "path_link"(I32, I32, I32, I32, I32, I32, I32),
    Open = "path_open"(I32, I32, I32, I32, I32, I64, I64, I32, I32),
    ReadLink = "path_readlink"(I32, I32, I32, I32, I32, I32),
    RemoveDirectory = "path_remove_directory"(I32, I32, I32),
    Rename = "path_rename"(I32, I32, I32, I32, I32, I32),
    SymbolicLink = "path_symlink"(I32, I32, I32, I32, I32),
    RemoveFile = "path_unlink_file"(I32, I32, I32),
}

/// Why a call does not end in success.
enum Stop {
    Errno(u16),
    /// It has to be made again.
    Again,
    Abort(Abort),
}

impl From<Errno> for Stop {
    fn from(errno: Errno) -> Self {
        Self::Errno(errno as u16)
    }
}

impl From<FileError> for Stop {
    fn from(error: FileError) -> Self {
        error.errno.into()
    }
}

impl From<Abort> for Stop {
    fn from(abort: Abort) -> Self {
        Self::Abort(abort)
    }
}

type Step<T = ()> = Result<T, Stop>;

/// One call in progress.
struct Request<'a> {
    machine: &'a mut Machine,
    memory: &'a mut Memory,
    arguments: &'a Arguments,
}

impl FileCall {
    /// Gives the call's result, or `None` if it has to be made again.
    pub(super) fn serve(
        self,
        machine: &mut Machine,
        memory: &mut Memory,
        arguments: &Arguments,
    ) -> Result<Option<i64>, Abort> {
        let is_stream = u64::from(arguments[0] as u32) < FIRST_HANDLE;
        let step = match self {
            Self::Read if is_stream => return SystemCall::Read.serve(machine, memory, arguments),
            Self::Write if is_stream => return SystemCall::Write.serve(machine, memory, arguments),
            _ if is_stream => Request { machine, memory, arguments }.on_stream(self),
            _ => Request { machine, memory, arguments }.on_files(self),
        };
        match step {
            Ok(()) => Ok(Some(0)),
            Err(Stop::Errno(errno)) => Ok(Some(errno.into())),
            Err(Stop::Again) => Ok(None),
            Err(Stop::Abort(abort)) => Err(abort),
        }
    }
}

fn file_type(metadata: &Metadata) -> u8 {
    if metadata.kind == EntryKind::Directory { 3 } else { 4 }
}

impl Request<'_> {
    /// An argument of 32 bits.
    fn word(&self, index: usize) -> u64 {
        u64::from(self.arguments[index] as u32)
    }

    fn long(&self, index: usize) -> u64 {
        self.arguments[index].cast_unsigned()
    }

    /// Writes some 64-bit fields at the address in an argument.
    fn give(&mut self, index: usize, fields: &[u64]) -> Step {
        let bytes: Vec<u8> = fields.iter().flat_map(|it| it.to_le_bytes()).collect();
        Ok(self.memory.write(self.word(index), &bytes)?)
    }

    fn give_word(&mut self, index: usize, word: u64) -> Step {
        Ok(self.memory.write(self.word(index), &(word as u32).to_le_bytes())?)
    }

    /// The files, for the parts of a call that [`Machine::with_files`] has no need to charge for.
    fn files(&mut self) -> Files<'_> {
        self.machine.kernel.files(self.machine.core.process.partition)
    }

    fn handle(&mut self, index: usize) -> Step<Handle> {
        let descriptor = self.word(index);
        Ok(descriptors::handle(&self.files(), descriptor)?)
    }

    /// The whole name for a directory in one argument, and a path in two later ones.
    fn name(&mut self, directory: usize, path: usize) -> Step<Vec<u8>> {
        let directory = self.handle(directory)?;
        let length = (self.word(path + 1) as usize).min(MAX_FILE_NAME_LENGTH);
        let path = self.memory.read(self.word(path), length)?.to_vec();
        self.machine.charge_for_bytes(length);
        Ok(self.files().resolve(directory, &path)?)
    }

    fn run<T>(&mut self, operation: impl FnOnce(&mut Files<'_>) -> FileResult<T>) -> Step<T> {
        Ok(self.machine.with_files(operation)?)
    }

    fn on_stream(&mut self, call: FileCall) -> Step {
        // A terminal is a character device that cannot seek. A C library buffers it by lines.
        let (file_type, rights) =
            if self.word(0) == 0 { (0, RIGHT_READ) } else { (2, RIGHT_WRITE) };
        match call {
            FileCall::Close | FileCall::Sync | FileCall::SyncData => Ok(()),
            FileCall::Describe => self.give(1, &[file_type, rights, rights]),
            FileCall::Stat => self.give(1, &[0, 0, file_type, 0, 0, 0, 0, 0]),
            FileCall::Seek | FileCall::Tell => Err(Stop::Errno(NOT_SEEKABLE)),
            _ => Err(Errno::EBADF.into()),
        }
    }

    fn on_files(&mut self, call: FileCall) -> Step {
        use FileCall::*;
        let is_unfinished = matches!(self.machine.task().unfinished, Unfinished::Commit(_));
        let handle = match call {
            SymbolicLink => return Err(Stop::Errno(NOT_SUPPORTED)),
            // The handle of a close that is under way is free already, and is not used again.
            _ if is_unfinished => Handle(0),
            _ if !self.machine.may_use_files() => return Err(Stop::Again),
            _ => self
                .handle(0)
                .inspect_err(|_| self.machine.task().unfinished = Unfinished::Nothing)?,
        };
        match call {
            Close | Sync | SyncData => {
                let done = match call {
                    Close => self.machine.sync_files(Manner::Busy, |it| it.close(handle)),
                    _ => self.machine.sync_files(Manner::Sleeping, |it| it.sync(handle)),
                };
                Ok(done.ok_or(Stop::Again)??)
            }
            Read | ReadAt | Write | WriteAt => {
                let offset = matches!(call, ReadAt | WriteAt).then(|| self.long(3));
                let moved = self.transfer(handle, offset, matches!(call, Write | WriteAt))?;
                self.give_word(3 + usize::from(offset.is_some()), moved)
            }
            Open => self.open(),
            List => self.list(handle),
            Seek => self.seek(handle),
            Tell => {
                let position = self.run(|it| it.position(handle))?;
                self.give(1, &[position])
            }
            Advise => self.run(|it| it.metadata(handle)).map(drop),
            Allocate => {
                let end = self.long(1).saturating_add(self.long(2));
                self.run(|it| it.resize(handle, it.metadata(handle)?.size.max(end)))
            }
            Resize => {
                let size = self.long(1);
                self.run(|it| it.resize(handle, size))
            }
            Describe => self.describe(handle),
            SetFlags if self.word(1) & SYNCHRONOUS == 0 => {
                let appends = self.word(1) & APPEND != 0;
                self.run(|it| it.set_appends(handle, appends))
            }
            Stat => {
                let metadata = self.run(|it| it.metadata(handle))?;
                self.give_stat(1, &metadata)
            }
            StatAt => {
                let name = self.name(0, 2)?;
                let metadata = self.run(|it| it.metadata_at(&name))?;
                self.give_stat(4, &metadata)
            }
            Preopen | PreopenName => {
                let root = self.run(|it| Ok(it.roots().nth(handle.0)))?.ok_or(Errno::EBADF)?;
                match call {
                    Preopen => self.give(1, &[(root.len() as u64) << 32]),
                    _ if self.word(2) < root.len() as u64 => Err(Errno::ENAMETOOLONG.into()),
                    _ => Ok(self.memory.write(self.word(1), root.as_bytes())?),
                }
            }
            MakeDirectory | RemoveDirectory | RemoveFile | ReadLink => {
                let name = self.name(0, 1)?;
                match call {
                    MakeDirectory => self.run(|it| it.make_directory(&name)),
                    RemoveDirectory => self.run(|it| it.remove(&name, EntryKind::Directory)),
                    RemoveFile => self.run(|it| it.remove(&name, EntryKind::File)),
                    // Whatever exists is no link.
                    _ => self.run(|it| it.metadata_at(&name)).and(Err(Errno::EINVAL.into())),
                }
            }
            Rename => {
                let (old, new) = (self.name(0, 1)?, self.name(3, 4)?);
                self.run(|it| it.rename(&old, &new, None))
            }
            SetFlags | SetRights | SetTimes | SetTimesAt | Renumber | Link | SymbolicLink => {
                Err(Stop::Errno(NOT_SUPPORTED))
            }
        }
    }

    fn open(&mut self) -> Step {
        let (name, flags, rights) = (self.name(0, 2)?, self.word(4), self.long(5));
        if self.word(7) & SYNCHRONOUS != 0 {
            return Err(Stop::Errno(NOT_SUPPORTED));
        }
        let is_directory = flags & DIRECTORY != 0;
        let how = Opening {
            opener: Opener::Wasi,
            access: Access {
                reads: rights & RIGHT_READ != 0,
                writes: rights & RIGHT_WRITE != 0 && !is_directory,
                appends: self.word(7) & APPEND != 0,
            },
            kind: is_directory.then_some(EntryKind::Directory),
            create: flags & CREATE != 0,
            exclusive: flags & (CREATE | EXCLUSIVE) == CREATE | EXCLUSIVE,
            truncate: flags & TRUNCATE != 0,
        };
        let handle = self.run(|it| it.open(&name, how))?;
        self.give_word(8, handle.0 as u64 + FIRST_HANDLE)
    }

    /// A library asks only for the rights that a directory passes on. So each passes on all, and
    /// the kernel sees what the program has asked for.
    fn describe(&mut self, handle: Handle) -> Step {
        let (metadata, access) = self.run(|it| Ok((it.metadata(handle)?, it.access(handle)?)))?;
        let lacks = |has: bool, right| if has { 0 } else { right };
        let rights =
            ALL_RIGHTS - lacks(access.reads, RIGHT_READ) - lacks(access.writes, RIGHT_WRITE);
        let head = u64::from(file_type(&metadata)) | u64::from(access.appends) << 16;
        self.give(1, &[head, rights, ALL_RIGHTS])
    }

    /// A file has one link, and its three times are 0.
    fn give_stat(&mut self, index: usize, metadata: &Metadata) -> Step {
        let (device, inode) = metadata.identity;
        self.give(index, &[device, inode, file_type(metadata).into(), 1, metadata.size, 0, 0, 0])
    }

    fn seek(&mut self, handle: Handle) -> Step {
        let origin = match self.word(2) {
            0 => 0,
            1 => self.files().position(handle)?,
            2 => self.files().metadata(handle)?.size,
            _ => return Err(Errno::EINVAL.into()),
        };
        let position = origin.cast_signed().checked_add(self.arguments[1]);
        let position = position.and_then(|it| u64::try_from(it).ok()).ok_or(Errno::EINVAL)?;
        self.run(|it| it.set_position(handle, position))?;
        self.give(3, &[position])
    }

    /// Moves all the bytes of a list of buffers, and gives their number. A long transfer can be
    /// preempted between its pieces.
    fn transfer(&mut self, handle: Handle, offset: Option<u64>, is_write: bool) -> Step<u64> {
        let before = match std::mem::take(&mut self.machine.task().unfinished) {
            Unfinished::Bytes(done) => done,
            _ => self.run(|it| it.position(handle)).map(|_| 0)?,
        };
        let (mut done, mut start) = (before, 0);
        for buffer in (0..self.word(2).min(MAX_BUFFERS)).map(|index| 8 * index) {
            let at = self.word(1) + buffer;
            let (address, length) = (self.memory.word(at)?, self.memory.word(at + 4)?);
            let end = start + u64::from(length);
            self.machine.charge_for_bytes(8);
            while done < end {
                if done - before >= PIECE && self.machine.is_slice_over() {
                    self.machine.task().unfinished = Unfinished::Bytes(done);
                    return Err(Stop::Again);
                }
                let (address, length) = (u64::from(address) + done - start, PIECE.min(end - done));
                let offset = offset.map(|it| it.saturating_add(done));
                match self.move_piece(handle, offset, (address, length as usize), is_write) {
                    Ok(moved) if moved == length => done += moved,
                    Ok(moved) => return Ok(done + moved),
                    Err(Stop::Errno(_)) if done > 0 => return Ok(done),
                    Err(stop) => return Err(stop),
                }
            }
            start = end;
        }
        Ok(done)
    }

    /// Without an offset, it works at the handle's position and moves that.
    fn move_piece(
        &mut self,
        handle: Handle,
        offset: Option<u64>,
        (address, length): (u64, usize),
        is_write: bool,
    ) -> Step<u64> {
        let mut files = self.machine.kernel.files(self.machine.core.process.partition);
        let at = match offset {
            Some(offset) => offset,
            None if is_write && files.access(handle)?.appends => files.metadata(handle)?.size,
            None => files.position(handle)?,
        };
        let moved = if is_write {
            files.write_at(handle, at, self.memory.read(address, length)?)?;
            length
        } else {
            let mut bytes = Vec::new();
            files.read_at(handle, at, length, &mut bytes)?;
            self.memory.write(address, &bytes)?;
            bytes.len()
        };
        if offset.is_none() {
            files.set_position(handle, at + moved as u64)?;
        }
        self.machine.charge_for_bytes(moved);
        Ok(moved as u64)
    }

    /// Fills a buffer with the entries of a directory, the last of them cut short if need be. The
    /// cookie of an entry is the number of those before it.
    fn list(&mut self, handle: Handle) -> Step {
        let (room, cookie) = (self.word(2), self.long(3));
        let before = match std::mem::take(&mut self.machine.task().unfinished) {
            Unfinished::Bytes(done) => Some(done),
            _ if self.run(|it| it.position(handle))? > cookie => {
                self.files().rewind(handle).map(|()| None)?
            }
            _ => None,
        };
        let (mut done, mut work) = (before.unwrap_or(0), 0);
        while done < room {
            if work >= PIECE && self.machine.is_slice_over() {
                self.machine.task().unfinished = Unfinished::Bytes(done);
                return Err(Stop::Again);
            }
            let Some((name, metadata)) = self.files().next_entry(handle)? else { break };
            let next = self.files().position(handle)? + 1;
            let head = [
                next,
                metadata.identity.1,
                name.len() as u64 | u64::from(file_type(&metadata)) << 32,
            ];
            let record =
                Vec::from_iter(head.iter().flat_map(|it| it.to_le_bytes()).chain(name.bytes()));
            work += record.len() as u64;
            self.machine.charge_for_bytes(record.len());
            if next > cookie {
                let fits = &record[..record.len().min((room - done) as usize)];
                self.memory.write(self.word(1) + done, fits)?;
                done += fits.len() as u64;
                if fits.len() < record.len() {
                    break;
                }
            }
            self.files().pass_entry(handle, name);
        }
        self.give_word(4, done)
    }
}
