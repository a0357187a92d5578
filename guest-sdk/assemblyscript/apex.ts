// The APEX services of ARINC 653, for wasm653 partitions in AssemblyScript.
//
// A service gives its return code, alone or as the `code` of its outputs. `check` and `unwrap`
// end the process with an application error on any code but `NoError`.
//
// Generated from apex.wit by `cargo xtask bindings`. Do not edit.

/** Lengths of time, in the nanoseconds of a `SystemTime`. */
export const MICROSECOND: SystemTime = 1_000;
export const MILLISECOND: SystemTime = 1_000_000;
export const SECOND: SystemTime = 1_000_000_000;

/** What a process or the error handler runs. */
export type EntryPoint = () => void;

/** The outcome of a service whose output exists only on success. */
export class Result<T> {
  constructor(
    private value: T,
    public code: ReturnCode,
    /** Only a file service gives one. */
    public errno: FileErrno = 0,
  ) {}

  /** Gives the output, after `check` has passed the code. */
  unwrap(): T {
    check(this.code);
    return this.value;
  }
}

/** The outcome of a file service that has no output. */
export class FileResult {
  code: ReturnCode;
  errno: FileErrno;
}

/** Ends the process with an application error, unless the code is `NoError`. */
export function check(code: ReturnCode): void {
  if (code != ReturnCode.NoError) throw new Error("an APEX service gave " + codeName(code));
}

const MAX_NAME_LENGTH = 32;

function storeName(at: usize, name: Name): void {
  const bytes = String.UTF8.encode(name);
  memory.copy(at, changetype<usize>(bytes), min(bytes.byteLength, MAX_NAME_LENGTH));
}

function loadName(at: usize): Name {
  return String.UTF8.decodeUnsafe(at, MAX_NAME_LENGTH, true);
}

function loadMessage(at: usize): Message {
  const message = new ArrayBuffer(load<i32>(at));
  memory.copy(changetype<usize>(message), at + 4, message.byteLength);
  return message;
}

/** A function value is an object: a table index, and an environment that is always null. */
function loadEntryPoint(at: usize): EntryPoint {
  const entryPoint = __new(8, idof<EntryPoint>());
  store<u64>(entryPoint, load<u32>(at));
  return changetype<EntryPoint>(entryPoint);
}

function tableIndex(entryPoint: EntryPoint): SystemAddress {
  // No function has the index 0. But without this call, the optimiser would empty the table.
  if (entryPoint.index == 0) entryPoint();
  return entryPoint.index;
}

const CODE_NAMES: StaticArray<string> = [
  "NO_ERROR",
  "NO_ACTION",
  "NOT_AVAILABLE",
  "INVALID_PARAM",
  "INVALID_CONFIG",
  "INVALID_MODE",
  "TIMED_OUT",
];

/** The standard's name for a return code. */
export function codeName(code: ReturnCode): string {
  return CODE_NAMES[code];
}

// Types that several groups of services share

/** Nanoseconds of module time. Every negative value means an infinite time. */
export type SystemTime = i64;
export const INFINITE_TIME_VALUE: SystemTime = -1;

/** 1 to 239. A larger number is more urgent. */
export type Priority = i32;
export const MIN_PRIORITY_VALUE: Priority = 1;
export const MAX_PRIORITY_VALUE: Priority = 239;

/** How many times preemption is locked: 0 to 16. */
export type LockLevel = i32;
export const MAX_LOCK_LEVEL: LockLevel = 16;

/** A processor core. There is one, core 0; -1 means no preference. */
export type ProcessorCoreId = i32;
export const CORE_AFFINITY_NO_PREFERENCE: ProcessorCoreId = -1;

/** A process. The initialisation process is -1, and 0 is no process. */
export type ProcessId = i64;
export const NULL_PROCESS_ID: ProcessId = 0;
export const MAIN_PROCESS_ID: ProcessId = -1;

/**
 * In a core module, the table index of a function with no parameters and no results.
 * In a component, the number that its `RunProcess` export is given.
 */
export type SystemAddress = u32;

/** Bytes of stack. */
export type StackSize = u32;

/** Bytes in a message. */
export type MessageSize = i32;

/** A number of messages. */
export type MessageRange = i32;

/** A number of waiting processes. */
export type WaitingRange = i32;

/** At most 32 bytes. It ends at a NUL, and ASCII case and trailing spaces do not count. */
export type Name = string;

/** The bytes of a message. */
export type Message = ArrayBuffer;

/** How a service ended. */
export enum ReturnCode {
  NoError,
  NoAction,
  NotAvailable,
  InvalidParam,
  InvalidConfig,
  InvalidMode,
  TimedOut,
}

/** The order in which waiting processes are served. */
export enum QueuingDiscipline {
  Fifo,
  Priority,
}

/** Whether a port sends or receives. */
export enum PortDirection {
  Source,
  Destination,
}

// Partition management

/** The identifier that the configuration gives a partition. */
export type PartitionId = i32;

/** A number of processor cores. */
export type NumCores = u32;

/** What a partition is doing. */
export enum OperatingMode {
  Idle,
  ColdStart,
  WarmStart,
  Normal,
}

/** Why a partition last started. */
export enum StartCondition {
  NormalStart,
  PartitionRestart,
  HmModuleRestart,
  HmPartitionRestart,
}

/** The state of a partition. */
export class PartitionStatus {
  period: SystemTime;
  duration: SystemTime;
  identifier: PartitionId;
  lockLevel: LockLevel;
  operatingMode: OperatingMode;
  startCondition: StartCondition;
  numAssignedCores: NumCores;
}

/** Gives the state of the caller's partition. */
export function getPartitionStatus(): PartitionStatus {
  const frame = new ArrayBuffer(48);
  const at = changetype<usize>(frame);
  GET_PARTITION_STATUS(at, at + 40);
  return {
    period: load<SystemTime>(at),
    duration: load<SystemTime>(at + 8),
    identifier: load<PartitionId>(at + 16),
    lockLevel: load<LockLevel>(at + 20),
    operatingMode: load<OperatingMode>(at + 24),
    startCondition: load<StartCondition>(at + 28),
    numAssignedCores: load<NumCores>(at + 32),
  };
}

/** Ends initialisation, restarts the partition or shuts it down. Returns only on failure. */
export function setPartitionMode(operatingMode: OperatingMode): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  SET_PARTITION_MODE(operatingMode, at);
  return load<ReturnCode>(at);
}

// Process management

/** A process's place in the order of creation, from 1. */
export type ProcessIndex = i32;

/** How serious a missed deadline is. Only the error handler gives it a meaning. */
export enum Deadline {
  Soft,
  Hard,
}

/** What a process is doing. */
export enum ProcessState {
  Dormant,
  Ready,
  Running,
  Waiting,
  Faulted,
}

/** What a process is created with. An infinite period makes it aperiodic. */
export class ProcessAttribute {
  period: SystemTime;
  timeCapacity: SystemTime;
  entryPoint!: EntryPoint;
  stackSize: StackSize;
  basePriority: Priority;
  deadline: Deadline;
  name!: Name;
}

/** The state of a process. */
export class ProcessStatus {
  deadlineTime: SystemTime;
  currentPriority: Priority;
  processState: ProcessState;
  attributes!: ProcessAttribute;
}

/** Finds a process by name. */
export function getProcessId(processName: Name): Result<ProcessId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_PROCESS_ID(String.UTF8.encode(processName, true), at, at + 8);
  return new Result<ProcessId>(load<ProcessId>(at), load<ReturnCode>(at + 8));
}

/** Gives the state of a process. */
export function getProcessStatus(processId: ProcessId): Result<ProcessStatus> {
  const frame = new ArrayBuffer(88);
  const at = changetype<usize>(frame);
  GET_PROCESS_STATUS(processId, at, at + 80);
  return new Result<ProcessStatus>({
    deadlineTime: load<SystemTime>(at),
    currentPriority: load<Priority>(at + 8),
    processState: load<ProcessState>(at + 12),
    attributes: {
      period: load<SystemTime>(at + 16),
      timeCapacity: load<SystemTime>(at + 24),
      entryPoint: loadEntryPoint(at + 32),
      stackSize: load<StackSize>(at + 36),
      basePriority: load<Priority>(at + 40),
      deadline: load<Deadline>(at + 44),
      name: loadName(at + 48),
    },
  }, load<ReturnCode>(at + 80));
}

