package compile

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// A RejectedError holds the complaint of a compiler that ran and failed.
type RejectedError struct {
	Path     string
	Compiler string
	Messages string

	complaints []complaint
	cause      string // where the compiler's own words would mislead
}

func (e *RejectedError) Error() string {
	if e.cause != "" {
		return e.Path + ":" + strings.TrimPrefix(" "+e.cause, " "+e.Path+":")
	}
	return fmt.Sprintf("%s: %s could not compile it:\n%s", e.Path, e.Compiler, e.Messages)
}

// A complaint is an error at a place in a file.
type complaint struct {
	file         string
	line, column int
	message      string
}

func (c complaint) String() string {
	return fmt.Sprintf("%s:%d:%d: %s", c.file, c.line, c.column, c.message)
}

// placedError knows the form of clang and flang, and that of rustc.
var placedError = regexp.MustCompile(`(?m)^(.+?):(\d+):(\d+): (?:fatal )?error: (.*)|^error(?:\[\w+\])?: (.*)\n\s*--> (.+):(\d+):(\d+)$`)

// rejection reads the messages of a compiler whose relative paths start from folder.
func rejection(path, compiler, messages, folder string) *RejectedError {
	e := &RejectedError{Path: path, Compiler: compiler, Messages: excerpt(messages)}
	for _, m := range placedError.FindAllStringSubmatch(messages, 1000) {
		line, _ := strconv.Atoi(m[2] + m[7])
		column, _ := strconv.Atoi(m[3] + m[8])
		e.complaints = append(e.complaints, complaint{Shorten(absolute(folder, m[1]+m[6])), line, column, m[4] + m[5]})
	}
	return e
}

// Shorten returns a path relative to the working folder, if it lies in there.
func Shorten(path string) string {
	here, _ := os.Getwd()
	if short, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(short) {
		return short
	}
	return path
}

// Gaps puts the error of a file or a manifest as a report does: one line for each file at fault.
func Gaps(path string, err error) (gaps []analyze.Uncompiled) {
	rejected, ok := errors.AsType[*RejectedError](err)
	if !ok || rejected.Compiler != "cargo" || len(rejected.complaints) == 0 {
		return []analyze.Uncompiled{{File: path, Reason: reason(path, err)}}
	}
	for _, c := range rejected.complaints {
		if !slices.ContainsFunc(gaps, func(g analyze.Uncompiled) bool { return g.File == c.file }) {
			gaps = append(gaps, analyze.Uncompiled{File: c.file, Reason: oneLine(c.String()) + " (its crate is left out, with those that use it)"})
		}
	}
	slices.SortFunc(gaps, func(a, b analyze.Uncompiled) int { return cmp.Compare(a.File, b.File) }) // Cargo's order is by chance
	return gaps
}

func reason(path string, err error) string {
	text := strings.TrimPrefix(err.Error(), path+": ")
	if rejected, ok := errors.AsType[*RejectedError](err); ok && rejected.cause != "" {
		text = rejected.cause
	} else if ok {
		text = rejected.Messages
		if len(rejected.complaints) > 0 {
			text = rejected.complaints[0].String()
		} else if _, message, found := strings.Cut(text, "error: "); found {
			text = message
		}
	}
	return oneLine(text)
}

func oneLine(text string) string {
	const most = 400 // an error in a template can fill pages
	text, _, _ = strings.Cut(text, "\n")
	if len(text) > most {
		text = text[:most] + "..."
	}
	return strings.Map(printable, strings.ToValidUTF8(text, ""))
}

var includedFrom = regexp.MustCompile(`(?m)^In file included from .*:(\d+):$`)

// progress tells how far clang got before its first error: the lines of the includes that lead to it, then its own.
func progress(messages string) (lines []int) {
	first := placedError.FindStringSubmatchIndex(messages)
	if first == nil || first[4] < 0 {
		return nil
	}
	for _, m := range includedFrom.FindAllStringSubmatch(messages[:first[0]], -1) {
		line, _ := strconv.Atoi(m[1])
		lines = append(lines, line)
	}
	line, _ := strconv.Atoi(messages[first[4]:first[5]])
	column, _ := strconv.Atoi(messages[first[6]:first[7]])
	return append(lines, line, column)
}
