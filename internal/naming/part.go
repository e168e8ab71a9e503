package naming

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// part names the value of type t that lies at o, by descending through elements and members.
func (n *ValueNames) part(o object, t *ir.Type) term {
	size := int64(n.layout.Size(t))
	if o.text == "" || size == 0 {
		return term{}
	}
	if source, _ := Underlying(o.typ); n.language == ir.Fortran && source != nil {
		if t.Kind == ir.Pointer { // the base address in a descriptor
			return term{text: o.text}
		}
		if t.IsFloat() && source.Kind == ir.SourceSigned { // flang 19 describes every derived type as an integer
			return term{text: o.text + "%" + unknownIndex}
		}
	}
	o = n.pointee(o, size)
	for range maxDepth {
		source, _ := Underlying(o.typ)
		var inner object
		switch {
		case source == nil:
		case source.Kind == ir.SourceOther && len(source.Counts) > 0:
			o.typ = nil
			inner = n.indexed(o, source.Counts, size)
		case source.Kind == ir.SourceOther:
			return term{}
		case t.Kind == ir.Pointer && isContainer(source):
			return term{text: o.text, typ: elementPointer(source)}
		case o.atStart() && sizeOf(source) == size && (t.Kind == ir.Struct || t.Kind == ir.Vector || t.Kind == ir.Array):
		case source.Kind == ir.SourceArray:
			o.typ = source.Elem()
			inner = n.indexed(o, source.Counts, sizeOf(o.typ))
		case source.Kind == ir.SourceComplex || isComplexClass(source):
			return term{text: n.complexPart(o, source)}
		case source.Kind == ir.SourceStruct || source.Kind == ir.SourceUnion:
			if inner = n.member(o, source, t); inner.text == "" {
				return term{}
			}
		}
		if inner.text == "" {
			break
		}
		o = inner
	}
	switch source, _ := Underlying(o.typ); {
	case !o.atStart(), n.language == ir.Fortran && source != nil && t.Kind == ir.Integer &&
		(source.Kind == ir.SourceFloat || sizeOf(source) != size): // a field of a descriptor
		return term{}
	case o.pointed:
		return term{text: "*" + o.text, typ: o.typ}
	}
	return o.term
}

func (o object) atStart() bool { return o.offset.constant == 0 && len(o.offset.multiples) == 0 }

// pointee applies the index of a pointer that is used as an array.
func (n *ValueNames) pointee(o object, size int64) object {
	if !o.pointed {
		return o
	}
	source, _ := Underlying(o.typ)
	if known := sizeOf(source); known > 0 {
		size = known
	}
	if source == nil || source.Kind != ir.SourceStruct && source.Kind != ir.SourceUnion {
		if o.atStart() && source != nil && source.Kind != ir.SourceArray && !n.isIndexed(o.text) {
			return o
		}
	} else if rest := o.offset; sizeOf(source) == 0 || rest.takeIndex(size, 0) == "0" {
		return o
	}
	o.pointed = false
	return n.indexed(o, []int64{-1}, size)
}

// isIndexed reports whether the function adds to the named pointer anywhere, so that p[0] reads better than *p.
func (n *ValueNames) isIndexed(pointer string) bool {
	for _, base := range n.bases {
		if load, ok := base.(*ir.Instr); ok && load.Op == ir.Load {
			if home := n.homes[load.Operands[0]]; home != nil && home.Variable.Name == pointer {
				return true
			}
		} else if binding := n.values[base]; binding != nil && binding.Variable.Name == pointer {
			return true
		}
	}
	return strings.ContainsAny(pointer, ".>[") // members are mostly arrays
}

// indexed appends the subscripts of an array whose elements have the given size.
func (n *ValueNames) indexed(o object, counts []int64, size int64) object {
	if size <= 0 || len(counts) == 0 {
		return object{}
	}
	base := int64(0)
	if n.language == ir.Fortran {
		base, counts = 1, slices.Clone(counts)
		slices.Reverse(counts)
	}
	indices := make([]string, len(counts))
	element, _ := Underlying(o.typ)
	for i := range counts {
		stride := size
		for _, count := range counts[i+1:] {
			stride *= max(count, 0)
		}
		if stride <= 0 {
			o.offset, indices = sum{}, []string{unknownIndex}
			break
		}
		// What is added to a later subscript may be negative, as in a[i][j - 1], and is not to borrow from this one.
		slack := int64(0)
		for _, m := range o.offset.multiples {
			if m.factor%stride != 0 && (i < len(counts)-1 || element != nil && element.Kind == ir.SourceArray) {
				slack = cmp.Or(slack, stride/2) + m.factor*base
			}
		}
		o.offset.constant += slack
		indices[i] = o.offset.takeIndex(stride, base)
		o.offset.constant -= slack
	}
	if n.language == ir.Fortran {
		slices.Reverse(indices)
		o.text += "(" + strings.Join(indices, ", ") + ")"
	} else {
		o.text += "[" + strings.Join(indices, "][") + "]"
	}
	return o
}

