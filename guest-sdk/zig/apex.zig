//! The APEX services of ARINC 653, for wasm653 partitions in Zig. No service allocates.
//!
//! A service that fails gives an `Error`. One whose outputs mean something whatever its return
//! code is gives them with a `code`, for `check`.
//!
//! Generated from apex.wit by `cargo xtask bindings`. Do not edit.

const std = @import("std");

/// Lengths of time, in the nanoseconds of a `SystemTime`.
pub const microsecond: SystemTime = 1_000;
pub const millisecond: SystemTime = 1_000_000;
pub const second: SystemTime = 1_000_000_000;

/// The most bytes in an error's message or a report.
pub const max_error_message_size = 128;

/// What a process or the error handler runs.
pub const EntryPoint = *const fn () callconv(.c) void;

/// Pads a name for a `ProcessAttribute`. A name of more than 32 bytes does not compile.
pub fn toName(comptime text: []const u8) Name {
    var padded: Name = @splat(0);
    padded[0..text.len].* = text[0..text.len].*;
    return padded;
}

/// Writes a line to the module's log, cut to `max_error_message_size` bytes.
///
/// Unlike `std.debug.print` it shares no state, so a process may be preempted in it.
pub fn report(comptime format: []const u8, arguments: anytype) void {
    var line: [max_error_message_size]u8 = undefined;
    var writer: std.Io.Writer = .fixed(&line);
    writer.print(format, arguments) catch {};
    reportApplicationMessage(writer.buffered()) catch unreachable;
}

/// With `pub const panic = apex.panic;` in the root file, a panic raises `.application_error`
/// with the panic's message.
pub const panic = std.debug.FullPanic(abortProcess);

fn abortProcess(message: []const u8, _: ?usize) noreturn {
    @"abort-process"(message.ptr, message.len);
}

extern "wasm653:apex/language@0.1.0" fn @"abort-process"([*]const u8, usize) noreturn;

/// The heap, under wasm653's library lock. Processes may share it, however the image is optimised
/// or stripped. A process that needs the lock lends the processor to its holder, even a stopped one.
pub const allocator: std.mem.Allocator = .{
    .ptr = undefined,
    .vtable = &.{ .alloc = heap.alloc, .resize = heap.resize, .remap = heap.remap, .free = heap.free },
};

const heap = struct {
    const inner = std.heap.wasm_allocator;
    const Alignment = std.mem.Alignment;

    fn alloc(_: *anyopaque, len: usize, alignment: Alignment, caller: usize) ?[*]u8 {
        enter();
        defer leave();
        return inner.rawAlloc(len, alignment, caller);
    }

    fn resize(_: *anyopaque, block: []u8, alignment: Alignment, len: usize, caller: usize) bool {
        enter();
        defer leave();
        return inner.rawResize(block, alignment, len, caller);
    }

    fn remap(_: *anyopaque, block: []u8, alignment: Alignment, len: usize, caller: usize) ?[*]u8 {
        enter();
        defer leave();
        return inner.rawRemap(block, alignment, len, caller);
    }

    fn free(_: *anyopaque, block: []u8, alignment: Alignment, caller: usize) void {
        enter();
        defer leave();
        inner.rawFree(block, alignment, caller);
    }

    extern "wasm653:library@0.1.0" fn enter() void;
    extern "wasm653:library@0.1.0" fn leave() void;
};

/// The return codes other than `.no_error`.
pub const Error = error{
    NoAction,
    NotAvailable,
    InvalidParam,
    InvalidConfig,
    InvalidMode,
    TimedOut,
};

/// Turns a return code into an error.
pub fn check(code: ReturnCode) Error!void {
    return switch (code) {
        .no_error => {},
        .no_action => error.NoAction,
        .not_available => error.NotAvailable,
        .invalid_param => error.InvalidParam,
        .invalid_config => error.InvalidConfig,
        .invalid_mode => error.InvalidMode,
        .timed_out => error.TimedOut,
    };
}

/// A file service fails with its errno, which says more than its return code.
pub const FileError = error{
    EACCES,
    EBADF,
    EBUSY,
    EEXIST,
    EFBIG,
    EINVAL,
    EIO,
    EISDIR,
    EMFILE,
    ENAMETOOLONG,
    ENOENT,
    ENOSPC,
    ENOTDIR,
    ENOTEMPTY,
    EOVERFLOW,
    EPERM,
    EROFS,
    ESTALE,
};

fn checkErrno(errno: FileErrno) FileError!void {
    return switch (errno) {
        0 => {},
        eacces => error.EACCES,
        ebadf => error.EBADF,
        ebusy => error.EBUSY,
        eexist => error.EEXIST,
        efbig => error.EFBIG,
        einval => error.EINVAL,
        eio => error.EIO,
        eisdir => error.EISDIR,
        emfile => error.EMFILE,
        enametoolong => error.ENAMETOOLONG,
        enoent => error.ENOENT,
        enospc => error.ENOSPC,
        enotdir => error.ENOTDIR,
        enotempty => error.ENOTEMPTY,
        eoverflow => error.EOVERFLOW,
        eperm => error.EPERM,
        erofs => error.EROFS,
        estale => error.ESTALE,
        else => unreachable,
    };
}

// Types that several groups of services share

/// Nanoseconds of module time. Every negative value means an infinite time.
pub const SystemTime = i64;
pub const infinite_time_value: SystemTime = -1;

/// 1 to 239. A larger number is more urgent.
pub const Priority = i32;
pub const min_priority_value: Priority = 1;
pub const max_priority_value: Priority = 239;

/// How many times preemption is locked: 0 to 16.
pub const LockLevel = i32;
pub const max_lock_level: LockLevel = 16;

/// A processor core. There is one, core 0; -1 means no preference.
pub const ProcessorCoreId = i32;
pub const core_affinity_no_preference: ProcessorCoreId = -1;

/// A process. The initialisation process is -1, and 0 is no process.
pub const ProcessId = enum(i64) { null_process_id = 0, main_process_id = -1, _ };

/// In a core module, the table index of a function with no parameters and no results.
/// In a component, the number that its `run_process` export is given.
pub const SystemAddress = u32;

/// Bytes of stack.
pub const StackSize = u32;

/// Bytes in a message.
pub const MessageSize = i32;

/// A number of messages.
pub const MessageRange = i32;

/// A number of waiting processes.
pub const WaitingRange = i32;

/// At most 32 bytes. It ends at a NUL, and ASCII case and trailing spaces do not count.
pub const Name = [32]u8;

/// The bytes of a message.
pub const Message = []const u8;

/// How a service ended.
pub const ReturnCode = enum(u32) {
    no_error,
    no_action,
    not_available,
    invalid_param,
    invalid_config,
    invalid_mode,
    timed_out,
};

/// The order in which waiting processes are served.
pub const QueuingDiscipline = enum(u32) {
    fifo,
    priority,
};

/// Whether a port sends or receives.
pub const PortDirection = enum(u32) {
    source,
    destination,
};

// Partition management

/// The identifier that the configuration gives a partition.
pub const PartitionId = i32;

/// A number of processor cores.
pub const NumCores = u32;

/// What a partition is doing.
pub const OperatingMode = enum(u32) {
    idle,
    cold_start,
    warm_start,
    normal,
};

