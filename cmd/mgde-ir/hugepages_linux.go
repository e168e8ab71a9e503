package main

// A short run touches each page of its memory once, and in a virtual machine those faults can cost as much as the
// analysis. The runtime has no way to ask for huge pages, and maps its heap piece by piece, which discards advice
// given beforehand. With cgo it maps through the C library, so the advice is added there: huge pages for the heap,
// and all pages at once for the chunks that hold the runtime's own tables.

/*
#cgo LDFLAGS: -Wl,--wrap=mmap
#include <sys/mman.h>

void *__real_mmap(void *address, size_t size, int access, int flags, int file, off_t offset);

void *__wrap_mmap(void *address, size_t size, int access, int flags, int file, off_t offset) {
	enum { tableChunk = 256 << 10, heapPiece = 4 << 20 };
	if (size == tableChunk && (flags & MAP_ANONYMOUS) && (access & PROT_WRITE))
		flags |= MAP_POPULATE;
	void *memory = __real_mmap(address, size, access, flags, file, offset);
	if (memory != MAP_FAILED && (flags & MAP_FIXED) && (access & PROT_WRITE) && size % heapPiece == 0)
		madvise(memory, size, MADV_HUGEPAGE);
	return memory;
}
*/
import "C"
