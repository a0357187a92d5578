//! The logbooks of Part 2, for which a653rs has no traits. Nothing here allocates.

use a653rs::prelude::Error;

use crate::bindings::wasm653::apex::types::ReturnCode;
use crate::bindings::wasm653::apex::{in_place, logbook};
use crate::hypervisor::{address, lift, outcome};

/// A list of messages that outlives restarts and power failures, and drops its oldest when full.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Logbook(i64);

/// An entry of a logbook.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Entry<'a> {
    /// Its engraving was cut short, and its message is lost.
    Aborted,
    /// It is in the buffer, and a power failure would lose it.
    InProgress(&'a [u8]),
    /// It is in the store.
    Complete(&'a [u8]),
}

/// The sizes of a logbook, as its `[[partition.logbook]]` gives them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sizes {
    /// The most bytes in a message.
    pub max_message_size: u32,
    /// The most entries in the store.
    pub max_logged_messages: u32,
    /// The most messages in the buffer.
    pub max_in_progress_messages: u32,
}

/// The state of a logbook.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// What it was created with.
    pub sizes: Sizes,
    /// The entries in the store, aborted ones included.
    pub logged: u32,
    /// The messages in the buffer.
    pub in_progress: u32,
    /// The aborted entries in the store.
    pub aborted: u32,
}

impl Logbook {
    /// CREATE_LOGBOOK. What the logbook has stored stays.
    pub fn create(name: &str, sizes: Sizes) -> Result<Self, Error> {
        let Sizes { max_message_size, max_logged_messages, max_in_progress_messages } = sizes;
        let [size, logged, in_progress] =
            [max_message_size, max_logged_messages, max_in_progress_messages].map(u32::cast_signed);
        Ok(Self(lift(logbook::create_logbook(name, size, logged, in_progress))?))
    }

    /// GET_LOGBOOK_ID.
    pub fn from_name(name: &str) -> Result<Self, Error> {
        Ok(Self(lift(logbook::get_logbook_id(name))?))
    }

    /// WRITE_LOGBOOK.
    pub fn write(self, message: &[u8]) -> Result<(), Error> {
        Ok(lift(logbook::write_logbook(self.0, message))?)
    }

    /// OVERWRITE_LOGBOOK, which replaces the newest message if the buffer is full.
    pub fn overwrite(self, message: &[u8]) -> Result<(), Error> {
        Ok(lift(logbook::overwrite_logbook(self.0, message))?)
    }

    /// READ_LOGBOOK. Entry 0 is the newest. Gives `None` if there is no such entry yet.
    ///
    /// A `buffer` that is too short for the message raises MEMORY_VIOLATION.
    pub fn read(self, entry: u32, buffer: &mut [u8]) -> Result<Option<Entry<'_>>, Error> {
        let (address, room) = address(buffer);
        let (length, status, code) =
            in_place::read_logbook_into(self.0, entry.cast_signed(), address, room);
        if code == ReturnCode::NoAction {
            return Ok(None);
        }
        let message = outcome(&buffer[..length as usize], code)?;
        Ok(Some(match status {
            logbook::WriteStatus::Aborted => Entry::Aborted,
            logbook::WriteStatus::InProgress => Entry::InProgress(message),
            logbook::WriteStatus::Complete => Entry::Complete(message),
        }))
    }

    /// CLEAR_LOGBOOK.
    pub fn clear(self) -> Result<(), Error> {
        Ok(lift(logbook::clear_logbook(self.0))?)
    }

    /// GET_LOGBOOK_STATUS.
    pub fn status(self) -> Status {
        let status = logbook::get_logbook_status(self.0)
            .expect("a logbook exists until its partition restarts");
        Status {
            sizes: Sizes {
                max_message_size: status.max_message_size as u32,
                max_logged_messages: status.max_nb_logged_messages as u32,
                max_in_progress_messages: status.max_nb_in_progress_messages as u32,
            },
            logged: status.nb_logged_messages as u32,
            in_progress: status.nb_in_progress_messages as u32,
            aborted: status.nb_aborted_messages as u32,
        }
    }
}
