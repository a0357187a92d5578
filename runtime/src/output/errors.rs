//! How the outputs word their errors, and which of several errors the user is told.

use std::fmt::Display;
use std::io;

/// Keeps the first error. A closed pipe is no failure, so any later error replaces it.
pub(super) fn keep_worse(kept: &mut io::Result<()>, next: io::Result<()>) {
    let replaceable = kept.as_ref().err().is_none_or(|it| it.kind() == io::ErrorKind::BrokenPipe);
    if replaceable && next.is_err() {
        *kept = next;
    }
}

/// Says what could not be written, and keeps the error's kind.
pub(super) fn cannot_write(what: impl Display, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {what}: {error}"))
}
