package ir

import (
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir/internal/lexer"
)

// A textModule is the source of a module that was read from text. Names may be used before they are defined, so
// one pass finds where everything is, and a second reads types and symbols. The rest waits until it is asked for.
type textModule struct {
	module *Module
	name   string
	text   string

	types   map[string]*Type
	symbols map[string]*textSymbol
	ordered []*textSymbol         // by Function.id and Global.id
	groups  map[string]*targetSet // by the number after #
	params  int

	info        debugInfo
	nodeOffsets map[string]nodeRef // by the number after !
	nodes       map[nodeRef]*debugNode
}

// A textSymbol is a function, variable, alias or ifunc.
type textSymbol struct {
	name       string
	start, end int     // offsets in the text
	content    int     // the offset of the body, initial value or aliasee
	debug      nodeRef // the !dbg attachment
	paramNames []string
	value      Value // nil for an alias that is not resolved yet
	alias      *alias
}

func (m *textModule) fileName() string  { return m.name }
func (m *textModule) debug() *debugInfo { return &m.info }

// A parser reads from one place in a textModule.
type parser struct {
	lexer.Lexer
	module *textModule
	depth  int
}

func (m *textModule) parserAt(offset int) *parser {
	return &parser{Lexer: lexer.New(m.text, offset), module: m}
}

// isTextualIR reports whether the first thing in text, after any comments, is one that a module can start with.
func isTextualIR(text string) bool {
	return orZero(func() bool {
		p := parser{Lexer: lexer.New(text, 0)}
		return p.atEntity() && p.Kind != lexer.EOF
	})
}

func readText(name, text string) *Module {
	m := &textModule{
		module: &Module{Name: name, Layout: DataLayout{PointerSize: 8}}, name: name, text: text,
		types: map[string]*Type{}, symbols: map[string]*textSymbol{}, groups: map[string]*targetSet{},
		nodeOffsets: map[string]nodeRef{}, nodes: map[nodeRef]*debugNode{},
	}
	m.defineTypes(m.parserAt(0).index())
	var ifuncs []*Function
	for id, s := range m.ordered {
		if p := m.parserAt(s.start); p.Kind == lexer.Word {
			p.functionHeader(s, id)
		} else if f := p.variableHeader(s, id); f != nil {
			ifuncs = append(ifuncs, f)
		}
	}
	m.module.Functions = append(m.module.Functions, ifuncs...)
	for _, s := range m.ordered {
		if s.alias != nil {
			s.alias.resolve(m.parserAt(s.start).symbol())
		}
	}
	m.module.exposeAliased()
	return m.module
}

// atEntity reports whether something new starts here, at the top level of the module.
func (p *parser) atEntity() bool {
	switch p.Kind {
	case lexer.EOF:
		return true
	case lexer.Word:
		switch p.Text {
		case "define", "declare", "attributes", "source_filename", "uselistorder", "uselistorder_bb":
			return true
		case "target":
			next := p.Peek().Text
			return next == "triple" || next == "datalayout"
		case "module":
			return p.Peek().Text == "asm"
		}
	case lexer.Local, lexer.Global, lexer.Meta, lexer.Other:
		next := p.Peek()
		return next.Kind == lexer.Punct && next.Text == "="
	}
	return false
}

const anEntity = "a function, variable, type or metadata node"

// skipEntity moves to the next entity. What starts a line but is none must not pass for an unknown attribute.
func (p *parser) skipEntity() {
	for ; !p.atEntity(); p.Skip() {
		if p.Unindented() && p.Kind != lexer.Punct || p.Is("}") {
			p.Unexpected(anEntity)
		}
	}
}

// skipDefinition moves from a function's parameters to the next entity, and returns the offset of its body, or 0.
func (p *parser) skipDefinition() (body int) {
	hasData := false // then the body is the last of several groups in braces
	for ; !p.atEntity(); p.Skip() {
		if body != 0 && !hasData {
			p.Unexpected(anEntity)
		}
		if hasData = hasData || p.Is("prefix") || p.Is("prologue"); p.Is("{") {
			body = p.Offset
		}
	}
	return body
}