/** Creates a dormant process. */
export function createProcess(attributes: ProcessAttribute): Result<ProcessId> {
  const frame = new ArrayBuffer(80);
  const at = changetype<usize>(frame);
  store<SystemTime>(at, attributes.period);
  store<SystemTime>(at + 8, attributes.timeCapacity);
  store<SystemAddress>(at + 16, tableIndex(attributes.entryPoint));
  store<StackSize>(at + 20, attributes.stackSize);
  store<Priority>(at + 24, attributes.basePriority);
  store<Deadline>(at + 28, attributes.deadline);
  storeName(at + 32, attributes.name);
  CREATE_PROCESS(at, at + 64, at + 72);
  return new Result<ProcessId>(load<ProcessId>(at + 64), load<ReturnCode>(at + 72));
}

/** Changes the current priority of a process. */
export function setPriority(processId: ProcessId, priority: Priority): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  SET_PRIORITY(processId, priority, at);
  return load<ReturnCode>(at);
}

/** Suspends the caller until it is resumed or the time-out expires. */
export function suspendSelf(timeOut: SystemTime): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  SUSPEND_SELF(timeOut, at);
  return load<ReturnCode>(at);
}

/** Suspends another aperiodic process. */
export function suspend(processId: ProcessId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  SUSPEND(processId, at);
  return load<ReturnCode>(at);
}

/** Ends the suspension of a process. */
export function resume(processId: ProcessId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  RESUME(processId, at);
  return load<ReturnCode>(at);
}

/** Makes the caller dormant. Does not return. */
export function stopSelf(): void {
  STOP_SELF();
}

/** Makes another process dormant. */
export function stop(processId: ProcessId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  STOP(processId, at);
  return load<ReturnCode>(at);
}

/** Starts a dormant process from its entry point. */
export function start(processId: ProcessId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  START(processId, at);
  return load<ReturnCode>(at);
}

/** Starts a dormant process after a delay. */
export function delayedStart(processId: ProcessId, delayTime: SystemTime): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  DELAYED_START(processId, delayTime, at);
  return load<ReturnCode>(at);
}

/** What `lockPreemption` gives. */
export class LockPreemptionResult {
  lockLevel: LockLevel;
  code: ReturnCode;
}

/** Holds off the partition's other processes, and gives the lock level. */
export function lockPreemption(): LockPreemptionResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  LOCK_PREEMPTION(at, at + 4);
  return {
    lockLevel: load<LockLevel>(at),
    code: load<ReturnCode>(at + 4),
  };
}

/** What `unlockPreemption` gives. */
export class UnlockPreemptionResult {
  lockLevel: LockLevel;
  code: ReturnCode;
}

/** Undoes one `lockPreemption`, and gives the lock level. */
export function unlockPreemption(): UnlockPreemptionResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  UNLOCK_PREEMPTION(at, at + 4);
  return {
    lockLevel: load<LockLevel>(at),
    code: load<ReturnCode>(at + 4),
  };
}

/** Gives the caller's id. */
export function getMyId(): Result<ProcessId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_MY_ID(at, at + 8);
  return new Result<ProcessId>(load<ProcessId>(at), load<ReturnCode>(at + 8));
}

/** Gives the caller's index. */
export function getMyIndex(): Result<ProcessIndex> {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  GET_MY_INDEX(at, at + 4);
  return new Result<ProcessIndex>(load<ProcessIndex>(at), load<ReturnCode>(at + 4));
}

/** Binds a process to a core. */
export function initializeProcessCoreAffinity(processId: ProcessId, processorCoreId: ProcessorCoreId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  INITIALIZE_PROCESS_CORE_AFFINITY(processId, processorCoreId, at);
  return load<ReturnCode>(at);
}

/** Gives the core that the caller runs on. */
export function getMyProcessorCoreId(): ProcessorCoreId {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  GET_MY_PROCESSOR_CORE_ID(at, at + 4);
  return load<ProcessorCoreId>(at);
}

// Time management

/** Waits for a delay. A delay of 0 gives way to processes of the same priority. */
export function timedWait(delayTime: SystemTime): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  TIMED_WAIT(delayTime, at);
  return load<ReturnCode>(at);
}

/** Waits for the caller's next release point. */
export function periodicWait(): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  PERIODIC_WAIT(at);
  return load<ReturnCode>(at);
}

/** Gives the module time. */
export function getTime(): SystemTime {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_TIME(at, at + 8);
  return load<SystemTime>(at);
}

/** Moves the caller's deadline to the present time plus a budget. */
export function replenish(budgetTime: SystemTime): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  REPLENISH(budgetTime, at);
  return load<ReturnCode>(at);
}

// Sampling ports: the latest message from another partition

/** A sampling port. */
export type SamplingPortId = i64;
export const NULL_SAMPLING_PORT_ID: SamplingPortId = 0;

/** Whether a message is younger than the port's refresh period. */
export enum Validity {
  Invalid,
  Valid,
}

/** The state of a sampling port. */
export class SamplingPortStatus {
  refreshPeriod: SystemTime;
  maxMessageSize: MessageSize;
  portDirection: PortDirection;
  lastMsgValidity: Validity;
}

/** Creates a sampling port that the configuration gives this partition. */
export function createSamplingPort(samplingPortName: Name, maxMessageSize: MessageSize, portDirection: PortDirection, refreshPeriod: SystemTime): Result<SamplingPortId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  CREATE_SAMPLING_PORT(String.UTF8.encode(samplingPortName, true), maxMessageSize, portDirection, refreshPeriod, at, at + 8);
  return new Result<SamplingPortId>(load<SamplingPortId>(at), load<ReturnCode>(at + 8));
}

/** Replaces the message at every destination. */
export function writeSamplingMessage(samplingPortId: SamplingPortId, message: Message): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  WRITE_SAMPLING_MESSAGE(samplingPortId, message, message.byteLength, at);
  return load<ReturnCode>(at);
}

/** What `readSamplingMessage` gives. */
export class ReadSamplingMessageResult {
  length: MessageSize;
  validity: Validity;
  code: ReturnCode;
}

/** Copies the latest message, and leaves it in place. */
export function readSamplingMessage(samplingPortId: SamplingPortId, room: ArrayBuffer): ReadSamplingMessageResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  READ_SAMPLING_MESSAGE(samplingPortId, room, room.byteLength, at);
  return {
    length: load<MessageSize>(at),
    validity: <i32>load<u8>(at + 4),
    code: <i32>load<u8>(at + 5),
  };
}

/** Finds a created sampling port by name. */
export function getSamplingPortId(samplingPortName: Name): Result<SamplingPortId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_SAMPLING_PORT_ID(String.UTF8.encode(samplingPortName, true), at, at + 8);
  return new Result<SamplingPortId>(load<SamplingPortId>(at), load<ReturnCode>(at + 8));
}

/** Gives the state of a sampling port. */
export function getSamplingPortStatus(samplingPortId: SamplingPortId): Result<SamplingPortStatus> {
  const frame = new ArrayBuffer(32);
  const at = changetype<usize>(frame);
  GET_SAMPLING_PORT_STATUS(samplingPortId, at, at + 24);
  return new Result<SamplingPortStatus>({
    refreshPeriod: load<SystemTime>(at),
    maxMessageSize: load<MessageSize>(at + 8),
    portDirection: load<PortDirection>(at + 12),
    lastMsgValidity: load<Validity>(at + 16),
  }, load<ReturnCode>(at + 24));
}

// Queuing ports: every message from another partition, in order

/** A queuing port. */
export type QueuingPortId = i64;
export const NULL_QUEUING_PORT_ID: QueuingPortId = 0;

/** The state of a queuing port. */
export class QueuingPortStatus {
  nbMessage: MessageRange;
  maxNbMessage: MessageRange;
  maxMessageSize: MessageSize;
  portDirection: PortDirection;
  waitingProcesses: WaitingRange;
}

/** Creates a queuing port that the configuration gives this partition. */
export function createQueuingPort(queuingPortName: Name, maxMessageSize: MessageSize, maxNbMessage: MessageRange, portDirection: PortDirection, queuingDiscipline: QueuingDiscipline): Result<QueuingPortId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  CREATE_QUEUING_PORT(String.UTF8.encode(queuingPortName, true), maxMessageSize, maxNbMessage, portDirection, queuingDiscipline, at, at + 8);
  return new Result<QueuingPortId>(load<QueuingPortId>(at), load<ReturnCode>(at + 8));
}

