package load

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/textenc"
)

// A stream has the lower limit because its size is unknown, so it is held twice while it is read.
const (
	maxFileSize   = 1 << 30
	maxStreamSize = 256 << 20
)

var errFolder = errors.New("is a folder")

func readFile(ctx context.Context, path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, named(path, err)
	case info.IsDir():
		return nil, errFolder
	case !info.Mode().IsRegular():
		return interruptible(ctx, func() ([]byte, error) {
			file, err := os.Open(path) // waits, for a named pipe
			if err != nil {
				return nil, named(path, err)
			}
			defer file.Close()
			return readStream(ctx, path, file)
		})
	case info.Size() > maxFileSize:
		return nil, fmt.Errorf("%s: larger than the limit of %d MiB for an input", path, maxFileSize>>20)
	}
	data, err := os.ReadFile(path)
	return data, named(path, err)
}

func readStream(ctx context.Context, name string, r io.Reader) ([]byte, error) {
	if r == nil {
		return nil, errors.New(name + ": there is none")
	}
	return interruptible(ctx, func() ([]byte, error) {
		data, err := io.ReadAll(io.LimitReader(r, maxStreamSize+1))
		if len(data) > maxStreamSize {
			return nil, fmt.Errorf("%s: longer than the limit of %d MiB for a pipe or device", name, maxStreamSize>>20)
		}
		return data, named(name, err)
	})
}

// interruptible abandons a read that is still blocked when ctx ends.
func interruptible(ctx context.Context, read func() ([]byte, error)) ([]byte, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		done <- crash.Guard(func() (err error) {
			data, err = read()
			return err
		})
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// named words an error as "name: cause", without the system call.
func named(name string, err error) error {
	if err == nil {
		return nil
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

type inputKind uint8

const (
	irFile inputKind = iota // also anything unknown, which package ir describes
	sourceFile
	database
	manifest
	fpmManifest
)

// classify goes by content. Only source needs its extension, to tell the language, and a manifest its name.
func classify(name string, data []byte) inputKind {
	for _, magic := range []string{"BC\xc0\xde", "\xde\xc0\x17\x0b", "\x7fELF", "\xcf\xfa\xed\xfe", "\x00asm", "!<arch>\n", "!<thin>\n"} {
		if bytes.HasPrefix(data, []byte(magic)) {
			return irFile
		}
	}
	head := textHead(data)
	for _, opening := range []string{"; ModuleID", "source_filename =", "target datalayout =", "target triple ="} {
		if bytes.HasPrefix(head, []byte(opening)) {
			return irFile
		}
	}
	switch {
	case compile.LanguageOf(name) != 0:
		return sourceFile
	case filepath.Base(name) == compile.ManifestName:
		return manifest
	case filepath.Base(name) == compile.FpmManifestName:
		return fpmManifest
	case bytes.HasPrefix(head, []byte("[")) || filepath.Base(name) == compile.DatabaseName:
		return database
	}
	return irFile
}

// textHead returns the first characters of data after any white space, without decoding all of a large file.
func textHead(data []byte) []byte {
	const size = 256
	// The second length is for a cut that falls inside a UTF-16 surrogate pair.
	for _, n := range []int{size, size + 2} {
		if head, err := textenc.Decode(data[:min(n, len(data))]); err == nil {
			return bytes.TrimSpace(head)
		}
	}
	return nil
}
