//! a653rs's traits over the WIT bindings. Nothing here has a rule of its own: it moves arguments.
//!
//! a653rs makes sizes and counts unsigned. One too large for the signed type of the WIT turns
//! negative, and the service refuses it as it would any other that is out of range.

use std::borrow::Cow;

use a653rs::bindings::*;

use crate::bindings::wasm653::apex::{
    blackboard, buffer, event, health, in_place, mutex, partition, process, queuing, sampling,
    sampling_extensions, schedule, semaphore, time, types,
};
use crate::freshness::{Age, Updated};

/// The hypervisor type: a653rs's traits for Part 1, Part 4 and module schedules.
///
/// Sending and receiving allocate nothing. A read into a slice that is too short for the message
/// raises MEMORY_VIOLATION, and writes nothing past the slice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wasm653;

type Result<T> = std::result::Result<T, ErrorReturnCode>;

/// Converts both ways between an enumeration of the WIT and its namesake in the API.
macro_rules! same_cases {
    ($($interface:ident::$name:ident { $($case:ident),+ })+) => {$(
        impl From<$interface::$name> for $name {
            fn from(value: $interface::$name) -> Self {
                match value { $($interface::$name::$case => Self::$case),+ }
            }
        }

        impl From<$name> for $interface::$name {
            fn from(value: $name) -> Self {
                match value { $($name::$case => Self::$case),+ }
            }
        }
    )+};
}

same_cases! {
    types::QueuingDiscipline { Fifo, Priority }
    types::PortDirection { Source, Destination }
    partition::OperatingMode { Idle, ColdStart, WarmStart, Normal }
    partition::StartCondition { NormalStart, PartitionRestart, HmModuleRestart, HmPartitionRestart }
    process::Deadline { Soft, Hard }
    process::ProcessState { Dormant, Ready, Running, Waiting, Faulted }
    sampling::Validity { Invalid, Valid }
    sampling_extensions::Updated { EmptyPort, ConsumedMessage, NewMessage }
    sampling_extensions::Age { Stale, Fresh }
    blackboard::EmptyIndicator { Empty, Occupied }
    event::EventState { Down, Up }
    mutex::MutexState { Available, Owned }
    health::ErrorHandlerConcurrencyControl { ProcessesPause, ProcessesScheduled }
    health::ErrorCode {
        DeadlineMissed, ApplicationError, NumericError, IllegalRequest, StackOverflow,
        MemoryViolation, HardwareFault, PowerFail
    }
}

/// The outputs of a service that gives them with every code, if the code is NO_ERROR.
pub(crate) fn outcome<T>(outputs: T, code: types::ReturnCode) -> Result<T> {
    ErrorReturnCode::from(code as ReturnCode).map(|()| outputs)
}

pub(crate) fn lift<T>(result: std::result::Result<T, types::ReturnCode>) -> Result<T> {
    result.map_err(|code| outcome((), code).expect_err("a failure is never NO_ERROR"))
}

/// A slice as the `in-place` services take it. Exposing it tells the compiler that they write to it.
pub(crate) fn address(message: &mut [u8]) -> (u32, u32) {
    (message.as_mut_ptr().expose_provenance() as u32, message.len() as u32)
}

fn text(name: &ApexName) -> Cow<'_, str> {
    String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or_default())
}

/// As many of the bytes as fit, and then zeros.
fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}

/// The function at an index of the table. a653rs's type has no null, so 0 gives one that does nothing.
#[allow(unsafe_code, reason = "a653rs types addresses as functions")]
fn function(index: u32) -> SystemAddress {
    extern "C" fn nowhere() {}

    // SAFETY: a function pointer is a table index, and an `Option` of one has 0 for `None`. The
    // services give 0, an entry point that they have checked to be of this type, or FAILED_ADDRESS.
    // That is an offset in the image past the list of the table's entries, so a call of it traps.
    unsafe { std::mem::transmute::<usize, Option<SystemAddress>>(index as usize) }
        .unwrap_or(nowhere)
}

impl ApexLimits for Wasm653 {}

