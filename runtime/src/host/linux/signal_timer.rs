//! A timer whose signal interrupts the thread that made it, and bumps an engine's epoch there.
//!
//! The handler runs on that very thread, so it never runs in parallel with the methods here.

use std::mem::zeroed;
use std::sync::atomic::{AtomicPtr, AtomicU32, AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};
use std::{io, ptr};

use wasmtime::Engine;

use super::check::check;

pub(crate) struct SignalTimer {
    /// The signal carries a pointer to it.
    state: Box<State>,
    /// The timer must be dropped on the thread that its signals go to.
    _stays_on_its_thread: std::marker::PhantomData<*const ()>,
}

struct State {
    engine: Engine,
    id: AtomicPtr<libc::c_void>,
    /// How often it has rung since it was set.
    rings: AtomicU32,
    /// The nanoseconds between two rings.
    repeat: AtomicU64,
}

impl State {
    /// A delay of zero silences the timer.
    fn arm(&self, delay: Duration) {
        let timespec = |it: Duration| libc::timespec {
            tv_sec: it.as_secs() as _,
            tv_nsec: it.subsec_nanos() as _,
        };
        let repeat = Duration::from_nanos(self.repeat.load(SeqCst));
        let setting = libc::itimerspec { it_value: timespec(delay), it_interval: timespec(repeat) };
        // SAFETY: the timer exists until `self` is dropped, and `setting` is a live local. A signal
        // handler may make this call.
        unsafe { libc::timer_settime(self.id.load(SeqCst), 0, &setting, ptr::null_mut()) };
    }

    /// The first ring is nearly always answered, so only later ones pay for a system call.
    fn ring(&self) {
        self.engine.increment_epoch();
        if self.rings.fetch_add(1, SeqCst) > 0 {
            let repeat = self.repeat.load(SeqCst).saturating_mul(2);
            self.repeat.store(repeat, SeqCst);
            self.arm(Duration::from_nanos(repeat));
        }
    }
}

extern "C" fn on_signal(_: libc::c_int, information: *mut libc::siginfo_t, _: *mut libc::c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t`. Only a timer of this process gives SI_TIMER,
    // and this signal's timers carry a live `State`: a timer is deleted before its state is
    // dropped, on the thread that its signals go to.
    unsafe {
        if (*information).si_code == libc::SI_TIMER {
            (*(*information).si_value().sival_ptr.cast::<State>()).ring();
        }
    }
}

impl SignalTimer {
    pub fn new(engine: &Engine) -> io::Result<Self> {
        let (engine, signal, mut id) =
            (engine.clone(), libc::SIGRTMIN() + 6, ptr::null_mut::<libc::c_void>());
        let state = Box::new(State { engine, id: id.into(), rings: 0.into(), repeat: 0.into() });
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
            event.sigev_value.sival_ptr = ptr::from_ref::<State>(&state).cast_mut().cast();
            check(libc::timer_create(libc::CLOCK_MONOTONIC, &mut event, &mut id))?;
        }
        state.id.store(id, SeqCst);
        Ok(Self { state, _stays_on_its_thread: std::marker::PhantomData })
    }

    /// Rings at `time`, then after `repeat`, and then at intervals that double.
    pub fn set(&self, time: Instant, repeat: Duration) {
        self.state.rings.store(0, SeqCst);
        self.state.repeat.store(repeat.as_nanos().try_into().unwrap_or(u64::MAX), SeqCst);
        self.state.arm(time.saturating_duration_since(Instant::now()).max(Duration::from_nanos(1)));
    }

    pub fn silence(&self) {
        self.state.rings.store(0, SeqCst);
        self.state.arm(Duration::ZERO);
    }

    /// Whether it has rung since it was set.
    pub fn has_rung(&self) -> bool {
        self.state.rings.load(SeqCst) > 0
    }
}

impl Drop for SignalTimer {
    fn drop(&mut self) {
        // SAFETY: the timer exists, and is deleted only here.
        unsafe { libc::timer_delete(self.state.id.load(SeqCst)) };
    }
}
