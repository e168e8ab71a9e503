package exec

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/fp"
)

// maxRecords bounds a trace to about 70 MB.
const maxRecords = 1_500_000

// A Record is one executed floating-point operation: R = Op(X, Y). Values of wide formats are rounded to float64.
// A comparison's R is 1 or 0. A fused multiply-add leaves two records: a Mul marked Exact, then an FMA that adds.
type Record struct {
	X, Y, R float64
	a, b    uint32 // the tags of the operands
	// SiteNumber identifies the site among those of this machine. It depends on what ran before, so it must never
	// decide an order.
	SiteNumber int32
	frame      int32
	Op         fp.Op
	Format     fp.Format
	Exact      bool // known not to round
}

// A Trace lists the floating-point operations of a run, each linked to those that fed it, across calls and memory.
type Trace struct {
	records []Record
	count   int
	calls   []tracedCall
	frame   int32
	sites   []*Site
}

type tracedCall struct {
	parent, siteNumber int32
	key                uint32
}

// Records returns the operations in order. Record 0 stands for every constant.
func (t *Trace) Records() []Record { return t.records[:t.count] }

// Operands returns the records that made the operands of record i; 0 for a constant.
func (t *Trace) Operands(i int) (a, b int) {
	r := &t.records[i]
	return t.source(r.a, r.X, i), t.source(r.b, r.Y, i)
}

// source checks a tag against the value that carried it, since the program may have changed some of its bits.
func (t *Trace) source(tag uint32, x float64, before int) int {
	if int(tag) < before && math.Float64bits(t.records[tag].R) == math.Float64bits(x) {
		return int(tag)
	}
	return 0
}

// Source returns the record that made an output of this run, whose value is x; 0 for a constant.
func (t *Trace) Source(output Value, x float64) int { return t.source(uint32(output.Tag), x, t.count) }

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
	return t.calls[r.frame].key + t.sites[r.SiteNumber].Key
}

// Callers returns the calls that led to record i, outermost first.
func (t *Trace) Callers(i int) (sites []*Site) {
	for frame := t.records[i].frame; frame > 1; frame = t.calls[frame].parent {
		sites = append(sites, t.sites[t.calls[frame].siteNumber])
	}
	slices.Reverse(sites)
	return sites
}

// SameCall reports whether two records were computed in the same call of the same function.
func (t *Trace) SameCall(i, j int) bool { return t.records[i].frame == t.records[j].frame }

func (t *Trace) reset(inputs int) {
	t.count, t.frame, t.calls = 1, 0, append(t.calls[:0], tracedCall{})
	t.grow(inputs)
}

// grow makes room for n more records, unless the trace would pass its limit.
func (t *Trace) grow(n int) bool {
	if t.count+n > maxRecords || len(t.calls) > maxRecords {
		return false
	}
	if t.count+n > len(t.records) {
		grown := make([]Record, min(maxRecords, max(1024, 4*(t.count+n))))
		copy(grown, t.records)
		t.records = grown
	}
	return true
}

// add appends a record, for which there must be room, and returns its tag.
func (t *Trace) add(siteNumber int32, op fp.Op, format fp.Format, x, y, result float64, a, b uint64) uint64 {
	r := &t.records[t.count]
	r.X, r.Y, r.R, r.a, r.b = x, y, result, uint32(a), uint32(b)
	r.SiteNumber, r.frame, r.Op, r.Format, r.Exact = siteNumber, t.frame, op, format, false
	t.count++
	return uint64(t.count - 1)
}

func (t *Trace) input(format fp.Format, v Value) uint64 {
	if format == 0 {
		t.add(0, fp.Input, 0, 0, 0, 0, 0, 0)
		return 0
	}
	return t.add(0, fp.Input, format, 0, 0, format.Decode(v.Float()), 0, 0)
}

func (t *Trace) enter(call *callSite) {
	key := t.calls[t.frame].key
	if call.site != nil {
		key = (key<<5 | key>>27 ^ call.site.Key) * 0x85ebca6b
	}
	t.calls = append(t.calls, tracedCall{t.frame, call.siteNumber, key})
	t.frame = int32(len(t.calls) - 1)
}

func (t *Trace) leave() { t.frame = t.calls[t.frame].parent }

// record appends any operation, given its result, and returns its tag.
func (t *Trace) record(siteNumber int32, o *Operation, x, y, z, result Value) uint64 {
	decode := func(v Value) float64 { return o.Format.Decode(v.Float()) }
	switch o.Op {
	case fp.Compare:
		t.add(siteNumber, o.Op, o.Format, decode(x), decode(y), float64(result.Bits), x.Tag, y.Tag)
		return 0
	case fp.ToInt:
		t.add(siteNumber, o.Op, o.Format, decode(x), 0, math.Trunc(decode(x)), x.Tag, 0)
		return 0
	case fp.FromInt:
		_, exact := fromInt(o, x)
		tag := t.add(siteNumber, o.Op, o.Format, decode(result), 0, decode(result), 0, 0)
		t.records[tag].Exact = exact
		return tag
	case fp.Convert:
		tag := t.add(siteNumber, o.Op, o.Format, o.From.Decode(x.Float()), 0, decode(result), x.Tag, 0)
		t.records[tag].Exact = o.From < o.Format
		return tag
	case fp.FMA:
		product := decode(x) * decode(y)
		tag := t.add(siteNumber, fp.Mul, o.Format, decode(x), decode(y), product, x.Tag, y.Tag)
		t.records[tag].Exact = true
		return t.add(siteNumber, o.Op, o.Format, product, decode(z), decode(result), tag, z.Tag)
	}
	if o.Op.Arity() == 1 {
		y = Value{}
	}
	return t.add(siteNumber, o.Op, o.Format, decode(x), decode(y), decode(result), x.Tag, y.Tag)
}
