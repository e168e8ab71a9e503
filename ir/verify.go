package ir

func (b *builder) reject(instr *Instr, problem string) {
	b.at.Fail("instruction %d (%s) of %q %s", instr.Index+1, instr.Op, b.function.Symbol, problem)
}

// verify checks what clients rely on, and the readers do not ensure by construction.
func (b *builder) verify() {
	hasPhis := false
	for _, block := range b.body.Blocks {
		for i, instr := range block.Instrs {
			if !wellTyped(instr) || instr.Op == Ret && !returns(instr, b.function.Signature.Elem) {
				b.reject(instr, "has operands of the wrong type or number")
			}
			if instr.Op == Phi {
				hasPhis = true
				if i > 0 && block.Instrs[i-1].Op != Phi {
					b.reject(instr, "is not at the start of its block")
				}
			}
		}
		last := block.Instrs[len(block.Instrs)-1]
		for _, target := range last.Targets {
			if target.Index == 0 {
				b.reject(last, "branches to the entry block")
			}
		}
	}
	if hasPhis {
		b.verifyPhis()
	}
}

// verifyPhis checks that each phi has one value for each edge into its block. Comparing sums of hashes does that
// in linear time, with no list of predecessors.
func (b *builder) verifyPhis() {
	hash := func(block *Block) uint64 {
		h := uint64(block.Index+1) * 0x9E3779B97F4A7C15
		return (h ^ h>>29) * 0xBF58476D1CE4E5B9
	}
	edges := make([]uint64, len(b.body.Blocks))
	for _, block := range b.body.Blocks {
		for _, target := range block.Instrs[len(block.Instrs)-1].Targets {
			edges[target.Index] += hash(block)
		}
	}
	for _, block := range b.body.Blocks {
		for _, phi := range block.Instrs {
			if phi.Op != Phi {
				break
			}
			var sum uint64
			for _, from := range phi.Targets {
				sum += hash(from)
			}
			if sum != edges[block.Index] || block.Index == 0 {
				b.reject(phi, "does not have one value for each predecessor")
			}
		}
	}
}

// verifyAcyclic checks that no instruction depends on itself other than through a phi, by peeling off
// instructions that nothing uses.
func (b *builder) verifyAcyclic() {
	uses := make([]int32, len(b.instrs))
	eachOperand := func(instr *Instr, visit func(*Instr)) {
		for _, operand := range instr.Operands {
			if used, ok := operand.(*Instr); ok && instr.Op != Phi {
				visit(used)
			}
		}
	}
	for _, instr := range b.instrs {
		eachOperand(instr, func(used *Instr) { uses[used.Index]++ })
	}
	var unused []*Instr
	for _, instr := range b.instrs {
		if uses[instr.Index] == 0 {
			unused = append(unused, instr)
		}
	}
	for i := 0; i < len(unused); i++ {
		eachOperand(unused[i], func(used *Instr) {
			if uses[used.Index]--; uses[used.Index] == 0 {
				unused = append(unused, used)
			}
		})
	}
	for i := len(uses) - 1; i >= 0; i-- {
		if uses[i] > 0 {
			b.reject(b.instrs[i], "depends on its own result")
		}
	}
}

func returns(ret *Instr, result *Type) bool {
	if len(ret.Operands) == 0 {
		return result.Kind == Void
	}
	return sameType(ret.Operands[0].Type(), result)
}

// These take a scalar or a vector. A scalable vector passes as anything, since its elements are not recorded.
func isInteger(t *Type) bool { return t.scalar().Kind == Integer || t.Kind == OtherType }
func isFloat(t *Type) bool   { return t.scalar().IsFloat() || t.Kind == OtherType }
func isPointer(t *Type) bool { return t.scalar().Kind == Pointer || t.Kind == OtherType }

