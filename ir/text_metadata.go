package ir

import (
	"strconv"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/ir/internal/lexer"
)

// In text, a nodeRef is the offset of the node plus one, whether it is numbered or written in place.

func (m *textModule) functionNode(f *Function) *debugNode { return m.node(m.ordered[f.id].debug) }
func (m *textModule) globalNode(g *Global) *debugNode     { return m.node(m.ordered[g.id].debug) }

// skipMetadata moves past a reference, a string or a node that is written in place.
func (p *parser) skipMetadata() {
	p.Accept("distinct")
	if !lexer.IsNumbered(p.Take(lexer.Meta, "metadata")) {
		p.Skip()
	}
}

func (p *parser) nodeRef() nodeRef {
	p.Accept("distinct")
	ref := nodeRef(p.Offset + 1)
	if lexer.IsNumbered(p.Text) {
		ref = p.module.nodeOffsets[p.Text]
	}
	p.skipMetadata()
	return ref
}

// skipItem moves to the comma or bracket that ends an item of a list.
func (p *parser) skipItem() {
	for angles := 0; p.Kind != lexer.EOF && !p.Is(")") && !p.Is("}") && (angles > 0 || !p.Is(",")); p.Skip() {
		if p.Is("<") {
			angles++
		} else if p.Is(">") {
			angles--
		}
	}
}

// optionalRef reads an item of a list, and returns 0 unless it is a node.
func (p *parser) optionalRef() nodeRef {
	if p.Kind == lexer.Meta || p.Is("distinct") {
		return p.nodeRef()
	}
	p.skipItem()
	return 0
}

func (m *textModule) node(ref nodeRef) *debugNode {
	if ref == 0 {
		return nil
	}
	if m.nodes[ref] == nil {
		m.nodes[ref] = &debugNode{table: m} // stays if the node is damaged
		m.nodes[ref] = m.parserAt(int(ref - 1)).debugNode()
	}
	return m.nodes[ref]
}

func (p *parser) debugNode() *debugNode {
	n := &debugNode{table: p.module}
	switch p.Take(lexer.Meta, "metadata") {
	case "":
		if p.Is("{") {
			n.kind = tupleNode
			for range p.list("{", "}") {
				n.items = append(n.items, uint64(p.optionalRef()))
			}
		}
		return n
	case "DIExpression":
		n.kind = expressionNode
		for range p.list("(", ")") {
			n.items = append(n.items, p.enumerator())
		}
		return n
	case "DILocation":
		n.kind = locationNode
	case "DIFile":
		n.kind = fileNode
	case "DICompileUnit":
		n.kind = unitNode
	case "DISubprogram":
		n.kind = subprogramNode
	case "DILexicalBlock", "DILexicalBlockFile":
		n.kind = blockNode
	case "DINamespace", "DIModule":
		n.kind = namespaceNode
	case "DIBasicType":
		n.kind, n.tag = typeNode, tagBase
	case "DISubroutineType":
		n.kind, n.tag = typeNode, tagSubroutine
	case "DIDerivedType", "DICompositeType", "DIStringType":
		n.kind = typeNode
	case "DISubrange":
		n.kind = subrangeNode
	case "DITemplateTypeParameter":
		n.kind = templateTypeNode
	case "DIEnumerator":
		n.kind = enumeratorNode
	case "DILocalVariable":
		n.kind = localNode
	case "DIGlobalVariable":
		n.kind = globalNode
	case "DIGlobalVariableExpression":
		n.kind = globalExprNode
	default:
		return n
	}
	p.debugFields(n)
	return n
}

func (p *parser) debugFields(n *debugNode) {
	var count, lower, upper bound
	for range p.list("(", ")") {
		switch p.Take(lexer.Label, "the name of a field") {
		case "name", "filename":
			n.name = p.quoted()
		case "linkageName":
			n.linkageName = p.quoted()
		case "directory":
			n.directory = p.quoted()
		case "tag":
			n.tag = uint32(p.enumerator())
		case "encoding":
			n.encoding = uint32(p.enumerator())
		case "flags":
			for more := p.Kind != lexer.String; more; more = p.Accept("|") {
				n.flags |= uint32(p.enumerator())
			}
		case "spFlags":
			for more := true; more; more = p.Accept("|") {
				n.ownFlags |= uint32(p.enumerator())
			}
		case "value", "extraData":
			if p.Kind == lexer.Word && p.atType() {
				p.Next()
			}
			number := p.bound()
			n.constant, n.hasConstant = number.value, number.constant
		case "discriminator":
			if n.kind == typeNode {
				n.discriminator = p.optionalRef()
			}
		case "language", "sourceLanguageName":
			n.language = languageNamed(p.Text)
		case "line":
			n.line = uint32(p.bound().value)
		case "column":
			n.column = uint32(p.bound().value)
		case "arg":
			n.arg = uint32(p.bound().value)
		case "size":
			n.size = uint64(p.bound().value)
		case "offset":
			n.offset = uint64(p.bound().value)
		case "count":
			count = p.bound()
		case "lowerBound":
			lower = p.bound()
		case "upperBound":
			upper = p.bound()
		case "scope":
			n.scope = p.optionalRef()
		case "file":
			n.file = p.optionalRef()
		case "type", "baseType", "var":
			n.base = p.optionalRef()
		case "elements", "types", "retainedNodes":
			n.elements = p.optionalRef()
		case "templateParams":
			n.arguments = p.optionalRef()
		case "unit":
			n.unit = p.optionalRef()
		case "declaration":
			n.declaration = p.optionalRef()
		case "inlinedAt":
			n.inlinedAt = p.optionalRef()
		}
		p.skipItem()
	}
	n.count = subrangeCount(count, lower, upper)
}