/// Why a partition last started.
pub const StartCondition = enum(u32) {
    normal_start,
    partition_restart,
    hm_module_restart,
    hm_partition_restart,
};

/// The state of a partition.
pub const PartitionStatus = extern struct {
    period: SystemTime,
    duration: SystemTime,
    identifier: PartitionId,
    lock_level: LockLevel,
    operating_mode: OperatingMode,
    start_condition: StartCondition,
    num_assigned_cores: NumCores,
};

/// Gives the state of the caller's partition.
pub fn getPartitionStatus() PartitionStatus {
    var partition_status: PartitionStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_PARTITION_STATUS(&partition_status, &return_code);
    return partition_status;
}

/// Ends initialisation, restarts the partition or shuts it down. Returns only on failure.
pub fn setPartitionMode(operating_mode: OperatingMode) Error!void {
    var return_code: ReturnCode = undefined;
    SET_PARTITION_MODE(operating_mode, &return_code);
    try check(return_code);
}

// Process management

/// A process's place in the order of creation, from 1.
pub const ProcessIndex = i32;

/// How serious a missed deadline is. Only the error handler gives it a meaning.
pub const Deadline = enum(u32) {
    soft,
    hard,
};

/// What a process is doing.
pub const ProcessState = enum(u32) {
    dormant,
    ready,
    running,
    waiting,
    faulted,
};

/// What a process is created with. An infinite period makes it aperiodic.
pub const ProcessAttribute = extern struct {
    period: SystemTime,
    time_capacity: SystemTime,
    entry_point: EntryPoint,
    stack_size: StackSize,
    base_priority: Priority,
    deadline: Deadline,
    name: Name,
};

/// The state of a process.
pub const ProcessStatus = extern struct {
    deadline_time: SystemTime,
    current_priority: Priority,
    process_state: ProcessState,
    attributes: ProcessAttribute,
};

/// Finds a process by name.
pub fn getProcessId(process_name: [:0]const u8) Error!ProcessId {
    var process_id: ProcessId = undefined;
    var return_code: ReturnCode = undefined;
    GET_PROCESS_ID(process_name, &process_id, &return_code);
    try check(return_code);
    return process_id;
}

/// Gives the state of a process.
pub fn getProcessStatus(process_id: ProcessId) Error!ProcessStatus {
    var process_status: ProcessStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_PROCESS_STATUS(process_id, &process_status, &return_code);
    try check(return_code);
    return process_status;
}

/// Creates a dormant process.
pub fn createProcess(attributes: ProcessAttribute) Error!ProcessId {
    var process_id: ProcessId = undefined;
    var return_code: ReturnCode = undefined;
    CREATE_PROCESS(&attributes, &process_id, &return_code);
    try check(return_code);
    return process_id;
}

/// Changes the current priority of a process.
pub fn setPriority(process_id: ProcessId, priority: Priority) Error!void {
    var return_code: ReturnCode = undefined;
    SET_PRIORITY(process_id, priority, &return_code);
    try check(return_code);
}

/// Suspends the caller until it is resumed or the time-out expires.
pub fn suspendSelf(time_out: SystemTime) Error!void {
    var return_code: ReturnCode = undefined;
    SUSPEND_SELF(time_out, &return_code);
    try check(return_code);
}

/// Suspends another aperiodic process.
pub fn @"suspend"(process_id: ProcessId) Error!void {
    var return_code: ReturnCode = undefined;
    SUSPEND(process_id, &return_code);
    try check(return_code);
}

/// Ends the suspension of a process.
pub fn @"resume"(process_id: ProcessId) Error!void {
    var return_code: ReturnCode = undefined;
    RESUME(process_id, &return_code);
    try check(return_code);
}

/// Makes the caller dormant. Does not return.
pub fn stopSelf() noreturn {
    STOP_SELF();
}

/// Makes another process dormant.
pub fn stop(process_id: ProcessId) Error!void {
    var return_code: ReturnCode = undefined;
    STOP(process_id, &return_code);
    try check(return_code);
}

/// Starts a dormant process from its entry point.
pub fn start(process_id: ProcessId) Error!void {
    var return_code: ReturnCode = undefined;
    START(process_id, &return_code);
    try check(return_code);
}

/// Starts a dormant process after a delay.
pub fn delayedStart(process_id: ProcessId, delay_time: SystemTime) Error!void {
    var return_code: ReturnCode = undefined;
    DELAYED_START(process_id, delay_time, &return_code);
    try check(return_code);
}

/// Holds off the partition's other processes, and gives the lock level.
pub fn lockPreemption() struct { lock_level: LockLevel, code: ReturnCode } {
    var lock_level: LockLevel = undefined;
    var return_code: ReturnCode = undefined;
    LOCK_PREEMPTION(&lock_level, &return_code);
    return .{ .lock_level = lock_level, .code = return_code };
}

/// Undoes one `lockPreemption`, and gives the lock level.
pub fn unlockPreemption() struct { lock_level: LockLevel, code: ReturnCode } {
    var lock_level: LockLevel = undefined;
    var return_code: ReturnCode = undefined;
    UNLOCK_PREEMPTION(&lock_level, &return_code);
    return .{ .lock_level = lock_level, .code = return_code };
}

/// Gives the caller's id.
pub fn getMyId() Error!ProcessId {
    var process_id: ProcessId = undefined;
    var return_code: ReturnCode = undefined;
    GET_MY_ID(&process_id, &return_code);
    try check(return_code);
    return process_id;
}

/// Gives the caller's index.
pub fn getMyIndex() Error!ProcessIndex {
    var process_index: ProcessIndex = undefined;
    var return_code: ReturnCode = undefined;
    GET_MY_INDEX(&process_index, &return_code);
    try check(return_code);
    return process_index;
}

/// Binds a process to a core.
pub fn initializeProcessCoreAffinity(process_id: ProcessId, processor_core_id: ProcessorCoreId) Error!void {
    var return_code: ReturnCode = undefined;
    INITIALIZE_PROCESS_CORE_AFFINITY(process_id, processor_core_id, &return_code);
    try check(return_code);
}

/// Gives the core that the caller runs on.
pub fn getMyProcessorCoreId() ProcessorCoreId {
    var processor_core_id: ProcessorCoreId = undefined;
    var return_code: ReturnCode = undefined;
    GET_MY_PROCESSOR_CORE_ID(&processor_core_id, &return_code);
    return processor_core_id;
}

// Time management

/// Waits for a delay. A delay of 0 gives way to processes of the same priority.
pub fn timedWait(delay_time: SystemTime) Error!void {
    var return_code: ReturnCode = undefined;
    TIMED_WAIT(delay_time, &return_code);
    try check(return_code);
}

/// Waits for the caller's next release point.
pub fn periodicWait() Error!void {
    var return_code: ReturnCode = undefined;
    PERIODIC_WAIT(&return_code);
    try check(return_code);
}

/// Gives the module time.
pub fn getTime() SystemTime {
    var system_time: SystemTime = undefined;
    var return_code: ReturnCode = undefined;
    GET_TIME(&system_time, &return_code);
    return system_time;
}

/// Moves the caller's deadline to the present time plus a budget.
pub fn replenish(budget_time: SystemTime) Error!void {
    var return_code: ReturnCode = undefined;
    REPLENISH(budget_time, &return_code);
    try check(return_code);
}

