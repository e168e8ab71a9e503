package naming

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// unknownIndex stands for an index that the source does not name.
const unknownIndex = "…"

// An object is a position in something with a name.
type object struct {
	term         // the type is that of the object, even if the text names a pointer to it
	pointed bool // the text names a pointer to the object
	offset  sum  // in bytes
}

// A sum is a constant plus multiples of named integers.
type sum struct {
	constant  int64
	multiples []multiple
}

type multiple struct {
	text   string
	factor int64
}

func (s *sum) add(other sum, factor int64) {
	s.constant += other.constant * factor
	for _, m := range other.multiples {
		if m.factor*factor != 0 {
			s.multiples = append(slices.Clip(s.multiples), multiple{m.text, m.factor * factor})
		}
	}
}

// takeIndex removes the whole elements of the given size from s and returns their number, counted from base.
func (s *sum) takeIndex(size, base int64) string {
	whole := s.constant / size
	if s.constant%size < 0 {
		whole--
	}
	s.constant -= whole * size
	text, unknown := "", false
	var rest []multiple
	for _, m := range s.multiples {
		factor := m.factor / size
		switch {
		case m.text == unknownIndex && (m.factor%size == 0 || m.factor == 1):
			unknown = true
		case m.factor%size != 0:
			rest = append(rest, m)
		case factor == 1:
			text += " + " + m.text
		case factor == -1:
			text += " - " + m.text
		default:
			text += signed(factor) + " * " + m.text
		}
	}
	s.multiples = rest
	switch whole += base; {
	case unknown:
		return unknownIndex
	case text == "":
		return strconv.FormatInt(whole, 10)
	case text[1] == '-':
		return strconv.FormatInt(whole, 10) + text
	case whole != 0:
		text += signed(whole)
	}
	return text[len(" + "):]
}

func signed(value int64) string {
	if value < 0 {
		return " - " + strconv.FormatInt(-value, 10)
	}
	return " + " + strconv.FormatInt(value, 10)
}

// linear writes an integer as a sum.
func (n *ValueNames) linear(v ir.Value, depth int) (s sum) {
	if c, ok := v.(*ir.Const); ok && c.Kind == ir.ConstScalar && c.Typ.Bits > 0 {
		unused := 64 - min(c.Typ.Bits, 64)
		return sum{constant: int64(c.Lo) << unused >> unused}
	}
	if stride := n.descriptorStride(v, depth); stride > 0 {
		return sum{constant: stride}
	}
	if text := n.name(v, depth+1).text; text != "" {
		return sum{multiples: []multiple{{text, 1}}}
	}
	unknown := sum{multiples: []multiple{{unknownIndex, 1}}}
	instr, ok := v.(*ir.Instr)
	if !ok || depth > maxDepth {
		return unknown
	}
	switch instr.Op {
	case ir.SExt, ir.ZExt, ir.Trunc, ir.Freeze:
		return n.linear(instr.Operands[0], depth+1)
	case ir.Add, ir.Sub, ir.Mul, ir.Shl:
	default:
		return unknown
	}
	const branchCost = 3 // keeps the walk small where operands are shared
	x, y := n.linear(instr.Operands[0], depth+branchCost), n.linear(instr.Operands[1], depth+branchCost)
	switch {
	case instr.Op == ir.Add:
		x.add(y, 1)
		return x
	case instr.Op == ir.Sub:
		x.add(y, -1)
		return x
	case instr.Op == ir.Shl && y.multiples == nil:
		s.add(x, 1<<(y.constant&63))
	case instr.Op == ir.Mul && y.multiples == nil:
		s.add(x, y.constant)
	case instr.Op == ir.Mul && x.multiples == nil:
		s.add(y, x.constant)
	case instr.Op == ir.Mul:
		left, right := x.takeIndex(1, 0), y.takeIndex(1, 0)
		if product := left + " * " + right; !strings.ContainsAny(product, "+-"+unknownIndex) {
			return sum{multiples: []multiple{{product, 1}}}
		}
		return unknown
	default:
		return unknown
	}
	return s
}

// descriptorStride returns the size of an element if v is the stride of a Fortran vector of assumed shape, or 0.
// Counting as if the elements were adjacent yields the index that the source wrote.
func (n *ValueNames) descriptorStride(v ir.Value, depth int) int64 {
	const firstStride = 40 // its offset in a descriptor
	load, ok := v.(*ir.Instr)
	if !ok || n.language != ir.Fortran || load.Op != ir.Load || load.Typ.Bits != 64 {
		return 0
	}
	o := n.object(load.Operands[0], depth+1)
	if o.typ == nil || !slices.Equal(o.typ.Counts, []int64{-1}) ||
		o.offset.constant != firstStride || o.offset.multiples != nil {
		return 0
	}
	return sizeOf(o.typ.Elem())
}

