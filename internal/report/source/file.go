package source

import (
	"path/filepath"
	"sort"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/internal/textenc"
)

const byteOrderMark = "\ufeff"

type language uint8

const (
	cFamily language = iota
	rust
	freeFortran
	fixedFortran
)

func (l language) isFortran() bool { return l == freeFortran || l == fixedFortran }

func languageOf(path string) language {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".rs":
		return rust
	case ".f90", ".f95", ".f03", ".f08", ".f18":
		return freeFortran
	case ".f", ".for", ".ftn", ".f77", ".fpp":
		return fixedFortran
	}
	return cFamily
}

// A file is the text of one source file, scanned when first needed.
type file struct {
	path       string
	language   language
	text       string
	lineStarts []int

	scanOnce sync.Once
	tokens   []token
	comments []extent
}

// An extent is a range of bytes in a file's text.
type extent struct{ start, end int }

func newFile(path string, text []byte) *file {
	// Only clang ends a line at any bare CR. The others get a copy with line feeds, if most lines end so.
	if languageOf(path) == cFamily || textenc.EndsLinesWithCR(text) {
		text = textenc.ReplaceBareCR(text)
	}
	f := &file{path: path, language: languageOf(path), text: string(text)}
	if f.language != cFamily { // only clang counts the mark in the first line's columns
		f.text = strings.TrimPrefix(f.text, byteOrderMark)
	}
	for start := 0; start < len(f.text); start = f.lineEnd(start) + 1 {
		f.lineStarts = append(f.lineStarts, start)
	}
	return f
}

func (f *file) hasLine(number int) bool { return 1 <= number && number <= len(f.lineStarts) }

func (f *file) line(number int) string {
	start := f.lineStarts[number-1]
	return strings.TrimSuffix(f.text[start:f.lineEnd(start)], "\r")
}

// lineEnd returns the offset of the newline that follows offset, or of the end of the text.
func (f *file) lineEnd(offset int) int {
	if n := strings.IndexByte(f.text[offset:], '\n'); n >= 0 {
		return offset + n
	}
	return len(f.text)
}

func (f *file) position(offset int) Position {
	line := sort.SearchInts(f.lineStarts, offset+1)
	return Position{Line: line, Column: offset - f.lineStarts[line-1] + 1}
}

func (f *file) scan() {
	f.scanOnce.Do(func() {
		s := scanner{file: f}
		s.run()
		f.pairBrackets()
		f.assignRoles()
	})
}

// tokenFrom returns the index of the first token that starts at or after offset.
func (f *file) tokenFrom(offset int) int {
	return sort.Search(len(f.tokens), func(i int) bool { return f.tokens[i].start >= offset })
}

// at returns the token numbered i; a boundary stands beyond each end of the file.
func (f *file) at(i int) token {
	if i < 0 || i >= len(f.tokens) {
		return token{role: boundary}
	}
	return f.tokens[i]
}
