package bound

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A token's bits mean nothing, so a run may go on only while nothing but Apply looks at them.

// Inspect implements exec.Arithmetic. Reads is told of all that it is.
func (e *explorer) Inspect(exec.Value) {}

// Reads implements exec.Watcher.
func (e *explorer) Reads(function *ir.Function, instr *ir.Instr, v exec.Value) {
	e.site = &exec.Site{Function: function, Instr: instr}
	if instr != nil && instr.Op == ir.Call && testsFiniteness(instr) {
		e.requireFinite(v)
		return
	}
	e.readsBits(v)
}

// testsFiniteness recognises an llvm.is.fpclass that answers alike for all finite numbers.
func testsFiniteness(call *ir.Instr) bool {
	const finite = 0b0111111000
	if callee := fp.Callee(call); callee == nil || !strings.HasPrefix(callee.Symbol, "llvm.is.fpclass.") {
		return false
	}
	mask, ok := call.Operands[2].(*ir.Const)
	return ok && (mask.Lo&finite == 0 || mask.Lo&finite == finite)
}

func (e *explorer) requireFinite(v exec.Value) {
	if m, ok := e.meaningOf(v); ok && m.format != 0 {
		e.require(e.use(m.node))
	} else if v.Tag != 0 {
		e.readsBits(v)
	}
}

// readsBits ends the run. If the value may be an integer, the next attempt gives it real bits.
func (e *explorer) readsBits(v exec.Value) {
	switch m, ok := e.meaningOf(v); {
	case ok && m.format == 0 && m.site != nil:
		e.enumerated[meaning{site: m.site}] = true
		e.startAgain()
	case ok && m.format == 0:
		e.enumerated[meaning{node: m.node}] = true
		e.startAgain()
	case !ok:
		e.needIntegers()
	}
	e.refuse("the code reads or changes the bits of a float")
}

// needIntegers starts again with real bits in every integer, unless that is so already.
func (e *explorer) needIntegers() {
	if !e.enumerateAll {
		e.enumerateAll = true
		e.startAgain()
	}
}

// Runtime functions, by what their stand-ins do with floats. Any other may look at bits, if only in memory.
var (
	computing   = strings.Fields("sincos modf cabs __mulsc3 __muldc3 __sincos_stret __sincosf_stret llvm.sincos llvm.modf")
	classifying = strings.Fields("isnan __isnan isinf __isinf finite __finite")
	printing    = strings.Fields("printf fprintf __printf_chk __fprintf_chk puts fputs putchar fputc fflush")
	moving      = strings.Fields(`memcpy memmove memset __memcpy_chk __memmove_chk __memset_chk llvm.mem llvm.stack
		malloc calloc realloc free _Zn _Zd __cxa_guard_ __cxa_atexit`)
	fortranArithmetic = strings.Fields("Sum Product DotProduct Matmul Norm2 FPow")
	fortran           = append(strings.Fields("Maxval Minval Transpose Reshape Assign Allocatable Initialize Destroy"), fortranArithmetic...)
)

// Calls implements exec.Watcher.
func (e *explorer) Calls(site *exec.Site, callee *ir.Function, args []exec.Value) {
	e.site = site
	symbol := callee.Symbol
	named := func(names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool {
			return symbol == name || symbol == name+"f" || strings.HasPrefix(symbol, name+".")
		})
	}
	_, isMath := fp.Named(symbol)
	routine, isFortran := strings.CutPrefix(symbol, "_FortranA")
	switch {
	case named(printing) && !isUsed(site):
		return
	case named(computing):
		e.follows(symbol)
	case isMath || named(classifying):
	case isFortran && startsWithAny(routine, fortran), strings.Contains(symbol, "7raw_vec"):
		if e.needIntegers(); isFortran && startsWithAny(routine, fortranArithmetic) { // it reads sizes from memory
			e.follows("Fortran's intrinsics")
		}
	case startsWithAny(symbol, moving) || strings.Contains(symbol, "__rust_") && strings.Contains(symbol, "alloc"):
	default:
		e.refuse(naming.Symbol(symbol) + " is not covered")
	}
	for _, v := range args {
		if m, ok := e.meaningOf(v); v.Tag != 0 && (!ok || m.format == 0 || startsWithAny(symbol, moving)) {
			e.readsBits(v)
		} else if !isMath {
			e.requireFinite(v)
		}
	}
}

// follows notes that a proof rests on how the interpreter computes a function whose operations no standard fixes.
func (e *explorer) follows(name string) {
	if !strings.Contains(name, "modf") && !strings.Contains(name, "sincos") && !slices.Contains(e.runtime, name) {
		e.runtime = append(e.runtime, name)
	}
}

// isUsed reports whether the code looks at what a call returns.
func isUsed(call *exec.Site) bool {
	body, _ := call.Function.Body()
	return slices.ContainsFunc(body.Blocks, func(block *ir.Block) bool {
		return slices.ContainsFunc(block.Instrs, func(instr *ir.Instr) bool { return slices.Contains(instr.Operands, ir.Value(call.Instr)) })
	})
}
