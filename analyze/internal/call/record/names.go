package record

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A view is a recorded call seen through its function's signature, which names the numbers that it covers.
type view struct {
	*Recording
	call    *call
	plan    *bind.Plan // nil if the signature cannot be bound at all
	buffers []uint64   // their recorded addresses; 0 if there is none
	names   map[bind.Place]string
	unnamed map[string]int // by parameter
	regions []region       // nil until they are needed
	result  region
}

func (r *Recording) view(c *call, request bind.Request) *view {
	v := &view{Recording: r, call: c, names: map[bind.Place]string{}, unnamed: map[string]int{}}
	plan, _, err := r.binder.Function(c.function, request)
	if unbound := (*bind.UnboundError)(nil); errors.As(err, &unbound) {
		plan = unbound.Plan
	}
	if v.plan = plan; plan == nil {
		return v
	}
	v.buffers = make([]uint64, len(plan.Buffers))
	for _, fixed := range plan.Fixed {
		if value, _ := v.read(fixed.Place, fixed.Size); fixed.Address && v.buffers[fixed.Buffer] == 0 && value.Bits != 0 {
			v.buffers[fixed.Buffer] = value.Bits - fixed.Value
		}
	}
	add := func(s bind.Scalar) {
		if at, ok := v.recorded(s.Place); ok && v.names[at] == "" {
			v.names[at] = s.Name
		}
	}
	for _, input := range plan.Inputs {
		add(input.Scalar)
	}
	for _, output := range plan.Outputs {
		add(output.Scalar)
	}
	return v
}

// recorded turns a place of the plan into one of the call.
func (v *view) recorded(at bind.Place) (bind.Place, bool) {
	if at.Area == exec.InBuffer {
		return bind.Place{Area: exec.InMemory, Offset: v.buffers[at.Index] + at.Offset}, v.buffers[at.Index] != 0
	}
	return at, at.Area == exec.InParam || at.Area == exec.InReturn
}

// read returns what the call found at a place of the plan.
func (v *view) read(at bind.Place, size uint64) (value exec.Value, found bool) {
	at, found = v.recorded(at)
	if o := v.call.object(at.Offset); found && at.Area == exec.InMemory && o != nil {
		data := o.data[at.Offset-o.address:]
		return exec.Value{Bits: load(data, int(size)), High: load(data[min(8, len(data)):], max(0, int(size)-8))}, size <= uint64(len(data))
	}
	for i, cell := range v.scalars(v.call.function) {
		if within := at.Offset - cell.Offset; at.Area == exec.InParam && cell.Index == at.Index && within < max(1, v.sizeOf(cell.Type)) {
			value = v.call.args[i]
			if value.Bits >>= 8 * within; size < 8 {
				value.Bits &= 1<<(8*size) - 1
			}
			return value, true
		}
	}
	return exec.Value{}, false
}

// start returns the values that the call gave the plan's inputs.
func (v *view) start() map[string]float64 {
	start := map[string]float64{}
	for _, input := range v.plan.Inputs {
		if input.Place.Area == exec.IsPassed {
			address, _ := v.read(bind.Place{Area: exec.InParam, Index: input.Place.Index}, 8)
			start[input.Name] = float64(min(address.Bits, 1))
		} else if value, found := v.read(input.Place, v.binder.Module.Layout.Size(input.Type)); found {
			start[input.Name] = subject.Number(&input.Scalar, value)
		}
	}
	return start
}

// name returns the path of a number: from the plan, from a type, from a neighbour in an array, or else by counting.
func (v *view) name(n number) string {
	if v.names[n.at] == "" {
		v.names[n.at] = v.newName(n)
	}
	return v.names[n.at]
}

func (v *view) newName(n number) string {
	root := "ret"
	if n.at.Area == exec.InParam {
		root, _ = v.binder.ParameterOf(v.call.function, n.at.Index)
	} else if n.at.Area == exec.InMemory {
		var name string
		if root, name = v.inMemory(n); name != "" {
			return name
		}
	}
	if v.unnamed[root]++; n.at.Area != exec.InMemory && n.at.Offset == 0 {
		return root
	}
	return root + ".number" + strconv.Itoa(v.unnamed[root])
}

// inMemory returns the parameter or global that leads to a number, and the number's path if that can be told.
func (v *view) inMemory(n number) (root, name string) {
	address, size := n.at.Offset, n.format.Bytes()
	o := v.call.object(address)
	name = v.fromNeighbour(address, size)
	if typed, inside := v.typedName(address); inside || typed != "" && name == "" {
		return "", typed
	}
	global, _ := v.program.Symbol(address).(*ir.Global)
	cells := v.scalars(v.call.function)
	switch {
	case global != nil && (o == nil || o.root < 0):
		root = cmp.Or(global.SourceName(), naming.Symbol(global.Symbol))
		if offset := address - v.program.Address(global); v.sizeOf(global.ValueType) > size {
			return root, root + "[" + strconv.FormatUint(offset/size, 10) + "]"
		}
		return root, root
	case o == nil:
		return "ret", name
	case o.root < 0 || o.root >= len(cells):
		return "state", name
	}
	root, _ = v.binder.ParameterOf(v.call.function, cells[o.root].Index)
	// In Rust and Fortran a pointer that has no struct to describe it is a slice or an array.
	sub, start := v.call.function.Subprogram(), v.call.args[o.root].Bits
	if name == "" && sub != nil && o.address <= start && start <= address && (sub.Language == ir.Rust || sub.Language == ir.Fortran) {
		index := (address - start) / size
		if sub.Language == ir.Fortran {
			if index++; uint64(len(o.data)) == size {
				return root, root
			}
		}
		name = root + "[" + strconv.FormatUint(index, 10) + "]"
	}
	return root, name
}

// fromNeighbour continues the array, if it is one, that has the nearest named number below an address.
func (v *view) fromNeighbour(address, size uint64) string {
	first, nearest := address-size, bind.Place{}
	if o := v.call.object(address); o != nil {
		first = o.address
	}
	for at, name := range v.names {
		if at.Area == exec.InMemory && name != "" && first <= at.Offset && at.Offset < address && at.Offset > nearest.Offset {
			nearest = at
		}
	}
	name := v.names[nearest]
	if nearest.Offset == 0 || !strings.HasSuffix(name, "]") {
		return ""
	}
	open := strings.LastIndexByte(name, '[')
	index, _ := strconv.ParseUint(name[open+1:len(name)-1], 10, 64)
	return name[:open+1] + strconv.FormatUint(index+(address-nearest.Offset)/size, 10) + "]"
}
