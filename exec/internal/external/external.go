// Package external stands in for the functions and variables that a module declares but does not define: the parts
// of the language runtimes that numerical code reaches. They act on the interpreter's memory alone. Printing does
// nothing, and whatever else would touch the host is refused.
package external

import (
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/lower"
	"github.com/mgde-ir/mgde-ir/exec/internal/memory"
	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Machine is what an external function can ask of the interpreter.
type Machine interface {
	// Float computes in the arithmetic of the current run, so that traces and the reference see the operation.
	Float(site *code.Site, operation code.Operation, x, y, z code.Value) code.Value
	// Callback calls the program's function at an address and returns its first result.
	Callback(site *code.Site, address uint64, args ...code.Value) code.Value
}

// A Call is one call of an external function. Args and Results have one Value per scalar; Results start as zero.
type Call struct {
	Machine       Machine
	Memory        *memory.Memory
	Layout        *ir.DataLayout
	Site          *code.Site
	Args, Results []code.Value
}

// A Func stands in for one function. It stops the run with code.Raise.
type Func func(c *Call)

// An Entry is what is known of a symbol: either Func is set, or a call stops the run with Kind and Cause.
type Entry struct {
	Func  Func
	Kind  code.TrapKind
	Cause string
}

// A table maps symbols, and intrinsics without their types, to entries.
type table map[string]Entry

func (t table) add(f Func, symbols string) {
	for symbol := range strings.FieldsSeq(symbols) {
		t[symbol] = Entry{Func: f}
	}
}

// reject adds functions whose call puts the input outside the domain.
func (t table) reject(cause, symbols string) {
	for symbol := range strings.FieldsSeq(symbols) {
		t[symbol] = Entry{Kind: code.Rejected, Cause: cause}
	}
}

var entries = sync.OnceValue(func() table {
	t := table{}
	t.addC()
	t.addMath()
	return t
})

// Lookup returns the stand-in for a function without a body.
func Lookup(symbol string) Entry {
	if strings.HasPrefix(symbol, "llvm.") {
		if entry, ok := entries()[lower.IntrinsicName(symbol)]; ok {
			return entry
		}
		return Entry{Kind: code.Unsupported, Cause: "the intrinsic " + symbol + " is not supported"}
	}
	if entry, ok := entries()[symbol]; ok {
		return entry
	}
	return Entry{Kind: code.Missing, Cause: symbol}
}

// Variable returns the content of a variable that the runtime defines, or nil.
func Variable(symbol string) []byte {
	switch symbol {
	case "stdin", "stdout", "stderr", "__stdinp", "__stdoutp", "__stderrp", "signgam", "__dso_handle":
		return make([]byte, 8)
	}
	return nil
}

func ignore(*Call) {}

func (c *Call) arg(i int) uint64 { return c.Args[i].Bits }

// returns sets the result, if the caller expects one.
func (c *Call) returns(v code.Value) {
	if len(c.Results) > 0 {
		c.Results[0] = v
	}
}

// returnsInt sets an integer or pointer result, cut to its type.
func (c *Call) returnsInt(n uint64) {
	if t := c.Site.Instr.Typ; t.Kind == ir.Integer {
		n &= code.Mask(uint8(t.Bits))
	}
	c.returns(code.Value{Bits: n})
}

// argFormat returns the format of an IR argument, or of its elements.
func (c *Call) argFormat(i int) fp.Format {
	t := c.Site.Instr.Operands[1+i].Type()
	if t.Kind == ir.Vector {
		t = t.Elem
	}
	return fp.FormatOf(t)
}

// apply computes an operation of one or two operands.
func (c *Call) apply(op fp.Op, format fp.Format, x, y code.Value) code.Value {
	return c.Machine.Float(c.Site, code.Operation{Op: op, Format: format}, x, y, code.Value{})
}

func constant(format fp.Format, x float64) code.Value { return code.FromFloat(format.Encode(x)) }
