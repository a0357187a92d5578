//! The services of the health monitor: messages, errors that a process raises itself, and the
//! error handler, which is the process that deals with them.

use super::{Call, EntryPoint, Message, Outcome, Unmet};
use crate::messages::copy_into;
use crate::partition::Need;
use crate::{
    ConcurrencyControl, CoreId, ErrorCode, Happening, MAX_ERROR_MESSAGE_SIZE, ProcessId,
    RaisedError, Slot, Unchecked,
};

/// ERROR_STATUS_TYPE. Its message is in [`Kernel::message`](crate::Kernel::message).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the standard's fields")]
pub struct ErrorStatus {
    pub failed_address: u32,
    pub failed_process_id: ProcessId,
    pub error_code: ErrorCode,
}

impl Call<'_> {
    fn error_message<'m>(&self, message: Message<'m>) -> Outcome<&'m [u8]> {
        match message {
            Message::Bytes(bytes) if bytes.len() <= MAX_ERROR_MESSAGE_SIZE => Ok(bytes),
            _ if (0..=MAX_ERROR_MESSAGE_SIZE as i64).contains(&message.length()) => {
                Err(Unmet::Unreadable)
            }
            _ => refuse!(
                self,
                InvalidParam,
                "length {} is outside 0 to {MAX_ERROR_MESSAGE_SIZE}",
                message.length()
            ),
        }
    }

    /// REPORT_APPLICATION_MESSAGE.
    pub fn report_application_message(&mut self, message: Message<'_>) -> Outcome {
        let (caller, text) = (self.caller, self.error_message(message)?.to_vec());
        self.scheduler().record(Some(caller), Happening::Output { text });
        Ok(())
    }

    /// CREATE_ERROR_HANDLER.
    pub fn create_error_handler(&mut self, entry_point: EntryPoint, stack_size: u32) -> Outcome {
        let state = self.state();
        if state.handler.created {
            refuse!(self, NoAction, "the partition has an error handler already");
        }
        let budget = state.memory.budget();
        if u64::from(stack_size) > budget {
            refuse!(
                self,
                InvalidConfig,
                "stack size {stack_size} is more than the partition's memory of {budget} bytes"
            );
        }
        self.room_for(Need { storage: 0, stack: Some(stack_size) })?;
        let entry_point = self.entry_point(entry_point)?;
        self.initialising()?;
        let mut scheduler = self.scheduler();
        let start = scheduler.memory.carve(entry_point, stack_size);
        scheduler.create_handler(start);
        Ok(())
    }

    /// GET_ERROR_STATUS.
    pub fn get_error_status(&mut self) -> Outcome<ErrorStatus> {
        if self.caller != Slot::HANDLER {
            refuse!(self, InvalidConfig, "the caller is not the error handler");
        }
        let handler = &mut self.kernel.partitions[self.partition.0].handler;
        let Some(error) = handler.pending.pop_front() else {
            refuse!(self, NoAction, "no error is pending")
        };
        handler.has_read = true;
        copy_into(&mut self.kernel.message, &error.fault.cause);
        Ok(ErrorStatus {
            failed_address: error.fault.address,
            failed_process_id: error.failed_process(),
            error_code: error.fault.error,
        })
    }

    /// RAISE_APPLICATION_ERROR.
    pub fn raise_application_error(
        &mut self,
        code: Unchecked<ErrorCode>,
        message: Message<'_>,
    ) -> Outcome {
        let cause = self.error_message(message)?;
        if code != ErrorCode::ApplicationError.into() {
            refuse!(self, InvalidParam, "error code {code} is not APPLICATION_ERROR");
        }
        let (caller, fault) = (self.caller, RaisedError::new(ErrorCode::ApplicationError, cause));
        if self.kernel.raise(self.partition, Some(caller), fault, Vec::new()) {
            self.scheduler().await_handler(caller);
        }
        Ok(())
    }

    /// CONFIGURE_ERROR_HANDLER.
    pub fn configure_error_handler(
        &mut self,
        control: Unchecked<ConcurrencyControl>,
        core: CoreId,
    ) -> Outcome {
        if !self.state().handler.created {
            refuse!(self, InvalidConfig, "the partition has no error handler");
        }
        self.initialising()?;
        let (core, control) = (self.assigned(core)?, self.known("concurrency control", control)?);
        let mut scheduler = self.scheduler();
        scheduler.bind(Slot::HANDLER, core);
        scheduler.handler.lets_others_run = control == ConcurrencyControl::ProcessesScheduled;
        Ok(())
    }
}
