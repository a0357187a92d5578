//! The small modules that are explored.
//!
//! Partition `a` has three processes, an error handler and one object of each kind. Partition `b`
//! has one process. A queuing channel leads from `a` to `b`, and another from `a` to itself. Every
//! queue holds one message, so that it is soon full.

use crate::rig::*;

/// The length of a tick, and of every finite time-out. A major frame has four.
pub const TICK: i64 = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    OneCore,
    /// Each partition has a core of its own.
    SideBySide,
    /// `a` has two cores, and its error handler pauses both.
    Pausing,
    /// `a` has two cores, and its error handler runs on the second while the first carries on.
    Scheduled,
}

impl Shape {
    pub const ALL: [Self; 4] = [Self::OneCore, Self::SideBySide, Self::Pausing, Self::Scheduled];

    fn cores_of_a(self) -> usize {
        if matches!(self, Self::Pausing | Self::Scheduled) { 2 } else { 1 }
    }

    /// Both partitions are in NORMAL, and the second frame has just begun.
    pub fn start(self) -> Kernel {
        let mut kernel = Rig::with(|module| self.configure(module)).kernel;
        kernel.set_timeline(false);
        for tick in 1..=4 {
            for core in kernel.cores() {
                kernel.select(core);
                if kernel.running().is_some_and(|it| it.slot == Slot::MAIN) {
                    self.initialise(&mut kernel);
                    kernel.call(true).set_partition_mode(Normal.into()).unwrap();
                }
            }
            kernel.catch_up(Instant::from_nanos(tick * TICK as u64));
        }
        kernel
    }

    fn configure(self, module: &mut Module) {
        module.cores = if self == Self::OneCore { 1 } else { 2 };
        module.partitions[A.0].cores = self.cores_of_a();
        module.partitions[A.0].health[NumericError].action = Action::WarmStart;
        module.partitions[B.0].health[NumericError].action = Action::ColdStart;
        let windows: &[_] = match self {
            Self::OneCore => &[(A, 0, 20, &[0][..]), (B, 20, 10, &[0])],
            Self::SideBySide => &[(A, 0, 20, &[0][..]), (B, 0, 30, &[1])],
            _ => &[(A, 0, 20, &[1, 0][..]), (B, 20, 10, &[1])],
        };
        module.schedules =
            vec![schedule_on_cores(1, 40, windows), schedule_on_cores(2, 40, windows)];
        module.schedules[1]
            .partitions
            .iter_mut()
            .for_each(|it| it.change_action = Action::WarmStart);
        for channel in &mut module.channels[LOOP.0..] {
            channel.kind = ChannelKind::Queuing { max_messages: 1, when_full: WhenFull::Hold };
        }
    }

    /// The running main creates and starts all that its partition has. Port 1 of `a` sends to `b`,
    /// its port 2 to its port 3, and port 1 of `b` receives.
    pub fn initialise(self, kernel: &mut Kernel) {
        let is_a = kernel.current_partition() == Some(A);
        let mut call = kernel.call(true);
        let (ports, processes): (&[_], &[_]) = match is_a {
            true => (
                &[("link", Source), ("tx", Source), ("rx", Destination)],
                &[P, Q, timed(S, 4 * TICK, TICK)],
            ),
            false => (&[("link", Destination)], &[P]),
        };
        for &(port, direction) in ports {
            call.create_queuing_port(port.as_bytes(), 4, 1, direction.into(), Fifo.into()).unwrap();
        }
        for &process in processes {
            let id = call.create_process(process).unwrap();
            call.start(id).unwrap();
        }
        if !is_a {
            return;
        }
        call.create_buffer(b"it", 4, 1, BY_PRIORITY.into()).unwrap();
        call.create_blackboard(b"it", 4).unwrap();
        call.create_semaphore(b"it", 0, 1, BY_PRIORITY.into()).unwrap();
        call.create_event(b"it").unwrap();
        call.create_mutex(b"it", Priority(50), Fifo.into()).unwrap();
        call.create_error_handler(ENTRY, 4096).unwrap();
        if self.cores_of_a() == 2 {
            call.initialize_process_core_affinity(ProcessId(2), CoreId(1)).unwrap();
        }
        if self == Self::Scheduled {
            let control = ConcurrencyControl::ProcessesScheduled;
            call.configure_error_handler(control.into(), CoreId(1)).unwrap();
        }
    }
}
