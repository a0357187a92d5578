// Calls every service for storage, and package os on the same volumes. Reports "done".
package main

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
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

func expect(what string, holds bool) {
	if !holds {
		panic(what)
	}
}

var room = make([]byte, 16)

func useLogbook() {
	book := must(apex.GetLogbookID("faults"))
	check(apex.WriteLogbook(book, []byte("one")))
	check(apex.WriteLogbook(book, []byte("two")))
	expect("full", apex.WriteLogbook(book, []byte("three")) == apex.NotAvailable)
	check(apex.OverwriteLogbook(book, []byte("three")))
	message, state, err := apex.ReadLogbook(book, 0, room)
	expect("newest", string(message) == "three" && state == apex.WriteStatusInProgress && err == nil)
	check(apex.TimedWait(20 * time.Millisecond))
	message, state, err = apex.ReadLogbook(book, 1, room)
	expect("oldest", string(message) == "one" && state == apex.WriteStatusComplete && err == nil)
	status := must(apex.GetLogbookStatus(book))
	expect("logbook status", status.MaxNbLoggedMessages == 3 && status.NbLoggedMessages == 2)
	check(apex.ClearLogbook(book))
	_, _, err = apex.ReadLogbook(book, 0, room)
	expect("cleared", err == apex.NoAction)
}

func useFile() {
	file := must(apex.OpenNewFile("/data/a"))
	check(apex.WriteFile(file, []byte("abcdef")))
	check(apex.ResizeFile(file, 5))
	expect("seek", must(apex.SeekFile(file, -4, apex.FileSeekSeekEnd)) == 1)
	expect("read", string(must(apex.ReadFile(file, room[:3]))) == "bcd")
	status := must(apex.GetFileStatus(file))
	expect("file status", status.Position == 4 && status.Size == 5 && status.NbOfChanges == 2)
	check(apex.SyncFile(file))
	check(apex.CloseFile(file))
	_, err := apex.OpenFile("/maps/map", apex.FileModeReadWrite)
	expect("reader", err == apex.EACCES)
}

func useDirectory() {
	check(apex.MakeDirectory("/data/old"))
	check(apex.RenameFile("/data/a", "/data/old/b"))
	check(apex.RenameDirectory("/data/old", "/data/new"))
	expect("seen by os", string(must(os.ReadFile("/data/new/b"))) == "abcde")
	directory := must(apex.OpenDirectory("/data/new"))
	for range 2 {
		entry, kind, err := apex.ReadDirectory(directory)
		expect("entry", entry.String() == "b" && kind == apex.EntryKindFileEntry && err == nil)
		check(apex.RewindDirectory(directory))
	}
	check(apex.SyncDirectory(directory))
	check(apex.CloseDirectory(directory))
	status := must(apex.GetVolumeStatus("/data"))
	expect("volume", status.TotalBytes == 1<<18 && status.UsedBytes == 1024 && status.Media == apex.MediaNonvolatile)
	check(apex.RemoveFile("/data/new/b"))
	check(apex.RemoveDirectory("/data/new"))
}

func useLibrary() {
	check(os.MkdirAll("/data/a/b", 0o755))
	file := must(os.Create("/data/a/tmp"))
	must(file.WriteString("new"))
	check(file.Sync())
	check(file.Close())
	check(os.Rename("/data/a/tmp", "/data/a/log"))
	entries := must(os.ReadDir("/data/a"))
	expect("listing", len(entries) == 2 && entries[0].IsDir() && entries[1].Name() == "log")
	expect("size", must(os.Stat("/data/a/log")).Size() == 3)
	check(os.RemoveAll("/data/a"))
	expect("map", string(must(os.ReadFile("/maps/map"))) == "north")
	expect("read only", errors.Is(os.WriteFile("/maps/map", nil, 0o644), fs.ErrPermission))
	expect("full volume", errors.Is(os.WriteFile("/data/big", make([]byte, 1<<19), 0o644), syscall.ENOSPC))
	_, err := os.ReadFile("/data/../secret/map")
	expect("secret", err != nil)
}

func main() {
	must(apex.CreateLogbook("faults", 8, 3, 2))
	process := apex.Process{Name: "user", Period: apex.InfiniteTimeValue, TimeCapacity: apex.InfiniteTimeValue}
	check(apex.Run(process, func() {
		useLogbook()
		useFile()
		useDirectory()
		useLibrary()
		block := must(apex.GetMemoryBlockStatus("table"))
		expect("block", string(block.Bytes()[:5]) == "north" && block.Mode == apex.FileModeReadWrite)
		check(apex.ReportApplicationMessage([]byte("done")))
	}))
}
