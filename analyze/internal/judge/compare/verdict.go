package compare

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// right is the relative error up to which a result is worth more than none.
const right = 1e-3

// A reading is one side's output at a point. NaN stands for none.
type reading struct {
	computed, exact float64
	blurred         bool // inexact constants, or the rest of an iteration, account for the error
}

// off returns the error beside some size.
func (r reading) off(size float64) float64 {
	if r.computed == r.exact {
		return 0
	} else if !fp.Finite(r.computed) {
		return math.Inf(1)
	}
	return math.Abs(r.computed-r.exact) / size
}

// A verdict is what the references say of a lead.
type verdict struct {
	lead
	kind     string
	readings [2]reading
	// size is the relative change, or the relative error of the version that has the worse one.
	size      float64
	condition float64
	// unavoidable is set if that error is no more than a rounding of the arguments would explain.
	unavoidable bool
}

// loser returns the side whose result is in question.
func (v *verdict) loser() int {
	if v.kind == experiment.Better {
		return Old
	}
	return New
}

// read runs one side both ways.
func (p *pair) read(side int, x []float64, output int) (r reading, err error) {
	lab, o := p.labs[side], &p.outputs[output]
	if !p.run(side, x) {
		return r, errNoRun
	}
	start := lab.Reference.Work()
	defer func() { p.labs[New].Charge(lab.Reference.Work() - start) }()
	r.computed, r.exact, x = p.values[side][output], math.NaN(), p.at(side, x)
	if o.format != 0 && lab.Trap == nil && lab.Subject.Produced(o.index[side]) {
		v, failure := lab.Reference.Judge(lab.Subject, x, o.result[side], p.limit(o)/2)
		if err = failure; err == nil && v.Run != nil && v.Run.Results[v.Result].Exists {
			r.exact, r.blurred = v.Reference.Float(), v.Blurred
		}
	} else if _, err = lab.Reference.Evaluate(lab.Subject, x); err == nil {
		r.exact = p.value(side, o)
	}
	if trap, stopped := errors.AsType[*exec.Trap](err); stopped && trap.Kind == exec.Rejected {
		err = nil
	}
	if o.format != 0 && math.Abs(r.exact) > min(o.format, fp.Double).Greatest() {
		r.exact = math.Inf(1)
	}
	return r, err
}

var errNoRun = errors.New("it does not run there")

// judge returns a verdict without a kind if the versions differ only by luck, or are wrong alike.
func (p *pair) judge(l lead) verdict {
	v, o := verdict{lead: l}, &p.outputs[l.output]
	for side := range p.labs {
		var err error
		if v.readings[side], err = p.read(side, l.x, l.output); err != nil {
			if err != errNoRun && p.labs[New].Ordinary(l.x) && l.guess != bothRound {
				p.Unsettled, p.Reason = p.Unsettled+1, cmp.Or(p.Reason, err.Error())
			}
			return v
		}
	}
	old, new := v.readings[Old], v.readings[New]
	change, size := o.gap(old.exact, new.exact), max(math.Abs(old.exact), math.Abs(new.exact))
	switch {
	case o.gap(old.computed, new.computed) == 0, !fp.Finite(old.exact) && !fp.Finite(new.exact):
	case !fp.Finite(size):
		// One version has no result even in exact arithmetic. To give one is no harm.
		if fp.Finite(old.computed) == fp.Finite(old.exact) && fp.Finite(new.computed) == fp.Finite(new.exact) {
			if v.kind, v.size = experiment.Changed, change; fp.Finite(new.exact) {
				v.kind = experiment.Better
			}
		}
	case p.hasLost(o, new, old, change):
		v.kind, v.size = experiment.Worse, new.off(size)
	case p.hasLost(o, old, new, change):
		v.kind, v.size = experiment.Better, old.off(size)
	case change > p.limit(o) && !p.isExplained(l, math.Abs(old.exact-new.exact)):
		v.kind, v.size = experiment.Changed, change
	}
	if v.kind != experiment.Changed && v.kind != "" && fp.Finite(size) {
		if p.isLucky(&v) {
			v.kind = ""
		} else {
			p.condition(&v)
		}
	}
	return v
}

