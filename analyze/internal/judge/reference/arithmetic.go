package reference

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
)

// A run keeps its first keptSteps steps and its last keptSteps, so that a long loop needs no more memory. One that
// uses a value from in between is abandoned.
const keptSteps = 1 << 18

// A Step is one operation of a reference run, or a constant that one used.
type Step struct {
	Site *exec.Site // nil for an input or a constant
	// Value is the result; for a comparison, 1 or 0.
	Value    mpfr.Number
	Operands [3]int32 // the steps that made them
	Op       fp.Op
	varies   bool // with the inputs
	standing standing
	pastPole bool   // it comes from an infinity that an exact operand gave, as 1 / 0 does
	bits     uint64 // of the result as the program sees it
}

// arithmetic is real arithmetic, as far as its precision goes. The program's slots and memory hold each value
// rounded to its type, with a tag that leads to the step that holds it in full.
type arithmetic struct {
	evaluator *Evaluator
	arena     mpfr.Arena
	precision int
	steps     []Step
	count     uint32      // of all steps, kept or not
	constants [256]uint32 // the serial numbers of recent constants, by a hash
	gauge     gauge
	reserved  reservation
	// standing is the worst of the values on which the run has taken a decision.
	standing standing

	// reversed names one execution of a comparison that is to give the other answer.
	reversed reversal

	work, started, nextPause int64
	// rounding holds the sites whose results the program takes apart as bits. It means those to be rounded.
	rounding     map[*exec.Site]bool
	roundingGrew bool
}

func (a *arithmetic) reset(precision int, mode mode) {
	a.arena.Reset(precision)
	a.gauge.reset(precision, mode)
	a.precision, a.steps, a.standing, a.roundingGrew = precision, append(a.steps[:0], Step{}), sound, false
	a.count, a.constants = 1, [256]uint32{}
}

// position returns where the step with a serial number is, or was, kept.
func position(serial uint32) int32 {
	if serial < keptSteps {
		return int32(serial)
	}
	return int32(keptSteps + serial%keptSteps)
}

// kept reports whether a step is still there, and will be until the present operation is done.
func (a *arithmetic) kept(serial uint32) bool {
	return serial < a.count && (serial < keptSteps || a.count-serial < keptSteps-4)
}

// next returns the place of the next step, which commit ends. It may move the earlier ones.
func (a *arithmetic) next() (step *Step, at int32) {
	if at = position(a.count); int(at) == len(a.steps) {
		if len(a.steps) == cap(a.steps) {
			a.reserve(roomAfter(len(a.steps)))
		}
		a.steps = extended(a.steps)
	}
	return &a.steps[at], at
}

// extended adds an element, which holds whatever an earlier run left there.
func extended[T any](list []T) []T {
	if len(list) == cap(list) {
		return append(make([]T, 0, roomAfter(len(list))), list...)[:len(list)+1]
	}
	return list[:len(list)+1]
}

// commit returns the value that stands for a step, tagged with its serial number.
func (a *arithmetic) commit(step *Step, format fp.Format, rounded fp.Bits) exec.Value {
	step.bits = rounded.Low
	tag := uint64(a.count)
	if a.count++; format >= fp.Double {
		tag |= tag << 32
	}
	return exec.Value{Bits: rounded.Low, High: rounded.High, Tag: tag}
}

// leaf adds a step that has no operands.
func (a *arithmetic) leaf(leaf Step, format fp.Format, rounded fp.Bits, r response) exec.Value {
	step, at := a.next()
	if *step = leaf; a.gauge.mode != plain {
		a.gauge.leaf(at, &step.Value, r)
	}
	return a.commit(step, format, rounded)
}

// stepOf returns the step that made v, adding one if v is a constant or the program has changed its bits.
func (a *arithmetic) stepOf(v exec.Value, format fp.Format) int32 {
	if serial := uint32(v.Tag); serial != 0 && serial < a.count {
		if !a.kept(serial) {
			exec.Abandon("the run keeps too many values for high precision")
		}
		if a.steps[position(serial)].bits == v.Bits {
			return position(serial)
		}
		a.gauge.rough = true
	}
	recent, exact := &a.constants[v.Bits*0x9e3779b97f4a7c15>>56], mpfr.Exactly(format, v.Float())
	if step := &a.steps[position(*recent)]; *recent == 0 || !a.kept(*recent) || step.bits != v.Bits || !identical(&step.Value, &exact) {
		*recent = uint32(a.leaf(Step{Value: exact}, format, v.Float(), a.looseness(format, &exact)).Tag)
	}
	return position(*recent)
}

func identical(x, y *mpfr.Number) bool {
	return x.Parts[0] == y.Parts[0] && x.Parts[1] == y.Parts[1] && x.Parts[2] == y.Parts[2] && x.Exponent == y.Exponent
}

