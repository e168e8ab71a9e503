package place

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Relying returns the frame of a blamed record that a maintainer would change. Nobody mends a dot product or an
// operator-, so that is the call of such a helper. origin is the record whose rounding the blamed one made matter.
func Relying(trace *exec.Trace, stack Stack, record, origin int) int {
	depth := stack.Own()
	// What a library calls, such as a closure, has no call of the user's to take the blame.
	for ; depth > 0 && stack[depth].Location != nil && stack[depth-1].isOwn(); depth-- {
		lines, straight := extent(stack[depth])
		inside := func(record int) bool {
			if record == 0 || trace.Site(record) == nil {
				return false
			}
			other := OfRecord(trace, record)
			return len(other) > depth && slices.EqualFunc(other[:depth], stack[:depth], sameCall)
		}
		const maxLines = 4 // one for each coordinate
		if !straight || lines > maxLines || !isPrimitive(trace, record, inside) && (lines > 1 || inside(origin) || !isShort(trace, record, inside)) {
			break
		}
	}
	return depth
}

// sameCall compares frames that lead to other ones. An inlined call is known by its location alone.
func sameCall(a, b Frame) bool { return a.Key() == b.Key() && a.Function == b.Function }

// extent counts the lines on which a frame's function computes, and reports whether it is free of branches.
func extent(frame Frame) (lines int, straight bool) {
	var seen []int
	for _, instr := range withoutUnwinding(frame.Function) {
		at := instr.Location()
		for at != nil && (at.Subprogram != frame.Location.Subprogram || at.InlinedAt != frame.Location.InlinedAt) {
			at = at.InlinedAt
		}
		switch {
		case at == nil:
		case len(instr.Targets) > 1 && instr.Op != ir.Invoke:
			return 0, false
		case (fp.Of(instr) != fp.Input || instr.Op == ir.Call && instr.Typ.IsFloat()) && !slices.Contains(seen, at.Line):
			seen = append(seen, at.Line)
		}
	}
	return len(seen), true
}

// withoutUnwinding lists a function's instructions, but for the cleaning up after an exception or a panic.
func withoutUnwinding(fn *ir.Function) (instrs []*ir.Instr) {
	body, err := fn.Body()
	if err != nil || len(body.Blocks) == 0 {
		return nil
	}
	blocks, seen := []*ir.Block{body.Blocks[0]}, map[*ir.Block]bool{}
	for i := 0; i < len(blocks); i++ {
		for _, instr := range blocks[i].Instrs {
			instrs = append(instrs, instr)
			for n, target := range instr.Targets {
				if !seen[target] && instr.Op != ir.Phi && (instr.Op != ir.Invoke || n == 0) {
					seen[target], blocks = true, append(blocks, target)
				}
			}
		}
	}
	return instrs
}

// isPrimitive reports whether a helper made a record as a plain sum of products of what it was given, or by one call
// of libm. With a constant or a deeper expression it has a formula of its own, which may be at fault.
func isPrimitive(trace *exec.Trace, record int, inside func(int) bool) bool {
	r := &trace.Records()[record]
	a, b := trace.Operands(record)
	if a == 0 && r.X != 0 || b == 0 && r.Y != 0 {
		return false
	}
	switch r.Op {
	case fp.Add, fp.Sub, fp.FMA, fp.Neg:
		return (!inside(a) || isTerm(trace, a, inside)) && (!inside(b) || isTerm(trace, b, inside))
	}
	return !inside(a) && !inside(b)
}

func isTerm(trace *exec.Trace, record int, inside func(int) bool) bool {
	return trace.Records()[record].Op <= fp.FMA && isPrimitive(trace, record, inside)
}

// isShort reports whether a helper made a record in a few operations.
func isShort(trace *exec.Trace, record int, inside func(int) bool) bool {
	const most = 4
	made := []int{record}
	for i := 0; i < len(made) && len(made) <= most; i++ {
		a, b := trace.Operands(made[i])
		for _, operand := range [...]int{a, b} {
			if inside(operand) && !slices.Contains(made, operand) {
				made = append(made, operand)
			}
		}
	}
	return len(made) <= most
}
