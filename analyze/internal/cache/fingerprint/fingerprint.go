// Package fingerprint hashes all that the analysis of a function can see: its instructions and debug information, and
// the code, data and types that those reach. Of line numbers only the order counts, so code may move up and down.
package fingerprint

import (
	"crypto/sha256"
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A Sum is equal for functions that are analysed alike.
type Sum [sha256.Size]byte

// A Print is a sum, and the lines of source that it covers.
type Print struct {
	Sum   Sum
	Lines map[string][]int // rising, by the file's name; equal sums have equally many
}

// An Index hashes each function, variable and type of a module once. It is safe for concurrent use.
type Index struct {
	module *ir.Module
	roots  []any    // the static initialisers, which every run follows
	parts  sync.Map // node to func() *part
	shapes sync.Map // *ir.Type to Sum
}

// A part is the hash of one node: an *ir.Function, *ir.Global or *ir.SourceType.
type part struct {
	sum   Sum
	nodes []any // those that it mentions, in order
	files []fileLines
}

type fileLines struct {
	name  string
	lines []int // rising
}

// NewIndex returns an empty index.
func NewIndex(module *ir.Module) *Index {
	x := &Index{module: module}
	for _, global := range module.Globals {
		if global.Linkage == ir.Appending {
			x.roots = append(x.roots, global)
		}
	}
	return x
}

// Of returns the print of some values, with all of the module that they point to. It reports false if they hold
// something that it cannot compare, such as a closure.
func (x *Index) Of(values ...any) (Print, bool) {
	first := x.encoder()
	first.any([]any{x.module.Triple, x.module.Layout.PointerSize, x.roots, values})
	whole, parts := x.encoder(), []*part{first.finish()}
	for i := 0; i < len(parts); i++ {
		whole.bytes = append(whole.bytes, parts[i].sum[:]...)
		for _, node := range parts[i].nodes {
			known := len(whole.nodes)
			if whole.node(node); len(whole.nodes) > known {
				parts = append(parts, x.part(node))
			}
		}
	}
	lines := map[string][]int{}
	for _, p := range parts {
		for _, file := range p.files {
			lines[file.name] = append(lines[file.name], file.lines...)
		}
	}
	for name, all := range lines {
		slices.Sort(all)
		lines[name] = slices.Compact(all)
	}
	for _, p := range parts {
		for _, file := range p.files {
			whole.ranks(file.lines, lines[file.name])
		}
	}
	return Print{sha256.Sum256(whole.bytes), lines}, !first.opaque
}

// Plain is Index.Of for values that hold nothing of a module.
func Plain(values ...any) (Sum, bool) {
	e := new(Index).encoder()
	e.any(values)
	return e.finish().sum, !e.opaque && len(e.nodes) == 0
}

func (x *Index) part(node any) *part {
	once, known := x.parts.Load(node)
	if !known {
		once, _ = x.parts.LoadOrStore(node, sync.OnceValue(func() *part {
			e := x.encoder()
			switch node := node.(type) {
			case *ir.Function:
				e.function(node)
			case *ir.Global:
				e.global(node)
			case *ir.SourceType:
				e.sourceType(node)
			}
			return e.finish()
		}))
	}
	return once.(func() *part)()
}
