//go:build !unix

package load

import "os"

func tryLock(*os.File) bool { return true }
