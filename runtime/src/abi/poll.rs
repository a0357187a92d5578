//! WASI's `poll_oneoff`, on module time. Every sleep of a C or Rust library comes here.
//!
//! A descriptor is always ready, or is not open. So a call waits only if all of its subscriptions
//! are to clocks, and it then reports each one that is due.

use wasm653_internal_kernel::storage::Files;
use wasm653_internal_kernel::{Duration, Instant};

use super::descriptors::handle;
use crate::cpu::{Abort, Machine, Memory};

/// The most subscriptions that one call may have.
const MAX_SUBSCRIPTIONS: u64 = 1024;
const SUBSCRIPTION_SIZE: usize = 48;
const EVENT_SIZE: usize = 32;

/// WASI's error numbers.
const SUCCESS: u8 = 0;
const BAD_DESCRIPTOR: u8 = 8;
const INVALID: u8 = 28;

/// The kinds of subscription.
const CLOCK: u8 = 0;
const READ: u8 = 1;
const WRITE: u8 = 2;

/// When a subscription that was made at `since` is due, and the event that reports it.
fn answer(
    subscription: &[u8; SUBSCRIPTION_SIZE],
    since: Instant,
    files: &Files<'_>,
) -> (Instant, [u8; EVENT_SIZE]) {
    let number = |at: usize, width: usize| {
        subscription[at..at + width].iter().rfold(0, |high, &byte| high << 8 | u64::from(byte))
    };
    let (kind, descriptor, time) = (subscription[8], number(16, 4), number(24, 8));
    let is_absolute = subscription[40] & 1 != 0;
    let (due, error) = match (kind, descriptor) {
        (CLOCK, _) if is_absolute => (Instant::from_nanos(time), SUCCESS),
        (CLOCK, _) => (since + Duration::from_nanos(time), SUCCESS),
        (READ, 0) | (WRITE, 1 | 2) => (since, SUCCESS),
        (READ | WRITE, _) if handle(files, descriptor).is_ok() => (since, SUCCESS),
        (READ | WRITE, _) => (since, BAD_DESCRIPTOR),
        _ => (since, INVALID),
    };
    let mut event = [0; EVENT_SIZE];
    event[..8].copy_from_slice(&subscription[..8]);
    (event[8], event[10]) = (error, kind);
    (due.min(Instant::LAST), event)
}

/// Gives the call's result, or `None` if it has to be made again.
pub(super) fn poll(
    machine: &mut Machine,
    memory: &mut Memory,
    [subscriptions, events, count, result]: [u64; 4],
) -> Result<Option<i64>, Abort> {
    if !(1..=MAX_SUBSCRIPTIONS).contains(&count) {
        return Ok(Some(INVALID.into()));
    }
    let now = machine.now();
    let since = machine.sleeping_since().unwrap_or(now);
    let bytes = memory.read(subscriptions, count as usize * SUBSCRIPTION_SIZE)?;
    let files = machine.kernel.files(machine.core.process.partition);
    let answers = Vec::from_iter(bytes.as_chunks().0.iter().map(|it| answer(it, since, &files)));
    let first = answers.iter().map(|it| it.0).min().unwrap_or(now);
    if !machine.sleep(first - now) {
        return Ok(None);
    }
    let due = Vec::from_iter(answers.iter().filter(|it| it.0 <= now.max(first)).map(|it| it.1));
    machine.charge_for_bytes(bytes.len());
    memory.write(events, due.as_flattened())?;
    memory.write(result, &(due.len() as u32).to_le_bytes())?;
    Ok(Some(SUCCESS.into()))
}
