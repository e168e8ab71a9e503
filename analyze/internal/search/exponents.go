package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// An intermediate value overflows needlessly where its logarithm passes the end of the range and the result's does
// not. Over the logarithms of the arguments both are nearly linear, so a few Newton steps solve that.

// A beyond is a point at which the true result is out of range.
type beyond struct {
	key   uint32
	point []float64
}

// noteBeyond keeps the first few points at which the true result is out of range too, by the operation that left it.
func (e *searcher) noteBeyond(trace *exec.Trace, x []float64) {
	const maxBeyond = 12
	key := trace.Site(e.flow.Event).Key << 1
	if fp.Finite(trace.Records()[e.flow.Event].R) {
		key++
	}
	if len(e.beyond) < maxBeyond && !slices.ContainsFunc(e.beyond, func(known beyond) bool { return known.key == key }) {
		e.beyond = append(e.beyond, beyond{key, x})
	}
}

// visitRangeEdges looks between each such point and a sound one, since a value on the way may leave the range a little
// before the result does.
func (e *searcher) visitRangeEdges() {
	for i := 0; i < len(e.beyond) && !e.overdrawn(); i++ {
		if sound := e.nearestSound(e.beyond[i].point); sound != nil {
			e.bisectRange(sound, e.beyond[i].point)
		}
	}
}

// nearestSound returns a visited point near x at which nothing looked wrong, or nil.
func (e *searcher) nearestSound(x []float64) (nearest []float64) {
	least := math.Inf(1)
	for _, other := range e.valid {
		var distance float64
		for i, v := range e.Subject.Variables {
			distance += math.Abs(float64(v.Format.Ordinal(x[i])) - float64(v.Format.Ordinal(other[i])))
		}
		if seen := e.visited[point.Hash(other)]; distance < least && !seen.beyond && seen.error < e.Threshold/2 && seen.value != 0 {
			least, nearest = distance, other
		}
	}
	return nearest
}

// bisectRange closes in on where the true result leaves the range, and reports whether it met a wrong result.
func (e *searcher) bisectRange(sound, beyond []float64) (wrong bool) {
	const halvings = 22
	e.Bisect(slices.Clone(sound), slices.Clone(beyond), halvings, func(x []float64) (isSound, done bool) {
		seen := e.observe(x)
		wrong = seen.leftRange && seen.error > e.Threshold
		return seen.valid && !seen.beyond, wrong
	})
	return wrong
}

// solveExponents tries to drive operations out of range, from one sound point after another.
func (e *searcher) solveExponents(allowed allowance) {
	const maxTries, maxIdle = 24, 24
	tries := map[uint32]int{} // by operation and direction
	for idle := 0; len(e.Floats) > 1 && len(e.valid) > 0 && idle < maxIdle && e.within(allowed); idle++ {
		x := slices.Clone(e.valid[e.Random.IntN(len(e.valid))])
		if e.Random.IntN(2) == 0 {
			e.Mutate(x)
		}
		trace := e.trace(x)
		result := e.Random.IntN(len(e.Subject.Results))
		if _, exists := e.sweep(trace, result); !e.last.finished || !exists || e.flow.Event != 0 || e.Scale.IsEstimate(result) && e.Random.IntN(2) == 0 {
			continue
		}
		best, least := uint32(0), float64(maxTries)
		for i, r := range trace.Records() {
			for end := uint32(0); end < 2 && e.flow.Feeds(i) && mayLeaveRange(r.Op, end == 1); end++ {
				key := trace.Key(i)<<1 + end
				if rank := float64(tries[key]) + float64(e.Random.Float64()); rank < least {
					best, least = key, rank
				}
			}
		}
		if least < maxTries {
			if idle, tries[best] = 0, tries[best]+1; e.driveOutOfRange(x, result, best>>1, best&1 == 1) {
				tries[best] = maxTries
			}
		}
	}
}

func mayLeaveRange(op fp.Op, down bool) bool {
	switch op {
	case fp.Mul, fp.Div, fp.Convert, fp.Exp, fp.Exp2, fp.Exp10, fp.Pow, fp.Powi, fp.Tgamma, fp.Ldexp:
		return true
	case fp.Add, fp.Sub, fp.FMA, fp.Sinh, fp.Cosh, fp.Expm1, fp.Hypot:
		return !down
	}
	return op == fp.Erfc && down
}