// Sampling ports: the latest message from another partition

/// A sampling port.
pub const SamplingPortId = enum(i64) { null_sampling_port_id = 0, _ };

/// Whether a message is younger than the port's refresh period.
pub const Validity = enum(u32) {
    invalid,
    valid,
};

/// The state of a sampling port.
pub const SamplingPortStatus = extern struct {
    refresh_period: SystemTime,
    max_message_size: MessageSize,
    port_direction: PortDirection,
    last_msg_validity: Validity,
};

/// Creates a sampling port that the configuration gives this partition.
pub fn createSamplingPort(sampling_port_name: [:0]const u8, max_message_size: MessageSize, port_direction: PortDirection, refresh_period: SystemTime) Error!SamplingPortId {
    var sampling_port_id: SamplingPortId = undefined;
    var return_code: ReturnCode = undefined;
    CREATE_SAMPLING_PORT(sampling_port_name, max_message_size, port_direction, refresh_period, &sampling_port_id, &return_code);
    try check(return_code);
    return sampling_port_id;
}

/// Replaces the message at every destination.
pub fn writeSamplingMessage(sampling_port_id: SamplingPortId, message: Message) Error!void {
    var return_code: ReturnCode = undefined;
    WRITE_SAMPLING_MESSAGE(sampling_port_id, message.ptr, @intCast(message.len), &return_code);
    try check(return_code);
}

/// Copies the latest message, and leaves it in place.
pub fn readSamplingMessage(sampling_port_id: SamplingPortId, room: []u8) struct { message: []u8, validity: Validity, code: ReturnCode } {
    var out: extern struct { length: u32, validity: u8, code: u8 } = undefined;
    @"read-sampling-message-into"(sampling_port_id, room.ptr, room.len, &out);
    return .{ .message = room[0..out.length], .validity = @fromBackingInt(out.validity), .code = @fromBackingInt(out.code) };
}

/// Finds a created sampling port by name.
pub fn getSamplingPortId(sampling_port_name: [:0]const u8) Error!SamplingPortId {
    var sampling_port_id: SamplingPortId = undefined;
    var return_code: ReturnCode = undefined;
    GET_SAMPLING_PORT_ID(sampling_port_name, &sampling_port_id, &return_code);
    try check(return_code);
    return sampling_port_id;
}

/// Gives the state of a sampling port.
pub fn getSamplingPortStatus(sampling_port_id: SamplingPortId) Error!SamplingPortStatus {
    var sampling_port_status: SamplingPortStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_SAMPLING_PORT_STATUS(sampling_port_id, &sampling_port_status, &return_code);
    try check(return_code);
    return sampling_port_status;
}

// Queuing ports: every message from another partition, in order

/// A queuing port.
pub const QueuingPortId = enum(i64) { null_queuing_port_id = 0, _ };

/// The state of a queuing port.
pub const QueuingPortStatus = extern struct {
    nb_message: MessageRange,
    max_nb_message: MessageRange,
    max_message_size: MessageSize,
    port_direction: PortDirection,
    waiting_processes: WaitingRange,
};

/// Creates a queuing port that the configuration gives this partition.
pub fn createQueuingPort(queuing_port_name: [:0]const u8, max_message_size: MessageSize, max_nb_message: MessageRange, port_direction: PortDirection, queuing_discipline: QueuingDiscipline) Error!QueuingPortId {
    var queuing_port_id: QueuingPortId = undefined;
    var return_code: ReturnCode = undefined;
    CREATE_QUEUING_PORT(queuing_port_name, max_message_size, max_nb_message, port_direction, queuing_discipline, &queuing_port_id, &return_code);
    try check(return_code);
    return queuing_port_id;
}

/// Appends a message, waiting for room until the time-out.
pub fn sendQueuingMessage(queuing_port_id: QueuingPortId, message: Message, time_out: SystemTime) Error!void {
    var return_code: ReturnCode = undefined;
    SEND_QUEUING_MESSAGE(queuing_port_id, message.ptr, @intCast(message.len), time_out, &return_code);
    try check(return_code);
}

/// Removes the oldest message, waiting for one until the time-out. A message that comes with
/// `invalid_config` is the first since the channel dropped some.
pub fn receiveQueuingMessage(queuing_port_id: QueuingPortId, time_out: SystemTime, room: []u8) struct { message: []u8, code: ReturnCode } {
    var out: extern struct { length: u32, code: u8 } = undefined;
    @"receive-queuing-message-into"(queuing_port_id, time_out, room.ptr, room.len, &out);
    return .{ .message = room[0..out.length], .code = @fromBackingInt(out.code) };
}

/// Finds a created queuing port by name.
pub fn getQueuingPortId(queuing_port_name: [:0]const u8) Error!QueuingPortId {
    var queuing_port_id: QueuingPortId = undefined;
    var return_code: ReturnCode = undefined;
    GET_QUEUING_PORT_ID(queuing_port_name, &queuing_port_id, &return_code);
    try check(return_code);
    return queuing_port_id;
}

/// Gives the state of a queuing port.
pub fn getQueuingPortStatus(queuing_port_id: QueuingPortId) Error!QueuingPortStatus {
    var queuing_port_status: QueuingPortStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_QUEUING_PORT_STATUS(queuing_port_id, &queuing_port_status, &return_code);
    try check(return_code);
    return queuing_port_status;
}

/// Discards the messages at a destination port.
pub fn clearQueuingPort(queuing_port_id: QueuingPortId) Error!void {
    var return_code: ReturnCode = undefined;
    CLEAR_QUEUING_PORT(queuing_port_id, &return_code);
    try check(return_code);
}

// Buffers: queues of messages inside a partition

/// A buffer.
pub const BufferId = enum(i64) { null_buffer_id = 0, _ };

/// The state of a buffer.
pub const BufferStatus = extern struct {
    nb_message: MessageRange,
    max_nb_message: MessageRange,
    max_message_size: MessageSize,
    waiting_processes: WaitingRange,
};

/// Creates an empty buffer.
pub fn createBuffer(buffer_name: [:0]const u8, max_message_size: MessageSize, max_nb_message: MessageRange, queuing_discipline: QueuingDiscipline) Error!BufferId {
    var buffer_id: BufferId = undefined;
    var return_code: ReturnCode = undefined;
    CREATE_BUFFER(buffer_name, max_message_size, max_nb_message, queuing_discipline, &buffer_id, &return_code);
    try check(return_code);
    return buffer_id;
}

/// Appends a message, waiting for room until the time-out.
pub fn sendBuffer(buffer_id: BufferId, message: Message, time_out: SystemTime) Error!void {
    var return_code: ReturnCode = undefined;
    SEND_BUFFER(buffer_id, message.ptr, @intCast(message.len), time_out, &return_code);
    try check(return_code);
}

/// Removes the oldest message, waiting for one until the time-out.
pub fn receiveBuffer(buffer_id: BufferId, time_out: SystemTime, room: []u8) struct { message: []u8, code: ReturnCode } {
    var out: extern struct { length: u32, code: u8 } = undefined;
    @"receive-buffer-into"(buffer_id, time_out, room.ptr, room.len, &out);
    return .{ .message = room[0..out.length], .code = @fromBackingInt(out.code) };
}

