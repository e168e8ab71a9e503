//go:build unix

package cli

import (
	"os"
	"syscall"
)

// isSolelyOurs reports whether a new file can take the place of one: it has no other name, owner or special mode.
func isSolelyOurs(info os.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && stat.Nlink == 1 && int(stat.Uid) == os.Geteuid() && int(stat.Gid) == os.Getegid() && info.Mode() == info.Mode().Perm()
}
