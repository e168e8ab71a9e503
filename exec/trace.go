package exec

import (
	"iter"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A Trace lists the floating-point operations of a run, each linked to those that fed it, across calls and memory.
type Trace struct {
	records []Record
	count   int
	start   int
	calls   []tracedCall
	frame   uint64
	sites   []*Site
	growing func(bytes int)
}

type tracedCall struct {
	parent, siteNumber int32
	key                uint32
}

// Records returns the operations in order. Record 0 stands for every constant.
func (t *Trace) Records() []Record { return t.records[:t.count] }

// Start returns how many records precede the call of the function itself, or a series of such calls, if other Steps
// come before it; otherwise 0.
func (t *Trace) Start() int { return t.start }

// Operands returns the records that made the operands of record i; 0 for a constant.
func (t *Trace) Operands(i int) (a, b int) {
	// This is Source twice, spelt out so that sweeps can inline it.
	r := &t.records[i]
	if a = int(r.links >> linkBits & linkMask); a >= i || math.Float64bits(t.records[a].R) != math.Float64bits(r.X) {
		a = 0
	}
	if b = int(r.links >> (2 * linkBits)); b >= i || math.Float64bits(t.records[b].R) != math.Float64bits(r.Y) {
		b = 0
	}
	return a, b
}

// Source returns the record that made an output of this run, whose value is x; 0 for a constant.
func (t *Trace) Source(output Value, x float64) int {
	// The program may have changed some bits of the value that carried the tag.
	if tag := int(output.Tag & linkMask); tag < t.count && math.Float64bits(t.records[tag].R) == math.Float64bits(x) {
		return tag
	}
	return 0
}

// Site returns where record i was computed. Inputs have no site.
func (t *Trace) Site(i int) *Site {
	if t.records[i].Op == fp.Input {
		return nil
	}
	return t.sites[t.records[i].SiteNumber]
}

// Key returns a hash of record i's site and of the calls that led there. It is the same in every process.
func (t *Trace) Key(i int) uint32 {
	r := &t.records[i]
	if r.Op == fp.Input {
		return uint32(i)
	}
	return t.calls[r.frame()].key + t.sites[r.SiteNumber].Key
}

// Callers returns the calls that led to record i, outermost first.
func (t *Trace) Callers(i int) (sites []*Site) {
	for frame := int32(t.records[i].frame()); t.calls[frame].parent != 0; frame = t.calls[frame].parent {
		sites = append(sites, t.sites[t.calls[frame].siteNumber])
	}
	slices.Reverse(sites)
	return sites
}

// Calls yields the site of each call that the run made, after its number as in a Record.
func (t *Trace) Calls() iter.Seq2[int32, *Site] {
	return func(yield func(int32, *Site) bool) {
		for _, call := range t.calls {
			if call.parent != 0 && !yield(call.siteNumber, t.sites[call.siteNumber]) {
				return
			}
		}
	}
}

// SameCall reports whether two records were computed in the same call of the same function.
func (t *Trace) SameCall(i, j int) bool { return t.records[i].frame() == t.records[j].frame() }

func (t *Trace) reset(inputs int) {
	t.count, t.start, t.frame, t.calls = 1, 0, 0, append(t.calls[:0], tracedCall{})
	if inputs >= len(t.records) {
		t.grow(inputs)
	}
}

// grow makes room for n more records, unless the trace would pass its limit.
func (t *Trace) grow(n int) bool {
	if t.count+n > maxRecords {
		return false
	}
	if t.count+n > len(t.records) {
		size := min(maxRecords, max(1024, 4*(t.count+n)))
		t.growing((size - len(t.records)) * int(unsafe.Sizeof(Record{})))
		grown := make([]Record, size, size+spareRecords)
		copy(grown, t.records)
		t.records = grown
	}
	return true
}

// growCalls is grow for one call.
func (t *Trace) growCalls() bool {
	if n := len(t.calls); n == cap(t.calls) && n < maxRecords {
		t.calls = append(make([]tracedCall, 0, min(maxRecords, max(64, 4*n))), t.calls...)
	}
	return len(t.calls) < maxRecords
}

// enter adds a call, for which there must be room.
func (t *Trace) enter(call *callSite) {
	n, key := len(t.calls), t.calls[t.frame].key
	t.calls = t.calls[:n+1]
	t.calls[n] = tracedCall{int32(t.frame), call.siteNumber, (bits.RotateLeft32(key, 5) ^ call.key) * 0x85ebca6b}
	t.frame = uint64(n)
}

func (t *Trace) leave() { t.frame = uint64(t.calls[t.frame].parent) }
