// Package intent holds a function against what is meant, where the same code in exact arithmetic cannot say: a spec,
// a condition to ensure, a trend, its own assertions. It also judges integer and boolean results.
//
// Each is a goal with heights to climb, for one hunt that starts from the main search's landmarks and solves the
// program's equations and the goal's own.
package intent

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Claim is a spec, or a condition to ensure.
type Claim struct {
	Expr    *where.Expr
	Spec    bool
	Callees []Callee // as in Expr.Calls
}

// A Callee is a function of the module that a claim calls.
type Callee struct {
	Function *ir.Function
	Plan     *bind.Plan
}

// An UnknownName is a name in a claim that the function lacks.
type UnknownName struct{ Name string }

func (e *UnknownName) Error() string { return "it has no " + e.Name }

// A binding says what a claim's names stand for in one function.
type binding struct {
	operands []subject.Operand
	output   int // that the claim is about; -1 if none
}

// Fits returns why a claim cannot be made of a function, or nil.
func (c *Claim) Fits(plan *bind.Plan) error {
	_, err := c.bind(plan)
	return err
}

// ReadsOutputs reports whether the claim's names may be those of outputs.
func (c *Claim) ReadsOutputs() bool {
	_, direction := c.Expr.Trend()
	return !c.Spec && direction == 0
}

func (c *Claim) bind(plan *bind.Plan) (b binding, err error) {
	visible := plan
	if !c.ReadsOutputs() {
		visible = &bind.Plan{Inputs: plan.Inputs}
	}
	for _, name := range c.Expr.Names() {
		operand, ok := subject.Resolve(name, visible)
		if !ok {
			return b, &UnknownName{name}
		}
		b.operands = append(b.operands, operand)
	}
	if b.output, err = SoleResult(plan); !c.ReadsOutputs() {
		return b, err
	}
	if i := slices.IndexFunc(b.operands, func(o subject.Operand) bool { return o.Output }); i >= 0 {
		b.output = b.operands[i].Index
	}
	return b, nil
}

// SoleResult returns the output that "the result" means.
func SoleResult(plan *bind.Plan) (output int, err error) {
	var names []string
	for i, o := range plan.Outputs {
		if (o.Judged || o.Discrete) && o.Name == "ret" {
			return i, nil
		} else if o.Judged || o.Discrete {
			output, names = i, append(names, o.Name)
		}
	}
	switch len(names) {
	case 0:
		return -1, errors.New("it has no result")
	case 1:
		return output, nil
	}
	return -1, fmt.Errorf("it has several results, such as %s; choose one with --result", strings.Join(names[:2], " and "))
}

// Options control the checks of one function.
type Options struct {
	Machine *exec.Machine // the subject's
	Plan    *bind.Plan    // likewise
	Effort  float64
	Plots   bool
}

// An Outcome is what holding a function to a claim showed.
type Outcome struct {
	Findings []experiment.Finding
	Note     string
	// Unchecked, if set, says why the claim was not put to the test.
	Unchecked string
}

// newGoal returns a claim's goal and its calls, which must be closed, or why it has none.
func newGoal(lab *experiment.Lab, claim *Claim, options Options) (g claimGoal, c *calls, unchecked string) {
	b, err := claim.bind(options.Plan)
	if err != nil {
		return nil, nil, err.Error()
	}
	c = newCalls(lab, claim.Callees, options.Machine)
	_, direction := claim.Expr.Trend()
	if claim.Spec {
		return newSpecGoal(lab, b, claim.Expr, c, options.Plots), c, ""
	} else if direction == 0 {
		return newEnsureGoal(lab, b, claim.Expr.Calling(c.inDouble)), c, ""
	}
	axis := slices.IndexFunc(lab.Subject.Variables, func(v subject.Variable) bool { return v.Input == b.operands[0].Index })
	if axis < 0 {
		return nil, nil, claim.Expr.Names()[0] + " is pinned to one value"
	}
	return &trendGoal{Lab: lab, output: b.output, axis: axis, direction: float64(direction)}, c, ""
}

// Check hunts for inputs at which a claim fails.
func Check(lab *experiment.Lab, claim *Claim, options Options) Outcome {
	g, calls, unchecked := newGoal(lab, claim, options)
	if unchecked != "" {
		return Outcome{Unchecked: unchecked}
	}
	defer calls.close()
	h := hunt(lab, g, options.Effort)
	if h.search.Judged == 0 {
		return Outcome{Unchecked: "it could be evaluated at none of the inputs tried"}
	}
	var outcome Outcome
	for _, failure := range h.finalists() {
		h.renewBudget()
		f, confirmed := g.finding(h, h.polish(failure))
		if !confirmed || slices.ContainsFunc(outcome.Findings, func(known experiment.Finding) bool { return known.SameLine(f.Cause) }) {
			continue
		}
		if f.Claim = claim.Expr.String(); !lab.Ordinary(f.Point) {
			f.Note, f.Reason = true, level.Magnitude
		}
		outcome.Findings = append(outcome.Findings, f)
	}
	if spec, ok := g.(*specGoal); ok && spec.excused && len(outcome.Findings) == 0 {
		outcome.Note = "it misses its spec only where the spec changes as much within 16 ulps of the arguments, as beside a root"
	}
	return outcome
}

// A claimGoal can say what is wrong at a point where it fails.
type claimGoal interface {
	goal
	finding(h *hunter, x []float64) (f experiment.Finding, confirmed bool)
}

// outputValue returns an output of the last run.
func outputValue(s *subject.Subject, output int) float64 {
	return s.Operands([]subject.Operand{{Output: true, Index: output}})[0]
}

// witnessed returns a finding that shows an output, if there is one, at a point.
func witnessed(lab *experiment.Lab, kind string, x []float64, output int) experiment.Finding {
	f := experiment.Finding{Kind: kind, Point: x}
	if lab.Run(x); output >= 0 {
		o := subject.Operand{Output: true, Index: output}
		scalar, _ := lab.Subject.Operand(o)
		f.Result, f.Computed = scalar.Name, lab.Subject.Text(o)
	}
	return f
}

// resultOf returns the position of an output among the floating-point results, or -1.
func resultOf(s *subject.Subject, output int) int {
	return slices.IndexFunc(s.Results, func(r subject.Result) bool { return r.Output == output })
}

// lowest is the height of a point that says nothing.
var lowest = math.Inf(-1)
