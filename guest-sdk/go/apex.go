// Code generated from apex.wit by `cargo xtask bindings`. DO NOT EDIT.

// Package apex has the APEX services of ARINC 653, for wasm653 partitions in Go.
//
// Go's runtime can serve only one thread, so a partition has main and then one process, which [Run]
// starts. Goroutines take turns inside that process. A service that waits makes them all wait.
//
// A service gives its outputs and an error, which is a [ReturnCode] or nil. Reads, receives and the
// preemption lock give outputs that mean something with any code. A file service's error is a
// [FileErrno].
package apex

import (
	"bytes"
	"runtime"
	"strconv"
	"strings"
	"time"
	"unsafe"
)

// MaxErrorMessageSize is the most bytes in an error's message or a report.
const MaxErrorMessageSize = 128

// Process describes a partition's one process.
type Process struct {
	Name string
	// Period is a multiple of the partition's, or 0 for an aperiodic process.
	Period SystemTime
	// TimeCapacity is the time from each release to its deadline. If it is 0, the period is taken.
	TimeCapacity SystemTime
	Deadline     Deadline
}

// Run ends initialisation, and calls body as the partition's process. It returns only if that fails.
//
// A panic that leaves body raises APPLICATION_ERROR with its message and place.
func Run(process Process, body func()) error {
	if process.Period == 0 {
		process.Period = InfiniteTimeValue
	}
	if process.TimeCapacity == 0 {
		process.TimeCapacity = process.Period
	}
	// Go keeps its stacks in its heap, so the size is only a formality.
	id, err := createProcess(ProcessAttribute{
		Name:         toName(process.Name),
		StackSize:    4096,
		BasePriority: MinPriorityValue,
		Period:       process.Period,
		TimeCapacity: process.TimeCapacity,
		Deadline:     process.Deadline,
	})
	if err != nil {
		return err
	}
	if err := Start(id); err != nil {
		return err
	}
	processBody = body
	return SetPartitionMode(OperatingModeNormal)
}

var processBody func()

// Main never comes back from SetPartitionMode. So to Go's runtime this is a call from the host during
// a call of an import, and it goes on with main's goroutine.
//
//go:wasmexport run-process
func runProcess(uint32) {
	body := processBody
	if body == nil {
		abort("a process in Go is started once, by apex.Run")
	}
	processBody = nil
	defer func() {
		if value := recover(); value != nil {
			abort("panic: " + describe(value) + placeOfPanic())
		}
	}()
	body()
}

// It does without package fmt, which would make a small image much larger.
func describe(value any) string {
	switch value := value.(type) {
	case error:
		return value.Error()
	case interface{ String() string }:
		return value.String()
	case string:
		return value
	case int:
		return strconv.Itoa(value)
	}
	return "a value that is neither an error nor text"
}

// Gives the first caller outside the runtime, for a deferred function.
func placeOfPanic() string {
	for depth := 2; ; depth++ {
		counter, file, line, found := runtime.Caller(depth)
		if !found {
			return ""
		}
		name := runtime.FuncForPC(counter).Name()
		if !strings.HasPrefix(name, "runtime.") && !strings.HasPrefix(name, "internal/") {
			return " (" + file[strings.LastIndexByte(file, '/')+1:] + ":" + strconv.Itoa(line) + ")"
		}
	}
}

func abort(message string) {
	abortProcess(unsafe.Pointer(unsafe.StringData(message)), int32(len(message)))
}

//go:wasmimport wasm653:apex/language@0.1.0 abort-process
//go:noescape
func abortProcess(unsafe.Pointer, int32)

func toName(text string) (name Name) {
	if copy(name[:], text) < len(text) {
		panic("the name " + text + " has more than 32 bytes")
	}
	return name
}

func withNul(text string) *byte {
	return unsafe.StringData(text + "\x00")
}

func untilNul(padded []byte) string {
	text, _, _ := bytes.Cut(padded, []byte{0})
	return string(text)
}

// Error gives the code's name in the standard.
func (code ReturnCode) Error() string {
	return code.String()
}

func check(code ReturnCode) error {
	if code == NoError {
		return nil
	}
	return code
}

func checkErrno(errno FileErrno) error {
	if errno == 0 {
		return nil
	}
	return errno
}

// Bytes gives the memory block itself.
func (status MemoryBlockStatus) Bytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Add(nil, status.Addr)), status.Size)
}

// Types that several groups of services share

// Nanoseconds of module time. Every negative value means an infinite time.
type SystemTime = time.Duration

const InfiniteTimeValue SystemTime = -1

// 1 to 239. A larger number is more urgent.
type Priority = int32

const MinPriorityValue Priority = 1
const MaxPriorityValue Priority = 239

// How many times preemption is locked: 0 to 16.
type LockLevel = int32

const MaxLockLevel LockLevel = 16

// A processor core. There is one, core 0; -1 means no preference.
type ProcessorCoreID = int32

const CoreAffinityNoPreference ProcessorCoreID = -1

// A process. The initialisation process is -1, and 0 is no process.
type ProcessID int64

const NullProcessID ProcessID = 0
const MainProcessID ProcessID = -1

// In a core module, the table index of a function with no parameters and no results.
// In a component, the number that its RUN_PROCESS export is given.
type SystemAddress = uint32

// Bytes of stack.
type StackSize = uint32

// Bytes in a message.
type MessageSize = int32

// A number of messages.
type MessageRange = int32

// A number of waiting processes.
type WaitingRange = int32

// At most 32 bytes. It ends at a NUL, and ASCII case and trailing spaces do not count.
type Name [32]byte

// String gives the text without its padding.
func (text Name) String() string {
	return untilNul(text[:])
}

// The bytes of a message.
type Message = []byte

// How a service ended.
type ReturnCode uint32

const NoError ReturnCode = 0
const NoAction ReturnCode = 1
const NotAvailable ReturnCode = 2
const InvalidParam ReturnCode = 3
const InvalidConfig ReturnCode = 4
const InvalidMode ReturnCode = 5
const TimedOut ReturnCode = 6

// String gives the value's name in the standard.
func (value ReturnCode) String() string {
	return [...]string{"NO_ERROR", "NO_ACTION", "NOT_AVAILABLE", "INVALID_PARAM", "INVALID_CONFIG", "INVALID_MODE", "TIMED_OUT"}[value]
}

// The order in which waiting processes are served.
type QueuingDiscipline uint32

const QueuingDisciplineFifo QueuingDiscipline = 0
const QueuingDisciplinePriority QueuingDiscipline = 1

// String gives the value's name in the standard.
func (value QueuingDiscipline) String() string {
	return [...]string{"FIFO", "PRIORITY"}[value]
}

// Whether a port sends or receives.
type PortDirection uint32

const PortDirectionSource PortDirection = 0
const PortDirectionDestination PortDirection = 1

// String gives the value's name in the standard.
func (value PortDirection) String() string {
	return [...]string{"SOURCE", "DESTINATION"}[value]
}

// Partition management

// The identifier that the configuration gives a partition.
type PartitionID = int32

// A number of processor cores.
type NumCores = uint32

// What a partition is doing.
type OperatingMode uint32

const OperatingModeIdle OperatingMode = 0
const OperatingModeColdStart OperatingMode = 1
const OperatingModeWarmStart OperatingMode = 2
const OperatingModeNormal OperatingMode = 3

// String gives the value's name in the standard.
func (value OperatingMode) String() string {
	return [...]string{"IDLE", "COLD_START", "WARM_START", "NORMAL"}[value]
}

// Why a partition last started.
type StartCondition uint32

const StartConditionNormalStart StartCondition = 0
const StartConditionPartitionRestart StartCondition = 1
const StartConditionHmModuleRestart StartCondition = 2
const StartConditionHmPartitionRestart StartCondition = 3

// String gives the value's name in the standard.
func (value StartCondition) String() string {
	return [...]string{"NORMAL_START", "PARTITION_RESTART", "HM_MODULE_RESTART", "HM_PARTITION_RESTART"}[value]
}

// The state of a partition.
type PartitionStatus struct {
	Period           SystemTime
	Duration         SystemTime
	Identifier       PartitionID
	LockLevel        LockLevel
	OperatingMode    OperatingMode
	StartCondition   StartCondition
	NumAssignedCores NumCores
}

