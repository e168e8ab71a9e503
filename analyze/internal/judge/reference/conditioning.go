package reference

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const (
	// wellConditioned is the condition number below which an error is never the function's own.
	wellConditioned = 10
	// maxSingleNudges is the most arguments that are moved one at a time.
	maxSingleNudges = 4
	// costlyRun is the work beyond which a run is repeated as seldom as can be.
	costlyRun = 4_000_000
)

// unexplained returns how many times an error must exceed what conditioning explains to be the code's fault. A float
// has too few digits to lose three more than it must.
func unexplained(format fp.Format) float64 {
	if format < fp.Double {
		return 64
	}
	return 1000
}

// A nudge moves an argument by a whole number of places, or by a sliver of one.
type nudge float64

// The sliver gives the derivative, which whole places can miss in a periodic function. Whole places see a jump
// nearby, and reach code that reads the argument's bits. A jump that is 256 places away still explains an error of its
// size, as code that means to jump can seldom place it better.
const sliver, nearNudge, farNudge nudge = 0x1p-31, 2, 256

// Conditioning returns the function's own condition number at the point of a wrong result, and whether the error is
// far more than that explains. The verdict must be the evaluator's latest.
func (e *Evaluator) Conditioning(s *subject.Subject, x []float64, v Verdict) (condition float64, unstable bool) {
	if v.Reference.Parts[0] == 0 {
		return 0, true // a zero has no condition number, and no change of the arguments makes it NaN
	}
	format, g := s.Results[v.Result].Format, &e.main.gauge
	epsilon := format.Epsilon()
	// explained is the relative change in the true result from rounding every argument once.
	explained, sure := e.sweep(s, v)
	if !sure {
		explained = 0
		directions, weight := chooseDirections(len(x), v.Run.work > costlyRun)
		for _, direction := range directions {
			change, _ := e.change(s, x, v, direction, sliver)
			explained += float64(weight * change)
		}
	}
	if (g.near || g.rough) && atFault(v.Error, explained, format) {
		far := e.jump(s, x, v, farNudge)
		if far > 2*max(explained, epsilon) && atFault(v.Error, far, format) && v.Run.work <= costlyRun {
			far = max(far, e.jump(s, x, v, nearNudge))
		}
		if far > 2*explained {
			explained = far
		}
	}
	return explained / epsilon, atFault(v.Error, explained, format)
}

// atFault reports whether an error is the code's fault. It is the function's own only if the condition number is
// large, comes within a fixed factor of explaining it, and accounts for at least half of the digits that are lost.
func atFault(relativeError, explained float64, format fp.Format) bool {
	if !fp.Finite(relativeError) {
		relativeError = 1
	}
	condition := explained / format.Epsilon()
	return condition < wellConditioned || relativeError > min(unexplained(format), condition)*explained
}

// An adjoint is the derivative of a result by a step. It is computed twice, the second time with every slope off by
// about a rounding, which shows how many digits it has.
type adjoint struct{ value, shaken float64 }

