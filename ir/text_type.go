package ir

import (
	"iter"
	"strconv"

	"github.com/mgde-ir/mgde-ir/ir/internal/lexer"
)

// list moves through a bracketed list, yielding wherever an item starts.
func (p *parser) list(open, close string) iter.Seq[int] {
	return func(yield func(int) bool) {
		p.Expect(open)
		for i := 0; !p.Accept(close); i++ {
			if i > 0 && !p.Accept(",") {
				p.Unexpected(`"," or "` + close + `"`)
			}
			if i >= maxListLen {
				p.Fail("a list has more than %d items", maxListLen)
			}
			if !yield(i) {
				return
			}
		}
	}
}

// descend counts a level of nesting, which the caller undoes when it succeeds.
func (p *parser) descend() {
	if p.depth++; p.depth > maxNesting {
		p.Fail("a type or constant contains itself, or is nested more than %d deep", maxNesting)
	}
}

func (p *parser) unsigned() uint64 {
	n, err := strconv.ParseUint(p.Text, 10, 64)
	if p.Kind != lexer.Number || err != nil {
		p.Unexpected("a whole number")
	}
	p.Next()
	return n
}

func (m *textModule) defineTypes(offsets []int) {
	for _, offset := range offsets {
		p := m.parserAt(offset)
		name := p.Take(lexer.Local, "")
		p.Expect("=")
		p.Expect("type")
		t := m.types[name]
		if p.Accept("opaque") {
			t.Kind = OtherType
		} else {
			*t = *p.unmeasuredType()
		}
		if t.Kind == Struct || t.Kind == OtherType {
			t.Name = lexer.Name(name)
		}
	}
	for _, offset := range offsets {
		p := m.parserAt(offset)
		p.measured(m.types[p.Text])
	}
}

func (p *parser) measured(t *Type) *Type {
	if problem := t.measure(0); problem != "" {
		p.Fail("%s", problem)
	}
	return t
}

func (p *parser) typ() *Type { return p.measured(p.unmeasuredType()) }

// valueType reads a type that has values.
func (p *parser) valueType() *Type {
	start, t := p.Offset, p.typ()
	if !t.holdsValues() {
		p.FailAt(start, "there are no values of type %s", t)
	}
	return t
}

var (
	halfType     = &Type{Kind: Half}
	bfloatType   = &Type{Kind: BFloat}
	floatType    = &Type{Kind: Float}
	doubleType   = &Type{Kind: Double}
	x86FP80Type  = &Type{Kind: X86FP80}
	fp128Type    = &Type{Kind: FP128}
	ppcFP128Type = &Type{Kind: PPCFP128}
	labelType    = &Type{Kind: Label}
	int8Type     = &Type{Kind: Integer, Bits: 8}
	int64Type    = &Type{Kind: Integer, Bits: 64}
)

// keywordType returns the type that a word names, or nil.
func keywordType(word string) *Type {
	switch word {
	case "ptr":
		return pointerType
	case "double":
		return doubleType
	case "i1":
		return boolType
	case "i8":
		return int8Type
	case "i32":
		return int32Type
	case "i64":
		return int64Type
	case "void":
		return voidType
	case "float":
		return floatType
	case "half":
		return halfType
	case "bfloat":
		return bfloatType
	case "x86_fp80":
		return x86FP80Type
	case "fp128":
		return fp128Type
	case "ppc_fp128":
		return ppcFP128Type
	case "label":
		return labelType
	case "metadata":
		return metadataType
	case "token", "x86_mmx", "x86_amx", "target":
		return tokenType
	}
	if word[0] == 'i' && lexer.IsNumbered(word[1:]) {
		bits, _ := strconv.ParseUint(word[1:], 10, 30) // saturates, and is then refused as too wide
		return &Type{Kind: Integer, Bits: int(bits)}
	}
	return nil
}

func (p *parser) atType() bool {
	if p.Kind == lexer.Word {
		return keywordType(p.Text) != nil
	}
	return p.Kind == lexer.Local || p.Is("{") || p.Is("[") || p.Is("<")
}

