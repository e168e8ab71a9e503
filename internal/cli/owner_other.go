//go:build !unix

package cli

import "os"

func isSolelyOurs(os.FileInfo) bool { return true }
