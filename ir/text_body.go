package ir

import (
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir/internal/lexer"
)

// bytesPerInstr is about what an instruction takes in text, with its debug information.
const bytesPerInstr = 80

// A bodyParser turns the text of one function into a Body.
type bodyParser struct {
	*parser
	builder
	locals     map[string]Value
	labels     map[string]*Block
	blocks     []*Block // those defined so far
	nextNumber uint64   // the name of the next value or block that is written without one
}

// undefinedBlock is the Index of a block that has been mentioned but not yet defined.
const undefinedBlock = -1

func (m *textModule) decodeBody(f *Function) *Body {
	s := m.ordered[f.id]
	expected := (s.end - s.content) / bytesPerInstr
	p := &bodyParser{
		parser: m.parserAt(s.content), locals: make(map[string]Value, min(expected, 1<<14)), labels: map[string]*Block{},
	}
	p.builder = newBuilder(p.parser, f, expected)
	for i, param := range f.Params {
		p.define(s.paramNames[i], param)
	}
	for p.Expect("{"); !p.Is("}") && !p.Is("uselistorder"); {
		if len(p.blocks) == len(p.ends) {
			p.startBlock()
		} else if p.Kind == lexer.Label {
			p.Fail("the block before this label has no terminator")
		}
		p.statement()
	}
	if len(p.labels) > len(p.blocks) {
		p.Fail("the label %%%.200s is not defined in %q", p.firstUndefinedLabel(), f.Symbol)
	}
	body := p.finish(p.blocks, func(ref *forwardRef) Value {
		value := p.locals[ref.name]
		if value == nil {
			p.FailAt(int(ref.id), "%%%.200s is not defined", ref.name)
		}
		return value
	})
	debug := &textBodyDebug{module: m}
	if body.debug = debug; len(body.bindingSites) > 0 {
		debug.locals = p.locals
	}
	return body
}

func (p *bodyParser) firstUndefinedLabel() (first string) {
	for name, block := range p.labels {
		if block.Index == undefinedBlock && (first == "" || name < first) {
			first = name
		}
	}
	return first
}

// numbered returns name or, if that is empty, the next number.
func (p *bodyParser) numbered(name string) string {
	if name == "" {
		name = strconv.FormatUint(p.nextNumber, 10)
	}
	if lexer.IsNumbered(name) {
		number, _ := strconv.ParseUint(name, 10, 32)
		p.nextNumber = number + 1
	}
	return name
}

func (p *bodyParser) define(name string, value Value) {
	count := len(p.locals)
	name = p.numbered(name)
	if p.locals[name] = value; len(p.locals) == count {
		p.Fail("%%%.200s is defined twice in %q", name, p.function.Symbol)
	}
}

func (p *bodyParser) blockNamed(name string) *Block {
	block := p.labels[name]
	if block == nil {
		block = &Block{Index: undefinedBlock}
		p.labels[name] = block
	}
	return block
}

func (p *bodyParser) startBlock() {
	start, name := p.Offset, ""
	if p.Kind == lexer.Label {
		name = p.Take(lexer.Label, "")
	}
	block := p.blockNamed(p.numbered(name))
	if block.Index != undefinedBlock {
		p.FailAt(start, "this label is defined twice")
	}
	block.Index, p.blocks = len(p.blocks), append(p.blocks, block)
}

// label reads "label %name".
func (p *bodyParser) label() *Block {
	p.Expect("label")
	return p.blockNamed(p.Take(lexer.Local, "a label"))
}

func (p *bodyParser) labelList() (blocks []*Block) {
	for range p.list("[", "]") {
		blocks = append(blocks, p.label())
	}
	return blocks
}

func (p *bodyParser) value(t *Type) Value {
	if p.Kind != lexer.Local {
		return p.constant(t)
	}
	value := p.locals[p.Text]
	if value == nil {
		value, p.forwards = &forwardRef{typ: t, id: uint32(p.Offset), name: p.Text}, true
	} else if !sameType(value.Type(), t) {
		p.Fail("%%%.200s has type %s, not %s", p.Text, value.Type(), t)
	}
	p.Next()
	return value
}

func (p *bodyParser) typedValue() Value { return p.value(p.valueType()) }

// nextValue reads a comma and a typed value.
func (p *bodyParser) nextValue() Value {
	p.Expect(",")
	return p.typedValue()
}