// member selects the member that holds o's offset. In a union that is the first that suits a value of type t.
func (n *ValueNames) member(o object, owner *ir.SourceType, t *ir.Type) object {
	var chosen *ir.Member
	members := owner.Members()
	for i := range members {
		m := &members[i]
		start, size := int64(m.OffsetBits/8), max(int64(m.SizeBits/8), sizeOf(m.Type))
		if o.offset.constant < start || o.offset.constant >= start+size || m.BitField || m.Base && size == 1 {
			continue
		}
		source, _ := Underlying(m.Type)
		if suits := source != nil && t != nil && (source.Kind == ir.SourceFloat) == t.IsFloat(); suits {
			chosen = m
			break
		} else if chosen == nil {
			chosen = m
		}
	}
	if chosen == nil {
		return object{}
	}
	o.offset.constant -= int64(chosen.OffsetBits / 8)
	o.typ, o.borrowed = chosen.Type, false
	switch name := FieldName(owner, *chosen); {
	case name == "":
		if source, _ := Underlying(o.typ); o.pointed && source != nil && source.Kind == ir.SourceArray {
			o.text, o.pointed = n.whole(o), false
		}
		return o
	case o.text == captures:
		o.text, o.borrowed = strings.ReplaceAll(name, "__", "."), name != chosen.Name
	case n.language == ir.Rust && name == "length" && isContainer(owner):
		o.text += ".len()"
	case n.language == ir.Fortran:
		o.text += "%" + name
	case o.pointed && o.text == "this":
		o.text = name
	case o.pointed && n.language != ir.Rust:
		o.text += "->" + name
	default:
		o.text += "." + name
	}
	o.pointed = false
	return o
}

// whole returns text for all of o, to which a subscript or a method may be appended.
func (n *ValueNames) whole(o object) string {
	if o.pointed && n.language != ir.Rust {
		return "(*" + o.text + ")"
	}
	return o.text
}

// container names the library object at o, on which a method is called.
func (n *ValueNames) container(o object) string {
	for range maxDepth {
		source, _ := Underlying(o.typ)
		if source == nil || source.Kind != ir.SourceStruct || IsLibraryScope(source.Scope) {
			break
		}
		inner := n.member(o, source, nil)
		if member, _ := Underlying(inner.typ); member == nil || member.Kind != ir.SourceStruct {
			break
		}
		o = inner
	}
	return n.whole(o)
}

func (n *ValueNames) complexPart(o object, source *ir.SourceType) string {
	forms := [2]string{"creal(@)", "cimag(@)"}
	switch {
	case n.language == ir.Fortran:
		forms = [2]string{"real(@)", "aimag(@)"}
	case n.language == ir.CPlusPlus:
		return n.whole(o) + [2]string{".real()", ".imag()"}[min(uint64(o.offset.constant), 1)]
	case source.SizeBits == 64:
		forms = [2]string{"crealf(@)", "cimagf(@)"}
	case source.SizeBits > 128:
		forms = [2]string{"creall(@)", "cimagl(@)"}
	}
	if o.pointed {
		o.text = "*" + o.text
	}
	return strings.Replace(forms[min(uint64(o.offset.constant), 1)], "@", o.text, 1)
}

func isComplexClass(t *ir.SourceType) bool {
	return strings.HasPrefix(t.Name, "complex<") && IsLibraryScope(t.Scope)
}

// isContainer reports whether t keeps its elements behind a pointer that source code never mentions.
func isContainer(t *ir.SourceType) bool {
	if t.Kind != ir.SourceStruct {
		return false
	}
	template, _, _ := strings.Cut(t.Name, "<")
	switch template {
	case "vector", "span", "Vec", "Matrix", "Array":
		return IsLibraryScope(t.Scope)
	}
	return strings.HasPrefix(t.Name, "&[") || strings.HasPrefix(t.Name, "&mut [")
}

// elementPointer returns the type of a container's pointer if its elements have members to name, and otherwise nil.
func elementPointer(container *ir.SourceType) *ir.SourceType {
	if members := container.Members(); len(members) > 0 && members[0].Name == "data_ptr" && members[0].Type != nil {
		if elem, _ := Underlying(members[0].Type.Elem()); elem != nil && elem.Kind == ir.SourceStruct {
			return members[0].Type
		}
	}
	return nil
}

func sizeOf(t *ir.SourceType) int64 {
	if t, _ = Underlying(t); t == nil {
		return 0
	}
	return int64(t.SizeBits / 8)
}
