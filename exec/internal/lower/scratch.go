package lower

import (
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// scratch is storage that one function's lowering hands on to the next: in a short process, touching fresh memory
// costs more than the lowering itself.
type scratch struct {
	values    []lowered // by ir.Instr.Index
	constants map[code.Value]code.Reg
	frame     frame
	pending   []code.Inst // the instructions of the current block
}

var scratches = sync.Pool{New: func() any { return &scratch{constants: map[code.Value]code.Reg{}} }}

// zeroed returns n zero items, in the storage of old if they fit.
func zeroed[T any](old []T, n int) []T {
	items := slices.Grow(old[:0], n)[:n]
	clear(items)
	return items
}