/// Finds a buffer by name.
pub fn getBufferId(buffer_name: [:0]const u8) Error!BufferId {
    var buffer_id: BufferId = undefined;
    var return_code: ReturnCode = undefined;
    GET_BUFFER_ID(buffer_name, &buffer_id, &return_code);
    try check(return_code);
    return buffer_id;
}

/// Gives the state of a buffer.
pub fn getBufferStatus(buffer_id: BufferId) Error!BufferStatus {
    var buffer_status: BufferStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_BUFFER_STATUS(buffer_id, &buffer_status, &return_code);
    try check(return_code);
    return buffer_status;
}

// Blackboards: the latest message inside a partition

/// A blackboard.
pub const BlackboardId = enum(i64) { null_blackboard_id = 0, _ };

/// Whether a blackboard holds a message.
pub const EmptyIndicator = enum(u32) {
    empty,
    occupied,
};

/// The state of a blackboard.
pub const BlackboardStatus = extern struct {
    empty_indicator: EmptyIndicator,
    max_message_size: MessageSize,
    waiting_processes: WaitingRange,
};

/// Creates an empty blackboard.
pub fn createBlackboard(blackboard_name: [:0]const u8, max_message_size: MessageSize) Error!BlackboardId {
    var blackboard_id: BlackboardId = undefined;
    var return_code: ReturnCode = undefined;
    CREATE_BLACKBOARD(blackboard_name, max_message_size, &blackboard_id, &return_code);
    try check(return_code);
    return blackboard_id;
}

/// Replaces the message, and wakes every waiting reader.
pub fn displayBlackboard(blackboard_id: BlackboardId, message: Message) Error!void {
    var return_code: ReturnCode = undefined;
    DISPLAY_BLACKBOARD(blackboard_id, message.ptr, @intCast(message.len), &return_code);
    try check(return_code);
}

/// Copies the message, waiting for one until the time-out.
pub fn readBlackboard(blackboard_id: BlackboardId, time_out: SystemTime, room: []u8) struct { message: []u8, code: ReturnCode } {
    var out: extern struct { length: u32, code: u8 } = undefined;
    @"read-blackboard-into"(blackboard_id, time_out, room.ptr, room.len, &out);
    return .{ .message = room[0..out.length], .code = @fromBackingInt(out.code) };
}

/// Empties a blackboard.
pub fn clearBlackboard(blackboard_id: BlackboardId) Error!void {
    var return_code: ReturnCode = undefined;
    CLEAR_BLACKBOARD(blackboard_id, &return_code);
    try check(return_code);
}

/// Finds a blackboard by name.
pub fn getBlackboardId(blackboard_name: [:0]const u8) Error!BlackboardId {
    var blackboard_id: BlackboardId = undefined;
    var return_code: ReturnCode = undefined;
    GET_BLACKBOARD_ID(blackboard_name, &blackboard_id, &return_code);
    try check(return_code);
    return blackboard_id;
}

/// Gives the state of a blackboard.
pub fn getBlackboardStatus(blackboard_id: BlackboardId) Error!BlackboardStatus {
    var blackboard_status: BlackboardStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_BLACKBOARD_STATUS(blackboard_id, &blackboard_status, &return_code);
    try check(return_code);
    return blackboard_status;
}

// Counting semaphores

/// A semaphore.
pub const SemaphoreId = enum(i64) { null_semaphore_id = 0, _ };

/// 0 to 32767.
pub const SemaphoreValue = i32;
pub const max_semaphore_value: SemaphoreValue = 32767;

/// The state of a semaphore.
pub const SemaphoreStatus = extern struct {
    current_value: SemaphoreValue,
    maximum_value: SemaphoreValue,
    waiting_processes: WaitingRange,
};

/// Creates a semaphore.
pub fn createSemaphore(semaphore_name: [:0]const u8, current_value: SemaphoreValue, maximum_value: SemaphoreValue, queuing_discipline: QueuingDiscipline) Error!SemaphoreId {
    var semaphore_id: SemaphoreId = undefined;
    var return_code: ReturnCode = undefined;
    CREATE_SEMAPHORE(semaphore_name, current_value, maximum_value, queuing_discipline, &semaphore_id, &return_code);
    try check(return_code);
    return semaphore_id;
}

/// Takes one from the value, waiting until the time-out while it is 0.
pub fn waitSemaphore(semaphore_id: SemaphoreId, time_out: SystemTime) Error!void {
    var return_code: ReturnCode = undefined;
    WAIT_SEMAPHORE(semaphore_id, time_out, &return_code);
    try check(return_code);
}

/// Wakes the first waiter, or adds one to the value.
pub fn signalSemaphore(semaphore_id: SemaphoreId) Error!void {
    var return_code: ReturnCode = undefined;
    SIGNAL_SEMAPHORE(semaphore_id, &return_code);
    try check(return_code);
}

/// Finds a semaphore by name.
pub fn getSemaphoreId(semaphore_name: [:0]const u8) Error!SemaphoreId {
    var semaphore_id: SemaphoreId = undefined;
    var return_code: ReturnCode = undefined;
    GET_SEMAPHORE_ID(semaphore_name, &semaphore_id, &return_code);
    try check(return_code);
    return semaphore_id;
}

/// Gives the state of a semaphore.
pub fn getSemaphoreStatus(semaphore_id: SemaphoreId) Error!SemaphoreStatus {
    var semaphore_status: SemaphoreStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_SEMAPHORE_STATUS(semaphore_id, &semaphore_status, &return_code);
    try check(return_code);
    return semaphore_status;
}

// Events

/// An event.
pub const EventId = enum(i64) { null_event_id = 0, _ };

/// Whether an event is set.
pub const EventState = enum(u32) {
    down,
    up,
};

/// The state of an event.
pub const EventStatus = extern struct {
    event_state: EventState,
    waiting_processes: WaitingRange,
};

/// Creates an event that is down.
pub fn createEvent(event_name: [:0]const u8) Error!EventId {
    var event_id: EventId = undefined;
    var return_code: ReturnCode = undefined;
    CREATE_EVENT(event_name, &event_id, &return_code);
    try check(return_code);
    return event_id;
}

/// Puts an event up, and wakes every waiter.
pub fn setEvent(event_id: EventId) Error!void {
    var return_code: ReturnCode = undefined;
    SET_EVENT(event_id, &return_code);
    try check(return_code);
}

/// Puts an event down.
pub fn resetEvent(event_id: EventId) Error!void {
    var return_code: ReturnCode = undefined;
    RESET_EVENT(event_id, &return_code);
    try check(return_code);
}

/// Waits until the time-out for an event to be up.
pub fn waitEvent(event_id: EventId, time_out: SystemTime) Error!void {
    var return_code: ReturnCode = undefined;
    WAIT_EVENT(event_id, time_out, &return_code);
    try check(return_code);
}

/// Finds an event by name.
pub fn getEventId(event_name: [:0]const u8) Error!EventId {
    var event_id: EventId = undefined;
    var return_code: ReturnCode = undefined;
    GET_EVENT_ID(event_name, &event_id, &return_code);
    try check(return_code);
    return event_id;
}

/// Gives the state of an event.
pub fn getEventStatus(event_id: EventId) Error!EventStatus {
    var event_status: EventStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_EVENT_STATUS(event_id, &event_status, &return_code);
    try check(return_code);
    return event_status;
}

// Recursive mutexes with a priority ceiling

