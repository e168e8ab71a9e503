// Package likeness hashes what functions and variables compute, whatever their names, lines and processor.
//
// Baselines store these hashes, so they are a file format. That is why they do not come from package fingerprint, whose
// sums cover names and places, and may change with any build.
package likeness

import (
	"crypto/sha256"
	"encoding/binary"
	"regexp"
	"sync"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Summary is the hash of one function or variable, without its name, and the others that it mentions, in order.
type Summary struct {
	Sum      [sha256.Size]byte
	Mentions []ir.Value
	Defined  bool
	File     string
}

// An Index summarises each function and variable, here called a symbol, once. Its zero value is ready for concurrent use.
type Index struct {
	summaries sync.Map // symbol to func() *Summary
	shapes    sync.Map // *ir.Type to its hash
}

// Closure returns some symbols, all that they mention, directly or not, and any that also gives for those.
func (n *Index) Closure(roots []ir.Value, also map[ir.Value][]ir.Value) (symbols []ir.Value) {
	seen := map[ir.Value]bool{}
	add := func(more []ir.Value) {
		for _, symbol := range more {
			if !seen[symbol] {
				seen[symbol], symbols = true, append(symbols, symbol)
			}
		}
	}
	add(roots)
	for i := 0; i < len(symbols); i++ {
		add(n.Summary(symbols[i]).Mentions)
		add(also[symbols[i]])
	}
	return symbols
}

// Encode returns bytes that are equal for closures that compute alike.
func (n *Index) Encode(symbols []ir.Value) *Encoder {
	e := &Encoder{}
	numbers := make(map[ir.Value]int, len(symbols))
	for i, symbol := range symbols {
		numbers[symbol] = i
	}
	for _, symbol := range symbols {
		s := n.Summary(symbol)
		e.Bytes = append(e.Bytes, s.Sum[:]...)
		for _, mentioned := range s.Mentions {
			e.Ints(numbers[mentioned])
		}
	}
	return e
}

// Summary returns that of a function or a variable.
func (n *Index) Summary(symbol ir.Value) *Summary {
	once, known := n.summaries.Load(symbol)
	if !known {
		once, _ = n.summaries.LoadOrStore(symbol, sync.OnceValue(func() *Summary {
			e := Encoder{shapes: &n.shapes}
			switch symbol := symbol.(type) {
			case *ir.Function:
				e.function(symbol)
			case *ir.Global:
				e.global(symbol)
			}
			s := e.summary
			s.Sum = sha256.Sum256(e.Bytes)
			return &s
		}))
	}
	return once.(func() *Summary)()
}

// An Encoder gathers what is to be hashed.
type Encoder struct {
	Bytes   []byte
	summary Summary
	shapes  *sync.Map
}

// Ints adds numbers.
func (e *Encoder) Ints(values ...int) {
	for _, v := range values {
		e.Bytes = binary.AppendUvarint(e.Bytes, uint64(v))
	}
}

// Texts adds words.
func (e *Encoder) Texts(texts ...string) {
	for _, text := range texts {
		e.Ints(len(text))
		e.Bytes = append(e.Bytes, text...)
	}
}

// shape spells a type out, without the names of structs.
func (e *Encoder) shape(t *ir.Type) {
	if t == nil {
		return
	} else if e.Ints(int(t.Kind), t.Bits, int(t.Len), len(t.Fields)); t.Elem == nil && t.Fields == nil {
		return
	}
	sum, known := e.shapes.Load(t)
	if !known {
		inner := Encoder{shapes: e.shapes}
		inner.shape(t.Elem)
		for _, field := range t.Fields {
			inner.shape(field)
		}
		sum, _ = e.shapes.LoadOrStore(t, sha256.Sum256(inner.Bytes))
	}
	bytes := sum.([sha256.Size]byte)
	e.Bytes = append(e.Bytes, bytes[:16]...)
}

func (e *Encoder) global(global *ir.Global) {
	initial, _ := global.Init()
	e.shape(global.ValueType)
	if e.summary.Defined, e.summary.File = initial != nil, global.FileName(); e.summary.Defined {
		e.value(initial)
	} else {
		e.Texts(naming.Symbol(global.Symbol))
	}
}

func (e *Encoder) function(function *ir.Function) {
	body, _ := function.Body()
	e.shape(function.Signature)
	if e.summary.Defined, e.summary.File = function.Defined, function.FileName(); body == nil {
		e.Texts(naming.Symbol(function.Symbol))
		return
	}
	e.Texts(function.Subnormals, function.FloatSubnormals)
	for _, block := range body.Blocks {
		e.Ints(len(block.Instrs))
		for _, instr := range block.Instrs {
			e.instr(instr)
		}
	}
}

func (e *Encoder) instr(instr *ir.Instr) {
	e.Texts(instr.Op.String(), instr.Atomic)
	e.Ints(int(instr.Pred), int(instr.FastMath), len(instr.Operands), len(instr.Targets), len(instr.Indices))
	e.shape(instr.Typ)
	e.shape(instr.Elem)
	for i, operand := range instr.Operands {
		if isLine := i > 0 && operand.Type().Kind == ir.Integer && namesSource(instr.Operands[i-1], 0); !isLine {
			e.value(operand)
		}
	}
	for _, target := range instr.Targets {
		e.Ints(target.Index)
	}
	for _, index := range instr.Indices {
		e.Ints(int(index))
	}
}

func (e *Encoder) value(value ir.Value) {
	if namesSource(value, 0) {
		return
	}
	switch v := value.(type) {
	case *ir.Instr:
		e.Ints('i', v.Index)
	case *ir.Param:
		e.Ints('p', v.Index)
	case *ir.Function:
		e.Ints('s')
		e.summary.Mentions = append(e.summary.Mentions, v.Definition())
	case *ir.Global:
		e.Ints('s')
		e.summary.Mentions = append(e.summary.Mentions, v.Definition())
	case *ir.Const:
		e.Ints('c', int(v.Kind), int(v.Lo), int(v.Hi), len(v.Data), len(v.Elems))
		e.shape(v.Typ)
		e.Bytes = append(e.Bytes, v.Data...)
		for _, elem := range v.Elems {
			e.value(elem)
		}
		if v.Expr != nil {
			e.instr(v.Expr)
		}
	}
}

var sourceSuffix = regexp.MustCompile(`\.(?i:[chit](c|h|pp|xx|\+\+)?|inl|inc|cuh?|cl|rs|f(or|pp|\d\d)?)\x00?$`)

// namesSource reports whether a constant is, or starts with, the name of a source file. Assertions, Rust's panics and
// Fortran's runtime are given one, followed by a line, and neither bears on a result.
func namesSource(value ir.Value, depth int) bool {
	const maxDepth, longestSuffix = 6, 5
	switch v := value.(type) {
	case *ir.Global:
		if v = v.Definition(); v.Constant && depth < maxDepth {
			initial, _ := v.Init()
			return namesSource(initial, depth+1)
		}
	case *ir.Const:
		switch {
		case v.Kind == ir.ConstData:
			return v.Typ.Elem != nil && v.Typ.Elem.Bits == 8 && sourceSuffix.Match(v.Data[max(0, len(v.Data)-longestSuffix):])
		case v.Expr != nil && len(v.Expr.Operands) > 0:
			return namesSource(v.Expr.Operands[0], depth+1)
		case len(v.Elems) == 1, len(v.Elems) == 2 && v.Elems[1].Type().Kind == ir.Array && v.Elems[1].Type().Elem.Bits == 8:
			return namesSource(v.Elems[0], depth+1)
		}
	}
	return false
}