// index is the first pass. It returns the offsets of the type definitions.
func (p *parser) index() (types []int) {
	m := p.module
	for p.Kind != lexer.EOF {
		first := p.Token
		p.Next()
		switch {
		case first.Kind == lexer.Global:
			s := p.addSymbol(first.Text, first.Offset)
			p.skipEntity()
			s.end = p.Offset
		case first.Kind == lexer.Local:
			if m.types[first.Text] != nil || len(types) >= maxEntries {
				p.FailAt(first.Offset, "the type %q is defined twice, or there are more than %d", first.Text, maxEntries)
			}
			m.types[first.Text], types = &Type{}, append(types, first.Offset)
		case first.Kind == lexer.Meta:
			p.Expect("=")
			p.Accept("distinct")
			if lexer.IsNumbered(first.Text) {
				m.nodeOffsets[first.Text] = nodeRef(p.Offset + 1)
			}
			if p.Take(lexer.Meta, "a metadata node"); !p.Is("(") && !p.Is("{") {
				p.Unexpected("the fields of a metadata node")
			}
		case first.Kind == lexer.Other:
		case first.Text == "define" || first.Text == "declare":
			for p.Kind != lexer.Global && !p.atEntity() {
				p.Skip()
			}
			s := p.addSymbol(p.Take(lexer.Global, "a function's name"), first.Offset)
			if first.Text == "define" {
				s.content = p.skipDefinition()
			}
			p.skipEntity()
			s.end = p.Offset
		case first.Text == "attributes":
			p.attributeGroup()
		case first.Text == "target":
			p.target()
		}
		p.skipEntity()
	}
	// Metadata comes last, in ascending order, so a file that is cut between two lines lacks its highest node.
	if p.LastNode >= 0 && m.nodeOffsets[strconv.Itoa(p.LastNode)] == 0 {
		p.FailAt(p.LastNodeOffset, "the file is cut short or filtered: the metadata node !%d is not defined", p.LastNode)
	}
	return types
}

func (p *parser) addSymbol(name string, start int) *textSymbol {
	m := p.module
	if m.symbols[name] != nil {
		p.FailAt(start, "%q is defined twice", name)
	} else if len(m.ordered) >= maxEntries {
		p.FailAt(start, "the module has more than %d symbols", maxEntries)
	}
	s := &textSymbol{name: name, start: start}
	m.symbols[name], m.ordered = s, append(m.ordered, s)
	return s
}

func (p *parser) quoted() string { return lexer.Unescape(p.Take(lexer.String, "a string")) }

func (p *parser) target() {
	what := p.Take(lexer.Word, `"triple" or "datalayout"`)
	p.Expect("=")
	start, value := p.Offset, p.quoted()
	if what == "triple" {
		p.module.module.Triple = value
		return
	}
	var err error
	if p.module.module.Layout, err = parseLayout(value); err != nil {
		p.FailAt(start, "%v", err)
	}
}

func (p *parser) attributeGroup() {
	group := &targetSet{}
	p.module.groups[p.Take(lexer.Hash, "the number of a group of attributes")] = group
	p.Expect("=")
	for p.Expect("{"); !p.Accept("}"); {
		if p.Kind == lexer.EOF {
			p.Unexpected(`"}"`)
		}
		p.functionAttribute(group)
	}
}

// functionAttribute moves past an attribute, or a piece of one.
func (p *parser) functionAttribute(into *targetSet) {
	if p.Kind != lexer.String {
		p.Skip()
		return
	}
	if key := p.quoted(); p.Accept("=") {
		into.set(key, p.quoted())
	}
}

// linkage reads the words before a symbol's kind or result type.
func (p *parser) linkage() (linkage Linkage, declared, hidden bool) {
	for p.Kind == lexer.Word && !p.atType() && !p.Is("global") && !p.Is("constant") && !p.Is("alias") && !p.Is("ifunc") {
		switch p.Text {
		case "private", "internal":
			linkage = Internal
		case "weak", "weak_odr", "linkonce", "linkonce_odr", "common":
			linkage = Weak
		case "extern_weak":
			linkage, declared = Weak, true
		case "external":
			declared = true
		case "available_externally":
			linkage = AvailableExternally
		case "appending":
			linkage = Appending
		case "hidden":
			hidden = true
		}
		p.skipAttribute()
	}
	return linkage, declared, hidden
}

