package bound

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
)

// A box is a range for each variable of a tape. Its ends belong to the variable's type.
type box = []interval.Interval

// An account explains a step's error on a box. At each input there, the error is exactly some dx times that of the
// first operand, plus some dy times that of the second, plus a part of its own. So no term of higher order is left.
type account struct {
	err, dx, dy, own interval.Interval
	rounding
	cut bool // own is the whole error
}

// What an evaluation, and a function of libm, cost beyond their steps.
const evaluationCost, libmCost = 10, 4

// An evaluator runs tapes on boxes.
type evaluator struct {
	formats []fp.Format // by variable
	work    int64       // in steps

	// What the last evaluation found.
	tape     *tape
	values   []interval.Interval // by slot
	grains   []grain
	accounts []account // by step
	failure  failure

	weights []interval.Interval // all zero between sweeps
	shares  []share             // of the first steps, as far as they were needed
}

// A failure is a fault that a box may hold.
type failure struct {
	fault   interval.Fault
	step    int32
	exactly bool // in real arithmetic
}

type outcome uint8

const (
	bounded    outcome = iota
	impossible         // no input in the box takes the tape's paths
	failing            // see evaluator.failure, or tape.obstacle
)

// A mode is a way to evaluate.
type mode uint8

const (
	quickly mode = 0
	// deeply sweeps back from every step. It costs the square of the steps, and stops the ranges of a filter from
	// growing with each sample, as plain intervals would.
	deeply mode = 1
	// fromCentre fixes the computed run at the middle of the box. The "errors" are then distances from that run,
	// which narrow the exact ranges.
	fromCentre mode = 2
)

func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

// evaluate bounds every step of a tape. It narrows the box to what the decisions allow.
func (e *evaluator) evaluate(t *tape, b box, how mode) outcome {
	e.tape, e.failure = t, failure{}
	e.values, e.grains = append(e.values[:0], t.limits...), resized(e.grains, len(t.limits))
	e.accounts, e.weights = resized(e.accounts, len(t.steps)), resized(e.weights, len(t.steps))
	e.work, e.shares = e.work+evaluationCost+int64(len(t.steps)), append(e.shares[:0], share{})
	if how&fromCentre != 0 {
		for _, s := range t.steps {
			if s.kind != constantStep && s.computed.out != 0 {
				e.values[s.computed.out] = interval.Entire
			}
		}
	}
	for i := int32(1); int(i) < len(t.steps); i++ {
		if result := e.advance(i, b, how); result != bounded {
			return result
		}
	}
	if t.obstacle != nil {
		return failing
	}
	return bounded
}

func (e *evaluator) advance(i int32, b box, how mode) outcome {
	s, a, v := &e.tape.steps[i], &e.accounts[i], e.values
	computed, exact := &v[s.computed.out], &v[s.exact.out]
	*a = account{}
	switch s.kind {
	case constantStep:
		if e.grains[s.computed.out] = grainOf(*computed, s.format); computed.IsEmpty() || exact.IsEmpty() || s.within != nil && s.within.misses(*exact) {
			return impossible
		}
		return bounded
	case inputStep:
		format := e.formats[e.tape.variables[s.x]]
		if *exact = exact.Meet(*computed).Meet(b[s.x]); *exact != b[s.x] {
			*exact = span{Interval: *exact}.members(format)
		}
		if exact.IsEmpty() {
			return impossible
		} else if b[s.x], *computed = *exact, *exact; how&fromCentre != 0 {
			*computed = interval.Point(format.Round(exact.Middle()))
			a.own, a.cut = computed.Sub(*exact), true
			a.err = a.own
		}
		if e.grains[s.computed.out] = grainOf(*computed, s.format); format == 0 {
			e.grains[s.computed.out] = max(0, e.grains[s.computed.out])
		}
	case operationStep:
		if result := e.operate(i); result != bounded {
			return result
		}
	default:
		a.own, a.cut = e.distance(s), true
		a.err = a.own
	}
	if s.computed.out != 0 && s.exact.out != 0 {
		if how&deeply != 0 && !a.dx.IsZero() && !a.dy.IsZero() {
			a.err = a.err.Meet(e.sweep(i, nil))
		}
		if how&fromCentre == 0 {
			a.err = a.err.Meet(s.limit)
		}
		if a.err.IsEmpty() {
			return impossible
		}
		if *computed = computed.Meet(exact.Add(a.err)); !computed.IsEmpty() {
			*exact = exact.Meet(computed.Sub(a.err))
		}
	}
	if computed.IsEmpty() || exact.IsEmpty() || s.within != nil && s.within.misses(*exact) {
		return impossible
	}
	if s.op == fp.Compare && !(e.separate(s.computed) && e.separate(s.exact)) {
		return impossible
	}
	return bounded
}

