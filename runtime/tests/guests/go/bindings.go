// Uses each shape of wrapper, goroutines and the collector, and then panics.
package main

import (
	"runtime"
	"strconv"
	"time"

	"app/apex"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func report(text string, holds bool) {
	check(apex.ReportApplicationMessage([]byte(text + " " + strconv.FormatBool(holds))))
}

func useBindings() {
	status := must(apex.GetProcessStatus(must(apex.GetMyID())))
	report(status.Attributes.Name.String(), status.Attributes.Period == 40*time.Millisecond)
	report(status.ProcessState.String(), status.CurrentPriority == apex.MinPriorityValue)
	report("partition", apex.GetPartitionStatus().Identifier == 7)
	report("lock level", must(apex.LockPreemption()) == 1 && must(apex.UnlockPreemption()) == 0)
	_, err := apex.GetBufferID("nothing")
	report(err.Error(), err == apex.InvalidConfig)

	room := make([]byte, 16)
	port := must(apex.GetSamplingPortID("sampling_in"))
	_, _, err = apex.ReadSamplingMessage(port, room)
	report("empty", err == apex.NoAction)
	before := apex.GetTime()
	check(apex.WriteSamplingMessage(must(apex.GetSamplingPortID("sampling_out")), []byte("sample")))
	message, updated, err := apex.ReadUpdatedSamplingMessage(port, room)
	report(string(message), updated == apex.UpdatedNewMessage && err == nil)
	message, stamp, err := apex.ReadSamplingMessageConditional(port, 0, room)
	report(string(message), before <= stamp && stamp <= apex.GetTime() && err == nil)
}

func useFiles() {
	file := must(apex.OpenNewFile("/data/notes"))
	check(apex.WriteFile(file, []byte("noted")))
	must(apex.SeekFile(file, 1, apex.FileSeekSeekSet))
	report(string(must(apex.ReadFile(file, make([]byte, 3)))), must(apex.GetFileStatus(file)).Size == 5)
	entry, kind, err := apex.ReadDirectory(must(apex.OpenDirectory("/data")))
	report(entry.String(), kind == apex.EntryKindFileEntry && err == nil)
	err = apex.RemoveFile("/data/nothing")
	report(err.Error(), err == apex.ENOENT)
}

var garbage []byte

func useRuntime() {
	before, woken := apex.GetTime(), make(chan string)
	for _, delay := range []time.Duration{3 * time.Millisecond, time.Millisecond} {
		go func() {
			time.Sleep(delay)
			woken <- delay.String()
		}()
	}
	first, second := <-woken, <-woken
	report("goroutines "+first+" "+second, apex.GetTime()-before >= 3*time.Millisecond)

	// This is four times the partition's memory, and none of it may land in the block.
	block := must(apex.GetMemoryBlockStatus("shared")).Bytes()
	copy(block, "kept")
	for range 1024 {
		garbage = make([]byte, 64<<10)
	}
	var statistics runtime.MemStats
	runtime.ReadMemStats(&statistics)
	report("collected", statistics.NumGC > 0)
	report(string(block[:4]), len(block) == 1<<16)
}

func main() {
	must(apex.CreateSamplingPort("sampling_out", 16, apex.PortDirectionSource, time.Second))
	must(apex.CreateSamplingPort("sampling_in", 16, apex.PortDirectionDestination, time.Second))
	check(apex.Run(apex.Process{Name: "worker", Period: 40 * time.Millisecond, TimeCapacity: apex.InfiniteTimeValue}, func() {
		useBindings()
		useFiles()
		useRuntime()
		var missing map[string]int
		missing["key"] = 1
	}))
}