// driveOutOfRange moves x until the operation with a key overflows or underflows, and reports whether the result looks
// wrong there.
func (e *searcher) driveOutOfRange(x []float64, result int, key uint32, down bool) bool {
	const maxSteps = 7
	e.focus = result
	defer func() { e.focus = -1 }()
	// Unequal freedoms reach different parts of the set of solutions.
	freedom, trial := make([]float64, len(x)), make([]float64, len(x))
	for _, i := range e.Floats {
		freedom[i] = math.Pow(e.Random.Float64(), 2)
	}
	for range maxSteps {
		trace := e.trace(x)
		records := trace.Records()
		record := len(records) - 1
		for record > 0 && (trace.Key(record)<<1>>1 != key || records[record].Op == fp.Mul && records[record].Exact && down) {
			record--
		}
		if record == 0 || !e.last.finished || records[record].R == 0 {
			return false
		}
		slope := e.elasticities(trace, record)
		step := e.exponentStep(trace, record, e.Subject.Source(trace, result), down, slices.Clone(slope), freedom)
		if step == nil {
			return false
		}
		isSum := records[record].Op == fp.Add || records[record].Op == fp.Sub
		for i, v := range e.Subject.Variables {
			if isSum && -0.01 < slope[i] && slope[i] < 0 { // a small term that takes away: it adds with the other sign
				trial[i] = v.Clamp(-x[i])
			} else if trial[i] = x[i]; step[i] != 0 {
				size := math.Exp(logOf(x[i]) + step[i])
				least := v.Format.LeastNormal() / 1024
				if trial[i] = v.Clamp(math.Copysign(max(size, least), x[i])); trial[i] == v.Low || trial[i] == v.High || size < least {
					freedom[i] = 0
				}
			}
		}
		switch seen := e.observe(trial); {
		case seen.leftRange && seen.error > e.Threshold:
			return true
		case seen.beyond && !down && e.redrawOthers(trial, slope):
			return true
		case seen.beyond || !seen.valid:
			return (seen.outrun || !seen.valid || e.Random.IntN(4) == 0) && e.bisectRange(x, trial)
		}
		copy(x, trial)
	}
	return false
}

// redrawOthers tries ordinary values for the variables that an overflowing operation has no slope by, as they may bring
// the result back into range in ways that logarithms do not show. It reports whether it met a wrong result.
func (e *searcher) redrawOthers(beyond, slope []float64) bool {
	const draws = 6
	x := slices.Clone(beyond)
	for range draws {
		for _, i := range e.Floats {
			if slope[i] == 0 {
				x[i] = e.Ordinary(&e.Subject.Variables[i])
			}
		}
		if seen := e.observe(x); seen.leftRange && seen.error > e.Threshold {
			return true
		}
	}
	return false
}

// exponentStep returns the change in the arguments' logarithms that takes a record just out of range and, as far as it
// can, keeps the result inside.
func (e *searcher) exponentStep(trace *exec.Trace, record, result int, down bool, slope, freedom []float64) []float64 {
	records := trace.Records()
	format := min(records[record].Format, fp.Double)
	target := math.Log(format.Greatest()) + e.Between(0.1, 3)
	if down {
		target = math.Log(format.LeastNormal()) + math.Log(format.Epsilon()) + e.Between(-2, 2)
	}
	floats.Mul(slope, freedom)
	steepness := floats.Norm(slope, 2)
	if steepness == 0 || !fp.Finite(steepness) {
		return nil
	}
	// A term that is lost in a sum has next to no slope, so a step is cut to the width of the range.
	floats.Scale(1/steepness, slope)
	width := 2 * math.Log(format.Greatest())
	step := floats.ScaleTo(make([]float64, len(slope)), max(-4*width, min((target-logOf(records[record].R))/steepness, 4*width)), slope)

	other := e.elasticities(trace, result)
	floats.Mul(other, freedom)
	room := 0.8 * math.Log(min(records[result].Format, fp.Double).Greatest())
	expected := logOf(records[result].R) + floats.Dot(other, step)
	floats.AddScaled(other, -floats.Dot(other, slope), slope)
	// Where a sum is near its root, logarithms mislead, and the edge of the range is better left to bisection.
	if across := floats.Dot(other, other); math.Abs(expected) > room && e.Random.IntN(3) > 0 && across > 1e-9 && fp.Finite(expected) {
		floats.AddScaled(step, (math.Copysign(room, expected)-expected)/across, other)
	}
	floats.Mul(step, freedom)
	if floats.HasNaN(step) {
		return nil
	}
	return step
}

// elasticities returns the derivatives of a record's logarithm by the variables' logarithms. Unlike a gradient, they
// stay in range.
func (e *searcher) elasticities(trace *exec.Trace, record int) []float64 {
	records := trace.Records()
	shares := make([]float64, max(record, len(e.Subject.Inputs))+1)
	shares[record] = 1
	for i := record; records[i].Op != fp.Input; i-- {
		r := &records[i]
		if shares[i] == 0 || r.R == 0 {
			continue
		}
		ofX, ofY := 1.0, 1.0
		if r.Op == fp.Div {
			ofY = -1
		} else if r.Op != fp.Mul {
			dx, dy := r.Op.Partials(r.X, r.Y, r.R)
			ofX, ofY = dx/r.R*r.X, dy/r.R*r.Y
		}
		a, b := trace.Operands(i)
		shares[a] += float64(shares[i] * ofX)
		shares[b] += float64(shares[i] * ofY)
	}
	e.Left -= int64(record) * recordWork / 2
	byVariable := make([]float64, len(e.Inputs))
	for i, input := range e.Inputs {
		byVariable[i] = shares[input]
	}
	return byVariable
}
