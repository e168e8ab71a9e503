package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// headroom is how much garbage may gather between collections while the live heap is smaller than that.
	headroom = 64 << 20
	// memoryLimit is what Go keeps to while the live heap allows. MPFR's memory comes on top.
	memoryLimit = 416 << 20
	// baseHeap is the least heap that Go allows at GOGC=100; it scales with GOGC.
	baseHeap = 4 << 20
)

// tuneCollector spares short runs most collections without letting large ones grow by the same factor. It yields to
// GOGC and GOMEMLIMIT.
func tuneCollector() {
	if os.Getenv("GOGC") == "" {
		pace(0)
	}
}

// pace sets GOGC and the memory limit for a live heap of this size, and does so again after the next collection.
func pace(live uint64) {
	debug.SetGCPercent(growthPercent(live))
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(max(memoryLimit, live+max(headroom, live/2))))
	}
	runtime.AddCleanup(new(*byte), func(struct{}) {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		pace(sample[0].Value.Uint64())
	}, struct{}{})
}

func growthPercent(live uint64) int {
	return max(100, int(100*headroom/max(live, baseHeap)))
}