/** Appends a message, waiting for room until the time-out. */
export function sendQueuingMessage(queuingPortId: QueuingPortId, message: Message, timeOut: SystemTime): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  SEND_QUEUING_MESSAGE(queuingPortId, message, message.byteLength, timeOut, at);
  return load<ReturnCode>(at);
}

/** What `receiveQueuingMessage` gives. */
export class ReceiveQueuingMessageResult {
  length: MessageSize;
  code: ReturnCode;
}

/**
 * Removes the oldest message, waiting for one until the time-out. A message that comes with
 * `InvalidConfig` is the first since the channel dropped some.
 */
export function receiveQueuingMessage(queuingPortId: QueuingPortId, timeOut: SystemTime, room: ArrayBuffer): ReceiveQueuingMessageResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  RECEIVE_QUEUING_MESSAGE(queuingPortId, timeOut, room, room.byteLength, at);
  return {
    length: load<MessageSize>(at),
    code: <i32>load<u8>(at + 4),
  };
}

/** Finds a created queuing port by name. */
export function getQueuingPortId(queuingPortName: Name): Result<QueuingPortId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_QUEUING_PORT_ID(String.UTF8.encode(queuingPortName, true), at, at + 8);
  return new Result<QueuingPortId>(load<QueuingPortId>(at), load<ReturnCode>(at + 8));
}

/** Gives the state of a queuing port. */
export function getQueuingPortStatus(queuingPortId: QueuingPortId): Result<QueuingPortStatus> {
  const frame = new ArrayBuffer(24);
  const at = changetype<usize>(frame);
  GET_QUEUING_PORT_STATUS(queuingPortId, at, at + 20);
  return new Result<QueuingPortStatus>({
    nbMessage: load<MessageRange>(at),
    maxNbMessage: load<MessageRange>(at + 4),
    maxMessageSize: load<MessageSize>(at + 8),
    portDirection: load<PortDirection>(at + 12),
    waitingProcesses: load<WaitingRange>(at + 16),
  }, load<ReturnCode>(at + 20));
}

/** Discards the messages at a destination port. */
export function clearQueuingPort(queuingPortId: QueuingPortId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  CLEAR_QUEUING_PORT(queuingPortId, at);
  return load<ReturnCode>(at);
}

// Buffers: queues of messages inside a partition

/** A buffer. */
export type BufferId = i64;
export const NULL_BUFFER_ID: BufferId = 0;

/** The state of a buffer. */
export class BufferStatus {
  nbMessage: MessageRange;
  maxNbMessage: MessageRange;
  maxMessageSize: MessageSize;
  waitingProcesses: WaitingRange;
}

/** Creates an empty buffer. */
export function createBuffer(bufferName: Name, maxMessageSize: MessageSize, maxNbMessage: MessageRange, queuingDiscipline: QueuingDiscipline): Result<BufferId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  CREATE_BUFFER(String.UTF8.encode(bufferName, true), maxMessageSize, maxNbMessage, queuingDiscipline, at, at + 8);
  return new Result<BufferId>(load<BufferId>(at), load<ReturnCode>(at + 8));
}

/** Appends a message, waiting for room until the time-out. */
export function sendBuffer(bufferId: BufferId, message: Message, timeOut: SystemTime): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  SEND_BUFFER(bufferId, message, message.byteLength, timeOut, at);
  return load<ReturnCode>(at);
}

/** What `receiveBuffer` gives. */
export class ReceiveBufferResult {
  length: MessageSize;
  code: ReturnCode;
}

/** Removes the oldest message, waiting for one until the time-out. */
export function receiveBuffer(bufferId: BufferId, timeOut: SystemTime, room: ArrayBuffer): ReceiveBufferResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  RECEIVE_BUFFER(bufferId, timeOut, room, room.byteLength, at);
  return {
    length: load<MessageSize>(at),
    code: <i32>load<u8>(at + 4),
  };
}

/** Finds a buffer by name. */
export function getBufferId(bufferName: Name): Result<BufferId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_BUFFER_ID(String.UTF8.encode(bufferName, true), at, at + 8);
  return new Result<BufferId>(load<BufferId>(at), load<ReturnCode>(at + 8));
}

/** Gives the state of a buffer. */
export function getBufferStatus(bufferId: BufferId): Result<BufferStatus> {
  const frame = new ArrayBuffer(20);
  const at = changetype<usize>(frame);
  GET_BUFFER_STATUS(bufferId, at, at + 16);
  return new Result<BufferStatus>({
    nbMessage: load<MessageRange>(at),
    maxNbMessage: load<MessageRange>(at + 4),
    maxMessageSize: load<MessageSize>(at + 8),
    waitingProcesses: load<WaitingRange>(at + 12),
  }, load<ReturnCode>(at + 16));
}

// Blackboards: the latest message inside a partition

/** A blackboard. */
export type BlackboardId = i64;
export const NULL_BLACKBOARD_ID: BlackboardId = 0;

/** Whether a blackboard holds a message. */
export enum EmptyIndicator {
  Empty,
  Occupied,
}

/** The state of a blackboard. */
export class BlackboardStatus {
  emptyIndicator: EmptyIndicator;
  maxMessageSize: MessageSize;
  waitingProcesses: WaitingRange;
}

/** Creates an empty blackboard. */
export function createBlackboard(blackboardName: Name, maxMessageSize: MessageSize): Result<BlackboardId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  CREATE_BLACKBOARD(String.UTF8.encode(blackboardName, true), maxMessageSize, at, at + 8);
  return new Result<BlackboardId>(load<BlackboardId>(at), load<ReturnCode>(at + 8));
}

/** Replaces the message, and wakes every waiting reader. */
export function displayBlackboard(blackboardId: BlackboardId, message: Message): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  DISPLAY_BLACKBOARD(blackboardId, message, message.byteLength, at);
  return load<ReturnCode>(at);
}

/** What `readBlackboard` gives. */
export class ReadBlackboardResult {
  length: MessageSize;
  code: ReturnCode;
}

/** Copies the message, waiting for one until the time-out. */
export function readBlackboard(blackboardId: BlackboardId, timeOut: SystemTime, room: ArrayBuffer): ReadBlackboardResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  READ_BLACKBOARD(blackboardId, timeOut, room, room.byteLength, at);
  return {
    length: load<MessageSize>(at),
    code: <i32>load<u8>(at + 4),
  };
}

/** Empties a blackboard. */
export function clearBlackboard(blackboardId: BlackboardId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  CLEAR_BLACKBOARD(blackboardId, at);
  return load<ReturnCode>(at);
}

/** Finds a blackboard by name. */
export function getBlackboardId(blackboardName: Name): Result<BlackboardId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_BLACKBOARD_ID(String.UTF8.encode(blackboardName, true), at, at + 8);
  return new Result<BlackboardId>(load<BlackboardId>(at), load<ReturnCode>(at + 8));
}

/** Gives the state of a blackboard. */
export function getBlackboardStatus(blackboardId: BlackboardId): Result<BlackboardStatus> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_BLACKBOARD_STATUS(blackboardId, at, at + 12);
  return new Result<BlackboardStatus>({
    emptyIndicator: load<EmptyIndicator>(at),
    maxMessageSize: load<MessageSize>(at + 4),
    waitingProcesses: load<WaitingRange>(at + 8),
  }, load<ReturnCode>(at + 12));
}

// Counting semaphores

/** A semaphore. */
export type SemaphoreId = i64;
export const NULL_SEMAPHORE_ID: SemaphoreId = 0;

/** 0 to 32767. */
export type SemaphoreValue = i32;
export const MAX_SEMAPHORE_VALUE: SemaphoreValue = 32767;

/** The state of a semaphore. */
export class SemaphoreStatus {
  currentValue: SemaphoreValue;
  maximumValue: SemaphoreValue;
  waitingProcesses: WaitingRange;
}

/** Creates a semaphore. */
export function createSemaphore(semaphoreName: Name, currentValue: SemaphoreValue, maximumValue: SemaphoreValue, queuingDiscipline: QueuingDiscipline): Result<SemaphoreId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  CREATE_SEMAPHORE(String.UTF8.encode(semaphoreName, true), currentValue, maximumValue, queuingDiscipline, at, at + 8);
  return new Result<SemaphoreId>(load<SemaphoreId>(at), load<ReturnCode>(at + 8));
}

/** Takes one from the value, waiting until the time-out while it is 0. */
export function waitSemaphore(semaphoreId: SemaphoreId, timeOut: SystemTime): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  WAIT_SEMAPHORE(semaphoreId, timeOut, at);
  return load<ReturnCode>(at);
}

