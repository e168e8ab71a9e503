package store

import "golang.org/x/sys/unix"

// system names the build of macOS, whose libm is in no file that can be read. MPFR rounds correctly in every version.
func system() (string, error) { return unix.Sysctl("kern.osversion") }
