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
//!
//! A process in a loop without effect stays there until something else writes to its memory. If no
//! other core can, its core is passed over like an idle one until it has another process or window.

use wasm653_internal_kernel::config::{Module, PartitionIndex};
use wasm653_internal_kernel::{CoreIndex, Duration, Instant, Kernel, Running};

/// The fuel of a quantum. A shorter one would show stores sooner, but the host would spend more of
/// its time switching between cores.
pub(super) const QUANTUM_FUEL: u64 = 10_000;

pub(super) struct Interleaving {
    quantum: Duration,
    /// For each core, the time up to which it has worked.
    busy_until: Vec<Instant>,
    /// Where the run stops. Code may run past that, but the module time does not.
    end: Instant,
    /// For each partition, whether only its one core can write to its memory.
    is_alone: Vec<bool>,
    /// For each core, the process that ended its last quantum in a loop without effect.
    idlers: Vec<Option<Idler>>,
}

#[derive(Clone, Copy)]
struct Idler {
    process: Running,
    window_end: Instant,
    /// Whether it has spent a whole quantum in that loop. Until then it is run, so that the last
    /// work that a profile has seen of it is the loop alone.
    is_passed_over: bool,
}

impl Interleaving {
    pub fn new(module: &Module, quantum: Duration) -> Self {
        let is_alone = |index: usize| {
            let mut grants = module.storage.memory_blocks.iter().flat_map(|it| &it.access);
            module.partitions[index].cores == 1 && grants.all(|it| it.0 != PartitionIndex(index))
        };
        Self {
            quantum,
            busy_until: vec![Instant::ZERO; module.cores],
            end: Instant::ZERO,
            is_alone: (0..module.partitions.len()).map(is_alone).collect(),
            idlers: vec![None; module.cores],
        }
    }

    /// What is noted of the process that has a core, if it idled there in this window.
    #[inline]
    fn idler_on(&self, kernel: &Kernel, core: CoreIndex) -> Option<Idler> {
        self.idlers[core.0].filter(|it| {
            Some(it.process) == kernel.running_on(core)
                && it.window_end == kernel.window_end_on(core)
        })
    }

    /// This process is back in the loop, from a loop without effect or from anywhere else.
    #[inline]
    pub fn note_return(&mut self, kernel: &Kernel, process: Running, has_idled: bool) {
        let (core, window_end) = (kernel.selected(), kernel.window_end());
        let is_passed_over = self.idler_on(kernel, core).is_some_and(|it| it.process == process);
        self.idlers[core.0] = (has_idled && self.is_alone[process.partition.0]).then_some(Idler {
            process,
            window_end,
            is_passed_over,
        });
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
        let busy = kernel.cores().filter(|&core| {
            kernel.running_on(core).is_some()
                && !self.idler_on(kernel, core).is_some_and(|it| it.is_passed_over)
        });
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

    /// Whether nothing that another core does can reach the selected one's process. It then finds the
    /// same time with or without waiting for its turn.
    #[inline]
    pub fn is_out_of_reach(&self, kernel: &Kernel) -> bool {
        kernel
            .current_partition()
            .is_some_and(|it| self.is_alone[it.0] && !kernel.waits_at_port(it))
    }

    /// Whether the selected core would go next if its process returned to the loop now. If so, the
    /// module time is brought up to its own, and the process is spared the way there and back.
    #[inline]
    pub fn keeps_turn(&self, kernel: &mut Kernel) -> bool {
        let next = self.next_core(kernel).filter(|&(_, core)| core == kernel.selected());
        next.map(|(time, _)| kernel.advance_to(time)).is_some()
    }
}
