package ir

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/ir/internal/lexer"
)

var opcodesByName = sync.OnceValue(func() map[string]Opcode {
	opcodes := map[string]Opcode{"ptrtoaddr": PtrToInt}
	for op, name := range opcodeNames {
		if op != 0 && Opcode(op) != Funclet {
			opcodes[name] = Opcode(op)
		}
	}
	for _, name := range []string{"catchswitch", "catchpad", "cleanuppad", "catchret", "cleanupret"} {
		opcodes[name] = Funclet
	}
	return opcodes
})

func isBinary(op Opcode) bool { return Add <= op && op <= Xor }
func isCast(op Opcode) bool   { return Trunc <= op && op <= AddrSpaceCast }

func startsConstant(word string) bool {
	switch word {
	case "true", "false", "null", "none", "undef", "poison", "zeroinitializer", "c", "splat", "asm", "blockaddress",
		"dso_local_equivalent", "no_cfi", "ptrauth":
		return true
	}
	return opcodesByName()[word] != 0
}

func (p *parser) typedConstant() Value { return p.constant(p.valueType()) }

// constant reads a symbol or constant, which must have type t.
func (p *parser) constant(t *Type) Value {
	p.descend()
	start, value := p.Offset, p.anyConstant(t)
	if !sameType(value.Type(), t) {
		p.FailAt(start, "expected a value of type %s, found one of type %s", t, value.Type())
	}
	p.depth--
	return value
}

func (p *parser) anyConstant(t *Type) Value {
	switch {
	case p.Kind == lexer.Global:
		return p.symbol()
	case p.Kind == lexer.Number:
		value := p.number(t)
		p.Next()
		return value
	case p.Is("["):
		return p.aggregate(t, "[", "]")
	case p.Is("{"):
		return p.aggregate(t, "{", "}")
	case p.Is("<") && t.Kind == Struct:
		p.Next()
		value := p.aggregate(t, "{", "}")
		p.Expect(">")
		return value
	case p.Is("<"):
		return p.aggregate(t, "<", ">")
	case p.Kind != lexer.Word || !startsConstant(p.Text):
		p.Unexpected("a value")
	}
	switch word := p.Take(lexer.Word, ""); word {
	case "true":
		return numberConst(p, boolType, 1)
	case "false":
		return numberConst(p, boolType, 0)
	case "null", "none", "zeroinitializer":
		return zeroConst(t)
	case "undef", "poison":
		return &Const{Kind: ConstUndef, Typ: t}
	case "c":
		return dataConst(p, t, []byte(p.quoted()))
	case "splat":
		p.Expect("(")
		elem := p.typedConstant()
		p.Expect(")")
		return splatConst(p, t, elem)
	case "asm":
		for p.Kind == lexer.Word {
			p.Next()
		}
		code := p.quoted()
		p.Expect(",")
		p.quoted() // constraints
		return &Const{Kind: ConstAsm, Typ: t, Data: []byte(code)}
	case "dso_local_equivalent", "no_cfi":
		return p.constant(t)
	case "blockaddress", "ptrauth":
		p.Skip()
		return &Const{Kind: ConstOther, Typ: t}
	default:
		return exprConst(p, p.expression(opcodesByName()[word]))
	}
}

func (p *parser) aggregate(t *Type, open, close string) Value {
	var elems []Value
	for range p.list(open, close) {
		elems = append(elems, p.typedConstant())
	}
	return aggregateConst(p, t, elems)
}

func (p *parser) expression(op Opcode) *Instr {
	expr := &Instr{Op: op}
	if op == ICmp || op == FCmp {
		expr.Pred = p.predicate(op)
	}
	for p.Kind == lexer.Word { // flags
		if p.Accept("inrange") {
			p.Skip()
		} else {
			p.Next()
		}
	}
	for i := range p.list("(", ")") {
		if op == GetElementPtr && i == 0 {
			expr.Elem = p.typ()
			continue
		}
		p.Accept("inrange") // where it stood until LLVM 18
		expr.Operands = append(expr.Operands, p.typedConstant())
		if isCast(op) {
			p.Expect("to")
			expr.Typ = p.typ()
		}
	}
	switch operands := expr.Operands; {
	case op == GetElementPtr && len(operands) > 0:
		expr.Typ = addressType(operands)
	case isCast(op) && len(operands) == 1:
	case isBinary(op) && len(operands) == 2, op == FNeg && len(operands) == 1, op == InsertElement && len(operands) == 3:
		expr.Typ = operands[0].Type()
	case (op == ICmp || op == FCmp) && len(operands) == 2:
		expr.Typ = operands[0].Type().withScalar(boolType)
	case op == Select && len(operands) == 3:
		expr.Typ = operands[1].Type()
	case op == ExtractElement && len(operands) == 2:
		expr.Typ = laneType(operands[0].Type())
	case op == ShuffleVector && len(operands) == 3:
		expr.Typ = shuffleType(operands[0].Type(), operands[2].Type())
	default:
		p.Fail("%s with %d operands is not a constant", op, len(operands))
	}
	return expr
}

