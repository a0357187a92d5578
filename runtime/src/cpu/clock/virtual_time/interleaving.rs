//! Lets one host thread play several cores, in one order of time.
//!
//! A process computes for a *quantum* at most, ahead of the module time, and its core is then busy
//! until the module time has caught up. The core that is furthest behind always goes next, and of
//! two that are level, the one with the lower number. A process that wants something of the kernel
//! waits in the same way for the time at which it asks. So the kernel sees the services of all
//! cores in the order of time, and a store reaches another core within a quantum.
//!
//! Quanta lie on a fixed grid, whatever the other cores do and wherever a run stops. So the order
//! in which a partition's own cores take turns depends on nothing but that partition.

use wasm653_internal_kernel::{CoreIndex, Duration, Instant, Kernel};

/// The fuel of a quantum. A shorter one would show stores sooner, but the host would spend more of
/// its time switching between cores.
pub(super) const QUANTUM_FUEL: u64 = 4_000;

pub(super) struct Interleaving {
    quantum: Duration,
    /// For each core, the time up to which it has worked.
    busy_until: Vec<Instant>,
    /// Where the run stops. Code may run past that, but the module time does not.
    end: Instant,
}

impl Interleaving {
    pub fn new(cores: usize, quantum: Duration) -> Self {
        Self { quantum, busy_until: vec![Instant::ZERO; cores], end: Instant::ZERO }
    }

    /// The time that the selected core has come to.
    #[inline]
    pub fn time(&self, kernel: &Kernel) -> Instant {
        self.busy_until[kernel.selected().0].max(kernel.now())
    }

    /// The selected core works up to `time`, or to the end of its window.
    #[inline]
    pub fn work_until(&mut self, kernel: &Kernel, time: Instant) {
        self.busy_until[kernel.selected().0] = time.min(kernel.window_end());
    }

    /// The core that goes next, with its time. There is none if an alarm or the end of the run comes
    /// first, or if every core is idle.
    #[inline]
    fn next_core(&self, kernel: &Kernel) -> Option<(Instant, CoreIndex)> {
        let busy = kernel.cores().filter(|&core| kernel.running_on(core).is_some());
        let next = busy.map(|core| (self.busy_until[core.0].max(kernel.now()), core)).min();
        next.filter(|&(time, _)| time < kernel.next_alarm().min(self.end))
    }

    /// Selects the core that goes next, and gives the end of its quantum. If something else comes
    /// first, lets the time pass up to that instead.
    #[inline]
    pub fn select_core(&mut self, kernel: &mut Kernel, end: Instant) -> Option<Instant> {
        self.end = end;
        let Some((time, core)) = self.next_core(kernel) else {
            kernel.advance_to(kernel.next_alarm().min(end));
            return None;
        };
        kernel.advance_to(time);
        kernel.select(core);
        let into_quantum = Duration::from_nanos(time.as_nanos() % self.quantum.as_nanos());
        Some(time - into_quantum + self.quantum)
    }

    /// Whether the selected core would go next if its process returned to the loop now. If so, the
    /// module time is brought up to its own, and the process is spared the way there and back.
    #[inline]
    pub fn keeps_turn(&self, kernel: &mut Kernel) -> bool {
        let next = self.next_core(kernel).filter(|&(_, core)| core == kernel.selected());
        next.map(|(time, _)| kernel.advance_to(time)).is_some()
    }
}
