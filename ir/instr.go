package ir

import "strconv"

// An Instr is an instruction. Debug intrinsics are not instructions: see Body.Bindings.
type Instr struct {
	Op       Opcode
	Pred     Predicate // ICmp, FCmp
	FastMath FastMath
	place    uint32 // how the reader finds the location; 0 if there is none
	Atomic   string // AtomicRMW: the operation as LLVM spells it, such as "add"
	Index    int    // the position in the body, counted through all blocks
	Typ      *Type  // of the result; Void if there is none
	Operands []Value
	Targets  []*Block
	// Elem is the allocated type of Alloca, the source element type of GetElementPtr, and the function type of
	// Call and Invoke.
	Elem    *Type
	Indices []uint32 // ExtractValue, InsertValue

	body *Body
}

// An Opcode names an instruction. The comments give Operands, then Targets after a semicolon.
type Opcode uint8

const (
	Ret        Opcode = iota + 1 // [value]
	Br                           // [condition]; then, [else]
	Switch                       // value, cases...; default, one per case
	IndirectBr                   // address; destinations...
	Invoke                       // callee, arguments...; normal, unwind
	Resume                       // value
	Unreachable
	FNeg // x

	Add // x, y, and so on to Xor
	FAdd
	Sub
	FSub
	Mul
	FMul
	UDiv
	SDiv
	FDiv
	URem
	SRem
	FRem
	Shl
	LShr
	AShr
	And
	Or
	Xor

	Trunc // x, and so on to AddrSpaceCast
	ZExt
	SExt
	FPToUI
	FPToSI
	UIToFP
	SIToFP
	FPTrunc
	FPExt
	PtrToInt // also ptrtoaddr
	IntToPtr
	BitCast
	AddrSpaceCast

	Alloca        // count
	Load          // address
	Store         // value, address
	GetElementPtr // base, indices...
	Fence
	CmpXchg   // address, expected, new
	AtomicRMW // address, value

	ICmp           // x, y
	FCmp           // x, y
	Phi            // values...; the block that each comes from
	Select         // condition, then, else
	Call           // callee, arguments...
	VAArg          // list
	ExtractElement // vector, index
	InsertElement  // vector, element, index
	ShuffleVector  // x, y, mask
	ExtractValue   // aggregate
	InsertValue    // aggregate, element
	Freeze         // x
	LandingPad     // operands are not kept
	Funclet        // Windows' catchswitch, catchpad, cleanuppad, catchret or cleanupret; operands are not kept
	CallBr         // callee, arguments...; default, indirect...
)

// String returns the opcode as LLVM spells it.
func (op Opcode) String() string {
	if op == 0 || int(op) >= len(opcodeNames) {
		return "opcode " + strconv.Itoa(int(op))
	}
	return opcodeNames[op]
}

var opcodeNames = [...]string{
	Ret: "ret", Br: "br", Switch: "switch", IndirectBr: "indirectbr", Invoke: "invoke", Resume: "resume",
	Unreachable: "unreachable", FNeg: "fneg", Add: "add", FAdd: "fadd", Sub: "sub", FSub: "fsub", Mul: "mul",
	FMul: "fmul", UDiv: "udiv", SDiv: "sdiv", FDiv: "fdiv", URem: "urem", SRem: "srem", FRem: "frem", Shl: "shl",
	LShr: "lshr", AShr: "ashr", And: "and", Or: "or", Xor: "xor", Trunc: "trunc", ZExt: "zext", SExt: "sext",
	FPToUI: "fptoui", FPToSI: "fptosi", UIToFP: "uitofp", SIToFP: "sitofp", FPTrunc: "fptrunc", FPExt: "fpext",
	PtrToInt: "ptrtoint", IntToPtr: "inttoptr", BitCast: "bitcast", AddrSpaceCast: "addrspacecast",
	Alloca: "alloca", Load: "load", Store: "store", GetElementPtr: "getelementptr", Fence: "fence",
	CmpXchg: "cmpxchg", AtomicRMW: "atomicrmw", ICmp: "icmp", FCmp: "fcmp", Phi: "phi", Select: "select",
	Call: "call", VAArg: "va_arg", ExtractElement: "extractelement", InsertElement: "insertelement",
	ShuffleVector: "shufflevector", ExtractValue: "extractvalue", InsertValue: "insertvalue", Freeze: "freeze",
	LandingPad: "landingpad", Funclet: "funclet", CallBr: "callbr",
}

// A Predicate is a comparison, numbered as in LLVM. A floating-point one is a set of the outcomes that make it true.
type Predicate uint8

const (
	FloatEqual Predicate = 1 << iota
	FloatGreater
	FloatLess
	FloatUnordered
)

const (
	IntEQ Predicate = 32 + iota
	IntNE
	IntUGT
	IntUGE
	IntULT
	IntULE
	IntSGT
	IntSGE
	IntSLT
	IntSLE
)

// FastMath is a set of fast-math flags, numbered as in bitcode.
type FastMath uint8

const (
	NoNaNs FastMath = 2 << iota
	NoInfs
	NoSignedZeros
	AllowReciprocal
	AllowContract
	ApproxFunc
	AllowReassoc

	allFastMath = NoNaNs | NoInfs | NoSignedZeros | AllowReciprocal | AllowContract | ApproxFunc | AllowReassoc
)

// ByVal returns the type that argument i of a call passes by value through a pointer, or nil.
func (i *Instr) ByVal(argument int) *Type {
	if i.Op != Call && i.Op != Invoke && i.Op != CallBr {
		return nil
	}
	if i.body != nil {
		if t := i.body.byVal[callArgument{i.Index, argument}]; t != nil {
			return t
		}
	}
	if callee, ok := i.Operands[0].(*Function); ok && argument >= 0 && argument < len(callee.Params) {
		return callee.Params[argument].ByVal
	}
	return nil
}

// A callArgument is the Index of a call and the position of one of its arguments.
type callArgument struct{ call, argument int }
