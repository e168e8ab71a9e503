package ir

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/ir/internal/bitstream"
)

// Record codes in a metadata block.
const (
	mdValue            = 2
	mdTuple            = 3
	mdName             = 4
	mdDistinctTuple    = 5
	mdKind             = 6
	mdLocation         = 7
	mdNamedNode        = 10
	mdSubrange         = 13
	mdEnumerator       = 14
	mdBasicType        = 15
	mdFile             = 16
	mdDerivedType      = 17
	mdCompositeType    = 18
	mdSubroutineType   = 19
	mdCompileUnit      = 20
	mdSubprogram       = 21
	mdLexicalBlock     = 22
	mdLexicalBlockFile = 23
	mdNamespace        = 24
	mdTemplateType     = 25
	mdGlobalVar        = 27
	mdLocalVar         = 28
	mdExpression       = 29
	mdModule           = 32
	mdStrings          = 35
	mdGlobalAttachment = 36
	mdGlobalVarExpr    = 37
	mdIndexOffset      = 38
	mdIndex            = 39
	mdStringType       = 41
)

// debugAttachment is the kind number of !dbg.
const debugAttachment = 0

// A metadataTable holds the metadata of a module or of a function. Ids count the module's strings and nodes, then
// the function's; a nodeRef is an id plus one. The block is scanned only as far as the nodes asked for.
type metadataTable struct {
	module *bitcodeModule
	parent *metadataTable // the module's, for a function's
	first  uint32         // the id of the first string

	chars      []byte
	stringEnds []uint32 // with a leading 0
	positions  []uint64 // of the nodes found so far
	nodes      []*debugNode

	scanner  bitstream.Cursor
	scanning bool
}

func (t *metadataTable) debug() *debugInfo { return &t.module.info }

// readShared reads a record whose operands last until the next record of metadata is read.
func (m *bitcodeModule) readShared(c *bitstream.Cursor) record {
	return record{c, c.ReadInto(&m.scratch)}
}

func (m *bitcodeModule) moduleMetadata() *metadataTable {
	if m.metadata == nil {
		m.metadata, m.globalNodes = m.newMetadataTable(m.metadataSpan, nil), make([]nodeRef, len(m.symbols))
		// Functions number their nodes after the module's, so those must all be counted.
		for m.metadata.scan() {
		}
	}
	return m.metadata
}

func (m *bitcodeModule) functionMetadata(f *Function) *metadataTable {
	if m.locals == nil {
		m.locals = make([]*metadataTable, len(m.bodies))
	}
	if m.locals[f.id] == nil {
		var span bitstream.Span
		c := m.stream.Enter(m.bodies[f.id])
		for !span.Exists() {
			if kind := c.Next(); kind == bitstream.Block && c.Code == metadataBlock {
				span = c.Sub
			} else if kind == bitstream.End || kind == bitstream.Record && c.Code != funcDeclareBlocks {
				break // it would have come before the instructions
			}
		}
		m.locals[f.id] = m.newMetadataTable(span, m.moduleMetadata())
	}
	return m.locals[f.id]
}

func (m *bitcodeModule) newMetadataTable(span bitstream.Span, parent *metadataTable) *metadataTable {
	t := &metadataTable{module: m, parent: parent, scanner: m.stream.Enter(span), scanning: span.Exists()}
	if parent != nil {
		t.first = parent.end()
	}
	return t
}

func (t *metadataTable) firstNode() uint32 { return t.first + uint32(max(len(t.stringEnds)-1, 0)) }

// end returns the id after the last node found so far.
func (t *metadataTable) end() uint32 { return t.firstNode() + uint32(len(t.positions)) }

// scan takes in one more record, and returns false if there is none.
func (t *metadataTable) scan() bool {
	if !t.scanning {
		return false
	}
	t.scanning = false // stays so if the record is damaged
	c := &t.scanner
	if !c.NextRecord() {
		return false
	}
	switch c.Code {
	case mdStrings:
		r := t.module.readShared(c)
		count, offset := r.next(), r.next()
		if offset > uint64(len(c.Blob)) || len(t.positions) > 0 {
			c.Fail("the strings of the metadata are misplaced")
		}
		t.chars = c.Blob[offset:]
		t.stringEnds = bitstream.Lengths(c.Blob[:offset], count, uint32(len(t.chars)))
	case mdIndexOffset:
		t.readIndex()
	case mdGlobalAttachment:
		r := t.module.readShared(c)
		if id := r.next(); id < uint64(len(t.module.globalNodes)) && t.parent == nil {
			t.module.globalNodes[id] = attachedNode(r.operands)
		}
	case mdName, mdKind, mdNamedNode, mdIndex:
	default:
		t.positions = append(t.positions, c.Mark())
	}
	t.scanning = true
	return true
}

