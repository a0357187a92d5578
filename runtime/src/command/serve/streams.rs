//! Watches standard input and output, which the standard library can only read and write.
//!
//! Windows has no call that waits on every kind of stream. There a read simply blocks, and a closed
//! output shows at the next write.

use std::time::Duration;

/// Waits until a read of standard input would not block, or gives `false` after `time_out`.
pub(crate) fn wait_for_input(time_out: Duration) -> bool {
    cfg_select! {
        unix => {
            let milliseconds = time_out.as_millis().try_into().unwrap_or(libc::c_int::MAX);
            poll(libc::STDIN_FILENO, libc::POLLIN, milliseconds) != 0
        }
        _ => {
            _ = time_out;
            true
        }
    }
}

/// Waits until nobody reads standard output any more. Gives `false` if the system cannot tell.
pub(crate) fn wait_until_output_is_closed() -> bool {
    cfg_select! {
        unix => {
            loop {
                let happened = poll(libc::STDOUT_FILENO, libc::POLLHUP, -1);
                if happened != 0 {
                    return happened & (libc::POLLERR | libc::POLLHUP) != 0;
                }
            }
        }
        _ => { false }
    }
}

/// Gives what has happened to a stream, which is nothing after a time-out or a signal.
#[cfg(unix)]
#[allow(unsafe_code, reason = "the standard library cannot wait on a stream")]
fn poll(fd: libc::c_int, events: libc::c_short, milliseconds: libc::c_int) -> libc::c_short {
    let mut entry = libc::pollfd { fd, events, revents: 0 };
    // SAFETY: `entry` is a live local, and the count says that there is one.
    let failed = unsafe { libc::poll(&mut entry, 1, milliseconds) } < 0;
    let is_broken =
        failed && std::io::Error::last_os_error().kind() != std::io::ErrorKind::Interrupted;
    if is_broken { libc::POLLNVAL } else { entry.revents }
}