impl ApexPartitionP4 for Wasm653 {
    fn get_partition_status() -> ApexPartitionStatus {
        let status = partition::get_partition_status();
        ApexPartitionStatus {
            period: status.period,
            duration: status.duration,
            identifier: status.identifier.into(),
            lock_level: status.lock_level,
            operating_mode: status.operating_mode.into(),
            start_condition: status.start_condition.into(),
            num_assigned_cores: status.num_assigned_cores,
        }
    }

    fn set_partition_mode(mode: OperatingMode) -> Result<()> {
        lift(partition::set_partition_mode(mode.into()))
    }
}

impl ApexProcessP4 for Wasm653 {
    fn create_process(attributes: &ApexProcessAttribute) -> Result<ProcessId> {
        lift(process::create_process(&process::ProcessAttribute {
            period: attributes.period,
            time_capacity: attributes.time_capacity,
            entry_point: attributes.entry_point as usize as u32,
            stack_size: attributes.stack_size,
            base_priority: attributes.base_priority,
            deadline: attributes.deadline.into(),
            name: text(&attributes.name).into_owned(),
        }))
    }

    fn start(id: ProcessId) -> Result<()> {
        lift(process::start(id))
    }
}

impl ApexProcessP1 for Wasm653 {
    fn set_priority(id: ProcessId, priority: Priority) -> Result<()> {
        lift(process::set_priority(id, priority))
    }

    fn suspend_self(time_out: ApexSystemTime) -> Result<()> {
        lift(process::suspend_self(time_out))
    }

    fn suspend(id: ProcessId) -> Result<()> {
        lift(process::suspend(id))
    }

    fn resume(id: ProcessId) -> Result<()> {
        lift(process::resume(id))
    }

    fn stop_self() {
        process::stop_self();
    }

    fn stop(id: ProcessId) -> Result<()> {
        lift(process::stop(id))
    }

    fn delayed_start(id: ProcessId, delay: ApexSystemTime) -> Result<()> {
        lift(process::delayed_start(id, delay))
    }

    fn lock_preemption() -> Result<LockLevel> {
        let (level, code) = process::lock_preemption();
        outcome(level, code)
    }

    fn unlock_preemption() -> Result<LockLevel> {
        let (level, code) = process::unlock_preemption();
        outcome(level, code)
    }

    fn get_my_id() -> Result<ProcessId> {
        lift(process::get_my_id())
    }

    fn get_process_id(name: ProcessName) -> Result<ProcessId> {
        lift(process::get_process_id(&text(&name)))
    }

    fn get_process_status(id: ProcessId) -> Result<ApexProcessStatus> {
        let status = lift(process::get_process_status(id))?;
        let attributes = status.attributes;
        Ok(ApexProcessStatus {
            deadline_time: status.deadline_time,
            current_priority: status.current_priority,
            process_state: status.process_state.into(),
            attributes: ApexProcessAttribute {
                period: attributes.period,
                time_capacity: attributes.time_capacity,
                entry_point: function(attributes.entry_point),
                stack_size: attributes.stack_size,
                base_priority: attributes.base_priority,
                deadline: attributes.deadline.into(),
                name: padded(attributes.name.as_bytes()),
            },
        })
    }

    fn initialize_process_core_affinity(id: ProcessId, core: ProcessorCoreId) -> Result<()> {
        lift(process::initialize_process_core_affinity(id, core))
    }

    fn get_my_processor_core_id() -> ProcessorCoreId {
        process::get_my_processor_core_id()
    }

    fn get_my_index() -> Result<ProcessIndex> {
        lift(process::get_my_index())
    }
}

impl ApexTimeP4 for Wasm653 {
    fn periodic_wait() -> Result<()> {
        lift(time::periodic_wait())
    }

    fn get_time() -> ApexSystemTime {
        time::get_time()
    }
}

impl ApexTimeP1 for Wasm653 {
    fn timed_wait(delay: ApexSystemTime) -> Result<()> {
        lift(time::timed_wait(delay))
    }

    fn replenish(budget: ApexSystemTime) -> Result<()> {
        lift(time::replenish(budget))
    }
}

