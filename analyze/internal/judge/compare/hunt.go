package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// The budget of a hunt over one variable at effort 1. More variables multiply its visits, and stated ranges both.
const (
	baseVisits   = 500
	baseSteps    = 3_000_000
	statedFactor = 8
	// LeastStepCap is how long a run may be, however short the searches of each version kept theirs.
	LeastStepCap = 100_000
	climbers     = 3
	// plainGap is as convincing as any.
	plainGap = 0.03
)

// A guess is what the traces at a point suggest of a gap.
type guess int

const (
	beyondRounding guess = iota // neither version's roundings could make it
	newRounds                   // only the new one's could
	oldRounds
	bothRound // as in a fault that they share, or where one compensates for its roundings
	newFails  // only the old one gives a number
	oldFails
	guesses
)

// A lead is a point at which an output of the versions differs.
type lead struct {
	x         []float64
	output    int
	gap       float64
	noise     [2]float64 // what each side's roundings could do, in the gap's units
	guess     guess
	key       uint64 // equal for leads that probably have one cause
	origin    uint32 // the key of the rounding that may matter most in the new version, if that is the noisier
	score     float64
	steps     int64
	isFragile bool // a decision hangs on rounding, or a value leaves its range
}

// examine traces both sides at a point where the last runs differ in an output.
func (p *pair) examine(x []float64, output int) lead {
	o, values := &p.outputs[output], [2]float64{p.values[Old][output], p.values[New][output]}
	l := lead{x: x, output: output, gap: o.gap(values[Old], values[New]), steps: max(p.labs[Old].Steps, p.labs[New].Steps)}
	size, happened := max(math.Abs(values[Old]), math.Abs(values[New])), [2]float64{}
	condition := math.Inf(1)
	for side, lab := range p.labs {
		if l.noise[side] = o.epsilon(); !fp.Finite(values[side]) {
			l.noise[side] = math.Inf(1)
		}
		before := lab.Left
		trace, valid := lab.Trace(p.at(side, x))
		if !valid {
			continue
		}
		if o.format == 0 {
			lab.Flow.Analyse(trace, 0)
		} else if lab.Sweep(trace, o.result[side]); fp.Finite(size) {
			unit := search.Unit(values[side]) / size
			l.noise[side], happened[side] = l.noise[side]+float64(lab.Flow.Bound*unit), lab.Flow.Error*unit
			if values[side] != 0 {
				condition = min(condition, search.Condition(&lab.Flow, lab.Subject, p.at(side, x)))
			}
		}
		if lab.Flow.Fragile != 0 || lab.Flow.Event != 0 || math.IsNaN(l.noise[side]) {
			l.noise[side], happened[side], l.isFragile = max(l.gap, o.epsilon()), 0, true
		}
		if l.key = 31*l.key + lab.Path(trace); side == New && lab.Flow.Origin != 0 && l.noise[New] > 16*l.noise[Old] {
			l.origin = trace.Key(lab.Flow.Origin)
			l.key += uint64(l.origin)
		} else if side == Old {
			p.labs[New].Charge(before - lab.Left)
		}
	}
	least, cap := min(l.noise[Old], l.noise[New]), min(l.gap, 1)
	switch {
	case max(l.noise[Old], l.noise[New]) < cap/8:
		l.guess = beyondRounding
	case !fp.Finite(values[New]):
		l.guess = newFails
	case !fp.Finite(values[Old]):
		l.guess = oldFails
	case l.noise[Old] < cap/16:
		l.guess = newRounds
	case l.noise[New] < cap/16:
		l.guess = oldRounds
	default:
		l.guess, least = bothRound, min(happened[Old], happened[New])+o.epsilon()
	}
	l.score = float64(math.Log2(min(l.gap, plainGap))/2) + min(math.Log2(cap/least), 14) - p.cost(x)
	if fp.Finite(condition) { // a call that looks plain may be finely tuned, and the function is then sensitive there
		l.score -= min(10, max(0, math.Log2(condition)-10))
	}
	return l
}

// cost is what the sizes and signs of a point roughly add to its price.
func (p *pair) cost(x []float64) (bits float64) {
	const ofSign = 0.5
	for i := range x {
		if bits += p.labs[New].Scale.SizeCost(i, x[i]); x[i] < 0 {
			bits += ofSign
		}
	}
	return bits
}

