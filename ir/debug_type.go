package ir

// DWARF's tags for types and their parts.
const (
	tagArray           = 0x01
	tagClass           = 0x02
	tagEnumeration     = 0x04
	tagMember          = 0x0d
	tagPointer         = 0x0f
	tagReference       = 0x10
	tagStructure       = 0x13
	tagSubroutine      = 0x15
	tagTypedef         = 0x16
	tagUnion           = 0x17
	tagInheritance     = 0x1c
	tagBase            = 0x24
	tagConst           = 0x26
	tagVariantPart     = 0x33
	tagVolatile        = 0x35
	tagRestrict        = 0x37
	tagRvalueReference = 0x42
	tagTemplateAlias   = 0x43
	tagAtomic          = 0x47
	tagImmutable       = 0x4b
)

// DWARF's encodings of base types.
const (
	encodingBoolean      = 0x02
	encodingComplex      = 0x03
	encodingFloat        = 0x04
	encodingSigned       = 0x05
	encodingSignedChar   = 0x06
	encodingUnsigned     = 0x07
	encodingUnsignedChar = 0x08
	encodingUTF          = 0x10
)

func (n *debugNode) sourceKind() SourceKind {
	switch n.tag {
	case tagBase:
		return baseKind(n.encoding)
	case tagEnumeration:
		return SourceEnum
	case tagPointer:
		return SourcePointer
	case tagReference, tagRvalueReference:
		return SourceReference
	case tagConst, tagImmutable:
		return SourceConst
	case tagTypedef, tagTemplateAlias, tagVolatile, tagRestrict, tagAtomic:
		return SourceAlias
	case tagStructure, tagClass:
		if n.variantPart() != nil {
			return SourceUnion
		}
		return SourceStruct
	case tagUnion:
		return SourceUnion
	case tagArray:
		return SourceArray
	case tagSubroutine:
		return SourceFunction
	}
	return SourceOther
}

func baseKind(encoding uint32) SourceKind {
	switch encoding {
	case encodingBoolean:
		return SourceBool
	case encodingComplex:
		return SourceComplex
	case encodingFloat:
		return SourceFloat
	case encodingSigned:
		return SourceSigned
	case encodingUnsigned:
		return SourceUnsigned
	case encodingSignedChar, encodingUnsignedChar, encodingUTF:
		return SourceChar
	}
	return SourceOther
}

// variantPart returns the alternatives of a Rust enum, or nil. They come before any method.
func (n *debugNode) variantPart() *debugNode {
	if tuple := n.follow(n.elements); tuple.is(tupleNode) && len(tuple.items) > 0 {
		if first := tuple.follow(nodeRef(tuple.items[0])); first.is(typeNode) && first.tag == tagVariantPart {
			return first
		}
	}
	return nil
}

func (n *debugNode) sourceType() *SourceType {
	if !n.is(typeNode) {
		return nil
	}
	if n.decoded == nil {
		// The chain of base types must end, since clients follow it.
		for base, depth := n, 0; base.is(typeNode) && base.decoded == nil; base, depth = base.follow(base.base), depth+1 {
			if depth == maxNesting {
				return nil
			}
		}
		t := &SourceType{Kind: n.sourceKind(), Name: n.name, Scope: n.scopeName(), SizeBits: n.size, node: n}
		switch t.Kind {
		case SourceConst, SourceAlias: // compilers leave their size out
			if base := n.baseType(); base != nil && t.SizeBits == 0 {
				t.SizeBits = base.SizeBits
			}
		case SourceArray:
			for _, dimension := range n.list() {
				count := int64(-1)
				if dimension.is(subrangeNode) {
					count = dimension.count
				}
				t.Counts = append(t.Counts, count)
			}
		}
		n.decoded = t
	}
	return n.decoded.(*SourceType)
}

// A bound is an attribute of a subrange.
type bound struct {
	value            int64
	stated, constant bool
}

