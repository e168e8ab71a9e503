package ir

import (
	"bytes"
	"slices"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/ir/internal/bitstream"
	"github.com/mgde-ir/mgde-ir/ir/internal/container"
)

// Block ids.
const (
	blockInfoBlock      = 0
	moduleBlock         = 8
	attributeListBlock  = 9
	attributeGroupBlock = 10
	constantsBlock      = 11
	functionBlock       = 12
	identificationBlock = 13
	metadataBlock       = 15
	attachmentBlock     = 16
	typeBlock           = 17
	stringTableBlock    = 23
)

// Record codes in the module block.
const (
	moduleVersion    = 1
	moduleTriple     = 2
	moduleDataLayout = 3
	moduleGlobalVar  = 7
	moduleFunction   = 8
	moduleAlias      = 14
	moduleIFunc      = 18
)

const hiddenVisibility = 1

// A bitcodeModule is the source of a module that was read from bitcode.
type bitcodeModule struct {
	module *Module
	name   string
	stream bitstream.Stream
	names  string // the string table

	types      []*Type
	groups     map[uint64]*attributeGroup
	attributes []attributeList
	symbols    []Value          // by value id; module constants follow them
	bodies     []bitstream.Span // by Function.id
	inits      []uint64         // by value id: that of the initialiser or aliasee
	defined    int              // how many functions have bodies
	params     int              // how many parameters all functions have

	constantsSpan bitstream.Span
	constantsOnce sync.Once
	constants     *constantTable
	constantsErr  error

	info         debugInfo
	metadataSpan bitstream.Span
	metadata     *metadataTable   // nil until asked for
	locals       []*metadataTable // by Function.id; likewise
	globalNodes  []nodeRef        // by value id
	scratch      []uint64         // for the operands of one record of metadata
}

func (m *bitcodeModule) fileName() string  { return m.name }
func (m *bitcodeModule) debug() *debugInfo { return &m.info }

// readBitcode reads the modules of a bitcode file, or of several that a linker has laid end to end.
func readBitcode(name string, data []byte) (_ []*Module, err error) {
	defer catch(name, &err)
	type unread struct {
		span     bitstream.Span
		producer string
	}
	var (
		modules  []*Module
		waiting  []unread // for the string table that follows them
		producer string
	)
	stream := bitstream.Stream{Data: data}
	c := stream.TopLevel(len(container.Magic), len(data))
	for c.Remaining() >= 8*bitstream.MinSize { // anything shorter is padding
		rest := data[c.Position()/8:]
		if bytes.HasPrefix(rest, []byte(container.Magic)) || bytes.HasPrefix(rest, []byte("\x00\x00\x00\x00")) {
			c.Seek(c.Position() + 32)
			continue
		}
		if c.Next() != bitstream.Block {
			c.Fail("expected the start of a block")
		}
		switch c.Code {
		case identificationBlock:
			producer = readIdentification(stream.Enter(c.Sub))
		case moduleBlock:
			waiting, producer = append(waiting, unread{c.Sub, producer}), ""
		case stringTableBlock:
			names := readStringTable(stream.Enter(c.Sub))
			for _, w := range waiting {
				m := &bitcodeModule{name: name, stream: stream, names: names}
				m.module = &Module{Name: name, Producer: w.producer, Layout: DataLayout{PointerSize: 8}}
				m.read(w.span)
				modules = append(modules, m.module)
			}
			waiting = nil
		}
	}
	c.Seek(c.Position())
	if len(waiting) > 0 {
		c.Fail("the file is cut short, or older than LLVM 5: its string table is missing")
	} else if len(modules) == 0 || producer != "" {
		c.Fail("the file is cut short: it ends before its module")
	}
	return modules, nil
}

func readIdentification(c bitstream.Cursor) (producer string) {
	const identificationString, identificationEpoch = 1, 2
	for c.NextRecord() {
		switch r := read(&c); c.Code {
		case identificationString:
			producer = string(toBytes(r.operands))
		case identificationEpoch:
			if epoch := r.next(); epoch != 0 {
				c.Fail("bitcode of epoch %d, from %.40q, is too new to read", epoch, producer)
			}
		}
	}
	return producer
}

func readStringTable(c bitstream.Cursor) string {
	if c.NextRecord() {
		c.Read()
	}
	return string(c.Blob)
}

// A record hands out its operands in order, and fails if there are too few.
type record struct {
	*bitstream.Cursor
	operands []uint64
}

