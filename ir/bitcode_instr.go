package ir

// callHasFastMath is the bit in a call's second operand that announces fast-math flags.
const callHasFastMath = 1 << 17

// decodeInstr adds the instruction in the current record. It returns nil for a debug intrinsic.
func (d *bodyDecoder) decodeInstr() (instr *Instr) {
	switch d.Code {
	case funcLoad, funcLoadAtomic:
		address := d.typedValue()
		return d.add(Load, d.typ(), address)
	case funcStore, funcStoreAtomic:
		address := d.typedValue()
		return d.add(Store, voidType, d.typedValue(), address)
	case funcAlloca:
		elem, countType := d.typ(), d.typ()
		instr = d.add(Alloca, pointerType, d.absolute(uint32(d.next()), countType))
		instr.Elem = elem
	case funcGEP:
		d.next() // flags
		elem := d.typ()
		for d.values = d.values[:0]; d.more(); {
			d.values = append(d.values, d.typedValue())
		}
		instr = d.add(GetElementPtr, addressType(d.values), d.values...)
		instr.Elem = elem
	case funcBinary:
		x := d.typedValue()
		t := x.Type()
		y := d.value(t)
		instr = d.add(binaryOpcode(d.next(), t), t, x, y)
		instr.FastMath = d.fastMath(t)
	case funcUnary:
		x := d.typedValue()
		if code := d.next(); code != 0 {
			panic(unsupported("unary operation of bitcode number %d", code))
		}
		instr = d.add(FNeg, x.Type(), x)
		instr.FastMath = d.fastMath(instr.Typ)
	case funcCast:
		x, t := d.typedValue(), d.typ()
		if instr = d.add(castOpcode(d.next()), t, x); instr.Op == FPTrunc || instr.Op == FPExt {
			instr.FastMath = d.fastMath(t)
		}
	case funcCompare:
		x := d.typedValue()
		instr = d.add(ICmp, x.Type().withScalar(boolType), x, d.value(x.Type()))
		if instr.Op, instr.Pred = compareOpcode(d.next()); instr.Op == FCmp {
			instr.FastMath = d.fastMath(x.Type())
		}
	case funcSelect:
		x := d.typedValue()
		y := d.value(x.Type())
		instr = d.add(Select, x.Type(), d.typedValue(), x, y)
		instr.FastMath = decodeFastMath(d.optional(0))
	case funcPhi:
		t := d.typ()
		for d.values, d.targets = d.values[:0], d.targets[:0]; len(d.operands) >= 2; {
			d.values = append(d.values, d.absolute(d.nextID()-uint32(unrotate(d.next())), t))
			d.targets = append(d.targets, d.block())
		}
		instr = d.add(Phi, t, d.values...)
		d.setTargets(instr, d.targets...)
		instr.FastMath = decodeFastMath(d.optional(0))
	case funcCall:
		attributes := d.module.attributeList(&d.record)
		var flags FastMath
		if d.next()&callHasFastMath != 0 {
			flags = decodeFastMath(d.next())
		}
		if instr = d.decodeCall(Call, attributes); instr != nil {
			instr.FastMath = flags
		}
	case funcRet, funcBr, funcSwitch, funcIndirectBr, funcInvoke, funcCallBr, funcResume, funcUnreachable,
		funcCleanupRet, funcCatchRet, funcCatchSwitch:
		d.targets = d.targets[:0]
		instr = d.decodeTerminator()
		d.terminate(instr, d.targets...)
	default:
		return d.decodeRareInstr()
	}
	return instr
}

