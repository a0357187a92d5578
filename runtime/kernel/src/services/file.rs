//! The file system (Part 2).
//!
//! The rules about volumes, names and rights are in [`storage`](crate::storage), which WASI uses as
//! well. This file adds what only APEX has: ids, bounded transfers, and who may call.

use super::{Call, Message, Outcome, Unmet};
use crate::config::{MAX_ATOMIC_SIZE, VOLUME_BLOCK_SIZE};
use crate::partition::Wait;
use crate::storage::{Errno, FileError, FileResult, Files, Handle, Opener, Opening, Promise};
use crate::{
    DirectoryId, Duration, EntryKind, FileId, FileMode, FileSeek, Instant, Media, Slot, Unchecked,
};

/// What a file service gives. It has an ERRNO just when it is refused.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileOutcome<T = ()>(pub Outcome<T>, pub Option<Errno>);

/// A FILE_NAME_TYPE, without its NUL.
#[derive(Debug, Clone, Copy)]
pub struct FileName<'a>(pub &'a [u8]);

/// COMPOSITE_TIME_TYPE. A module has no calendar, so each is all zeros and UNSET.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct UnsetTime;

/// FILE_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are the standard's")]
pub struct FileStatus {
    pub create_time: UnsetTime,
    pub last_update: UnsetTime,
    pub position: i64,
    pub size: i64,
    pub nb_of_changes: i32,
    pub nb_of_write_errors: i32,
}

/// VOLUME_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are the standard's")]
pub struct VolumeStatus {
    pub total_bytes: i64,
    pub used_bytes: i64,
    pub free_bytes: i64,
    pub max_atomic_size: i64,
    pub block_size: i32,
    pub access_rights: FileMode,
    pub media: Media,
}

fn opening(kind: EntryKind, mode: FileMode, is_new: bool) -> Opening {
    let (opener, access, kind) = (Opener::Apex, mode.into(), Some(kind));
    Opening { opener, access, kind, create: is_new, exclusive: is_new, truncate: false }
}

/// The length of a read or a write.
fn transfer_length(length: i64) -> FileResult<usize> {
    match length {
        ..=0 => Err(FileError::BAD_LENGTH),
        _ if length > MAX_ATOMIC_SIZE.into() => Err(FileError::TOO_LONG),
        _ => Ok(length as usize),
    }
}