/** Wakes the first waiter, or adds one to the value. */
export function signalSemaphore(semaphoreId: SemaphoreId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  SIGNAL_SEMAPHORE(semaphoreId, at);
  return load<ReturnCode>(at);
}

/** Finds a semaphore by name. */
export function getSemaphoreId(semaphoreName: Name): Result<SemaphoreId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_SEMAPHORE_ID(String.UTF8.encode(semaphoreName, true), at, at + 8);
  return new Result<SemaphoreId>(load<SemaphoreId>(at), load<ReturnCode>(at + 8));
}

/** Gives the state of a semaphore. */
export function getSemaphoreStatus(semaphoreId: SemaphoreId): Result<SemaphoreStatus> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_SEMAPHORE_STATUS(semaphoreId, at, at + 12);
  return new Result<SemaphoreStatus>({
    currentValue: load<SemaphoreValue>(at),
    maximumValue: load<SemaphoreValue>(at + 4),
    waitingProcesses: load<WaitingRange>(at + 8),
  }, load<ReturnCode>(at + 12));
}

// Events

/** An event. */
export type EventId = i64;
export const NULL_EVENT_ID: EventId = 0;

/** Whether an event is set. */
export enum EventState {
  Down,
  Up,
}

/** The state of an event. */
export class EventStatus {
  eventState: EventState;
  waitingProcesses: WaitingRange;
}

/** Creates an event that is down. */
export function createEvent(eventName: Name): Result<EventId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  CREATE_EVENT(String.UTF8.encode(eventName, true), at, at + 8);
  return new Result<EventId>(load<EventId>(at), load<ReturnCode>(at + 8));
}

/** Puts an event up, and wakes every waiter. */
export function setEvent(eventId: EventId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  SET_EVENT(eventId, at);
  return load<ReturnCode>(at);
}

/** Puts an event down. */
export function resetEvent(eventId: EventId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  RESET_EVENT(eventId, at);
  return load<ReturnCode>(at);
}

/** Waits until the time-out for an event to be up. */
export function waitEvent(eventId: EventId, timeOut: SystemTime): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  WAIT_EVENT(eventId, timeOut, at);
  return load<ReturnCode>(at);
}

/** Finds an event by name. */
export function getEventId(eventName: Name): Result<EventId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_EVENT_ID(String.UTF8.encode(eventName, true), at, at + 8);
  return new Result<EventId>(load<EventId>(at), load<ReturnCode>(at + 8));
}

/** Gives the state of an event. */
export function getEventStatus(eventId: EventId): Result<EventStatus> {
  const frame = new ArrayBuffer(12);
  const at = changetype<usize>(frame);
  GET_EVENT_STATUS(eventId, at, at + 8);
  return new Result<EventStatus>({
    eventState: load<EventState>(at),
    waitingProcesses: load<WaitingRange>(at + 4),
  }, load<ReturnCode>(at + 8));
}

// Recursive mutexes with a priority ceiling

/** A mutex. -2 is no mutex, and -3 is the preemption lock. */
export type MutexId = i64;
export const NULL_MUTEX_ID: MutexId = 0;
export const NO_MUTEX_OWNED: MutexId = -2;
export const PREEMPTION_LOCK_MUTEX: MutexId = -3;

/** How many times the owner has acquired a mutex: 0 to 16. */
export type LockCount = i32;

/** Whether a mutex has an owner. */
export enum MutexState {
  Available,
  Owned,
}

/** The state of a mutex. */
export class MutexStatus {
  mutexOwner: ProcessId;
  mutexState: MutexState;
  mutexPriority: Priority;
  lockCount: LockCount;
  waitingProcesses: WaitingRange;
}

/** Creates an available mutex. */
export function createMutex(mutexName: Name, mutexPriority: Priority, queuingDiscipline: QueuingDiscipline): Result<MutexId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  CREATE_MUTEX(String.UTF8.encode(mutexName, true), mutexPriority, queuingDiscipline, at, at + 8);
  return new Result<MutexId>(load<MutexId>(at), load<ReturnCode>(at + 8));
}

/** Takes a mutex and its priority, waiting until the time-out while another process owns it. */
export function acquireMutex(mutexId: MutexId, timeOut: SystemTime): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  ACQUIRE_MUTEX(mutexId, timeOut, at);
  return load<ReturnCode>(at);
}

/** Undoes one `acquireMutex`. */
export function releaseMutex(mutexId: MutexId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  RELEASE_MUTEX(mutexId, at);
  return load<ReturnCode>(at);
}

/** Frees a mutex on behalf of its owner. */
export function resetMutex(mutexId: MutexId, processId: ProcessId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  RESET_MUTEX(mutexId, processId, at);
  return load<ReturnCode>(at);
}

/** Finds a mutex by name. */
export function getMutexId(mutexName: Name): Result<MutexId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_MUTEX_ID(String.UTF8.encode(mutexName, true), at, at + 8);
  return new Result<MutexId>(load<MutexId>(at), load<ReturnCode>(at + 8));
}

/** Gives the state of a mutex. */
export function getMutexStatus(mutexId: MutexId): Result<MutexStatus> {
  const frame = new ArrayBuffer(32);
  const at = changetype<usize>(frame);
  GET_MUTEX_STATUS(mutexId, at, at + 24);
  return new Result<MutexStatus>({
    mutexOwner: load<ProcessId>(at),
    mutexState: load<MutexState>(at + 8),
    mutexPriority: load<Priority>(at + 12),
    lockCount: load<LockCount>(at + 16),
    waitingProcesses: load<WaitingRange>(at + 20),
  }, load<ReturnCode>(at + 24));
}

/** Gives the mutex that a process owns. */
export function getProcessMutexState(processId: ProcessId): Result<MutexId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_PROCESS_MUTEX_STATE(processId, at, at + 8);
  return new Result<MutexId>(load<MutexId>(at), load<ReturnCode>(at + 8));
}

// The health monitor

/** What went wrong. */
export enum ErrorCode {
  DeadlineMissed,
  ApplicationError,
  NumericError,
  IllegalRequest,
  StackOverflow,
  MemoryViolation,
  HardwareFault,
  PowerFail,
}

/** Whether processes on other cores pause while the error handler runs. */
export enum ErrorHandlerConcurrencyControl {
  ProcessesPause,
  ProcessesScheduled,
}

/** An error that waits for the error handler. Its message has at most 128 bytes. */
export class ErrorStatus {
  failedAddress: SystemAddress;
  failedProcessId: ProcessId;
  errorCode: ErrorCode;
  message!: Message;
}

/** Writes at most 128 bytes to the module's log. */
export function reportApplicationMessage(message: Message): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  REPORT_APPLICATION_MESSAGE(message, message.byteLength, at);
  return load<ReturnCode>(at);
}

/** Creates the process that deals with the partition's process-level errors. */
export function createErrorHandler(entryPoint: EntryPoint, stackSize: StackSize): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  CREATE_ERROR_HANDLER(tableIndex(entryPoint), stackSize, at);
  return load<ReturnCode>(at);
}

/** Removes the oldest pending error. Only the error handler may call it. */
export function getErrorStatus(): Result<ErrorStatus> {
  const frame = new ArrayBuffer(160);
  const at = changetype<usize>(frame);
  GET_ERROR_STATUS(at, at + 152);
  return new Result<ErrorStatus>({
    failedAddress: load<SystemAddress>(at),
    failedProcessId: load<ProcessId>(at + 8),
    errorCode: load<ErrorCode>(at + 16),
    message: loadMessage(at + 20),
  }, load<ReturnCode>(at + 152));
}

/** Raises `ApplicationError` for the caller, with a message of at most 128 bytes. */
export function raiseApplicationError(errorCode: ErrorCode, message: Message): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  RAISE_APPLICATION_ERROR(errorCode, message, message.byteLength, at);
  return load<ReturnCode>(at);
}

/** Picks the error handler's core. */
export function configureErrorHandler(concurrencyControl: ErrorHandlerConcurrencyControl, processorCoreId: ProcessorCoreId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  CONFIGURE_ERROR_HANDLER(concurrencyControl, processorCoreId, at);
  return load<ReturnCode>(at);
}

// Part 2: multiple module schedules

/** The identifier that the configuration gives a schedule. */
export type ScheduleId = i64;