// hasLost reports whether one reading is far less accurate than another, whose exact value differs by some change.
func (p *pair) hasLost(o *output, loser, keeper reading, change float64) bool {
	size := max(math.Abs(loser.exact), math.Abs(keeper.exact))
	lost, kept := loser.off(size), max(keeper.off(size), change)
	switch {
	case loser.blurred || lost == 0:
		return false
	case o.format == 0:
		return kept == 0
	case !fp.Finite(loser.computed):
		return kept < right
	case size < min(o.format, fp.Double).LeastNormal():
		return false
	case p.Threshold > 0:
		return lost > p.limit(o) && kept <= p.limit(o) && lost > 16*kept
	}
	return min(lost, 2) > manyRoundings*max(kept, o.epsilon()/2)
}

// isExplained reports whether an absolute change is one that inexact constants could make, or that the roundings of
// both versions hide.
func (p *pair) isExplained(l lead, change float64) bool {
	const margin = 16
	o, constants, hidden := &p.outputs[l.output], 0.0, math.Inf(1)
	if o.format == 0 {
		return false
	}
	for side, lab := range p.labs {
		trace, valid := lab.Trace(p.at(side, l.x))
		if !valid {
			hidden = 0
			continue
		}
		_, value := lab.Sweep(trace, o.result[side])
		unit := search.Unit(value)
		hidden = min(hidden, lab.Flow.Bound*unit)
		for _, c := range lab.Constants(trace) {
			if format := min(trace.Records()[c.Record].Format, fp.Double); !format.LooksExact(c.Value) {
				constants += math.Abs(c.Value*c.Gain) * unit * format.Epsilon()
			}
		}
	}
	return !(change > margin*max(constants, hidden))
}

// isLucky reports whether the version that is right at a point is about as wrong as the other at the points around it.
// Those keep the zeros and the ties of the point, which are no luck.
func (p *pair) isLucky(v *verdict) bool {
	const most, least, forgiven, factor = 12, 4, 1, 32
	lab, o, keeper := p.labs[New], &p.outputs[v.output], 1-v.loser()
	size := math.Abs(v.readings[keeper].exact)
	x, wrong := make([]float64, len(v.x)), 0
	for n := uint64(0); n < most && wrong <= forgiven && (n < least || !lab.Spent()); n++ {
		for i, variable := range lab.Subject.Variables {
			if x[i] = v.x[i]; variable.Format == 0 {
				continue
			}
			// In turn, each value moves by a few places, by many, and all by one factor.
			own, reach := point.Mix(math.Float64bits(math.Abs(x[i]))), min(variable.Format, fp.Double).Epsilon()
			if n%3 == 1 {
				reach = math.Sqrt(reach) / 16
			} else if n%3 == 2 {
				own, reach = 0, 0.005
			}
			x[i] = variable.Clamp(x[i] * (1 + 16*reach*(2*rand.New(rand.NewPCG(own, n)).Float64()-1)))
		}
		near := slices.Clone(x)
		if !lab.Subject.Meet(near) {
			continue
		}
		r, err := p.read(keeper, near, v.output)
		if err != nil || !fp.Finite(r.exact) || r.blurred {
			continue
		}
		if off := r.off(max(size, math.Abs(r.exact))); off > min(v.size, 1)/factor || o.format == 0 && off > 0 {
			wrong++
		}
	}
	return wrong > forgiven
}

// condition notes how sensitive the true function is where a version has lost digits.
func (p *pair) condition(v *verdict) {
	side, o := v.loser(), &p.outputs[v.output]
	lab := p.labs[side]
	if o.format == 0 || !fp.Finite(v.readings[side].computed) {
		return
	}
	x := p.at(side, v.x)
	if judged, err := lab.Reference.Judge(lab.Subject, x, o.result[side], 0); err == nil && judged.Run != nil {
		condition, unstable := lab.Reference.Conditioning(lab.Subject, x, judged)
		v.condition, v.unavoidable = condition, !unstable
	}
}
