//! Logbooks (Part 2). Any process may call these services, and none of them waits.

use super::{Call, Message, Outcome};
use crate::config::LogbookIndex;
use crate::storage::Logbook;
use crate::{LogbookId, Name, WriteStatus};

/// LOGBOOK_STATUS_TYPE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are the standard's")]
pub struct LogbookStatus {
    pub max_message_size: i32,
    pub max_nb_logged_messages: i32,
    pub max_nb_in_progress_messages: i32,
    pub nb_logged_messages: i32,
    pub nb_in_progress_messages: i32,
    pub nb_aborted_messages: i32,
}

impl Call<'_> {
    fn created_logbooks(&self) -> &[LogbookIndex] {
        &self.kernel.storage.created[self.partition.0]
    }

    fn logbook_at(&self, index: LogbookIndex) -> &Logbook {
        &self.kernel.storage.logbooks[index.0]
    }

    /// *Bad id*.
    fn logbook(&mut self, id: LogbookId) -> Outcome<LogbookIndex> {
        let place = usize::try_from(id.0.wrapping_sub(1)).ok();
        let Some(&index) = place.and_then(|it| self.created_logbooks().get(it)) else {
            refuse!(self, InvalidParam, "no logbook of this partition has the id {}", id.0)
        };
        let storage = &mut self.kernel.storage;
        storage.logbooks[index.0].catch_up(&storage.medium);
        Ok(index)
    }

    fn buffer_entry(&mut self, index: LogbookIndex, message: &[u8]) {
        let storage = &mut self.kernel.storage;
        storage.logbooks[index.0].write(message);
        if !storage.written.contains(&index) {
            storage.written.push(index);
        }
    }

    /// CREATE_LOGBOOK.
    pub fn create_logbook(
        &mut self,
        name: &[u8],
        max_message_size: i32,
        max_logged: i32,
        max_in_progress: i32,
    ) -> Outcome<LogbookId> {
        let key = (self.partition, Name::new(name));
        let mut configs = self.kernel.storage.logbooks.iter().map(|it| &it.config);
        let Some(index) = configs.position(|it| (it.partition, Some(it.name)) == key) else {
            refuse!(self, InvalidConfig, "the partition has no [[partition.logbook]] of this name")
        };
        let index = LogbookIndex(index);
        if self.created_logbooks().contains(&index) {
            refuse!(self, NoAction, "a logbook of this name exists already");
        }
        let config = &self.logbook_at(index).config;
        for (key, given, configured) in [
            ("max_message_size", max_message_size, config.max_message_size),
            ("max_logged_messages", max_logged, config.max_logged_messages),
            ("max_in_progress_messages", max_in_progress, config.max_in_progress_messages),
        ] {
            if u32::try_from(given) != Ok(configured) {
                refuse!(self, InvalidConfig, "it asks for {given}, but `{key}` is {configured}");
            }
        }
        self.initialising()?;
        self.kernel.storage.created[self.partition.0].push(index);
        Ok(LogbookId(self.created_logbooks().len() as i64))
    }

    /// WRITE_LOGBOOK.
    pub fn write_logbook(&mut self, id: LogbookId, message: Message<'_>) -> Outcome {
        let index = self.logbook(id)?;
        let logbook = self.logbook_at(index);
        let bytes = self.fitting(message, logbook.config.max_message_size as usize)?;
        if logbook.is_full() {
            refuse!(self, NotAvailable, "the buffer is full until the window ends");
        }
        self.buffer_entry(index, bytes);
        Ok(())
    }

    /// OVERWRITE_LOGBOOK.
    pub fn overwrite_logbook(&mut self, id: LogbookId, message: Message<'_>) -> Outcome {
        let index = self.logbook(id)?;
        let config = &self.logbook_at(index).config;
        if config.max_in_progress_messages < 2 {
            refuse!(self, InvalidConfig, "`max_in_progress_messages` is less than 2");
        }
        let bytes = self.fitting(message, config.max_message_size as usize)?;
        self.buffer_entry(index, bytes);
        Ok(())
    }

    /// READ_LOGBOOK.
    pub fn read_logbook(&mut self, id: LogbookId, entry: i32) -> (WriteStatus, Outcome) {
        match self.read_entry(id, entry) {
            Ok(status) => (status, Ok(())),
            Err(unmet) => (WriteStatus::Aborted, Err(unmet)),
        }
    }

    fn read_entry(&mut self, id: LogbookId, entry: i32) -> Outcome<WriteStatus> {
        let index = self.logbook(id)?;
        let logbook = &self.kernel.storage.logbooks[index.0];
        let most = logbook.config.max_logged_messages;
        if !u32::try_from(entry).is_ok_and(|it| it < most) {
            refuse!(self, InvalidParam, "entry {entry} is outside 0 to {}", most - 1);
        }
        let Some((bytes, status)) = logbook.read(entry as usize) else {
            refuse!(self, NoAction, "the logbook has no entry {entry} yet")
        };
        self.kernel.message.extend_from_slice(bytes);
        Ok(status)
    }

    /// CLEAR_LOGBOOK.
    pub fn clear_logbook(&mut self, id: LogbookId) -> Outcome {
        let index = self.logbook(id)?;
        let (storage, orders) = (&mut self.kernel.storage, &mut self.kernel.journal.orders);
        storage.promised = storage.logbooks[index.0].clear(&mut storage.medium, orders);
        Ok(())
    }

    /// GET_LOGBOOK_ID.
    pub fn get_logbook_id(&mut self, name: &[u8]) -> Outcome<LogbookId> {
        let mut names = self.created_logbooks().iter().map(|&it| self.logbook_at(it).config.name);
        match names.position(|it| Some(it) == Name::new(name)) {
            Some(place) => Ok(LogbookId(place as i64 + 1)),
            None => refuse!(self, InvalidConfig, "no logbook of this name has been created"),
        }
    }

    /// GET_LOGBOOK_STATUS.
    pub fn get_logbook_status(&mut self, id: LogbookId) -> Outcome<LogbookStatus> {
        let index = self.logbook(id)?;
        let logbook = self.logbook_at(index);
        let [logged, in_progress, aborted] = logbook.counts().map(|it| it as i32);
        Ok(LogbookStatus {
            max_message_size: logbook.config.max_message_size as i32,
            max_nb_logged_messages: logbook.config.max_logged_messages as i32,
            max_nb_in_progress_messages: logbook.config.max_in_progress_messages as i32,
            nb_logged_messages: logged,
            nb_in_progress_messages: in_progress,
            nb_aborted_messages: aborted,
        })
    }
}
