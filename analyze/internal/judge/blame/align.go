// Package blame finds the operation that is responsible for a wrong result. It lays the run as computed beside the
// reference run, and follows the error back from the result to where it arose.
package blame

import (
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// A Pairing matches the records of a trace with the steps of the reference run at the same point.
type Pairing struct {
	Trace *exec.Trace
	Run   *reference.Run
	steps []int32 // by record; 0 if the reference did not go there
	// flip is the first decision that the two runs took differently, or 0.
	flip int
}

// Pair matches the runs in lockstep while they take the same path, and from there by counting each operation's executions.
func Pair(trace *exec.Trace, run *reference.Run) *Pairing {
	records, steps := trace.Records(), run.Steps
	p := &Pairing{Trace: trace, Run: run, steps: make([]int32, len(records))}
	i, j := 1, 1
	for ; i < len(records) && records[i].Op == fp.Input; i, j = i+1, j+1 {
		p.steps[i] = int32(j)
	}
	for ; i < len(records); i, j = i+1, j+1 {
		for i < len(records) && unpaired(&records[i]) {
			i++
		}
		for j < len(steps) && (steps[j].Site == nil || steps[j].Op == fp.FromInt) {
			j++
		}
		if i == len(records) || j == len(steps) || trace.Site(i) != steps[j].Site || records[i].Op != steps[j].Op {
			break
		}
		p.steps[i] = int32(j)
		if op := records[i].Op; p.flip == 0 && (op == fp.Compare || op.Steps()) && records[i].R != steps[j].Value.Float() {
			p.flip = i
		}
	}
	if i < len(records) {
		p.pairByCount(i, j)
	}
	return p
}

// unpaired reports whether a record has no step to match: the product within an FMA, or a conversion that a trace
// may leave out.
func unpaired(r *exec.Record) bool { return r.Op == fp.FromInt || r.Op == fp.Mul && r.Exact }

func (p *Pairing) pairByCount(firstRecord, firstStep int) {
	type key struct {
		site *exec.Site
		op   fp.Op
	}
	queues := map[key][]int32{}
	for j := firstStep; j < len(p.Run.Steps); j++ {
		step := &p.Run.Steps[j]
		queues[key{step.Site, step.Op}] = append(queues[key{step.Site, step.Op}], int32(j))
	}
	records := p.Trace.Records()
	for i := firstRecord; i < len(records); i++ {
		if k := (key{p.Trace.Site(i), records[i].Op}); len(queues[k]) > 0 && !unpaired(&records[i]) {
			p.steps[i], queues[k] = queues[k][0], queues[k][1:]
		}
	}
}

// Diverged reports whether the two runs took some decision differently.
func (p *Pairing) Diverged() bool { return p.flip != 0 }

// Step returns the step that matches a record, or 0.
func (p *Pairing) Step(record int) int32 { return p.steps[record] }

// An operand is a value as both runs had it.
type operand struct {
	record     int
	step       int32
	computed   float64
	error      float64 // relative
	absolute   float64
	unresolved bool // it has an error, but one too small to measure
}

func (p *Pairing) operand(record int, step int32, computed float64) operand {
	truth := p.Run.Steps[step].Value
	if record != 0 && p.Trace.Records()[record].Format.Wide() {
		truth = mpfr.Number{Parts: [3]float64{truth.Float()}} // the trace has it to 53 bits only
	} else if math.Abs(truth.Float()-computed) <= 0x1p-48*math.Abs(computed) {
		truth = p.Run.Detail(step)
	}
	o := operand{record: record, step: step, computed: computed, error: truth.ErrorOf(mpfr.Number{Parts: [3]float64{computed}})}
	o.unresolved = o.error == 0 && truth.Cell != 0
	if o.absolute = o.error * math.Abs(truth.Float()); o.absolute != o.absolute {
		o.absolute = math.Abs(computed - truth.Float())
	}
	return o
}

// operands returns those of a record, each with the derivative of the record by it.
func (p *Pairing) operands(record int) (operands []operand, slopes []float64) {
	records, step := p.Trace.Records(), &p.Run.Steps[p.steps[record]]
	r := &records[record]
	a, b := p.Trace.Operands(record)
	if r.Op == fp.FMA {
		product := &records[record-1]
		x, y := p.Trace.Operands(record - 1)
		return []operand{p.operand(x, step.Operands[0], product.X), p.operand(y, step.Operands[1], product.Y), p.operand(b, step.Operands[2], r.Y)},
			[]float64{product.Y, product.X, 1}
	}
	dx, dy := r.Op.Partials(r.X, r.Y, r.R)
	if fp.Min <= r.Op && r.Op <= fp.Maximum || r.Op == fp.Fdim {
		dx, dy = 1, 1 // the runs may have chosen differently
	}
	operands, slopes = []operand{p.operand(a, step.Operands[0], r.X)}, []float64{dx}
	if r.Op.Arity() == 2 {
		operands, slopes = append(operands, p.operand(b, step.Operands[1], r.Y)), append(slopes, dy)
	}
	return operands, slopes
}