// bound converts the current token, which may be a number or a node that computes one.
func (p *parser) bound() bound {
	if p.Kind != lexer.Number {
		return bound{stated: !p.Is("null")}
	}
	value, _, ok := parseInteger(p.Text, 64)
	return bound{value: int64(value), stated: true, constant: ok}
}

// enumerator reads a number or the name of one. Those that the model has no use for are 0.
func (p *parser) enumerator() uint64 {
	text := p.Text
	p.Next()
	if lexer.IsNumbered(text) {
		value, _ := strconv.ParseUint(text, 10, 64)
		return value
	}
	return enumerators()[text]
}

func languageNamed(name string) Language {
	name = strings.TrimPrefix(strings.TrimPrefix(name, "DW_LANG_"), "DW_LNAME_")
	switch strings.TrimRight(name, "_0123456789") {
	case "C":
		return C
	case "C_plus_plus":
		return CPlusPlus
	case "Rust":
		return Rust
	case "Fortran":
		return Fortran
	}
	return OtherLanguage
}

var enumerators = sync.OnceValue(func() map[string]uint64 {
	return map[string]uint64{
		"DW_TAG_array_type": tagArray, "DW_TAG_class_type": tagClass, "DW_TAG_enumeration_type": tagEnumeration,
		"DW_TAG_member": tagMember, "DW_TAG_pointer_type": tagPointer, "DW_TAG_reference_type": tagReference,
		"DW_TAG_structure_type": tagStructure, "DW_TAG_typedef": tagTypedef, "DW_TAG_union_type": tagUnion,
		"DW_TAG_inheritance": tagInheritance, "DW_TAG_base_type": tagBase, "DW_TAG_const_type": tagConst,
		"DW_TAG_variant_part": tagVariantPart, "DW_TAG_volatile_type": tagVolatile,
		"DW_TAG_restrict_type": tagRestrict, "DW_TAG_rvalue_reference_type": tagRvalueReference,
		"DW_TAG_template_alias": tagTemplateAlias, "DW_TAG_atomic_type": tagAtomic,
		"DW_TAG_immutable_type": tagImmutable,

		"DW_ATE_boolean": encodingBoolean, "DW_ATE_complex_float": encodingComplex, "DW_ATE_float": encodingFloat,
		"DW_ATE_signed": encodingSigned, "DW_ATE_signed_char": encodingSignedChar, "DW_ATE_unsigned": encodingUnsigned,
		"DW_ATE_unsigned_char": encodingUnsignedChar, "DW_ATE_UTF": encodingUTF,

		"DIFlagVirtual": flagVirtual, "DIFlagIndirectVirtualBase": flagVirtual, "DIFlagArtificial": flagArtificial,
		"DIFlagStaticMember": flagStaticMember, "DIFlagBitField": flagBitField, "DISPFlagLocalToUnit": flagLocalToUnit,
		"DIFlagPrivate": flagPrivate, "DIFlagProtected": flagProtected, "DIFlagPublic": flagPublic,
		"DISPFlagVirtual": flagVirtuality, "DISPFlagPureVirtual": flagVirtuality,

		"DW_OP_deref": opDeref, "DW_OP_stack_value": opStackValue, "DW_OP_LLVM_fragment": opFragment,
	}
})

// textBodyDebug goes back to the debug records that parsing a body passed over.
type textBodyDebug struct {
	module *textModule
	locals map[string]Value
}

func (d *textBodyDebug) location(place uint32) *Location {
	return d.module.node(nodeRef(place)).location()
}

func (d *textBodyDebug) binding(site bindingSite) (b rawBinding) {
	p := d.module.parserAt(int(site.at))
	// Records and calls have the same arguments, except that a record ends with its location.
	var values [7]Value
	var nodes [7]*debugNode
	location := d.module.node(nodeRef(site.place))
	for i := range p.list("(", ")") {
		if i == len(nodes) {
			break
		}
		if p.Accept("metadata"); p.Kind == lexer.Meta || p.Is("distinct") {
			if nodes[i] = d.module.node(p.nodeRef()); nodes[i].is(locationNode) {
				location = nodes[i]
			}
		} else if t := p.valueType(); p.Kind == lexer.Local {
			values[i] = d.locals[p.Take(lexer.Local, "")]
		} else {
			values[i] = p.constant(t)
		}
	}
	return rawBinding{
		value: values[0], variable: nodes[1], expression: nodes[2], address: values[4], addressExpression: nodes[5],
		inlined: location.is(locationNode) && location.inlinedAt != 0, location: location.location(),
	}
}
