package ir

import (
	"fmt"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/ir/internal/bitstream"
)

// Record codes in a function block.
const (
	funcDeclareBlocks     = 1
	funcBinary            = 2
	funcCast              = 3
	funcExtractElement    = 6
	funcInsertElement     = 7
	funcShuffle           = 8
	funcRet               = 10
	funcBr                = 11
	funcSwitch            = 12
	funcInvoke            = 13
	funcUnreachable       = 15
	funcPhi               = 16
	funcAlloca            = 19
	funcLoad              = 20
	funcVAArg             = 23
	funcExtractValue      = 26
	funcInsertValue       = 27
	funcCompare           = 28
	funcSelect            = 29
	funcIndirectBr        = 31
	funcDebugLocAgain     = 33
	funcCall              = 34
	funcDebugLoc          = 35
	funcFence             = 36
	funcResume            = 39
	funcLoadAtomic        = 41
	funcGEP               = 43
	funcStore             = 44
	funcStoreAtomic       = 45
	funcCmpXchg           = 46
	funcLandingPad        = 47
	funcCleanupRet        = 48
	funcCatchRet          = 49
	funcCatchPad          = 50
	funcCleanupPad        = 51
	funcCatchSwitch       = 52
	funcOperandBundle     = 55
	funcUnary             = 56
	funcCallBr            = 57
	funcFreeze            = 58
	funcAtomicRMW         = 59
	funcBlockAddressUsers = 60
	funcDebugValue        = 61 // debug records are in LLVM 19 and later
	funcDebugDeclare      = 62
	funcDebugAssign       = 63
	funcDebugValueSimple  = 64
	funcDebugLabel        = 65
	funcDebugDeclareValue = 66
)

// bitsPerInstr is a little more than an instruction takes with its debug information, so that slabs get filled.
const bitsPerInstr = 140

// A bodyDecoder turns one function block into a Body. Its slices are scratch space that outlives the function.
type bodyDecoder struct {
	builder
	record
	cursor bitstream.Cursor
	module *bitcodeModule
	debug  *bitcodeBodyDebug
	blocks []*Block

	globals    *constantTable
	firstLocal uint32
	locals     []Value // parameters, constants (nil until used), then instructions

	lastPlace uint32
	placed    *uint32 // where a location record goes: the place of the last instruction or debug intrinsic
	nowhere   uint32
	sites     []bindingSite
	values    []Value
	targets   []*Block
}

var bodyDecoders = sync.Pool{New: func() any { return new(bodyDecoder) }}

func (m *bitcodeModule) decodeBody(f *Function) *Body {
	d := bodyDecoders.Get().(*bodyDecoder)
	d.module, d.cursor, d.globals = m, m.stream.Enter(m.bodies[f.id]), m.moduleConstants()
	d.Cursor, d.firstLocal, d.placed = &d.cursor, uint32(d.globals.end()), &d.nowhere
	if d.Remaining() >= maxBodyBits {
		d.Fail("the code of %q is longer than %d bytes", f.Symbol, maxBodyBits/8)
	}
	d.debug = &bitcodeBodyDebug{module: m, function: f, origin: d.Position() - 1}
	for _, p := range f.Params {
		d.locals = append(d.locals, p)
	}
	body := d.decode(f)

	clear(d.locals)
	*d = bodyDecoder{locals: d.locals[:0], sites: d.sites[:0]}
	bodyDecoders.Put(d)
	return body
}

func (d *bodyDecoder) decode(f *Function) *Body {
	kind := d.readPrologue()
	d.builder = newBuilder(d.Cursor, f, int(d.Remaining()/bitsPerInstr))
	for ; kind != bitstream.End; kind = d.Next() {
		if kind == bitstream.Block {
			continue
		}
		switch d.Code {
		case funcDebugLoc:
			d.lastPlace = d.here()
			*d.placed = d.lastPlace
		case funcDebugLocAgain:
			*d.placed = d.lastPlace
		case funcDebugValue, funcDebugValueSimple, funcDebugDeclareValue:
			d.addSite(valueBinding, len(d.instrs)-1) // a record is stored after the instruction that it precedes
		case funcDebugDeclare:
			d.addSite(declareBinding, len(d.instrs)-1)
		case funcDebugAssign:
			d.addSite(assignBinding, len(d.instrs)-1)
		case funcDebugLabel, funcOperandBundle, funcBlockAddressUsers:
		default:
			d.operands = d.Read()
			if instr := d.decodeInstr(); instr != nil {
				d.placed = &instr.place
				if instr.Typ.Kind != Void {
					d.locals = append(d.locals, instr)
				}
			}
		}
	}
	body := d.finish(d.blocks, func(ref *forwardRef) Value {
		if ref.id >= d.nextID() {
			d.Fail("value %d of %q is not defined", ref.id, f.Symbol)
		}
		return d.defined(ref.id)
	})
	d.debug.cursor, d.debug.body = d.Fork(d.Mark()), body
	body.debug, body.bindingSites = d.debug, append([]bindingSite(nil), d.sites...)
	return body
}

// readPrologue reads what comes before the first instruction, and returns the kind of the entry it stopped at.
func (d *bodyDecoder) readPrologue() bitstream.Kind {
	for {
		switch kind := d.Next(); {
		case kind == bitstream.Record && d.Code == funcDeclareBlocks:
			d.operands = d.Read()
			count := d.next()
			if count > d.Remaining()/2 || count > maxInstrs {
				d.Fail("%d blocks do not fit in their function, or exceed the limit of %d", count, maxInstrs)
			}
			slab := make([]Block, count)
			d.blocks = make([]*Block, count)
			for i := range slab {
				d.blocks[i] = &slab[i]
			}
		case kind != bitstream.Block:
			return kind
		case d.Code == constantsBlock && d.debug.constants == nil:
			d.debug.constants = d.module.indexConstants(d.Sub, d.globals, uint64(d.nextID()))
			d.locals = append(d.locals, make([]Value, len(d.debug.constants.entries))...)
		}
	}
}

