package declared

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// rustType gives the shape of a slice, Vec, string, trait object or enum with data, or nil.
func (b *Signature) rustType(t *ir.SourceType, depth int) *Shape {
	members, size := t.Members(), t.SizeBits/8
	template, _ := splitTemplate(t.Name)
	isLibrary := naming.IsLibraryScope(t.Scope)
	switch {
	case len(members) == 2 && members[0].Name == "data_ptr" && members[1].Name == "length" && members[0].Type != nil:
		if strings.HasSuffix(t.Name, "str") {
			return &Shape{Size: size, What: "a string"}
		}
		return &Shape{Kind: Sequence, Size: size, Elem: b.fromSource(members[0].Type.Elem(), depth+1), Counts: free(1),
			Constant: !strings.HasPrefix(t.Name, "&mut ") && !strings.HasPrefix(t.Name, "*mut "),
			Handles:  []handle{holds(members[0].OffsetBits/8, FirstAddress), holds(members[1].OffsetBits/8, Extent)}}
	case len(members) == 2 && members[1].Name == "vtable":
		return &Shape{Kind: Refused, Size: size, What: "a trait object"}
	case isLibrary && template == "Vec":
		return b.rustVec(t, depth)
	case isLibrary && template == "Location": // the hidden argument of #[track_caller]
		return &Shape{Size: size}
	case isLibrary && template == "String":
		return &Shape{Size: size, What: "a string"}
	case isLibrary && (strings.HasSuffix(template, "Map") || strings.HasSuffix(template, "Set") || template == "VecDeque"):
		return &Shape{Kind: Refused, Size: size, What: "a " + template}
	case t.Kind == ir.SourceUnion && len(members) > 0 && members[0].Type.Name == members[0].Name: // its variants
		return b.rustEnum(t, members, depth)
	}
	return nil
}

func (b *Signature) rustVec(t *ir.SourceType, depth int) *Shape {
	element := t.FirstArgument()
	s := &Shape{Kind: Sequence, Size: t.SizeBits / 8, Elem: b.fromSource(element, depth+1), Counts: free(1), Owned: true}
	for _, word := range [...]struct {
		name  string
		holds holding
	}{{"ptr", FirstAddress}, {"len", Extent}, {"cap", room}} {
		_, offset, found := findMember(t, func(m ir.Member) bool { return m.Name == word.name }, 0)
		if !found || element == nil {
			return &Shape{Kind: Refused, Size: s.Size, What: "a Vec that the debug information does not describe"}
		}
		s.Handles = append(s.Handles, holds(offset, word.holds))
	}
	return s
}

// rustEnum gives the shape of an enum with data. Of an Option or a Result only the content of Some or Ok counts.
func (b *Signature) rustEnum(t *ir.SourceType, members []ir.Member, depth int) *Shape {
	s := &Shape{Kind: Variants, Size: t.SizeBits / 8}
	wraps := naming.IsLibraryScope(t.Scope) && slices.ContainsFunc(members, isSomeOrOk)
	for i, m := range members {
		content := m.Type.Members()
		if len(content) == 0 || wraps && !isSomeOrOk(m) {
			continue
		}
		when, tag := variant{Name: m.Name}, m.Discriminant
		if tag == nil && len(members) == 2 { // the tag hides in values that the content cannot take
			when.Negated, tag = true, members[1-i].Discriminant
		}
		if tag != nil {
			when.Offset, when.Size = tag.OffsetBits/8, min(tag.SizeBits/8, 8)
			when.Value = uint64(tag.Value) & (1<<(8*when.Size) - 1)
		}
		if !wraps {
			s.Fields, s.When = append(s.Fields, Field{"." + m.Name, 0, b.sourceStruct(m.Type, depth+1)}), append(s.When, when)
			continue
		}
		payload := &Shape{Kind: Record, Size: s.Size, Fields: []Field{{"", content[0].OffsetBits / 8, b.fromSource(content[0].Type, depth+1)}}}
		if isFlag := len(members) == 2 && !when.Negated && members[1-i].Discriminant != nil && when.Value <= 1; isFlag {
			name := map[string]string{"Some": ".is_some", "Ok": ".is_err"}[m.Name]
			return &Shape{Kind: Optional, Size: s.Size, Elem: payload, Tag: name, TagOffset: when.Offset, Present: byte(when.Value)}
		}
		s.Fields, s.When = append(s.Fields, Field{"", 0, payload}), append(s.When, when)
	}
	if !wraps && len(members) > 1 {
		s.What = "an enum with data"
	}
	return s
}

func isSomeOrOk(m ir.Member) bool { return m.Name == "Some" || m.Name == "Ok" }