impl Call<'_> {
    /// Any file service may make its caller wait, so one that cannot is refused. Main is let
    /// through, so that it can read its settings.
    fn with_files<T>(
        &mut self,
        service: impl FnOnce(&mut Files<'_>, Instant, &mut Vec<u8>) -> FileResult<T>,
    ) -> FileOutcome<T> {
        let result = if self.caller == Slot::MAIN || self.may_block().is_ok() {
            let (now, kernel) = (self.kernel.now(), &mut *self.kernel);
            let mut files = kernel.storage.files(self.partition, &mut kernel.journal.orders);
            service(&mut files, now, &mut kernel.message)
        } else {
            Err(FileError::CANNOT_BLOCK)
        };
        match result {
            Ok(value) => FileOutcome(Ok(value), None),
            Err(FileError { errno, code, reason }) => {
                let reason = self.explain.then(|| format!("{errno:?}: {reason}").into());
                FileOutcome(Err(Unmet::Refused { code, reason }), Some(errno))
            }
        }
    }

    fn with_id<T>(
        &mut self,
        (id, kind): (i64, EntryKind),
        service: impl FnOnce(&mut Files<'_>, Handle, &mut Vec<u8>) -> FileResult<T>,
    ) -> FileOutcome<T> {
        self.with_files(|files, now, message| {
            let handle = files.by_id(id, kind, now)?;
            service(files, handle, message)
        })
    }

    fn open<T: From<i64>>(&mut self, name: FileName<'_>, how: Opening) -> FileOutcome<T> {
        self.with_files(|files, _, _| files.open(name.0, how).map(|it| files.id(it).into()))
    }

    /// Makes the caller wait for the device. Main has nobody to make way for, and goes straight on.
    fn wait_for(&mut self, FileOutcome(promise, errno): FileOutcome<Promise>) -> FileOutcome {
        let outcome = promise.and_then(|Promise { time, commit }| {
            self.kernel.storage.promised = commit;
            if self.caller == Slot::MAIN || time == Duration::ZERO {
                return Ok(());
            }
            let (caller, end) = (self.caller, self.kernel.now() + time);
            self.scheduler().block(caller, Wait::Volume, Some(end));
            Err(Unmet::Waiting)
        });
        FileOutcome(outcome, errno)
    }

    fn sync(&mut self, id: (i64, EntryKind)) -> FileOutcome {
        let waits_from = (self.caller != Slot::MAIN).then(|| self.kernel.now());
        let promise = self.with_id(id, |files, handle, _| {
            let promise = files.sync(handle)?;
            waits_from.into_iter().for_each(|now| files.occupy(handle, now + promise.time));
            Ok(promise)
        });
        self.wait_for(promise)
    }

    fn close(&mut self, id: (i64, EntryKind)) -> FileOutcome {
        let promise = self.with_id(id, |files, handle, _| files.close(handle));
        self.wait_for(promise)
    }

    /// OPEN_NEW_FILE.
    pub fn open_new_file(&mut self, name: FileName<'_>) -> FileOutcome<FileId> {
        self.open(name, opening(EntryKind::File, FileMode::ReadWrite, true))
    }

    /// OPEN_FILE.
    pub fn open_file(
        &mut self,
        name: FileName<'_>,
        mode: Unchecked<FileMode>,
    ) -> FileOutcome<FileId> {
        match mode.0 {
            Ok(mode) => self.open(name, opening(EntryKind::File, mode, false)),
            Err(_) => self.with_files(|_, _, _| Err(FileError::UNKNOWN_VALUE)),
        }
    }

    /// CLOSE_FILE.
    pub fn close_file(&mut self, id: FileId) -> FileOutcome {
        self.close((id.0, EntryKind::File))
    }

    /// READ_FILE.
    pub fn read_file(&mut self, id: FileId, length: i32) -> FileOutcome {
        self.with_id((id.0, EntryKind::File), |files, handle, message| {
            let (position, length) = (files.position(handle)?, transfer_length(length.into())?);
            if position > files.metadata(handle)?.size {
                return Err(FileError::PAST_THE_END);
            }
            files.read_at(handle, position, length, message)?;
            files.set_position(handle, position + message.len() as u64)
        })
    }

    /// WRITE_FILE.
    pub fn write_file(&mut self, id: FileId, message: Message<'_>) -> FileOutcome {
        let FileOutcome(outcome, errno) =
            self.with_id((id.0, EntryKind::File), |files, handle, _| {
                let (position, length) =
                    (files.position(handle)?, transfer_length(message.length())?);
                let Message::Bytes(bytes) = message else { return Ok(Err(Unmet::Unreadable)) };
                files.write_at(handle, position, bytes)?;
                files.set_position(handle, position + length as u64).map(Ok)
            });
        FileOutcome(outcome.flatten(), errno)
    }

    /// SEEK_FILE.
    pub fn seek_file(
        &mut self,
        id: FileId,
        offset: i64,
        whence: Unchecked<FileSeek>,
    ) -> FileOutcome<i64> {
        self.with_id((id.0, EntryKind::File), |files, handle, _| {
            let size = files.metadata(handle)?.size;
            let origin = match whence.0.map_err(|_| FileError::UNKNOWN_VALUE)? {
                FileSeek::Set => 0,
                FileSeek::Current => files.position(handle)?,
                FileSeek::End => size,
            };
            let position = origin.checked_add_signed(offset).filter(|&it| it <= size);
            let position = position.ok_or(FileError::BAD_POSITION)?;
            files.set_position(handle, position).map(|()| position as i64)
        })
    }

    /// RESIZE_FILE.
    pub fn resize_file(&mut self, id: FileId, size: i64) -> FileOutcome {
        self.with_id((id.0, EntryKind::File), |files, it, _| files.resize(it, size.cast_unsigned()))
    }

    /// SYNC_FILE.
    pub fn sync_file(&mut self, id: FileId) -> FileOutcome {
        self.sync((id.0, EntryKind::File))
    }

    /// REMOVE_FILE.
    pub fn remove_file(&mut self, name: FileName<'_>) -> FileOutcome {
        self.with_files(|files, _, _| files.remove(name.0, EntryKind::File))
    }

    /// RENAME_FILE.
    pub fn rename_file(&mut self, old: FileName<'_>, new: FileName<'_>) -> FileOutcome {
        self.with_files(|files, _, _| files.rename(old.0, new.0, Some(EntryKind::File)))
    }

    /// GET_FILE_STATUS.
    pub fn get_file_status(&mut self, id: FileId) -> FileOutcome<FileStatus> {
        self.with_id((id.0, EntryKind::File), |files, handle, _| {
            let metadata = files.metadata(handle)?;
            Ok(FileStatus {
                create_time: UnsetTime,
                last_update: UnsetTime,
                position: files.position(handle)? as i64,
                size: metadata.size as i64,
                nb_of_changes: i32::try_from(metadata.changes).unwrap_or(i32::MAX),
                nb_of_write_errors: 0,
            })
        })
    }

    /// GET_VOLUME_STATUS.
    pub fn get_volume_status(&mut self, name: FileName<'_>) -> FileOutcome<VolumeStatus> {
        self.with_files(|files, _, _| {
            let (size, used, access_rights) = files.usage(name.0)?;
            Ok(VolumeStatus {
                total_bytes: size as i64,
                used_bytes: used as i64,
                free_bytes: (size - used) as i64,
                max_atomic_size: MAX_ATOMIC_SIZE.into(),
                block_size: VOLUME_BLOCK_SIZE as i32,
                access_rights,
                media: Media::Nonvolatile,
            })
        })
    }

    /// MAKE_DIRECTORY.
    pub fn make_directory(&mut self, name: FileName<'_>) -> FileOutcome {
        self.with_files(|files, _, _| files.make_directory(name.0))
    }

    /// OPEN_DIRECTORY.
    pub fn open_directory(&mut self, name: FileName<'_>) -> FileOutcome<DirectoryId> {
        self.open(name, opening(EntryKind::Directory, FileMode::Read, false))
    }

    /// READ_DIRECTORY. The entry's name is the call's message.
    pub fn read_directory(&mut self, id: DirectoryId) -> FileOutcome<EntryKind> {
        self.with_id((id.0, EntryKind::Directory), |files, handle, message| {
            let Some((name, metadata)) = files.next_entry(handle)? else {
                return Ok(EntryKind::EndOfDirectory);
            };
            message.extend_from_slice(name.as_bytes());
            files.pass_entry(handle, name);
            Ok(metadata.kind)
        })
    }

    /// REWIND_DIRECTORY.
    pub fn rewind_directory(&mut self, id: DirectoryId) -> FileOutcome {
        self.with_id((id.0, EntryKind::Directory), |files, handle, _| files.rewind(handle))
    }

    /// CLOSE_DIRECTORY.
    pub fn close_directory(&mut self, id: DirectoryId) -> FileOutcome {
        self.close((id.0, EntryKind::Directory))
    }

    /// SYNC_DIRECTORY.
    pub fn sync_directory(&mut self, id: DirectoryId) -> FileOutcome {
        self.sync((id.0, EntryKind::Directory))
    }

    /// REMOVE_DIRECTORY.
    pub fn remove_directory(&mut self, name: FileName<'_>) -> FileOutcome {
        self.with_files(|files, _, _| files.remove(name.0, EntryKind::Directory))
    }

    /// RENAME_DIRECTORY.
    pub fn rename_directory(&mut self, old: FileName<'_>, new: FileName<'_>) -> FileOutcome {
        self.with_files(|files, _, _| files.rename(old.0, new.0, Some(EntryKind::Directory)))
    }
}
