package ir

import "slices"

// A builder assembles a Body for either reader. Instructions, operands and targets are cut from slabs, because
// allocating them one by one would cost more than decoding them.
type builder struct {
	at       failer
	function *Function
	body     *Body
	instrs   []*Instr
	ends     []int // for each finished block, the Index after its terminator
	forwards bool  // some operand is a *forwardRef

	expected    int // a guess at the number of instructions
	instrSlab   []Instr
	operandSlab []Value
	targetSlab  []*Block
}

// A forwardRef stands for a value that is used before it is defined, until the body is complete.
type forwardRef struct {
	typ  *Type
	id   uint32 // in text, the offset of the use
	name string // in text
}

func (r *forwardRef) Type() *Type { return r.typ }

func newBuilder(at failer, f *Function, expected int) builder {
	expected = min(expected, 1<<14) + 2
	return builder{
		at: at, function: f, body: &Body{info: f.source.debug()},
		expected: expected, instrs: make([]*Instr, 0, expected+expected/2),
	}
}

// slabSize returns how many more instructions to provide for.
func (b *builder) slabSize() int { return max(b.expected-len(b.instrs), len(b.instrs)/8, 4) }

// newSlab returns at least n items, and as many more as the allocator's rounding gives for free.
func newSlab[T any](n int) []T {
	slab := slices.Grow([]T(nil), n)
	return slab[:cap(slab)]
}

// add appends an instruction to the current block.
func (b *builder) add(op Opcode, typ *Type, operands ...Value) *Instr {
	if len(b.instrs) >= maxInstrs {
		b.at.Fail("a function has more than %d instructions", maxInstrs)
	}
	if len(b.instrSlab) == 0 {
		b.instrSlab = newSlab[Instr](b.slabSize())
	}
	instr := &b.instrSlab[0]
	b.instrSlab = b.instrSlab[1:]
	instr.Op, instr.Typ, instr.Index, instr.body = op, typ, len(b.instrs), b.body
	if n := len(operands); n > 0 {
		if len(b.operandSlab) < n {
			b.operandSlab = newSlab[Value](n + b.slabSize()*3/2)
		}
		instr.Operands, b.operandSlab = b.operandSlab[:n:n], b.operandSlab[n:]
		copy(instr.Operands, operands)
	}
	b.instrs = append(b.instrs, instr)
	return instr
}

func (b *builder) setTargets(instr *Instr, targets ...*Block) {
	n := len(targets)
	if n == 0 {
		return
	}
	if len(b.targetSlab) < n {
		b.targetSlab = newSlab[*Block](n + b.slabSize()/4)
	}
	instr.Targets, b.targetSlab = b.targetSlab[:n:n], b.targetSlab[n:]
	copy(instr.Targets, targets)
}

// terminate makes instr, the instruction last added, the end of its block.
func (b *builder) terminate(instr *Instr, targets ...*Block) {
	b.setTargets(instr, targets...)
	b.ends = append(b.ends, len(b.instrs))
}

func (b *builder) setByVal(call *Instr, argument int, t *Type) {
	if b.body.byVal == nil {
		b.body.byVal = map[callArgument]*Type{}
	}
	b.body.byVal[callArgument{call.Index, argument}] = t
}

// finish deals the instructions out to blocks, replaces forward references by what resolve makes of them, and
// verifies the result.
func (b *builder) finish(blocks []*Block, resolve func(*forwardRef) Value) *Body {
	if len(blocks) == 0 || len(b.ends) != len(blocks) || b.ends[len(b.ends)-1] != len(b.instrs) {
		b.at.Fail("a block of %q has no terminator", b.function.Symbol)
	}
	start := 0
	for i, end := range b.ends {
		blocks[i].Index, blocks[i].Instrs = i, b.instrs[start:end:end]
		start = end
	}
	b.body.Blocks, b.body.Instrs = blocks, len(b.instrs)
	if b.forwards {
		b.resolveForwards(resolve)
	}
	b.verify()
	return b.body
}

func (b *builder) resolveForwards(resolve func(*forwardRef) Value) {
	mayLoop := false
	for _, instr := range b.instrs {
		for i, operand := range instr.Operands {
			if ref, ok := operand.(*forwardRef); ok {
				instr.Operands[i] = resolve(ref)
				if !sameType(instr.Operands[i].Type(), ref.typ) {
					b.reject(instr, "uses a value as another type than it has")
				}
				mayLoop = mayLoop || instr.Op != Phi
			}
		}
	}
	if mayLoop {
		b.verifyAcyclic()
	}
}

// addressType returns the result type of a getelementptr, which is a vector if any operand is.
func addressType(operands []Value) *Type {
	for _, operand := range operands {
		if t := operand.Type(); t.Kind == Vector || t.Kind == OtherType {
			return t.withScalar(pointerType)
		}
	}
	return pointerType
}

// laneType returns the result type of an extractelement.
func laneType(vector *Type) *Type {
	if vector.Elem == nil {
		panic(&UnsupportedError{"element of a scalable vector"})
	}
	return vector.Elem
}

// shuffleType returns the result type of a shufflevector.
func shuffleType(vector, mask *Type) *Type { return mask.withScalar(vector.scalar()) }

// exchangeType returns the result type of a cmpxchg.
func exchangeType(value *Type) *Type { return &Type{Kind: Struct, Fields: []*Type{value, boolType}} }

// memberType returns the type that the indices of an extractvalue or insertvalue lead to, or nil.
func memberType(t *Type, indices []uint32) *Type {
	for _, index := range indices {
		if t == nil || t.Kind == Vector {
			return nil
		}
		t = t.member(uint64(index))
	}
	return t
}
