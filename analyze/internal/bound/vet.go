package bound

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A proof covers only what is listed here. The interpreter runs much more, as one machine would, where LLVM's language
// reference leaves the result open or the target departs from IEEE 754.

var (
	// knownTargets round each operation to its own type.
	knownTargets = strings.Fields("x86_64 amd64 i386 i486 i586 i686 aarch64 arm thumb riscv wasm powerpc ppc loongarch nvptx amdgcn spir unknown")
	// neutralAttributes do not bear on arithmetic. Any other must be "false".
	neutralAttributes = strings.Fields(`frame-pointer min-legal-vector-width no-trapping-math stack-protector-buffer-size tune-cpu
		probe-stack stack-probe-size no-builtin prefer-vector-width branch-target-enforcement sign-return-address guarded-control-stack
		branch-protection-pauth-lr ptrauth- patchable-function use-soft-float target-abi no-nans-fp-math no-infs-fp-math
		no-signed-zeros-fp-math correctly-rounded-divide-sqrt-fp-math uniform-work-group-size alloc-family alloc-variant-zeroed
		stackrealign disable-tail-calls no-jump-tables no-inline-line-tables zero-call-used-regs thunk wasm- kernel omp_target_
		amdgpu-no- amdgpu-flat-work-group-size amdgpu-waves-per-eu amdgpu-agpr-alloc nvvm.maxntid nvvm.minctasm`)
	// exactIntrinsics have one result for each input, which the interpreter gives, or they have no effect.
	exactIntrinsics = strings.Fields(`fmuladd lround llround lrint llrint fptosi.sat fptoui.sat is.fpclass sincos modf
		abs smin smax umin umax scmp ucmp sadd uadd ssub usub smul umul sshl ushl ctpop ctlz cttz bswap bitreverse fshl fshr
		vector.reduce masked load.relative ptrmask memcpy memmove memset stacksave stackrestore va_start va_copy va_end
		lifetime invariant launder strip assume expect threadlocal experimental.noalias donothing prefetch sideeffect fake.use
		var.annotation ptr.annotation annotation ssa.copy canonicalize arithmetic.fence trap debugtrap ubsantrap
		init.trampoline adjust.trampoline nvvm.read.ptx.sreg amdgcn.workitem amdgcn.workgroup`)
	// exactOnDevices are the functions of a device's library that IEEE 754 defines to the bit.
	exactOnDevices = strings.Fields("fabs fmin fmax floor ceil trunc rint round copysign fma fmod")
)

// A vetting is what is known of one function.
type vetting struct {
	objections map[*ir.Instr]objection
	catches    bool
}

type objection struct {
	instr  *ir.Instr
	reason string
}

// vet objects to the rest of a block from the first instruction that is not covered, since the interpreter needs no step
// for some.
func (e *explorer) vet(function *ir.Function) *vetting {
	if known := e.vetted[function]; known != nil {
		return known
	}
	v, ofArithmetic := &vetting{objections: map[*ir.Instr]objection{}}, vetFunction(e.module.Triple, function)
	e.vetted[function] = v
	body, _ := function.Body() // the run says why there is none
	for i := 0; body != nil && i < len(body.Blocks); i++ {
		var first objection
		for _, instr := range body.Blocks[i].Instrs {
			if first.reason == "" {
				first = objection{instr, vetInstr(e.module, function, instr)}
			}
			if first.reason == "" && (fp.Of(instr) != fp.Input || instr.Typ.IsFloat() && (instr.Op == ir.Call || instr.Op == ir.AtomicRMW)) {
				first.reason = ofArithmetic
			}
			if first.reason != "" {
				v.objections[instr] = first
			}
			v.catches = v.catches || isCatching(instr)
		}
	}
	return v
}

// Vet implements exec.Vetter.
func (e *explorer) Vet(function *ir.Function, instr *ir.Instr) func() {
	o, objects := e.vet(function).objections[instr]
	if !objects {
		return nil
	}
	return func() {
		e.site = &exec.Site{Function: function, Instr: o.instr}
		e.refuse(o.reason)
	}
}

// Catches implements exec.Vetter.
func (e *explorer) Catches(function *ir.Function) bool { return e.vet(function).catches }