// Apply implements exec.Arithmetic.
func (a *arithmetic) Apply(site *exec.Site, o exec.Operation, x, y, z exec.Value) exec.Value {
	operandFormat, op := o.Format, o.Op
	switch op {
	case fp.FromInt:
		return a.fromInt(site, o, x)
	case fp.Convert:
		operandFormat = o.From
	case fp.ToInt:
		op = fp.Trunc
	}
	operands := [3]int32{a.stepOf(x, operandFormat)}
	if arity := op.Arity(); arity > 1 {
		if operands[1] = a.stepOf(y, operandFormat); arity > 2 {
			operands[2] = a.stepOf(z, operandFormat)
		}
	}
	step, at := a.next()
	first, second, third := &a.steps[operands[0]], &a.steps[operands[1]], &a.steps[operands[2]]
	step.Site, step.Op, step.Operands, step.standing, step.pastPole = site, o.Op, operands, sound, false
	step.varies = first.varies || second.varies && op != fp.CopySign || third.varies
	splits := op == fp.Sub && a.splits(o, step)

	result := a.compute(at, op, o.Format, &first.Value, &second.Value, &third.Value)
	if a.gauge.mode != plain && a.measure(at, op, &result) {
		a.snap(at, op, o.Format, &result)
	}
	if first.standing|second.standing|third.standing != sound || first.pastPole || second.pastPole || third.pastPole ||
		result.Parts[0] == 0 || !result.Finite() {
		a.classify(step, op, &result)
	}
	step.Value = result.Number
	if op == fp.Compare {
		holds := uint64(min(1, uint8(result.Float())&uint8(o.Pred)))
		if a.reversed.site == site {
			if a.reversed.left--; a.reversed.left == 0 {
				holds ^= 1
			}
		}
		step.Value = mpfr.Number{Parts: [3]float64{float64(holds)}}
		a.commit(step, 0, fp.Bits{})
		return exec.Value{Bits: holds}
	}
	rounded := result.Round(o.Format)
	switch {
	case o.Op == fp.ToInt:
		a.commit(step, o.Format, rounded)
		return a.toInt(o, step.Value)
	case result.Cell == 0:
		step.Value = mpfr.Exactly(o.Format, rounded)
	case splits || len(a.rounding) > 0 && a.rounding[site] || a.addsMagicConstant(o, step) || a.signalsRange(o, step):
		a.roundOnPurpose(at, o.Format, rounded)
	}
	return a.commit(step, o.Format, rounded)
}

// compute performs one operation, and charges for it.
func (a *arithmetic) compute(cell int32, op fp.Op, format fp.Format, x, y, z *mpfr.Number) mpfr.Result {
	if a.work += cost(op, a.precision, x); a.work > a.nextPause {
		a.pause()
	}
	result, err := a.arena.Apply(int(cell), op, format, x, y, z)
	if err != nil {
		exec.Abandon(err.Error())
	}
	return result
}

// pause ends a run that has gone on for too long, or that the user no longer waits for.
func (a *arithmetic) pause() {
	const interval = 100_000
	if a.work-a.started > maxWork || int64(a.count) > a.evaluator.maxSteps || a.evaluator.OverBudget() {
		exec.Abandon("the run takes too long at high precision")
	}
	if a.evaluator.interrupted() {
		exec.Abandon(errInterrupted.Error())
	}
	a.nextPause = a.work + interval
}

// toInt converts a whole number that the operand's type may not hold.
func (a *arithmetic) toInt(o exec.Operation, whole mpfr.Number) exec.Value {
	var none exec.Value
	if !o.Format.Wide() {
		o.Format = fp.Double
	}
	rounded := whole.Round(o.Format)
	n := exec.Native(o, exec.Value{Bits: rounded.Low, High: rounded.High}, none, none)
	if size := math.Abs(whole.Float()); !o.Format.Wide() && o.Width == 64 && 0x1p53 <= size && size < 0x1p63 {
		detail := a.arena.Detail(whole)
		n.Bits += uint64(int64(math.Ldexp(detail.Parts[0], int(detail.Exponent)) - whole.Float() + math.Ldexp(detail.Parts[1], int(detail.Exponent))))
	}
	return n
}

// fromInt converts an integer exactly, as the sum of its 32-bit pieces.
func (a *arithmetic) fromInt(site *exec.Site, o exec.Operation, n exec.Value) exec.Value {
	if n.Tag != 0 {
		a.Inspect(n) // it may be half of a float's bits
	}
	var none exec.Value
	rounded := exec.Native(o, n, none, none).Float()
	value := mpfr.Exactly(o.Format, rounded)
	if int(o.Width) > o.Format.Precision() && o.Width <= 64 && math.Abs(value.Float())*o.Format.Epsilon() >= 1 {
		whole := n.Bits << (64 - o.Width)
		high := float64(whole >> 32)
		if o.Signed {
			high = float64(int64(whole) >> 32)
		}
		exact := mpfr.Number{Parts: [3]float64{high * 0x1p32, float64(uint32(whole))}, Exponent: int64(o.Width) - 64}
		if result := a.compute(position(a.count), fp.Convert, o.Format, &exact, &exact, &exact); result.Cell != 0 {
			value = result.Number
		}
	}
	return a.leaf(Step{Site: site, Op: fp.FromInt, Value: value}, o.Format, rounded, response{})
}

// cost estimates an operation's time in interpreter steps, so that budgets need no clock.
func cost(op fp.Op, precision int, first *mpfr.Number) int64 {
	words := int64(precision / 64)
	switch {
	case op <= fp.Compare && precision == mpfr.ShortPrecision:
		return 30
	case op == fp.Jn || op == fp.Yn:
		order := int64(math.Abs(first.Float())) & 0xfff
		if op == fp.Jn {
			order += order * order / 256 // below the order, it sums a series
		}
		return 20_000 + 4000*words*words + 30*order*words
	case op >= fp.Erf && op <= fp.Y1 || op >= fp.FirstComplex:
		return 10_000 + 1000*words*words*(1+words/8)
	case op >= fp.Sin && op < fp.Erf || op >= fp.Pow && op <= fp.Atan2:
		return 1000 + 30*words*words
	}
	return 80 + words*words/8
}