func (d *bodyDecoder) decodeRareInstr() (instr *Instr) {
	switch d.Code {
	case funcExtractValue:
		aggregate, indices := d.typedValue(), d.indices()
		t := memberType(aggregate.Type(), indices)
		if t == nil {
			d.Fail("extractvalue names no member of %s", aggregate.Type())
		}
		instr = d.add(ExtractValue, t, aggregate)
		instr.Indices = indices
	case funcInsertValue:
		aggregate := d.typedValue()
		instr = d.add(InsertValue, aggregate.Type(), aggregate, d.typedValue())
		instr.Indices = d.indices()
	case funcExtractElement:
		vector := d.typedValue()
		return d.add(ExtractElement, laneType(vector.Type()), vector, d.typedValue())
	case funcInsertElement:
		vector := d.typedValue()
		return d.add(InsertElement, vector.Type(), vector, d.value(vector.Type().scalar()), d.typedValue())
	case funcShuffle:
		x := d.typedValue()
		y, mask := d.value(x.Type()), d.typedValue()
		return d.add(ShuffleVector, shuffleType(x.Type(), mask.Type()), x, y, mask)
	case funcFreeze:
		x := d.typedValue()
		return d.add(Freeze, x.Type(), x)
	case funcVAArg:
		list := d.value(d.typ())
		return d.add(VAArg, d.typ(), list)
	case funcFence:
		return d.add(Fence, voidType)
	case funcCmpXchg:
		address, expected := d.typedValue(), d.typedValue()
		return d.add(CmpXchg, exchangeType(expected.Type()), address, expected, d.value(expected.Type()))
	case funcAtomicRMW:
		address, value, operation := d.typedValue(), d.typedValue(), d.next()
		if operation >= uint64(len(atomicNames)) {
			panic(unsupported("atomic operation of bitcode number %d", operation))
		}
		instr = d.add(AtomicRMW, value.Type(), address, value)
		instr.Atomic = atomicNames[operation]
	case funcLandingPad:
		return d.add(LandingPad, d.typ())
	case funcCatchPad, funcCleanupPad:
		return d.add(Funclet, tokenType)
	default:
		panic(unsupported("instruction of bitcode number %d", d.Code))
	}
	return instr
}

func (d *bodyDecoder) indices() []uint32 {
	indices := make([]uint32, len(d.operands))
	for i := range indices {
		indices[i] = uint32(d.next())
	}
	return indices
}

// addTargets reads n blocks into d.targets.
func (d *bodyDecoder) addTargets(n uint64) {
	for range n {
		d.targets = append(d.targets, d.block())
	}
}

// decodeTerminator leaves the successors in d.targets.
func (d *bodyDecoder) decodeTerminator() *Instr {
	switch d.Code {
	case funcBr:
		if d.addTargets(1); !d.more() {
			return d.add(Br, voidType)
		}
		d.addTargets(1)
		return d.add(Br, voidType, d.value(boolType))
	case funcRet:
		if !d.more() {
			return d.add(Ret, voidType)
		}
		return d.add(Ret, voidType, d.typedValue())
	case funcSwitch:
		t := d.typ()
		d.values = append(d.values[:0], d.value(t))
		for d.addTargets(1); d.more(); d.addTargets(1) {
			d.values = append(d.values, d.absolute(uint32(d.next()), t))
		}
		return d.add(Switch, voidType, d.values...)
	case funcIndirectBr:
		address := d.value(d.typ())
		d.addTargets(uint64(len(d.operands)))
		return d.add(IndirectBr, voidType, address)
	case funcInvoke:
		attributes := d.module.attributeList(&d.record)
		d.next() // calling convention
		d.addTargets(2)
		return d.decodeCall(Invoke, attributes)
	case funcCallBr:
		attributes := d.module.attributeList(&d.record)
		d.next() // calling convention
		d.addTargets(1)
		d.addTargets(d.next())
		return d.decodeCall(CallBr, attributes)
	case funcResume:
		return d.add(Resume, voidType, d.typedValue())
	case funcCleanupRet, funcCatchRet:
		d.next() // pad
		d.addTargets(uint64(len(d.operands)))
		return d.add(Funclet, voidType)
	case funcCatchSwitch:
		d.take(2) // parent pad, number of handlers
		d.addTargets(uint64(len(d.operands)))
		return d.add(Funclet, tokenType)
	}
	return d.add(Unreachable, voidType)
}