func startsWithAny(text string, prefixes []string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

// vetFunction says why a function's arithmetic is not covered, or returns "".
func vetFunction(triple string, f *ir.Function) string {
	features := strings.Split(f.Features, ",")
	is32BitX86 := len(triple) > 3 && triple[0] == 'i' && triple[2:4] == "86"
	switch {
	case triple != "" && !startsWithAny(triple, knownTargets):
		return "the target " + triple + " is not covered"
	case slices.Contains(features, "-sse2") || slices.Contains(features, "-sse") || is32BitX86 && !slices.Contains(features, "+sse2") && (f.CPU != "pentium4" || f.Features != ""):
		return "the x87 keeps values in wider registers, which is not covered; compile with -msse2"
	}
	for mode := range strings.SplitSeq(f.Subnormals+","+f.FloatSubnormals, ",") {
		if mode != "" && mode != "ieee" {
			return "code that may flush subnormals to zero, as with -ffast-math, is not covered"
		}
	}
	for key, value := range f.Attributes() {
		if value != "false" && !startsWithAny(key, neutralAttributes) {
			if strings.HasSuffix(key, "-fp-math") {
				return "the compiler may still reorder or approximate this operation; compile without -ffast-math"
			}
			return fmt.Sprintf("the function's attribute %q is not known to leave arithmetic alone", key)
		}
	}
	return ""
}

// vetInstr says why an instruction is not covered, or returns "".
func vetInstr(module *ir.Module, f *ir.Function, instr *ir.Instr) string {
	op, triple := fp.Of(instr), module.Triple
	isUndefined := func(v ir.Value) bool {
		c, ok := v.(*ir.Const)
		return ok && c.Kind == ir.ConstUndef && (instr.Op == ir.Freeze || op != fp.Input && c.Typ.IsFloat())
	}
	isLowered := instr.Op == ir.FRem || isIntrinsicCall(instr) // the back end chooses its code
	isFloatVector := func(t *ir.Type) bool { return t.Kind == ir.Vector && t.Elem.Kind == ir.Float }
	switch {
	case slices.ContainsFunc(instr.Operands, isUndefined):
		return "an operand is undefined"
	case isLowered && op != fp.Sqrt && op != fp.Abs && op != fp.CopySign && ownFunction(module, instr) != nil:
		return "this operation may be linked to the module's own " + ownFunction(module, instr).Symbol + "; compile with -fno-builtin"
	case isLowered && (usesLibm(op) || op == fp.Fmod) && fp.OnDevice(triple, f):
		return op.String() + " is approximate on a device, which is not covered"
	case instr.Op == ir.FMul && fp.Fuses(triple, f) && slices.ContainsFunc(instr.Operands, func(v ir.Value) bool { return mayDistribute(instr, v) }):
		return "the compiler may multiply this product out; compile without -ffinite-math-only"
	case op != fp.Input && instr.FastMath&(ir.AllowReassoc|ir.AllowReciprocal|ir.ApproxFunc) != 0:
		return "the compiler may still reorder or approximate this operation; compile without -ffast-math"
	case op != fp.Input && startsWithAny(triple, []string{"armv", "arm-", "thumb"}) &&
		(isFloatVector(instr.Typ) || slices.ContainsFunc(instr.Operands, func(v ir.Value) bool { return isFloatVector(v.Type()) })):
		return "32-bit ARM's vector unit flushes subnormals to zero, which is not covered"
	case (op == fp.Div || op == fp.Sqrt) && fp.OnDevice(triple, f) && !strings.HasPrefix(f.CPU, "sm_") && fp.FormatOf(instr.Typ) != fp.Double:
		return "this device may approximate a division or a square root of floats"
	case instr.Op == ir.Call || instr.Op == ir.Invoke:
		return vetCall(triple, f, instr)
	case instr.Op == ir.IndirectBr || instr.Op >= ir.LandingPad:
		return "the instruction " + instr.Op.String() + " is not covered"
	}
	return ""
}

func isIntrinsicCall(instr *ir.Instr) bool {
	return instr.Op == ir.Call && fp.Callee(instr) != nil && strings.HasPrefix(fp.Callee(instr).Symbol, "llvm.")
}

// ownFunction returns the module's definition of the function of libm that an operation may become a call of, or nil.
func ownFunction(module *ir.Module, instr *ir.Instr) *ir.Function {
	t, names := instr.Operands[len(instr.Operands)-1].Type(), []string{fp.Of(instr).String()}
	if instr.Op == ir.Call && len(instr.Operands) > 1 {
		t, names = instr.Operands[1].Type(), append(names, strings.Split(fp.Callee(instr).Symbol, ".")[1])
	}
	if t.Kind == ir.Vector {
		t = t.Elem
	}
	for _, name := range names {
		if t.Kind == ir.Float {
			name += "f"
		}
		if own := module.Function(name); t.IsFloat() && own != nil && own.Defined && (own.Linkage == ir.External || own.Linkage == ir.Weak) {
			return own
		}
	}
	return nil
}

// mayDistribute recognises (x + 1) * y, which a back end that need not mind infinities makes fma(x, y, y).
func mayDistribute(product *ir.Instr, factor ir.Value) bool {
	sum, ok := factor.(*ir.Instr)
	return ok && (sum.Op == ir.FAdd || sum.Op == ir.FSub) && product.FastMath&ir.AllowContract != 0 && (product.FastMath|sum.FastMath)&ir.NoInfs != 0 &&
		slices.ContainsFunc(sum.Operands, func(v ir.Value) bool { _, isConstant := v.(*ir.Const); return isConstant })
}

// vetCall leaves a function of the runtime to Calls, which is told of it when it is called.
func vetCall(triple string, f *ir.Function, call *ir.Instr) string {
	callee := fp.Callee(call)
	if c, ok := call.Operands[0].(*ir.Const); ok && c.Kind == ir.ConstAsm {
		if len(c.Data) == 0 && call.Typ.Kind == ir.Void { // a barrier to the optimiser
			return ""
		}
		return "inline assembly is not covered"
	} else if callee == nil {
		return ""
	}
	name, isIntrinsic := strings.CutPrefix(callee.Symbol, "llvm.")
	name, isConstrained := strings.CutPrefix(name, "experimental.constrained.")
	_, isMath := fp.NamedCall(call, callee.Symbol)
	onDevice := fp.DeviceName(callee.Symbol)
	if onDevice == "" && !callee.Defined && fp.OnDevice(triple, f) {
		onDevice, _ = fp.OpenCLName(callee.Symbol)
	}
	switch {
	case strings.HasPrefix(callee.Symbol, "__kmpc_fork"):
		return "the order of a parallel region's operations is not fixed"
	case isConstrained && slices.ContainsFunc(call.Operands, asksForOtherRounding):
		return "only rounding to nearest is covered"
	case isConstrained, isIntrinsic && startsWithAny(name, exactIntrinsics):
	case onDevice != "" && (strings.HasPrefix(onDevice, "get_") || slices.Contains(exactOnDevices, onDevice) || slices.Contains(exactOnDevices, strings.TrimSuffix(onDevice, "f"))):
	case onDevice != "" && (isIntrinsic || !isMath || isFastForm(callee.Symbol)):
		return naming.Symbol(callee.Symbol) + " is approximate on a device, which is not covered"
	case isIntrinsic && !isMath:
		return "the intrinsic " + callee.Symbol + " is not covered"
	}
	return ""
}

func isFastForm(symbol string) bool {
	return strings.Contains(symbol, "fast_") || strings.Contains(symbol, "native_") || strings.Contains(symbol, "half_")
}

func asksForOtherRounding(v ir.Value) bool {
	c, _ := v.(*ir.Const)
	return c != nil && c.Typ.Kind == ir.Metadata && bytes.HasPrefix(c.Data, []byte("round.")) &&
		string(c.Data) != "round.tonearest" && string(c.Data) != "round.dynamic"
}

// isCaught reports whether a run that throws, panics or jumps away could yet return from one of the calls under way.
func isCaught(trap *exec.Trap, callers []*exec.Site) bool {
	if slices.Contains([]string{"it aborts", "an assertion fails", "it exits", "it stops"}, trap.Cause) {
		return false
	}
	instrs := []*ir.Instr{trap.Instr}
	for _, site := range callers {
		instrs = append(instrs, site.Instr)
	}
	return slices.ContainsFunc(instrs, isCatching)
}

func isCatching(instr *ir.Instr) bool {
	return instr != nil && instr.Op == ir.Invoke && mayReturn(instr.Targets[1], map[*ir.Block]bool{})
}

func mayReturn(block *ir.Block, seen map[*ir.Block]bool) bool {
	if seen[block] {
		return false
	}
	seen[block] = true
	exit := block.Instrs[len(block.Instrs)-1]
	return exit.Op == ir.Ret || exit.Op == ir.Funclet || slices.ContainsFunc(exit.Targets, func(next *ir.Block) bool { return mayReturn(next, seen) })
}
