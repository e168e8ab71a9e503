//go:build unix

package load

import (
	"os"
	"syscall"
)

// tryLock reports whether no other process holds a file, which is then ours until it is closed.
func tryLock(file *os.File) bool {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != syscall.EWOULDBLOCK
}