/// A mutex. -2 is no mutex, and -3 is the preemption lock.
pub const MutexId = enum(i64) { null_mutex_id = 0, no_mutex_owned = -2, preemption_lock_mutex = -3, _ };

/// How many times the owner has acquired a mutex: 0 to 16.
pub const LockCount = i32;

/// Whether a mutex has an owner.
pub const MutexState = enum(u32) {
    available,
    owned,
};

/// The state of a mutex.
pub const MutexStatus = extern struct {
    mutex_owner: ProcessId,
    mutex_state: MutexState,
    mutex_priority: Priority,
    lock_count: LockCount,
    waiting_processes: WaitingRange,
};

/// Creates an available mutex.
pub fn createMutex(mutex_name: [:0]const u8, mutex_priority: Priority, queuing_discipline: QueuingDiscipline) Error!MutexId {
    var mutex_id: MutexId = undefined;
    var return_code: ReturnCode = undefined;
    CREATE_MUTEX(mutex_name, mutex_priority, queuing_discipline, &mutex_id, &return_code);
    try check(return_code);
    return mutex_id;
}

/// Takes a mutex and its priority, waiting until the time-out while another process owns it.
pub fn acquireMutex(mutex_id: MutexId, time_out: SystemTime) Error!void {
    var return_code: ReturnCode = undefined;
    ACQUIRE_MUTEX(mutex_id, time_out, &return_code);
    try check(return_code);
}

/// Undoes one `acquireMutex`.
pub fn releaseMutex(mutex_id: MutexId) Error!void {
    var return_code: ReturnCode = undefined;
    RELEASE_MUTEX(mutex_id, &return_code);
    try check(return_code);
}

/// Frees a mutex on behalf of its owner.
pub fn resetMutex(mutex_id: MutexId, process_id: ProcessId) Error!void {
    var return_code: ReturnCode = undefined;
    RESET_MUTEX(mutex_id, process_id, &return_code);
    try check(return_code);
}

/// Finds a mutex by name.
pub fn getMutexId(mutex_name: [:0]const u8) Error!MutexId {
    var mutex_id: MutexId = undefined;
    var return_code: ReturnCode = undefined;
    GET_MUTEX_ID(mutex_name, &mutex_id, &return_code);
    try check(return_code);
    return mutex_id;
}

/// Gives the state of a mutex.
pub fn getMutexStatus(mutex_id: MutexId) Error!MutexStatus {
    var mutex_status: MutexStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_MUTEX_STATUS(mutex_id, &mutex_status, &return_code);
    try check(return_code);
    return mutex_status;
}

/// Gives the mutex that a process owns.
pub fn getProcessMutexState(process_id: ProcessId) Error!MutexId {
    var mutex_id: MutexId = undefined;
    var return_code: ReturnCode = undefined;
    GET_PROCESS_MUTEX_STATE(process_id, &mutex_id, &return_code);
    try check(return_code);
    return mutex_id;
}

// The health monitor

/// What went wrong.
pub const ErrorCode = enum(u32) {
    deadline_missed,
    application_error,
    numeric_error,
    illegal_request,
    stack_overflow,
    memory_violation,
    hardware_fault,
    power_fail,
};

/// Whether processes on other cores pause while the error handler runs.
pub const ErrorHandlerConcurrencyControl = enum(u32) {
    processes_pause,
    processes_scheduled,
};

/// An error that waits for the error handler. Its message has at most 128 bytes.
pub const ErrorStatus = extern struct {
    failed_address: SystemAddress,
    failed_process_id: ProcessId,
    error_code: ErrorCode,
    length: u32,
    message: [max_error_message_size]u8,
};

/// Writes at most 128 bytes to the module's log.
pub fn reportApplicationMessage(message: Message) Error!void {
    var return_code: ReturnCode = undefined;
    REPORT_APPLICATION_MESSAGE(message.ptr, @intCast(message.len), &return_code);
    try check(return_code);
}

/// Creates the process that deals with the partition's process-level errors.
pub fn createErrorHandler(entry_point: EntryPoint, stack_size: StackSize) Error!void {
    var return_code: ReturnCode = undefined;
    CREATE_ERROR_HANDLER(entry_point, stack_size, &return_code);
    try check(return_code);
}

/// Removes the oldest pending error. Only the error handler may call it.
pub fn getErrorStatus() Error!ErrorStatus {
    var error_status: ErrorStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_ERROR_STATUS(&error_status, &return_code);
    try check(return_code);
    return error_status;
}

/// Raises `application_error` for the caller, with a message of at most 128 bytes.
pub fn raiseApplicationError(error_code: ErrorCode, message: Message) Error!void {
    var return_code: ReturnCode = undefined;
    RAISE_APPLICATION_ERROR(error_code, message.ptr, @intCast(message.len), &return_code);
    try check(return_code);
}

/// Picks the error handler's core.
pub fn configureErrorHandler(concurrency_control: ErrorHandlerConcurrencyControl, processor_core_id: ProcessorCoreId) Error!void {
    var return_code: ReturnCode = undefined;
    CONFIGURE_ERROR_HANDLER(concurrency_control, processor_core_id, &return_code);
    try check(return_code);
}

// Part 2: multiple module schedules

/// The identifier that the configuration gives a schedule.
pub const ScheduleId = enum(i64) { _ };

/// Which schedule runs, and which is next.
pub const ScheduleStatus = extern struct {
    time_of_last_schedule_switch: SystemTime,
    current_schedule: ScheduleId,
    next_schedule: ScheduleId,
};

/// Asks for another schedule from the end of the major frame.
pub fn setModuleSchedule(schedule_id: ScheduleId) Error!void {
    var return_code: ReturnCode = undefined;
    SET_MODULE_SCHEDULE(schedule_id, &return_code);
    try check(return_code);
}

/// Says which schedule runs, and which is next.
pub fn getModuleScheduleStatus() ScheduleStatus {
    var schedule_status: ScheduleStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_MODULE_SCHEDULE_STATUS(&schedule_status, &return_code);
    return schedule_status;
}

/// Finds a schedule by name.
pub fn getModuleScheduleId(schedule_name: [:0]const u8) Error!ScheduleId {
    var schedule_id: ScheduleId = undefined;
    var return_code: ReturnCode = undefined;
    GET_MODULE_SCHEDULE_ID(schedule_name, &schedule_id, &return_code);
    try check(return_code);
    return schedule_id;
}

// Part 2: sampling port extensions

/// Whether a port holds a message that it has not given out.
pub const Updated = enum(u32) {
    empty_port,
    consumed_message,
    new_message,
};

/// Whether a message is younger than the port's refresh period.
pub const Age = enum(u32) {
    stale,
    fresh,
};

/// The state of a sampling port and of its message.
pub const SamplingPortCurrentStatus = extern struct {
    refresh_period: SystemTime,
    time_stamp: SystemTime,
    max_message_size: MessageSize,
    port_direction: PortDirection,
    message_age: Age,
    updated: Updated,
};

/// Copies the latest message if this port has not read it yet.
pub fn readUpdatedSamplingMessage(sampling_port_id: SamplingPortId, room: []u8) struct { message: []u8, updated: Updated, code: ReturnCode } {
    var out: extern struct { length: u32, updated: u8, code: u8 } = undefined;
    @"read-updated-sampling-message-into"(sampling_port_id, room.ptr, room.len, &out);
    return .{ .message = room[0..out.length], .updated = @fromBackingInt(out.updated), .code = @fromBackingInt(out.code) };
}