func read(c *bitstream.Cursor) record { return record{c, c.Read()} }

func (r *record) more() bool { return len(r.operands) > 0 }

func (r *record) next() uint64 {
	if len(r.operands) == 0 {
		r.tooShort()
	}
	operand := r.operands[0]
	r.operands = r.operands[1:]
	return operand
}

func (r *record) take(n uint64) []uint64 {
	if n > uint64(len(r.operands)) {
		r.tooShort()
	}
	taken := r.operands[:n]
	r.operands = r.operands[n:]
	return taken
}

func (r *record) tooShort() { r.Fail("a record of code %d has too few operands", r.Code) }

// optional returns an operand that a record may leave out, and then 0.
func (r *record) optional(i int) uint64 {
	if i < len(r.operands) {
		return r.operands[i]
	}
	return 0
}

// skipRange passes over a range of integers of the given width.
func (r *record) skipRange(width uint64) {
	if width <= 64 {
		r.take(2)
		return
	}
	words := r.next()
	r.take(words>>32 + words&(1<<32-1))
}

func toBytes(operands []uint64) []byte {
	text := make([]byte, len(operands))
	for i, operand := range operands {
		text[i] = byte(operand)
	}
	return text
}

// unrotate decodes a signed number, whose sign is in bit 0.
func unrotate(operand uint64) uint64 {
	switch {
	case operand&1 == 0:
		return operand >> 1
	case operand == 1:
		return 1 << 63
	}
	return -(operand >> 1)
}

func (m *bitcodeModule) read(span bitstream.Span) {
	c := m.stream.Enter(span)
	// Fresh memory is the larger part of the cost of reading, so lists should not grow by copying.
	const bytesPerName, bitsPerSymbol = 16, 1024
	expected := min(uint64(len(m.names))/bytesPerName, c.Remaining()/bitsPerSymbol)
	m.symbols, m.inits = make([]Value, 0, expected), make([]uint64, 0, expected)
	for kind := c.Next(); kind != bitstream.End; kind = c.Next() {
		if kind == bitstream.Block {
			m.readBlock(&c)
		} else {
			m.readRecord(read(&c))
		}
	}
	if len(m.bodies) != m.defined {
		c.Fail("%d functions are defined, but %d have bodies", m.defined, len(m.bodies))
	}
	m.resolveAliases(&c)
	m.module.exposeAliased()
}

func (m *bitcodeModule) readBlock(c *bitstream.Cursor) {
	switch c.Code {
	case blockInfoBlock:
		m.stream.ReadBlockInfo(c.Sub)
	case typeBlock:
		m.readTypes(m.stream.Enter(c.Sub))
	case attributeGroupBlock:
		m.readAttributeGroups(m.stream.Enter(c.Sub))
	case attributeListBlock:
		m.readAttributeLists(m.stream.Enter(c.Sub))
	case constantsBlock:
		m.constantsSpan = c.Sub
	case metadataBlock:
		if !m.metadataSpan.Exists() {
			m.metadataSpan = c.Sub
		}
	case functionBlock:
		m.bodies = append(slices.Grow(m.bodies, max(m.defined-len(m.bodies), 0)), c.Sub)
	}
}

func (m *bitcodeModule) readRecord(r record) {
	switch r.Code {
	case moduleVersion:
		if version := r.next(); version != 2 {
			r.Fail("the module has format version %d; LLVM 13 to 22 write version 2", version)
		}
	case moduleTriple:
		m.module.Triple = string(toBytes(r.operands))
	case moduleDataLayout:
		var err error
		if m.module.Layout, err = parseLayout(string(toBytes(r.operands))); err != nil {
			r.Fail("%v", err)
		}
	case moduleGlobalVar:
		m.readGlobal(&r)
	case moduleFunction:
		m.readFunction(&r)
	case moduleAlias:
		a := &alias{symbol: m.symbol(&r), source: m}
		r.take(2) // type, address space
		target := r.next()
		a.linkage, a.hidden = decodeLinkage(r.next()), r.optional(0) == hiddenVisibility
		m.module.aliases = append(m.module.aliases, a)
		m.addSymbol(&r, nil, target)
	case moduleIFunc: // the loader picks its code, so it reads as a declaration
		f := m.newFunction(&r)
		m.module.Functions = append(m.module.Functions, f)
		m.addSymbol(&r, f, 0)
	}
}

