// Package mpfr computes floating-point operations at any precision, through the MPFR library.
package mpfr

/*
#cgo CFLAGS: -O2
#cgo linux LDFLAGS: -l:libmpfr.so.6 -lm
#cgo darwin,arm64 LDFLAGS: -L/opt/homebrew/lib
#cgo darwin,amd64 LDFLAGS: -L/usr/local/lib
#cgo !linux LDFLAGS: -lmpfr
#cgo nocallback mgde_evaluate
#cgo noescape mgde_evaluate
#include <stdlib.h>
#include "arena.h"
*/
import "C"

import (
	"errors"
	"sync"
	"unsafe"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// The reasons why an operation has no result.
var (
	ErrFull    = errors.New("the run needs too much memory at high precision")
	ErrTooSlow = errors.New("an operation would take too long at high precision")
)

// NoiseBits is how many of a number's last bits are taken as noise: a difference that lies in them counts as none.
const NoiseBits = C.MGDE_NOISE_BITS

type op struct {
	index C.int32_t
	name  *C.char
}

var ops = sync.OnceValue(func() *[fp.Ops]op {
	var table [fp.Ops]op
	for o := range fp.Ops {
		label := o.String()
		if _, imaginary := o.Complex(); o >= fp.FirstComplex && imaginary {
			label = "i" + label
		}
		name := C.CString(label)
		table[o] = op{C.int32_t(C.mgde_op(name)), name}
	}
	return &table
})

// An Arena holds numbers of one precision until its next Reset. It belongs to one thread, and must be closed.
type Arena struct {
	state   C.mgde_arena
	request C.mgde_request
	ops     *[fp.Ops]op
}

// Reset forgets all numbers and sets the precision of the next ones, in bits.
func (a *Arena) Reset(precision int) {
	a.ops, a.state.precision = ops(), C.long(precision)
	a.state.stride = C.sizeof_mgde_layout + C.size_t(precision+63)/64*8
}

// Close frees the arena's memory.
func (a *Arena) Close() {
	C.free(unsafe.Pointer(a.state.cells))
	a.state = C.mgde_arena{}
}

// A Result is the outcome of an operation.
type Result struct {
	Number
	// Cancelled is set if a difference of rounded numbers was too small to tell from none, and was taken as none.
	Cancelled bool
	// Inexact is set if the result differs from the true one on these operands.
	Inexact bool
	// OutOfRange is set if a zero, infinity or NaN stands for a number whose exponent is too long even for MPFR.
	OutOfRange bool
}

// Apply returns op(x, y, z), and keeps it in the numbered cell, which must be no operand's; cell 0 keeps nothing. The
// result has no Cell if it is exact and the format holds it. fp.Compare gives the number of an ir.Predicate, and
// fp.Convert its operand.
func (a *Arena) Apply(cell int, op fp.Op, format fp.Format, x, y, z *Number) (result Result, err error) {
	if a.state.precision == ShortPrecision && op <= fp.Compare && !format.Wide() && a.basic(&result, cell, op, format.Precision(), x, y, z) {
		return result, nil
	}
	a.request.cell = C.int64_t(cell)
	return a.apply(op, format.Precision(), format.Wide(), x, y, z)
}

// Detail returns x with all its parts filled in.
func (a *Arena) Detail(x Number) Number {
	if x.Cell == 0 {
		return x
	}
	a.request.cell = 0
	if detailed, err := a.apply(fp.Convert, 0, true, &x, &x, &x); err == nil {
		x.Parts = detailed.Parts
	}
	return x
}

func (a *Arena) apply(op fp.Op, bits int, detailed bool, x, y, z *Number) (Result, error) {
	r := &a.request
	r.op, r.bits, r.detailed = a.ops[op].index, C.int32_t(bits), 0
	if detailed {
		r.detailed = 1
	}
	operands := (*[3]Number)(unsafe.Pointer(&r.operand))
	operands[0], operands[1], operands[2] = *x, *y, *z
	switch C.mgde_evaluate(&a.state, r, a.ops[op].name) {
	case C.MGDE_FULL:
		return Result{}, ErrFull
	case C.MGDE_TOO_SLOW:
		return Result{}, ErrTooSlow
	}
	return Result{*(*Number)(unsafe.Pointer(&r.result)), r.cancelled != 0, r.inexact != 0, r.out_of_range != 0}, nil
}

// Number is laid out as C's mgde_number.
var _ [unsafe.Sizeof(Number{})]byte = [C.sizeof_mgde_number]byte{}
