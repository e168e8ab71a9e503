package record

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Memory is stamped in words of four bytes, each with a tag of its own.
const (
	word       = 4
	forgotten  = 1<<32 - 1 // the stamp of a call that was not recorded
	inlined    = 1<<32 - 2 // of what the project's code computed where it was inlined into a test
	firstStamp = 1 << 24   // so that a tag which lost a byte is none

	maxEarlierCalls = 12 // that one scenario makes again
	maxRecentCalls  = 512
	maxRecentBytes  = 32 << 20
	maxAllocations  = 1024
)

// A call is one call of the project's code.
type call struct {
	function *ir.Function
	site     *exec.Site
	test     *Test
	number   int          // among the function's calls by all tests, from 1
	within   *ir.Function // the project's function that test code called, if it is not this one
	args     []exec.Value
	objects  []*object
	size     int // of their bytes

	// earlier holds the calls that made what it read, and so on back, in order. If it is blind they are not all known.
	earlier     []*call
	blind       bool
	allocations []uint64
	reach       reach
	operations  int
	digest      uint64

	// Its stamps start at first: two for each scalar of its result, then one for each word written.
	first, end uint32
	results    int
	written    extents
}

// A recorder is the exec.Observer of the tests.
type recorder struct {
	*Recording
	ctx               context.Context
	events            int
	machine           *exec.Machine
	isTest            func(*ir.Function) bool
	isProject, wanted map[*ir.Function]bool
	globals           map[ir.Value][]*ir.Global
	mentioned         map[ir.Value][]ir.Value
	inlined           map[*exec.Site]bool
	subcases          subcases

	// The state of a run.
	test        *Test
	exited      bool
	frames      []frame
	births      map[uint64]birth
	born        int
	testWrote   map[uint64]bool // objects
	snapshots   map[uint64]*object
	recent      []*call // by stamp
	recentBytes int
	nextStamp   uint32

	// The state of the outermost call of the project's code.
	outer     *ir.Function
	call      *call // nil if it is not recorded
	nested    *call // the innermost recorded call under it
	stackLow  uint64
	stackHigh uint64 // its own variables lie between these
	written   extents
	compacted int
}

type frame struct {
	function *ir.Function
	isOuter  bool
	call     *call
	around   *call // r.nested before it
	answer   *bool
}

// A birth tells apart the objects that have had one address.
type birth struct {
	serial int
	by     *ir.Instr
	in     *ir.Function
}

func (r *recorder) begin(test *Test) {
	r.test, r.exited, r.frames, r.outer, r.call, r.nested = test, false, r.frames[:0], nil, nil, nil
	r.births, r.testWrote, r.snapshots = map[uint64]birth{}, map[uint64]bool{}, map[uint64]*object{}
	r.recent, r.recentBytes, r.nextStamp, r.events = nil, 0, firstStamp, 0
}

// heed ends the run if the analysis was interrupted. It looks now and then, starting with the first event of a run.
func (r *recorder) heed() {
	if r.events++; r.events%(1<<14) == 1 && r.ctx.Err() != nil {
		exec.Abandon("the run was interrupted")
	}
}

func (r *recorder) Inspect(exec.Value) {}

func (r *recorder) Apply(site *exec.Site, operation exec.Operation, x, y, z exec.Value) exec.Value {
	r.heed()
	result := exec.Native(operation, x, y, z)
	for _, c := range [...]*call{r.call, r.nested} {
		if c != nil {
			c.reach.add(site.Key)
			c.operations++
		}
	}
	if r.outer == nil && operation.Op != fp.Compare && operation.Op != fp.ToInt && r.isInlined(site) {
		if result.Tag = inlined; operation.Format.Bytes() > word {
			result.Tag |= inlined << 32
		}
	}
	return result
}

// isInlined reports whether an operation in test code comes from a file of the project.
func (r *recorder) isInlined(site *exec.Site) bool {
	is, known := r.inlined[site]
	if !known {
		at := site.Instr.Location()
		is = at != nil && at.InlinedAt != nil && at.File != fileOf(site.Function) && !naming.IsLibraryCode(at.File, at.Subprogram) && !isNamedAsTest(at.File.Name)
		r.inlined[site] = is
	}
	return is
}

