//! The requests with which a language's library waits for a word or a lock at an address.
//!
//! The kernel has the queues. Each request gives what the guest is to see, or `None` if it has to be
//! made again.

use wasm653_internal_kernel::services::{Call, Outcome, Unmet};
use wasm653_internal_kernel::{Address, Duration, ErrorCode, RaisedError, ReturnCode, SystemTime};

use super::ending::Abort;
use super::machine::Machine;
use super::races::Object;
use super::task::Unfinished;
use crate::EventKind;

/// The results of `memory.atomic.wait`.
const NOTIFIED: i64 = 0;
const NOT_EQUAL: i64 = 1;
const TIMED_OUT: i64 = 2;

impl Machine {
    /// `memory.atomic.wait`. `is_equal` says whether the word has the expected value now.
    pub fn wait_on_word(&mut self, at: Address, is_equal: bool, limit: SystemTime) -> Option<i64> {
        let delay = limit.finite().unwrap_or(Duration::from_nanos(u64::MAX));
        if self.sleeping_since().is_some() {
            return self.sleep(delay).then_some(TIMED_OUT);
        }
        let begin = |call: &mut Call<'_>| {
            if is_equal {
                call.wait_for_notification(at, limit).map(|()| NOTIFIED)
            } else {
                Ok(NOT_EQUAL)
            }
        };
        match self.call_at_address(begin, NOTIFIED)? {
            Ok(result) => {
                self.note_acquisition(Object::named_by(at));
                Some(result)
            }
            Err(Unmet::Refused { code: ReturnCode::InvalidMode, reason }) => {
                if let (None, Some(reason)) = (limit.finite(), reason) {
                    let text = format!("it waits for ever on the word at {at}, because {reason}");
                    self.report(EventKind::Warning { text });
                }
                // It keeps the processor for as long as it was prepared to wait.
                self.task().unfinished = Unfinished::Sleep(self.kernel.now());
                self.begin_sleep(delay);
                None
            }
            Err(_) => Some(TIMED_OUT),
        }
    }

    /// `memory.atomic.notify`. With nobody to wake it is no service, so code under any lock may call it.
    pub fn notify(&mut self, at: Address, most: u32) -> Option<i64> {
        if !self.kernel.is_awaited(self.core.process, at) {
            return Some(0);
        }
        self.note_release(Object::named_by(at));
        Some(self.call_at_address(|call| Ok(call.notify(at, most).into()), 0)?.unwrap_or(0))
    }

    /// The import `lock`.
    pub fn lock(&mut self, at: Address, limit: SystemTime) -> Result<Option<i64>, Abort> {
        match self.call_at_address(|call| call.lock_address(at, limit).map(i64::from), 1) {
            Some(Err(Unmet::Refused { code: ReturnCode::InvalidConfig, reason })) => {
                let cause = format!("cannot take the lock at {at}: {}", reason.unwrap_or_default());
                Err(RaisedError::new(ErrorCode::IllegalRequest, cause).into())
            }
            Some(Ok(count)) => {
                self.note_acquisition(Object::named_by(at));
                Ok(Some(count))
            }
            outcome => Ok(outcome.map(|_| 0)),
        }
    }

    /// The import `unlock`.
    pub fn unlock(&mut self, at: Address) -> Option<i64> {
        self.note_release(Object::named_by(at));
        Some(self.call_at_address(|call| call.unlock_address(at).map(|()| 1), 0)?.unwrap_or(0))
    }

    /// Makes a call, or finishes the wait that it began. A wait that is served gives `served`.
    fn call_at_address(
        &mut self,
        begin: impl FnOnce(&mut Call<'_>) -> Outcome<i64>,
        served: i64,
    ) -> Option<Outcome<i64>> {
        if !self.may_call_service() {
            return None;
        }
        let is_new = std::mem::take(&mut self.task().unfinished) != Unfinished::WaitAtAddress;
        let mut call = self.kernel.call(true);
        let outcome = if is_new { begin(&mut call) } else { call.finish_wait().map(|()| served) };
        drop(call);
        self.end_service(is_new, 0);
        if outcome == Err(Unmet::Waiting) {
            self.task().unfinished = Unfinished::WaitAtAddress;
            return None;
        }
        Some(outcome)
    }
}
