package load

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/project/compile"
)

// A failure is a source file or a package that gave no code.
type failure struct {
	path  string
	err   error
	named bool // the user asked for this very one, and it is not just part of a project
}

// reportFailures warns of each, and lists it as a gap.
func (l *loader) reportFailures(loaded *Loaded) {
	const mostInFull = 3 // one missing header can spoil hundreds
	var named []string
	for i, f := range l.failures {
		gaps := compile.Gaps(f.path, f.err)
		message := f.err.Error()
		if i >= mostInFull {
			message = f.path + ":" + strings.TrimPrefix(" "+gaps[0].Reason, " "+f.path+":")
		}
		for _, gap := range gaps {
			if gap.Reason = l.strip(gap.Reason); l.tree != nil && gap.File != f.path {
				gap.File = compile.Shorten(l.original(fullPath(gap.File)))
			}
			if l.version != "" {
				gap.Reason = l.version + ": " + gap.Reason
			}
			loaded.Uncompiled = append(loaded.Uncompiled, gap)
		}
		if l.version != "" {
			l.Warn("not compared, since " + l.version + " does not compile: " + message)
		} else {
			l.Warn("not analysed: " + message)
		}
		if f.named {
			named = append(named, f.path)
		}
	}
	if named != nil {
		loaded.BadInput = errors.New(strings.Join(named, ", ") + " did not compile; the other inputs were used")
	}
}

// totalFailure is the error when no input gave any code.
func (l *loader) totalFailure() error {
	if len(l.failures) == 0 {
		return errors.New(strings.Join(l.Inputs, ", ") + ": there is no code in it")
	}
	var named []error
	for _, f := range l.failures {
		if f.named {
			named = append(named, f.err)
		}
	}
	if named != nil {
		return errors.Join(named...)
	}
	return fmt.Errorf("none of the project's files could be compiled; the first: %w", l.failures[0].err)
}
