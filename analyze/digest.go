package analyze

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"regexp"
	"sync"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Baselines store digests, so what this file hashes is a file format. That is why it does not use package fingerprint,
// whose sums cover names, places and the processor, and may change with any build.

// digest hashes what the symbols that a job needs compute, and the settings that say what is wrong.
func (n *needs) digest(j *job, symbols []ir.Value) string {
	var e encoder
	numbers := make(map[ir.Value]int, len(symbols))
	for i, symbol := range symbols {
		numbers[symbol] = i
	}
	for _, symbol := range symbols {
		s := n.summary(symbol)
		e.bytes = append(e.bytes, s.sum[:]...)
		for _, mentioned := range s.mentions {
			e.ints(numbers[mentioned])
		}
	}
	e.texts("threshold", fp.Double.Text(j.threshold), "method", string(n.options.Method), "fma", string(n.options.FMA))
	e.ints(j.request.ArrayLength)
	for i := range n.rules {
		for k := range n.rules[i].ranges {
			if r := &n.rules[i].ranges[k]; j.used[r] {
				e.texts("range", r.Name, r.Low, r.High)
			}
		}
	}
	for _, glob := range j.request.Results {
		e.texts("result", glob)
	}
	if j.conditionRule != nil {
		e.texts("where", j.conditionRule.Where)
	}
	for _, c := range j.claims {
		if c.Spec {
			e.texts("spec", c.text)
		} else {
			e.texts("ensure", c.text)
		}
	}
	sum := sha256.Sum256(e.bytes)
	return hex.EncodeToString(sum[:16])
}

// A summary is the hash of one function or variable, without its name, and the others that it mentions, in order.
type summary struct {
	sum      [sha256.Size]byte
	mentions []ir.Value
	defined  bool
	file     string
}

func (n *needs) summary(symbol ir.Value) *summary {
	once, known := n.summaries.Load(symbol)
	if !known {
		once, _ = n.summaries.LoadOrStore(symbol, sync.OnceValue(func() *summary {
			e := encoder{shapes: &n.shapes}
			switch symbol := symbol.(type) {
			case *ir.Function:
				e.function(symbol)
			case *ir.Global:
				e.global(symbol)
			}
			s := e.summary
			s.sum = sha256.Sum256(e.bytes)
			return &s
		}))
	}
	return once.(func() *summary)()
}

type encoder struct {
	summary
	bytes  []byte
	shapes *sync.Map
}

func (e *encoder) ints(values ...int) {
	for _, v := range values {
		e.bytes = binary.AppendUvarint(e.bytes, uint64(v))
	}
}

func (e *encoder) texts(texts ...string) {
	for _, text := range texts {
		e.ints(len(text))
		e.bytes = append(e.bytes, text...)
	}
}

// shape spells a type out, without the names of structs.
func (e *encoder) shape(t *ir.Type) {
	if t == nil {
		return
	} else if e.ints(int(t.Kind), t.Bits, int(t.Len), len(t.Fields)); t.Elem == nil && t.Fields == nil {
		return
	}
	sum, known := e.shapes.Load(t)
	if !known {
		inner := encoder{shapes: e.shapes}
		inner.shape(t.Elem)
		for _, field := range t.Fields {
			inner.shape(field)
		}
		sum, _ = e.shapes.LoadOrStore(t, sha256.Sum256(inner.bytes))
	}
	bytes := sum.([sha256.Size]byte)
	e.bytes = append(e.bytes, bytes[:16]...)
}

func (e *encoder) global(global *ir.Global) {
	initial, _ := global.Init()
	e.shape(global.ValueType)
	if e.defined, e.file = initial != nil, global.FileName(); e.defined {
		e.value(initial)
	} else {
		e.texts(naming.Symbol(global.Symbol))
	}
}

func (e *encoder) function(function *ir.Function) {
	body, _ := function.Body()
	e.shape(function.Signature)
	if e.defined, e.file = function.Defined, function.FileName(); body == nil {
		e.texts(naming.Symbol(function.Symbol))
		return
	}
	e.texts(function.Subnormals, function.FloatSubnormals)
	for _, block := range body.Blocks {
		e.ints(len(block.Instrs))
		for _, instr := range block.Instrs {
			e.instr(instr)
		}
	}
}

func (e *encoder) instr(instr *ir.Instr) {
	e.texts(instr.Op.String(), instr.Atomic)
	e.ints(int(instr.Pred), int(instr.FastMath), len(instr.Operands), len(instr.Targets), len(instr.Indices))
	e.shape(instr.Typ)
	e.shape(instr.Elem)
	for i, operand := range instr.Operands {
		if isLine := i > 0 && operand.Type().Kind == ir.Integer && namesSource(instr.Operands[i-1], 0); !isLine {
			e.value(operand)
		}
	}
	for _, target := range instr.Targets {
		e.ints(target.Index)
	}
	for _, index := range instr.Indices {
		e.ints(int(index))
	}
}

func (e *encoder) value(value ir.Value) {
	if namesSource(value, 0) {
		return
	}
	switch v := value.(type) {
	case *ir.Instr:
		e.ints('i', v.Index)
	case *ir.Param:
		e.ints('p', v.Index)
	case *ir.Function:
		e.ints('s')
		e.mentions = append(e.mentions, v.Definition())
	case *ir.Global:
		e.ints('s')
		e.mentions = append(e.mentions, v.Definition())
	case *ir.Const:
		e.ints('c', int(v.Kind), int(v.Lo), int(v.Hi), len(v.Data), len(v.Elems))
		e.shape(v.Typ)
		e.bytes = append(e.bytes, v.Data...)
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