// separate narrows two values by what is known of their difference, and reports whether any are left.
func (e *evaluator) separate(difference side) bool {
	if difference.out == 0 {
		return true
	}
	x, y := &e.values[difference.x], &e.values[difference.y]
	if *x = x.Meet(y.Add(e.values[difference.out])); !x.IsEmpty() {
		*y = y.Meet(x.Sub(e.values[difference.out]))
	}
	return !x.IsEmpty() && !y.IsEmpty()
}

// distance returns the error of a step whose nodes do different things.
func (e *evaluator) distance(s *step) interval.Interval {
	v := e.values
	distance := v[s.computed.out].Sub(v[s.exact.out])
	if s.kind == apartStep {
		return distance
	}
	comparison := &e.tape.steps[s.x]
	first, second := e.accounts[comparison.x].err, e.accounts[comparison.y].err
	computed, exact := v[comparison.computed.out], v[comparison.exact.out]
	if s.kind == secondForFirst {
		first, second, computed, exact = second, first, computed.Neg(), exact.Neg()
	}
	return distance.Meet(first.Add(exact)).Meet(second.Add(computed))
}

// operate applies a step's operation in both arithmetics.
func (e *evaluator) operate(i int32) outcome {
	s, a, v := &e.tape.steps[i], &e.accounts[i], e.values
	if usesLibm(s.op) {
		e.work += libmCost
	}
	if c := s.computed; c.out != 0 {
		x, y := v[c.x], v[c.y]
		unrounded, fault := e.applyOn(s.op, c)
		rounded := unrounded
		if fault == interval.None {
			rounded, fault = round(s.op, s.format, s.ulps, unrounded, x, y)
		}
		if fault != interval.None {
			e.failure = failure{fault, i, false}
			return failing
		}
		if s.loose {
			rounded = rounded.Hull(unrounded)
		}
		g := grainAfter(s.op, e.grains[c.x], e.grains[c.y])
		a.rounding = s.rounding(unrounded, x, y, g)
		if a.own = interval.Within(a.size); a.size != 0 && x.IsPoint() && y.IsPoint() {
			a.own = a.own.Meet(rounded.Sub(unrounded))
		}
		if v[c.out] = v[c.out].Meet(rounded); v[c.out].IsEmpty() {
			return impossible
		}
		if e.grains[c.out] = g; !s.loose {
			e.grains[c.out] = max(g, grainOf(v[c.out], s.format))
		}
	}
	if c := s.exact; c.out != 0 {
		exact, fault := e.applyOn(s.op, c)
		if fault != interval.None {
			e.failure = failure{fault, i, true}
			return failing
		}
		if v[c.out] = v[c.out].Meet(exact); v[c.out].IsEmpty() {
			return impossible
		}
	}
	if s.computed.out != 0 && s.exact.out != 0 {
		e.propagate(s, a)
	}
	return bounded
}

// applyOn applies an operation on one side, unrounded.
func (e *evaluator) applyOn(op fp.Op, c side) (interval.Interval, interval.Fault) {
	result, fault := applyTo(op, e.values[c.x], e.values[c.y], c.x == c.y)
	if k := e.values[c.sign]; c.sign != 0 && k.Lo >= 0 {
		result.Lo = max(result.Lo, min(0, result.Hi))
	} else if c.sign != 0 && k.Hi <= 0 {
		result.Hi = min(result.Hi, max(0, result.Lo))
	}
	return result, fault
}