// subrangeCount returns the length of an array's dimension, or -1.
func subrangeCount(count, lower, upper bound) int64 {
	if !lower.stated {
		lower = bound{value: 1, constant: true} // only Fortran states an upper bound in place of a count
	}
	switch {
	case count.constant:
		return max(count.value, -1)
	case lower.constant && upper.constant:
		return max(upper.value-lower.value+1, 0)
	}
	return -1
}

func (n *debugNode) baseType() *SourceType { return n.follow(n.base).sourceType() }

func (n *debugNode) elemType() *SourceType {
	switch n.decoded.(*SourceType).Kind {
	case SourcePointer, SourceReference, SourceConst, SourceAlias, SourceEnum, SourceArray:
		return n.baseType()
	}
	return nil
}

func (n *debugNode) signature() []*SourceType {
	function := n.follow(n.base)
	if !function.is(typeNode) {
		return nil
	}
	var types []*SourceType
	for _, t := range function.list() {
		types = append(types, t.sourceType())
	}
	if last := len(types) - 1; last > 0 && types[last] == nil {
		types = types[:last] // stands for "..."
	}
	return types
}

// dataMembers returns the nodes of what a struct or union holds at fixed offsets.
func (n *debugNode) dataMembers() []*debugNode {
	if n.tag != tagStructure && n.tag != tagClass && n.tag != tagUnion {
		return nil
	}
	if variants := n.variantPart(); variants != nil {
		n = variants
	}
	var members []*debugNode
	for _, m := range n.list() {
		if m.is(typeNode) && (m.tag == tagMember || m.tag == tagInheritance) && m.flags&(flagStaticMember|flagVirtual) == 0 {
			members = append(members, m)
		}
	}
	return members
}

// finite reports whether what the type n holds by value is within the limits, and so does not include n.
func (n *debugNode) finite(depth int) bool {
	if n.extent.depth == 0 {
		if n.busy || depth > maxNesting {
			return false
		}
		n.busy = true
		defer func() { n.busy = false }()
		parts := n.dataMembers()
		if base := n.follow(n.base); base.is(typeNode) && n.tag != tagPointer && n.tag != tagReference &&
			n.tag != tagRvalueReference {
			parts = append(parts, base)
		}
		total := leaf
		for _, part := range parts {
			if !part.finite(depth + 1) {
				return false
			}
			total.include(part.extent)
		}
		n.extent = total
	}
	return n.extent.within(maxTypeParts)
}

func (n *debugNode) members() []Member {
	if !n.finite(0) {
		return nil
	}
	var members []Member
	var discriminator *debugNode
	if variants := n.variantPart(); variants != nil {
		discriminator = variants.follow(variants.discriminator)
	}
	for _, m := range n.dataMembers() {
		member := Member{
			Name: m.name, Type: m.baseType(), OffsetBits: m.offset, SizeBits: m.size, Base: m.tag == tagInheritance,
			BitField: m.flags&flagBitField != 0, Artificial: m.flags&flagArtificial != 0,
		}
		if member.Type == nil {
			continue
		}
		if member.SizeBits == 0 && !member.BitField {
			member.SizeBits = member.Type.SizeBits
		}
		if m.hasConstant && discriminator.is(typeNode) {
			member.Discriminant = &Discriminant{discriminator.offset, discriminator.size, m.constant}
		}
		members = append(members, member)
	}
	return members
}

func (n *debugNode) enumerators() (values []int64) {
	for _, e := range n.list() {
		if e.is(enumeratorNode) && e.hasConstant {
			values = append(values, e.constant)
		}
	}
	return values
}

func (n *debugNode) firstArgument() *SourceType {
	if tuple := n.follow(n.arguments); tuple.is(tupleNode) && len(tuple.items) > 0 {
		if first := tuple.follow(nodeRef(tuple.items[0])); first.is(templateTypeNode) {
			return first.baseType()
		}
	}
	return nil
}
