package record

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/mgde-ir/mgde-ir/ir"
)

// maxSnapshot bounds the memory, in bytes, that one recorded call can reach.
const maxSnapshot = 4 << 20

// An object is a block of memory as a call found it.
type object struct {
	address    uint64
	data, tags []byte // data is empty for a constant that has not been read yet
	birth      birth
	// root is the first argument that leads to it, by scalar, or -1 if only globals do.
	root int
	// open says that its unstamped words are the test's choice.
	open bool
}

// snapshot copies the memory that a call can reach, as far as this run has changed it. It reports whether that fits.
func (r *recorder) snapshot(c *call) bool {
	type lead struct {
		address uint64
		root    int
	}
	var queue []lead
	for i, arg := range c.args {
		queue = append(queue, lead{arg.Bits, i})
	}
	own, pointerSize := r.globalsOf(c.function), int(r.binder.Module.Layout.PointerSize)
	seen := map[uint64]bool{}
	for code := []ir.Value{c.function}; len(queue)+len(code) > 0; queue = queue[min(1, len(queue)):] {
		if len(queue) == 0 { // all that the arguments lead to has been seen
			for _, global := range r.globalsOf(code[0]) {
				queue = append(queue, lead{r.program.Address(global), -1})
			}
			if code = code[1:]; len(queue) == 0 {
				continue
			}
		}
		at := queue[0]
		base, data, tags := r.machine.Object(at.address)
		symbol := r.program.Symbol(at.address)
		if seen[base] || symbol == nil && (len(data) == 0 || at.address-base > uint64(len(data))) {
			continue
		}
		if seen[base] = true; symbol != nil {
			code = append(code, symbol)
		}
		if c.size += len(data); c.size > maxSnapshot {
			return false
		}
		global, _ := symbol.(*ir.Global)
		open := global == nil && at.root >= 0 || global != nil && (r.testWrote[base] || at.root >= 0 && !slices.Contains(own, global))
		birth := r.births[base]
		if c.within != nil { // nothing is stamped until the outer call ends, so only a scalar passed by reference may vary
			open, birth.by = len(data) <= 8 && at.root >= 0 && c.args[at.root].Bits == base, nil
		}
		if tags != nil || open {
			c.objects = append(c.objects, r.copyOf(&object{base, data, tags, birth, at.root, open}))
		}
		for i := 0; i+pointerSize <= len(data); i += pointerSize {
			address := load(data[i:], pointerSize)
			if to, _, _ := r.machine.Object(address); to != 0 && !seen[to] && r.isAddress(address) {
				queue = append(queue, lead{address, at.root})
			}
		}
	}
	return true
}

func (r *recorder) isAddress(address uint64) bool {
	_, data, _ := r.machine.Object(address)
	return len(data) > 0 || r.program.Symbol(address) != nil
}

func load(data []byte, size int) (n uint64) {
	for i, b := range data[:min(size, len(data), 8)] {
		n |= uint64(b) << (8 * i)
	}
	return n
}

// copyOf shares the bytes of the object's last snapshot where they have not changed.
func (r *recorder) copyOf(o *object) *object {
	const leastShared = 256
	last := cmp.Or(r.snapshots[o.address], &object{})
	keep := func(now, before []byte) []byte {
		if bytes.Equal(now, before) {
			return before
		}
		return bytes.Clone(now)
	}
	if o.data, o.tags = keep(o.data, last.data), keep(o.tags, last.tags); len(o.data) >= leastShared {
		if len(r.snapshots) == maxRecentCalls {
			clear(r.snapshots)
		}
		r.snapshots[o.address] = o
	}
	return o
}

// addConstants completes a snapshot with the globals that were first read during the call, and have not changed.
func (r *recorder) addConstants(c *call) {
	for _, o := range c.objects {
		if _, data, tags := r.machine.Object(o.address); len(o.data) == 0 && tags == nil && c.size+len(data) <= maxSnapshot {
			o.data, c.size = data, c.size+len(data)
		}
	}
	c.objects = slices.DeleteFunc(c.objects, func(o *object) bool { return len(o.data) == 0 })
}

// globalsOf returns the variables that a function, or the initial value of a global, mentions directly or not.
func (r *recorder) globalsOf(root ir.Value) []*ir.Global {
	found, known := r.globals[root]
	if known {
		return found
	}
	seen := map[ir.Value]bool{root: true}
	for queue := []ir.Value{root}; len(queue) > 0; queue = queue[1:] {
		for _, symbol := range r.mentions(queue[0]) {
			if !seen[symbol] {
				seen[symbol], queue = true, append(queue, symbol)
				if global, ok := symbol.(*ir.Global); ok && !global.Constant {
					found = append(found, global)
				}
			}
		}
	}
	r.globals[root] = found
	return found
}

// mentions returns the globals and functions in a function's code or a global's initial value.
func (r *recorder) mentions(owner ir.Value) []ir.Value {
	symbols, known := r.mentioned[owner]
	if known {
		return symbols
	}
	var visit func(values ...ir.Value)
	visit = func(values ...ir.Value) {
		for _, value := range values {
			switch v := value.(type) {
			case *ir.Global:
				symbols = append(symbols, v.Definition())
			case *ir.Function:
				symbols = append(symbols, v.Definition())
			case *ir.Const:
				if visit(v.Elems...); v.Expr != nil {
					visit(v.Expr.Operands...)
				}
			}
		}
	}
	switch v := owner.(type) {
	case *ir.Global:
		content, _ := v.Init()
		visit(content)
	case *ir.Function:
		if !isFramework(v) {
			for instr := range v.Instrs() {
				visit(instr.Operands...)
			}
		}
	}
	r.mentioned[owner] = symbols
	return symbols
}

func (c *call) object(address uint64) *object {
	for _, o := range c.objects {
		if address-o.address < uint64(len(o.data)) {
			return o
		}
	}
	return nil
}