/** Which schedule runs, and which is next. */
export class ScheduleStatus {
  timeOfLastScheduleSwitch: SystemTime;
  currentSchedule: ScheduleId;
  nextSchedule: ScheduleId;
}

/** Asks for another schedule from the end of the major frame. */
export function setModuleSchedule(scheduleId: ScheduleId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  SET_MODULE_SCHEDULE(scheduleId, at);
  return load<ReturnCode>(at);
}

/** Says which schedule runs, and which is next. */
export function getModuleScheduleStatus(): ScheduleStatus {
  const frame = new ArrayBuffer(32);
  const at = changetype<usize>(frame);
  GET_MODULE_SCHEDULE_STATUS(at, at + 24);
  return {
    timeOfLastScheduleSwitch: load<SystemTime>(at),
    currentSchedule: load<ScheduleId>(at + 8),
    nextSchedule: load<ScheduleId>(at + 16),
  };
}

/** Finds a schedule by name. */
export function getModuleScheduleId(scheduleName: Name): Result<ScheduleId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_MODULE_SCHEDULE_ID(String.UTF8.encode(scheduleName, true), at, at + 8);
  return new Result<ScheduleId>(load<ScheduleId>(at), load<ReturnCode>(at + 8));
}

// Part 2: sampling port extensions

/** Whether a port holds a message that it has not given out. */
export enum Updated {
  EmptyPort,
  ConsumedMessage,
  NewMessage,
}

/** Whether a message is younger than the port's refresh period. */
export enum Age {
  Stale,
  Fresh,
}

/** The state of a sampling port and of its message. */
export class SamplingPortCurrentStatus {
  refreshPeriod: SystemTime;
  timeStamp: SystemTime;
  maxMessageSize: MessageSize;
  portDirection: PortDirection;
  messageAge: Age;
  updated: Updated;
}

/** What `readUpdatedSamplingMessage` gives. */
export class ReadUpdatedSamplingMessageResult {
  length: MessageSize;
  updated: Updated;
  code: ReturnCode;
}

/** Copies the latest message if this port has not read it yet. */
export function readUpdatedSamplingMessage(samplingPortId: SamplingPortId, room: ArrayBuffer): ReadUpdatedSamplingMessageResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  READ_UPDATED_SAMPLING_MESSAGE(samplingPortId, room, room.byteLength, at);
  return {
    length: load<MessageSize>(at),
    updated: <i32>load<u8>(at + 4),
    code: <i32>load<u8>(at + 5),
  };
}

/** What `readSamplingMessageConditional` gives. */
export class ReadSamplingMessageConditionalResult {
  length: MessageSize;
  systemTime: SystemTime;
  code: ReturnCode;
}

/** Copies the latest message if it was written after a time, and gives its time stamp. */
export function readSamplingMessageConditional(samplingPortId: SamplingPortId, refTimeStamp: SystemTime, room: ArrayBuffer): ReadSamplingMessageConditionalResult {
  const frame = new ArrayBuffer(24);
  const at = changetype<usize>(frame);
  READ_SAMPLING_MESSAGE_CONDITIONAL(samplingPortId, refTimeStamp, room, room.byteLength, at);
  return {
    length: load<MessageSize>(at),
    systemTime: load<SystemTime>(at + 8),
    code: <i32>load<u8>(at + 16),
  };
}

/** Gives the state of a sampling port and of its message, and consumes nothing. */
export function getSamplingPortCurrentStatus(samplingPortId: SamplingPortId): Result<SamplingPortCurrentStatus> {
  const frame = new ArrayBuffer(40);
  const at = changetype<usize>(frame);
  GET_SAMPLING_PORT_CURRENT_STATUS(samplingPortId, at, at + 32);
  return new Result<SamplingPortCurrentStatus>({
    refreshPeriod: load<SystemTime>(at),
    timeStamp: load<SystemTime>(at + 8),
    maxMessageSize: load<MessageSize>(at + 16),
    portDirection: load<PortDirection>(at + 20),
    messageAge: load<Age>(at + 24),
    updated: load<Updated>(at + 28),
  }, load<ReturnCode>(at + 32));
}

// Part 2: logbooks

/** A logbook. */
export type LogbookId = i64;

/** How far an entry has come on its way to the store. */
export enum WriteStatus {
  Aborted,
  InProgress,
  Complete,
}

/** The state of a logbook. The logged messages are those in its store, aborted ones included. */
export class LogbookStatus {
  maxMessageSize: MessageSize;
  maxNbLoggedMessages: MessageRange;
  maxNbInProgressMessages: MessageRange;
  nbLoggedMessages: MessageRange;
  nbInProgressMessages: MessageRange;
  nbAbortedMessages: MessageRange;
}

/** Gives the id of a configured logbook. What it has stored stays. */
export function createLogbook(logbookName: Name, maxMessageSize: MessageSize, maxNbLoggedMessages: MessageRange, maxNbInProgressMessages: MessageRange): Result<LogbookId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  CREATE_LOGBOOK(String.UTF8.encode(logbookName, true), maxMessageSize, maxNbLoggedMessages, maxNbInProgressMessages, at, at + 8);
  return new Result<LogbookId>(load<LogbookId>(at), load<ReturnCode>(at + 8));
}

/** Buffers a message, which is engraved when the partition's window ends. */
export function writeLogbook(logbookId: LogbookId, message: Message): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  WRITE_LOGBOOK(logbookId, message, message.byteLength, at);
  return load<ReturnCode>(at);
}

/** As `writeLogbook`, but in a full buffer it replaces the newest message. */
export function overwriteLogbook(logbookId: LogbookId, message: Message): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  OVERWRITE_LOGBOOK(logbookId, message, message.byteLength, at);
  return load<ReturnCode>(at);
}

/** What `readLogbook` gives. */
export class ReadLogbookResult {
  length: MessageSize;
  writeStatus: WriteStatus;
  code: ReturnCode;
}

/** Copies an entry. Entry 0 is the newest. */
export function readLogbook(logbookId: LogbookId, logbookEntry: MessageRange, room: ArrayBuffer): ReadLogbookResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  READ_LOGBOOK(logbookId, logbookEntry, room, room.byteLength, at);
  return {
    length: load<MessageSize>(at),
    writeStatus: <i32>load<u8>(at + 4),
    code: <i32>load<u8>(at + 5),
  };
}

/** Empties the buffer and the store. */
export function clearLogbook(logbookId: LogbookId): ReturnCode {
  const frame = new ArrayBuffer(4);
  const at = changetype<usize>(frame);
  CLEAR_LOGBOOK(logbookId, at);
  return load<ReturnCode>(at);
}

/** Finds a logbook by name. */
export function getLogbookId(logbookName: Name): Result<LogbookId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_LOGBOOK_ID(String.UTF8.encode(logbookName, true), at, at + 8);
  return new Result<LogbookId>(load<LogbookId>(at), load<ReturnCode>(at + 8));
}

/** Gives the state of a logbook. */
export function getLogbookStatus(logbookId: LogbookId): Result<LogbookStatus> {
  const frame = new ArrayBuffer(28);
  const at = changetype<usize>(frame);
  GET_LOGBOOK_STATUS(logbookId, at, at + 24);
  return new Result<LogbookStatus>({
    maxMessageSize: load<MessageSize>(at),
    maxNbLoggedMessages: load<MessageRange>(at + 4),
    maxNbInProgressMessages: load<MessageRange>(at + 8),
    nbLoggedMessages: load<MessageRange>(at + 12),
    nbInProgressMessages: load<MessageRange>(at + 16),
    nbAbortedMessages: load<MessageRange>(at + 20),
  }, load<ReturnCode>(at + 24));
}

// Part 2: the file system

/** An open file. */
export type FileId = i64;

/** An open directory. */
export type DirectoryId = i64;

/** Why a file service failed, or 0. The numbers are those of WASI and its C library. */
export type FileErrno = i32;
export const EACCES: FileErrno = 2;
export const EBADF: FileErrno = 8;
export const EBUSY: FileErrno = 10;
export const EEXIST: FileErrno = 20;
export const EFBIG: FileErrno = 22;
export const EINVAL: FileErrno = 28;
export const EIO: FileErrno = 29;
export const EISDIR: FileErrno = 31;
export const EMFILE: FileErrno = 33;
export const ENAMETOOLONG: FileErrno = 37;
export const ENOENT: FileErrno = 44;
export const ENOSPC: FileErrno = 51;
export const ENOTDIR: FileErrno = 54;
export const ENOTEMPTY: FileErrno = 55;
export const EOVERFLOW: FileErrno = 61;
export const EPERM: FileErrno = 63;
export const EROFS: FileErrno = 69;
export const ESTALE: FileErrno = 72;

