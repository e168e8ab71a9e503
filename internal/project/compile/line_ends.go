package compile

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/textenc"
)

// Clang ends a line at a bare carriage return. Flang and rustc do not: to them a file with such line ends is one line,
// which its first comment swallows without a word. So they are given a copy with line feeds.

func withLineFeeds(text []byte) []byte {
	if textenc.EndsLinesWithCR(text) {
		return textenc.ReplaceBareCR(text)
	}
	return text
}

// ReadSource returns a source file as its compiler is given it.
func ReadSource(path string) ([]byte, error) {
	text, err := readText(path)
	return withLineFeeds(text), err
}

// hiddenByCR matches a comment that seems to end before its line does.
var hiddenByCR = regexp.MustCompile(`(?m)(?:!|//|^[cC*]).*?\r[\r \t]*\S`)

// checkLineEnds warns where the compiler would not see the lines that an editor shows.
func (j *job) checkLineEnds(path string, text []byte) {
	compiler := toolFor(j.Language).names[0]
	if textenc.EndsLinesWithCR(text) {
		j.Warnings = append(j.Warnings, fmt.Sprintf("%s: its lines end in a bare CR, which %s does not take as a line ending; it was analysed as if they ended in LF", path, compiler))
	} else if bytes.Count(text, []byte("\r")) > bytes.Count(text, []byte("\r\n")) {
		if at := hiddenByCR.FindIndex(text); at != nil {
			line := 1 + bytes.Count(text[:at[0]], []byte("\n"))
			j.Warnings = append(j.Warnings, fmt.Sprintf("%s:%d: a bare CR does not end a comment for %s, so what follows it is not compiled", path, line, compiler))
		}
	}
}

// mendModules makes copies of those of a crate's files that rustc has just misread, and reports whether there were any.
func (j *job) mendModules() (found bool) {
	for _, path := range j.sources {
		if LanguageOf(path) != Rust || j.mended[path] != nil || path == absolute(".", j.Path) {
			continue
		}
		text, _ := readText(path) // rustc has just read it
		if j.checkLineEnds(Shorten(path), text); textenc.EndsLinesWithCR(text) {
			j.mended[path], found = withLineFeeds(text), true
		}
	}
	j.Warnings = slices.Compact(slices.Sorted(slices.Values(j.Warnings)))
	return found
}

var fortranInclude = regexp.MustCompile(`(?im)^[ \t]*#?[ \t]*include[ \t]*['"<]([^'">\n]+)`)

// checkIncluded refuses a Fortran file that includes one with such line ends, for which no copy can stand.
func (j *job) checkIncluded() error {
	folders := []string{filepath.Dir(j.Path)}
	for _, f := range j.Flags {
		if folder, ok := strings.CutPrefix(f, "-I"); ok {
			folders = append(folders, folder)
		}
	}
	for _, m := range fortranInclude.FindAllSubmatch(j.Source, -1) {
		for _, folder := range folders {
			path := absolute(folder, string(m[1]))
			if text, err := readText(path); err == nil && textenc.EndsLinesWithCR(text) {
				return fmt.Errorf("%s: it includes %s, whose lines end in a bare CR, which flang misreads; convert them to LF", j.Path, Shorten(path))
			} else if err == nil {
				break
			}
		}
	}
	return nil
}