var (
	integerPredicates = [...]string{"eq", "ne", "ugt", "uge", "ult", "ule", "sgt", "sge", "slt", "sle"}
	floatPredicates   = [...]string{
		"false", "oeq", "ogt", "oge", "olt", "ole", "one", "ord", "uno", "ueq", "ugt", "uge", "ult", "ule", "une", "true",
	}
)

// currentPredicate returns the comparison that the current word names, if it names one.
func (p *parser) currentPredicate(op Opcode) (Predicate, bool) {
	names, first := floatPredicates[:], Predicate(0)
	if op == ICmp {
		names, first = integerPredicates[:], IntEQ
	}
	for i, name := range names {
		if p.Is(name) {
			return first + Predicate(i), true
		}
	}
	return 0, false
}

func (p *parser) predicate(op Opcode) Predicate {
	predicate, ok := p.currentPredicate(op)
	if !ok {
		p.Unexpected("a comparison such as " + map[Opcode]string{ICmp: "slt", FCmp: "olt"}[op])
	}
	p.Next()
	return predicate
}

// number converts the current token.
func (p *parser) number(t *Type) Value {
	var lo, hi uint64
	var ok bool
	switch {
	case t.Kind == Integer && 128 < t.Bits && t.Bits <= maxWideBits:
		if words := parseWide(p.Text, t.Bits); words != nil {
			return numberConst(p, t, words...)
		}
	case t.Kind == Integer:
		lo, hi, ok = parseInteger(p.Text, t.Bits)
	case t.IsFloat():
		lo, hi, ok = parseFloat(p.Text, t.Kind)
	}
	if !ok {
		p.Fail("%.40s is not a value of type %s", p.Text, t)
	}
	return numberConst(p, t, lo, hi)
}

func parseInteger(text string, width int) (lo, hi uint64, ok bool) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return uint64(n), uint64(n >> 63), true
	}
	const longest = len("-170141183460469231731687303715884105728")
	if width > 128 || len(text) > longest { // of so wide a number, the model keeps only that it is not zero
		return 1, 0, width > 128 && lexer.IsNumbered(strings.TrimPrefix(text, "-"))
	}
	n, ok := new(big.Int).SetString(text, 10)
	if !ok {
		return 0, 0, false
	}
	word := new(big.Int).SetUint64(math.MaxUint64)
	lo = new(big.Int).And(n, word).Uint64()
	return lo, n.And(n.Rsh(n, 64), word).Uint64(), true
}

// parseWide returns an integer's words, least significant first, or nil.
func parseWide(text string, width int) (words []uint64) {
	if len(text) > width {
		return nil
	}
	n, ok := new(big.Int).SetString(text, 10)
	for mask := new(big.Int).SetUint64(math.MaxUint64); ok && 64*len(words) < width; n.Rsh(n, 64) {
		words = append(words, new(big.Int).And(n, mask).Uint64())
	}
	return words
}

func parseFloat(text string, kind TypeKind) (lo, hi uint64, ok bool) {
	digits, isHex := strings.CutPrefix(text, "0x")
	if !isHex {
		width := 64
		if kind == Float {
			width = 32
		}
		value, err := strconv.ParseFloat(text, width)
		lo, ok = narrow(math.Float64bits(value), kind)
		return lo, 0, ok && err == nil
	}
	ok = true
	hex := func(digits string) uint64 {
		n, err := strconv.ParseUint(digits, 16, 64)
		ok = ok && err == nil
		return n
	}
	// A letter announces the type's own bits. Without one they are a double's.
	switch n := len(digits); {
	case n == 5 && (digits[0] == 'H' && kind == Half || digits[0] == 'R' && kind == BFloat):
		lo = hex(digits[1:])
	case n == 21 && digits[0] == 'K' && kind == X86FP80:
		hi, lo = hex(digits[1:5]), hex(digits[5:])
	case n == 33 && (digits[0] == 'L' && kind == FP128 || digits[0] == 'M' && kind == PPCFP128):
		lo, hi = hex(digits[1:17]), hex(digits[17:])
	default:
		var exact bool
		lo, exact = narrow(hex(digits), kind)
		ok = ok && exact
	}
	return lo, hi, ok
}

// narrow converts a double's bits to those of a type that is no wider, keeping a NaN's payload.
func narrow(double uint64, kind TypeKind) (bits uint64, exact bool) {
	var exponentBits, fractionBits int
	switch kind {
	case Double:
		return double, true
	case Float:
		exponentBits, fractionBits = 8, 23
	case Half:
		exponentBits, fractionBits = 5, 10
	case BFloat:
		exponentBits, fractionBits = 8, 7
	default:
		return 0, false
	}
	sign := double >> 63 << (exponentBits + fractionBits)
	top := 1<<exponentBits - 1
	exponent, fraction, dropped := int(double>>52&0x7ff)-1023+top/2, double&(1<<52-1), 52-fractionBits
	switch {
	case double<<1 == 0:
		return sign, true
	case double>>52&0x7ff == 0x7ff:
		exponent = top
	case exponent >= top:
		return 0, false
	case exponent <= 0:
		exponent, fraction, dropped = 0, fraction|1<<52, dropped+1-exponent
	}
	return sign | uint64(exponent)<<fractionBits | fraction>>dropped, fraction>>dropped<<dropped == fraction
}
