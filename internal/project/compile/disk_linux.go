package compile

import (
	"os"
	"syscall"
)

// onDisk returns the same bytes from a mapped file if it can, and what drops them from memory until they are next read.
// They stay mapped until the process ends.
func onDisk(folder string, data []byte) (mapped []byte, pageOut func()) {
	if file, err := os.CreateTemp(folder, "mapped"); err == nil {
		defer file.Close()
		if _, err = file.Write(data); err == nil {
			mapped, err = syscall.Mmap(int(file.Fd()), 0, len(data), syscall.PROT_READ, syscall.MAP_SHARED)
		}
		if err == nil {
			return mapped, func() { _ = syscall.Madvise(mapped, syscall.MADV_DONTNEED) }
		}
	}
	return data, func() {}
}
