//! What Linux and macOS have in common: sleeping, the standard streams, and stopping a process.

#![allow(unsafe_code, reason = "system calls that the standard library does not wrap")]

use std::os::fd::AsFd;
use std::process::Child;
use std::time::Duration;
use std::{io, thread};

/// Sleeps for about this long, or until this thread's [`Waker`] is used. It may wake early.
#[inline]
pub(crate) fn sleep_for(length: Duration) {
    thread::park_timeout(length);
}

/// Ends one thread's present [sleep](sleep_for), or else its next.
pub(crate) struct Waker(thread::Thread);

impl Waker {
    pub fn of_this_thread() -> Self {
        Self(thread::current())
    }

    pub fn wake(&self) {
        self.0.unpark();
    }
}

/// The processor time that the calling thread has had.
pub(crate) fn thread_time() -> Option<Duration> {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a live local.
    let failed = unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) } != 0;
    (!failed).then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

/// Stops a child process or lets it go on, if the system can.
pub(crate) const SET_STOPPED: Option<fn(&Child, bool)> = Some(|child, is_stopped| {
    let signal = if is_stopped { libc::SIGSTOP } else { libc::SIGCONT };
    // SAFETY: `kill` takes no pointers, and the id is our child's until we have waited for it.
    unsafe { libc::kill(child.id() as libc::pid_t, signal) };
});

/// Makes a terminal act on escape sequences, and gives whether it will.
pub(crate) fn enable_escapes(_: impl AsFd) -> bool {
    true
}

/// Waits until a read of standard input would not block, or gives `false` after `time_out`.
pub(crate) fn wait_for_input(time_out: Duration) -> bool {
    let milliseconds = time_out.as_millis().try_into().unwrap_or(libc::c_int::MAX);
    poll(libc::STDIN_FILENO, libc::POLLIN, milliseconds) != 0
}

/// Waits until nobody reads standard output any more. Gives `false` if the system cannot tell.
pub(crate) fn wait_until_output_is_closed() -> bool {
    loop {
        let happened = poll(libc::STDOUT_FILENO, libc::POLLHUP, -1);
        if happened != 0 {
            return happened & (libc::POLLERR | libc::POLLHUP) != 0;
        }
    }
}

/// Gives what has happened to a stream, which is nothing after a time-out or a signal.
fn poll(fd: libc::c_int, events: libc::c_short, milliseconds: libc::c_int) -> libc::c_short {
    let mut entry = libc::pollfd { fd, events, revents: 0 };
    // SAFETY: `entry` is a live local, and the count says that there is one.
    let failed = unsafe { libc::poll(&mut entry, 1, milliseconds) } < 0;
    let is_broken = failed && io::Error::last_os_error().kind() != io::ErrorKind::Interrupted;
    if is_broken { libc::POLLNVAL } else { entry.revents }
}
