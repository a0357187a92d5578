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
