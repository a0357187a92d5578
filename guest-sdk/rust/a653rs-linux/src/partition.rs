//! The items that a partition takes from `a653rs_linux::partition`.

use wasm653_sdk::Wasm653;
use wasm653_sdk::a653rs::bindings::*;
use wasm653_sdk::log::{LevelFilter, SetLoggerError};

type Result<T> = std::result::Result<T, ErrorReturnCode>;

/// The hypervisor, with the services of ARINC 653 Part 4.
#[derive(Debug, Clone, Copy)]
pub struct ApexLinuxPartition;

impl ApexLinuxPartition {
    /// The partition's name in the configuration.
    pub fn get_partition_name() -> String {
        std::env::args().next().unwrap_or_default()
    }
}

/// Sends [`log`](wasm653_sdk::log) records to REPORT_APPLICATION_MESSAGE.
#[derive(Debug, Clone, Copy)]
pub struct ApexLogger();

impl ApexLogger {
    /// Reports the records up to a level.
    ///
    /// # Errors
    ///
    /// If a logger is already set.
    pub fn install_logger(level: LevelFilter) -> std::result::Result<(), SetLoggerError> {
        wasm653_sdk::init_log(level)
    }

    /// Has nothing to do: in wasm653 a panic raises APPLICATION_ERROR with its message anyway.
    pub fn install_panic_hook() {}
}

impl ApexProcessP4 for ApexLinuxPartition {
    /// In a653rs-linux a process with any finite period is released once in each period of its
    /// partition, and goes before the aperiodic process whatever their priorities are. Programs
    /// usually give a period of 0, which in the standard means something else.
    fn create_process(attributes: &ApexProcessAttribute) -> Result<ProcessId> {
        let (period, base_priority) = match attributes.period {
            ..0 => (INFINITE_TIME_VALUE, MIN_PRIORITY_VALUE),
            0.. => (Wasm653::get_partition_status().period, MIN_PRIORITY_VALUE + 1),
        };
        Wasm653::create_process(&ApexProcessAttribute {
            period,
            base_priority,
            ..attributes.clone()
        })
    }

    fn start(id: ProcessId) -> Result<()> {
        Wasm653::start(id)
    }
}

/// Implements functions of a trait by calling those of [`Wasm653`].
macro_rules! forward {
    ($(fn $name:ident($($parameter:ident: $type:ty),*) -> $result:ty;)*) => {$(
        fn $name($($parameter: $type),*) -> $result {
            Wasm653::$name($($parameter),*)
        }
    )*};
}

impl ApexPartitionP4 for ApexLinuxPartition {
    forward! {
        fn get_partition_status() -> ApexPartitionStatus;
        fn set_partition_mode(mode: OperatingMode) -> Result<()>;
    }
}

impl ApexTimeP4 for ApexLinuxPartition {
    forward! {
        fn periodic_wait() -> Result<()>;
        fn get_time() -> ApexSystemTime;
    }
}

impl ApexErrorP4 for ApexLinuxPartition {
    forward! {
        fn report_application_message(message: &[u8]) -> Result<()>;
        fn raise_application_error(code: ErrorCode, message: &[u8]) -> Result<()>;
    }
}

#[allow(unsafe_code, reason = "the trait declares its read as unsafe")]
impl ApexSamplingPortP4 for ApexLinuxPartition {
    forward! {
        fn create_sampling_port(
            name: SamplingPortName,
            size: MessageSize,
            direction: PortDirection,
            refresh: ApexSystemTime
        ) -> Result<SamplingPortId>;
        fn write_sampling_message(id: SamplingPortId, message: &[u8]) -> Result<()>;
    }

    unsafe fn read_sampling_message(
        id: SamplingPortId,
        room: &mut [u8],
    ) -> Result<(Validity, MessageSize)> {
        // SAFETY: the caller's promises are passed on.
        unsafe { Wasm653::read_sampling_message(id, room) }
    }
}

#[allow(unsafe_code, reason = "the trait declares its receive as unsafe")]
impl ApexQueuingPortP4 for ApexLinuxPartition {
    forward! {
        fn create_queuing_port(
            name: QueuingPortName,
            size: MessageSize,
            count: MessageRange,
            direction: PortDirection,
            discipline: QueuingDiscipline
        ) -> Result<QueuingPortId>;
        fn send_queuing_message(
            id: QueuingPortId,
            message: &[u8],
            time_out: ApexSystemTime
        ) -> Result<()>;
        fn get_queuing_port_status(id: QueuingPortId) -> Result<QueuingPortStatus>;
        fn clear_queuing_port(id: QueuingPortId) -> Result<()>;
    }

    unsafe fn receive_queuing_message(
        id: QueuingPortId,
        time_out: ApexSystemTime,
        room: &mut [u8],
    ) -> Result<(MessageSize, QueueOverflow)> {
        // SAFETY: the caller's promises are passed on.
        unsafe { Wasm653::receive_queuing_message(id, time_out, room) }
    }
}