// Gives the state of the caller's partition.
func GetPartitionStatus() PartitionStatus {
	var partitionStatus PartitionStatus
	var returnCode ReturnCode
	importGetPartitionStatus(unsafe.Pointer(&partitionStatus), unsafe.Pointer(&returnCode))
	return partitionStatus
}

//go:wasmimport arinc653:p1@0.1.0 GET_PARTITION_STATUS
//go:noescape
func importGetPartitionStatus(unsafe.Pointer, unsafe.Pointer)

// Ends initialisation, restarts the partition or shuts it down. Returns only on failure.
func SetPartitionMode(operatingMode OperatingMode) error {
	var returnCode ReturnCode
	importSetPartitionMode(operatingMode, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 SET_PARTITION_MODE
//go:noescape
func importSetPartitionMode(OperatingMode, unsafe.Pointer)

// Process management

// A process's place in the order of creation, from 1.
type ProcessIndex = int32

// How serious a missed deadline is. Only the error handler gives it a meaning.
type Deadline uint32

const DeadlineSoft Deadline = 0
const DeadlineHard Deadline = 1

// String gives the value's name in the standard.
func (value Deadline) String() string {
	return [...]string{"SOFT", "HARD"}[value]
}

// What a process is doing.
type ProcessState uint32

const ProcessStateDormant ProcessState = 0
const ProcessStateReady ProcessState = 1
const ProcessStateRunning ProcessState = 2
const ProcessStateWaiting ProcessState = 3
const ProcessStateFaulted ProcessState = 4

// String gives the value's name in the standard.
func (value ProcessState) String() string {
	return [...]string{"DORMANT", "READY", "RUNNING", "WAITING", "FAULTED"}[value]
}

// What a process is created with. An infinite period makes it aperiodic.
type ProcessAttribute struct {
	Period       SystemTime
	TimeCapacity SystemTime
	EntryPoint   SystemAddress
	StackSize    StackSize
	BasePriority Priority
	Deadline     Deadline
	Name         Name
}

// The state of a process.
type ProcessStatus struct {
	DeadlineTime    SystemTime
	CurrentPriority Priority
	ProcessState    ProcessState
	Attributes      ProcessAttribute
}

// Finds a process by name.
func GetProcessID(processName string) (ProcessID, error) {
	processNameBytes := toName(processName)
	var processID ProcessID
	var returnCode ReturnCode
	importGetProcessID(unsafe.Pointer(&processNameBytes), unsafe.Pointer(&processID), unsafe.Pointer(&returnCode))
	return processID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_PROCESS_ID
//go:noescape
func importGetProcessID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of a process.
func GetProcessStatus(processID ProcessID) (ProcessStatus, error) {
	var processStatus ProcessStatus
	var returnCode ReturnCode
	importGetProcessStatus(processID, unsafe.Pointer(&processStatus), unsafe.Pointer(&returnCode))
	return processStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_PROCESS_STATUS
//go:noescape
func importGetProcessStatus(ProcessID, unsafe.Pointer, unsafe.Pointer)

// Creates a dormant process.
func createProcess(attributes ProcessAttribute) (ProcessID, error) {
	var processID ProcessID
	var returnCode ReturnCode
	importCreateProcess(unsafe.Pointer(&attributes), unsafe.Pointer(&processID), unsafe.Pointer(&returnCode))
	return processID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_PROCESS
//go:noescape
func importCreateProcess(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Changes the current priority of a process.
func SetPriority(processID ProcessID, priority Priority) error {
	var returnCode ReturnCode
	importSetPriority(processID, priority, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 SET_PRIORITY
//go:noescape
func importSetPriority(ProcessID, Priority, unsafe.Pointer)

// Suspends the caller until it is resumed or the time-out expires.
func SuspendSelf(timeOut SystemTime) error {
	var returnCode ReturnCode
	importSuspendSelf(timeOut, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 SUSPEND_SELF
//go:noescape
func importSuspendSelf(SystemTime, unsafe.Pointer)

// Suspends another aperiodic process.
func Suspend(processID ProcessID) error {
	var returnCode ReturnCode
	importSuspend(processID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 SUSPEND
//go:noescape
func importSuspend(ProcessID, unsafe.Pointer)

// Ends the suspension of a process.
func Resume(processID ProcessID) error {
	var returnCode ReturnCode
	importResume(processID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 RESUME
//go:noescape
func importResume(ProcessID, unsafe.Pointer)

// Makes the caller dormant. Does not return.
func StopSelf() {
	importStopSelf()
}

//go:wasmimport arinc653:p1@0.1.0 STOP_SELF
//go:noescape
func importStopSelf()

// Makes another process dormant.
func Stop(processID ProcessID) error {
	var returnCode ReturnCode
	importStop(processID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 STOP
//go:noescape
func importStop(ProcessID, unsafe.Pointer)

// Starts a dormant process from its entry point.
func Start(processID ProcessID) error {
	var returnCode ReturnCode
	importStart(processID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 START
//go:noescape
func importStart(ProcessID, unsafe.Pointer)

// Starts a dormant process after a delay.
func DelayedStart(processID ProcessID, delayTime SystemTime) error {
	var returnCode ReturnCode
	importDelayedStart(processID, delayTime, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 DELAYED_START
//go:noescape
func importDelayedStart(ProcessID, SystemTime, unsafe.Pointer)

// Holds off the partition's other processes, and gives the lock level.
func LockPreemption() (LockLevel, error) {
	var lockLevel LockLevel
	var returnCode ReturnCode
	importLockPreemption(unsafe.Pointer(&lockLevel), unsafe.Pointer(&returnCode))
	return lockLevel, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 LOCK_PREEMPTION
//go:noescape
func importLockPreemption(unsafe.Pointer, unsafe.Pointer)

// Undoes one LockPreemption, and gives the lock level.
func UnlockPreemption() (LockLevel, error) {
	var lockLevel LockLevel
	var returnCode ReturnCode
	importUnlockPreemption(unsafe.Pointer(&lockLevel), unsafe.Pointer(&returnCode))
	return lockLevel, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 UNLOCK_PREEMPTION
//go:noescape
func importUnlockPreemption(unsafe.Pointer, unsafe.Pointer)

// Gives the caller's id.
func GetMyID() (ProcessID, error) {
	var processID ProcessID
	var returnCode ReturnCode
	importGetMyID(unsafe.Pointer(&processID), unsafe.Pointer(&returnCode))
	return processID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_MY_ID
//go:noescape
func importGetMyID(unsafe.Pointer, unsafe.Pointer)

// Gives the caller's index.
func GetMyIndex() (ProcessIndex, error) {
	var processIndex ProcessIndex
	var returnCode ReturnCode
	importGetMyIndex(unsafe.Pointer(&processIndex), unsafe.Pointer(&returnCode))
	return processIndex, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_MY_INDEX
//go:noescape
func importGetMyIndex(unsafe.Pointer, unsafe.Pointer)

// Binds a process to a core.
func InitializeProcessCoreAffinity(processID ProcessID, processorCoreID ProcessorCoreID) error {
	var returnCode ReturnCode
	importInitializeProcessCoreAffinity(processID, processorCoreID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 INITIALIZE_PROCESS_CORE_AFFINITY
//go:noescape
func importInitializeProcessCoreAffinity(ProcessID, ProcessorCoreID, unsafe.Pointer)

// Gives the core that the caller runs on.
func GetMyProcessorCoreID() ProcessorCoreID {
	var processorCoreID ProcessorCoreID
	var returnCode ReturnCode
	importGetMyProcessorCoreID(unsafe.Pointer(&processorCoreID), unsafe.Pointer(&returnCode))
	return processorCoreID
}

//go:wasmimport arinc653:p1@0.1.0 GET_MY_PROCESSOR_CORE_ID
//go:noescape
func importGetMyProcessorCoreID(unsafe.Pointer, unsafe.Pointer)

// Time management

// Waits for a delay. A delay of 0 gives way to processes of the same priority.
func TimedWait(delayTime SystemTime) error {
	var returnCode ReturnCode
	importTimedWait(delayTime, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 TIMED_WAIT
//go:noescape
func importTimedWait(SystemTime, unsafe.Pointer)

// Waits for the caller's next release point.
func PeriodicWait() error {
	var returnCode ReturnCode
	importPeriodicWait(unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 PERIODIC_WAIT
//go:noescape
func importPeriodicWait(unsafe.Pointer)

// Gives the module time.
func GetTime() SystemTime {
	var systemTime SystemTime
	var returnCode ReturnCode
	importGetTime(unsafe.Pointer(&systemTime), unsafe.Pointer(&returnCode))
	return systemTime
}

//go:wasmimport arinc653:p1@0.1.0 GET_TIME
//go:noescape
func importGetTime(unsafe.Pointer, unsafe.Pointer)

// Moves the caller's deadline to the present time plus a budget.
func Replenish(budgetTime SystemTime) error {
	var returnCode ReturnCode
	importReplenish(budgetTime, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 REPLENISH
//go:noescape
func importReplenish(SystemTime, unsafe.Pointer)

// Sampling ports: the latest message from another partition

// A sampling port.
type SamplingPortID int64

const NullSamplingPortID SamplingPortID = 0

// Whether a message is younger than the port's refresh period.
type Validity uint32

const ValidityInvalid Validity = 0
const ValidityValid Validity = 1

// String gives the value's name in the standard.
func (value Validity) String() string {
	return [...]string{"INVALID", "VALID"}[value]
}

// The state of a sampling port.
type SamplingPortStatus struct {
	RefreshPeriod   SystemTime
	MaxMessageSize  MessageSize
	PortDirection   PortDirection
	LastMsgValidity Validity
}

// Creates a sampling port that the configuration gives this partition.
func CreateSamplingPort(samplingPortName string, maxMessageSize MessageSize, portDirection PortDirection, refreshPeriod SystemTime) (SamplingPortID, error) {
	samplingPortNameBytes := toName(samplingPortName)
	var samplingPortID SamplingPortID
	var returnCode ReturnCode
	importCreateSamplingPort(unsafe.Pointer(&samplingPortNameBytes), maxMessageSize, portDirection, refreshPeriod, unsafe.Pointer(&samplingPortID), unsafe.Pointer(&returnCode))
	return samplingPortID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_SAMPLING_PORT
//go:noescape
func importCreateSamplingPort(unsafe.Pointer, MessageSize, PortDirection, SystemTime, unsafe.Pointer, unsafe.Pointer)

// Replaces the message at every destination.
func WriteSamplingMessage(samplingPortID SamplingPortID, message Message) error {
	var returnCode ReturnCode
	importWriteSamplingMessage(samplingPortID, unsafe.Pointer(unsafe.SliceData(message)), int32(len(message)), unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 WRITE_SAMPLING_MESSAGE
//go:noescape
func importWriteSamplingMessage(SamplingPortID, unsafe.Pointer, int32, unsafe.Pointer)

// Copies the latest message, and leaves it in place.
func ReadSamplingMessage(samplingPortID SamplingPortID, room []byte) (Message, Validity, error) {
	var out struct {
		length   uint32
		validity uint8
		code     uint8
	}
	importReadSamplingMessage(samplingPortID, unsafe.Pointer(unsafe.SliceData(room)), int32(len(room)), unsafe.Pointer(&out))
	return room[:out.length], Validity(out.validity), check(ReturnCode(out.code))
}

//go:wasmimport wasm653:apex/in-place@0.1.0 read-sampling-message-into
//go:noescape
func importReadSamplingMessage(SamplingPortID, unsafe.Pointer, int32, unsafe.Pointer)

// Finds a created sampling port by name.
func GetSamplingPortID(samplingPortName string) (SamplingPortID, error) {
	samplingPortNameBytes := toName(samplingPortName)
	var samplingPortID SamplingPortID
	var returnCode ReturnCode
	importGetSamplingPortID(unsafe.Pointer(&samplingPortNameBytes), unsafe.Pointer(&samplingPortID), unsafe.Pointer(&returnCode))
	return samplingPortID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_SAMPLING_PORT_ID
//go:noescape
func importGetSamplingPortID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of a sampling port.
func GetSamplingPortStatus(samplingPortID SamplingPortID) (SamplingPortStatus, error) {
	var samplingPortStatus SamplingPortStatus
	var returnCode ReturnCode
	importGetSamplingPortStatus(samplingPortID, unsafe.Pointer(&samplingPortStatus), unsafe.Pointer(&returnCode))
	return samplingPortStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_SAMPLING_PORT_STATUS
//go:noescape
func importGetSamplingPortStatus(SamplingPortID, unsafe.Pointer, unsafe.Pointer)

// Queuing ports: every message from another partition, in order

// A queuing port.
type QueuingPortID int64

const NullQueuingPortID QueuingPortID = 0

// The state of a queuing port.
type QueuingPortStatus struct {
	NbMessage        MessageRange
	MaxNbMessage     MessageRange
	MaxMessageSize   MessageSize
	PortDirection    PortDirection
	WaitingProcesses WaitingRange
}

// Creates a queuing port that the configuration gives this partition.
func CreateQueuingPort(queuingPortName string, maxMessageSize MessageSize, maxNbMessage MessageRange, portDirection PortDirection, queuingDiscipline QueuingDiscipline) (QueuingPortID, error) {
	queuingPortNameBytes := toName(queuingPortName)
	var queuingPortID QueuingPortID
	var returnCode ReturnCode
	importCreateQueuingPort(unsafe.Pointer(&queuingPortNameBytes), maxMessageSize, maxNbMessage, portDirection, queuingDiscipline, unsafe.Pointer(&queuingPortID), unsafe.Pointer(&returnCode))
	return queuingPortID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_QUEUING_PORT
//go:noescape
func importCreateQueuingPort(unsafe.Pointer, MessageSize, MessageRange, PortDirection, QueuingDiscipline, unsafe.Pointer, unsafe.Pointer)

// Appends a message, waiting for room until the time-out.
func SendQueuingMessage(queuingPortID QueuingPortID, message Message, timeOut SystemTime) error {
	var returnCode ReturnCode
	importSendQueuingMessage(queuingPortID, unsafe.Pointer(unsafe.SliceData(message)), int32(len(message)), timeOut, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 SEND_QUEUING_MESSAGE
//go:noescape
func importSendQueuingMessage(QueuingPortID, unsafe.Pointer, int32, SystemTime, unsafe.Pointer)

// Removes the oldest message, waiting for one until the time-out. A message that comes with
// INVALID_CONFIG is the first since the channel dropped some.
func ReceiveQueuingMessage(queuingPortID QueuingPortID, timeOut SystemTime, room []byte) (Message, error) {
	var out struct {
		length uint32
		code   uint8
	}
	importReceiveQueuingMessage(queuingPortID, timeOut, unsafe.Pointer(unsafe.SliceData(room)), int32(len(room)), unsafe.Pointer(&out))
	return room[:out.length], check(ReturnCode(out.code))
}

//go:wasmimport wasm653:apex/in-place@0.1.0 receive-queuing-message-into
//go:noescape
func importReceiveQueuingMessage(QueuingPortID, SystemTime, unsafe.Pointer, int32, unsafe.Pointer)

// Finds a created queuing port by name.
func GetQueuingPortID(queuingPortName string) (QueuingPortID, error) {
	queuingPortNameBytes := toName(queuingPortName)
	var queuingPortID QueuingPortID
	var returnCode ReturnCode
	importGetQueuingPortID(unsafe.Pointer(&queuingPortNameBytes), unsafe.Pointer(&queuingPortID), unsafe.Pointer(&returnCode))
	return queuingPortID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_QUEUING_PORT_ID
//go:noescape
func importGetQueuingPortID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of a queuing port.
func GetQueuingPortStatus(queuingPortID QueuingPortID) (QueuingPortStatus, error) {
	var queuingPortStatus QueuingPortStatus
	var returnCode ReturnCode
	importGetQueuingPortStatus(queuingPortID, unsafe.Pointer(&queuingPortStatus), unsafe.Pointer(&returnCode))
	return queuingPortStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_QUEUING_PORT_STATUS
//go:noescape
func importGetQueuingPortStatus(QueuingPortID, unsafe.Pointer, unsafe.Pointer)

// Discards the messages at a destination port.
func ClearQueuingPort(queuingPortID QueuingPortID) error {
	var returnCode ReturnCode
	importClearQueuingPort(queuingPortID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CLEAR_QUEUING_PORT
//go:noescape
func importClearQueuingPort(QueuingPortID, unsafe.Pointer)

// Buffers: queues of messages inside a partition

// A buffer.
type BufferID int64

const NullBufferID BufferID = 0

// The state of a buffer.
type BufferStatus struct {
	NbMessage        MessageRange
	MaxNbMessage     MessageRange
	MaxMessageSize   MessageSize
	WaitingProcesses WaitingRange
}

// Creates an empty buffer.
func CreateBuffer(bufferName string, maxMessageSize MessageSize, maxNbMessage MessageRange, queuingDiscipline QueuingDiscipline) (BufferID, error) {
	bufferNameBytes := toName(bufferName)
	var bufferID BufferID
	var returnCode ReturnCode
	importCreateBuffer(unsafe.Pointer(&bufferNameBytes), maxMessageSize, maxNbMessage, queuingDiscipline, unsafe.Pointer(&bufferID), unsafe.Pointer(&returnCode))
	return bufferID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_BUFFER
//go:noescape
func importCreateBuffer(unsafe.Pointer, MessageSize, MessageRange, QueuingDiscipline, unsafe.Pointer, unsafe.Pointer)

// Appends a message, waiting for room until the time-out.
func SendBuffer(bufferID BufferID, message Message, timeOut SystemTime) error {
	var returnCode ReturnCode
	importSendBuffer(bufferID, unsafe.Pointer(unsafe.SliceData(message)), int32(len(message)), timeOut, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 SEND_BUFFER
//go:noescape
func importSendBuffer(BufferID, unsafe.Pointer, int32, SystemTime, unsafe.Pointer)

// Removes the oldest message, waiting for one until the time-out.
func ReceiveBuffer(bufferID BufferID, timeOut SystemTime, room []byte) (Message, error) {
	var out struct {
		length uint32
		code   uint8
	}
	importReceiveBuffer(bufferID, timeOut, unsafe.Pointer(unsafe.SliceData(room)), int32(len(room)), unsafe.Pointer(&out))
	return room[:out.length], check(ReturnCode(out.code))
}

//go:wasmimport wasm653:apex/in-place@0.1.0 receive-buffer-into
//go:noescape
func importReceiveBuffer(BufferID, SystemTime, unsafe.Pointer, int32, unsafe.Pointer)

// Finds a buffer by name.
func GetBufferID(bufferName string) (BufferID, error) {
	bufferNameBytes := toName(bufferName)
	var bufferID BufferID
	var returnCode ReturnCode
	importGetBufferID(unsafe.Pointer(&bufferNameBytes), unsafe.Pointer(&bufferID), unsafe.Pointer(&returnCode))
	return bufferID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_BUFFER_ID
//go:noescape
func importGetBufferID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of a buffer.
func GetBufferStatus(bufferID BufferID) (BufferStatus, error) {
	var bufferStatus BufferStatus
	var returnCode ReturnCode
	importGetBufferStatus(bufferID, unsafe.Pointer(&bufferStatus), unsafe.Pointer(&returnCode))
	return bufferStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_BUFFER_STATUS
//go:noescape
func importGetBufferStatus(BufferID, unsafe.Pointer, unsafe.Pointer)

// Blackboards: the latest message inside a partition

// A blackboard.
type BlackboardID int64

const NullBlackboardID BlackboardID = 0

// Whether a blackboard holds a message.
type EmptyIndicator uint32

const EmptyIndicatorEmpty EmptyIndicator = 0
const EmptyIndicatorOccupied EmptyIndicator = 1

// String gives the value's name in the standard.
func (value EmptyIndicator) String() string {
	return [...]string{"EMPTY", "OCCUPIED"}[value]
}

// The state of a blackboard.
type BlackboardStatus struct {
	EmptyIndicator   EmptyIndicator
	MaxMessageSize   MessageSize
	WaitingProcesses WaitingRange
}

// Creates an empty blackboard.
func CreateBlackboard(blackboardName string, maxMessageSize MessageSize) (BlackboardID, error) {
	blackboardNameBytes := toName(blackboardName)
	var blackboardID BlackboardID
	var returnCode ReturnCode
	importCreateBlackboard(unsafe.Pointer(&blackboardNameBytes), maxMessageSize, unsafe.Pointer(&blackboardID), unsafe.Pointer(&returnCode))
	return blackboardID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_BLACKBOARD
//go:noescape
func importCreateBlackboard(unsafe.Pointer, MessageSize, unsafe.Pointer, unsafe.Pointer)

// Replaces the message, and wakes every waiting reader.
func DisplayBlackboard(blackboardID BlackboardID, message Message) error {
	var returnCode ReturnCode
	importDisplayBlackboard(blackboardID, unsafe.Pointer(unsafe.SliceData(message)), int32(len(message)), unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 DISPLAY_BLACKBOARD
//go:noescape
func importDisplayBlackboard(BlackboardID, unsafe.Pointer, int32, unsafe.Pointer)

// Copies the message, waiting for one until the time-out.
func ReadBlackboard(blackboardID BlackboardID, timeOut SystemTime, room []byte) (Message, error) {
	var out struct {
		length uint32
		code   uint8
	}
	importReadBlackboard(blackboardID, timeOut, unsafe.Pointer(unsafe.SliceData(room)), int32(len(room)), unsafe.Pointer(&out))
	return room[:out.length], check(ReturnCode(out.code))
}

//go:wasmimport wasm653:apex/in-place@0.1.0 read-blackboard-into
//go:noescape
func importReadBlackboard(BlackboardID, SystemTime, unsafe.Pointer, int32, unsafe.Pointer)

// Empties a blackboard.
func ClearBlackboard(blackboardID BlackboardID) error {
	var returnCode ReturnCode
	importClearBlackboard(blackboardID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CLEAR_BLACKBOARD
//go:noescape
func importClearBlackboard(BlackboardID, unsafe.Pointer)

// Finds a blackboard by name.
func GetBlackboardID(blackboardName string) (BlackboardID, error) {
	blackboardNameBytes := toName(blackboardName)
	var blackboardID BlackboardID
	var returnCode ReturnCode
	importGetBlackboardID(unsafe.Pointer(&blackboardNameBytes), unsafe.Pointer(&blackboardID), unsafe.Pointer(&returnCode))
	return blackboardID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_BLACKBOARD_ID
//go:noescape
func importGetBlackboardID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of a blackboard.
func GetBlackboardStatus(blackboardID BlackboardID) (BlackboardStatus, error) {
	var blackboardStatus BlackboardStatus
	var returnCode ReturnCode
	importGetBlackboardStatus(blackboardID, unsafe.Pointer(&blackboardStatus), unsafe.Pointer(&returnCode))
	return blackboardStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_BLACKBOARD_STATUS
//go:noescape
func importGetBlackboardStatus(BlackboardID, unsafe.Pointer, unsafe.Pointer)

// Counting semaphores

// A semaphore.
type SemaphoreID int64

const NullSemaphoreID SemaphoreID = 0

// 0 to 32767.
type SemaphoreValue = int32

const MaxSemaphoreValue SemaphoreValue = 32767

// The state of a semaphore.
type SemaphoreStatus struct {
	CurrentValue     SemaphoreValue
	MaximumValue     SemaphoreValue
	WaitingProcesses WaitingRange
}

// Creates a semaphore.
func CreateSemaphore(semaphoreName string, currentValue SemaphoreValue, maximumValue SemaphoreValue, queuingDiscipline QueuingDiscipline) (SemaphoreID, error) {
	semaphoreNameBytes := toName(semaphoreName)
	var semaphoreID SemaphoreID
	var returnCode ReturnCode
	importCreateSemaphore(unsafe.Pointer(&semaphoreNameBytes), currentValue, maximumValue, queuingDiscipline, unsafe.Pointer(&semaphoreID), unsafe.Pointer(&returnCode))
	return semaphoreID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_SEMAPHORE
//go:noescape
func importCreateSemaphore(unsafe.Pointer, SemaphoreValue, SemaphoreValue, QueuingDiscipline, unsafe.Pointer, unsafe.Pointer)

// Takes one from the value, waiting until the time-out while it is 0.
func WaitSemaphore(semaphoreID SemaphoreID, timeOut SystemTime) error {
	var returnCode ReturnCode
	importWaitSemaphore(semaphoreID, timeOut, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 WAIT_SEMAPHORE
//go:noescape
func importWaitSemaphore(SemaphoreID, SystemTime, unsafe.Pointer)

// Wakes the first waiter, or adds one to the value.
func SignalSemaphore(semaphoreID SemaphoreID) error {
	var returnCode ReturnCode
	importSignalSemaphore(semaphoreID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 SIGNAL_SEMAPHORE
//go:noescape
func importSignalSemaphore(SemaphoreID, unsafe.Pointer)

// Finds a semaphore by name.
func GetSemaphoreID(semaphoreName string) (SemaphoreID, error) {
	semaphoreNameBytes := toName(semaphoreName)
	var semaphoreID SemaphoreID
	var returnCode ReturnCode
	importGetSemaphoreID(unsafe.Pointer(&semaphoreNameBytes), unsafe.Pointer(&semaphoreID), unsafe.Pointer(&returnCode))
	return semaphoreID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_SEMAPHORE_ID
//go:noescape
func importGetSemaphoreID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of a semaphore.
func GetSemaphoreStatus(semaphoreID SemaphoreID) (SemaphoreStatus, error) {
	var semaphoreStatus SemaphoreStatus
	var returnCode ReturnCode
	importGetSemaphoreStatus(semaphoreID, unsafe.Pointer(&semaphoreStatus), unsafe.Pointer(&returnCode))
	return semaphoreStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_SEMAPHORE_STATUS
//go:noescape
func importGetSemaphoreStatus(SemaphoreID, unsafe.Pointer, unsafe.Pointer)

// Events

// An event.
type EventID int64

const NullEventID EventID = 0

// Whether an event is set.
type EventState uint32

const EventStateDown EventState = 0
const EventStateUp EventState = 1

// String gives the value's name in the standard.
func (value EventState) String() string {
	return [...]string{"DOWN", "UP"}[value]
}

// The state of an event.
type EventStatus struct {
	EventState       EventState
	WaitingProcesses WaitingRange
}

// Creates an event that is down.
func CreateEvent(eventName string) (EventID, error) {
	eventNameBytes := toName(eventName)
	var eventID EventID
	var returnCode ReturnCode
	importCreateEvent(unsafe.Pointer(&eventNameBytes), unsafe.Pointer(&eventID), unsafe.Pointer(&returnCode))
	return eventID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_EVENT
//go:noescape
func importCreateEvent(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Puts an event up, and wakes every waiter.
func SetEvent(eventID EventID) error {
	var returnCode ReturnCode
	importSetEvent(eventID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 SET_EVENT
//go:noescape
func importSetEvent(EventID, unsafe.Pointer)

// Puts an event down.
func ResetEvent(eventID EventID) error {
	var returnCode ReturnCode
	importResetEvent(eventID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 RESET_EVENT
//go:noescape
func importResetEvent(EventID, unsafe.Pointer)

// Waits until the time-out for an event to be up.
func WaitEvent(eventID EventID, timeOut SystemTime) error {
	var returnCode ReturnCode
	importWaitEvent(eventID, timeOut, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 WAIT_EVENT
//go:noescape
func importWaitEvent(EventID, SystemTime, unsafe.Pointer)

// Finds an event by name.
func GetEventID(eventName string) (EventID, error) {
	eventNameBytes := toName(eventName)
	var eventID EventID
	var returnCode ReturnCode
	importGetEventID(unsafe.Pointer(&eventNameBytes), unsafe.Pointer(&eventID), unsafe.Pointer(&returnCode))
	return eventID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_EVENT_ID
//go:noescape
func importGetEventID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of an event.
func GetEventStatus(eventID EventID) (EventStatus, error) {
	var eventStatus EventStatus
	var returnCode ReturnCode
	importGetEventStatus(eventID, unsafe.Pointer(&eventStatus), unsafe.Pointer(&returnCode))
	return eventStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_EVENT_STATUS
//go:noescape
func importGetEventStatus(EventID, unsafe.Pointer, unsafe.Pointer)

// Recursive mutexes with a priority ceiling

// A mutex. -2 is no mutex, and -3 is the preemption lock.
type MutexID int64

const NullMutexID MutexID = 0
const NoMutexOwned MutexID = -2
const PreemptionLockMutex MutexID = -3

// How many times the owner has acquired a mutex: 0 to 16.
type LockCount = int32

// Whether a mutex has an owner.
type MutexState uint32

const MutexStateAvailable MutexState = 0
const MutexStateOwned MutexState = 1

// String gives the value's name in the standard.
func (value MutexState) String() string {
	return [...]string{"AVAILABLE", "OWNED"}[value]
}

// The state of a mutex.
type MutexStatus struct {
	MutexOwner       ProcessID
	MutexState       MutexState
	MutexPriority    Priority
	LockCount        LockCount
	WaitingProcesses WaitingRange
}

// Creates an available mutex.
func CreateMutex(mutexName string, mutexPriority Priority, queuingDiscipline QueuingDiscipline) (MutexID, error) {
	mutexNameBytes := toName(mutexName)
	var mutexID MutexID
	var returnCode ReturnCode
	importCreateMutex(unsafe.Pointer(&mutexNameBytes), mutexPriority, queuingDiscipline, unsafe.Pointer(&mutexID), unsafe.Pointer(&returnCode))
	return mutexID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_MUTEX
//go:noescape
func importCreateMutex(unsafe.Pointer, Priority, QueuingDiscipline, unsafe.Pointer, unsafe.Pointer)

// Takes a mutex and its priority, waiting until the time-out while another process owns it.
func AcquireMutex(mutexID MutexID, timeOut SystemTime) error {
	var returnCode ReturnCode
	importAcquireMutex(mutexID, timeOut, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 ACQUIRE_MUTEX
//go:noescape
func importAcquireMutex(MutexID, SystemTime, unsafe.Pointer)

// Undoes one AcquireMutex.
func ReleaseMutex(mutexID MutexID) error {
	var returnCode ReturnCode
	importReleaseMutex(mutexID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 RELEASE_MUTEX
//go:noescape
func importReleaseMutex(MutexID, unsafe.Pointer)

// Frees a mutex on behalf of its owner.
func ResetMutex(mutexID MutexID, processID ProcessID) error {
	var returnCode ReturnCode
	importResetMutex(mutexID, processID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 RESET_MUTEX
//go:noescape
func importResetMutex(MutexID, ProcessID, unsafe.Pointer)

// Finds a mutex by name.
func GetMutexID(mutexName string) (MutexID, error) {
	mutexNameBytes := toName(mutexName)
	var mutexID MutexID
	var returnCode ReturnCode
	importGetMutexID(unsafe.Pointer(&mutexNameBytes), unsafe.Pointer(&mutexID), unsafe.Pointer(&returnCode))
	return mutexID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_MUTEX_ID
//go:noescape
func importGetMutexID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of a mutex.
func GetMutexStatus(mutexID MutexID) (MutexStatus, error) {
	var mutexStatus MutexStatus
	var returnCode ReturnCode
	importGetMutexStatus(mutexID, unsafe.Pointer(&mutexStatus), unsafe.Pointer(&returnCode))
	return mutexStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_MUTEX_STATUS
//go:noescape
func importGetMutexStatus(MutexID, unsafe.Pointer, unsafe.Pointer)

// Gives the mutex that a process owns.
func GetProcessMutexState(processID ProcessID) (MutexID, error) {
	var mutexID MutexID
	var returnCode ReturnCode
	importGetProcessMutexState(processID, unsafe.Pointer(&mutexID), unsafe.Pointer(&returnCode))
	return mutexID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_PROCESS_MUTEX_STATE
//go:noescape
func importGetProcessMutexState(ProcessID, unsafe.Pointer, unsafe.Pointer)

// The health monitor

// What went wrong.
type ErrorCode uint32

const ErrorCodeDeadlineMissed ErrorCode = 0
const ErrorCodeApplicationError ErrorCode = 1
const ErrorCodeNumericError ErrorCode = 2
const ErrorCodeIllegalRequest ErrorCode = 3
const ErrorCodeStackOverflow ErrorCode = 4
const ErrorCodeMemoryViolation ErrorCode = 5
const ErrorCodeHardwareFault ErrorCode = 6
const ErrorCodePowerFail ErrorCode = 7

// String gives the value's name in the standard.
func (value ErrorCode) String() string {
	return [...]string{"DEADLINE_MISSED", "APPLICATION_ERROR", "NUMERIC_ERROR", "ILLEGAL_REQUEST", "STACK_OVERFLOW", "MEMORY_VIOLATION", "HARDWARE_FAULT", "POWER_FAIL"}[value]
}

// Whether processes on other cores pause while the error handler runs.
type ErrorHandlerConcurrencyControl uint32

const ErrorHandlerConcurrencyControlProcessesPause ErrorHandlerConcurrencyControl = 0
const ErrorHandlerConcurrencyControlProcessesScheduled ErrorHandlerConcurrencyControl = 1

// String gives the value's name in the standard.
func (value ErrorHandlerConcurrencyControl) String() string {
	return [...]string{"PROCESSES_PAUSE", "PROCESSES_SCHEDULED"}[value]
}

// An error that waits for the error handler. Its message has at most 128 bytes.
type ErrorStatus struct {
	FailedAddress   SystemAddress
	FailedProcessID ProcessID
	ErrorCode       ErrorCode
	Length          uint32
	Message         [MaxErrorMessageSize]byte
}

// Writes at most 128 bytes to the module's log.
func ReportApplicationMessage(message Message) error {
	var returnCode ReturnCode
	importReportApplicationMessage(unsafe.Pointer(unsafe.SliceData(message)), int32(len(message)), unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 REPORT_APPLICATION_MESSAGE
//go:noescape
func importReportApplicationMessage(unsafe.Pointer, int32, unsafe.Pointer)

// Creates the process that deals with the partition's process-level errors.
func createErrorHandler(entryPoint SystemAddress, stackSize StackSize) error {
	var returnCode ReturnCode
	importCreateErrorHandler(entryPoint, stackSize, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_ERROR_HANDLER
//go:noescape
func importCreateErrorHandler(SystemAddress, StackSize, unsafe.Pointer)

// Removes the oldest pending error. Only the error handler may call it.
func GetErrorStatus() (ErrorStatus, error) {
	var errorStatus ErrorStatus
	var returnCode ReturnCode
	importGetErrorStatus(unsafe.Pointer(&errorStatus), unsafe.Pointer(&returnCode))
	return errorStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_ERROR_STATUS
//go:noescape
func importGetErrorStatus(unsafe.Pointer, unsafe.Pointer)

// Raises APPLICATION_ERROR for the caller, with a message of at most 128 bytes.
func RaiseApplicationError(errorCode ErrorCode, message Message) error {
	var returnCode ReturnCode
	importRaiseApplicationError(errorCode, unsafe.Pointer(unsafe.SliceData(message)), int32(len(message)), unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 RAISE_APPLICATION_ERROR
//go:noescape
func importRaiseApplicationError(ErrorCode, unsafe.Pointer, int32, unsafe.Pointer)

// Picks the error handler's core.
func ConfigureErrorHandler(concurrencyControl ErrorHandlerConcurrencyControl, processorCoreID ProcessorCoreID) error {
	var returnCode ReturnCode
	importConfigureErrorHandler(concurrencyControl, processorCoreID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CONFIGURE_ERROR_HANDLER
//go:noescape
func importConfigureErrorHandler(ErrorHandlerConcurrencyControl, ProcessorCoreID, unsafe.Pointer)

// Part 2: multiple module schedules

// The identifier that the configuration gives a schedule.
type ScheduleID int64

// Which schedule runs, and which is next.
type ScheduleStatus struct {
	TimeOfLastScheduleSwitch SystemTime
	CurrentSchedule          ScheduleID
	NextSchedule             ScheduleID
}

// Asks for another schedule from the end of the major frame.
func SetModuleSchedule(scheduleID ScheduleID) error {
	var returnCode ReturnCode
	importSetModuleSchedule(scheduleID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 SET_MODULE_SCHEDULE
//go:noescape
func importSetModuleSchedule(ScheduleID, unsafe.Pointer)

// Says which schedule runs, and which is next.
func GetModuleScheduleStatus() ScheduleStatus {
	var scheduleStatus ScheduleStatus
	var returnCode ReturnCode
	importGetModuleScheduleStatus(unsafe.Pointer(&scheduleStatus), unsafe.Pointer(&returnCode))
	return scheduleStatus
}

//go:wasmimport arinc653:p1@0.1.0 GET_MODULE_SCHEDULE_STATUS
//go:noescape
func importGetModuleScheduleStatus(unsafe.Pointer, unsafe.Pointer)

// Finds a schedule by name.
func GetModuleScheduleID(scheduleName string) (ScheduleID, error) {
	scheduleNameBytes := toName(scheduleName)
	var scheduleID ScheduleID
	var returnCode ReturnCode
	importGetModuleScheduleID(unsafe.Pointer(&scheduleNameBytes), unsafe.Pointer(&scheduleID), unsafe.Pointer(&returnCode))
	return scheduleID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_MODULE_SCHEDULE_ID
//go:noescape
func importGetModuleScheduleID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Part 2: sampling port extensions

// Whether a port holds a message that it has not given out.
type Updated uint32

const UpdatedEmptyPort Updated = 0
const UpdatedConsumedMessage Updated = 1
const UpdatedNewMessage Updated = 2

// String gives the value's name in the standard.
func (value Updated) String() string {
	return [...]string{"EMPTY_PORT", "CONSUMED_MESSAGE", "NEW_MESSAGE"}[value]
}

// Whether a message is younger than the port's refresh period.
type Age uint32

const AgeStale Age = 0
const AgeFresh Age = 1

// String gives the value's name in the standard.
func (value Age) String() string {
	return [...]string{"STALE", "FRESH"}[value]
}

// The state of a sampling port and of its message.
type SamplingPortCurrentStatus struct {
	RefreshPeriod  SystemTime
	TimeStamp      SystemTime
	MaxMessageSize MessageSize
	PortDirection  PortDirection
	MessageAge     Age
	Updated        Updated
}

// Copies the latest message if this port has not read it yet.
func ReadUpdatedSamplingMessage(samplingPortID SamplingPortID, room []byte) (Message, Updated, error) {
	var out struct {
		length  uint32
		updated uint8
		code    uint8
	}
	importReadUpdatedSamplingMessage(samplingPortID, unsafe.Pointer(unsafe.SliceData(room)), int32(len(room)), unsafe.Pointer(&out))
	return room[:out.length], Updated(out.updated), check(ReturnCode(out.code))
}

//go:wasmimport wasm653:apex/in-place@0.1.0 read-updated-sampling-message-into
//go:noescape
func importReadUpdatedSamplingMessage(SamplingPortID, unsafe.Pointer, int32, unsafe.Pointer)

// Copies the latest message if it was written after a time, and gives its time stamp.
func ReadSamplingMessageConditional(samplingPortID SamplingPortID, refTimeStamp SystemTime, room []byte) (Message, SystemTime, error) {
	var out struct {
		length     uint32
		systemTime SystemTime
		code       uint8
	}
	importReadSamplingMessageConditional(samplingPortID, refTimeStamp, unsafe.Pointer(unsafe.SliceData(room)), int32(len(room)), unsafe.Pointer(&out))
	return room[:out.length], out.systemTime, check(ReturnCode(out.code))
}

//go:wasmimport wasm653:apex/in-place@0.1.0 read-sampling-message-conditional-into
//go:noescape
func importReadSamplingMessageConditional(SamplingPortID, SystemTime, unsafe.Pointer, int32, unsafe.Pointer)

// Gives the state of a sampling port and of its message, and consumes nothing.
func GetSamplingPortCurrentStatus(samplingPortID SamplingPortID) (SamplingPortCurrentStatus, error) {
	var samplingPortCurrentStatus SamplingPortCurrentStatus
	var returnCode ReturnCode
	importGetSamplingPortCurrentStatus(samplingPortID, unsafe.Pointer(&samplingPortCurrentStatus), unsafe.Pointer(&returnCode))
	return samplingPortCurrentStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_SAMPLING_PORT_CURRENT_STATUS
//go:noescape
func importGetSamplingPortCurrentStatus(SamplingPortID, unsafe.Pointer, unsafe.Pointer)

// Part 2: logbooks

// A logbook.
type LogbookID int64

// How far an entry has come on its way to the store.
type WriteStatus uint32

const WriteStatusAborted WriteStatus = 0
const WriteStatusInProgress WriteStatus = 1
const WriteStatusComplete WriteStatus = 2

// String gives the value's name in the standard.
func (value WriteStatus) String() string {
	return [...]string{"ABORTED", "IN_PROGRESS", "COMPLETE"}[value]
}

// The state of a logbook. The logged messages are those in its store, aborted ones included.
type LogbookStatus struct {
	MaxMessageSize          MessageSize
	MaxNbLoggedMessages     MessageRange
	MaxNbInProgressMessages MessageRange
	NbLoggedMessages        MessageRange
	NbInProgressMessages    MessageRange
	NbAbortedMessages       MessageRange
}

// Gives the id of a configured logbook. What it has stored stays.
func CreateLogbook(logbookName string, maxMessageSize MessageSize, maxNbLoggedMessages MessageRange, maxNbInProgressMessages MessageRange) (LogbookID, error) {
	logbookNameBytes := toName(logbookName)
	var logbookID LogbookID
	var returnCode ReturnCode
	importCreateLogbook(unsafe.Pointer(&logbookNameBytes), maxMessageSize, maxNbLoggedMessages, maxNbInProgressMessages, unsafe.Pointer(&logbookID), unsafe.Pointer(&returnCode))
	return logbookID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CREATE_LOGBOOK
//go:noescape
func importCreateLogbook(unsafe.Pointer, MessageSize, MessageRange, MessageRange, unsafe.Pointer, unsafe.Pointer)

// Buffers a message, which is engraved when the partition's window ends.
func WriteLogbook(logbookID LogbookID, message Message) error {
	var returnCode ReturnCode
	importWriteLogbook(logbookID, unsafe.Pointer(unsafe.SliceData(message)), int32(len(message)), unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 WRITE_LOGBOOK
//go:noescape
func importWriteLogbook(LogbookID, unsafe.Pointer, int32, unsafe.Pointer)

// As WriteLogbook, but in a full buffer it replaces the newest message.
func OverwriteLogbook(logbookID LogbookID, message Message) error {
	var returnCode ReturnCode
	importOverwriteLogbook(logbookID, unsafe.Pointer(unsafe.SliceData(message)), int32(len(message)), unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 OVERWRITE_LOGBOOK
//go:noescape
func importOverwriteLogbook(LogbookID, unsafe.Pointer, int32, unsafe.Pointer)

// Copies an entry. Entry 0 is the newest.
func ReadLogbook(logbookID LogbookID, logbookEntry MessageRange, room []byte) (Message, WriteStatus, error) {
	var out struct {
		length      uint32
		writeStatus uint8
		code        uint8
	}
	importReadLogbook(logbookID, logbookEntry, unsafe.Pointer(unsafe.SliceData(room)), int32(len(room)), unsafe.Pointer(&out))
	return room[:out.length], WriteStatus(out.writeStatus), check(ReturnCode(out.code))
}

//go:wasmimport wasm653:apex/in-place@0.1.0 read-logbook-into
//go:noescape
func importReadLogbook(LogbookID, MessageRange, unsafe.Pointer, int32, unsafe.Pointer)

// Empties the buffer and the store.
func ClearLogbook(logbookID LogbookID) error {
	var returnCode ReturnCode
	importClearLogbook(logbookID, unsafe.Pointer(&returnCode))
	return check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 CLEAR_LOGBOOK
//go:noescape
func importClearLogbook(LogbookID, unsafe.Pointer)

// Finds a logbook by name.
func GetLogbookID(logbookName string) (LogbookID, error) {
	logbookNameBytes := toName(logbookName)
	var logbookID LogbookID
	var returnCode ReturnCode
	importGetLogbookID(unsafe.Pointer(&logbookNameBytes), unsafe.Pointer(&logbookID), unsafe.Pointer(&returnCode))
	return logbookID, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_LOGBOOK_ID
//go:noescape
func importGetLogbookID(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of a logbook.
func GetLogbookStatus(logbookID LogbookID) (LogbookStatus, error) {
	var logbookStatus LogbookStatus
	var returnCode ReturnCode
	importGetLogbookStatus(logbookID, unsafe.Pointer(&logbookStatus), unsafe.Pointer(&returnCode))
	return logbookStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_LOGBOOK_STATUS
//go:noescape
func importGetLogbookStatus(LogbookID, unsafe.Pointer, unsafe.Pointer)

// Part 2: the file system

// An open file.
type FileID int64

// An open directory.
type DirectoryID int64

// Why a file service failed, or 0. The numbers are those of WASI and its C library.
type FileErrno int32

const EACCES FileErrno = 2
const EBADF FileErrno = 8
const EBUSY FileErrno = 10
const EEXIST FileErrno = 20
const EFBIG FileErrno = 22
const EINVAL FileErrno = 28
const EIO FileErrno = 29
const EISDIR FileErrno = 31
const EMFILE FileErrno = 33
const ENAMETOOLONG FileErrno = 37
const ENOENT FileErrno = 44
const ENOSPC FileErrno = 51
const ENOTDIR FileErrno = 54
const ENOTEMPTY FileErrno = 55
const EOVERFLOW FileErrno = 61
const EPERM FileErrno = 63
const EROFS FileErrno = 69
const ESTALE FileErrno = 72

// Error gives the errno's name.
func (errno FileErrno) Error() string {
	return map[FileErrno]string{EACCES: "EACCES", EBADF: "EBADF", EBUSY: "EBUSY", EEXIST: "EEXIST", EFBIG: "EFBIG", EINVAL: "EINVAL", EIO: "EIO", EISDIR: "EISDIR", EMFILE: "EMFILE", ENAMETOOLONG: "ENAMETOOLONG", ENOENT: "ENOENT", ENOSPC: "ENOSPC", ENOTDIR: "ENOTDIR", ENOTEMPTY: "ENOTEMPTY", EOVERFLOW: "EOVERFLOW", EPERM: "EPERM", EROFS: "EROFS", ESTALE: "ESTALE"}[errno]
}

// A size or an offset, in bytes.
type FileSize = int64

const MaxFileSize FileSize = 1073741824

// A number of events in the life of a file.
type FileCount = int32

// A part of a date or of a time of day.
type TimePart = int32

// A name such as /volume/directory/file, of at most 511 bytes. Case counts.
type FileName [512]byte

// String gives the text without its padding.
func (text FileName) String() string {
	return untilNul(text[:])
}

// One component of a name, of at most 63 bytes.
type DirectoryEntry [64]byte

// String gives the text without its padding.
func (text DirectoryEntry) String() string {
	return untilNul(text[:])
}

// Whether something may be written.
type FileMode uint32

const FileModeRead FileMode = 0
const FileModeReadWrite FileMode = 1

// String gives the value's name in the standard.
func (value FileMode) String() string {
	return [...]string{"READ", "READ_WRITE"}[value]
}

// What an offset counts from: the start, the position or the end.
type FileSeek uint32

const FileSeekSeekSet FileSeek = 0
const FileSeekSeekCur FileSeek = 1
const FileSeekSeekEnd FileSeek = 2

// String gives the value's name in the standard.
func (value FileSeek) String() string {
	return [...]string{"SEEK_SET", "SEEK_CUR", "SEEK_END"}[value]
}

// What an entry of a directory is.
type EntryKind uint32

const EntryKindFileEntry EntryKind = 0
const EntryKindDirectoryEntry EntryKind = 1
const EntryKindOtherEntry EntryKind = 2
const EntryKindEndOfDirectory EntryKind = 3

// String gives the value's name in the standard.
func (value EntryKind) String() string {
	return [...]string{"FILE_ENTRY", "DIRECTORY_ENTRY", "OTHER_ENTRY", "END_OF_DIRECTORY"}[value]
}

// Whether a time is known.
type TimeSet uint32

const TimeSetUnset TimeSet = 0
const TimeSetSet TimeSet = 1

// String gives the value's name in the standard.
func (value TimeSet) String() string {
	return [...]string{"UNSET", "SET"}[value]
}

// What a volume is kept on.
type Media uint32

const MediaVolatile Media = 0
const MediaNonvolatile Media = 1
const MediaRemote Media = 2

// String gives the value's name in the standard.
func (value Media) String() string {
	return [...]string{"VOLATILE", "NONVOLATILE", "REMOTE"}[value]
}

// A date and a time of day. A module has no calendar, so it is all zeros and UNSET.
type CompositeTime struct {
	TmSec   TimePart
	TmMin   TimePart
	TmHour  TimePart
	TmMday  TimePart
	TmMon   TimePart
	TmYear  TimePart
	TmWday  TimePart
	TmYday  TimePart
	TmIsdst TimePart
	TmIsSet TimeSet
}

// The state of an open file.
type FileStatus struct {
	CreateTime      CompositeTime
	LastUpdate      CompositeTime
	Position        FileSize
	Size            FileSize
	NbOfChanges     FileCount
	NbOfWriteErrors FileCount
}

// The state of a volume, and the caller's right to it.
type VolumeStatus struct {
	TotalBytes    FileSize
	UsedBytes     FileSize
	FreeBytes     FileSize
	MaxAtomicSize FileSize
	BlockSize     MessageSize
	AccessRights  FileMode
	Media         Media
}

// Makes an empty file, and opens it for reading and writing.
func OpenNewFile(fileName string) (FileID, error) {
	var fileID FileID
	var returnCode ReturnCode
	var fileErrno FileErrno
	importOpenNewFile(unsafe.Pointer(withNul(fileName)), unsafe.Pointer(&fileID), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return fileID, checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 OPEN_NEW_FILE
//go:noescape
func importOpenNewFile(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Opens a file that exists, at its start.
func OpenFile(fileName string, fileMode FileMode) (FileID, error) {
	var fileID FileID
	var returnCode ReturnCode
	var fileErrno FileErrno
	importOpenFile(unsafe.Pointer(withNul(fileName)), fileMode, unsafe.Pointer(&fileID), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return fileID, checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 OPEN_FILE
//go:noescape
func importOpenFile(unsafe.Pointer, FileMode, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Syncs a file that has changed, and frees its id.
func CloseFile(fileID FileID) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importCloseFile(fileID, unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 CLOSE_FILE
//go:noescape
func importCloseFile(FileID, unsafe.Pointer, unsafe.Pointer)

// Copies bytes from the position, and moves past them. At the end of the file there are none.
func ReadFile(fileID FileID, room []byte) (Message, error) {
	var length MessageSize
	var returnCode ReturnCode
	var fileErrno FileErrno
	importReadFile(fileID, unsafe.Pointer(unsafe.SliceData(room)), int32(len(room)), unsafe.Pointer(&length), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return room[:length], checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 READ_FILE
//go:noescape
func importReadFile(FileID, unsafe.Pointer, int32, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Writes all of the bytes at the position, or none, and moves past them.
func WriteFile(fileID FileID, message Message) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importWriteFile(fileID, unsafe.Pointer(unsafe.SliceData(message)), int32(len(message)), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 WRITE_FILE
//go:noescape
func importWriteFile(FileID, unsafe.Pointer, int32, unsafe.Pointer, unsafe.Pointer)

// Moves the position within the file, and gives it.
func SeekFile(fileID FileID, offset FileSize, whence FileSeek) (FileSize, error) {
	var fileSize FileSize
	var returnCode ReturnCode
	var fileErrno FileErrno
	importSeekFile(fileID, offset, whence, unsafe.Pointer(&fileSize), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return fileSize, checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 SEEK_FILE
//go:noescape
func importSeekFile(FileID, FileSize, FileSeek, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Cuts a file, or extends it with zeros.
func ResizeFile(fileID FileID, newSize FileSize) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importResizeFile(fileID, newSize, unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 RESIZE_FILE
//go:noescape
func importResizeFile(FileID, FileSize, unsafe.Pointer, unsafe.Pointer)

// Waits until a file is safe from a power failure.
func SyncFile(fileID FileID) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importSyncFile(fileID, unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 SYNC_FILE
//go:noescape
func importSyncFile(FileID, unsafe.Pointer, unsafe.Pointer)

// Removes a file.
func RemoveFile(fileName string) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importRemoveFile(unsafe.Pointer(withNul(fileName)), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 REMOVE_FILE
//go:noescape
func importRemoveFile(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives a file a name on the same volume that is free.
func RenameFile(oldFileName string, newFileName string) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importRenameFile(unsafe.Pointer(withNul(oldFileName)), unsafe.Pointer(withNul(newFileName)), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 RENAME_FILE
//go:noescape
func importRenameFile(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of an open file.
func GetFileStatus(fileID FileID) (FileStatus, error) {
	var fileStatus FileStatus
	var returnCode ReturnCode
	var fileErrno FileErrno
	importGetFileStatus(fileID, unsafe.Pointer(&fileStatus), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return fileStatus, checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 GET_FILE_STATUS
//go:noescape
func importGetFileStatus(FileID, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the state of the volume that a name is on.
func GetVolumeStatus(fileName string) (VolumeStatus, error) {
	var volumeStatus VolumeStatus
	var returnCode ReturnCode
	var fileErrno FileErrno
	importGetVolumeStatus(unsafe.Pointer(withNul(fileName)), unsafe.Pointer(&volumeStatus), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return volumeStatus, checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 GET_VOLUME_STATUS
//go:noescape
func importGetVolumeStatus(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Makes one directory.
func MakeDirectory(directoryName string) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importMakeDirectory(unsafe.Pointer(withNul(directoryName)), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 MAKE_DIRECTORY
//go:noescape
func importMakeDirectory(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Opens a directory, before its first entry.
func OpenDirectory(directoryName string) (DirectoryID, error) {
	var directoryID DirectoryID
	var returnCode ReturnCode
	var fileErrno FileErrno
	importOpenDirectory(unsafe.Pointer(withNul(directoryName)), unsafe.Pointer(&directoryID), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return directoryID, checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 OPEN_DIRECTORY
//go:noescape
func importOpenDirectory(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives the next entry of a directory, in the order of the names.
func ReadDirectory(directoryID DirectoryID) (DirectoryEntry, EntryKind, error) {
	var directoryEntry DirectoryEntry
	var entryKind EntryKind
	var returnCode ReturnCode
	var fileErrno FileErrno
	importReadDirectory(directoryID, unsafe.Pointer(&directoryEntry), unsafe.Pointer(&entryKind), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return directoryEntry, entryKind, checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 READ_DIRECTORY
//go:noescape
func importReadDirectory(DirectoryID, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Goes back to before the first entry.
func RewindDirectory(directoryID DirectoryID) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importRewindDirectory(directoryID, unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 REWIND_DIRECTORY
//go:noescape
func importRewindDirectory(DirectoryID, unsafe.Pointer, unsafe.Pointer)

// Frees the id of a directory.
func CloseDirectory(directoryID DirectoryID) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importCloseDirectory(directoryID, unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 CLOSE_DIRECTORY
//go:noescape
func importCloseDirectory(DirectoryID, unsafe.Pointer, unsafe.Pointer)

// Waits until all names on the directory's volume are safe from a power failure.
func SyncDirectory(directoryID DirectoryID) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importSyncDirectory(directoryID, unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 SYNC_DIRECTORY
//go:noescape
func importSyncDirectory(DirectoryID, unsafe.Pointer, unsafe.Pointer)

// Removes an empty directory.
func RemoveDirectory(directoryName string) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importRemoveDirectory(unsafe.Pointer(withNul(directoryName)), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 REMOVE_DIRECTORY
//go:noescape
func importRemoveDirectory(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Gives a directory a name on the same volume that is free.
func RenameDirectory(oldDirectoryName string, newDirectoryName string) error {
	var returnCode ReturnCode
	var fileErrno FileErrno
	importRenameDirectory(unsafe.Pointer(withNul(oldDirectoryName)), unsafe.Pointer(withNul(newDirectoryName)), unsafe.Pointer(&returnCode), unsafe.Pointer(&fileErrno))
	return checkErrno(fileErrno)
}

//go:wasmimport arinc653:p1@0.1.0 RENAME_DIRECTORY
//go:noescape
func importRenameDirectory(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)

// Part 2: memory blocks

// An address in the caller's memory. A component is given 0, and uses BLOCK_COPIES.
type MemoryBlockAddr = uint32

// Bytes in a block.
type MemoryBlockSize = int32

// Where a block lies, and whether the partition may write it.
type MemoryBlockStatus struct {
	Addr MemoryBlockAddr
	Mode FileMode
	Size MemoryBlockSize
}

// Finds a block to which the partition has access.
func GetMemoryBlockStatus(memoryBlockName string) (MemoryBlockStatus, error) {
	memoryBlockNameBytes := toName(memoryBlockName)
	var memoryBlockStatus MemoryBlockStatus
	var returnCode ReturnCode
	importGetMemoryBlockStatus(unsafe.Pointer(&memoryBlockNameBytes), unsafe.Pointer(&memoryBlockStatus), unsafe.Pointer(&returnCode))
	return memoryBlockStatus, check(returnCode)
}

//go:wasmimport arinc653:p1@0.1.0 GET_MEMORY_BLOCK_STATUS
//go:noescape
func importGetMemoryBlockStatus(unsafe.Pointer, unsafe.Pointer, unsafe.Pointer)
