//! The arguments and results of a service, in a form that is the same for every ABI.
//!
//! Records are flattened into their fields, in order.

use wasm653_internal_image::EntryPoints;
use wasm653_internal_kernel::services::*;
use wasm653_internal_kernel::*;

/// The arguments of a core module's import, each widened to 64 bits.
pub(super) type Arguments = [i64; wasm653_internal_image::gate::ARGUMENTS];

/// The most arguments that a service has.
const MAX_INPUTS: usize = 7;
/// The most numbers that a service gives.
const MAX_OUTPUTS: usize = 24;

/// A service's arguments. Numbers and byte strings are each taken in order.
pub(crate) struct Inputs<'a> {
    numbers: [i64; MAX_INPUTS],
    count: usize,
    taken: usize,
    pub bytes: Message<'a>,
    /// The names of the file system, of which a service has at most two.
    pub file_names: [Option<&'a [u8]>; 2],
    /// Which entry points can be used, if not all.
    entry_points: Option<&'a EntryPoints>,
}

impl<'a> Inputs<'a> {
    #[inline]
    pub fn new(entry_points: Option<&'a EntryPoints>) -> Self {
        Self {
            numbers: [0; MAX_INPUTS],
            count: 0,
            taken: 0,
            bytes: Message::Bytes(&[]),
            file_names: [None; 2],
            entry_points,
        }
    }

    #[inline]
    pub fn push(&mut self, number: i64) {
        self.numbers[self.count] = number;
        self.count += 1;
    }

    pub fn push_file_name(&mut self, name: &'a [u8]) {
        self.file_names[usize::from(self.file_names[0].is_some())] = Some(name);
    }

    #[inline]
    pub fn take<T: Input<'a>>(&mut self) -> T {
        T::take(self)
    }

    /// All of the numbers.
    pub fn numbers(&self) -> &[i64] {
        &self.numbers[..self.count]
    }

    /// Whether the service has taken as many numbers as the WIT gives it.
    pub fn is_used_up(&self) -> bool {
        self.taken == self.count
    }
}

pub(crate) trait Input<'a> {
    fn take(inputs: &mut Inputs<'a>) -> Self;
}

impl Input<'_> for i64 {
    #[inline]
    fn take(inputs: &mut Inputs<'_>) -> Self {
        inputs.taken += 1;
        inputs.numbers[inputs.taken - 1]
    }
}

impl<E: Enumeration> Input<'_> for Unchecked<E> {
    fn take(inputs: &mut Inputs<'_>) -> Self {
        Self::from_number(inputs.take())
    }
}

impl<'a> Input<'a> for Message<'a> {
    #[inline]
    fn take(inputs: &mut Inputs<'a>) -> Self {
        inputs.bytes
    }
}

/// A name. However much too long it is, the kernel sees only that it is too long.
impl<'a> Input<'a> for &'a [u8] {
    fn take(inputs: &mut Inputs<'a>) -> Self {
        match inputs.bytes {
            Message::Bytes(bytes) if bytes.len() <= 256 => bytes,
            _ => b"(a name of more than 256 bytes)..",
        }
    }
}

/// The names are taken in turn, so that after a call with two of them they are as they were.
impl<'a> Input<'a> for FileName<'a> {
    fn take(inputs: &mut Inputs<'a>) -> Self {
        let name = inputs.file_names[0].unwrap_or_default();
        if inputs.file_names[1].is_some() {
            inputs.file_names.reverse();
        }
        Self(name)
    }
}

impl Input<'_> for EntryPoint {
    fn take(inputs: &mut Inputs<'_>) -> Self {
        let address: u32 = inputs.take();
        Self { address, flaw: inputs.entry_points.and_then(|it| it.form(address).err()) }
    }
}

impl<'a> Input<'a> for NewProcess<'a> {
    fn take(inputs: &mut Inputs<'a>) -> Self {
        Self {
            period: inputs.take(),
            time_capacity: inputs.take(),
            entry_point: inputs.take(),
            stack_size: inputs.take(),
            base_priority: inputs.take(),
            deadline: inputs.take(),
            name: inputs.take(),
        }
    }
}

/// What a service gives beside its code. A message stays in the kernel.
#[derive(Default)]
pub(crate) struct Outputs {
    numbers: [i64; MAX_OUTPUTS],
    count: usize,
    pub name: Option<Name>,
    /// The ERRNO of a file service, or 0.
    pub errno: u16,
}

impl Outputs {
    /// Makes them as they are before a call, which is quicker than making new ones.
    #[inline]
    pub fn clear(&mut self) {
        (self.count, self.name, self.errno) = (0, None, 0);
    }

    #[inline]
    pub fn numbers(&self) -> &[i64] {
        &self.numbers[..self.count]
    }

    /// The string or list among the outputs: the name if there is one, and otherwise the message.
    #[inline]
    pub fn bytes<'a>(&'a self, kernel: &'a Kernel) -> &'a [u8] {
        self.name.as_ref().map_or(kernel.message(), Name::as_bytes)
    }
}

