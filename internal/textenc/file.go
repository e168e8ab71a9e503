package textenc

import (
	"errors"
	"fmt"
	"os"
)

// ReadRaw returns the bytes of a file of at most so many MiB. It refuses devices and pipes, which a project could name
// to make reading endless. Its errors name the file.
func ReadRaw(path string, mebibytes int64) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s: not a regular file", path)
	case info.Size() > mebibytes<<20:
		return nil, fmt.Errorf("%s: larger than the limit of %d MiB", path, mebibytes)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	return data, nil
}