// here returns the place of the current record, as bitcodeBodyDebug finds it again.
func (d *bodyDecoder) here() uint32 { return uint32(d.Mark() - d.debug.origin) }

func (d *bodyDecoder) addSite(kind bindingKind, before int) {
	d.sites = append(d.sites, bindingSite{kind: kind, at: d.here(), before: uint32(before), values: d.nextID()})
}

func (d *bodyDecoder) nextID() uint32 { return d.firstLocal + uint32(len(d.locals)) }

// defined returns the value with an id below nextID.
func (d *bodyDecoder) defined(id uint32) Value {
	if id < d.firstLocal {
		return d.globals.value(uint64(id))
	}
	local := &d.locals[id-d.firstLocal]
	if *local == nil {
		*local = d.debug.constants.value(uint64(id))
	}
	return *local
}

func (d *bodyDecoder) absolute(id uint32, t *Type) Value {
	if id < d.nextID() {
		return d.defined(id)
	}
	d.forwards = true
	return &forwardRef{typ: t, id: id}
}

// value reads the relative id of a value whose type is known.
func (d *bodyDecoder) value(t *Type) Value { return d.absolute(d.nextID()-uint32(d.next()), t) }

// typedValue reads a relative id, which a type follows if the value is not defined yet.
func (d *bodyDecoder) typedValue() Value {
	back := uint32(d.next())
	if i := uint32(len(d.locals)) - back; i < uint32(len(d.locals)) && d.locals[i] != nil {
		return d.locals[i]
	}
	id := d.nextID() - back
	if id < d.nextID() {
		return d.defined(id)
	}
	return d.absolute(id, d.typ())
}

func (d *bodyDecoder) typ() *Type { return d.module.typ(&d.record) }

func (d *bodyDecoder) block() *Block {
	index := d.next()
	if index >= uint64(len(d.blocks)) {
		d.Fail("block %d of %q is not defined", index, d.function.Symbol)
	}
	return d.blocks[index]
}

// fastMath reads the optional last operand of an instruction on values of type t.
func (d *bodyDecoder) fastMath(t *Type) FastMath {
	if !d.more() || !isFloat(t) {
		return 0
	}
	return decodeFastMath(d.next())
}

func decodeFastMath(flags uint64) FastMath {
	if flags&1 != 0 { // the single flag of old releases
		return allFastMath
	}
	return FastMath(flags)
}

func unsupported(format string, args ...any) *UnsupportedError {
	return &UnsupportedError{fmt.Sprintf(format, args...)}
}

var (
	integerOpcodes = [...]Opcode{Add, Sub, Mul, UDiv, SDiv, URem, SRem, Shl, LShr, AShr, And, Or, Xor}
	floatOpcodes   = [len(integerOpcodes)]Opcode{FAdd, FSub, FMul, 4: FDiv, 6: FRem}
	atomicNames    = [...]string{
		"xchg", "add", "sub", "and", "nand", "or", "xor", "max", "min", "umax", "umin", "fadd", "fsub", "fmax", "fmin",
		"uinc_wrap", "udec_wrap", "usub_cond", "usub_sat", "fmaximum", "fminimum",
	}
)

func binaryOpcode(code uint64, t *Type) Opcode {
	if code >= uint64(len(integerOpcodes)) {
		panic(unsupported("binary operation of bitcode number %d", code))
	}
	if t.Kind == OtherType {
		panic(unsupported("arithmetic on scalable vectors"))
	}
	if t.scalar().IsFloat() && floatOpcodes[code] != 0 {
		return floatOpcodes[code]
	}
	return integerOpcodes[code]
}

func castOpcode(code uint64) Opcode {
	const ptrToAddr = 13
	if code == ptrToAddr {
		return PtrToInt
	} else if code > ptrToAddr {
		panic(unsupported("cast of bitcode number %d", code))
	}
	return Trunc + Opcode(code)
}

func compareOpcode(predicate uint64) (Opcode, Predicate) {
	if predicate < uint64(IntEQ) {
		return FCmp, Predicate(predicate)
	}
	return ICmp, Predicate(min(predicate, 255))
}

// decodeCall reads a function type, callee and arguments. It returns nil for a debug intrinsic.
func (d *bodyDecoder) decodeCall(op Opcode, attributes attributeList) *Instr {
	signature := d.module.functionType(&d.record)
	callee := d.typedValue()
	if f, ok := callee.(*Function); ok && op == Call && signature.Elem.Kind == Void {
		if name, ok := strings.CutPrefix(f.Symbol, debugIntrinsicPrefix); ok {
			d.placed = &d.nowhere
			if kind := bindingKindOf(name); kind != notBinding {
				d.addSite(kind, len(d.instrs))
				d.placed = &d.sites[len(d.sites)-1].place
			}
			return nil
		}
	}
	d.values = append(d.values[:0], callee)
	for _, t := range signature.Fields {
		if t.Kind == Metadata {
			d.values = append(d.values, d.debug.metadataOperand(d.nextID()-uint32(d.next())))
		} else {
			d.values = append(d.values, d.value(t))
		}
	}
	for signature.Variadic && d.more() {
		d.values = append(d.values, d.typedValue())
	}
	call := d.add(op, signature.Elem, d.values...)
	call.Elem = signature
	for _, group := range attributes {
		if group.byVal != 0 && group.index-1 < uint64(len(d.values)-1) {
			d.setByVal(call, int(group.index-1), d.module.pointee(&d.record, group.byVal))
		}
	}
	return call
}