/// Something that a service returns.
pub(crate) trait Output {
    fn give(self, outputs: &mut Outputs) -> Outcome;
}

impl Output for i64 {
    #[inline]
    fn give(self, outputs: &mut Outputs) -> Outcome {
        outputs.numbers[outputs.count] = self;
        outputs.count += 1;
        Ok(())
    }
}

impl Output for () {
    #[inline]
    fn give(self, _: &mut Outputs) -> Outcome {
        Ok(())
    }
}

impl Output for Name {
    fn give(self, outputs: &mut Outputs) -> Outcome {
        outputs.name = Some(self);
        Ok(())
    }
}

impl<T: Output> Output for Outcome<T> {
    #[inline]
    fn give(self, outputs: &mut Outputs) -> Outcome {
        self?.give(outputs)
    }
}

impl<T: Output> Output for (T, Outcome) {
    #[inline]
    fn give(self, outputs: &mut Outputs) -> Outcome {
        self.0.give(outputs).and(self.1)
    }
}

impl<T: Output> Output for FileOutcome<T> {
    fn give(self, outputs: &mut Outputs) -> Outcome {
        outputs.errno = self.1.map_or(0, |it| it as u16);
        self.0.give(outputs)
    }
}

/// Nine numbers, and UNSET.
impl Output for UnsetTime {
    fn give(self, outputs: &mut Outputs) -> Outcome {
        [0_i64; 10].into_iter().try_for_each(|it| it.give(outputs))
    }
}

macro_rules! numbers {
    ($($type:ty: $from:expr, $into:expr;)*) => {$(
        impl Input<'_> for $type {
            #[inline]
            fn take(inputs: &mut Inputs<'_>) -> Self {
                $from(inputs.take())
            }
        }

        impl Output for $type {
            #[inline]
            fn give(self, outputs: &mut Outputs) -> Outcome {
                $into(self).give(outputs)
            }
        }
    )*};
    ($($newtype:ident),*) => {
        numbers!($($newtype: $newtype, |it: $newtype| it.0;)*);
    };
}

numbers! {
    i32: |number: i64| number as i32, i64::from;
    u32: |number: i64| number as u32, i64::from;
}
numbers!(
    SystemTime,
    Priority,
    CoreId,
    ProcessId,
    ScheduleId,
    SamplingPortId,
    QueuingPortId,
    BufferId,
    BlackboardId,
    SemaphoreId,
    EventId,
    MutexId,
    LogbookId,
    FileId,
    DirectoryId
);

macro_rules! enumerations {
    ($($type:ident),*) => {$(
        impl Output for $type {
            #[inline]
            fn give(self, outputs: &mut Outputs) -> Outcome {
                self.number().give(outputs)
            }
        }
    )*};
}

enumerations!(
    OperatingMode,
    StartCondition,
    ProcessState,
    Deadline,
    PortDirection,
    Validity,
    EmptyIndicator,
    EventState,
    MutexState,
    ErrorCode,
    Updated,
    Age,
    WriteStatus,
    FileMode,
    EntryKind,
    Media
);

macro_rules! records {
    ($($type:ident { $($field:ident),* })*) => {$(
        impl Output for $type {
            fn give(self, outputs: &mut Outputs) -> Outcome {
                let Self { $($field),* } = self;
                $($field.give(outputs)?;)*
                Ok(())
            }
        }
    )*};
}

records! {
    PartitionStatus { period, duration, identifier, lock_level, operating_mode, start_condition, num_assigned_cores }
    ProcessAttributes { period, time_capacity, entry_point, stack_size, base_priority, deadline, name }
    ProcessStatus { deadline_time, current_priority, process_state, attributes }
    SamplingPortStatus { refresh_period, max_message_size, port_direction, last_msg_validity }
    SamplingPortCurrentStatus { refresh_period, time_stamp, max_message_size, port_direction, message_age, updated }
    QueuingPortStatus { nb_message, max_nb_message, max_message_size, port_direction, waiting_processes }
    BufferStatus { nb_message, max_nb_message, max_message_size, waiting_processes }
    BlackboardStatus { empty_indicator, max_message_size, waiting_processes }
    SemaphoreStatus { current_value, maximum_value, waiting_processes }
    EventStatus { event_state, waiting_processes }
    MutexStatus { mutex_owner, mutex_state, mutex_priority, lock_count, waiting_processes }
    ErrorStatus { failed_address, failed_process_id, error_code }
    ScheduleStatus { time_of_last_schedule_switch, current_schedule, next_schedule }
    LogbookStatus { max_message_size, max_nb_logged_messages, max_nb_in_progress_messages, nb_logged_messages, nb_in_progress_messages, nb_aborted_messages }
    FileStatus { create_time, last_update, position, size, nb_of_changes, nb_of_write_errors }
    VolumeStatus { total_bytes, used_bytes, free_bytes, max_atomic_size, block_size, access_rights, media }
    MemoryBlockStatus { addr, mode, size }
}
