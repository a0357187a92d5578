//! The ways in which a file operation fails. APEX and WASI report the same ones.

use crate::ReturnCode;

/// The ERRNO of a file service. The numbers are WASI's, so they are also those of `<errno.h>`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, clippy::upper_case_acronyms, reason = "the names are POSIX's")]
pub enum Errno {
    EACCES = 2,
    EBADF = 8,
    EBUSY = 10,
    EEXIST = 20,
    EFBIG = 22,
    EINVAL = 28,
    EISDIR = 31,
    EMFILE = 33,
    ENAMETOOLONG = 37,
    ENOENT = 44,
    ENOSPC = 51,
    ENOTDIR = 54,
    ENOTEMPTY = 55,
    EOVERFLOW = 61,
    EPERM = 63,
    ESTALE = 72,
    /// Only WASI reports this one.
    EXDEV = 75,
}

/// Why a file operation was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FileError {
    /// What both interfaces report.
    pub errno: Errno,
    /// What APEX reports beside it.
    pub code: ReturnCode,
    /// The cause, in words.
    pub reason: &'static str,
}

/// What a file operation gives.
pub type FileResult<T = ()> = Result<T, FileError>;

macro_rules! errors {
    ($($name:ident: $errno:ident, $code:ident, $reason:literal;)*) => {
        impl FileError {$(
            pub(crate) const $name: Self =
                Self { errno: Errno::$errno, code: ReturnCode::$code, reason: $reason };
        )*}
    };
}

errors! {
    CANNOT_BLOCK: EACCES, InvalidMode,
        "the caller is the error handler, or owns a mutex or the preemption lock";
    TOO_MANY_OPEN: EMFILE, InvalidConfig,
        "the partition has reached its limit; raise `open_files` in [partition.limits]";
    NAME_TOO_LONG: ENAMETOOLONG, InvalidParam,
        "a name has at most 511 bytes, and each of its components at most 63";
    MALFORMED_NAME: EINVAL, InvalidParam,
        "a name is /volume/directory/file in UTF-8, with no backslash and no empty component, `.` \
         or `..`";
    OUTSIDE: EPERM, InvalidParam, "the name leads out of its volume";
    NO_VOLUME: ENOTDIR, InvalidParam, "the partition has access to no volume of this name";
    NOT_A_DIRECTORY: ENOTDIR, InvalidParam, "the name has a file where a directory is needed";
    MISSING: ENOENT, InvalidParam, "nothing has this name";
    READER: EACCES, InvalidConfig, "the partition may only read this volume";
    BAD_ID: EBADF, InvalidParam, "the partition has nothing of this kind open with this id";
    ID_IN_USE: EBUSY, NotAvailable, "another call on this id is in progress";
    STALE: ESTALE, NotAvailable, "what was opened has been removed or renamed";
    EXISTS: EEXIST, InvalidParam, "the name is taken";
    IS_A_DIRECTORY: EISDIR, InvalidParam, "the name is that of a directory";
    NOT_A_FILE: EPERM, InvalidParam, "the name is that of a directory";
    ROOT: EPERM, InvalidParam, "the name is that of a volume";
    NOT_EMPTY: ENOTEMPTY, InvalidParam, "the directory has entries";
    IN_USE: EBUSY, NotAvailable, "a partition that may write the volume has it open";
    OPEN_FOR_WRITING: EACCES, InvalidParam, "the file is open for writing already";
    OPEN_FOR_READING: EACCES, InvalidParam, "the file was opened for reading only";
    OPEN_FOR_WRITING_ONLY: EBADF, InvalidParam, "the file was opened for writing only";
    NO_ROOM_FOR_ENTRY: ENOSPC, InvalidConfig, "the volume is full; raise its `size`";
    NO_ROOM: ENOSPC, InvalidParam, "the volume is full; raise its `size`";
    OTHER_VOLUME: EINVAL, InvalidParam, "the two names are on different volumes";
    OTHER_DEVICE: EXDEV, InvalidParam, "the two names are on different volumes";
    INTO_ITSELF: EINVAL, InvalidParam, "the new name lies inside the directory itself";
    UNKNOWN_VALUE: EINVAL, InvalidParam, "the mode or the origin is none of the standard's";
    BAD_LENGTH: EINVAL, InvalidParam, "the length is not above 0";
    TOO_LONG: EFBIG, InvalidParam, "the length is above MAX_ATOMIC_SIZE";
    BAD_SIZE: EINVAL, InvalidParam, "the size is negative, or above MAX_FILE_SIZE";
    BAD_POSITION: EINVAL, InvalidParam, "the position would lie outside the file";
    PAST_THE_END: EOVERFLOW, NotAvailable, "the file has been cut short of the position";
}
