package bind

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// rustType gives the shape of a slice, Vec, string, trait object or enum with data, or nil.
func (b *binder) rustType(t *ir.SourceType, depth int) *shape {
	members, size := t.Members(), t.SizeBits/8
	template, args := splitTemplate(t.Name)
	isLibrary := naming.IsLibraryScope(t.Scope)
	switch {
	case len(members) == 2 && members[0].Name == "data_ptr" && members[1].Name == "length" && members[0].Type != nil:
		if strings.HasSuffix(t.Name, "str") {
			return &shape{size: size, what: "a string"}
		}
		return &shape{kind: sequence, size: size, elem: b.fromSource(members[0].Type.Elem(), depth+1), rank: 1,
			constant: !strings.HasPrefix(t.Name, "&mut ") && !strings.HasPrefix(t.Name, "*mut "),
			handles:  []handle{{members[0].OffsetBits / 8, firstAddress}, {members[1].OffsetBits / 8, extent}}}
	case len(members) == 2 && members[1].Name == "vtable":
		return &shape{kind: refused, size: size, what: "a trait object"}
	case isLibrary && template == "Vec" && len(args) > 0:
		return b.rustVec(t, args[0])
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

func (b *binder) rustVec(t *ir.SourceType, element string) *shape {
	s := &shape{kind: sequence, size: t.SizeBits / 8, elem: b.rustElement(element), rank: 1, owned: true}
	for _, name := range [...]string{"ptr", "cap", "len"} {
		_, offset, found := findMember(t, func(m ir.Member) bool { return m.Name == name }, 0)
		if !found || s.elem == nil {
			return &shape{kind: refused, size: s.size, what: "a Vec of a type that this function does not describe"}
		}
		holds := extent
		if name == "ptr" {
			holds = firstAddress
		}
		s.handles = append(s.handles, handle{offset, holds})
	}
	return s
}

// rustElement gives the shape of a Vec's elements, which its members do not mention. Any slice of them in the
// function, as made by indexing or iterating, does.
func (b *binder) rustElement(name string) *shape {
	if s := b.named(name); s != nil {
		return s
	}
	search := func(t *ir.SourceType) *shape {
		if t == nil || t.Kind != ir.SourcePointer && t.Kind != ir.SourceStruct {
			return nil
		}
		switch strings.TrimPrefix(strings.TrimPrefix(t.Name, "&"), "mut ") {
		case name:
			if t.Kind == ir.SourcePointer {
				return b.fromSource(t.Elem(), maxDepth/2)
			}
		case "[" + name + "]":
			return b.fromSource(t, maxDepth/2).elem
		}
		return nil
	}
	for _, binding := range b.body.Bindings() {
		if s := search(binding.Variable.Type()); s != nil {
			return s
		}
	}
	for _, block := range b.body.Blocks {
		for _, instr := range block.Instrs {
			var used []*ir.Subprogram
			if callee := calleeOf(instr); callee != nil && callee.Subprogram() != nil {
				used = append(used, callee.Subprogram())
			}
			for at := instr.Location(); at != nil && at.InlinedAt != nil && at.Subprogram != nil; at = at.InlinedAt {
				used = append(used, at.Subprogram)
			}
			for _, sub := range used {
				for _, t := range sub.Signature() {
					if s := search(t); s != nil {
						return s
					}
				}
			}
		}
	}
	return nil
}

// rustEnum binds the content of Some or Ok.
func (b *binder) rustEnum(t *ir.SourceType, variants []ir.Member, depth int) *shape {
	size := t.SizeBits / 8
	for _, variant := range variants {
		content := variant.Type.Members()
		if variant.Name != "Some" && variant.Name != "Ok" || len(content) != 1 || !naming.IsLibraryScope(t.Scope) {
			continue
		}
		offset := content[0].OffsetBits / 8
		payload := &shape{kind: record, size: size, fields: []field{{"", offset, b.fromSource(content[0].Type, depth+1)}}}
		switch {
		case offset == 0: // the tag hides in values that the content cannot take
			return payload
		case variant.Name == "Some":
			return &shape{kind: optional, size: size, elem: payload, tag: ".is_some", present: 1}
		}
		return &shape{kind: optional, size: size, elem: payload, tag: ".is_err"}
	}
	return &shape{kind: refused, size: size, what: "an enum with data"}
}
