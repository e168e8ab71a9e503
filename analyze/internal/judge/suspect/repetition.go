package suspect

import (
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A repetition links the executions of each sum, quotient and comparison in a trace. It can be reused.
type repetition struct {
	previous   []int32 // by record: the last one of the same site
	last       []int32 // by site number
	finals     []int   // the last records of the sites that have several, in order
	executions []int
}

var repetitions = sync.Pool{New: func() any { return new(repetition) }}

// repeats calls visit with the executions, in order, of each sum, quotient or comparison that has several. The
// comparisons come first.
func repeats(trace *exec.Trace, visit func(executions []int)) {
	p := repetitions.Get().(*repetition)
	defer repetitions.Put(p)
	p.link(trace)
	p.each(trace, true, visit)
	p.each(trace, false, visit)
}

func (p *repetition) link(trace *exec.Trace) {
	records := trace.Records()
	p.previous, p.finals = slices.Grow(p.previous[:0], len(records))[:len(records)], p.finals[:0]
	for i := range records {
		r := &records[i]
		if r.Op != fp.Compare && r.Op != fp.Add && r.Op != fp.Sub && r.Op != fp.FMA && r.Op != fp.Div {
			continue
		}
		if n := int(r.SiteNumber); n >= len(p.last) {
			p.last = append(p.last, make([]int32, n+64-len(p.last))...)
		}
		if p.last[r.SiteNumber] == 0 {
			p.finals = append(p.finals, i)
		}
		p.previous[i], p.last[r.SiteNumber] = p.last[r.SiteNumber], int32(i)
	}
	for n, first := range p.finals {
		last := &p.last[records[first].SiteNumber]
		p.finals[n], *last = int(*last), 0
	}
	p.finals = slices.DeleteFunc(p.finals, func(final int) bool { return p.previous[final] == 0 })
	slices.Sort(p.finals)
}

func (p *repetition) each(trace *exec.Trace, comparisons bool, visit func(executions []int)) {
	for _, final := range p.finals {
		if (trace.Records()[final].Op == fp.Compare) != comparisons {
			continue
		}
		p.executions = p.executions[:0]
		for i, key := final, trace.Key(final); i > 0 && trace.Key(i) == key; i = int(p.previous[i]) {
			p.executions = append(p.executions, i)
		}
		if slices.Reverse(p.executions); len(p.executions) >= leastTurns {
			visit(p.executions)
		}
	}
}
