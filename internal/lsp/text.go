package lsp

import (
	"net/url"
	"path/filepath"
	"sort"
	"strings"
	"unicode/utf16"

	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// A text is a file's contents with "\n" for every line ending, which moves no position.
type text struct {
	string
	lineStarts []int
}

func newText(contents string) *text {
	t := &text{strings.ReplaceAll(strings.ReplaceAll(contents, "\r\n", "\n"), "\r", "\n"), []int{0}}
	for i := range len(t.string) {
		if t.string[i] == '\n' {
			t.lineStarts = append(t.lineStarts, i+1)
		}
	}
	return t
}

// An extent is a range of bytes in a text.
type extent struct{ start, end int }

func (e extent) touches(other extent) bool { return e.start <= other.end && other.start <= e.end }

// line returns the extent of a line, counted from 0, without its ending. Lines past the last are empty.
func (t *text) line(number int) extent {
	switch number = max(number, 0); {
	case number >= len(t.lineStarts):
		return extent{len(t.string), len(t.string)}
	case number == len(t.lineStarts)-1:
		return extent{t.lineStarts[number], len(t.string)}
	}
	return extent{t.lineStarts[number], t.lineStarts[number+1] - 1}
}

// code returns the extent of a line without the space around it. For a blank line it takes the last before that is not.
func (t *text) code(number int) extent {
	end := len(strings.TrimRight(t.string[:t.line(number).end], " \t\n"))
	line := t.string[t.lineStarts[t.lineOf(end)]:end]
	return extent{end - len(strings.TrimLeft(line, " \t")), end}
}

func (t *text) slice(e extent) string { return t.string[e.start:e.end] }

func (t *text) lineOf(offset int) int { return sort.SearchInts(t.lineStarts, offset+1) - 1 }

func (t *text) sourceOffset(p source.Position) int {
	line := t.line(p.Line - 1)
	return line.start + min(max(p.Column-1, 0), line.end-line.start)
}

func (t *text) spanExtent(span source.Span) extent {
	return extent{t.sourceOffset(span.Start), t.sourceOffset(span.End)}
}

func (t *text) offset(p position) int {
	line, units := t.line(p.Line), 0
	for i, r := range t.slice(line) {
		if units >= p.Character {
			return line.start + i
		}
		units += utf16.RuneLen(r)
	}
	return line.end
}

func (t *text) extent(r textRange) extent {
	start := t.offset(r.Start)
	return extent{start, max(start, t.offset(r.End))}
}

func (t *text) position(offset int) position {
	p := position{Line: t.lineOf(offset)}
	for _, r := range t.string[t.lineStarts[p.Line]:offset] {
		p.Character += utf16.RuneLen(r)
	}
	return p
}

func (t *text) textRange(e extent) textRange {
	return textRange{t.position(e.start), t.position(e.end)}
}

// A change says which part of a text was replaced, and by how many bytes the text grew.
type change struct {
	replaced extent
	growth   int
}

func compare(before, after string) change {
	start, end, growth := 0, len(before), len(after)-len(before)
	for start < min(len(before), len(after)) && before[start] == after[start] {
		start++
	}
	for end > start && end+growth > start && before[end-1] == after[end-1+growth] {
		end--
	}
	return change{extent{start, end}, growth}
}

// follow returns where an extent lies after the change. If the change touched it, it shrinks to the change's start
// and is no longer intact.
func (c change) follow(e extent) (moved extent, intact bool) {
	switch {
	case e.touches(c.replaced):
		start := min(e.start, c.replaced.start)
		return extent{start, start}, false
	case e.start > c.replaced.end:
		return extent{e.start + c.growth, e.end + c.growth}, true
	}
	return e, true
}

// pathOf returns the file that a URI names, or "" if it names none on this machine.
func pathOf(uri string) string {
	u, err := url.Parse(uri)
	if err != nil || u.Scheme != "file" || u.Host != "" && u.Host != "localhost" || u.Path == "" {
		return ""
	}
	return filepath.Clean(filepath.FromSlash(u.Path))
}

func uriOf(path string) string {
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
}

// realPath is the one name of a file that the editor and the compiler may reach through different links.
func realPath(path string) string {
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil { // not saved yet
		return filepath.Join(folder, filepath.Base(path))
	}
	return path
}
