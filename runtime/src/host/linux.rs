//! Linux: a timer whose signal interrupts the scheduling thread itself, so that it needs no other
//! core, and the settings that make that thread more punctual.

#![allow(unsafe_code, reason = "system calls that the standard library does not wrap")]

use std::mem::zeroed;
use std::time::{Duration, Instant};
use std::{io, ptr};

use wasmtime::Engine;

pub(crate) struct SignalTimer {
    id: libc::timer_t,
    /// The signal carries a pointer to it.
    _engine: Box<Engine>,
}

fn check(result: libc::c_int) -> io::Result<()> {
    if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

extern "C" fn on_signal(_: libc::c_int, information: *mut libc::siginfo_t, _: *mut libc::c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t`. Only a timer of this process gives SI_TIMER,
    // and this signal's timers carry a live `Engine`: a timer is deleted before its engine is
    // dropped, on the thread that its signals go to. Bumping the epoch is one atomic addition.
    unsafe {
        if (*information).si_code == libc::SI_TIMER {
            (*(*information).si_value().sival_ptr.cast::<Engine>()).increment_epoch();
        }
    }
}

impl SignalTimer {
    pub fn new(engine: &Engine) -> io::Result<Self> {
        let (engine, signal, mut id) =
            (Box::new(engine.clone()), libc::SIGRTMIN() + 6, ptr::null_mut());
        // SAFETY: all zeroes is valid for these C structures, and each pointer is to a live local.
        unsafe {
            let mut action: libc::sigaction = zeroed();
            action.sa_sigaction = on_signal as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART | libc::SA_ONSTACK;
            check(libc::sigaction(signal, &action, ptr::null_mut()))?;

            let mut signals: libc::sigset_t = zeroed();
            libc::sigaddset(&mut signals, signal);
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, ptr::null_mut());

            let mut event: libc::sigevent = zeroed();
            event.sigev_notify = libc::SIGEV_THREAD_ID;
            event.sigev_notify_thread_id = libc::gettid();
            event.sigev_signo = signal;
            event.sigev_value.sival_ptr = ptr::from_ref::<Engine>(&engine).cast_mut().cast();
            check(libc::timer_create(libc::CLOCK_MONOTONIC, &mut event, &mut id))?;
            // By default a sleep may end 50 µs late.
            libc::prctl(libc::PR_SET_TIMERSLACK, 1);
        }
        Ok(Self { id, _engine: engine })
    }

    pub fn set(&self, time: Option<Instant>) {
        // A delay of zero silences the timer.
        let delay = time.map(|time| {
            time.saturating_duration_since(Instant::now()).max(Duration::from_nanos(1))
        });
        let timespec = |it: Duration| libc::timespec {
            tv_sec: it.as_secs() as _,
            tv_nsec: it.subsec_nanos() as _,
        };
        let setting = libc::itimerspec {
            it_value: timespec(delay.unwrap_or_default()),
            it_interval: timespec(super::REPEAT),
        };
        // SAFETY: the timer exists until `self` is dropped, and `setting` is a live local.
        unsafe { libc::timer_settime(self.id, 0, &setting, ptr::null_mut()) };
    }
}

impl Drop for SignalTimer {
    fn drop(&mut self) {
        // SAFETY: the timer exists, and is deleted only here.
        unsafe { libc::timer_delete(self.id) };
    }
}

/// The processor time that the calling thread has had.
pub(crate) fn thread_time() -> Option<Duration> {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a live local.
    check(unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) }).ok()?;
    Some(Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

pub(super) fn pin_to_cpu(cpu: usize) -> io::Result<()> {
    if cpu >= libc::CPU_SETSIZE as usize {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    // SAFETY: all zeroes is the empty set, `cpu` lies inside it, and it is a live local.
    check(unsafe {
        let mut set: libc::cpu_set_t = zeroed();
        libc::CPU_SET(cpu, &mut set);
        libc::sched_setaffinity(0, size_of_val(&set), &set)
    })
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
