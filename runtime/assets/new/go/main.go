// A partition with one periodic process, which sends itself a greeting through a channel.
package main

import (
	"fmt"
	"time"

	"app/apex"
)

const (
	period      = 20 * time.Millisecond
	messageSize = 64
)

func main() {
	out, err := apex.CreateQueuingPort("out", messageSize, 1, apex.PortDirectionSource, apex.QueuingDisciplineFifo)
	check(err)
	in, err := apex.CreateQueuingPort("in", messageSize, 1, apex.PortDirectionDestination, apex.QueuingDisciplineFifo)
	check(err)

	// This ends initialisation, and returns only if it fails.
	check(apex.Run(apex.Process{Name: "greeter", Period: period}, func() {
		room := make([]byte, messageSize)
		for count := 1; ; count++ {
			check(apex.SendQueuingMessage(out, fmt.Appendf(nil, "hello %d from Go", count), 0))
			greeting, err := apex.ReceiveQueuingMessage(in, apex.InfiniteTimeValue, room)
			check(err)
			fmt.Println(string(greeting))
			check(apex.PeriodicWait())
		}
	}))
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