func (m *bitcodeModule) symbol(r *record) string {
	offset, size := r.next(), r.next()
	if total := uint64(len(m.names)); offset > total || size > total-offset {
		r.Fail("a symbol's name lies outside the string table")
	}
	return m.names[offset : offset+size]
}

func (m *bitcodeModule) addSymbol(r *record, symbol Value, init uint64) {
	if len(m.symbols) >= maxEntries {
		r.Fail("the module has more than %d symbols", maxEntries)
	}
	m.symbols, m.inits = append(m.symbols, symbol), append(m.inits, init)
}

func (m *bitcodeModule) readGlobal(r *record) {
	g := &Global{Symbol: m.symbol(r), ValueType: m.typ(r), source: m, id: len(m.symbols)}
	flags, init, linkage, align := r.next(), r.next(), r.next(), r.next()
	if !g.ValueType.holdsValues() || align > 33 {
		r.Fail("the variable %q has an impossible type or alignment", g.Symbol)
	}
	g.Constant, g.defined, g.Linkage, g.Align = flags&1 != 0, init != 0, decodeLinkage(linkage), 1<<align>>1
	m.module.Globals = append(m.module.Globals, g)
	m.addSymbol(r, g, init-1)
}

func (m *bitcodeModule) newFunction(r *record) *Function {
	f := &Function{Symbol: m.symbol(r), Signature: m.functionType(r), source: m}
	if m.params += len(f.Signature.Fields); m.params > maxEntries {
		r.Fail("the module's functions have more than %d parameters", maxEntries)
	}
	f.Params = newParams(f.Signature)
	return f
}

func newParams(signature *Type) []*Param {
	slab := make([]Param, len(signature.Fields))
	params := make([]*Param, len(slab))
	for i, t := range signature.Fields {
		slab[i].Index, slab[i].Typ, params[i] = i, t, &slab[i]
	}
	return params
}

func (m *bitcodeModule) readFunction(r *record) {
	f := m.newFunction(r)
	r.next() // calling convention
	f.Defined = r.next() == 0
	f.Linkage = decodeLinkage(r.next())
	m.applyAttributes(r, f)
	if r.optional(2) == hiddenVisibility { // after the alignment and the section
		f.hide()
	}
	if f.Defined {
		f.id = m.defined
		m.defined++
	}
	if f.Defined || !strings.HasPrefix(f.Symbol, debugIntrinsicPrefix) {
		m.module.Functions = append(m.module.Functions, f)
	}
	m.addSymbol(r, f, 0)
}

func decodeLinkage(code uint64) Linkage {
	switch code {
	case 2:
		return Appending
	case 3, 9, 13, 14:
		return Internal
	case 1, 4, 7, 8, 10, 11, 16, 17, 18, 19:
		return Weak
	case 12:
		return AvailableExternally
	}
	return External
}

// resolveAliases fills the aliases' places among the symbols with what they point to.
func (m *bitcodeModule) resolveAliases(at failer) {
	aliases := m.module.aliases
	for id, symbol := range m.symbols {
		if symbol == nil {
			aliases[0].resolve(m.aliasTarget(at, uint64(id)))
			aliases = aliases[1:]
		}
	}
	aliases = m.module.aliases
	for id, symbol := range m.symbols {
		if symbol == nil {
			m.symbols[id], aliases = aliases[0].target, aliases[1:]
		}
	}
}

func (m *bitcodeModule) aliasTarget(at failer, id uint64) Value {
	if id = m.skipAliases(at, id); id < uint64(len(m.symbols)) {
		return m.symbols[id]
	}
	target := m.moduleConstants().value(id)
	if target.Type().Kind != Pointer {
		at.Fail("an alias does not point to an address")
	}
	return target
}

// skipAliases follows aliases that are not resolved yet, and returns the id of the value at the end.
func (m *bitcodeModule) skipAliases(at failer, id uint64) uint64 {
	for depth := 0; id < uint64(len(m.symbols)) && m.symbols[id] == nil; depth++ {
		if depth == maxNesting {
			at.Fail("an alias points to itself")
		}
		id = m.inits[id]
	}
	return id
}

func (m *bitcodeModule) decodeInit(g *Global) Value {
	constants := m.moduleConstants()
	value := constants.value(m.inits[g.id])
	if !sameType(value.Type(), g.ValueType) {
		constants.Fail("the initial value of %q has the wrong type", g.Symbol)
	}
	return value
}
