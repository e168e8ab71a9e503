package experiment

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Decision is one execution of a comparison, and an outcome.
type Decision struct {
	Site    *exec.Site
	Nth     int // among the site's executions, from 1
	Outcome bool
}

// DecisionAt returns the decision that a record of a comparison took.
func DecisionAt(trace *exec.Trace, record int) Decision {
	records := trace.Records()
	d := Decision{Site: trace.Site(record), Outcome: records[record].R != 0}
	for i := range records[:record+1] {
		if records[i].Op == fp.Compare && records[i].SiteNumber == records[record].SiteNumber {
			d.Nth++
		}
	}
	return d
}

// Reversed returns the decision with the other outcome.
func (d Decision) Reversed() Decision {
	d.Outcome = !d.Outcome
	return d
}

// A Replacement puts a new value for a constant of either sign, at one site or, if that is nil, everywhere.
type Replacement struct {
	Site     *exec.Site
	Old, New float64
}

// An Alteration is native arithmetic but for a forced decision and some replaced constants.
type Alteration struct {
	Force   Decision
	Replace []Replacement
	// Executions counts those of the forced decision's site in the last run.
	Executions int
}

// computedTag marks every byte of a value that is no constant.
const computedTag = 0x0101010101010101

// Apply implements exec.Arithmetic.
func (a *Alteration) Apply(site *exec.Site, o exec.Operation, x, y, z exec.Value) exec.Value {
	if site == a.Force.Site {
		if a.Executions++; a.Executions == a.Force.Nth && a.Force.Outcome {
			return exec.Value{Bits: 1}
		} else if a.Executions == a.Force.Nth {
			return exec.Value{}
		}
	}
	for _, r := range a.Replace {
		if format := o.Format; (r.Site == nil || r.Site == site) && o.Op != fp.FromInt {
			if o.Op == fp.Convert {
				format = o.From
			}
			x, y, z = r.in(x, format), r.in(y, format), r.in(z, format)
		}
	}
	result := exec.Native(o, x, y, z)
	if o.Op != fp.Compare && o.Op != fp.ToInt {
		result.Tag = computedTag
	}
	return result
}

func (r *Replacement) in(v exec.Value, format fp.Format) exec.Value {
	if value := format.Decode(v.Float()); v.Tag == 0 && math.Abs(value) == math.Abs(r.Old) {
		bits := format.Encode(r.New * (value / r.Old))
		return exec.Value{Bits: bits.Low, High: bits.High, Tag: computedTag}
	}
	return v
}

// Inspect implements exec.Arithmetic.
func (*Alteration) Inspect(exec.Value) {}

// Altered reports whether an altered run finishes, having met its forced decision if it has one.
func (l *Lab) Altered(x []float64, a *Alteration) bool {
	inputs := l.Subject.Arguments(x)
	tag := func(tag uint64) {
		for i := range inputs {
			if l.Subject.Inputs[i].Format != 0 {
				inputs[i].Tag = tag
			}
		}
	}
	a.Executions = 0
	tag(computedTag)
	finished := l.Limited(func() *exec.Trap { return l.Subject.RunWith(a, inputs) })
	tag(0)
	return finished && a.Executions >= a.Force.Nth
}

// AlteredResult returns a result of an altered run, or NaN, and whether it is more than a constant.
func (l *Lab) AlteredResult(x []float64, a *Alteration, result int) (value float64, computed bool) {
	if !l.Altered(x, a) {
		return math.NaN(), false
	}
	output, exists := l.Subject.Value(result)
	if !exists {
		return math.NaN(), false
	}
	value, _ = l.Subject.Float(result)
	return value, output.Tag != 0
}

// A Constant is an operand that no operation made.
type Constant struct {
	Value  float64
	Record int     // the operation that uses it
	Gain   float64 // of the swept result by it
}

// Constants returns the constants, other than zero, that feed the swept result.
func (l *Lab) Constants(trace *exec.Trace) (constants []Constant) {
	const maxConstants = 256
	records := trace.Records()
	for i := len(records) - 1; records[i].Op != fp.Input && len(constants) < maxConstants; i-- {
		r := &records[i]
		a, b := trace.Operands(i)
		if !l.Flow.Feeds(i) || a != 0 && b != 0 || r.Op == fp.FromInt {
			continue
		}
		dx, dy := r.Op.Partials(r.X, r.Y, r.R)
		if a == 0 && r.X != 0 {
			constants = append(constants, Constant{r.X, i, dx * l.Flow.Gain(i)})
		}
		if b == 0 && r.Y != 0 {
			constants = append(constants, Constant{r.Y, i, dy * l.Flow.Gain(i)})
		}
	}
	return constants
}

// Decisions returns a trace's comparisons and roundings to integers, in order.
func Decisions(trace *exec.Trace) (decisions []int) {
	records := trace.Records()
	for i := range records {
		if records[i].Op == fp.Compare || records[i].Op.Steps() {
			decisions = append(decisions, i)
		}
	}
	return decisions
}

// ArgumentsRead returns the variables that a decision's operands depend on.
func (l *Lab) ArgumentsRead(trace *exec.Trace, decision int) (variables []int) {
	a, b := trace.Operands(decision)
	for _, operand := range [...]int{a, b} {
		l.Flow.Analyse(trace, operand)
		for i, v := range l.Subject.Variables {
			if l.Flow.Feeds(v.Input+1) && !slices.Contains(variables, i) {
				variables = append(variables, i)
			}
		}
	}
	return variables
}

// TestsEquality reports whether a record is an == or a !=.
func TestsEquality(trace *exec.Trace, record int) bool {
	order := trace.Site(record).Pred &^ ir.FloatUnordered
	return trace.Records()[record].Op == fp.Compare && (order == ir.FloatEqual || order == ir.FloatLess|ir.FloatGreater)
}

// Fork returns the first decision at which the runs at two points part, as a record of the trace at a. It is 0 if
// they do not, or if they part on integers.
func (l *Lab) Fork(a, b []float64) (trace *exec.Trace, record int) {
	trace, _ = l.Trace(b)
	var others []exec.Record
	for _, i := range Decisions(trace) {
		others = append(others, trace.Records()[i])
	}
	trace, _ = l.Trace(a)
	for n, i := range Decisions(trace) {
		if r := &trace.Records()[i]; n == len(others) || r.SiteNumber != others[n].SiteNumber {
			break
		} else if r.R != others[n].R {
			return trace, i
		}
	}
	return trace, 0
}