// object finds what an address points into.
func (n *ValueNames) object(address ir.Value, depth int) object {
	if depth > maxDepth {
		return object{}
	}
	if home := n.homes[address]; home != nil && standing(home) > 0 {
		variable := object{term: term{text: home.Variable.Name, typ: home.Variable.Type()}}
		variable.offset.constant = int64(home.OffsetBits / 8)
		return variable
	}
	instr, _ := address.(*ir.Instr)
	switch address := address.(type) {
	case *ir.Global:
		return object{term: term{text: globalName(address), typ: n.sourceArray(address.ValueType)}}
	case *ir.Const:
		instr = address.Expr
	}
	if binding := n.values[address]; instr != nil && (binding == nil || binding.Inlined) {
		switch instr.Op {
		case ir.BitCast, ir.AddrSpaceCast:
			return n.object(instr.Operands[0], depth+1)
		case ir.GetElementPtr:
			return n.element(instr, depth+1)
		case ir.Call, ir.Invoke:
			return object{term: term{text: n.accessor(instr, depth+1)}}
		}
	}
	pointer := n.name(address, depth+1)
	t, _ := Underlying(pointer.typ)
	switch {
	case t == nil:
		return object{term: pointer, pointed: true}
	case t.Kind == ir.SourceReference || pointer.borrowed:
		return object{term: term{text: pointer.text, typ: t.Elem()}}
	case t.Kind == ir.SourcePointer:
		return object{term: term{text: pointer.text, typ: t.Elem()}, pointed: true}
	}
	// Containers and Fortran's descriptors go by the name of their elements.
	return object{term: term{text: pointer.text}, pointed: true}
}

// sourceArray describes an array in a global, for which the debug information gives only a name.
func (n *ValueNames) sourceArray(t *ir.Type) *ir.SourceType {
	if t == nil || t.Kind != ir.Array && t.Kind != ir.Struct {
		return nil
	}
	array := &ir.SourceType{Kind: ir.SourceOther}
	for ; t.Kind == ir.Array; t = t.Elem {
		array.Counts = append(array.Counts, int64(t.Len))
	}
	if t.Kind == ir.Struct {
		array.Counts = nil
	} else if n.language == ir.Fortran {
		slices.Reverse(array.Counts)
	}
	return array
}

func (n *ValueNames) element(gep *ir.Instr, depth int) object {
	o := n.object(gep.Operands[0], depth)
	if o.text == "" {
		return o
	} else if element, ok := n.subscripted(o, gep, depth); ok {
		return element
	}
	return n.advance(o, gep, depth)
}

// advance moves a position by the indices of a getelementptr.
func (n *ValueNames) advance(o object, gep *ir.Instr, depth int) object {
	t := gep.Elem
	for i, operand := range gep.Operands[1:] {
		index := n.linear(operand, depth)
		switch {
		case i > 0 && t.Kind == ir.Struct && uint64(index.constant) < uint64(len(t.Fields)):
			o.offset.constant += int64(n.layout.Offset(t, int(index.constant)))
			t = t.Fields[index.constant]
			continue
		case i > 0 && t.Elem == nil:
			return object{}
		case i > 0:
			t = t.Elem
		}
		o.offset.add(index, int64(n.layout.Size(t)))
	}
	return o
}

// accessor names a call that selects an element of a container, such as v[i], m(0, 1) or z.real().
func (n *ValueNames) accessor(call *ir.Instr, depth int) string {
	callee, ok := call.Operands[0].(*ir.Function)
	if !ok || len(call.Operands) < 2 || call.Operands[1].Type().Kind != ir.Pointer || !IsMangled(callee.Symbol) {
		return ""
	}
	sub := callee.Subprogram()
	if sub == nil {
		return ""
	}
	method, _, _ := strings.Cut(sub.Name, "<")
	opening, closing, operands := "."+method+"(", ")", call.Operands[2:]
	switch method {
	case "operator[]":
		opening, closing = "[", "]"
	case "index", "index_mut":
		if sub.Language != ir.Rust || len(operands) == 0 {
			return ""
		}
		opening, closing, operands = "[", "]", operands[:1]
	case "operator()":
		opening = "("
		fallthrough
	case "at", "front", "back", "real", "imag", "x", "y", "z", "w":
		if !IsLibraryCode(sub.File, sub) {
			return ""
		}
	default:
		return ""
	}
	container := n.object(call.Operands[1], depth)
	if container.text == "" {
		return ""
	}
	var indices []string
	for _, operand := range operands {
		if operand.Type().Kind != ir.Integer {
			return ""
		}
		index := n.linear(operand, depth)
		indices = append(indices, index.takeIndex(1, 0))
	}
	return n.container(container) + opening + strings.Join(indices, ", ") + closing
}