/** A size or an offset, in bytes. */
export type FileSize = i64;
export const MAX_FILE_SIZE: FileSize = 1073741824;

/** A number of events in the life of a file. */
export type FileCount = i32;

/** A part of a date or of a time of day. */
export type TimePart = i32;

/** A name such as /volume/directory/file, of at most 511 bytes. Case counts. */
export type FileName = string;

/** One component of a name, of at most 63 bytes. */
export type DirectoryEntry = string;

/** Whether something may be written. */
export enum FileMode {
  Read,
  ReadWrite,
}

/** What an offset counts from: the start, the position or the end. */
export enum FileSeek {
  SeekSet,
  SeekCur,
  SeekEnd,
}

/** What an entry of a directory is. */
export enum EntryKind {
  FileEntry,
  DirectoryEntry,
  OtherEntry,
  EndOfDirectory,
}

/** Whether a time is known. */
export enum TimeSet {
  Unset,
  Set,
}

/** What a volume is kept on. */
export enum Media {
  Volatile,
  Nonvolatile,
  Remote,
}

/** A date and a time of day. A module has no calendar, so it is all zeros and `Unset`. */
export class CompositeTime {
  tmSec: TimePart;
  tmMin: TimePart;
  tmHour: TimePart;
  tmMday: TimePart;
  tmMon: TimePart;
  tmYear: TimePart;
  tmWday: TimePart;
  tmYday: TimePart;
  tmIsdst: TimePart;
  tmIsSet: TimeSet;
}

/** The state of an open file. */
export class FileStatus {
  createTime!: CompositeTime;
  lastUpdate!: CompositeTime;
  position: FileSize;
  size: FileSize;
  nbOfChanges: FileCount;
  nbOfWriteErrors: FileCount;
}

/** The state of a volume, and the caller's right to it. */
export class VolumeStatus {
  totalBytes: FileSize;
  usedBytes: FileSize;
  freeBytes: FileSize;
  maxAtomicSize: FileSize;
  blockSize: MessageSize;
  accessRights: FileMode;
  media: Media;
}

/** Makes an empty file, and opens it for reading and writing. */
export function openNewFile(fileName: FileName): Result<FileId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  OPEN_NEW_FILE(String.UTF8.encode(fileName, true), at, at + 8, at + 12);
  return new Result<FileId>(load<FileId>(at), load<ReturnCode>(at + 8), load<FileErrno>(at + 12));
}

/** Opens a file that exists, at its start. */
export function openFile(fileName: FileName, fileMode: FileMode): Result<FileId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  OPEN_FILE(String.UTF8.encode(fileName, true), fileMode, at, at + 8, at + 12);
  return new Result<FileId>(load<FileId>(at), load<ReturnCode>(at + 8), load<FileErrno>(at + 12));
}