/// Copies the latest message if it was written after a time, and gives its time stamp.
pub fn readSamplingMessageConditional(sampling_port_id: SamplingPortId, ref_time_stamp: SystemTime, room: []u8) struct { message: []u8, system_time: SystemTime, code: ReturnCode } {
    var out: extern struct { length: u32, system_time: SystemTime, code: u8 } = undefined;
    @"read-sampling-message-conditional-into"(sampling_port_id, ref_time_stamp, room.ptr, room.len, &out);
    return .{ .message = room[0..out.length], .system_time = out.system_time, .code = @fromBackingInt(out.code) };
}

/// Gives the state of a sampling port and of its message, and consumes nothing.
pub fn getSamplingPortCurrentStatus(sampling_port_id: SamplingPortId) Error!SamplingPortCurrentStatus {
    var sampling_port_current_status: SamplingPortCurrentStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_SAMPLING_PORT_CURRENT_STATUS(sampling_port_id, &sampling_port_current_status, &return_code);
    try check(return_code);
    return sampling_port_current_status;
}

// Part 2: logbooks

/// A logbook.
pub const LogbookId = enum(i64) { _ };

/// How far an entry has come on its way to the store.
pub const WriteStatus = enum(u32) {
    aborted,
    in_progress,
    complete,
};

/// The state of a logbook. The logged messages are those in its store, aborted ones included.
pub const LogbookStatus = extern struct {
    max_message_size: MessageSize,
    max_nb_logged_messages: MessageRange,
    max_nb_in_progress_messages: MessageRange,
    nb_logged_messages: MessageRange,
    nb_in_progress_messages: MessageRange,
    nb_aborted_messages: MessageRange,
};

/// Gives the id of a configured logbook. What it has stored stays.
pub fn createLogbook(logbook_name: [:0]const u8, max_message_size: MessageSize, max_nb_logged_messages: MessageRange, max_nb_in_progress_messages: MessageRange) Error!LogbookId {
    var logbook_id: LogbookId = undefined;
    var return_code: ReturnCode = undefined;
    CREATE_LOGBOOK(logbook_name, max_message_size, max_nb_logged_messages, max_nb_in_progress_messages, &logbook_id, &return_code);
    try check(return_code);
    return logbook_id;
}

/// Buffers a message, which is engraved when the partition's window ends.
pub fn writeLogbook(logbook_id: LogbookId, message: Message) Error!void {
    var return_code: ReturnCode = undefined;
    WRITE_LOGBOOK(logbook_id, message.ptr, @intCast(message.len), &return_code);
    try check(return_code);
}

/// As `writeLogbook`, but in a full buffer it replaces the newest message.
pub fn overwriteLogbook(logbook_id: LogbookId, message: Message) Error!void {
    var return_code: ReturnCode = undefined;
    OVERWRITE_LOGBOOK(logbook_id, message.ptr, @intCast(message.len), &return_code);
    try check(return_code);
}

/// Copies an entry. Entry 0 is the newest.
pub fn readLogbook(logbook_id: LogbookId, logbook_entry: MessageRange, room: []u8) struct { message: []u8, write_status: WriteStatus, code: ReturnCode } {
    var out: extern struct { length: u32, write_status: u8, code: u8 } = undefined;
    @"read-logbook-into"(logbook_id, logbook_entry, room.ptr, room.len, &out);
    return .{ .message = room[0..out.length], .write_status = @fromBackingInt(out.write_status), .code = @fromBackingInt(out.code) };
}

/// Empties the buffer and the store.
pub fn clearLogbook(logbook_id: LogbookId) Error!void {
    var return_code: ReturnCode = undefined;
    CLEAR_LOGBOOK(logbook_id, &return_code);
    try check(return_code);
}

/// Finds a logbook by name.
pub fn getLogbookId(logbook_name: [:0]const u8) Error!LogbookId {
    var logbook_id: LogbookId = undefined;
    var return_code: ReturnCode = undefined;
    GET_LOGBOOK_ID(logbook_name, &logbook_id, &return_code);
    try check(return_code);
    return logbook_id;
}

/// Gives the state of a logbook.
pub fn getLogbookStatus(logbook_id: LogbookId) Error!LogbookStatus {
    var logbook_status: LogbookStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_LOGBOOK_STATUS(logbook_id, &logbook_status, &return_code);
    try check(return_code);
    return logbook_status;
}

// Part 2: the file system

/// An open file.
pub const FileId = enum(i64) { _ };

/// An open directory.
pub const DirectoryId = enum(i64) { _ };

/// Why a file service failed, or 0. The numbers are those of WASI and its C library.
pub const FileErrno = i32;
pub const eacces: FileErrno = 2;
pub const ebadf: FileErrno = 8;
pub const ebusy: FileErrno = 10;
pub const eexist: FileErrno = 20;
pub const efbig: FileErrno = 22;
pub const einval: FileErrno = 28;
pub const eio: FileErrno = 29;
pub const eisdir: FileErrno = 31;
pub const emfile: FileErrno = 33;
pub const enametoolong: FileErrno = 37;
pub const enoent: FileErrno = 44;
pub const enospc: FileErrno = 51;
pub const enotdir: FileErrno = 54;
pub const enotempty: FileErrno = 55;
pub const eoverflow: FileErrno = 61;
pub const eperm: FileErrno = 63;
pub const erofs: FileErrno = 69;
pub const estale: FileErrno = 72;

/// A size or an offset, in bytes.
pub const FileSize = i64;
pub const max_file_size: FileSize = 1073741824;

/// A number of events in the life of a file.
pub const FileCount = i32;

/// A part of a date or of a time of day.
pub const TimePart = i32;

/// A name such as /volume/directory/file, of at most 511 bytes. Case counts.
pub const FileName = [512]u8;

/// One component of a name, of at most 63 bytes.
pub const DirectoryEntry = [64]u8;

/// Whether something may be written.
pub const FileMode = enum(u32) {
    read,
    read_write,
};

/// What an offset counts from: the start, the position or the end.
pub const FileSeek = enum(u32) {
    seek_set,
    seek_cur,
    seek_end,
};

/// What an entry of a directory is.
pub const EntryKind = enum(u32) {
    file_entry,
    directory_entry,
    other_entry,
    end_of_directory,
};

/// Whether a time is known.
pub const TimeSet = enum(u32) {
    unset,
    set,
};

/// What a volume is kept on.
pub const Media = enum(u32) {
    @"volatile",
    nonvolatile,
    remote,
};

/// A date and a time of day. A module has no calendar, so it is all zeros and `unset`.
pub const CompositeTime = extern struct {
    tm_sec: TimePart,
    tm_min: TimePart,
    tm_hour: TimePart,
    tm_mday: TimePart,
    tm_mon: TimePart,
    tm_year: TimePart,
    tm_wday: TimePart,
    tm_yday: TimePart,
    tm_isdst: TimePart,
    tm_is_set: TimeSet,
};

/// The state of an open file.
pub const FileStatus = extern struct {
    create_time: CompositeTime,
    last_update: CompositeTime,
    position: FileSize,
    size: FileSize,
    nb_of_changes: FileCount,
    nb_of_write_errors: FileCount,
};

