package intent

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A fit tries other values for a constant or two, at several points on one path.
type fit struct {
	*specGoal
	result int
	points [][]float64
	truths []float64
}

// wrongConstants looks for one constant, or two on a line, with other values of which the code would meet the spec
// at the witness and at other points that take its path.
func (g *specGoal) wrongConstants(h *hunter, x []float64) (experiment.Cause, bool) {
	const leastPoints, maxPoints, maxConstants = 5, 10, 40
	f, path := fit{specGoal: g, result: resultOf(g.Subject, g.output)}, h.path(x)
	for _, point := range append([][]float64{x}, h.search.Pool...) {
		if len(f.points) < maxPoints && f.result >= 0 && g.Ordinary(point) && h.path(point) == path {
			if relative, truth, ok := g.errorAt(point); ok && fp.Finite(relative) {
				f.points, f.truths = append(f.points, point), append(f.truths, truth.Float())
			}
		}
	}
	// Any constant can mend points that lie close together.
	apart := func(point []float64) bool {
		return !slices.EqualFunc(point, x, func(a, b float64) bool { return experiment.Difference(a, b) < 0.1 })
	}
	if len(f.points) < leastPoints || !slices.Equal(f.points[0], x) || !slices.ContainsFunc(f.points, apart) {
		return experiment.Cause{}, false
	}
	trace, _ := g.Trace(x)
	g.Sweep(trace, f.result)
	var constants []experiment.Replacement
	var causes []experiment.Cause
	for _, c := range g.Constants(trace) {
		r := experiment.Replacement{Site: trace.Site(c.Record), Old: math.Abs(c.Value), New: math.Abs(c.Value)}
		if len(constants) < maxConstants && !slices.Contains(constants, r) {
			constants, causes = append(constants, r), append(causes, g.Blame(experiment.Literal, trace, c.Record, ""))
		}
	}
	var best experiment.Cause
	least := g.threshold
	try := func(cause experiment.Cause, chosen ...experiment.Replacement) {
		if worst := f.solve(chosen); worst < least/2 {
			best, least = cause, worst
			best.Advice = "The spec is met with " + describe(chosen[0])
			if len(chosen) > 1 {
				best.Advice += " and " + describe(chosen[1])
			}
			best.Advice += "."
		}
	}
	for i := range constants {
		try(causes[i], constants[i])
	}
	if best.Stack != nil { // two constants always fit somewhat better than one
		least /= 1000
	}
	for i := 0; i < len(constants) && least > g.format().Epsilon(); i++ {
		for j := range i {
			if causes[i].SameLine(causes[j]) {
				try(causes[i], constants[i], constants[j])
			}
		}
	}
	return best, best.Stack != nil
}

func describe(r experiment.Replacement) string {
	format := r.Site.Format
	if r.Site.Op == fp.Convert {
		format = r.Site.From
	}
	digits := 4
	for digits < 12 && experiment.Difference(fp.ToDigits(r.New, digits), r.Old) < 10*math.Pow10(-digits) {
		digits++
	}
	return fmt.Sprintf("about %s in place of %s", experiment.WithKind(r.Site, experiment.Brief(r.New, digits+1)), experiment.LiteralText(min(format, fp.Double), r.Old))
}

// residuals returns the signed relative errors with some constants replaced.
func (f *fit) residuals(replaced []experiment.Replacement) []float64 {
	residuals := make([]float64, len(f.points))
	for i, x := range f.points {
		value, _ := f.AlteredResult(x, &experiment.Alteration{Replace: replaced}, f.result)
		residuals[i] = value/f.truths[i] - 1
	}
	return residuals
}

// solve sets the new values by Gauss-Newton steps, and returns the worst error that remains.
func (f *fit) solve(chosen []experiment.Replacement) (worst float64) {
	const maxSteps = 6
	residuals := f.residuals(chosen)
	for step := 0; step < maxSteps && !f.Spent(); step++ {
		var slopes [2][]float64
		for i := range chosen {
			at := chosen[i].New
			h := float64(chosen[i].Old * math.Sqrt(min(f.format(), chosen[i].Site.Format, fp.Double).Epsilon()) * 16)
			chosen[i].New += h
			slopes[i] = floats.SubTo(make([]float64, len(residuals)), f.residuals(chosen), residuals)
			floats.Scale(1/h, slopes[i])
			chosen[i].New = at
		}
		aa, ar := floats.Dot(slopes[0], slopes[0]), floats.Dot(slopes[0], residuals)
		if len(chosen) == 1 {
			chosen[0].New -= ar / aa
		} else {
			ab, bb, br := floats.Dot(slopes[0], slopes[1]), floats.Dot(slopes[1], slopes[1]), floats.Dot(slopes[1], residuals)
			chosen[0].New -= (float64(ar*bb) - float64(br*ab)) / (float64(aa*bb) - float64(ab*ab))
			chosen[1].New -= (float64(br*aa) - float64(ar*ab)) / (float64(aa*bb) - float64(ab*ab))
		}
		before := floats.Norm(residuals, 2)
		if residuals = f.residuals(chosen); !(floats.Norm(residuals, 2) < 0.9*before) {
			break
		}
	}
	if floats.HasNaN(residuals) {
		return math.Inf(1)
	}
	return floats.Norm(residuals, math.Inf(1))
}
