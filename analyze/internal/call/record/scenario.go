package record

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	maxScenarios = 6  // of one function
	maxNumbers   = 64 // that a scenario varies, and that it judges
)

// Scenarios returns the ways in which the tests called a function. A call that the plain plan, which may be nil, can
// make as well is returned as a start for that instead. The request has not been applied to the scenarios.
func (r *Recording) Scenarios(machine *exec.Machine, fn *ir.Function, plain *bind.Plan, request bind.Request) (
	scenarios []*subject.Scenario, starts []map[string]float64,
) {
	sample := r.samples[fn]
	if sample == nil {
		return nil, nil
	}
	request = bind.Request{ArrayLength: request.ArrayLength}
	calls, novel := sample.ranked()
	for i, c := range calls {
		if c.operations == 0 {
			continue
		}
		found := r.script(append(slices.Clone(c.earlier), c), c.blind).survey(machine)
		if len(c.earlier) > 0 && (found == nil || found.digest != c.digest) {
			found = r.script([]*call{c}, true).survey(machine)
		}
		if found == nil || len(found.outputs) == 0 {
			continue
		}
		own := r.view(c, request)
		own.addResult(found.returned)
		scenario := found.scenario(own, request)
		if plain != nil && own.plan != nil {
			if start := own.start(); found.isRepeatedBy(machine, own, start) {
				if starts = append(starts, start); isCoveredBy(scenario.Plan, plain) {
					continue
				}
			}
		}
		alike := func(s *subject.Scenario) bool { return slices.Equal(s.Plan.InputNames(), scenario.Plan.InputNames()) }
		varies := slices.ContainsFunc(scenario.Plan.Inputs, func(in bind.Input) bool { return in.Low != in.High })
		if varies && len(scenarios) < maxScenarios && (i < novel || len(scenarios) < 2 || !slices.ContainsFunc(scenarios, alike)) {
			scenarios = append(scenarios, scenario)
		}
	}
	return scenarios, starts
}

func isCoveredBy(plan, plain *bind.Plan) bool {
	names := plain.InputNames()
	return !slices.ContainsFunc(plan.Inputs, func(in bind.Input) bool { return in.Low != in.High && !slices.Contains(names, in.Name) })
}

// isRepeatedBy reports whether the signature's plan gives the same results from the call's numbers.
func (v *survey) isRepeatedBy(machine *exec.Machine, own *view, start map[string]float64) bool {
	plan := *own.plan
	plan.Inputs = slices.Clone(plan.Inputs)
	for i := range plan.Inputs {
		in := &plan.Inputs[i]
		if x := start[in.Name]; in.Low <= x && x <= in.High {
			in.Low, in.High = x, x
		} else if in.High = in.Low; !in.Tentative {
			return false
		}
	}
	s := subject.New(machine, v.last().function, &plan, nil)
	if s.Run(nil) != nil {
		return false
	}
	for _, output := range v.outputs {
		i := slices.IndexFunc(s.Results, func(r subject.Result) bool { return r.Name == own.name(output) })
		if i < 0 {
			return false
		}
		if x, exists := s.Float(i); !exists || math.Float64bits(x) != math.Float64bits(output.value) {
			return false
		}
	}
	return true
}