// readIndex jumps over all nodes to the list of their positions.
func (t *metadataTable) readIndex() {
	c := &t.scanner
	r := t.module.readShared(c)
	offset, position := r.next()|r.next()<<32, c.Position()
	if offset > c.Remaining() {
		c.Fail("the index of the metadata lies outside its block")
	}
	if c.Seek(position + offset); c.Next() != bitstream.Record || c.Code != mdIndex {
		c.Fail("the index of the metadata is missing")
	}
	distances := c.ReadInto(new([]uint64)) // the scratch would stay this long
	t.positions = slices.Grow(t.positions, len(distances))
	for _, distance := range distances {
		position += distance
		t.positions = append(t.positions, position)
	}
}

// attachedNode finds !dbg among pairs of a kind and an id.
func attachedNode(pairs []uint64) nodeRef {
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		if pairs[0] == debugAttachment {
			return nodeRef(pairs[1] + 1)
		}
	}
	return 0
}

// owner returns the table that holds an id, scanned far enough if the id is there.
func (t *metadataTable) owner(id uint32) *metadataTable {
	if id < t.first {
		return t.parent
	}
	for id >= t.end() && t.scan() {
	}
	return t
}

func (t *metadataTable) text(ref uint64) string {
	if ref == 0 {
		return ""
	}
	id := uint32(ref - 1)
	if t = t.owner(id); id >= t.firstNode() {
		return ""
	}
	return string(t.chars[t.stringEnds[id-t.first]:t.stringEnds[id-t.first+1]])
}

func (t *metadataTable) node(ref nodeRef) *debugNode {
	if ref == 0 {
		return nil
	}
	t = t.owner(uint32(ref - 1))
	index := uint32(ref-1) - t.firstNode()
	if index >= uint32(len(t.positions)) {
		return nil
	}
	if missing := len(t.positions) - len(t.nodes); missing > 0 {
		t.nodes = append(t.nodes, make([]*debugNode, missing)...)
	}
	if t.nodes[index] == nil {
		n := &debugNode{table: t} // stays empty if the record is damaged
		t.nodes[index] = n
		c := t.scanner.Fork(t.positions[index])
		if c.Next() == bitstream.Record {
			t.decode(n, c.Code, c.ReadInto(&t.module.scratch))
		}
	}
	return t.nodes[index]
}

