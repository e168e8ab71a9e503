package ir

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/ir/internal/lexer"
)

// instruction reads an instruction up to its trailer. It returns nil for a debug intrinsic.
func (p *bodyParser) instruction() (instr *Instr) {
	_ = p.Accept("tail") || p.Accept("musttail") || p.Accept("notail")
	word := p.Take(lexer.Word, "an instruction")
	op := opcodesByName()[word]
	switch op {
	case 0:
		panic(unsupported("instruction %.40q", word))
	case Call:
		return p.call(Call)
	case ICmp, FCmp:
		return p.comparison(op)
	case AtomicRMW:
		return p.atomicRMW()
	case Fence:
		return p.add(Fence, voidType)
	case Funclet:
		return p.funclet(word)
	case Ret, Br, Switch, IndirectBr, Invoke, CallBr, Resume, Unreachable:
		instr, targets := p.terminator(op)
		p.terminate(instr, targets...)
		return instr
	}
	flags := p.skipAttributes()
	instr = p.operation(op)
	instr.FastMath = flags
	return instr
}

// operation reads an instruction that starts with a type.
func (p *bodyParser) operation(op Opcode) (instr *Instr) {
	t := p.valueType()
	switch op {
	case Alloca:
		count := numberConst(p, int32Type, 1)
		if p.acceptCommaBefore((*parser).atType) {
			count = p.typedValue()
		}
		instr = p.add(Alloca, pointerType, count)
		instr.Elem = t
		return instr
	case Load:
		return p.add(Load, t, p.nextValue())
	case GetElementPtr:
		values := append(make([]Value, 0, 4), p.nextValue())
		for p.acceptCommaBefore((*parser).atType) {
			values = append(values, p.typedValue())
		}
		instr = p.add(GetElementPtr, addressType(values), values...)
		instr.Elem = t
		return instr
	case Phi:
		return p.phi(t)
	case LandingPad:
		for p.Accept("cleanup"); p.Accept("catch") || p.Accept("filter"); {
			p.typedValue()
		}
		return p.add(LandingPad, t)
	}

	x := p.value(t)
	switch {
	case isBinary(op):
		if t.Kind == OtherType {
			panic(unsupported("arithmetic on scalable vectors"))
		}
		p.Expect(",")
		return p.add(op, t, x, p.value(t))
	case isCast(op):
		p.Expect("to")
		return p.add(op, p.typ(), x)
	}
	switch op {
	case Store:
		return p.add(Store, voidType, x, p.nextValue())
	case Select:
		y := p.nextValue()
		return p.add(Select, y.Type(), x, y, p.nextValue())
	case VAArg:
		p.Expect(",")
		return p.add(VAArg, p.typ(), x)
	case CmpXchg:
		expected := p.nextValue()
		return p.add(CmpXchg, exchangeType(expected.Type()), x, expected, p.nextValue())
	case ExtractElement:
		return p.add(op, laneType(t), x, p.nextValue())
	case InsertElement:
		return p.add(op, t, x, p.nextValue(), p.nextValue())
	case ShuffleVector:
		y, mask := p.nextValue(), p.nextValue()
		return p.add(op, shuffleType(t, mask.Type()), x, y, mask)
	case ExtractValue:
		instr = p.add(op, nil, x)
		instr.Indices = p.indices()
		instr.Typ = memberType(t, instr.Indices)
	case InsertValue:
		instr = p.add(op, t, x, p.nextValue())
		instr.Indices = p.indices()
	default: // FNeg, Freeze
		return p.add(op, t, x)
	}
	return instr
}

// acceptCommaBefore moves past a comma if what follows it passes the test.
func (p *parser) acceptCommaBefore(test func(*parser) bool) bool {
	before := p.Lexer
	if p.Accept(",") && test(p) {
		return true
	}
	p.Lexer = before
	return false
}