func (v *survey) scenario(own *view, request bind.Request) *subject.Scenario {
	c := v.last()
	plan, start := &bind.Plan{Steps: v.steps, Moves: v.moves}, map[string]float64{}
	prefixes, views := subject.StepPrefixes(v.steps), map[int]*view{len(v.calls) - 1: own}
	firsts := slices.SortedFunc(maps.Keys(v.inputs), func(a, b uint32) int { // the function's own come first
		return cmp.Or(cmp.Compare(v.choiceOf(b).step, v.choiceOf(a).step), cmp.Compare(a, b))
	})
	end := map[int]uint32{}
	for _, first := range firsts {
		n, step := v.inputs[first], v.choiceOf(first).step
		if !fp.Finite(n.value) || first < end[step] {
			continue
		} else if len(plan.Inputs) == maxNumbers {
			plan.Notes = []string{fmt.Sprintf("of the numbers that a test passes, the first %d are varied", maxNumbers)}
			break
		}
		end[step] = first + uint32(min(8, n.format.Bytes())/word)
		if views[step] == nil {
			views[step] = v.view(v.calls[step], request)
		}
		name := prefixes[step] + views[step].name(n)
		if at, copied := v.copies[first]; copied {
			name = own.name(number{at: at, format: n.format})
		}
		for _, taken := start[name]; taken; _, taken = start[name] {
			name += "'"
		}
		plan.Inputs = append(plan.Inputs, bind.NewInput(bind.Scalar{Name: name, Type: typeOf(n.format), Place: v.inScript(step, n.at)}))
		start[name] = n.value
	}
	holdUnitVectors(plan, start)
	holdZeros(plan, start)
	plan.Inputs = append(plan.Inputs, own.integers(start)...)
	for _, n := range v.outputs {
		plan.Outputs = append(plan.Outputs, bind.Output{Scalar: bind.Scalar{Name: own.name(n), Type: typeOf(n.format), Place: n.at}, Judged: true})
	}
	text := fmt.Sprintf("as the test %q calls it", c.test.Name)
	if c.test.Name == "main" {
		text = "as main calls it"
	}
	if c.within != nil {
		text += " through " + naming.Function(c.within)
	}
	if at := c.site.Instr.Location(); at != nil {
		text += fmt.Sprintf(" (%s:%d)", at.File.Name, at.Line)
	}
	return &subject.Scenario{Name: "call" + strconv.Itoa(c.number), Text: text, Plan: plan, Starts: []map[string]float64{start}, Length: v.ownLength()}
}

// ownLength estimates the steps of the last call, from its share of the operations.
func (v *survey) ownLength() int64 {
	all := 0
	for _, c := range v.calls {
		all += c.operations
	}
	return v.length * int64(v.last().operations) / int64(all)
}

// integers returns the integers that are passed by value, held at the test's values.
func (v *view) integers(taken map[string]float64) (inputs []bind.Input) {
	if v.plan == nil {
		return nil
	}
	start, cells := v.start(), v.scalars(v.call.function)
	for _, input := range v.plan.Inputs {
		i := slices.IndexFunc(cells, func(c exec.Cell) bool { return c.Index == input.Place.Index && c.Offset == input.Place.Offset })
		_, isTaken := taken[input.Name]
		if x := start[input.Name]; input.Place.Area == exec.InParam && !input.Type.IsFloat() && input.Flag == nil && !isTaken &&
			i >= 0 && v.call.args[i].Tag == 0 && math.Abs(x) < 1<<53 {
			inputs = append(inputs, bind.Input{Scalar: input.Scalar, Low: x, High: x})
		}
	}
	return inputs
}

// holdUnitVectors pins the quaternions and directions that the test wrote out, since most code assumes their length.
// A short one along an axis may as well be a position, and stays free.
func holdUnitVectors(plan *bind.Plan, start map[string]float64) {
	groups := map[string][]*bind.Input{}
	for i := range plan.Inputs {
		if end := strings.LastIndexAny(plan.Inputs[i].Name, ".["); end > 0 {
			groups[plan.Inputs[i].Name[:end]] = append(groups[plan.Inputs[i].Name[:end]], &plan.Inputs[i])
		}
	}
	for _, group := range groups {
		squares, alongAxis := 0.0, false
		for _, input := range group {
			squares, alongAxis = squares+float64(start[input.Name]*start[input.Name]), alongAxis || math.Abs(start[input.Name]) == 1
		}
		if math.Abs(squares-1) < 1e-6 && (len(group) == 4 || len(group) < 4 && !alongAxis) {
			for _, input := range group {
				input.Low, input.High = start[input.Name], start[input.Name]
			}
		}
	}
}

// holdZeros leaves the zeros among many numbers as they are. They are what lines things up, and so keeps the test's path.
func holdZeros(plan *bind.Plan, start map[string]float64) {
	const many = 12
	isNonZero := func(in bind.Input) bool { return in.Low != in.High && start[in.Name] != 0 }
	for i := range plan.Inputs {
		if in := &plan.Inputs[i]; len(plan.Inputs) > many && start[in.Name] == 0 && slices.ContainsFunc(plan.Inputs, isNonZero) {
			in.Low, in.High = 0, 0
		}
	}
}

func typeOf(format fp.Format) *ir.Type {
	return &ir.Type{Kind: map[fp.Format]ir.TypeKind{fp.Float: ir.Float, fp.Double: ir.Double, fp.Extended: ir.X86FP80, fp.Quad: ir.FP128}[format]}
}
