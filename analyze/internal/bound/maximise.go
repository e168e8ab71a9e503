package bound

import (
	"container/heap"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
)

// A region is a box of a tape, with a ceiling on some measure there.
type region struct {
	tape    *tape
	box     box
	axes    []axis
	depth   int
	ceiling float64
}

// An axis is what the cuts across one variable have taught.
type axis struct {
	cuts int16
	gain float32 // by how much the last one lowered the ceiling, as a share of it
}

// promise guesses what another cut would gain. An axis that gave nothing is tried again once the others are thin.
func (a axis) promise() float64 {
	if a.cuts == 0 {
		return math.Inf(1)
	}
	return float64(float64(a.gain)/2) + float64(0.02*powerOfTwo(-grain(a.cuts)))
}

// halve cuts a region across the most promising axis that is allowed. It reports false if all are points.
func (p *prover) halve(r *region, allowed []bool) (halves [2]region, across int, ok bool) {
	across = -1
	for i, x := range r.box {
		if !x.IsPoint() && (allowed == nil || allowed[i]) && (across < 0 || r.axes[i].promise() > r.axes[across].promise()) {
			across = i
		}
	}
	if across < 0 {
		return halves, 0, false
	}
	for i, part := range cut(r.box[across], p.formats[r.tape.variables[across]], r.axes[across].cuts) {
		halves[i] = region{r.tape, slices.Clone(r.box), slices.Clone(r.axes), r.depth + 1, r.ceiling}
		halves[i].box[across] = part
		halves[i].axes[across].cuts++
	}
	return halves, across, true
}

func cut(x interval.Interval, format fp.Format, earlierCuts int16) [2]interval.Interval {
	middle := format.Round(x.Middle())
	if x.Lo < 0 && x.Hi > 0 {
		middle = 0
	} else if low := format.Ordinal(x.Lo); earlierCuts >= 6 && x.Most() > 64*x.Least() { // what matters may lie many binades down
		middle = format.FromOrdinal(low + (format.Ordinal(x.Hi)-low)/2)
	}
	if middle == 0 && x.Lo < 0 && x.Hi > 0 { // a subnormal end would make every product slow
		return [2]interval.Interval{{Lo: x.Lo}, {Hi: x.Hi}}
	} else if middle >= x.Hi {
		middle = format.Step(x.Hi, -1)
	}
	return [2]interval.Interval{{Lo: x.Lo, Hi: middle}, {Lo: format.Step(middle, 1), Hi: x.Hi}}
}

// regions is a heap with the highest ceiling first and, among equals, the smallest box.
type regions []region

func (h regions) Len() int      { return len(h) }
func (h regions) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h regions) Less(i, j int) bool {
	return h[i].ceiling > h[j].ceiling || h[i].ceiling == h[j].ceiling && h[i].depth > h[j].depth
}
func (h *regions) Push(r any) { *h = append(*h, r.(region)) }
func (h *regions) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func (h regions) ceiling() float64 {
	if len(h) == 0 {
		return math.Inf(1)
	}
	return h[0].ceiling
}

// A goal is something to find a ceiling for.
type goal struct {
	measure   func(box) float64 // after an evaluation of the box
	tolerance float64           // the share of the ceiling that is not worth more cuts
	budget    int64
}

// maximise covers some regions, which hold no fault, with smaller ones, always cutting the one with the highest
// ceiling. Whenever it stops, that ceiling holds for all. The result is empty if no input lies in them.
func (p *prover) maximise(cover []region, g goal) regions {
	const probeEvery = 8
	var open regions
	// A box that seems to fail lies in one that does not, whose ceiling it keeps.
	measure := func(r *region) bool {
		result := p.evaluate(r.tape, r.box, quickly)
		if result == bounded {
			r.ceiling = min(r.ceiling, g.measure(r.box))
		}
		return result != impossible
	}
	for _, r := range cover {
		if r.box, r.axes, r.ceiling = slices.Clone(r.box), make([]axis, len(r.box)), math.Inf(1); measure(&r) {
			open = append(open, r)
		}
	}
	heap.Init(&open)
	floor, scale := math.Inf(-1), 0.0 // no cut can bring the ceiling under the floor
	for round, end := 0, p.work+p.scaled(g.budget); len(open) > 0 && p.work < end && p.ctx.Err() == nil; round++ {
		top := &open[0]
		if p.deepens(top.tape) {
			if measure(top) {
				heap.Fix(&open, 0)
			} else {
				heap.Pop(&open)
			}
			continue
		}
		if round%probeEvery == 0 && top.tape.parting == nil {
			if speck := p.speck(top); p.evaluate(top.tape, speck, quickly) == bounded {
				level := g.measure(speck)
				floor, scale = max(floor, level), max(scale, math.Abs(level))
			}
		}
		if top.ceiling <= floor+float64(g.tolerance*scale) || top.ceiling == 0 && floor == 0 {
			break
		}
		halves, across, ok := p.halve(top, nil)
		if !ok {
			break
		}
		before := heap.Pop(&open).(region).ceiling
		var gain float64
		var possible [2]bool
		for i := range halves {
			if possible[i] = measure(&halves[i]); !possible[i] || math.IsInf(before, 1) && halves[i].ceiling < before {
				gain += 0.5
			} else if halves[i].ceiling < before {
				gain += float64(min(1, (before-halves[i].ceiling)/max(math.Abs(before), scale)) / 2)
			}
		}
		for i, half := range halves {
			if half.axes[across].gain = float32(gain); possible[i] {
				heap.Push(&open, half)
			}
		}
	}
	return open
}

// speck returns a box in the middle of a region that is so small that more cuts would not lower its ceilings.
func (p *prover) speck(r *region) box {
	speck := make(box, len(r.box))
	for i, x := range r.box {
		format := p.formats[r.tape.variables[i]]
		middle := format.Round(x.Middle())
		speck[i] = interval.Point(middle)
		if format != 0 { // a single point would show its own roundings, not the worst
			speck[i].Hi = min(x.Hi, format.Round(middle+float64(math.Abs(middle)*format.Epsilon()*powerOfTwo(grain(format.Precision()/3)))))
		}
	}
	return speck
}
