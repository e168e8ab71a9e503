package compare

import (
	"fmt"
	"hash/fnv"
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// Edits tells which lines of one version have no like in the other, from their instructions alone.
type Edits struct {
	others func() map[lineKey]int
	own    map[*ir.Function]map[sourceLine]bool
}

type sourceLine struct {
	subprogram *ir.Subprogram
	line       int
	inlinedAt  *ir.Location
}

// A lineKey is equal for lines that do the same in functions of one name.
type lineKey struct {
	function string
	sum      uint64
}

// NewEdits takes the functions of the other version, if it comes to need them.
func NewEdits(others func() []*ir.Function) *Edits {
	return &Edits{own: map[*ir.Function]map[sourceLine]bool{}, others: sync.OnceValue(func() map[lineKey]int {
		most := map[lineKey]int{}
		for _, fn := range others() {
			for key, count := range countLines(linesOf(fn)) {
				most[key] = max(most[key], count)
			}
		}
		return most
	})}
}

// has reports whether a place in a function lies on an edited line.
func (e *Edits) has(fn *ir.Function, at *ir.Location) bool {
	if at == nil || naming.IsLibraryCode(at.File, at.Subprogram) {
		return false
	}
	if e.own[fn] == nil {
		lines := linesOf(fn)
		counts := countLines(lines)
		e.own[fn] = map[sourceLine]bool{}
		for line, key := range lines {
			e.own[fn][line] = counts[key] > e.others()[key]
		}
	}
	return e.own[fn][sourceLine{at.Subprogram, at.Line, at.InlinedAt}]
}

func countLines(lines map[sourceLine]lineKey) map[lineKey]int {
	counts := map[lineKey]int{}
	for line, key := range lines {
		if counts[key]++; line.inlinedAt != nil { // another call of a helper is no edit of it
			counts[key] = 1
		}
	}
	return counts
}

// linesOf hashes the operations, constants, callees and variables on each line of a function.
func linesOf(fn *ir.Function) map[sourceLine]lineKey {
	lines, variables := map[sourceLine]lineKey{}, map[ir.Value]string{}
	if body, _ := fn.Body(); body != nil {
		for _, binding := range body.Bindings() {
			if binding.Address {
				variables[binding.Value] = binding.Variable.Name
			}
		}
	}
	for instr := range fn.Instrs() {
		at := instr.Location()
		if at == nil || at.Line == 0 || at.Subprogram == nil || instr.Op == ir.Br || instr.Op == ir.Alloca {
			continue
		}
		line, hash := sourceLine{at.Subprogram, at.Line, at.InlinedAt}, fnv.New64a()
		fmt.Fprint(hash, lines[line].sum, instr.Op, instr.Pred, instr.Typ.Kind, instr.Indices)
		for _, operand := range instr.Operands {
			switch v := operand.(type) {
			case *ir.Const:
				fmt.Fprint(hash, v.Lo, v.Hi, v.Data)
			case *ir.Function:
				fmt.Fprint(hash, naming.Short(naming.Function(v)))
			default:
				fmt.Fprint(hash, " ", variables[v])
			}
		}
		lines[line] = lineKey{at.Subprogram.Name, hash.Sum64()}
	}
	return lines
}

// Unreached returns the edited lines of some functions whose arithmetic no run reached, and whether runs reached another.
// It returns none if most lines differ, as between two builds.
func (e *Edits) Unreached(functions []*ir.Function, reached map[*ir.Instr]bool) (missed []*ir.Location, reachedAny bool) {
	const few = 8
	type fileLine struct {
		file ir.File
		line int
	}
	var edited []*ir.Location
	isReached := map[fileLine]bool{}
	for _, fn := range functions {
		for instr := range fn.Instrs() {
			if at := instr.Location(); at != nil && symbolic.Counts(instr) {
				known, seen := isReached[fileLine{at.File, at.Line}]
				if isReached[fileLine{at.File, at.Line}] = known || reached[instr]; !seen && e.has(fn, at) {
					edited = append(edited, at)
				}
			}
		}
	}
	if len(edited) > max(few, len(isReached)/2) {
		return nil, true
	}
	missed = slices.DeleteFunc(slices.Clone(edited), func(at *ir.Location) bool { return isReached[fileLine{at.File, at.Line}] })
	return missed, len(missed) < len(edited)
}
