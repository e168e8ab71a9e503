// Package subject presents a function under analysis as a map from a point, one coordinate per searched input, to
// its outputs. It hides how the arguments are passed, and applies the user's condition.
package subject

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Variable is a scalar input. Format is 0 for an integer.
type Variable struct {
	Name      string
	Format    fp.Format
	Low, High float64
	Input     int // its position among all inputs; its record in a trace is the next number

	Flag   *bind.Flag // if it is a letter or a word
	Stated bool       // the user gave the range

	given *givenInteger
}

// Clamp returns the value in range, and of the variable's type, that is nearest to x.
func (v *Variable) Clamp(x float64) float64 {
	if x != x {
		return v.Low
	} else if v.Flag != nil {
		return v.Flag.Nearest(max(v.Low, min(x, v.High)))
	}
	return v.Format.Round(max(v.Low, min(x, v.High)))
}

// Text writes the value that a coordinate stands for. Inputs of wide types are drawn from the doubles.
func (v *Variable) Text(x float64) string {
	if v.Format == 0 {
		return v.IntegerText(x)
	}
	return min(v.Format, fp.Double).Text(x)
}

// A Result is an output that is judged.
type Result struct {
	Name   string
	Format fp.Format
	Output int  // its position among all outputs
	Listed bool // it is an element of a container that the function makes
	guard  int  // the output that tells whether it exists, or -1
}

// A Subject is a function bound to one machine.
type Subject struct {
	Function  *ir.Function
	Inputs    []Variable // pinned ones too
	Variables []Variable // those that are searched: the coordinates of a point
	Results   []Result
	Call      *exec.Call
	// Starts are points that callers really passed. They also show what is ordinary for each variable.
	Starts [][]float64
	Shapes []BoundShape // to which its points keep
	Named  []string     // the results that the user asked for by name

	plan      *bind.Plan
	condition *Condition
	operands  []float64 // of the condition
	parts     []float64 // of a shape
	in, out   []exec.Value
	names     []string
}

// New prepares calls of a function. The condition may be nil.
func New(machine *exec.Machine, function *ir.Function, plan *bind.Plan, condition *Condition) *Subject {
	s := &Subject{Function: function, plan: plan, condition: condition}
	signature, n := plan.Signature(), len(plan.Inputs)
	s.Inputs, s.Variables, s.in = slices.Grow(s.Inputs, n), slices.Grow(s.Variables, n), slices.Grow(s.in, n)
	s.Results = slices.Grow(s.Results, len(plan.Outputs))
	for i, input := range plan.Inputs {
		variable := Variable{Name: input.Name, Format: fp.FormatOf(input.Type), Low: input.Low, High: input.High, Input: i, Flag: input.Flag, Stated: input.Stated}
		s.Inputs, s.in = append(s.Inputs, variable), append(s.in, variable.encode(input.Low))
		if input.Low != input.High {
			s.Variables = append(s.Variables, variable)
		}
	}
	for i, output := range plan.Outputs {
		if !output.Judged {
			continue
		}
		result := Result{output.Name, fp.FormatOf(output.Type), i, output.Place.Area == bind.InSpan && strings.HasSuffix(output.Name, "]"), -1}
		if output.Guard != nil {
			result.guard = len(signature.Outputs)
			signature.Outputs = append(signature.Outputs, output.Guard.Cell())
		}
		s.Results = append(s.Results, result)
	}
	for i := 0; condition != nil && i < len(condition.Shapes); i++ {
		s.Assume(condition.Shapes[i])
	}
	s.Call, s.out = machine.Prepare(function, signature), make([]exec.Value, len(signature.Outputs))
	return s
}

func (v *Variable) encode(x float64) exec.Value {
	switch {
	case v.Flag != nil:
		return v.Flag.Value(x)
	case v.Format != 0:
		bits := v.Format.Encode(x)
		return exec.Value{Bits: bits.Low, High: bits.High}
	case v.given != nil && x == v.given.near:
		return v.given.value
	case math.Abs(x) > 1<<53:
		return v.encodeWide(x)
	}
	return exec.Value{Bits: uint64(int64(x)), High: uint64(int64(x) >> 63)}
}

// Plan returns how it is called.
func (s *Subject) Plan() *bind.Plan { return s.plan }

// Arguments returns all inputs for a point, untagged. They are valid until the next run.
func (s *Subject) Arguments(x []float64) []exec.Value {
	for i := range s.Variables {
		s.in[s.Variables[i].Input] = s.Variables[i].encode(x[i])
	}
	return s.in
}

// Run evaluates the function at a point.
func (s *Subject) Run(x []float64) *exec.Trap { return s.Call.Run(s.Arguments(x), s.out) }

// Trace is Run that records the operations.
func (s *Subject) Trace(x []float64) (*exec.Trace, *exec.Trap) {
	return s.Call.Trace(s.Arguments(x), s.out)
}

// RunWith evaluates the function in another arithmetic, on inputs such as Arguments gives.
func (s *Subject) RunWith(arithmetic exec.Arithmetic, inputs []exec.Value) *exec.Trap {
	return s.Call.RunWith(arithmetic, inputs, s.out)
}

// Observe is Run that reports to an observer.
func (s *Subject) Observe(observer exec.Observer, x []float64) *exec.Trap {
	return s.Call.Observe(observer, s.Arguments(x), s.out)
}

// Value returns a result of the last run, if that run produced it.
func (s *Subject) Value(result int) (exec.Value, bool) {
	r := &s.Results[result]
	exists := s.Call.Exists(r.Output)
	if r.guard >= 0 {
		guard := s.plan.Outputs[r.Output].Guard
		exists = exists && (s.out[r.guard].Bits == guard.Value) != guard.Negated
	}
	return s.out[r.Output], exists
}

// Float is Value as a float64.
func (s *Subject) Float(result int) (float64, bool) {
	v, exists := s.Value(result)
	return s.Results[result].Format.Decode(v.Float()), exists
}

// Number returns the value of an integer or a float.
func Number(scalar *bind.Scalar, v exec.Value) float64 {
	if format := fp.FormatOf(scalar.Type); format != 0 {
		return format.Decode(v.Float())
	}
	unused := 64 - min(64, scalar.Type.Bits)
	if scalar.Signed {
		return float64(int64(v.Bits<<unused) >> unused)
	}
	return float64(v.Bits << unused >> unused)
}

// InputNames returns the names of all inputs, in order.
func (s *Subject) InputNames() []string {
	if s.names == nil {
		s.names = s.plan.InputNames()
	}
	return s.names
}

// PointText names the first few coordinates of a point.
func (s *Subject) PointText(x []float64) string {
	const maxShown = 8
	var texts []string
	for i, v := range s.Variables[:min(len(x), maxShown)] {
		texts = append(texts, v.Name+" = "+v.Text(x[i]))
	}
	if len(x) > maxShown {
		texts = append(texts, "…")
	}
	return strings.Join(texts, ", ")
}

// Bounded reports whether the range is narrow enough to draw from evenly.
func (v *Variable) Bounded() bool { return v.High-v.Low < min(1e300, v.Format.Greatest()) }

// Text writes an input or output of the last run exactly.
func (s *Subject) Text(o Operand) string {
	scalar, value := s.Operand(o)
	if format := fp.FormatOf(scalar.Type); format != 0 {
		return format.BitsText(value.Float())
	}
	unused := 64 - min(64, scalar.Type.Bits)
	if scalar.Signed && scalar.Type.Bits > 1 {
		return strconv.FormatInt(int64(value.Bits<<unused)>>unused, 10)
	}
	return strconv.FormatUint(value.Bits<<unused>>unused, 10)
}
