//! The fuel that the running process has left before it is suspended.
//!
//! The call hook fires twice for every service, so it does no more than count here. The machine
//! turns the count into time when it is next asked something.

use std::cell::Cell;

thread_local! {
    static LEFT: Cell<i64> = const { Cell::new(0) };
}

/// Below zero once straight-line code has run past the end.
#[inline]
pub(super) fn left() -> i64 {
    LEFT.get()
}

#[inline]
pub(super) fn set(fuel: i64) {
    LEFT.set(fuel);
}

#[inline]
pub(super) fn take(fuel: u64) {
    LEFT.set(LEFT.get().saturating_sub_unsigned(fuel));
}
