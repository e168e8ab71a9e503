package bind

import (
	"slices"
	"sort"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A table is an array of the program's own that an integer input indexes.
type table struct {
	interval // the values that stay inside
	name     string
	passed   bool // it is checked after all, and the values go on past its end
}

// A lookup is an access outside the buffers at an address that integer inputs decide, and the way there.
type lookup struct {
	instr *ir.Instr
	marks exec.Mark
	way   *turn
}

// lookups are what a probe finds of them or, if it retraces one, what comes of that.
type lookups struct {
	found    []lookup
	retraced *ir.Instr
	arrived  bool
	name     string // of the table
	left     bool
}

func (p *probe) lookUp(a *exec.Access) {
	const most = 8
	l, marks := p.lookups, a.Address.Mark&^exec.Unknown
	switch {
	case marks == 0 || a.At.Size == 0 && l.retraced == nil:
	case l.retraced == nil:
		if len(l.found) < most && !slices.ContainsFunc(l.found, func(k lookup) bool { return k.instr == a.Instr }) {
			l.found = append(l.found, lookup{a.Instr, marks, p.way})
		}
	case a.Instr == l.retraced && p.isKnown(a.Address):
		l.arrived, l.left, l.name = true, a.At.Offset < 0 || uint64(a.At.Offset)+a.Size > a.At.Size, "a table"
		if global := a.At.Global; global != nil && !strings.Contains(global.Symbol, ".") {
			l.name = "the table " + naming.Symbol(global.Symbol)
		}
		p.end()
	}
}

// findTables narrows each integer that would lead outside a table to the values that do not.
func (d *draft) findTables() {
	var paths []string
	for i, input := range d.plan.Inputs {
		if o := d.origins[i]; o.isInteger() && input.Low != input.High && d.roles[o.path].kind == plain && !slices.Contains(paths, o.path) &&
			d.mayIndexTable(input.Place) {
			paths = append(paths, o.path)
		}
	}
	if len(paths) == 0 || d.err != nil {
		return
	}
	base := d.wordSettings()[0]
	survey := d.newProbe(base, func(i int) value {
		v := d.trialValue(i)
		v.unknown = v.unknown || slices.Contains(paths, d.origins[i].path)
		return v
	})
	survey.markIntegers()
	survey.lookups = new(lookups)
	survey.explore()
	d.tables = make(map[string]table)
	for _, path := range paths {
		input := &d.plan.Inputs[d.inputAt(path)]
		t := table{interval: interval{int64(input.Low), int64(input.High)}}
		for _, k := range survey.lookups.found {
			if k.marks&d.marks[path] != 0 {
				t = d.narrow(t, func(n int64) *lookups { return d.retrace(k, base.with(path, value{number: n})) })
			}
		}
		if t.name != "" {
			d.tables[path], base = t, base.with(path, value{number: max(t.low, min(defaultLength, t.high))})
		}
	}
}

func (d *draft) retrace(k lookup, s setting) *lookups {
	p := d.newProbe(s, d.trialValue)
	p.markIntegers()
	p.lookups = &lookups{retraced: k.instr}
	p.steering.retrace(k.way)
	p.run()
	return p.lookups
}

// narrow returns the values around 0, or the first that are valid, for which a lookup stays inside its table. A table
// that goes on past the interval widens it.
func (d *draft) narrow(t table, at func(n int64) *lookups) table {
	const longest = 1 << 12
	name := ""
	leaves := func(n int64) bool {
		l := at(n)
		if l.left {
			name = l.name
		}
		return l.left
	}
	inside := func(n int64) bool { l := at(n); return l.arrived && !l.left }
	end := func(from int64) int64 {
		return from + int64(sort.Search(longest-int(from), func(i int) bool { return !inside(from + 1 + int64(i)) }))
	}
	// A mask may fold the ends back into the table.
	if !leaves(t.low) && !leaves(t.high) && !leaves(max(t.low, t.high-1)) {
		// A function of integers alone computes nothing until they are past its table.
		if t.name == "" && !d.readsFloat() && inside(t.high) && !inside(longest) {
			last := end(t.high)
			if leaves(last + 1) {
				return table{interval{t.low, last}, name, false}
			}
			return table{interval{t.low, 2 * last}, at(last).name, true}
		}
		return t
	}
	low := max(t.low, min(0, t.high))
	for ; leaves(low); low++ {
		if low == t.high { // the fault lies with another input
			return t
		}
	}
	high := low
	for high < t.high && !leaves(high+1) {
		high++
	}
	for low > t.low && !leaves(low-1) {
		low--
	}
	if high == t.high && t.name == "" && inside(high) && !inside(longest) {
		high = end(high)
	}
	return table{interval{low, high}, name, false}
}

// mayIndexTable reports whether an input can flow into the index of an array that is no argument. This glance at the
// code spares most functions the probe.
func (d *draft) mayIndexTable(place Place) bool {
	for place.Area == InBuffer {
		owner := slices.IndexFunc(d.plan.Fixed, func(f Fixed) bool { return f.Address && f.Buffer == place.Index })
		if owner < 0 {
			return false
		}
		place = d.plan.Fixed[owner].Place
	}
	type argument struct {
		fn    *ir.Function
		param int
	}
	const most = 256
	queue := []argument{{d.Fn, place.Index}}
	for i := 0; i < len(queue) && i < most; i++ {
		f, bit := d.owner.flowIn(queue[i].fn), uint64(1)<<min(queue[i].param, 63)
		if f.indexes&bit != 0 {
			return true
		}
		for _, passed := range f.passed {
			if next := (argument{passed.callee, passed.param}); passed.from&bit != 0 && !slices.Contains(queue, next) {
				queue = append(queue, next)
			}
		}
	}
	return false
}

// A flow says where one function's parameters, as a set of bits, go by way of integers and addresses.
type flow struct {
	indexes uint64
	passed  []passing
}

type passing struct {
	from   uint64
	callee *ir.Function
	param  int
}

func (m *Binder) flowIn(fn *ir.Function) *flow {
	if known, ok := m.flows.Load(fn); ok {
		return known.(*flow)
	}
	f := new(flow)
	if body, err := fn.Body(); err == nil {
		sources := make([]uint64, body.Instrs)
		for instr := range fn.Instrs() {
			f.follow(instr, sources)
		}
	}
	m.flows.Store(fn, f)
	return f
}

func (f *flow) follow(instr *ir.Instr, sources []uint64) {
	of := func(values ...ir.Value) (from uint64) {
		for _, v := range values {
			if param, ok := v.(*ir.Param); ok && !param.Typ.IsFloat() {
				from |= 1 << min(param.Index, 63)
			} else if earlier, ok := v.(*ir.Instr); ok {
				from |= sources[earlier.Index]
			}
		}
		return from
	}
	from := of(instr.Operands...)
	switch callee := declared.CalleeOf(instr); {
	case from == 0:
	case instr.Op == ir.Store && declared.LocalOf(instr.Operands[1]) != nil:
		sources[declared.LocalOf(instr.Operands[1]).Index] |= of(instr.Operands[0])
	case instr.Op == ir.GetElementPtr && of(instr.Operands[0]) == 0:
		f.indexes |= from
	case callee != nil && callee.Defined:
		for i, arg := range instr.Operands[1:] {
			if of(arg) != 0 {
				f.passed = append(f.passed, passing{of(arg), callee, i})
			}
		}
	}
	if !instr.Typ.IsFloat() && instr.Op != ir.Alloca {
		sources[instr.Index] = from
	}
}
