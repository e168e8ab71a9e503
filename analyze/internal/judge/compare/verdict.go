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
}

// off returns the error beside some size.
func (r reading) off(size float64) float64 {
	if r.computed == r.exact {
		return 0
	} else if !fp.Finite(r.computed) {
		return math.Inf(1)
	}
	return min(math.Abs(r.computed-r.exact)/size, math.MaxFloat64)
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
		v, failure := lab.Reference.Judge(lab.Subject, x, o.result[side], math.MaxFloat64)
		if err = failure; err == nil && v.Run != nil && v.Run.Results[v.Result].Exists {
			r.exact = v.Reference.Float()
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
	default:
		p.weigh(&v, change, size)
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

// weigh gives a kind to a verdict whose exact results are numbers of some size, and differ by a relative change.
func (p *pair) weigh(v *verdict, change, size float64) {
	const margin = 16
	o := &p.outputs[v.output]
	constants, hidden := p.doubts(v.lead)
	// Inexact constants may explain a change, and the roundings of both versions may hide it.
	isReal := o.format == 0 && change > 0 || change*size > margin*max(constants[Old]+constants[New], hidden)
	for loser, kind := range [...]string{Old: experiment.Better, New: experiment.Worse} {
		keeper := v.readings[1-loser]
		lost, kept := reading{v.readings[loser].computed, keeper.exact}.off(size), keeper.off(size)
		if constants[1-loser] > 0 && size > 0 && change > o.epsilon() {
			kept = max(kept, constants[1-loser]/size)
		}
		if isReal {
			kept = max(kept, change)
		}
		if p.hasLost(o, lost, kept, size) {
			v.kind, v.size = kind, lost
			return
		}
	}
	if isReal && change > p.limit(o) {
		v.kind, v.size = experiment.Changed, change
	}
}

// hasLost reports whether one relative error is far more than another, in a result of some size.
func (p *pair) hasLost(o *output, lost, kept, size float64) bool {
	switch {
	case o.format == 0:
		return lost > 0 && kept == 0
	case math.IsInf(lost, 0):
		return kept < right
	case size < min(o.format, fp.Double).LeastNormal():
		return false
	case p.Threshold > 0:
		return lost > p.limit(o) && kept <= p.limit(o) && lost > 16*kept
	}
	return min(lost, 2) > manyRoundings*max(kept, o.epsilon()/2)
}

// doubts returns how far each side's inexact constants could move its result, and the least that either's roundings could.
func (p *pair) doubts(l lead) (constants [2]float64, roundings float64) {
	o := &p.outputs[l.output]
	roundings = math.Inf(1)
	for side := 0; side < len(p.labs) && o.format != 0; side++ {
		lab := p.labs[side]
		trace, valid := lab.Trace(p.at(side, l.x))
		if !valid {
			roundings = 0
			continue
		}
		_, value := lab.Sweep(trace, o.result[side])
		if unit := search.Unit(value); fp.Finite(value) {
			roundings = min(roundings, lab.Flow.Bound*unit)
			for _, c := range lab.Constants(trace) {
				if format := min(trace.Records()[c.Record].Format, fp.Double); !format.LooksExact(c.Value) {
					constants[side] += float64(math.Abs(c.Value*c.Gain) * unit * format.Epsilon() / 2)
				}
			}
		}
	}
	return constants, roundings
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
			x[i] = variable.Clamp(x[i] * (1 + float64(16*reach*(float64(2*float64(rand.New(rand.NewPCG(own, n)).Float64()))-1))))
		}
		near := slices.Clone(x)
		if !lab.Subject.Meet(near) {
			continue
		}
		r, err := p.read(keeper, near, v.output)
		if err != nil || !fp.Finite(r.exact) {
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
