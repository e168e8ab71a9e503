package record

import (
	"slices"
	"strconv"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A region is memory whose type is known, and the path that leads to it.
type region struct {
	address uint64
	path    string
	typ     *ir.SourceType
}

func (r *region) size() uint64 {
	if t, _ := naming.Underlying(r.typ); t != nil {
		return t.SizeBits / 8
	}
	return 0
}

// addResult says where the pointer leads that the call returns.
func (v *view) addResult(address uint64) {
	if sub := v.call.function.Subprogram(); sub != nil && address != 0 && len(sub.Signature()) > 0 {
		if t, _ := naming.Underlying(sub.Signature()[0]); t != nil && t.Kind == ir.SourcePointer {
			v.result = region{address, "ret", t.Elem()}
		}
	}
}

// findRegions follows the pointers among the arguments, and those in the structs that they lead to, nearest first.
func (v *view) findRegions() {
	const maxRegions = 256
	v.regions = []region{v.result}
	add := func(r region) {
		o := v.call.object(r.address)
		if o == nil || len(v.regions) == maxRegions || slices.ContainsFunc(v.regions, func(known region) bool { return known.address == r.address }) {
			return
		}
		if declared := o.birth.variableType(); declared != nil && r.address == o.address {
			r.typ = declared // it says more than a pointer to void, or to a base class
		}
		v.regions = append(v.regions, r)
	}
	for i, cell := range v.scalars(v.call.function) {
		if cell.Type.Kind == ir.Pointer {
			name, t := v.binder.ParameterOf(v.call.function, cell.Index)
			add(region{v.call.args[i].Bits, name, t})
		}
	}
	size := v.binder.Module.Layout.PointerSize
	for i := 1; i < len(v.regions); i++ {
		r := v.regions[i]
		o := v.call.object(r.address)
		for offset := uint64(0); offset < r.size() && r.address-o.address+offset+size <= uint64(len(o.data)); offset += size {
			if to := load(o.data[r.address-o.address+offset:], int(size)); v.call.object(to) != nil {
				if path, t := partOf(r.typ, offset, 0); t != nil && t.Kind == ir.SourcePointer {
					add(region{to, r.path + path, t.Elem()})
				}
			}
		}
	}
}

// typedName returns the path of the float at an address, or "". Unless it lies inside a region, it is taken for a
// later element of an array that starts with one.
func (v *view) typedName(address uint64) (name string, inside bool) {
	if v.regions == nil {
		v.findRegions()
	}
	o := v.call.object(address)
	for _, r := range v.regions {
		offset, size := address-r.address, r.size()
		if size == 0 || offset >= size && (o == nil || r.address < o.address || r.address > address) {
			continue
		}
		switch path, t := partOf(r.typ, offset%size, 0); {
		case t == nil || t.Kind == ir.SourcePointer:
		case offset < size:
			return r.path + path, true
		case name == "":
			name = r.path + "[" + strconv.FormatUint(offset/size, 10) + "]" + path
		}
	}
	return name, false
}

// variableType returns the type of the test's variable that an object is, or nil.
func (b birth) variableType() *ir.SourceType {
	if b.by == nil || b.in.Subprogram() == nil || b.in.Subprogram().Language == ir.Fortran {
		return nil
	}
	body, _ := b.in.Body()
	for _, binding := range body.Bindings() {
		if binding.Value == b.by && binding.Address && binding.SizeBits == 0 {
			return binding.Variable.Type()
		}
	}
	return nil
}

// partOf returns the path to the float or pointer at an offset in a type, such as ".pos.v[1]", and its type or nil.
func partOf(t *ir.SourceType, offset uint64, depth int) (path string, part *ir.SourceType) {
	const maxDepth = 24
	if t, _ = naming.Underlying(t); t == nil || depth > maxDepth {
		return "", nil
	}
	switch t.Kind {
	case ir.SourceFloat, ir.SourcePointer:
		return "", t
	case ir.SourceComplex:
		return [2]string{".re", ".im"}[min(offset, 1)], t
	case ir.SourceArray:
		elem, _ := naming.Underlying(t.Elem())
		if elem == nil || elem.SizeBits < 8 {
			return "", nil
		}
		index := offset / (elem.SizeBits / 8)
		for i, count := range slices.Backward(t.Counts) {
			own := index
			if i > 0 && count > 0 {
				own, index = index%uint64(count), index/uint64(count)
			}
			path = "[" + strconv.FormatUint(own, 10) + "]" + path
		}
		rest, part := partOf(elem, offset%(elem.SizeBits/8), depth+1)
		return path + rest, part
	}
	for _, m := range t.Members() {
		inner, _ := naming.Underlying(m.Type)
		if within := offset - m.OffsetBits/8; inner != nil && within < max(m.SizeBits, inner.SizeBits)/8 {
			switch rest, part := partOf(inner, within, depth+1); {
			case part == nil, part.Kind == ir.SourcePointer && naming.IsLibraryScope(t.Scope): // a container's own business
			case naming.FieldName(t, m) == "":
				return rest, part
			default:
				return "." + naming.FieldName(t, m) + rest, part
			}
		}
	}
	return "", nil
}
