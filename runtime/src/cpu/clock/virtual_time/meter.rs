//! The fuel that the running process has left before it is suspended.
//!
//! The call hook fires twice for every service, so it does no more than count here. The clock
//! turns the count into time when the machine is next asked something.

use std::cell::Cell;

thread_local! {
    static LEFT: Cell<i64> = const { Cell::new(0) };
    static HAS_IDLED: Cell<bool> = const { Cell::new(false) };
}

/// Below zero once straight-line code has run past the end.
#[inline]
pub(crate) fn left() -> i64 {
    LEFT.get()
}

#[inline]
pub(crate) fn set(fuel: i64) {
    LEFT.set(fuel);
}

#[inline]
pub(crate) fn take(fuel: u64) {
    LEFT.set(LEFT.get().saturating_sub_unsigned(fuel));
}

/// The process is about to branch back to the head of a loop that has no effect. Takes the fuel of
/// every `turn` that it would still make, and gives back what telling the host has `added`. Gives
/// that fuel and the number of those turns.
pub(crate) fn skip_idle_turns(turn: i64, added: i64) -> (i64, i64) {
    const BRANCH_FUEL: i64 = 1;
    let at_head = left() + added - BRANCH_FUEL;
    let turns = (at_head.max(0) + turn - 1) / turn;
    set(at_head - turns * turn + BRANCH_FUEL);
    HAS_IDLED.set(true);
    (turns * turn, turns)
}

/// Whether a process has come to such a loop since this was last asked.
#[inline]
pub(super) fn take_idled() -> bool {
    HAS_IDLED.take()
}

/// Hands back the one fuel that a probe uses up after each of its signals.
#[inline]
pub(crate) fn refund_signal() {
    LEFT.set(LEFT.get().saturating_add(1));
}
