//! What a partition tells the health monitor in words: log records and panics.

use std::fmt::{self, Write};
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

use a653rs::prelude::MAX_ERROR_MESSAGE_SIZE;
use log::{LevelFilter, Log, Metadata, Record, SetLoggerError};

use crate::bindings::wasm653::apex::{health, language, process};

/// Sends the [`log`] records up to a level to REPORT_APPLICATION_MESSAGE, as `WARN text`.
///
/// It allocates nothing. A record is split into several messages at each line break, and wherever
/// it would pass 128 bytes.
///
/// # Errors
///
/// If a logger is already set.
pub fn init_log(level: LevelFilter) -> Result<(), SetLoggerError> {
    log::set_logger(&Logger)?;
    log::set_max_level(level);
    Ok(())
}

struct Logger;

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &Record) {
        // On the caller's stack, so that a process that preempts it cannot mix its text in.
        let mut line = Line { bytes: [0; MAX_ERROR_MESSAGE_SIZE], length: 0 };
        // If a `Display` fails, what it wrote until then is still worth having.
        _ = write!(line, "{} {}", record.level(), record.args());
        line.report();
    }

    fn flush(&self) {}
}

struct Line {
    bytes: [u8; MAX_ERROR_MESSAGE_SIZE],
    length: usize,
}

impl Line {
    fn report(&mut self) {
        if self.length > 0 {
            // Only a longer message is refused.
            _ = health::report_application_message(&self.bytes[..self.length]);
            self.length = 0;
        }
    }
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            if character == '\n' || self.length + character.len_utf8() > self.bytes.len() {
                self.report();
            }
            if character != '\n' {
                self.length += character.encode_utf8(&mut self.bytes[self.length..]).len();
            }
        }
        Ok(())
    }
}

/// Raises APPLICATION_ERROR for a caller that cannot go on.
pub(crate) fn abort_process(message: &str) -> ! {
    language::abort_process(message.as_bytes());
    unreachable!("abort-process does not return")
}

/// Makes a panic raise APPLICATION_ERROR with its message.
///
/// The hook leaves that to [`abort`], which `std` calls next. Were the hook not to return, `std`
/// would take every later panic, of any process, for a panic inside the hook and drop its message.
pub(crate) fn set_panic_hook() {
    std::panic::set_hook(Box::new(|panic| {
        let text = panic.payload_as_str().unwrap_or("panicked");
        let message = match panic.location() {
            Some(place) => format!("{text} ({}:{})", place.file(), place.line()),
            None => text.to_owned(),
        };
        match my_last_words() {
            Some(slot) => slot.store(Box::into_raw(Box::new(message)), Ordering::Relaxed),
            None => abort_process(&message),
        }
    }));
}

/// Where the caller's panic message waits. Each process has a place of its own, up to the default
/// limit of 128. Main and the error handler, which never run together, share the first.
fn my_last_words() -> Option<&'static AtomicPtr<String>> {
    static SLOTS: [AtomicPtr<String>; 129] = [const { AtomicPtr::new(ptr::null_mut()) }; 129];
    SLOTS.get(process::get_my_index().unwrap_or(0) as usize)
}

/// Takes the place of libc's `abort`, which only traps.
#[allow(unsafe_code, reason = "`std` has no other way to run code between a panic and its end")]
#[allow(dead_code, reason = "only a wasm image links to it")]
// SAFETY: it has the signature of the function that it replaces, and never returns either.
#[cfg_attr(target_arch = "wasm32", unsafe(no_mangle))]
extern "C" fn abort() -> ! {
    let words = my_last_words().map(|slot| slot.swap(ptr::null_mut(), Ordering::Relaxed));
    if let Some(message) = words.and_then(ptr::NonNull::new) {
        // SAFETY: only the hook fills a slot, from a box, and the swap has made this its one owner.
        let message = unsafe { Box::from_raw(message.as_ptr()) };
        abort_process(&message);
    }
    #[cfg(target_arch = "wasm32")]
    std::arch::wasm32::unreachable();
    #[cfg(not(target_arch = "wasm32"))]
    std::process::abort();
}
