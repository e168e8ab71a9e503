// Package testtool finds the outside programs that tests use as independent judges.
package testtool

import (
	"os"
	"os/exec"
	"runtime"
	"testing"
)

// Path returns the first of the named programs that is on PATH. Without one the test is skipped, or fails if
// MGDE_REQUIRE_TOOLS is set, so that a full run cannot pass by skipping.
func Path(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("MGDE_REQUIRE_TOOLS") != "" {
		t.Fatalf("%s is not installed", names[0])
	}
	t.Skipf("%s is not installed; scripts/test installs it", names[0])
	return ""
}

// HostTarget returns clang's flag for the test's own machine, if under an emulator that may not be clang's default.
func HostTarget() string {
	if runtime.GOOS == "linux" && runtime.GOARCH == "arm64" {
		return "--target=aarch64-linux-gnu"
	}
	return ""
}

// Run runs a program and returns its standard output. The test fails if the program does.
func Run(t testing.TB, name string, args ...string) []byte {
	t.Helper()
	output, err := exec.Command(Path(t, name), args...).Output()
	if exit, ok := err.(*exec.ExitError); ok {
		t.Fatalf("%s %q: %v\n%s", name, args, err, exit.Stderr)
	} else if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return output
}
