// Package crash turns a panic into an error, so that a fault of ours on another goroutine is reported like any other.
package crash

import (
	"bytes"
	"fmt"
	"regexp"
	"runtime/debug"
)

// An Error is a panic that was caught.
type Error struct {
	Cause any
	Stack []byte // of the goroutine that panicked
}

func (e *Error) Error() string { return fmt.Sprintf("internal error: %v", e.Cause) }

// Trail names the cause and the innermost of our functions that were under way. Unlike Stack, it is the same on every run.
func (e *Error) Trail() string {
	const most = 6
	stack := string(e.Stack[bytes.LastIndex(e.Stack, []byte("\npanic("))+1:]) // the first panic, not those that passed it on
	trail := fmt.Sprint(e.Cause)
	for _, frame := range ourFrame.FindAllStringSubmatch(stack, most) {
		trail += "; in " + frame[1]
	}
	return trail
}

var ourFrame = regexp.MustCompile(`(?m)^\S*/mgde-ir/mgde-ir/(?:\S*/)?(\S+)\(.*\)$`)

// Guard returns the error of work, or an *Error if it panics.
func Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &Error{cause, debug.Stack()}
		}
	}()
	return work()
}