// A hunter climbs the gap between the versions, over what the roundings of each could explain.
type hunter struct {
	*pair
	leads   []lead
	heights [2]float64
}

func (h *hunter) objective(x []float64) []float64 {
	const maxExamined, ample = 2, 1 << 16
	if !h.runBoth(x) {
		return nil
	}
	h.Compared++
	h.heights = [2]float64{}
	first, examined := h.labs[New].Random.IntN(len(h.outputs)), 0
	for n := range h.outputs {
		i := (first + n) % len(h.outputs)
		o := &h.outputs[i]
		gap, noise := o.gap(h.values[Old][i], h.values[New][i]), [2]float64{o.epsilon(), o.epsilon()}
		if gap > h.limit(o)/2 {
			if examined++; examined > maxExamined {
				continue
			}
			l := h.examine(x, i)
			h.note(l)
			noise = l.noise
		}
		for side := range h.heights {
			if ratio := min(gap, 1) / noise[side]; ratio > 1 {
				h.heights[side] = max(h.heights[side], math.Log2(min(ratio, ample)))
			}
		}
	}
	cost := float64(h.cost(x) / 2)
	h.heights[Old], h.heights[New] = h.heights[Old]-cost, h.heights[New]-cost
	return h.heights[:]
}

// note keeps the best two leads of each cause.
func (h *hunter) note(l lead) {
	const perCause, most = 2, 96
	worst, like := -1, 0
	for i, known := range h.leads {
		if known.guess != l.guess || known.key != l.key && len(h.leads) < most {
			continue
		} else if slices.Equal(known.x, l.x) && known.output == l.output {
			return
		}
		if like++; worst < 0 || known.score < h.leads[worst].score {
			worst = i
		}
	}
	if like < perCause {
		h.leads = append(h.leads, l)
	} else if l.score > h.leads[worst].score {
		h.leads[worst] = l
	}
}

// budget returns the steps that a stage may take.
func (p *pair) budget() int64 {
	if p.labs[New].Scale.Stated {
		return int64(statedFactor * baseSteps * p.Effort)
	}
	return int64(baseSteps * p.Effort)
}

// hunt returns leads, best first. It starts from what looked wrong in either version alone, and from their landmarks.
func (p *pair) hunt() []lead {
	lab, h := p.labs[New], &hunter{pair: p}
	if len(p.outputs) == 0 {
		return nil
	}
	var landmarks [][]float64
	var candidates []search.Candidate
	stepCap := int64(LeastStepCap)
	for side, found := range p.Searches {
		for _, x := range found.Landmarks.Points() {
			landmarks = append(landmarks, p.from(side, x))
		}
		for _, run := range found.Landmarks.Longest {
			stepCap = max(stepCap, 4*run.Steps)
		}
		for _, group := range found.Groups {
			for _, c := range group.Candidates {
				c.Point = p.from(side, c.Point)
				candidates = append(candidates, c)
			}
		}
	}
	c := climb.New(lab.Runner, h.objective, climbers)
	slices.SortStableFunc(candidates, func(a, b search.Candidate) int { return cmp.Compare(a.Steps/stepCap, b.Steps/stepCap) })
	p.begin(p.budget(), stepCap)
	for _, candidate := range candidates {
		// What takes many steps to go wrong, as a long sum does, has a run to itself.
		for _, side := range p.labs {
			side.StepCap = max(stepCap, 4*candidate.Steps)
		}
		if !lab.Spent() {
			c.Sample(candidate.Point)
		}
	}
	p.begin(p.budget(), stepCap)
	visits := baseVisits * min(2*len(p.variables)-1, 6) * int(p.budget()/(baseSteps/64)) / 64
	if c.MaxVisits = c.Visits + max(visits, 32); len(p.variables) == 0 {
		c.Visit(nil)
	} else {
		lab.StartClimb(c, landmarks)
		c.Ascend(climb.AllMoves...)
	}
	p.Visits = c.Visits
	slices.SortStableFunc(h.leads, func(a, b lead) int { return cmp.Compare(b.score, a.score) })
	return h.leads
}
