package subject

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// Narrow returns the plan with its ranges cut down to what clauses such as x < 710 and x == 3 allow. The search then
// has the ends to look at, and need not hit a single value by luck. A range that nothing would be left of stays.
func (c *Condition) Narrow(plan *bind.Plan) *bind.Plan {
	if c == nil {
		return plan
	}
	narrowed := *plan
	c.given, narrowed.Inputs = plan.Inputs, slices.Clone(plan.Inputs)
	allowed := map[int][2]float64{}
	for _, clause := range c.clauses {
		for _, part := range clause.expr.Parts() {
			if name, low, high, ok := part.Interval(); ok && !clause.operands[name].Output {
				i := clause.operands[name].Index
				if earlier, known := allowed[i]; known {
					low, high = max(low, earlier[0]), min(high, earlier[1])
				}
				allowed[i] = [2]float64{low, high}
			}
		}
	}
	for i, ends := range allowed {
		narrow(&narrowed.Inputs[i], ends[0], ends[1])
	}
	return &narrowed
}

// narrow gives an input the part of its range that a condition allows. Two limits replace a default range of integers,
// and the range counts as the user's only if it leaves out nothing that they allow.
func narrow(input *bind.Input, low, high float64) {
	format := fp.FormatOf(input.Type)
	least, most := input.Limits()
	if format == 0 && least == 0 {
		low = max(low, 0)
	}
	isBounded := fp.Finite(low) && fp.Finite(high)
	if format != 0 || input.Stated || !input.Open || !isBounded {
		least, most = input.Low, input.High
	}
	from, to := max(low, least), min(high, most)
	if from > to {
		return
	}
	if from, to = inward(format, from, 1), inward(format, to, -1); from <= to {
		isWhole := isBounded && (input.Open || format != 0 || inward(0, low, 1) >= from && inward(0, high, -1) <= to)
		input.Low, input.High, input.Stated = from, to, input.Stated || isWhole
	}
}

// GivenRange returns an input's range before the condition narrowed it, unless that pinned it.
func (s *Subject) GivenRange(input int) (low, high float64) {
	if v := &s.Inputs[input]; s.condition == nil || len(s.condition.given) != len(s.Inputs) || v.Low == v.High {
		return v.Low, v.High
	}
	return min(s.condition.given[input].Low, s.Inputs[input].Low), max(s.condition.given[input].High, s.Inputs[input].High)
}

// inward returns the first value of a format from x on, in a direction.
func inward(format fp.Format, x float64, direction int64) float64 {
	nearest := format.Round(x)
	if (nearest-x)*float64(direction) < 0 {
		return format.Step(nearest, direction)
	}
	return nearest
}

// A constraint is a function of a clause's operands that must be zero or, if it is no equation, above zero.
type constraint struct {
	clause   *clause
	residual func(values []float64) float64
	equation bool
}

func (c *Condition) findConstraints() {
	for i := range c.clauses {
		clause := &c.clauses[i]
		if clause.readsOutput() {
			continue
		}
		for _, part := range clause.expr.Parts() {
			equations := part.Equations()
			for _, residual := range equations {
				c.constraints = append(c.constraints, constraint{clause, residual, true})
			}
			if equations == nil {
				c.constraints = append(c.constraints, constraint{clause, part.Margin, false})
			}
		}
	}
}

// Meet moves x onto the clauses of the condition that read no output, and reports whether it then meets them. It takes
// Gauss-Newton steps of least norm, so it reaches surfaces that no sample would, such as the rotation matrices.
func (s *Subject) Meet(x []float64) bool {
	const maxSteps, maxVariables = 16, 64
	for step := 0; ; step++ {
		if copy(x, s.Shaped(x)); s.InputMargin(x) > 0 {
			return true
		} else if step == maxSteps || len(x) > maxVariables || s.condition == nil || !s.stepToward(x) {
			return false
		}
	}
}

func (s *Subject) stepToward(x []float64) (moved bool) {
	var active []constraint
	var values []float64
	for _, c := range s.condition.constraints {
		if value := c.residual(s.Operands(c.clause.operands)); c.equation || value < 0 {
			active, values = append(active, c), append(values, value)
		}
	}
	scales, rows := s.jacobian(x, active, values)
	// Gram-Schmidt on the rows gives the least step, and passes over equations that repeat others.
	step := make([]float64, len(x))
	var basis [][]float64
	for i, row := range rows {
		whole, wanted := floats.Norm(row, 2), -values[i]
		if !active[i].equation {
			wanted += max(wanted/1024, whole*0x1p-50) // a little way inside
		}
		wanted -= floats.Dot(row, step)
		for _, unit := range basis {
			floats.AddScaled(row, -floats.Dot(row, unit), unit)
		}
		if norm := floats.Norm(row, 2); norm > 1e-5*whole && fp.Finite(wanted/norm) {
			floats.Scale(1/norm, row)
			floats.AddScaled(step, wanted/norm, row)
			basis = append(basis, row)
		}
	}
	for i := range x {
		next := s.Variables[i].Clamp(x[i] + float64(step[i]*scales[i]))
		x[i], moved = next, moved || next != x[i]
	}
	return moved
}

// jacobian returns the size of a typical move of each variable, and each constraint's derivatives in those units.
func (s *Subject) jacobian(x []float64, active []constraint, values []float64) (scales []float64, rows [][]float64) {
	scales, rows = make([]float64, len(x)), make([][]float64, len(active))
	for n := range rows {
		rows[n] = make([]float64, len(x))
	}
	for i, at := range x {
		v := &s.Variables[i]
		if scales[i] = max(math.Abs(at), min(1, v.High-v.Low)); v.Format == 0 && len(active) > 1 {
			continue
		}
		h := float64(math.Sqrt(min(v.Format, fp.Double).Epsilon()) * scales[i])
		if x[i] = v.Format.Round(at + h); x[i] == at {
			x[i] = v.Format.Step(at, 1)
		}
		s.Arguments(x)
		for n, c := range active {
			rows[n][i] = (c.residual(s.Operands(c.clause.operands)) - values[n]) / (x[i] - at) * scales[i]
		}
		x[i] = at
	}
	return scales, rows
}
