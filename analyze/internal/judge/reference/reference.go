// Package reference says what is true: it runs the same code in real arithmetic, on its own branches, with arguments
// and constants exact as stored. It raises the precision until its own roundings cannot matter. Where the code rounds
// on purpose, it rounds too.
package reference

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

const (
	maxRuns      = 6
	maxPrecision = 1 << 14
	// maxWork ends a run, and the raising of the precision. It is in interpreter steps.
	maxWork = 1 << 30
	// grace is how long an evaluator goes on after its context has ended, so that what was found can be shown.
	grace = 300 * time.Millisecond
)

// The reasons why there is no reference, beside a trap.
var (
	ErrUnsettled   = errors.New("runs at higher precisions do not agree")
	ErrRange       = errors.New("an intermediate value is too large or too small even for high precision")
	errOverBudget  = errors.New("the budget is spent")
	errInterrupted = errors.New("the run was interrupted")
)

// An Evaluator computes references on one thread. It must be closed.
type Evaluator struct {
	// Context, if set, makes every run fail from shortly after it ends.
	Context context.Context
	// Literal takes every constant as meant exactly, and rounds nowhere, except where the code reads a value's bits.
	Literal bool
	// OnShapes makes the subject's shapes exact before each run, so that no rounding or move of the arguments breaks them.
	OnShapes bool

	main, nudged arithmetic
	inputs       []exec.Value
	adjoints     []adjoint
	maxSteps     int64 // of a run at the present point
	stopAt       time.Time
	limit        int64 // of the work, if not 0
}

// Close frees the evaluator's memory.
func (e *Evaluator) Close() {
	for _, a := range [...]*arithmetic{&e.main, &e.nudged} {
		a.arena.Close()
		a.steps, a.gauge.readings, a.reserved = nil, nil, reservation{}
	}
	e.adjoints = nil
}

// Work returns the time spent so far, in interpreter steps.
func (e *Evaluator) Work() int64 { return e.main.work + e.nudged.work }

// Within calls judge, in which runs fail once they have taken so much work together. It reports whether they stayed
// within that. If not, judge may have drawn wrong conclusions from the failures.
func (e *Evaluator) Within(work int64, judge func()) bool {
	outer := e.limit
	defer func() { e.limit = outer }()
	if e.limit = e.Work() + max(work, 1); outer != 0 {
		e.limit = min(e.limit, outer)
	}
	judge()
	return !e.OverBudget()
}

// OverBudget reports whether the work that Within allows is spent.
func (e *Evaluator) OverBudget() bool { return e.limit != 0 && e.Work() > e.limit }

func (e *Evaluator) interrupted() bool {
	if e.Context == nil || e.Context.Err() == nil {
		e.stopAt = time.Time{}
		return false
	}
	if e.stopAt.IsZero() {
		e.stopAt = time.Now().Add(grace)
	}
	return time.Now().After(e.stopAt)
}

// A Run is the function's results in real arithmetic. It is valid until the evaluator's next one.
type Run struct {
	Results []Result // as in Subject.Results
	Steps   []Step   // input i has step i+1; nil if the run was too long to keep them

	arithmetic *arithmetic
	work       int64
}

// A Result is one output of a Run. Its Value is NaN if it comes from a division by zero that only real arithmetic
// makes. It does not exist if it is out of even MPFR's reach.
type Result struct {
	Exists bool
	Value  mpfr.Number
	Step   int32

	standing standing
	pastPole bool
	meant    *mpfr.Number // on another reading of the inexact constants
}

// Detail returns the value of a step to more than 53 bits.
func (r *Run) Detail(step int32) mpfr.Number { return r.arithmetic.arena.Detail(r.Steps[step].Value) }

// Evaluate returns the reference at a point. The error is an *exec.Trap if the reference leaves the domain or cannot
// be run.
func (e *Evaluator) Evaluate(s *subject.Subject, x []float64) (*Run, error) {
	e.maxSteps = math.MaxInt64
	run, err := e.settle(s, x, 0, len(s.Results))
	if err == nil {
		e.rereadInFull(run, s, x)
	}
	return run, err
}

// settle returns a run whose results from first up to end can be relied on. Mostly the first run shows that of itself.
// One that cannot, since a decision is a tie or the noise is past measuring, must agree with the run before it.
func (e *Evaluator) settle(s *subject.Subject, x []float64, first, end int) (*Run, error) {
	if e.main.rounding == nil {
		e.main.rounding = map[*exec.Site]bool{}
		e.nudged.rounding = e.main.rounding
	}
	clear(e.main.rounding)
	g, start := &e.main.gauge, e.Work()
	var previous *Run
	for runs, precision := 1, mpfr.ShortPrecision; ; runs++ {
		run, err := e.run(&e.main, s, x, nil, precision, gauged)
		if e.expect(int64(e.main.count)); err == nil && !g.tied && run.settled(s, first, end) {
			return run, nil
		}
		wide := spanningPrecision(s, x)
		if err != nil && g.tied && precision < wide {
			precision = wide
			continue
		} else if err != nil {
			return nil, err
		}
		// Two runs that both lost a term agree on the wrong value, so the later must be far wider than every sum.
		enough := max(4*wide, 2*(run.hiddenBits(s, first, end)+64))
		last := runs == maxRuns || 2*precision > maxPrecision || e.Work()-start > maxWork
		switch trusted := precision >= enough || last || run.work > costlyRun; {
		case previous != nil && trusted && agree(previous.Results[first:end], run.Results[first:end]):
			return run, nil
		case last:
			return nil, ErrUnsettled
		}
		if previous, precision = run, max(2*precision, wide); run.work <= costlyRun && precision > wide {
			precision = max(precision, min((enough+63)&^63, 2*precision, maxPrecision))
		}
	}
}

