package main

import (
	"runtime"
	"syscall"
)

// adviseHugePages asks the kernel to back the start of the heap with huge pages. A short run touches each page once,
// and in a virtual machine those faults can cost as much as the analysis. The runtime maps its heap piece by piece,
// which would discard the advice, so this makes it map all of it now, and then gives the memory back unused.
func adviseHugePages() {
	_ = syscall.Madvise(make([]byte, 40<<20), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}
