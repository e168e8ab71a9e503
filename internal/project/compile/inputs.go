package compile

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mgde-ir/mgde-ir/internal/textenc"
)

// A memo computes each value once. It is safe for concurrent use.
type memo[V any] struct{ values sync.Map }

func (m *memo[V]) get(key string, compute func() V) V {
	once, known := m.values.Load(key)
	if !known {
		once, _ = m.values.LoadOrStore(key, sync.OnceValue(compute))
	}
	return once.(func() V)()
}

// A survey tells whether the preprocessor would meet the same text again, without running it.
type survey struct {
	started  time.Time
	inputs   memo[*input]
	listings memo[map[string]bool] // in lower case, as the file system may ignore case
	present  memo[bool]
}

// An input is a file that the preprocessor reads.
type input struct {
	sum   [sha256.Size]byte
	info  os.FileInfo
	names []string // of the headers that its directives may look for
}

var headerName = regexp.MustCompile(`[<"]([^<>"\n]+)[>"]`)

// input returns nil for a file that cannot be read, or whose meaning depends on the clock.
func (s *survey) input(path string) *input {
	return s.inputs.get(path, func() *input {
		info, err := os.Stat(path)
		if err != nil || !info.Mode().IsRegular() {
			return nil
		}
		text, err := textenc.ReadRaw(path, maxTextMiB)
		if err != nil || bytes.Contains(text, []byte("__DATE__")) || bytes.Contains(text, []byte("__TIME__")) || bytes.Contains(text, []byte("__TIMESTAMP__")) {
			return nil
		}
		return &input{sha256.Sum256(text), info, headerNames(text)}
	})
}

// headerNames goes by all directives, since __has_include may get its operand from any macro.
func headerNames(text []byte) (names []string) {
	continued := false
	for line := range bytes.Lines(text) {
		line = bytes.TrimSpace(line)
		isDirective := continued || bytes.HasPrefix(line, []byte("#")) || bytes.Contains(line, []byte("__has_"))
		if continued = isDirective && bytes.HasSuffix(line, []byte(`\`)); isDirective && bytes.ContainsAny(line, `<"`) {
			for _, match := range headerName.FindAllSubmatch(line, -1) {
				names = append(names, string(match[1]))
			}
		}
	}
	return names
}

func (s *survey) holds(folder, name string) bool {
	first, _, _ := strings.Cut(strings.ToLower(name), "/")
	listing := s.listings.get(folder, func() map[string]bool {
		names := map[string]bool{".": true, "..": true}
		entries, _ := os.ReadDir(folder) // one that is absent holds nothing
		for _, entry := range entries {
			names[strings.ToLower(entry.Name())] = true
		}
		return names
	})
	return listing[first] && s.exists(folder+"/"+name)
}

func (s *survey) exists(path string) bool {
	return s.present.get(path, func() bool {
		info, err := os.Stat(path)
		return err == nil && !info.IsDir()
	})
}

// describe writes the sums of some files, and which of the headers that they may name exist in each folder in which
// the preprocessor might look. So it shows a header that newly shadows another, or that __has_include would now find.
// It returns the full paths among those names.
func (s *survey) describe(w io.Writer, files, searched, more []string) (fullPaths []string, ok bool) {
	folders, names := slices.Clone(searched), map[string]bool{}
	for _, name := range more {
		names[name] = true
	}
	for _, path := range files {
		in := s.input(path)
		if in == nil {
			return nil, false
		}
		w.Write(in.sum[:])
		for _, name := range in.names {
			names[name] = true
		}
		if folder := folderOf(path); !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
	}
	for _, path := range files { // a macro may have put its name together
		for _, folder := range folders {
			if len(path) > len(folder) && path[len(folder)] == '/' && strings.HasPrefix(path, folder) {
				names[path[len(folder)+1:]] = true
			} else if folder == "." && !filepath.IsAbs(path) {
				names[path] = true
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if filepath.IsAbs(name) {
			if s.exists(name) {
				fullPaths = append(fullPaths, name)
				fmt.Fprintf(w, "%q\n", name)
			}
			continue
		}
		for i, folder := range folders {
			if s.holds(folder, name) {
				fmt.Fprintf(w, "%d %q\n", i, name)
			}
		}
	}
	return fullPaths, true
}

// folderOf does not clean the path, in which ".." may follow a link.
func folderOf(path string) string {
	if slash := strings.LastIndexByte(path, '/'); slash >= 0 {
		return path[:max(slash, 1)]
	}
	return "."
}

// isSettled reports whether a compiler that has run since the survey started saw the files as the survey did.
func (s *survey) isSettled(files []string) bool {
	return !slices.ContainsFunc(files, func(path string) bool {
		info, err := os.Stat(path)
		seen := s.input(path).info
		return err != nil || !os.SameFile(info, seen) || info.Size() != seen.Size() || !info.ModTime().Equal(seen.ModTime()) ||
			info.ModTime().After(s.started) && !info.ModTime().After(time.Now())
	})
}