/// The state of a volume, and the caller's right to it.
pub const VolumeStatus = extern struct {
    total_bytes: FileSize,
    used_bytes: FileSize,
    free_bytes: FileSize,
    max_atomic_size: FileSize,
    block_size: MessageSize,
    access_rights: FileMode,
    media: Media,
};

/// Makes an empty file, and opens it for reading and writing.
pub fn openNewFile(file_name: [:0]const u8) FileError!FileId {
    var file_id: FileId = undefined;
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    OPEN_NEW_FILE(file_name, &file_id, &return_code, &file_errno);
    try checkErrno(file_errno);
    return file_id;
}

/// Opens a file that exists, at its start.
pub fn openFile(file_name: [:0]const u8, file_mode: FileMode) FileError!FileId {
    var file_id: FileId = undefined;
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    OPEN_FILE(file_name, file_mode, &file_id, &return_code, &file_errno);
    try checkErrno(file_errno);
    return file_id;
}

/// Syncs a file that has changed, and frees its id.
pub fn closeFile(file_id: FileId) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    CLOSE_FILE(file_id, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Copies bytes from the position, and moves past them. At the end of the file there are none.
pub fn readFile(file_id: FileId, room: []u8) FileError![]u8 {
    var length: MessageSize = undefined;
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    READ_FILE(file_id, room.ptr, @intCast(room.len), &length, &return_code, &file_errno);
    try checkErrno(file_errno);
    return room[0..@intCast(length)];
}

/// Writes all of the bytes at the position, or none, and moves past them.
pub fn writeFile(file_id: FileId, message: Message) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    WRITE_FILE(file_id, message.ptr, @intCast(message.len), &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Moves the position within the file, and gives it.
pub fn seekFile(file_id: FileId, offset: FileSize, whence: FileSeek) FileError!FileSize {
    var file_size: FileSize = undefined;
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    SEEK_FILE(file_id, offset, whence, &file_size, &return_code, &file_errno);
    try checkErrno(file_errno);
    return file_size;
}

/// Cuts a file, or extends it with zeros.
pub fn resizeFile(file_id: FileId, new_size: FileSize) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    RESIZE_FILE(file_id, new_size, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Waits until a file is safe from a power failure.
pub fn syncFile(file_id: FileId) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    SYNC_FILE(file_id, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Removes a file.
pub fn removeFile(file_name: [:0]const u8) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    REMOVE_FILE(file_name, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Gives a file a name on the same volume that is free.
pub fn renameFile(old_file_name: [:0]const u8, new_file_name: [:0]const u8) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    RENAME_FILE(old_file_name, new_file_name, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Gives the state of an open file.
pub fn getFileStatus(file_id: FileId) FileError!FileStatus {
    var file_status: FileStatus = undefined;
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    GET_FILE_STATUS(file_id, &file_status, &return_code, &file_errno);
    try checkErrno(file_errno);
    return file_status;
}

/// Gives the state of the volume that a name is on.
pub fn getVolumeStatus(file_name: [:0]const u8) FileError!VolumeStatus {
    var volume_status: VolumeStatus = undefined;
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    GET_VOLUME_STATUS(file_name, &volume_status, &return_code, &file_errno);
    try checkErrno(file_errno);
    return volume_status;
}

/// Makes one directory.
pub fn makeDirectory(directory_name: [:0]const u8) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    MAKE_DIRECTORY(directory_name, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Opens a directory, before its first entry.
pub fn openDirectory(directory_name: [:0]const u8) FileError!DirectoryId {
    var directory_id: DirectoryId = undefined;
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    OPEN_DIRECTORY(directory_name, &directory_id, &return_code, &file_errno);
    try checkErrno(file_errno);
    return directory_id;
}

/// Gives the next entry of a directory, in the order of the names.
pub fn readDirectory(directory_id: DirectoryId) FileError!struct { directory_entry: DirectoryEntry, entry_kind: EntryKind } {
    var directory_entry: DirectoryEntry = undefined;
    var entry_kind: EntryKind = undefined;
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    READ_DIRECTORY(directory_id, &directory_entry, &entry_kind, &return_code, &file_errno);
    try checkErrno(file_errno);
    return .{ .directory_entry = directory_entry, .entry_kind = entry_kind };
}

/// Goes back to before the first entry.
pub fn rewindDirectory(directory_id: DirectoryId) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    REWIND_DIRECTORY(directory_id, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Frees the id of a directory.
pub fn closeDirectory(directory_id: DirectoryId) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    CLOSE_DIRECTORY(directory_id, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Waits until all names on the directory's volume are safe from a power failure.
pub fn syncDirectory(directory_id: DirectoryId) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    SYNC_DIRECTORY(directory_id, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Removes an empty directory.
pub fn removeDirectory(directory_name: [:0]const u8) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    REMOVE_DIRECTORY(directory_name, &return_code, &file_errno);
    try checkErrno(file_errno);
}

/// Gives a directory a name on the same volume that is free.
pub fn renameDirectory(old_directory_name: [:0]const u8, new_directory_name: [:0]const u8) FileError!void {
    var return_code: ReturnCode = undefined;
    var file_errno: FileErrno = undefined;
    RENAME_DIRECTORY(old_directory_name, new_directory_name, &return_code, &file_errno);
    try checkErrno(file_errno);
}

// Part 2: memory blocks

/// An address in the caller's memory. A component is given 0, and uses `block_copies`.
pub const MemoryBlockAddr = [*]u8;

/// Bytes in a block.
pub const MemoryBlockSize = i32;

/// Where a block lies, and whether the partition may write it.
pub const MemoryBlockStatus = extern struct {
    addr: MemoryBlockAddr,
    mode: FileMode,
    size: MemoryBlockSize,
};

/// Finds a block to which the partition has access.
pub fn getMemoryBlockStatus(memory_block_name: [:0]const u8) Error!MemoryBlockStatus {
    var memory_block_status: MemoryBlockStatus = undefined;
    var return_code: ReturnCode = undefined;
    GET_MEMORY_BLOCK_STATUS(memory_block_name, &memory_block_status, &return_code);
    try check(return_code);
    return memory_block_status;
}

// The imports

extern "arinc653:p1@0.1.0" fn GET_PARTITION_STATUS(*PartitionStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn SET_PARTITION_MODE(OperatingMode, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_PROCESS_ID([*:0]const u8, *ProcessId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_PROCESS_STATUS(ProcessId, *ProcessStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_PROCESS(*const ProcessAttribute, *ProcessId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn SET_PRIORITY(ProcessId, Priority, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn SUSPEND_SELF(SystemTime, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn SUSPEND(ProcessId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn RESUME(ProcessId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn STOP_SELF() noreturn;
extern "arinc653:p1@0.1.0" fn STOP(ProcessId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn START(ProcessId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn DELAYED_START(ProcessId, SystemTime, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn LOCK_PREEMPTION(*LockLevel, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn UNLOCK_PREEMPTION(*LockLevel, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_MY_ID(*ProcessId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_MY_INDEX(*ProcessIndex, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn INITIALIZE_PROCESS_CORE_AFFINITY(ProcessId, ProcessorCoreId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_MY_PROCESSOR_CORE_ID(*ProcessorCoreId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn TIMED_WAIT(SystemTime, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn PERIODIC_WAIT(*ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_TIME(*SystemTime, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn REPLENISH(SystemTime, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_SAMPLING_PORT([*:0]const u8, MessageSize, PortDirection, SystemTime, *SamplingPortId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn WRITE_SAMPLING_MESSAGE(SamplingPortId, [*]const u8, MessageSize, *ReturnCode) void;
extern "wasm653:apex/in-place@0.1.0" fn @"read-sampling-message-into"(SamplingPortId, [*]u8, usize, *anyopaque) void;
extern "arinc653:p1@0.1.0" fn GET_SAMPLING_PORT_ID([*:0]const u8, *SamplingPortId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_SAMPLING_PORT_STATUS(SamplingPortId, *SamplingPortStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_QUEUING_PORT([*:0]const u8, MessageSize, MessageRange, PortDirection, QueuingDiscipline, *QueuingPortId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn SEND_QUEUING_MESSAGE(QueuingPortId, [*]const u8, MessageSize, SystemTime, *ReturnCode) void;
extern "wasm653:apex/in-place@0.1.0" fn @"receive-queuing-message-into"(QueuingPortId, SystemTime, [*]u8, usize, *anyopaque) void;
extern "arinc653:p1@0.1.0" fn GET_QUEUING_PORT_ID([*:0]const u8, *QueuingPortId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_QUEUING_PORT_STATUS(QueuingPortId, *QueuingPortStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CLEAR_QUEUING_PORT(QueuingPortId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_BUFFER([*:0]const u8, MessageSize, MessageRange, QueuingDiscipline, *BufferId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn SEND_BUFFER(BufferId, [*]const u8, MessageSize, SystemTime, *ReturnCode) void;
extern "wasm653:apex/in-place@0.1.0" fn @"receive-buffer-into"(BufferId, SystemTime, [*]u8, usize, *anyopaque) void;
extern "arinc653:p1@0.1.0" fn GET_BUFFER_ID([*:0]const u8, *BufferId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_BUFFER_STATUS(BufferId, *BufferStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_BLACKBOARD([*:0]const u8, MessageSize, *BlackboardId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn DISPLAY_BLACKBOARD(BlackboardId, [*]const u8, MessageSize, *ReturnCode) void;
extern "wasm653:apex/in-place@0.1.0" fn @"read-blackboard-into"(BlackboardId, SystemTime, [*]u8, usize, *anyopaque) void;
extern "arinc653:p1@0.1.0" fn CLEAR_BLACKBOARD(BlackboardId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_BLACKBOARD_ID([*:0]const u8, *BlackboardId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_BLACKBOARD_STATUS(BlackboardId, *BlackboardStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_SEMAPHORE([*:0]const u8, SemaphoreValue, SemaphoreValue, QueuingDiscipline, *SemaphoreId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn WAIT_SEMAPHORE(SemaphoreId, SystemTime, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn SIGNAL_SEMAPHORE(SemaphoreId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_SEMAPHORE_ID([*:0]const u8, *SemaphoreId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_SEMAPHORE_STATUS(SemaphoreId, *SemaphoreStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_EVENT([*:0]const u8, *EventId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn SET_EVENT(EventId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn RESET_EVENT(EventId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn WAIT_EVENT(EventId, SystemTime, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_EVENT_ID([*:0]const u8, *EventId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_EVENT_STATUS(EventId, *EventStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_MUTEX([*:0]const u8, Priority, QueuingDiscipline, *MutexId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn ACQUIRE_MUTEX(MutexId, SystemTime, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn RELEASE_MUTEX(MutexId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn RESET_MUTEX(MutexId, ProcessId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_MUTEX_ID([*:0]const u8, *MutexId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_MUTEX_STATUS(MutexId, *MutexStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_PROCESS_MUTEX_STATE(ProcessId, *MutexId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn REPORT_APPLICATION_MESSAGE([*]const u8, MessageSize, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_ERROR_HANDLER(EntryPoint, StackSize, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_ERROR_STATUS(*ErrorStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn RAISE_APPLICATION_ERROR(ErrorCode, [*]const u8, MessageSize, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CONFIGURE_ERROR_HANDLER(ErrorHandlerConcurrencyControl, ProcessorCoreId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn SET_MODULE_SCHEDULE(ScheduleId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_MODULE_SCHEDULE_STATUS(*ScheduleStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_MODULE_SCHEDULE_ID([*:0]const u8, *ScheduleId, *ReturnCode) void;
extern "wasm653:apex/in-place@0.1.0" fn @"read-updated-sampling-message-into"(SamplingPortId, [*]u8, usize, *anyopaque) void;
extern "wasm653:apex/in-place@0.1.0" fn @"read-sampling-message-conditional-into"(SamplingPortId, SystemTime, [*]u8, usize, *anyopaque) void;
extern "arinc653:p1@0.1.0" fn GET_SAMPLING_PORT_CURRENT_STATUS(SamplingPortId, *SamplingPortCurrentStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn CREATE_LOGBOOK([*:0]const u8, MessageSize, MessageRange, MessageRange, *LogbookId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn WRITE_LOGBOOK(LogbookId, [*]const u8, MessageSize, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn OVERWRITE_LOGBOOK(LogbookId, [*]const u8, MessageSize, *ReturnCode) void;
extern "wasm653:apex/in-place@0.1.0" fn @"read-logbook-into"(LogbookId, MessageRange, [*]u8, usize, *anyopaque) void;
extern "arinc653:p1@0.1.0" fn CLEAR_LOGBOOK(LogbookId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_LOGBOOK_ID([*:0]const u8, *LogbookId, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn GET_LOGBOOK_STATUS(LogbookId, *LogbookStatus, *ReturnCode) void;
extern "arinc653:p1@0.1.0" fn OPEN_NEW_FILE([*:0]const u8, *FileId, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn OPEN_FILE([*:0]const u8, FileMode, *FileId, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn CLOSE_FILE(FileId, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn READ_FILE(FileId, [*]u8, MessageSize, *MessageSize, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn WRITE_FILE(FileId, [*]const u8, MessageSize, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn SEEK_FILE(FileId, FileSize, FileSeek, *FileSize, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn RESIZE_FILE(FileId, FileSize, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn SYNC_FILE(FileId, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn REMOVE_FILE([*:0]const u8, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn RENAME_FILE([*:0]const u8, [*:0]const u8, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn GET_FILE_STATUS(FileId, *FileStatus, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn GET_VOLUME_STATUS([*:0]const u8, *VolumeStatus, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn MAKE_DIRECTORY([*:0]const u8, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn OPEN_DIRECTORY([*:0]const u8, *DirectoryId, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn READ_DIRECTORY(DirectoryId, *DirectoryEntry, *EntryKind, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn REWIND_DIRECTORY(DirectoryId, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn CLOSE_DIRECTORY(DirectoryId, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn SYNC_DIRECTORY(DirectoryId, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn REMOVE_DIRECTORY([*:0]const u8, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn RENAME_DIRECTORY([*:0]const u8, [*:0]const u8, *ReturnCode, *FileErrno) void;
extern "arinc653:p1@0.1.0" fn GET_MEMORY_BLOCK_STATUS([*:0]const u8, *MemoryBlockStatus, *ReturnCode) void;
