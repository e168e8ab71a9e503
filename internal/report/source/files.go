// Package source reads the user's source files and finds expressions and comments in them.
//
// Debug information gives one point per operation. [Files.Span] widens it to the whole expression by scanning C,
// C++, Rust and Fortran text with operator precedence; it neither preprocesses nor resolves names, and says when it
// had to guess.
package source

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/textenc"
)

// maxFileSize bounds what is read, since a module can name any file as its source.
const maxFileSize = 16 << 20

// Path returns the file that loc names, or "" if it names none.
func Path(loc analyze.Location) string {
	switch {
	case loc.File == "":
		return ""
	case filepath.IsAbs(loc.File):
		return filepath.Clean(loc.File)
	}
	return filepath.Join(loc.Directory, loc.File)
}

// Files is a cache of source text. The zero value is ready, and it is safe for concurrent use.
type Files struct {
	// Folders are searched for a file with a relative name that is not where the compiler saw it.
	Folders []string

	mu      sync.Mutex
	byPath  map[string]*file  // by absolute path
	lacks   map[string]string // of a file that was not kept: the text that it lacks
	workDir string
	scratch bytes.Buffer
}

// Overlay makes text stand for the file at path, as an editor's unsaved buffer does.
func (f *Files) Overlay(path string, text []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.remember(newFile(f.absolute(path), decode(text)))
}

// Line returns the line at loc, without its ending.
func (f *Files) Line(loc analyze.Location) (string, bool) {
	file := f.open(loc, "")
	if file == nil || !file.hasLine(loc.Line) {
		return "", false
	}
	return file.line(loc.Line), true
}

// Resolve returns the absolute path at which loc's file was found, or else the one at which the compiler saw it.
func (f *Files) Resolve(loc analyze.Location) string {
	if file := f.open(loc, ""); file != nil {
		return file.path
	}
	if loc.File == "" {
		return ""
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.absolute(Path(loc))
}

// open returns loc's file, or nil. A file that lacks the text in needed comes back empty and is not kept, which
// spares the memory for a whole library's sources.
func (f *Files) open(loc analyze.Location, needed string) *file {
	if loc.File == "" {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	found := f.load(Path(loc), needed)
	if !filepath.IsAbs(loc.File) {
		for i := 0; found == nil && i < len(f.Folders); i++ {
			found = f.load(filepath.Join(f.Folders[i], loc.File), needed)
		}
	}
	return found
}

func (f *Files) load(path, needed string) *file {
	path = f.absolute(path)
	if file, known := f.byPath[path]; known {
		return file
	}
	if lacked, known := f.lacks[path]; known && strings.Contains(needed, lacked) {
		return newFile(path, nil)
	}
	if !readRegular(path, &f.scratch) {
		return nil
	}
	text := decode(f.scratch.Bytes())
	if !bytes.Contains(text, []byte(needed)) {
		if f.lacks == nil {
			f.lacks = map[string]string{}
		}
		f.lacks[path] = needed
		return newFile(path, nil)
	}
	return f.remember(newFile(path, text))
}

// decode turns UTF-16 into the UTF-8 that the compiler was given. UTF-8 stays as it is, with its mark, and so does
// what cannot be decoded.
func decode(raw []byte) []byte {
	if text, err := textenc.Decode(raw); err == nil && !bytes.HasPrefix(raw, []byte(byteOrderMark)) {
		return text
	}
	return raw
}

func (f *Files) remember(read *file) *file {
	if f.byPath == nil {
		f.byPath = map[string]*file{}
	}
	f.byPath[read.path] = read
	return read
}

func (f *Files) absolute(path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	if f.workDir == "" {
		f.workDir, _ = os.Getwd() // without it, relative paths still open
	}
	return filepath.Join(f.workDir, path)
}

// readRegular reads a regular file of bounded size into buffer. Devices and pipes are never opened.
func readRegular(path string, buffer *bytes.Buffer) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 || info.Size() > maxFileSize {
		return false
	}
	handle, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return false
	}
	defer handle.Close()
	buffer.Reset()
	buffer.Grow(int(info.Size()) + bytes.MinRead)
	_, err = buffer.ReadFrom(io.LimitReader(handle, info.Size()))
	return err == nil
}
