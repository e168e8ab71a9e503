package compile

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Most of the time for a small C++ file goes on its headers, and most of its code is their unused inline functions.
// So files that begin with the same directives share a precompiled header of those. The first of them does without it,
// and so supplies the functions that no one uses.

const leastSharing = 4

type preamble struct {
	text  string
	first *job

	once    sync.Once
	path    string // of the precompiled header, or "" if it cannot be made
	sources []string
}

// An opening is the start of a file, up to an include.
type opening struct {
	text string // its directives, which mean the same in any folder
	size int    // in the source
}

var (
	blanks        = regexp.MustCompile(`^(?:\s+|//[^\n\\]*\n|/\*[^*]*\*+(?:[^/*\\][^*]*\*+)*/)*`)
	directive     = regexp.MustCompile(`^#[ \t]*(include|define|undef|if|ifdef|ifndef|elif|else|endif)\b[ \t]*([^\\\r\n]*)\r?\n`)
	quotedHeader  = regexp.MustCompile(`^"([^"]+)"`)
	notRepeatable = regexp.MustCompile(`__has_include|__LINE__|/\*(?:[^*]|\*+[^*/])*\**$`)
)

func (j *job) openings() (openings []opening) {
	var text string
	for size, depth := 0, 0; ; {
		size += len(blanks.Find(j.Source[size:]))
		match := directive.FindSubmatch(j.Source[size:])
		if match == nil || notRepeatable.Match(match[2]) || bytes.Count(j.Source[:size], []byte("\r")) != bytes.Count(j.Source[:size], []byte("\r\n")) {
			return openings
		}
		name, operand := string(match[1]), string(match[2])
		switch header := quotedHeader.FindStringSubmatch(operand); {
		case strings.HasPrefix(name, "if"):
			depth++
		case name == "endif":
			depth--
		case name != "include":
		case header == nil && !strings.HasPrefix(operand, "<"), header != nil && strings.Contains(header[1], ".."):
			return openings
		case header != nil && FileIn(filepath.Dir(j.Path), header[1]) != "":
			operand = `"` + absolute(filepath.Dir(j.Path), header[1]) + `"`
		}
		text, size = text+"#"+name+" "+operand+"\n", size+len(match[0])
		if depth == 0 && name == "include" {
			openings = append(openings, opening{text, size})
		}
	}
}

// sharePreambles gives each job the longest opening that enough others have.
func sharePreambles(jobs []*job) {
	for _, group := range groupBy(jobs, func(j *job) string {
		if j.Language != CPlusPlus || IsHeader(j.Path) || !j.isPlain() || strings.Contains(j.Path, ";") {
			return ""
		}
		return fmt.Sprintf("%q", j.Flags)
	}) {
		openings, longest := map[*job][]opening{}, 0
		for _, j := range group {
			openings[j] = j.openings()
			longest = max(longest, len(openings[j]))
		}
		for n := longest - 1; n >= 0; n-- {
			for _, sharing := range groupBy(group, func(j *job) string {
				if n >= len(openings[j]) {
					return ""
				}
				return openings[j][n].text
			}) {
				if len(sharing) < leastSharing {
					continue
				}
				p := &preamble{text: openings[sharing[0]][n].text, first: sharing[0]}
				for _, j := range sharing {
					if j != p.first {
						j.preamble, j.preambleSize, j.after = p, openings[j][n].size, []*job{p.first}
					}
					delete(openings, j)
				}
			}
		}
	}
}

// precompile is for use once the first job has compiled.
func (p *preamble) precompile(ctx context.Context) {
	header, made := filepath.Join(p.first.folder, "preamble"), *p.first
	made.Path, made.mode = header, []string{"-xc++-header", "-fpch-instantiate-templates"}
	args, err := made.clangArguments(nil)
	if err != nil || os.WriteFile(header, []byte(p.text), 0o600) != nil {
		return
	}
	if _, _, err = (command{program: made.compiler}).run(ctx, slices.Concat([]string{"-o", header + ".pch"}, dependencyFlags(header+".d"), args)...); err == nil {
		p.path, p.sources = header+".pch", readDependencies(header+".d", ".")
	}
}

// afterPreamble returns arguments with which clang skips the job's opening, or nil if it cannot.
func (j *job) afterPreamble(ctx context.Context, args []string) []string {
	p := j.preamble
	if p.once.Do(func() { p.precompile(ctx) }); p.path == "" {
		return nil
	}
	rest, path := j.Source[j.preambleSize:], filepath.Join(j.folder, "rest")
	lines := bytes.Repeat([]byte("\n"), bytes.Count(j.Source[:j.preambleSize], []byte("\n")))
	if os.WriteFile(path, append(lines, rest...), 0o600) != nil {
		return nil
	}
	return append([]string{"-include-pch", p.path, "-Xclang", "-remap-file", "-Xclang", j.Path + ";" + path}, args...)
}