// statement reads an instruction or a debug record.
func (p *bodyParser) statement() {
	if p.Kind == lexer.Hash {
		p.skipBinding(strings.TrimPrefix(p.Take(lexer.Hash, ""), "dbg_"))
		return
	}
	start, name := p.Offset, ""
	if p.Kind == lexer.Local {
		name = p.Take(lexer.Local, "")
		p.Expect("=")
	}
	sites := len(p.body.bindingSites)
	instr := p.instruction()
	place := uint32(p.trailer())
	if instr == nil {
		if len(p.body.bindingSites) > sites {
			p.body.bindingSites[sites].place = place
		}
		return
	}
	if !wellTyped(instr) { // verified again later, but only here can the message name the line
		p.FailAt(start, "this %s has operands of the wrong type or number", instr.Op)
	}
	if instr.place = place; instr.Typ.Kind != Void {
		p.define(name, instr)
	} else if name != "" {
		p.FailAt(start, "this %s has no result to name", instr.Op)
	}
}

// skipBinding notes where the arguments of a debug record or intrinsic are, and moves past them.
func (p *bodyParser) skipBinding(name string) {
	if !p.Is("(") {
		p.Unexpected(`"("`)
	}
	if kind := bindingKindOf(name); kind != notBinding {
		site := bindingSite{kind: kind, at: uint32(p.Offset), before: uint32(len(p.instrs))}
		p.body.bindingSites = append(p.body.bindingSites, site)
	}
	p.Skip()
}

// atStatement reports whether the instruction being read can go no further.
func (p *bodyParser) atStatement() bool {
	switch p.Kind {
	case lexer.EOF, lexer.Label, lexer.Local:
		return true
	case lexer.Hash:
		return !lexer.IsNumbered(p.Text)
	case lexer.Word:
		return p.NewLine || opcodesByName()[p.Text] != 0
	}
	return p.Is("}")
}

// trailer moves past the alignment, ordering, attributes and attachments at the end of an instruction, and
// returns its !dbg.
func (p *bodyParser) trailer() (debug nodeRef) {
	for !p.atStatement() {
		switch comma := p.Accept(","); {
		case p.Kind == lexer.Meta:
			isDebug := p.Text == "dbg"
			if p.Next(); isDebug {
				debug = p.nodeRef()
			} else {
				p.skipMetadata()
			}
		case p.Kind == lexer.Word && !p.atType(), !comma && (p.Kind == lexer.String || p.Kind == lexer.Hash):
			p.skipAttribute()
		case !comma && p.Is("["): // operand bundles
			p.Skip()
		default:
			p.Unexpected("the end of the instruction")
		}
	}
	return debug
}

// call reads from the flags to the arguments of a call. It returns nil for a debug intrinsic.
func (p *bodyParser) call(op Opcode) *Instr {
	flags, signature := p.skipAttributes(), p.typ()
	if name, ok := strings.CutPrefix(p.Text, debugIntrinsicPrefix); ok && p.Kind == lexer.Global && op == Call {
		p.Next()
		p.skipBinding(name)
		return nil
	}
	values := []Value{p.value(pointerType)}
	byVal := map[int]*Type{}
	for i := range p.list("(", ")") {
		switch {
		case p.Accept("..."): // a musttail call passes on its caller's
		case p.Accept("metadata"):
			values = append(values, p.metadataOperand())
		default:
			var param Param
			t := p.valueType()
			if p.paramAttributes(&param); param.ByVal != nil {
				byVal[i] = param.ByVal
			}
			values = append(values, p.value(t))
		}
	}
	if signature.Kind != Func { // only the result type was written
		signature = &Type{Kind: Func, Elem: signature}
		for _, argument := range values[1:] {
			signature.Fields = append(signature.Fields, argument.Type())
		}
		p.measured(signature)
	}
	call := p.add(op, signature.Elem, values...)
	call.Elem, call.FastMath = signature, flags
	for i, t := range byVal {
		p.setByVal(call, i, t)
	}
	if op != Call {
		for !p.Is("to") && !p.atStatement() {
			p.Skip()
		}
		p.Expect("to")
	}
	return call
}

func (p *bodyParser) metadataOperand() Value {
	if p.Kind != lexer.Meta {
		p.typedValue()
		return metadataConst("")
	}
	if next := p.Peek(); p.Text == "" && next.Kind == lexer.String {
		p.Next()
		return metadataConst(p.quoted())
	}
	p.skipMetadata()
	return metadataConst("")
}
