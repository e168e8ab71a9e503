package ir

import "github.com/mgde-ir/mgde-ir/ir/internal/bitstream"

// Limits on input, far above what compilers emit. docs/formats.md lists them.
const (
	maxFileSize    = 1 << 30 // bytes; also lets a position fit in 32 bits
	maxBodyBits    = 1 << 31
	maxInstrs      = 1 << 21               // in one function
	maxEntries     = 1 << 22               // types, symbols, parameters or constants of one module
	maxListLen     = bitstream.MaxOperands // elements of one constant
	maxNesting     = 1000                  // of types, constants, scopes and inlined calls
	maxTypeParts   = 1 << 22
	maxExprParts   = 1 << 16
	maxIntegerBits = 1 << 23
	maxVectorLen   = 1 << 16
	maxSplatLen    = 1 << 12
)

// An extent measures the tree that a type, constant or debug type unfolds to. Parts may be shared, so a few bytes
// can describe a tree that would take a client for ever to walk. The zero extent counts as a leaf.
type extent struct{ depth, parts uint32 }

var leaf = extent{1, 1}

func (e *extent) include(part extent) {
	e.depth = max(e.depth, max(part.depth, 1)+1)
	e.parts = min(e.parts+max(part.parts, 1), 1<<30)
}

func (e extent) within(parts uint32) bool { return e.depth <= maxNesting && e.parts <= parts }
