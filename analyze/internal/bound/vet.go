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

// Vet implements exec.Vetter.
func (e *explorer) Vet(function *ir.Function, instr *ir.Instr) (objection func()) {
	if _, known := e.vetted[function]; !known {
		e.vetted[function] = vetFunction(e.triple, function)
	}
	reason := vetInstr(e.triple, function, instr)
	if isFloating := fp.Of(instr) != fp.Input || instr.Op == ir.Call && instr.Typ.IsFloat(); reason == "" && isFloating {
		reason = e.vetted[function]
	}
	if reason == "" {
		return nil
	}
	return func() {
		e.site = &exec.Site{Function: function, Instr: instr}
		e.refuse(reason)
	}
}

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
func vetInstr(triple string, f *ir.Function, instr *ir.Instr) string {
	op := fp.Of(instr)
	for _, operand := range instr.Operands {
		if reason := vetOperand(operand, op != fp.Input); reason != "" {
			return reason
		}
	}
	isFloatVector := func(t *ir.Type) bool { return t.Kind == ir.Vector && t.Elem.Kind == ir.Float }
	switch {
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

// vetOperand looks at values that take no instruction of the interpreter's, and for which it makes one choice of many.
func vetOperand(v ir.Value, isComputed bool) string {
	switch v := v.(type) {
	case *ir.Const:
		if v.Kind == ir.ConstUndef && isComputed && v.Typ.IsFloat() {
			return "an operand is undefined"
		}
	case *ir.Instr:
		if v.Op == ir.Freeze {
			return vetOperand(v.Operands[0], true)
		} else if v.Op != ir.Call {
			break
		}
		if c, isAssembly := v.Operands[0].(*ir.Const); isAssembly && c.Kind == ir.ConstAsm && len(c.Data) > 0 {
			return "inline assembly is not covered"
		} else if callee := fp.Callee(v); callee != nil && startsWithAny(callee.Symbol, []string{"llvm.is.constant", "llvm.allow."}) {
			return "the answer of " + callee.Symbol + " depends on the optimiser"
		}
	}
	return ""
}

// vetCall leaves a function of the runtime to Calls, which is told of it when it is called.
func vetCall(triple string, f *ir.Function, call *ir.Instr) string {
	callee := fp.Callee(call)
	if c, ok := call.Operands[0].(*ir.Const); ok && c.Kind == ir.ConstAsm {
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
	return slices.ContainsFunc(instrs, func(instr *ir.Instr) bool {
		return instr != nil && instr.Op == ir.Invoke && mayReturn(instr.Targets[1], map[*ir.Block]bool{})
	})
}

func mayReturn(block *ir.Block, seen map[*ir.Block]bool) bool {
	if seen[block] {
		return false
	}
	seen[block] = true
	exit := block.Instrs[len(block.Instrs)-1]
	return exit.Op == ir.Ret || exit.Op == ir.Funclet || slices.ContainsFunc(exit.Targets, func(next *ir.Block) bool { return mayReturn(next, seen) })
}