func (p *parser) unmeasuredType() *Type {
	p.descend()
	t := p.typeWithoutSuffix()
	for {
		switch {
		case p.Accept("*"):
			t = pointerType
		case p.Accept("addrspace"):
			p.Skip()
		case p.Is("("):
			t = &Type{Kind: Func, Elem: t}
			for range p.list("(", ")") {
				if t.Variadic = p.Accept("..."); !t.Variadic {
					t.Fields = append(t.Fields, p.unmeasuredType())
				}
			}
		default:
			p.depth--
			return t
		}
	}
}

func (p *parser) typeWithoutSuffix() (t *Type) {
	switch {
	case p.Accept("target"):
		p.Skip()
		return tokenType
	case p.Kind == lexer.Word:
		t = keywordType(p.Text)
	case p.Kind == lexer.Local:
		if t = p.module.types[p.Text]; t == nil {
			p.Fail("the type %%%.200s is not defined", p.Text)
		}
	case p.Is("{"):
		return p.structType()
	case p.Accept("["):
		return p.sequenceType(Array, "]")
	case p.Accept("<"):
		if p.Is("{") {
			t = p.structType()
			t.Packed = true
			p.Expect(">")
			return t
		}
		if p.Accept("vscale") {
			p.Expect("x")
			p.sequenceType(Vector, ">")
			return tokenType
		}
		return p.sequenceType(Vector, ">")
	}
	if t == nil {
		p.Unexpected("a type")
	}
	p.Next()
	return t
}

func (p *parser) structType() *Type {
	t := &Type{Kind: Struct}
	for range p.list("{", "}") {
		t.Fields = append(t.Fields, p.unmeasuredType())
	}
	return t
}

func (p *parser) sequenceType(kind TypeKind, close string) *Type {
	t := &Type{Kind: kind, Len: p.unsigned()}
	p.Expect("x")
	t.Elem = p.unmeasuredType()
	p.Expect(close)
	return t
}

// skipAttribute moves past a word or string, and its arguments.
func (p *parser) skipAttribute() {
	takesNumber := p.Is("align") || p.Is("cc")
	if p.Next(); p.Accept("=") || p.Is("(") || takesNumber && p.Kind == lexer.Number {
		p.Skip()
	}
}

// skipAttributes moves past flags and attributes up to a type, and returns the fast-math flags among them.
func (p *parser) skipAttributes() (flags FastMath) {
	for p.Kind == lexer.String || p.Kind == lexer.Word && !p.atType() {
		if p.Kind == lexer.Word {
			flags |= fastMathFlag(p.Text)
		}
		p.skipAttribute()
	}
	return flags
}

func fastMathFlag(word string) FastMath {
	switch word {
	case "nnan":
		return NoNaNs
	case "ninf":
		return NoInfs
	case "nsz":
		return NoSignedZeros
	case "arcp":
		return AllowReciprocal
	case "contract":
		return AllowContract
	case "afn":
		return ApproxFunc
	case "reassoc":
		return AllowReassoc
	case "fast":
		return allFastMath
	}
	return 0
}

// paramAttributes reads what stands between the type of a parameter or argument and its name or value.
func (p *parser) paramAttributes(param *Param) {
	pointee := func() *Type {
		p.Expect("(")
		t := p.valueType()
		p.Expect(")")
		return t
	}
	for p.Kind == lexer.String || p.Kind == lexer.Word && !startsConstant(p.Text) {
		switch {
		case p.Accept("byval"):
			param.ByVal = pointee()
		case p.Accept("sret"):
			param.StructRet = pointee()
		case p.Accept("dereferenceable"):
			p.Expect("(")
			param.Dereferenceable = p.unsigned()
			p.Expect(")")
		case p.Accept("readonly"):
			param.ReadOnly = true
		case p.Accept("writeonly"):
			param.WriteOnly = true
		case p.Accept("nest"):
			param.Nest = true
		case p.Accept("signext"):
			param.SignExt = true
		default:
			p.skipAttribute()
		}
	}
}
