// Package place finds the line that a maintainer would change for an operation: in their own file, following inlining
// and the call stack out of libraries.
package place

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Frame is an instruction, or one of the inlined calls that led to it.
type Frame struct {
	Function *ir.Function
	Instr    *ir.Instr
	Location *ir.Location // nil without debug information
	Inlined  bool         // Location is a call that was inlined, and Instr lies within its callee
}

// A Stack lists frames from the analysed function inward.
type Stack []Frame

// Of returns the stack of an instruction that was reached through some calls.
func Of(callers []*exec.Site, function *ir.Function, instr *ir.Instr) (stack Stack) {
	for _, call := range callers {
		stack = stack.push(call.Function, call.Instr)
	}
	if instr != nil {
		stack = stack.push(function, instr)
	}
	return stack
}

// OfRecord returns the stack of an operation in a trace.
func OfRecord(trace *exec.Trace, record int) Stack {
	site := trace.Site(record)
	return Of(trace.Callers(record), site.Function, site.Instr)
}

func (s Stack) push(function *ir.Function, instr *ir.Instr) Stack {
	first, location := len(s), locate(function, instr)
	s = append(s, Frame{function, instr, location, false})
	for location != nil && location.InlinedAt != nil {
		location = location.InlinedAt
		s = append(s, Frame{function, instr, location, true})
	}
	slices.Reverse(s[first:])
	return s
}

// locate returns an instruction's location. Optimisers erase the line of one that they merge or move; then an
// operand's serves, or the function's. Code that the compiler wrote, as for Fortran's sum, never had a location: its
// operands come from earlier statements, so the place where its result is used serves first.
func locate(function *ir.Function, instr *ir.Instr) *ir.Location {
	if instr.Location() == nil && function.Subprogram() != nil {
		if location := firstUse(function, instr); location != nil {
			return location
		}
	}
	const maxHops = 8
	queue := []*ir.Instr{instr}
	for i := 0; i < len(queue) && i < maxHops; i++ {
		if location := queue[i].Location(); location != nil && location.Line != 0 {
			return location
		}
		for _, operand := range queue[i].Operands {
			if producer, ok := operand.(*ir.Instr); ok {
				queue = append(queue, producer)
			}
		}
	}
	if subprogram := function.Subprogram(); subprogram != nil {
		return &ir.Location{File: subprogram.File, Line: subprogram.Line, Subprogram: subprogram}
	}
	return nil
}

// firstUse returns the location of the first instruction after instr that its result flows into and that has one.
func firstUse(function *ir.Function, instr *ir.Instr) *ir.Location {
	carries := map[ir.Value]bool{instr: true}
	for user := range function.Instrs() {
		if user.Index <= instr.Index || !slices.ContainsFunc(user.Operands, func(v ir.Value) bool { return carries[v] }) {
			continue
		}
		if location := user.Location(); location != nil && location.Line != 0 && user.Op != ir.Phi {
			if user.Op == ir.Ret && function.Subprogram().Language == ir.Fortran {
				return lastStatement(location)
			}
			return location
		}
		carries[user] = true
	}
	return nil
}

// lastStatement returns the line before a Fortran function's END, which is where flang puts its return.
func lastStatement(end *ir.Location) *ir.Location {
	return &ir.Location{File: end.File, Line: max(end.Line-1, 1), Subprogram: end.Subprogram}
}

// Own returns the position of the innermost frame in the user's own code, or of the innermost one if none is.
func (s Stack) Own() int {
	for i, frame := range slices.Backward(s) {
		if frame.isOwn() {
			return i
		}
	}
	return len(s) - 1
}

func (f Frame) isOwn() bool {
	if f.Location == nil {
		return !naming.IsLibraryFunction(f.Function)
	}
	return !naming.IsLibraryCode(f.Location.File, f.Location.Subprogram)
}

// A Key is equal for frames at the same place in the source.
type Key struct {
	File         ir.File
	Line, Column int
	Instr        *ir.Instr // only without debug information
}

// Key returns the frame's place.
func (f Frame) Key() Key {
	if f.Location == nil {
		return Key{Instr: f.Instr}
	}
	return Key{File: f.Location.File, Line: f.Location.Line, Column: f.Location.Column}
}