/** Syncs a file that has changed, and frees its id. */
export function closeFile(fileId: FileId): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  CLOSE_FILE(fileId, at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Copies bytes from the position, and moves past them. At the end of the file there are none. */
export function readFile(fileId: FileId, room: ArrayBuffer): Result<MessageSize> {
  const frame = new ArrayBuffer(12);
  const at = changetype<usize>(frame);
  READ_FILE(fileId, room, room.byteLength, at, at + 4, at + 8);
  return new Result<MessageSize>(load<MessageSize>(at), load<ReturnCode>(at + 4), load<FileErrno>(at + 8));
}

/** Writes all of the bytes at the position, or none, and moves past them. */
export function writeFile(fileId: FileId, message: Message): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  WRITE_FILE(fileId, message, message.byteLength, at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Moves the position within the file, and gives it. */
export function seekFile(fileId: FileId, offset: FileSize, whence: FileSeek): Result<FileSize> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  SEEK_FILE(fileId, offset, whence, at, at + 8, at + 12);
  return new Result<FileSize>(load<FileSize>(at), load<ReturnCode>(at + 8), load<FileErrno>(at + 12));
}

/** Cuts a file, or extends it with zeros. */
export function resizeFile(fileId: FileId, newSize: FileSize): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  RESIZE_FILE(fileId, newSize, at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Waits until a file is safe from a power failure. */
export function syncFile(fileId: FileId): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  SYNC_FILE(fileId, at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Removes a file. */
export function removeFile(fileName: FileName): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  REMOVE_FILE(String.UTF8.encode(fileName, true), at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Gives a file a name on the same volume that is free. */
export function renameFile(oldFileName: FileName, newFileName: FileName): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  RENAME_FILE(String.UTF8.encode(oldFileName, true), String.UTF8.encode(newFileName, true), at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Gives the state of an open file. */
export function getFileStatus(fileId: FileId): Result<FileStatus> {
  const frame = new ArrayBuffer(112);
  const at = changetype<usize>(frame);
  GET_FILE_STATUS(fileId, at, at + 104, at + 108);
  return new Result<FileStatus>({
    createTime: {
      tmSec: load<TimePart>(at),
      tmMin: load<TimePart>(at + 4),
      tmHour: load<TimePart>(at + 8),
      tmMday: load<TimePart>(at + 12),
      tmMon: load<TimePart>(at + 16),
      tmYear: load<TimePart>(at + 20),
      tmWday: load<TimePart>(at + 24),
      tmYday: load<TimePart>(at + 28),
      tmIsdst: load<TimePart>(at + 32),
      tmIsSet: load<TimeSet>(at + 36),
    },
    lastUpdate: {
      tmSec: load<TimePart>(at + 40),
      tmMin: load<TimePart>(at + 44),
      tmHour: load<TimePart>(at + 48),
      tmMday: load<TimePart>(at + 52),
      tmMon: load<TimePart>(at + 56),
      tmYear: load<TimePart>(at + 60),
      tmWday: load<TimePart>(at + 64),
      tmYday: load<TimePart>(at + 68),
      tmIsdst: load<TimePart>(at + 72),
      tmIsSet: load<TimeSet>(at + 76),
    },
    position: load<FileSize>(at + 80),
    size: load<FileSize>(at + 88),
    nbOfChanges: load<FileCount>(at + 96),
    nbOfWriteErrors: load<FileCount>(at + 100),
  }, load<ReturnCode>(at + 104), load<FileErrno>(at + 108));
}

/** Gives the state of the volume that a name is on. */
export function getVolumeStatus(fileName: FileName): Result<VolumeStatus> {
  const frame = new ArrayBuffer(56);
  const at = changetype<usize>(frame);
  GET_VOLUME_STATUS(String.UTF8.encode(fileName, true), at, at + 48, at + 52);
  return new Result<VolumeStatus>({
    totalBytes: load<FileSize>(at),
    usedBytes: load<FileSize>(at + 8),
    freeBytes: load<FileSize>(at + 16),
    maxAtomicSize: load<FileSize>(at + 24),
    blockSize: load<MessageSize>(at + 32),
    accessRights: load<FileMode>(at + 36),
    media: load<Media>(at + 40),
  }, load<ReturnCode>(at + 48), load<FileErrno>(at + 52));
}

/** Makes one directory. */
export function makeDirectory(directoryName: FileName): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  MAKE_DIRECTORY(String.UTF8.encode(directoryName, true), at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Opens a directory, before its first entry. */
export function openDirectory(directoryName: FileName): Result<DirectoryId> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  OPEN_DIRECTORY(String.UTF8.encode(directoryName, true), at, at + 8, at + 12);
  return new Result<DirectoryId>(load<DirectoryId>(at), load<ReturnCode>(at + 8), load<FileErrno>(at + 12));
}

/** What `readDirectory` gives. */
export class ReadDirectoryResult {
  directoryEntry!: DirectoryEntry;
  entryKind: EntryKind;
  code: ReturnCode;
  errno: FileErrno;
}

/** Gives the next entry of a directory, in the order of the names. */
export function readDirectory(directoryId: DirectoryId): ReadDirectoryResult {
  const frame = new ArrayBuffer(76);
  const at = changetype<usize>(frame);
  READ_DIRECTORY(directoryId, at, at + 64, at + 68, at + 72);
  return {
    directoryEntry: String.UTF8.decodeUnsafe(at, 64, true),
    entryKind: load<EntryKind>(at + 64),
    code: load<ReturnCode>(at + 68),
    errno: load<FileErrno>(at + 72),
  };
}

/** Goes back to before the first entry. */
export function rewindDirectory(directoryId: DirectoryId): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  REWIND_DIRECTORY(directoryId, at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Frees the id of a directory. */
export function closeDirectory(directoryId: DirectoryId): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  CLOSE_DIRECTORY(directoryId, at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Waits until all names on the directory's volume are safe from a power failure. */
export function syncDirectory(directoryId: DirectoryId): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  SYNC_DIRECTORY(directoryId, at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Removes an empty directory. */
export function removeDirectory(directoryName: FileName): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  REMOVE_DIRECTORY(String.UTF8.encode(directoryName, true), at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

/** Gives a directory a name on the same volume that is free. */
export function renameDirectory(oldDirectoryName: FileName, newDirectoryName: FileName): FileResult {
  const frame = new ArrayBuffer(8);
  const at = changetype<usize>(frame);
  RENAME_DIRECTORY(String.UTF8.encode(oldDirectoryName, true), String.UTF8.encode(newDirectoryName, true), at, at + 4);
  return {
    code: load<ReturnCode>(at),
    errno: load<FileErrno>(at + 4),
  };
}

// Part 2: memory blocks

/** An address in the caller's memory. A component is given 0, and uses `BlockCopies`. */
export type MemoryBlockAddr = u32;

/** Bytes in a block. */
export type MemoryBlockSize = i32;

/** Where a block lies, and whether the partition may write it. */
export class MemoryBlockStatus {
  addr: MemoryBlockAddr;
  mode: FileMode;
  size: MemoryBlockSize;
}

/** Finds a block to which the partition has access. */
export function getMemoryBlockStatus(memoryBlockName: Name): Result<MemoryBlockStatus> {
  const frame = new ArrayBuffer(16);
  const at = changetype<usize>(frame);
  GET_MEMORY_BLOCK_STATUS(String.UTF8.encode(memoryBlockName, true), at, at + 12);
  return new Result<MemoryBlockStatus>({
    addr: load<MemoryBlockAddr>(at),
    mode: load<FileMode>(at + 4),
    size: load<MemoryBlockSize>(at + 8),
  }, load<ReturnCode>(at + 12));
}

// The imports

@external("arinc653:p1@0.1.0", "GET_PARTITION_STATUS")
declare function GET_PARTITION_STATUS(partitionStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "SET_PARTITION_MODE")
declare function SET_PARTITION_MODE(operatingMode: OperatingMode, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_PROCESS_ID")
declare function GET_PROCESS_ID(processName: ArrayBuffer, processId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_PROCESS_STATUS")
declare function GET_PROCESS_STATUS(processId: ProcessId, processStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_PROCESS")
declare function CREATE_PROCESS(attributes: usize, processId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "SET_PRIORITY")
declare function SET_PRIORITY(processId: ProcessId, priority: Priority, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "SUSPEND_SELF")
declare function SUSPEND_SELF(timeOut: SystemTime, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "SUSPEND")
declare function SUSPEND(processId: ProcessId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "RESUME")
declare function RESUME(processId: ProcessId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "STOP_SELF")
declare function STOP_SELF(): void;

@external("arinc653:p1@0.1.0", "STOP")
declare function STOP(processId: ProcessId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "START")
declare function START(processId: ProcessId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "DELAYED_START")
declare function DELAYED_START(processId: ProcessId, delayTime: SystemTime, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "LOCK_PREEMPTION")
declare function LOCK_PREEMPTION(lockLevel: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "UNLOCK_PREEMPTION")
declare function UNLOCK_PREEMPTION(lockLevel: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_MY_ID")
declare function GET_MY_ID(processId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_MY_INDEX")
declare function GET_MY_INDEX(processIndex: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "INITIALIZE_PROCESS_CORE_AFFINITY")
declare function INITIALIZE_PROCESS_CORE_AFFINITY(processId: ProcessId, processorCoreId: ProcessorCoreId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_MY_PROCESSOR_CORE_ID")
declare function GET_MY_PROCESSOR_CORE_ID(processorCoreId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "TIMED_WAIT")
declare function TIMED_WAIT(delayTime: SystemTime, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "PERIODIC_WAIT")
declare function PERIODIC_WAIT(returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_TIME")
declare function GET_TIME(systemTime: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "REPLENISH")
declare function REPLENISH(budgetTime: SystemTime, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_SAMPLING_PORT")
declare function CREATE_SAMPLING_PORT(samplingPortName: ArrayBuffer, maxMessageSize: MessageSize, portDirection: PortDirection, refreshPeriod: SystemTime, samplingPortId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "WRITE_SAMPLING_MESSAGE")
declare function WRITE_SAMPLING_MESSAGE(samplingPortId: SamplingPortId, messageAddr: ArrayBuffer, length: MessageSize, returnCode: usize): void;

@external("wasm653:apex/in-place@0.1.0", "read-sampling-message-into")
declare function READ_SAMPLING_MESSAGE(samplingPortId: SamplingPortId, room: ArrayBuffer, size: i32, results: usize): void;

@external("arinc653:p1@0.1.0", "GET_SAMPLING_PORT_ID")
declare function GET_SAMPLING_PORT_ID(samplingPortName: ArrayBuffer, samplingPortId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_SAMPLING_PORT_STATUS")
declare function GET_SAMPLING_PORT_STATUS(samplingPortId: SamplingPortId, samplingPortStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_QUEUING_PORT")
declare function CREATE_QUEUING_PORT(queuingPortName: ArrayBuffer, maxMessageSize: MessageSize, maxNbMessage: MessageRange, portDirection: PortDirection, queuingDiscipline: QueuingDiscipline, queuingPortId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "SEND_QUEUING_MESSAGE")
declare function SEND_QUEUING_MESSAGE(queuingPortId: QueuingPortId, messageAddr: ArrayBuffer, length: MessageSize, timeOut: SystemTime, returnCode: usize): void;

@external("wasm653:apex/in-place@0.1.0", "receive-queuing-message-into")
declare function RECEIVE_QUEUING_MESSAGE(queuingPortId: QueuingPortId, timeOut: SystemTime, room: ArrayBuffer, size: i32, results: usize): void;

@external("arinc653:p1@0.1.0", "GET_QUEUING_PORT_ID")
declare function GET_QUEUING_PORT_ID(queuingPortName: ArrayBuffer, queuingPortId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_QUEUING_PORT_STATUS")
declare function GET_QUEUING_PORT_STATUS(queuingPortId: QueuingPortId, queuingPortStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CLEAR_QUEUING_PORT")
declare function CLEAR_QUEUING_PORT(queuingPortId: QueuingPortId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_BUFFER")
declare function CREATE_BUFFER(bufferName: ArrayBuffer, maxMessageSize: MessageSize, maxNbMessage: MessageRange, queuingDiscipline: QueuingDiscipline, bufferId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "SEND_BUFFER")
declare function SEND_BUFFER(bufferId: BufferId, messageAddr: ArrayBuffer, length: MessageSize, timeOut: SystemTime, returnCode: usize): void;

@external("wasm653:apex/in-place@0.1.0", "receive-buffer-into")
declare function RECEIVE_BUFFER(bufferId: BufferId, timeOut: SystemTime, room: ArrayBuffer, size: i32, results: usize): void;

@external("arinc653:p1@0.1.0", "GET_BUFFER_ID")
declare function GET_BUFFER_ID(bufferName: ArrayBuffer, bufferId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_BUFFER_STATUS")
declare function GET_BUFFER_STATUS(bufferId: BufferId, bufferStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_BLACKBOARD")
declare function CREATE_BLACKBOARD(blackboardName: ArrayBuffer, maxMessageSize: MessageSize, blackboardId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "DISPLAY_BLACKBOARD")
declare function DISPLAY_BLACKBOARD(blackboardId: BlackboardId, messageAddr: ArrayBuffer, length: MessageSize, returnCode: usize): void;

@external("wasm653:apex/in-place@0.1.0", "read-blackboard-into")
declare function READ_BLACKBOARD(blackboardId: BlackboardId, timeOut: SystemTime, room: ArrayBuffer, size: i32, results: usize): void;

@external("arinc653:p1@0.1.0", "CLEAR_BLACKBOARD")
declare function CLEAR_BLACKBOARD(blackboardId: BlackboardId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_BLACKBOARD_ID")
declare function GET_BLACKBOARD_ID(blackboardName: ArrayBuffer, blackboardId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_BLACKBOARD_STATUS")
declare function GET_BLACKBOARD_STATUS(blackboardId: BlackboardId, blackboardStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_SEMAPHORE")
declare function CREATE_SEMAPHORE(semaphoreName: ArrayBuffer, currentValue: SemaphoreValue, maximumValue: SemaphoreValue, queuingDiscipline: QueuingDiscipline, semaphoreId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "WAIT_SEMAPHORE")
declare function WAIT_SEMAPHORE(semaphoreId: SemaphoreId, timeOut: SystemTime, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "SIGNAL_SEMAPHORE")
declare function SIGNAL_SEMAPHORE(semaphoreId: SemaphoreId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_SEMAPHORE_ID")
declare function GET_SEMAPHORE_ID(semaphoreName: ArrayBuffer, semaphoreId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_SEMAPHORE_STATUS")
declare function GET_SEMAPHORE_STATUS(semaphoreId: SemaphoreId, semaphoreStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_EVENT")
declare function CREATE_EVENT(eventName: ArrayBuffer, eventId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "SET_EVENT")
declare function SET_EVENT(eventId: EventId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "RESET_EVENT")
declare function RESET_EVENT(eventId: EventId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "WAIT_EVENT")
declare function WAIT_EVENT(eventId: EventId, timeOut: SystemTime, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_EVENT_ID")
declare function GET_EVENT_ID(eventName: ArrayBuffer, eventId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_EVENT_STATUS")
declare function GET_EVENT_STATUS(eventId: EventId, eventStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_MUTEX")
declare function CREATE_MUTEX(mutexName: ArrayBuffer, mutexPriority: Priority, queuingDiscipline: QueuingDiscipline, mutexId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "ACQUIRE_MUTEX")
declare function ACQUIRE_MUTEX(mutexId: MutexId, timeOut: SystemTime, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "RELEASE_MUTEX")
declare function RELEASE_MUTEX(mutexId: MutexId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "RESET_MUTEX")
declare function RESET_MUTEX(mutexId: MutexId, processId: ProcessId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_MUTEX_ID")
declare function GET_MUTEX_ID(mutexName: ArrayBuffer, mutexId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_MUTEX_STATUS")
declare function GET_MUTEX_STATUS(mutexId: MutexId, mutexStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_PROCESS_MUTEX_STATE")
declare function GET_PROCESS_MUTEX_STATE(processId: ProcessId, mutexId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "REPORT_APPLICATION_MESSAGE")
declare function REPORT_APPLICATION_MESSAGE(messageAddr: ArrayBuffer, length: MessageSize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_ERROR_HANDLER")
declare function CREATE_ERROR_HANDLER(entryPoint: SystemAddress, stackSize: StackSize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_ERROR_STATUS")
declare function GET_ERROR_STATUS(errorStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "RAISE_APPLICATION_ERROR")
declare function RAISE_APPLICATION_ERROR(errorCode: ErrorCode, messageAddr: ArrayBuffer, length: MessageSize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CONFIGURE_ERROR_HANDLER")
declare function CONFIGURE_ERROR_HANDLER(concurrencyControl: ErrorHandlerConcurrencyControl, processorCoreId: ProcessorCoreId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "SET_MODULE_SCHEDULE")
declare function SET_MODULE_SCHEDULE(scheduleId: ScheduleId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_MODULE_SCHEDULE_STATUS")
declare function GET_MODULE_SCHEDULE_STATUS(scheduleStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_MODULE_SCHEDULE_ID")
declare function GET_MODULE_SCHEDULE_ID(scheduleName: ArrayBuffer, scheduleId: usize, returnCode: usize): void;

@external("wasm653:apex/in-place@0.1.0", "read-updated-sampling-message-into")
declare function READ_UPDATED_SAMPLING_MESSAGE(samplingPortId: SamplingPortId, room: ArrayBuffer, size: i32, results: usize): void;

@external("wasm653:apex/in-place@0.1.0", "read-sampling-message-conditional-into")
declare function READ_SAMPLING_MESSAGE_CONDITIONAL(samplingPortId: SamplingPortId, refTimeStamp: SystemTime, room: ArrayBuffer, size: i32, results: usize): void;

@external("arinc653:p1@0.1.0", "GET_SAMPLING_PORT_CURRENT_STATUS")
declare function GET_SAMPLING_PORT_CURRENT_STATUS(samplingPortId: SamplingPortId, samplingPortCurrentStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "CREATE_LOGBOOK")
declare function CREATE_LOGBOOK(logbookName: ArrayBuffer, maxMessageSize: MessageSize, maxNbLoggedMessages: MessageRange, maxNbInProgressMessages: MessageRange, logbookId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "WRITE_LOGBOOK")
declare function WRITE_LOGBOOK(logbookId: LogbookId, messageAddr: ArrayBuffer, length: MessageSize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "OVERWRITE_LOGBOOK")
declare function OVERWRITE_LOGBOOK(logbookId: LogbookId, messageAddr: ArrayBuffer, length: MessageSize, returnCode: usize): void;

@external("wasm653:apex/in-place@0.1.0", "read-logbook-into")
declare function READ_LOGBOOK(logbookId: LogbookId, logbookEntry: MessageRange, room: ArrayBuffer, size: i32, results: usize): void;

@external("arinc653:p1@0.1.0", "CLEAR_LOGBOOK")
declare function CLEAR_LOGBOOK(logbookId: LogbookId, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_LOGBOOK_ID")
declare function GET_LOGBOOK_ID(logbookName: ArrayBuffer, logbookId: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "GET_LOGBOOK_STATUS")
declare function GET_LOGBOOK_STATUS(logbookId: LogbookId, logbookStatus: usize, returnCode: usize): void;

@external("arinc653:p1@0.1.0", "OPEN_NEW_FILE")
declare function OPEN_NEW_FILE(fileName: ArrayBuffer, fileId: usize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "OPEN_FILE")
declare function OPEN_FILE(fileName: ArrayBuffer, fileMode: FileMode, fileId: usize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "CLOSE_FILE")
declare function CLOSE_FILE(fileId: FileId, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "READ_FILE")
declare function READ_FILE(fileId: FileId, messageAddr: ArrayBuffer, inLength: MessageSize, length: usize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "WRITE_FILE")
declare function WRITE_FILE(fileId: FileId, messageAddr: ArrayBuffer, length: MessageSize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "SEEK_FILE")
declare function SEEK_FILE(fileId: FileId, offset: FileSize, whence: FileSeek, fileSize: usize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "RESIZE_FILE")
declare function RESIZE_FILE(fileId: FileId, newSize: FileSize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "SYNC_FILE")
declare function SYNC_FILE(fileId: FileId, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "REMOVE_FILE")
declare function REMOVE_FILE(fileName: ArrayBuffer, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "RENAME_FILE")
declare function RENAME_FILE(oldFileName: ArrayBuffer, newFileName: ArrayBuffer, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "GET_FILE_STATUS")
declare function GET_FILE_STATUS(fileId: FileId, fileStatus: usize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "GET_VOLUME_STATUS")
declare function GET_VOLUME_STATUS(fileName: ArrayBuffer, volumeStatus: usize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "MAKE_DIRECTORY")
declare function MAKE_DIRECTORY(directoryName: ArrayBuffer, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "OPEN_DIRECTORY")
declare function OPEN_DIRECTORY(directoryName: ArrayBuffer, directoryId: usize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "READ_DIRECTORY")
declare function READ_DIRECTORY(directoryId: DirectoryId, directoryEntry: usize, entryKind: usize, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "REWIND_DIRECTORY")
declare function REWIND_DIRECTORY(directoryId: DirectoryId, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "CLOSE_DIRECTORY")
declare function CLOSE_DIRECTORY(directoryId: DirectoryId, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "SYNC_DIRECTORY")
declare function SYNC_DIRECTORY(directoryId: DirectoryId, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "REMOVE_DIRECTORY")
declare function REMOVE_DIRECTORY(directoryName: ArrayBuffer, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "RENAME_DIRECTORY")
declare function RENAME_DIRECTORY(oldDirectoryName: ArrayBuffer, newDirectoryName: ArrayBuffer, returnCode: usize, fileErrno: usize): void;

@external("arinc653:p1@0.1.0", "GET_MEMORY_BLOCK_STATUS")
declare function GET_MEMORY_BLOCK_STATUS(memoryBlockName: ArrayBuffer, memoryBlockStatus: usize, returnCode: usize): void;