// propagate adds to a step's rounding what its operands bring.
func (e *evaluator) propagate(s *step, a *account) {
	v, errX, errY := e.values, e.accounts[s.x].err, e.accounts[s.y].err
	a.err = a.own
	if errX.IsZero() && errY.IsZero() && !s.signedZero {
		return
	}
	distance := v[s.computed.out].Sub(v[s.exact.out])
	switch s.op {
	case fp.Mul:
		a.dx, a.dy = v[s.computed.y], v[s.exact.x]
	case fp.Div:
		a.dx, a.dy = interval.Point(1).Div(v[s.computed.y]), v[s.exact.out].Div(v[s.computed.y]).Neg()
	default:
		a.dx, a.dy = interval.Slopes(s.op, v[s.computed.x].Hull(v[s.exact.x]), v[s.computed.y].Hull(v[s.exact.y]))
	}
	if s.signedZero && !a.dy.IsBounded() {
		a.err, a.own, a.dx, a.dy, a.cut = distance, distance, interval.Interval{}, interval.Interval{}, true
		return
	}
	if errX.IsZero() {
		a.dx = interval.Interval{}
	}
	if errY.IsZero() {
		a.dy = interval.Interval{}
	}
	a.err = a.dx.Mul(errX).Add(a.dy.Mul(errY)).Add(a.own)
	if s.op == fp.Min || s.op == fp.Max {
		distance = distance.Meet(errX.Hull(errY))
	} else if s.op >= fp.Sqrt && s.y == 0 {
		distance = distance.Meet(interval.Within(interval.Leap(s.op, errX.Most())).Add(a.own))
	}
	if s.op == fp.Sqrt && a.dx.Hi > 2*a.dx.Lo { // as where a distance may be zero
		if brought, ok := e.shareAt(s.x).root(); ok {
			distance = distance.Meet(interval.Within(brought.of(v[s.exact.out].Most())).Add(a.own))
		}
	}
	// Slopes let errors cancel further on, so they are given up only where they are far worse.
	if a.cut = a.err.Most() > 4*distance.Most(); a.cut {
		a.own, a.dx, a.dy = distance, interval.Interval{}, interval.Interval{}
	}
	a.err = a.err.Meet(distance)
}

// sweep bounds a step's error as the sum of each earlier step's own part times its weight, which lets opposite
// effects of one rounding cancel. If parts is set, it gets the size of each term.
func (e *evaluator) sweep(from int32, parts []float64) (total interval.Interval) {
	e.weights[from] = interval.Point(1)
	e.work += int64(from / 2)
	for i := from; i > 0; i-- {
		weight, s, a := e.weights[i], &e.tape.steps[i], &e.accounts[i]
		if weight.IsZero() {
			continue
		}
		e.weights[i] = interval.Interval{}
		if width := weight.Hi - weight.Lo; width > 0 && width < 0x1p-30*math.Abs(weight.Lo) && a.err.IsBounded() {
			// Left in the weight, our own rounding would grow with each step of a recurrence.
			total, weight.Hi = total.Add(weight.Sub(interval.Point(weight.Lo)).Mul(a.err)), weight.Lo
		}
		term := weight.Mul(a.own)
		if total = total.Add(term); parts != nil {
			parts[i] = term.Most()
		}
		if !a.dx.IsZero() {
			e.weights[s.x] = e.weights[s.x].Add(weight.Mul(a.dx))
		}
		if !a.dy.IsZero() {
			e.weights[s.y] = e.weights[s.y].Add(weight.Mul(a.dy))
		}
	}
	return total
}

// absolute bounds the error of the result, after an evaluation.
func (e *evaluator) absolute() float64 {
	return min(e.accounts[e.tape.result].err.Most(), e.sweep(e.tape.result, nil).Most())
}

// computedRange encloses the result on a box, after an evaluation of it. Seen from the centre, the excess shrinks with
// the square of the box's size.
func (e *evaluator) computedRange(b box) interval.Interval {
	t := e.tape
	s := &t.steps[t.result]
	computed, err := e.values[s.computed.out], interval.Within(e.absolute())
	if e.evaluate(t, slices.Clone(b), fromCentre) == bounded {
		if both := computed.Meet(e.values[s.computed.out].Sub(e.sweep(t.result, nil)).Add(err)); !both.IsEmpty() {
			return both
		}
	}
	return computed
}

// deepen tightens what a tape knows over the whole range.
func (e *evaluator) deepen(t *tape, whole box) {
	t.deepened = true
	for _, how := range [...]mode{deeply | fromCentre, deeply} {
		reached := int32(len(t.steps))
		if e.evaluate(t, slices.Clone(whole), how) == impossible {
			return
		} else if e.failure.fault != interval.None {
			reached = e.failure.step
		}
		for i := int32(1); i < reached; i++ {
			s := &t.steps[i]
			t.limits[s.exact.out] = e.values[s.exact.out]
			if how == deeply {
				if t.limits[s.computed.out] = e.values[s.computed.out]; s.computed.out != 0 && s.exact.out != 0 {
					s.limit = e.accounts[i].err
				}
			}
		}
	}
}