// variableHeader reads what starts with "@name =". If that is an ifunc, it returns it as a declaration.
func (p *parser) variableHeader(s *textSymbol, id int) (ifunc *Function) {
	m, symbol := p.module, lexer.Name(s.name)
	p.Next()
	p.Expect("=")
	linkage, declared, hidden := p.linkage()
	switch {
	case p.Accept("alias"):
		p.typ()
		p.Expect(",")
		s.content, s.alias = p.Offset, &alias{symbol: symbol, linkage: linkage, hidden: hidden, source: m}
		m.module.aliases = append(m.module.aliases, s.alias)
		return nil
	case p.Accept("ifunc"):
		signature := p.typ()
		if signature.Kind != Func {
			p.Fail("an ifunc must have a function type")
		}
		ifunc = &Function{Symbol: symbol, Signature: signature, Params: p.newParams(signature), source: m}
		s.value = ifunc
		return ifunc
	}
	g := &Global{Symbol: symbol, Linkage: linkage, Constant: p.Accept("constant"), defined: !declared, source: m, id: id}
	if !g.Constant {
		p.Expect("global")
	}
	g.ValueType = p.valueType()
	if s.value, s.content = g, p.Offset; g.defined && p.Offset >= s.end {
		p.Unexpected("an initial value")
	}
	for p.Offset < s.end {
		if !p.Accept("align") {
			p.skipNoting(&s.debug)
		} else if g.Align = p.unsigned(); g.Align&(g.Align-1) != 0 || g.Align > 1<<32 {
			p.Fail("an alignment must be a power of two")
		}
	}
	m.module.Globals = append(m.module.Globals, g)
	return nil
}

// skipNoting moves past a token or group, and keeps the first !dbg attachment.
func (p *parser) skipNoting(debug *nodeRef) {
	isDebug := p.Kind == lexer.Meta && p.Text == "dbg"
	if p.Skip(); isDebug && *debug == 0 {
		*debug = p.nodeRef()
	}
}

func (p *parser) newParams(signature *Type) []*Param {
	if p.module.params += len(signature.Fields); p.module.params > maxEntries {
		p.Fail("the module's functions have more than %d parameters", maxEntries)
	}
	return newParams(signature)
}

func (p *parser) functionHeader(s *textSymbol, id int) {
	m := p.module
	f := &Function{Symbol: lexer.Name(s.name), Defined: p.Is("define"), source: m, id: id}
	for p.Next(); p.Kind == lexer.Meta; { // a declaration's attachments
		p.Next()
		p.nodeRef()
	}
	var hidden bool
	if f.Linkage, _, hidden = p.linkage(); hidden {
		f.hide()
	}
	p.skipAttributes()
	f.Signature = &Type{Kind: Func, Elem: p.typ()}
	p.Take(lexer.Global, "a function's name")
	var stated []Param
	for range p.list("(", ")") {
		if f.Signature.Variadic = p.Accept("..."); f.Signature.Variadic {
			continue
		}
		param, name := Param{Index: len(stated), Typ: p.typ()}, ""
		if p.paramAttributes(&param); p.Kind == lexer.Local {
			name = p.Take(lexer.Local, "")
		}
		stated, s.paramNames = append(stated, param), append(s.paramNames, name)
		f.Signature.Fields = append(f.Signature.Fields, param.Typ)
	}
	f.Params = p.newParams(p.measured(f.Signature))
	for i, param := range stated {
		*f.Params[i] = param
	}

	end := s.end
	if f.Defined {
		if end = s.content; end < p.Offset {
			p.FailAt(s.start, "the file is cut short or damaged: %q has no body", f.Symbol)
		}
	}
	var target targetSet
	for p.Offset < end {
		if group := m.groups[p.Text]; p.Kind == lexer.Hash && group != nil && *group != (targetSet{}) {
			target = *group
		}
		if p.Kind == lexer.Meta {
			p.skipNoting(&s.debug)
		} else {
			p.functionAttribute(&target)
		}
	}
	target.applyTo(f)
	s.value = f
	if f.Defined || !strings.HasPrefix(f.Symbol, debugIntrinsicPrefix) {
		m.module.Functions = append(m.module.Functions, f)
	}
}

// symbol reads "@name". Aliases are resolved here, all of them before Read returns.
func (p *parser) symbol() Value {
	s := p.module.symbols[p.Text]
	if s == nil {
		p.Fail("@%.200s is not defined", p.Text)
	}
	if s.value == nil {
		target := p.module.parserAt(s.content)
		target.depth = p.depth
		if target.atType() {
			target.typ()
		}
		s.value = target.constant(pointerType)
	}
	p.Next()
	return s.value
}

func (m *textModule) decodeInit(g *Global) Value {
	return m.parserAt(m.ordered[g.id].content).constant(g.ValueType)
}
