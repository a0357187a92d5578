//! What Linux offers: a timer signal, settings that make a thread punctual, and its limits.

#![allow(unsafe_code, reason = "system calls that the standard library does not wrap")]

mod check;
mod limits;
mod processors;
mod signal_timer;

use std::mem::zeroed;
use std::{io, ptr};

use self::check::check;
pub(super) use self::limits::{address_space, mappings};
pub(crate) use self::processors::Processors;
pub(super) use self::processors::pin_to_cpu;
pub(crate) use self::signal_timer::SignalTimer;

/// Makes the calling thread's sleeps end on time. By default Linux may let one run 50 µs over.
pub(crate) fn sleep_punctually() {
    // SAFETY: this option takes a number and no pointer.
    unsafe { libc::prctl(libc::PR_SET_TIMERSLACK, 1) };
}

pub(super) fn use_fifo() -> io::Result<()> {
    // SAFETY: all zeroes is valid for `sched_param`, and it is a live local.
    check(unsafe {
        let mut parameters: libc::sched_param = zeroed();
        parameters.sched_priority = 10;
        // Threads that are started later do not inherit it.
        libc::sched_setscheduler(0, libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, &parameters)
    })
}

/// Pages are locked as they are touched, because each wasm memory reserves gigabytes of addresses.
/// Those count against a limit all the same, so under one, starting a process would fail later.
pub(super) fn lock_memory() -> io::Result<()> {
    const RESERVATION: usize = 8 << 30;
    // SAFETY: `mlockall` and `munlockall` take no pointers, and the mapping is new and never used.
    unsafe {
        check(libc::mlockall(libc::MCL_CURRENT | libc::MCL_FUTURE | libc::MCL_ONFAULT))?;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        let trial = libc::mmap(ptr::null_mut(), RESERVATION, libc::PROT_NONE, flags, -1, 0);
        if trial == libc::MAP_FAILED {
            let error = io::Error::last_os_error();
            libc::munlockall();
            return Err(error);
        }
        check(libc::munmap(trial, RESERVATION))
    }
}