// sweep returns how much rounding the arguments changes a result, from one pass back through the run's steps. It
// reports false if the derivative is no guide, or cancels too much for a float64.
func (e *Evaluator) sweep(s *subject.Subject, v Verdict) (explained float64, sure bool) {
	g, steps, last := &e.main.gauge, v.Run.Steps, v.Run.Results[v.Result].Step
	if g.rough || steps == nil {
		return 0, false
	}
	size := max(int(last), len(s.Inputs)) + 1
	adjoints := slices.Grow(e.adjoints[:0], size)[:size]
	clear(adjoints)
	e.adjoints, adjoints[last] = adjoints, adjoint{1 / g.readings[last].fraction, 1 / g.readings[last].fraction}
	e.main.work += 4 * int64(size)
	for at := int(last); at > len(s.Inputs); at-- {
		step, r, from := &steps[at], &g.readings[at], adjoints[at]
		if from == (adjoint{}) || !step.varies || r.exponent == nowhere {
			continue
		}
		x, y, z := &g.readings[step.Operands[0]], &g.readings[step.Operands[1]], &g.readings[step.Operands[2]]
		var slope [3]float64
		slope[0], slope[1], slope[2] = slopes(step.Op, r, x, y, z)
		shaken := slope
		if step.Op >= fp.Sin {
			r, x, y := *r, *x, *y
			r.fraction, x.fraction, y.fraction = r.fraction*(1-0x1p-52), x.fraction*(1-0x1p-52), y.fraction*(1-0x1p-51)
			shaken[0], shaken[1], _ = slopes(step.Op, &r, &x, &y, z)
		}
		for i, operand := range step.Operands {
			if steps[operand].varies {
				adjoints[operand].value += float64(from.value * slope[i])
				adjoints[operand].shaken += float64(from.shaken * shaken[i] * (1 + float64(0x1p-49*irregular(mix(uint64(at), uint64(i))))))
			}
		}
	}
	var doubt float64
	for _, variable := range s.Variables {
		if by := adjoints[variable.Input+1]; variable.Format != 0 && g.readings[variable.Input+1].fraction != 0 {
			rounding := g.readings[variable.Input+1].fraction * variable.Format.Epsilon()
			explained, doubt = explained+math.Abs(by.value*rounding), doubt+math.Abs((by.shaken-by.value)*rounding)
		}
	}
	return explained, fp.Finite(explained) && doubt <= max(explained, s.Results[v.Result].Format.Epsilon())/16
}

// chooseDirections returns one direction per argument, or a few that move them all if that would cost too much.
// Random signs see a sum of n effects as about its square root, which the weight makes up for.
func chooseDirections(n int, costly bool) (directions [][]float64, weight float64) {
	limit := maxSingleNudges
	if costly {
		limit = 2
	}
	directions, random := make([][]float64, min(n, limit)), rand.New(rand.NewPCG(1, 1))
	for i := range directions {
		if directions[i] = make([]float64, n); n <= limit {
			directions[i][i] = 1
			continue
		}
		for axis := range n {
			directions[i][axis] = irregular(random.Uint64())
		}
	}
	if n <= limit {
		return directions, 1
	}
	return directions, 2 * math.Sqrt(float64(n)) / float64(limit)
}

// jump returns the most that a nudge of whole places, either way, changes the true result per rounding. It moves all
// arguments at once and unequally, and one at a time only if that leaves the domain.
func (e *Evaluator) jump(s *subject.Subject, x []float64, v Verdict, size nudge) (most float64) {
	const maxAxes = 16
	direction := make([]float64, len(x))
	bothWays := func() bool {
		up, upInside := e.change(s, x, v, direction, size)
		down, downInside := e.change(s, x, v, direction, -size)
		most = max(most, up, down)
		return upInside && downInside
	}
	for i := range direction {
		direction[i] = float64(1-i%2*2) * (1 + math.Mod(float64(i)*math.Phi, 1))
	}
	if bothWays() || len(x) == 1 || v.Run.work > costlyRun {
		return most
	}
	for axis := range min(len(x), maxAxes) {
		clear(direction)
		direction[axis] = 1
		bothWays()
	}
	return most
}

// change returns how much the true result moves, relatively, per rounding of the arguments in a direction. It reports
// false if the move leaves the domain.
func (e *Evaluator) change(s *subject.Subject, x []float64, v Verdict, direction []float64, size nudge) (float64, bool) {
	moved, offsets, moves := slices.Clone(x), make([]float64, len(x)), false
	for i, sign := range direction {
		format := s.Variables[i].Format
		if format == 0 || x[i] == 0 || sign == 0 {
			continue
		}
		if moves = true; math.Abs(float64(size)) < 1 || format.Wide() {
			offsets[i] = float64(sign*float64(size)) * 2 * format.Epsilon()
		} else {
			moved[i] = format.Step(x[i], int64(math.Round(sign*float64(size))))
		}
	}
	if !moves {
		return 0, true
	}
	run, err := e.run(&e.nudged, s, moved, offsets, e.main.precision, plain)
	if err != nil || !run.Results[v.Result].Exists || !run.Results[v.Result].Value.Finite() {
		return 0, false
	}
	return v.Reference.ErrorOf(run.Results[v.Result].Value) / math.Abs(float64(2*size)), true
}
