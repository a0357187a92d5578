//! A timer that is a thread. It watches the host's clock, and bumps the engine's epoch on time.
//!
//! The thread that runs the module is never taken away from its process, and sets this timer with
//! two stores. The watcher sleeps until shortly before each ring and spins for the rest. How long
//! it spins follows from how late it has woken before. Without a core of its own it never spins,
//! since that would keep the very process from running that it wants to interrupt.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use std::{hint, io, thread};

use super::cost::Cost;
use crate::host;

/// Times are nanoseconds since the watcher was made, and these two are none.
const SILENT: u64 = u64::MAX;
const CLOSED: u64 = 0;

pub(super) struct Watcher {
    shared: Arc<Shared>,
    waker: host::Waker,
}

struct Shared {
    origin: Instant,
    /// When it is to ring.
    due: AtomicU64,
    /// How long after that it rings again, unless it has been set anew.
    repeat: AtomicU64,
    /// When the thread next looks at `due` without being woken.
    looks_at: AtomicU64,
    has_rung: AtomicBool,
}

impl Watcher {
    pub fn new(has_own_core: bool, ring: impl Fn() + Send + 'static) -> io::Result<Self> {
        let shared = Arc::new(Shared {
            origin: Instant::now(),
            due: SILENT.into(),
            repeat: SILENT.into(),
            looks_at: 0.into(),
            has_rung: false.into(),
        });
        let its_own = shared.clone();
        let builder = thread::Builder::new().name("wasm653-watcher".into());
        let (sender, waker) = mpsc::channel();
        builder.spawn(move || {
            _ = sender.send(host::Waker::of_this_thread());
            its_own.watch(has_own_core, ring);
        })?;
        Ok(Self { shared, waker: waker.recv().map_err(io::Error::other)? })
    }

    /// Rings at `time`, then after `repeat`, and then at intervals that double.
    pub fn set(&self, time: Instant, repeat: Duration) {
        let due = nanos(time.saturating_duration_since(self.shared.origin)).max(CLOSED + 1);
        self.shared.has_rung.store(false, SeqCst);
        self.shared.repeat.store(nanos(repeat), SeqCst);
        self.shared.due.store(due, SeqCst);
        if self.shared.looks_at.load(SeqCst) > due {
            self.waker.wake();
        }
    }

    pub fn silence(&self) {
        self.shared.due.store(SILENT, SeqCst);
    }

    /// Whether it has rung since it was set.
    pub fn has_rung(&self) -> bool {
        self.shared.has_rung.load(SeqCst)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.shared.due.store(CLOSED, SeqCst);
        self.waker.wake();
    }
}

fn nanos(length: Duration) -> u64 {
    length.as_nanos().try_into().unwrap_or(u64::MAX)
}

impl Shared {
    fn now(&self) -> u64 {
        nanos(self.origin.elapsed())
    }

    fn watch(&self, has_own_core: bool, ring: impl Fn()) {
        host::sleep_punctually();
        let mut wake_up = Cost::of([]);
        let (mut setting, mut next_ring, mut repeat) = (SILENT, SILENT, SILENT);
        loop {
            match self.due.load(SeqCst) {
                CLOSED => return,
                due if due != setting => {
                    (setting, next_ring, repeat) = (due, due, self.repeat.load(SeqCst).max(1))
                }
                _ => {}
            }
            let spin = if has_own_core { wake_up.margin().as_nanos() } else { 0 };
            let now = self.now();
            if now >= next_ring {
                self.has_rung.store(true, SeqCst);
                ring();
                // The next setting comes at once, and waiting for it spares the module's thread
                // the system call that would wake this one.
                while self.due.load(SeqCst) == setting && self.now() < now + spin {
                    hint::spin_loop();
                }
                (next_ring, repeat) = (self.now().saturating_add(repeat), repeat.saturating_mul(2));
            } else if next_ring - now <= spin {
                hint::spin_loop();
            } else if let Some(late) = self.sleep_until(next_ring - spin, setting) {
                wake_up.record(late.into());
            }
        }
    }

    /// Sleeps unless the setting has changed. Gives how late it woke, if nothing woke it early.
    fn sleep_until(&self, time: u64, setting: u64) -> Option<Duration> {
        // `set` stores and then loads these two in the other order, so one side sees the other.
        self.looks_at.store(time, SeqCst);
        if self.due.load(SeqCst) == setting {
            host::sleep_for(Duration::from_nanos(time.saturating_sub(self.now())));
        }
        self.looks_at.store(0, SeqCst);
        self.now().checked_sub(time).map(Duration::from_nanos)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_rings_no_earlier_than_it_is_set_to_and_then_ever_more_rarely() {
        for has_own_core in [false, true] {
            let (sender, rings) = mpsc::channel();
            let watcher =
                Watcher::new(has_own_core, move || _ = sender.send(Instant::now())).unwrap();
            let (time, repeat) =
                (Instant::now() + Duration::from_millis(2), Duration::from_millis(1));
            watcher.set(time, repeat);
            for (ring, repeats) in rings.iter().zip([0, 1, 3, 7]) {
                assert!(ring >= time + repeat * repeats);
            }
            assert!(watcher.has_rung());
        }
    }
}