#[allow(unsafe_code, reason = "a653rs declares reads unsafe; here the runtime checks the room")]
impl ApexSamplingPortP4 for Wasm653 {
    fn create_sampling_port(
        name: SamplingPortName,
        size: MessageSize,
        direction: PortDirection,
        refresh: ApexSystemTime,
    ) -> Result<SamplingPortId> {
        lift(sampling::create_sampling_port(&text(&name), size as i32, direction.into(), refresh))
    }

    fn write_sampling_message(id: SamplingPortId, message: &[u8]) -> Result<()> {
        lift(sampling::write_sampling_message(id, message))
    }

    unsafe fn read_sampling_message(
        id: SamplingPortId,
        message: &mut [u8],
    ) -> Result<(Validity, MessageSize)> {
        let (address, room) = address(message);
        let (length, validity, code) = in_place::read_sampling_message_into(id, address, room);
        outcome((validity.into(), length as MessageSize), code)
    }
}

impl ApexSamplingPortP1 for Wasm653 {
    fn get_sampling_port_id(name: SamplingPortName) -> Result<SamplingPortId> {
        lift(sampling::get_sampling_port_id(&text(&name)))
    }

    fn get_sampling_port_status(id: SamplingPortId) -> Result<ApexSamplingPortStatus> {
        let status = lift(sampling::get_sampling_port_status(id))?;
        Ok(ApexSamplingPortStatus {
            refresh_period: status.refresh_period,
            max_message_size: status.max_message_size as MessageSize,
            port_direction: status.port_direction.into(),
            last_msg_validity: status.last_msg_validity.into(),
        })
    }
}

#[allow(unsafe_code, reason = "a653rs declares reads unsafe; here the runtime checks the room")]
impl ApexQueuingPortP4 for Wasm653 {
    fn create_queuing_port(
        name: QueuingPortName,
        size: MessageSize,
        count: MessageRange,
        direction: PortDirection,
        discipline: QueuingDiscipline,
    ) -> Result<QueuingPortId> {
        let (name, direction, discipline) = (text(&name), direction.into(), discipline.into());
        lift(queuing::create_queuing_port(&name, size as i32, count as i32, direction, discipline))
    }

    fn send_queuing_message(
        id: QueuingPortId,
        message: &[u8],
        time_out: ApexSystemTime,
    ) -> Result<()> {
        lift(queuing::send_queuing_message(id, message, time_out))
    }

    unsafe fn receive_queuing_message(
        id: QueuingPortId,
        time_out: ApexSystemTime,
        message: &mut [u8],
    ) -> Result<(MessageSize, QueueOverflow)> {
        let (address, room) = address(message);
        match in_place::receive_queuing_message_into(id, time_out, address, room) {
            // The message has left the queue, so it must not be lost in an `Err`.
            (length @ 1.., types::ReturnCode::InvalidConfig) => Ok((length as MessageSize, true)),
            (length, code) => outcome((length as MessageSize, false), code),
        }
    }

    fn get_queuing_port_status(id: QueuingPortId) -> Result<QueuingPortStatus> {
        let status = lift(queuing::get_queuing_port_status(id))?;
        Ok(QueuingPortStatus {
            nb_message: status.nb_message as MessageRange,
            max_nb_message: status.max_nb_message as MessageRange,
            max_message_size: status.max_message_size as MessageSize,
            port_direction: status.port_direction.into(),
            waiting_processes: status.waiting_processes,
        })
    }

    fn clear_queuing_port(id: QueuingPortId) -> Result<()> {
        lift(queuing::clear_queuing_port(id))
    }
}

impl ApexQueuingPortP1 for Wasm653 {
    fn get_queuing_port_id(name: QueuingPortName) -> Result<QueuingPortId> {
        lift(queuing::get_queuing_port_id(&text(&name)))
    }
}

