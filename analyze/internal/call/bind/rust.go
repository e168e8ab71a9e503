package bind

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// rustType gives the shape of a slice, Vec, string, trait object or enum with data, or nil.
func (b *binder) rustType(t *ir.SourceType, depth int) *shape {
	members, size := t.Members(), t.SizeBits/8
	template, _ := splitTemplate(t.Name)
	isLibrary := naming.IsLibraryScope(t.Scope)
	switch {
	case len(members) == 2 && members[0].Name == "data_ptr" && members[1].Name == "length" && members[0].Type != nil:
		if strings.HasSuffix(t.Name, "str") {
			return &shape{size: size, what: "a string"}
		}
		return &shape{kind: sequence, size: size, elem: b.fromSource(members[0].Type.Elem(), depth+1), counts: free(1),
			constant: !strings.HasPrefix(t.Name, "&mut ") && !strings.HasPrefix(t.Name, "*mut "),
			handles:  []handle{holds(members[0].OffsetBits/8, firstAddress), holds(members[1].OffsetBits/8, extent)}}
	case len(members) == 2 && members[1].Name == "vtable":
		return &shape{kind: refused, size: size, what: "a trait object"}
	case isLibrary && template == "Vec":
		return b.rustVec(t, depth)
	case isLibrary && template == "Location": // the hidden argument of #[track_caller]
		return &shape{size: size}
	case isLibrary && template == "String":
		return &shape{size: size, what: "a string"}
	case isLibrary && (strings.HasSuffix(template, "Map") || strings.HasSuffix(template, "Set") || template == "VecDeque"):
		return &shape{kind: refused, size: size, what: "a " + template}
	case t.Kind == ir.SourceUnion && len(members) > 0 && members[0].Type.Name == members[0].Name: // its variants
		return b.rustEnum(t, members, depth)
	}
	return nil
}

func (b *binder) rustVec(t *ir.SourceType, depth int) *shape {
	element := t.FirstArgument()
	s := &shape{kind: sequence, size: t.SizeBits / 8, elem: b.fromSource(element, depth+1), counts: free(1), owned: true}
	for _, word := range [...]struct {
		name  string
		holds holding
	}{{"ptr", firstAddress}, {"len", extent}, {"cap", room}} {
		_, offset, found := findMember(t, func(m ir.Member) bool { return m.Name == word.name }, 0)
		if !found || element == nil {
			return &shape{kind: refused, size: s.size, what: "a Vec that the debug information does not describe"}
		}
		s.handles = append(s.handles, holds(offset, word.holds))
	}
	return s
}

// rustEnum gives the shape of an enum with data. Of an Option or a Result only the content of Some or Ok counts.
func (b *binder) rustEnum(t *ir.SourceType, members []ir.Member, depth int) *shape {
	s := &shape{kind: variants, size: t.SizeBits / 8}
	wraps := naming.IsLibraryScope(t.Scope) && slices.ContainsFunc(members, isSomeOrOk)
	for i, m := range members {
		content := m.Type.Members()
		if len(content) == 0 || wraps && !isSomeOrOk(m) {
			continue
		}
		when, tag := variant{name: m.Name}, m.Discriminant
		if tag == nil && len(members) == 2 { // the tag hides in values that the content cannot take
			when.negated, tag = true, members[1-i].Discriminant
		}
		if tag != nil {
			when.offset, when.size = tag.OffsetBits/8, min(tag.SizeBits/8, 8)
			when.value = uint64(tag.Value) & (1<<(8*when.size) - 1)
		}
		if !wraps {
			s.fields, s.when = append(s.fields, field{"." + m.Name, 0, b.sourceStruct(m.Type, depth+1)}), append(s.when, when)
			continue
		}
		payload := &shape{kind: record, size: s.size, fields: []field{{"", content[0].OffsetBits / 8, b.fromSource(content[0].Type, depth+1)}}}
		if isFlag := len(members) == 2 && !when.negated && members[1-i].Discriminant != nil && when.value <= 1; isFlag {
			name := map[string]string{"Some": ".is_some", "Ok": ".is_err"}[m.Name]
			return &shape{kind: optional, size: s.size, elem: payload, tag: name, tagOffset: when.offset, present: byte(when.value)}
		}
		s.fields, s.when = append(s.fields, field{"", 0, payload}), append(s.when, when)
	}
	if !wraps && len(members) > 1 {
		s.what = "an enum with data"
	}
	return s
}

func isSomeOrOk(m ir.Member) bool { return m.Name == "Some" || m.Name == "Ok" }

// variants lays out every variant of an output, but only the largest of an input, since they overlap.
func (d *draft) variants(s *shape, at site, w walk) {
	given := 0
	for i, f := range s.fields {
		if best := s.fields[given].shape; f.shape.holdsFloat() && (!best.holdsFloat() || len(f.shape.fields) > len(best.fields)) {
			given = i
		}
	}
	for i, f := range s.fields {
		when, inner := s.when[i], w.to(f.label)
		if inner.input = w.input && i == given; inner.input && s.what != "" {
			d.note("%s is given the variant %s; its others are not searched", w.path, when.name)
		}
		if when.size > 0 {
			inner.guard = &Guard{at.place(when.offset), when.size, when.value, when.negated}
			if inner.input && !when.negated {
				d.fix(at.place(when.offset), when.size, when.value)
			}
		}
		if inner.input || inner.output && (when.size > 0 || s.what == "") {
			d.lay(f.shape, at, inner)
		}
	}
}
