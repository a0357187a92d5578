//! What can happen next: a service on any busy core, a tick, or a fault.
//!
//! Every service that can change the state of a process is here, with an argument for each way in
//! which it can go. Those that only read, create or touch a sampling port are not.

use self::Service::*;
use super::modules::{Shape, TICK};
use crate::rig::*;

#[derive(Debug, Clone, Copy)]
pub enum Step {
    Tick,
    /// The process on this core calls a service.
    Call(usize, Service),
    /// The process on this core traps.
    Trap(usize),
    /// The main on this core creates and starts everything.
    Initialise(usize),
    /// An error from outside strikes `q`, whatever it is doing.
    Inject,
    /// The module is reset.
    HardwareFault,
    /// The module is shut down.
    PowerFail,
    /// A message for `b` comes from outside.
    Arrival,
}

/// The numbers are ids, priorities and times, in the order of the service's parameters.
#[derive(Debug, Clone, Copy)]
pub enum Service {
    SetPriority(i64, i32),
    SuspendSelf(i64),
    Suspend(i64),
    Resume(i64),
    StopSelf,
    Stop(i64),
    DelayedStart(i64, i64),
    LockPreemption,
    UnlockPreemption,
    TimedWait(i64),
    PeriodicWait,
    Replenish(i64),
    SendQueuingMessage(i64, i64),
    ReceiveQueuingMessage(i64, i64),
    ClearQueuingPort(i64),
    SendBuffer(i64),
    ReceiveBuffer(i64),
    DisplayBlackboard,
    ReadBlackboard(i64),
    ClearBlackboard,
    WaitSemaphore(i64),
    SignalSemaphore,
    SetEvent,
    ResetEvent,
    WaitEvent(i64),
    AcquireMutex(i64),
    ReleaseMutex,
    ResetMutex(i64),
    RaiseApplicationError,
    GetErrorStatus,
    SetPartitionMode(OperatingMode),
    SetModuleSchedule(i64),
}

/// A choice of steps. A narrower one can be explored more deeply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    All,
    Locks,
    Waits,
    Errors,
}

impl Topic {
    fn services(self) -> Vec<Service> {
        let on_each = |service: fn(i64) -> Service| [1, 2, 3].map(service).to_vec();
        let timed = |service: fn(i64) -> Service| [TICK, -1].map(service).to_vec();
        let locks = [
            vec![LockPreemption, UnlockPreemption, ReleaseMutex, TimedWait(TICK)],
            timed(AcquireMutex),
            [1, 2].into_iter().flat_map(|id| [Stop(id), DelayedStart(id, 0)]).collect(),
            vec![ResetMutex(1), SetPriority(2, 40)],
        ];
        let waits = [
            vec![SignalSemaphore, SetEvent, DisplayBlackboard, ClearQueuingPort(3)],
            vec![WaitSemaphore(TICK), WaitEvent(-1), ReadBlackboard(TICK)],
            vec![SendBuffer(-1), ReceiveBuffer(TICK), Suspend(1), Resume(1), Stop(1)],
            vec![SendQueuingMessage(1, -1), SendQueuingMessage(2, TICK)],
            vec![ReceiveQueuingMessage(1, TICK), ReceiveQueuingMessage(3, -1)],
        ];
        let errors = [
            vec![RaiseApplicationError, GetErrorStatus, StopSelf, LockPreemption],
            vec![Stop(1), Resume(1), DelayedStart(1, 0), SetPartitionMode(Normal)],
        ];
        let all = [
            [Suspend, Resume, Stop, ResetMutex].into_iter().flat_map(on_each).collect(),
            on_each(|id| SetPriority(id, 20)),
            on_each(|id| SetPriority(id, 60)),
            on_each(|id| DelayedStart(id, 0)),
            on_each(|id| DelayedStart(id, TICK)),
            [SuspendSelf, Replenish, SendBuffer, ReceiveBuffer]
                .into_iter()
                .flat_map(timed)
                .collect(),
            [ReadBlackboard, WaitSemaphore, WaitEvent, AcquireMutex]
                .into_iter()
                .flat_map(timed)
                .collect(),
            timed(|time| SendQueuingMessage(1, time)),
            timed(|time| SendQueuingMessage(2, time)),
            timed(|time| ReceiveQueuingMessage(1, time)),
            timed(|time| ReceiveQueuingMessage(3, time)),
            vec![ClearQueuingPort(1), ClearQueuingPort(3), DisplayBlackboard, ClearBlackboard],
            vec![SignalSemaphore, SetEvent, ResetEvent, ReleaseMutex, StopSelf],
            vec![LockPreemption, UnlockPreemption, TimedWait(0), TimedWait(TICK), PeriodicWait],
            vec![RaiseApplicationError, GetErrorStatus, SetModuleSchedule(1), SetModuleSchedule(2)],
            OperatingMode::ALL.iter().copied().map(SetPartitionMode).collect(),
        ];
        match self {
            Self::All => all.concat(),
            Self::Locks => locks.concat(),
            Self::Waits => waits.concat(),
            Self::Errors => errors.concat(),
        }
    }

