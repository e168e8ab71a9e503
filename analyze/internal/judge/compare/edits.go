package compare

import (
	"fmt"
	"hash/fnv"
	"sync"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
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