#[allow(unsafe_code, reason = "a653rs declares reads unsafe; here the runtime checks the room")]
impl ApexBufferP1 for Wasm653 {
    fn create_buffer(
        name: BufferName,
        size: MessageSize,
        count: MessageRange,
        discipline: QueuingDiscipline,
    ) -> Result<BufferId> {
        lift(buffer::create_buffer(&text(&name), size as i32, count as i32, discipline.into()))
    }

    fn send_buffer(id: BufferId, message: &[u8], time_out: ApexSystemTime) -> Result<()> {
        lift(buffer::send_buffer(id, message, time_out))
    }

    unsafe fn receive_buffer(
        id: BufferId,
        time_out: ApexSystemTime,
        message: &mut [u8],
    ) -> Result<MessageSize> {
        let (address, room) = address(message);
        let (length, code) = in_place::receive_buffer_into(id, time_out, address, room);
        outcome(length as MessageSize, code)
    }

    fn get_buffer_id(name: BufferName) -> Result<BufferId> {
        lift(buffer::get_buffer_id(&text(&name)))
    }

    fn get_buffer_status(id: BufferId) -> Result<BufferStatus> {
        let status = lift(buffer::get_buffer_status(id))?;
        Ok(BufferStatus {
            nb_message: status.nb_message as MessageRange,
            max_nb_message: status.max_nb_message as MessageRange,
            max_message_size: status.max_message_size as MessageSize,
            waiting_processes: status.waiting_processes,
        })
    }
}

#[allow(unsafe_code, reason = "a653rs declares reads unsafe; here the runtime checks the room")]
impl ApexBlackboardP1 for Wasm653 {
    fn create_blackboard(name: BlackboardName, size: MessageSize) -> Result<BlackboardId> {
        lift(blackboard::create_blackboard(&text(&name), size as i32))
    }

    fn display_blackboard(id: BlackboardId, message: &[u8]) -> Result<()> {
        lift(blackboard::display_blackboard(id, message))
    }

    unsafe fn read_blackboard(
        id: BlackboardId,
        time_out: ApexSystemTime,
        message: &mut [u8],
    ) -> Result<MessageSize> {
        let (address, room) = address(message);
        let (length, code) = in_place::read_blackboard_into(id, time_out, address, room);
        outcome(length as MessageSize, code)
    }

    fn clear_blackboard(id: BlackboardId) -> Result<()> {
        lift(blackboard::clear_blackboard(id))
    }

    fn get_blackboard_id(name: BlackboardName) -> Result<BlackboardId> {
        lift(blackboard::get_blackboard_id(&text(&name)))
    }

    fn get_blackboard_status(id: BlackboardId) -> Result<BlackboardStatus> {
        let status = lift(blackboard::get_blackboard_status(id))?;
        Ok(BlackboardStatus {
            empty_indicator: status.empty_indicator.into(),
            max_message_size: status.max_message_size as MessageSize,
            waiting_processes: status.waiting_processes,
        })
    }
}

impl ApexSemaphoreP1 for Wasm653 {
    fn create_semaphore(
        name: SemaphoreName,
        current: SemaphoreValue,
        maximum: SemaphoreValue,
        discipline: QueuingDiscipline,
    ) -> Result<SemaphoreId> {
        lift(semaphore::create_semaphore(&text(&name), current, maximum, discipline.into()))
    }

    fn wait_semaphore(id: SemaphoreId, time_out: ApexSystemTime) -> Result<()> {
        lift(semaphore::wait_semaphore(id, time_out))
    }

    fn signal_semaphore(id: SemaphoreId) -> Result<()> {
        lift(semaphore::signal_semaphore(id))
    }

    fn get_semaphore_id(name: SemaphoreName) -> Result<SemaphoreId> {
        lift(semaphore::get_semaphore_id(&text(&name)))
    }

    fn get_semaphore_status(id: SemaphoreId) -> Result<SemaphoreStatus> {
        let semaphore::SemaphoreStatus { current_value, maximum_value, waiting_processes } =
            lift(semaphore::get_semaphore_status(id))?;
        Ok(SemaphoreStatus { current_value, maximum_value, waiting_processes })
    }
}