// expect limits later runs at this point by the length of one. A loop that waits for rounding to end it, such as
// while (sum + term != sum), may never end in real arithmetic.
func (e *Evaluator) expect(steps int64) { e.maxSteps = min(e.maxSteps, 32*steps+keptSteps) }

func (r *Run) settled(s *subject.Subject, first, end int) bool {
	for i := first; i < end; i++ {
		if !r.arithmetic.gauge.settled(r.Results[i].Step, s.Results[i].Format, r.arithmetic.precision) {
			return false
		}
	}
	return true
}

// hiddenBits returns how far down a term may lie that the run has lost. A result of zero may stand for anything that
// its type holds, as 1 - erf(20) does, and so may a divisor.
func (r *Run) hiddenBits(s *subject.Subject, first, end int) int {
	g := &r.arithmetic.gauge
	bits := int(g.gap)
	for i := first; i < end; i++ {
		if result := &r.Results[i]; g.readings[result.Step].noise != 0 && (result.Value.Parts[0] == 0 || !result.Value.Finite()) {
			bits = max(bits, min(s.Results[i].Format, fp.Double).MaxExponent()-64)
		}
	}
	return bits
}

// spanningPrecision is wide enough to hold a sum of the arguments and 1.
func spanningPrecision(s *subject.Subject, x []float64) int {
	lowest, highest, bits := 0, 0, 53
	for i, argument := range s.Arguments(x) {
		format := s.Inputs[i].Format
		if format == 0 {
			continue
		}
		_, exponent := math.Frexp(format.Decode(argument.Float()))
		lowest, highest, bits = min(lowest, exponent), max(highest, exponent), max(bits, format.Precision())
	}
	return (bits + 60 + highest - lowest + 63) &^ 63
}

// run evaluates the function once. offsets, if set, moves each variable by less than its type can hold.
func (e *Evaluator) run(a *arithmetic, s *subject.Subject, x, offsets []float64, precision int, mode mode) (*Run, error) {
	if e.interrupted() {
		return nil, errInterrupted
	} else if e.OverBudget() {
		return nil, errOverBudget
	}
	a.evaluator, a.started, a.nextPause = e, a.work, a.work // so that where a run ends does not depend on earlier ones
	for again := true; again; again = a.roundingGrew {
		last := len(a.steps)
		a.reset(precision, mode)
		a.reserved.call = s.Call
		a.reserve(last) // the same run again, at more precision
		e.addInputs(a, s, x, offsets)
		for i := 0; e.OnShapes && i < len(s.Shapes); i++ {
			e.makeExact(a, s, &s.Shapes[i])
		}
		trap := s.RunWith(a, e.inputs)
		if a.work += s.Call.Steps(); trap != nil && !a.roundingGrew {
			return nil, trap
		}
	}
	run := &Run{arithmetic: a, work: a.work - a.started, Results: make([]Result, len(s.Results))}
	for i := range run.Results {
		if value, exists := s.Value(i); exists && (uint32(value.Tag) >= a.count || a.kept(uint32(value.Tag))) {
			run.Results[i] = a.result(a.stepOf(value, s.Results[i].Format))
		}
	}
	if a.count < 2*keptSteps {
		run.Steps = a.steps
	}
	return run, nil
}

func (e *Evaluator) addInputs(a *arithmetic, s *subject.Subject, x, offsets []float64) {
	e.inputs = append(e.inputs[:0], s.Arguments(x)...)
	for i, input := range e.inputs {
		if format := s.Inputs[i].Format; format != 0 {
			drift := format.Epsilon() * irregular(mix(uint64(i), 1))
			e.inputs[i] = a.leaf(Step{Value: mpfr.Exactly(format, input.Float()), varies: true}, format, input.Float(), response{drift: drift})
		} else {
			a.leaf(Step{}, 0, fp.Bits{}, response{})
		}
	}
	for i, offset := range offsets {
		if value := &a.steps[s.Variables[i].Input+1].Value; offset != 0 {
			fraction, exponent := math.Frexp(x[i])
			*value = mpfr.Number{Parts: [3]float64{fraction, fraction * offset}, Exponent: int64(exponent)}
		}
	}
}

func (a *arithmetic) result(at int32) Result {
	r := Result{Step: at, standing: max(a.standing, a.steps[at].standing), pastPole: a.steps[at].pastPole}
	if r.Exists = r.standing != lost; r.standing > beyond {
		r.Value.Parts[0] = math.NaN()
	} else {
		if r.Value = a.arena.Detail(a.steps[at].Value); a.gauge.mode != plain {
			r.meant = a.gauge.reread(at, r.Value)
		}
	}
	return r
}

func agree(a, b []Result) bool {
	return slices.EqualFunc(a, b, func(x, y Result) bool { return x.Exists == y.Exists && y.Value.ErrorOf(x.Value) < 0x1p-32 })
}
