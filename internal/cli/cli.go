// Package cli is the mgde-ir command: it turns a command line into calls of the library, and writes the outcome.
//
// commands.go and flags.go are the one description from which parsing, help, completion and the man page follow.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/version"
)

// Exit statuses.
const (
	exitDone        = 0
	exitFound       = 1
	exitBadInput    = 2
	exitInternal    = 70
	exitInterrupted = 130
)

// errFound says that --fail-on or --strict was met; the report has already said why.
var errFound = errors.New("findings")

// Streams are the standard input, output and error of a run.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// Main runs a command line, given without the program's name, and returns the exit status. If ctx ends, or a signal
// interrupts a search, it writes what was found.
func Main(ctx context.Context, args []string, streams Streams) int {
	s := &session{Streams: streams}
	err := crash.Guard(func() error { return s.dispatch(ctx, args) })
	if fault, crashed := errors.AsType[*crash.Error](err); crashed {
		s.explainCrash(fault)
		return exitInternal
	}
	if s.badInput != nil && (err == nil || errors.Is(err, errFound)) {
		err = s.badInput
	}
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errFound):
		return exitFound
	case errors.Is(err, context.Canceled):
		s.say("interrupted")
		return exitInterrupted
	default:
		s.say(err.Error())
		return exitBadInput
	}
}

// A session is one run of the command.
type session struct {
	Streams
	request
	files            *source.Files // see sources
	baselineGaps     []string      // the files that did not compile for the baseline
	baselineCompares bool          // the baseline is a report of compare
	excluded         []string      // the globs of mgde.toml and of the flags, as written
	badInput         error         // which the command worked around, and which still decides the status
	bar              *progressBar  // of the loader, which may warn
	warned           []string
	old              string // the first operand of compare OLD NEW
}

// say writes a message to standard error. It may quote the user's files, so it is made printable line by line.
func (s *session) say(message string) {
	lines := strings.Split(strings.TrimRight(message, "\n"), "\n")
	for i, line := range lines {
		lines[i] = report.Printable(strings.ReplaceAll(strings.TrimSuffix(line, "\r"), "\t", " "))
	}
	s.bar.aside(func() { fmt.Fprintln(s.Err, "mgde-ir: "+strings.Join(lines, "\n")) })
}

// warn says a thing once, though both versions of a comparison may give cause.
func (s *session) warn(message string) {
	if !slices.Contains(s.warned, message) {
		s.warned = append(s.warned, message)
		s.say("warning: " + message)
	}
}

func (s *session) print(text string) error {
	_, err := io.WriteString(s.Out, text)
	return err
}

func (s *session) explainCrash(fault *crash.Error) {
	s.say(fmt.Sprintf("%v\nThis is a fault in mgde-ir %s, and says nothing about your code.", fault, version.String()))
	if os.Getenv("MGDE_TRACE") == "" {
		fmt.Fprintln(s.Err, "Please report it, with what the same command prints when MGDE_TRACE=1 is set.")
		return
	}
	fmt.Fprintf(s.Err, "%s", fault.Stack)
}