impl ApexEventP1 for Wasm653 {
    fn create_event(name: EventName) -> Result<EventId> {
        lift(event::create_event(&text(&name)))
    }

    fn set_event(id: EventId) -> Result<()> {
        lift(event::set_event(id))
    }

    fn reset_event(id: EventId) -> Result<()> {
        lift(event::reset_event(id))
    }

    fn wait_event(id: EventId, time_out: ApexSystemTime) -> Result<()> {
        lift(event::wait_event(id, time_out))
    }

    fn get_event_id(name: EventName) -> Result<EventId> {
        lift(event::get_event_id(&text(&name)))
    }

    fn get_event_status(id: EventId) -> Result<EventStatus> {
        let event::EventStatus { event_state, waiting_processes } =
            lift(event::get_event_status(id))?;
        Ok(EventStatus { event_state: event_state.into(), waiting_processes })
    }
}

impl ApexMutexP1 for Wasm653 {
    fn create_mutex(
        name: MutexName,
        priority: Priority,
        discipline: QueuingDiscipline,
    ) -> Result<MutexId> {
        lift(mutex::create_mutex(&text(&name), priority, discipline.into()))
    }

    fn acquire_mutex(id: MutexId, time_out: ApexSystemTime) -> Result<()> {
        lift(mutex::acquire_mutex(id, time_out))
    }

    fn release_mutex(id: MutexId) -> Result<()> {
        lift(mutex::release_mutex(id))
    }

    fn reset_mutex(id: MutexId, owner: ProcessId) -> Result<()> {
        lift(mutex::reset_mutex(id, owner))
    }

    fn get_mutex_id(name: MutexName) -> Result<MutexId> {
        lift(mutex::get_mutex_id(&text(&name)))
    }

    fn get_mutex_status(id: MutexId) -> Result<MutexStatus> {
        let status = lift(mutex::get_mutex_status(id))?;
        Ok(MutexStatus {
            mutex_owner: status.mutex_owner,
            mutex_state: status.mutex_state.into(),
            mutex_priority: status.mutex_priority,
            lock_count: status.lock_count,
            waiting_processes: status.waiting_processes,
        })
    }

    fn get_process_mutex_state(id: ProcessId) -> Result<MutexId> {
        lift(mutex::get_process_mutex_state(id))
    }
}

impl ApexErrorP4 for Wasm653 {
    fn report_application_message(message: &[u8]) -> Result<()> {
        lift(health::report_application_message(message))
    }

    fn raise_application_error(code: ErrorCode, message: &[u8]) -> Result<()> {
        lift(health::raise_application_error(code.into(), message))
    }
}

impl ApexErrorP1 for Wasm653 {
    fn create_error_handler(entry_point: SystemAddress, stack_size: StackSize) -> Result<()> {
        lift(health::create_error_handler(entry_point as usize as u32, stack_size))
    }

    fn get_error_status() -> Result<ErrorStatus> {
        let status = lift(health::get_error_status())?;
        Ok(ErrorStatus {
            failed_address: function(status.failed_address),
            failed_process_id: status.failed_process_id,
            error_code: status.error_code.into(),
            length: status.message.len() as ErrorMessageSize,
            message: padded(&status.message),
        })
    }

    fn configure_error_handler(
        control: ErrorHandlerConcurrencyControl,
        core: ProcessorCoreId,
    ) -> Result<()> {
        lift(health::configure_error_handler(control.into(), core))
    }
}

impl ApexScheduleP2 for Wasm653 {
    fn set_module_schedule(id: ScheduleId) -> Result<()> {
        lift(schedule::set_module_schedule(id))
    }

    fn get_module_schedule_status() -> Result<ApexScheduleStatus> {
        let status = schedule::get_module_schedule_status();
        Ok(ApexScheduleStatus {
            time_of_last_schedule_switch: status.time_of_last_schedule_switch,
            current_schedule: status.current_schedule,
            next_schedule: status.next_schedule,
        })
    }

    fn get_module_schedule_id(name: ScheduleName) -> Result<ScheduleId> {
        lift(schedule::get_module_schedule_id(&text(&name)))
    }
}