    /// The steps that can be taken in this state.
    pub fn steps(self, kernel: &Kernel) -> Vec<Step> {
        if kernel.is_shut_down() {
            return Vec::new();
        }
        let mut steps = vec![Step::Tick];
        match self {
            Self::All => {
                steps.extend([Step::Inject, Step::HardwareFault, Step::PowerFail, Step::Arrival])
            }
            Self::Errors => steps.extend([Step::Inject, Step::HardwareFault]),
            Self::Locks | Self::Waits => {}
        }
        for core in kernel.cores() {
            let Some(process) = kernel.running_on(core) else { continue };
            if kernel.process_name(process.partition, Slot::at(2)).is_none() {
                steps.push(Step::Initialise(core.0));
                continue;
            }
            steps.extend(self.services().into_iter().map(|service| Step::Call(core.0, service)));
            steps.extend(matches!(self, Self::All | Self::Errors).then_some(Step::Trap(core.0)));
        }
        steps
    }
}

impl Step {
    pub fn take(self, kernel: &mut Kernel, shape: Shape) {
        if let Self::Call(core, _) | Self::Trap(core) | Self::Initialise(core) = self {
            kernel.select(CoreIndex(core));
        }
        match self {
            Self::Tick => kernel.catch_up(kernel.now() + ns(TICK as u64)),
            Self::Call(_, service) => {
                // As the processor does, before a process that has waited goes on.
                _ = kernel.call(false).finish_wait();
                _ = service.call(&mut kernel.call(false));
            }
            Self::Trap(_) => {
                kernel.fault(kernel.running().unwrap(), RaisedError::new(NumericError, ""))
            }
            Self::Initialise(_) => shape.initialise(kernel),
            Self::Inject => _ = kernel.inject(A, Name::new("q"), NumericError),
            Self::HardwareFault => kernel.hardware_fault(),
            Self::PowerFail => kernel.power_fail(),
            Self::Arrival => _ = kernel.arrive(LINK, b"m".to_vec()),
        }
        kernel.take_records(&mut Vec::new());
        kernel.take_orders(&mut Vec::new());
    }
}

impl Service {
    fn call(self, call: &mut Call<'_>) -> Outcome {
        let (process, port, time, message) = (ProcessId, QueuingPortId, SystemTime, "m".into());
        match self {
            SetPriority(id, priority) => call.set_priority(process(id), Priority(priority)),
            SuspendSelf(wait) => call.suspend_self(time(wait)),
            Suspend(id) => call.suspend(process(id)),
            Resume(id) => call.resume(process(id)),
            StopSelf => {
                call.stop_self();
                Ok(())
            }
            Stop(id) => call.stop(process(id)),
            DelayedStart(id, delay) => call.delayed_start(process(id), time(delay)),
            LockPreemption => call.lock_preemption().1,
            UnlockPreemption => call.unlock_preemption().1,
            TimedWait(delay) => call.timed_wait(time(delay)),
            PeriodicWait => call.periodic_wait(),
            Replenish(budget) => call.replenish(time(budget)),
            SendQueuingMessage(id, wait) => {
                call.send_queuing_message(port(id), message, time(wait))
            }
            ReceiveQueuingMessage(id, wait) => call.receive_queuing_message(port(id), time(wait)),
            ClearQueuingPort(id) => call.clear_queuing_port(port(id)),
            SendBuffer(wait) => call.send_buffer(BufferId(1), message, time(wait)),
            ReceiveBuffer(wait) => call.receive_buffer(BufferId(1), time(wait)),
            DisplayBlackboard => call.display_blackboard(BlackboardId(1), message),
            ReadBlackboard(wait) => call.read_blackboard(BlackboardId(1), time(wait)),
            ClearBlackboard => call.clear_blackboard(BlackboardId(1)),
            WaitSemaphore(wait) => call.wait_semaphore(SemaphoreId(1), time(wait)),
            SignalSemaphore => call.signal_semaphore(SemaphoreId(1)),
            SetEvent => call.set_event(EventId(1)),
            ResetEvent => call.reset_event(EventId(1)),
            WaitEvent(wait) => call.wait_event(EventId(1), time(wait)),
            AcquireMutex(wait) => call.acquire_mutex(MutexId(1), time(wait)),
            ReleaseMutex => call.release_mutex(MutexId(1)),
            ResetMutex(id) => call.reset_mutex(MutexId(1), process(id)),
            RaiseApplicationError => call.raise_application_error(ApplicationError.into(), message),
            GetErrorStatus => call.get_error_status().map(drop),
            SetPartitionMode(mode) => call.set_partition_mode(mode.into()),
            SetModuleSchedule(id) => call.set_module_schedule(ScheduleId(id)),
        }
    }
}