func (t *metadataTable) decode(n *debugNode, code uint64, operands []uint64) {
	// Later releases add operands at the end, and what an earlier one lacks reads as 0.
	var op [17]uint64
	copy(op[:], operands)
	ref := func(i int) nodeRef { return nodeRef(op[i]) }
	switch code {
	case mdValue:
		n.kind, n.value = valueNode, uint32(op[1])
	case mdTuple, mdDistinctTuple:
		n.kind, n.items = tupleNode, slices.Clone(operands)
	case mdExpression:
		n.kind, n.items = expressionNode, slices.Clone(operands[min(1, len(operands)):])
	case mdLocation:
		n.kind, n.line, n.column, n.scope, n.inlinedAt = locationNode, uint32(op[1]), uint32(op[2]), ref(3)+1, ref(4)
	case mdFile:
		n.kind, n.name, n.directory = fileNode, t.text(op[1]), t.text(op[2])
	case mdCompileUnit:
		n.kind, n.language, n.file = unitNode, decodeLanguage(op[1]), ref(2)
	case mdSubprogram:
		n.kind, n.scope, n.name, n.linkageName = subprogramNode, ref(1), t.text(op[2]), t.text(op[3])
		n.file, n.line, n.base, n.flags = ref(4), uint32(op[5]), ref(6), uint32(op[11])
		n.unit, n.declaration, n.elements = ref(12), ref(14), ref(15)
		n.ownFlags = uint32(op[9])
	case mdLexicalBlock, mdLexicalBlockFile:
		n.kind, n.scope, n.file = blockNode, ref(1), ref(2)
	case mdNamespace:
		n.kind, n.scope, n.name = namespaceNode, ref(1), t.text(op[2])
	case mdModule:
		n.kind, n.scope, n.name = namespaceNode, ref(2), t.text(op[3])
	case mdGlobalVar:
		n.kind, n.name = globalNode, t.text(op[2])
	case mdGlobalVarExpr:
		n.kind, n.base = globalExprNode, ref(1)
	case mdLocalVar:
		n.kind, n.scope, n.name, n.line = localNode, ref(1), t.text(op[2]), uint32(op[4])
		n.base, n.arg, n.flags = ref(5), uint32(op[6]), uint32(op[7])
	case mdSubrange:
		n.kind, n.count = subrangeNode, subrangeCount(t.bound(op[1]), t.bound(op[2]), t.bound(op[3]))
	case mdTemplateType:
		n.kind, n.base = templateTypeNode, ref(2)
	case mdEnumerator:
		const isUnsigned = 2
		unused := 64 - min(op[1], 64)
		if op[0]&isUnsigned != 0 {
			unused = 0
		}
		n.kind, n.constant, n.hasConstant = enumeratorNode, int64(unrotate(op[3]))<<unused>>unused, true
	case mdSubroutineType:
		n.kind, n.tag, n.elements = typeNode, tagSubroutine, ref(2)
	case mdStringType:
		n.kind, n.name = typeNode, t.text(op[2])
	case mdBasicType:
		n.kind, n.tag, n.name, n.encoding = typeNode, uint32(op[1]), t.text(op[2]), uint32(op[5])
		n.size = t.size(op[3], op[0]&2 != 0)
	case mdDerivedType, mdCompositeType:
		n.kind, n.tag, n.name, n.scope, n.base = typeNode, uint32(op[1]), t.text(op[2]), ref(5), ref(6)
		indirect := op[0]&2 != 0
		if code == mdCompositeType {
			indirect, n.elements, n.arguments, n.discriminator = op[0]&4 != 0, ref(11), ref(14), ref(16)
		} else if n.tag == tagMember {
			extra := t.bound(op[11])
			n.constant, n.hasConstant = extra.value, extra.constant
		}
		n.size, n.offset, n.flags = t.size(op[7], indirect), t.size(op[9], indirect), uint32(op[10])
	}
}

// size decodes a size or offset, which from LLVM 21 on is a reference to a constant.
func (t *metadataTable) size(operand uint64, indirect bool) uint64 {
	if indirect {
		return uint64(t.bound(operand).value)
	}
	return operand
}

// bound reads the integer that a reference leads to. It decodes no other kind of node, so it cannot recur.
func (t *metadataTable) bound(ref uint64) bound {
	if ref == 0 {
		return bound{}
	}
	t = t.owner(uint32(ref - 1))
	if index := uint32(ref-1) - t.firstNode(); index < uint32(len(t.positions)) {
		if c := t.scanner.Fork(t.positions[index]); c.Next() == bitstream.Record && c.Code == mdValue {
			id := t.node(nodeRef(ref)).value
			if number, ok := t.module.moduleConstants().value(uint64(id)).(*Const); ok && number.Kind == ConstScalar {
				unused := 64 - min(number.Typ.scalarBits(), 64)
				return bound{value: int64(number.Lo) << unused >> unused, stated: true, constant: true}
			}
		}
	}
	return bound{stated: true}
}

// decodeLanguage classifies a DW_LANG code or, if the top bit is set, a DW_LNAME code of DWARF 6.
func decodeLanguage(code uint64) Language {
	const name = 1 << 63
	switch code {
	case 0x01, 0x02, 0x0c, 0x1d, 0x2c, 0x3e, name | 0x03:
		return C
	case 0x04, 0x19, 0x1a, 0x21, 0x2a, 0x2b, 0x3a, name | 0x04:
		return CPlusPlus
	case 0x1c, name | 0x19:
		return Rust
	case 0x07, 0x08, 0x0e, 0x22, 0x23, 0x2d, 0x3f, name | 0x09:
		return Fortran
	}
	return OtherLanguage
}
