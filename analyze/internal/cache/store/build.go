package store

import (
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"regexp"
	"slices"
	"sync"

	"golang.org/x/sys/cpu"
)

var mathLibrary = regexp.MustCompile(`(?m) (/.*/lib(?:m|mpfr)[.-][^/ \n]*)$`)

// thisBuild identifies the program and the libm that it runs on, whose last bits decide results. It goes by content,
// so that machines with the same software can share a folder.
var thisBuild = sync.OnceValues(func() ([]byte, error) {
	program := "/proc/self/exe" // still the running file if a new one has been installed
	if _, err := os.Stat(program); err != nil {
		if program, err = os.Executable(); err != nil {
			return nil, err
		}
	}
	paths := []string{program}
	mapped, _ := os.ReadFile("/proc/self/maps")
	for _, match := range mathLibrary.FindAllSubmatch(mapped, -1) {
		paths = append(paths, string(match[1]))
	}
	var sums []string
	for _, path := range slices.Compact(paths) {
		sum, err := summarise(path)
		if err != nil {
			return nil, err
		}
		sums = append(sums, sum)
	}
	slices.Sort(sums)
	system, err := system()
	if err != nil {
		return nil, err
	}
	whole := sha256.Sum256(fmt.Append(nil, sums, system, cpu.X86.HasFMA)) // glibc chooses its code by that
	return whole[:], nil
})

// summarise uses checksums that the processor computes, since a hash would be much of a run that finds all cached.
func summarise(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	first, second := crc32.NewIEEE(), crc32.New(crc32.MakeTable(crc32.Castagnoli))
	size, err := io.Copy(io.MultiWriter(first, second), file)
	return fmt.Sprint(size, first.Sum32(), second.Sum32()), err
}