// wellTyped checks the types of an instruction or constant expression. The readers give each opcode its fixed
// operands, so only variable lists are counted here.
func wellTyped(instr *Instr) bool {
	t, operands := instr.Typ, instr.Operands
	if t == nil || t.Kind != Void && !t.holdsValues() {
		return false
	}
	var x *Type
	if len(operands) > 0 {
		x = operands[0].Type()
	}
	switch instr.Op {
	case Load:
		return x.Kind == Pointer && t.Kind != Void
	case Store:
		return x.holdsValues() && operands[1].Type().Kind == Pointer
	case Alloca:
		return x.Kind == Integer && instr.Elem.holdsValues()
	case Br:
		return x == nil || sameType(x, boolType)
	case FNeg, FAdd, FSub, FMul, FDiv, FRem:
		return isFloat(t) && allOfType(operands, t)
	case Add, Sub, Mul, UDiv, SDiv, URem, SRem, Shl, LShr, AShr, And, Or, Xor:
		return isInteger(t) && allOfType(operands, t)
	case ICmp:
		return (isInteger(x) || isPointer(x)) && allOfType(operands, x) && IntEQ <= instr.Pred && instr.Pred <= IntSLE
	case FCmp:
		return isFloat(x) && allOfType(operands, x) && instr.Pred < 16
	case GetElementPtr:
		return wellTypedAddress(instr)
	case Call, Invoke, CallBr:
		return x.Kind == Pointer && wellTypedArguments(instr.Elem, operands[1:])
	case Phi, Freeze:
		return t.Kind != Void && allOfType(operands, t)
	case Select:
		return t.Kind != Void && allOfType(operands[1:], t) && (sameType(x, boolType) || sameType(x, t.withScalar(boolType)))
	case Switch:
		for _, operand := range operands[1:] {
			if c, ok := operand.(*Const); !ok || c.Kind != ConstScalar && c.Kind != ConstOther {
				return false
			}
		}
		return x.Kind == Integer && allOfType(operands, x)
	case IndirectBr:
		return x.Kind == Pointer
	case VAArg:
		return x.Kind == Pointer && t.Kind != Void
	case CmpXchg, AtomicRMW:
		value := operands[1].Type()
		return x.Kind == Pointer && value.holdsValues() && allOfType(operands[1:], value)
	case ExtractElement:
		return x.Kind == Vector && sameType(x.Elem, t) && operands[1].Type().Kind == Integer
	case InsertElement:
		return x.Kind == OtherType ||
			x.Kind == Vector && sameType(x.Elem, operands[1].Type()) && operands[2].Type().Kind == Integer
	case ShuffleVector:
		return x.Kind == OtherType || x.Kind == Vector && allOfType(operands[:2], x) && validMask(operands[2], 2*x.Len)
	case ExtractValue:
		return len(instr.Indices) > 0
	case InsertValue:
		return len(instr.Indices) > 0 && sameType(memberType(x, instr.Indices), operands[1].Type())
	case LandingPad:
		return t.Kind != Void
	case Ret, Resume, Unreachable, Fence, Funclet:
		return true
	}
	return validCast(instr.Op, x, t)
}

func allOfType(values []Value, t *Type) bool {
	for _, value := range values {
		if !sameType(value.Type(), t) {
			return false
		}
	}
	return true
}

func wellTypedArguments(signature *Type, arguments []Value) bool {
	fixed := len(signature.Fields)
	if len(arguments) < fixed || len(arguments) > fixed && !signature.Variadic {
		return false
	}
	for i, argument := range arguments {
		if t := argument.Type(); i < fixed && !sameType(t, signature.Fields[i]) || i >= fixed && !t.holdsValues() {
			return false
		}
	}
	return true
}

func wellTypedAddress(gep *Instr) bool {
	if len(gep.Operands) == 0 || !isPointer(gep.Operands[0].Type()) || !gep.Elem.holdsValues() {
		return false
	}
	t := gep.Elem
	for i, index := range gep.Operands {
		indexType := index.Type()
		if i > 0 && !isInteger(indexType) || indexType.Kind == Vector && indexType.Len != gep.Typ.Len {
			return false
		}
		switch {
		case i < 2:
		case t.Kind == Array || t.Kind == Vector:
			t = t.Elem
		case t.Kind == Struct:
			field, ok := lane(index, 0)
			if t = t.member(field); !ok || t == nil {
				return false
			}
		default:
			return false
		}
	}
	return true
}

// lane returns element i of a constant vector of i32, or the value of a scalar constant.
func lane(v Value, i uint64) (value uint64, ok bool) {
	c, ok := v.(*Const)
	switch {
	case !ok:
	case c.Kind == ConstScalar || c.Kind == ConstZero:
		return c.Lo, c.Hi == 0
	case c.Kind == ConstAggregate:
		return lane(c.Elems[i], 0)
	case c.Kind == ConstData && dataWidth(c.Typ) == 4:
		d := c.Data[4*i:]
		return uint64(d[0]) | uint64(d[1])<<8 | uint64(d[2])<<16 | uint64(d[3])<<24, true
	}
	return 0, false
}

func validMask(mask Value, lanes uint64) bool {
	c, ok := mask.(*Const)
	if !ok || c.Typ.Kind != Vector || !sameType(c.Typ.Elem, int32Type) || c.Kind == ConstExpr {
		return false
	}
	for i := range c.Typ.Len {
		if index, known := lane(c, i); known && index >= lanes {
			return false
		}
	}
	return true
}

func validCast(op Opcode, from, to *Type) bool {
	if from.Kind == OtherType || to.Kind == OtherType {
		return from.holdsValues() && to.holdsValues()
	}
	fromBits, toBits := from.scalar().scalarBits(), to.scalar().scalarBits()
	if op == BitCast {
		return isPointer(from) && isPointer(to) && max(from.Len, 1) == max(to.Len, 1) ||
			fromBits > 0 && fromBits*max(from.Len, 1) == toBits*max(to.Len, 1)
	}
	if from.Len != to.Len {
		return false
	}
	switch op {
	case Trunc:
		return isInteger(from) && isInteger(to) && fromBits > toBits
	case ZExt, SExt:
		return isInteger(from) && isInteger(to) && fromBits < toBits
	case FPToUI, FPToSI:
		return isFloat(from) && isInteger(to)
	case UIToFP, SIToFP:
		return isInteger(from) && isFloat(to)
	case FPTrunc:
		return isFloat(from) && isFloat(to) && fromBits > toBits
	case FPExt:
		return isFloat(from) && isFloat(to) && fromBits < toBits
	case PtrToInt:
		return isPointer(from) && isInteger(to)
	case IntToPtr:
		return isInteger(from) && isPointer(to)
	}
	return isPointer(from) && isPointer(to)
}
