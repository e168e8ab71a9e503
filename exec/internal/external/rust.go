package external

import (
	"bytes"
	"math/bits"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// lookupRust knows the functions of Rust's standard library that a crate's module lacks. Their symbols hold hashes,
// so they are recognised by the parts of their paths, which both manglings write as a length and a name.
func lookupRust(symbol string) Entry {
	has := func(parts string) bool { return containsAny(symbol, parts) }
	isLegacy := strings.HasPrefix(symbol, "_ZN") && len(symbol) > 23 && strings.HasPrefix(symbol[len(symbol)-20:], "17h")
	isRust := isLegacy || strings.HasPrefix(symbol, "_R") || strings.HasPrefix(symbol, "__rust_")
	if !isRust || !has("4core 5alloc 3std __rust core.. alloc..") {
		return Entry{}
	}
	var f Func
	switch {
	case has("panic _fail 12handle_error 18handle_alloc_error 17capacity_overflow 7process4exit 7process5abort"):
		return rejected("it panics")
	case has("__rust_no_alloc_shim 6__print 7__eprint 6_print 7_eprint 19hashmap_random_keys 11destructors"):
		f = ignore
	case has("__rust_alloc"):
		f = allocate
	case has("__rust_dealloc"):
		f = release
	case has("__rust_realloc"):
		f = func(c *Call) { c.returnsInt(c.Memory.Reallocate(c.arg(0), c.arg(3))) }
	case has("7raw_vec"):
		f = lookupRawVec(symbol)
	case has("12format_inner"):
		f = func(c *Call) { c.setFields(c.arg(0), 0, 0, 1, 0) } // an empty String
	case has("6String") && has("5Clone5clone"):
		f = func(c *Call) { c.newRustString(c.field(c.arg(1), rustPointer), c.field(c.arg(1), rustLength)) }
	case has("3BoxD") && has("5error5Error") && has("4from"):
		f = func(c *Call) { // an error of no size, with nothing to drop
			methods, _ := c.Memory.Static(staticError, 128)
			c.setFields(methods, 0, 0, 0, 1)
			c.Results[0].Bits, c.Results[1].Bits = 1, methods
		}
	case has("3VechE") && has("4FromReE4from"):
		f = func(c *Call) { c.newRustString(c.arg(1), c.arg(2)) }
	case has("3VechE7reserve"):
		f = func(c *Call) { c.growAmortized(c.arg(0), c.field(c.arg(0), rustLength), c.arg(1), 1) }
	case has("4core3fmt core..fmt.. 4Drop4drop 13drop_in_place"): // formatting succeeds; what std would drop is leaked
		f = ignore
	case has("4Once4call"):
		f = callOnce
	case has("11sqrt_approx"):
		f = func(c *Call) {
			half := bits.Len64(c.arg(0)|1) / 2
			c.returnsInt((1<<half + c.arg(0)>>half) / 2)
		}
	case has("14memchr_aligned"):
		f = func(c *Call) {
			if i := bytes.IndexByte(c.bytes(c.arg(1), c.arg(2)), byte(c.arg(0))); i >= 0 {
				c.Results[0], c.Results[1] = code.Value{Bits: 1}, code.Value{Bits: uint64(i)}
			}
		}
	}
	return Entry{Func: f}
}

// The fields of a Vec. A RawVec has the first two.
const rustCapacity, rustPointer, rustLength = 0, 1, 2

// lookupRawVec stands in for the instances that an unoptimised crate shares with the standard library. Most end
// with the alignment and size of an element.
func lookupRawVec(symbol string) Func {
	switch has := func(parts string) bool { return containsAny(symbol, parts) }; {
	case has("15try_allocate_in"):
		return func(c *Call) {
			capacity, address := c.arg(1), c.arg(3) // nothing lies at its own alignment
			if size := product(capacity, c.arg(4)); size > 0 {
				address = c.Memory.Allocate(size)
			} else {
				capacity = 0
			}
			c.setFields(c.arg(0), 0, 0, capacity, address)
		}
	case has("11finish_grow"):
		return func(c *Call) {
			size := product(c.arg(2), c.arg(4))
			c.setFields(c.arg(0), 0, 0, c.Memory.Reallocate(c.storage(c.arg(1)), size), size)
		}
	case has("14grow_amortized 21do_reserve_and_handle"):
		return func(c *Call) {
			c.growAmortized(c.arg(0), c.arg(1), c.arg(2), c.arg(4))
			c.returnsInt(1<<(8*c.Layout.PointerSize-1) + 1) // Ok(())
		}
	case has("10deallocate 4Drop4drop"):
		return func(c *Call) { c.Memory.Free(c.storage(c.arg(0))) }
	case has("6RawVechE8grow_one"):
		return func(c *Call) { c.growAmortized(c.arg(0), c.field(c.arg(0), rustCapacity), 1, 1) }
	case has("6StringE8grow_one 3VechEE8grow_one"):
		return func(c *Call) { c.growAmortized(c.arg(0), c.field(c.arg(0), rustCapacity), 1, 3*c.Layout.PointerSize) }
	}
	return nil
}

// storage returns what a RawVec has allocated, or null.
func (c *Call) storage(vector uint64) uint64 {
	if c.field(vector, rustCapacity) == 0 {
		return 0
	}
	return c.field(vector, rustPointer)
}

func (c *Call) growAmortized(vector, length, more, size uint64) {
	needed, capacity := length+min(more, 1<<40), c.field(vector, rustCapacity)
	if needed > capacity {
		capacity = max(2*capacity, needed, 4+4*code.Bool(size == 1))
		c.setFields(vector, rustCapacity, capacity, c.Memory.Reallocate(c.storage(vector), product(capacity, size)))
	}
}

func (c *Call) newRustString(text, length uint64) {
	storage := c.Memory.Allocate(length)
	c.Memory.Copy(storage, text, length)
	c.setFields(c.arg(0), rustCapacity, length, storage, length)
}

// callOnce runs the closure of a Once. Releases differ in whether 0 or 3 is the state before; the other is after.
func callOnce(c *Call) {
	const callMut = 4 // in the closure's virtual table
	once, closure, methods := c.arg(0), c.arg(2), c.arg(3)
	state := c.Memory.Allocate(8)
	c.store(state, 4, 3-c.load(once, 4))
	c.Machine.Callback(c.Site, c.field(methods, callMut), closure, state)
	c.store(once, 4, c.load(state, 4))
}