func (r *recorder) belongsToProject(fn *ir.Function) bool {
	is, known := r.isProject[fn]
	if !known {
		is = fn.Defined && !r.isTest(fn) && !naming.IsLibraryFunction(fn)
		r.isProject[fn] = is
	}
	return is
}

func (r *recorder) Enter(site *exec.Site, callee *ir.Function, args []exec.Value) {
	r.heed()
	var f frame
	switch symbol := callee.Symbol; {
	case site == nil:
	case r.outer == nil && r.belongsToProject(callee):
		r.test.Calls++
		r.outer, r.written, r.compacted, r.stackLow, r.stackHigh = callee, r.written[:0], 0, 0, 0
		if r.call = r.record(site, callee, args, nil); r.call != nil {
			for _, arg := range args {
				r.read(uint32(arg.Tag))
				r.read(uint32(arg.Tag >> 32))
			}
		}
		f = frame{isOuter: true, call: r.call}
	case r.wanted[callee] && r.outer != nil:
		if f = (frame{call: r.record(site, callee, args, r.outer), around: r.nested}); f.call != nil {
			r.nested = f.call
		}
	case symbol == subcaseTest:
		enters := r.subcases.enter(site)
		f.answer = &enters
	case strings.HasPrefix(symbol, subcaseEnd):
		r.subcases.leave()
	case symbol == "exit" || symbol == "_FortranAExit":
		r.exited = len(args) > 0 && uint32(args[0].Bits) == 0
	case strings.HasPrefix(symbol, "_FortranAStopStatement"), strings.HasPrefix(symbol, "_FortranAProgramEnd"):
		r.exited = r.outer == nil
	}
	f.function = callee
	r.frames = append(r.frames, f)
}

// record returns nil for a call that is not sampled.
func (r *recorder) record(site *exec.Site, callee *ir.Function, args []exec.Value, within *ir.Function) *call {
	s := r.samples[callee]
	if s == nil {
		s = &sample{seen: map[*exec.Site]int{}}
		r.samples[callee] = s
	}
	if !s.considers(site, within == nil) {
		return nil
	}
	c := &call{function: callee, site: site, test: r.test, number: s.count, within: within, args: slices.Clone(args), blind: within != nil}
	fits := r.snapshot(c)
	if s.spent += c.size; !fits {
		s.tooLarge = true
		return nil
	}
	return c
}

func (r *recorder) Leave(results []exec.Value) {
	f := r.frames[len(r.frames)-1]
	r.frames = r.frames[:len(r.frames)-1]
	if f.answer != nil && *f.answer && len(results) > 0 {
		results[0].Bits = 1
	}
	if f.isOuter {
		r.stamp(results)
		r.outer, r.call = nil, nil
	}
	if f.call != nil {
		r.nested = f.around
		r.addConstants(f.call)
		r.samples[f.call.function].offer(f.call)
	}
}

func (r *recorder) Allocate(address uint64, by *ir.Instr) {
	_, data, _ := r.machine.Object(address)
	switch {
	case r.outer != nil && by != nil:
		r.stackLow, r.stackHigh = cmp.Or(r.stackLow, address), max(r.stackHigh, address+uint64(len(data)))
		return
	case r.outer != nil:
		r.Access(address, uint64(len(data)), true) // its zeros are not the test's choice either
		for _, c := range [...]*call{r.call, r.nested} {
			if c != nil && len(c.allocations) < maxAllocations {
				c.allocations = append(c.allocations, address)
			}
		}
	}
	r.born++
	r.births[address] = birth{r.born, by, r.frames[len(r.frames)-1].function}
}

func (r *recorder) Access(address, size uint64, write bool) {
	r.heed()
	switch {
	case size == 0:
	case r.outer == nil:
		if _, isGlobal := r.program.Symbol(address).(*ir.Global); write && isGlobal {
			base, _, _ := r.machine.Object(address)
			r.testWrote[base] = true
		}
	case r.stackLow <= address && address < r.stackHigh:
	case write:
		if r.written.add(address, size); len(r.written) > 2*r.compacted+64 {
			r.written.compact()
			r.compacted = len(r.written)
		}
	case r.call != nil && !r.call.blind:
		base, _, tags := r.machine.Object(address)
		for at := (address - base) &^ (word - 1); at < address-base+size && at+word <= uint64(len(tags)); at += word {
			r.read(tagAt(tags, at))
		}
	}
}
