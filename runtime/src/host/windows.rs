//! What Windows offers in place of each item of `unix.rs`, and its settings for a punctual thread.
//!
//! An ordinary wait there ends only on a tick of the system's clock, which may be 15 ms away. So a
//! thread sleeps on a high-resolution timer, and on an event by which it can be woken.

#![allow(unsafe_code, reason = "system calls that the standard library does not wrap")]

use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::process::Child;
use std::ptr::null;
use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

use windows_sys::Wdk::Storage::FileSystem as files;
use windows_sys::Win32::System::{Console as console, Threading as threads};

/// What one thread sleeps on.
struct Alarm {
    timer: OwnedHandle,
    event: OwnedHandle,
}

thread_local! {
    /// Absent before Windows 10, which has no such timer. The thread then parks.
    static ALARM: Option<Arc<Alarm>> = Alarm::new().map(Arc::new);
}

impl Alarm {
    fn new() -> Option<Self> {
        let (kind, access) =
            (threads::CREATE_WAITABLE_TIMER_HIGH_RESOLUTION, threads::TIMER_ALL_ACCESS);
        // SAFETY: the pointers may be null. Each call gives null, or a new handle that is ours.
        let [timer, event] = unsafe {
            let timer = threads::CreateWaitableTimerExW(null(), null(), kind, access);
            let event = threads::CreateEventW(null(), 0, 0, null());
            [timer, event].map(|it| HandleOrNull::from_raw_handle(it))
        };
        Some(Self { timer: timer.try_into().ok()?, event: event.try_into().ok()? })
    }

    fn wait(&self, length: Duration) {
        // A negative time counts from now, in units of 100 ns.
        let due = -i64::try_from(length.as_nanos().div_ceil(100)).unwrap_or(i64::MAX);
        let handles = [&self.timer, &self.event].map(AsRawHandle::as_raw_handle);
        // SAFETY: both handles are open while `self` lives, and the pointers are to live locals.
        unsafe {
            if threads::SetWaitableTimer(handles[0], &due, 0, None, null(), 0) != 0 {
                threads::WaitForMultipleObjects(2, handles.as_ptr(), 0, threads::INFINITE);
            }
        }
    }
}

pub(crate) fn sleep_for(length: Duration) {
    ALARM.with(|alarm| match alarm {
        Some(alarm) => alarm.wait(length),
        None => thread::park_timeout(length),
    });
}

pub(crate) struct Waker(Option<Arc<Alarm>>, thread::Thread);

impl Waker {
    pub fn of_this_thread() -> Self {
        Self(ALARM.with(Clone::clone), thread::current())
    }

    pub fn wake(&self) {
        match &self.0 {
            // SAFETY: the handle is open while `alarm` lives.
            Some(alarm) => _ = unsafe { threads::SetEvent(alarm.event.as_raw_handle()) },
            None => self.1.unpark(),
        }
    }
}

/// Windows counts a thread's time in ticks, which is too coarse to find a stall in a window.
pub(crate) fn thread_time() -> Option<Duration> {
    None
}

pub(crate) const SET_STOPPED: Option<fn(&Child, bool)> = None;

pub(crate) fn enable_escapes(stream: impl AsRawHandle) -> bool {
    let (handle, mut mode) = (stream.as_raw_handle(), 0);
    // SAFETY: the handle is open while `stream` lives, and `mode` is a live local.
    unsafe {
        // A terminal that is no console, such as mintty, understands them already.
        console::GetConsoleMode(handle, &mut mode) == 0
            || console::SetConsoleMode(handle, mode | console::ENABLE_VIRTUAL_TERMINAL_PROCESSING)
                != 0
    }
}

/// No call waits on a pipe without reading it, so the read itself has to block.
pub(crate) fn wait_for_input(_: Duration) -> bool {
    true
}

pub(crate) fn wait_until_output_is_closed() -> bool {
    const POLL: Duration = Duration::from_millis(100);

    let mut pipe = files::FILE_PIPE_LOCAL_INFORMATION::default();
    while pipe.NamedPipeState != files::FILE_PIPE_CLOSING_STATE {
        thread::sleep(POLL);
        let (output, size) = (io::stdout().as_raw_handle(), size_of_val(&pipe) as u32);
        // SAFETY: both pointers are to live locals, and `pipe` has the size and type that is named.
        let status = unsafe {
            let (report, answer) = (&mut Default::default(), (&raw mut pipe).cast());
            let question = files::FilePipeLocalInformation;
            files::NtQueryInformationFile(output, report, answer, size, question)
        };
        if status != 0 {
            return false;
        }
    }
    true
}

pub(super) fn pin_to_cpu(cpu: usize) -> io::Result<()> {
    let mask = u32::try_from(cpu).ok().and_then(|cpu| 1_usize.checked_shl(cpu));
    let mask = mask.ok_or(io::ErrorKind::InvalidInput)?;
    // SAFETY: the handle stands for the calling thread, and is always valid.
    check(unsafe { threads::SetThreadAffinityMask(threads::GetCurrentThread(), mask) } != 0)
}

/// The highest priority is the nearest that Windows has to SCHED_FIFO.
pub(super) fn use_fifo() -> io::Result<()> {
    let priority = threads::THREAD_PRIORITY_TIME_CRITICAL;
    // SAFETY: the handle stands for the calling thread, and is always valid.
    check(unsafe { threads::SetThreadPriority(threads::GetCurrentThread(), priority) } != 0)
}

fn check(has_succeeded: bool) -> io::Result<()> {
    if has_succeeded { Ok(()) } else { Err(io::Error::last_os_error()) }
}