func (p *bodyParser) indices() (indices []uint32) {
	for p.acceptCommaBefore(func(p *parser) bool { return p.Kind == lexer.Number }) {
		indices = append(indices, uint32(min(p.unsigned(), math.MaxUint32)))
	}
	return indices
}

func (p *bodyParser) phi(t *Type) *Instr {
	var values []Value
	var blocks []*Block
	for more := p.Is("["); more; more = p.acceptCommaBefore(func(p *parser) bool { return p.Is("[") }) {
		p.Next()
		values = append(values, p.value(t))
		p.Expect(",")
		blocks = append(blocks, p.blockNamed(p.Take(lexer.Local, "a label")))
		p.Expect("]")
	}
	instr := p.add(Phi, t, values...)
	p.setTargets(instr, blocks...)
	return instr
}

func (p *bodyParser) comparison(op Opcode) *Instr {
	var flags FastMath
	for p.Kind == lexer.Word && !p.atType() {
		if _, found := p.currentPredicate(op); found {
			break
		}
		flags |= fastMathFlag(p.Take(lexer.Word, ""))
	}
	predicate, x := p.predicate(op), p.typedValue()
	p.Expect(",")
	instr := p.add(op, x.Type().withScalar(boolType), x, p.value(x.Type()))
	instr.Pred, instr.FastMath = predicate, flags
	return instr
}

func (p *bodyParser) atomicRMW() *Instr {
	p.Accept("volatile")
	operation := p.Take(lexer.Word, "an atomic operation")
	if !slices.Contains(atomicNames[:], operation) {
		panic(unsupported("atomic operation %.40q", operation))
	}
	address, value := p.typedValue(), p.nextValue()
	instr := p.add(AtomicRMW, value.Type(), address, value)
	instr.Atomic = operation
	return instr
}

func (p *bodyParser) terminator(op Opcode) (*Instr, []*Block) {
	switch op {
	case Ret:
		if t := p.typ(); t.Kind != Void {
			return p.add(Ret, voidType, p.value(t)), nil
		}
	case Br:
		if p.Is("label") {
			return p.add(Br, voidType), []*Block{p.label()}
		}
		instr := p.add(Br, voidType, p.typedValue())
		return instr, []*Block{p.nextLabel(), p.nextLabel()}
	case Switch:
		values, targets := []Value{p.typedValue()}, []*Block{p.nextLabel()}
		for p.Expect("["); !p.Accept("]"); {
			values, targets = append(values, p.typedConstant()), append(targets, p.nextLabel())
		}
		return p.add(Switch, voidType, values...), targets
	case IndirectBr:
		instr := p.add(IndirectBr, voidType, p.typedValue())
		p.Expect(",")
		return instr, p.labelList()
	case Invoke:
		instr, normal := p.call(Invoke), p.label()
		p.Expect("unwind")
		return instr, []*Block{normal, p.label()}
	case CallBr:
		instr, normal := p.call(CallBr), p.label()
		return instr, append([]*Block{normal}, p.labelList()...)
	case Resume:
		return p.add(Resume, voidType, p.typedValue()), nil
	}
	return p.add(op, voidType), nil
}

func (p *bodyParser) nextLabel() *Block {
	p.Expect(",")
	return p.label()
}

// funclet reads one of Windows' instructions for exceptions.
func (p *bodyParser) funclet(word string) *Instr {
	if !p.Accept("within") {
		p.Expect("from")
	}
	p.value(tokenType)
	t := voidType
	var targets []*Block
	switch word {
	case "catchpad", "cleanuppad":
		p.Skip() // arguments
		return p.add(Funclet, tokenType)
	case "catchswitch":
		t, targets = tokenType, p.labelList()
	}
	if p.Accept("unwind") && p.Accept("to") {
		p.Expect("caller")
	} else {
		p.Accept("to")
		targets = append(targets, p.label())
	}
	instr := p.add(Funclet, t)
	p.terminate(instr, targets...)
	return instr
}
