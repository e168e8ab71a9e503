package subject

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/exec"
)

// A Condition is the part of a --where expression that concerns one function.
type Condition struct {
	clauses     []clause
	constraints []constraint
	Shapes      []Shape
	Misfit      error        // says why a stated shape was left out
	given       []bind.Input // before Narrow
}

type clause struct {
	expr     *where.Expr
	operands []Operand
}

func (c *clause) readsOutput() bool {
	return slices.ContainsFunc(c.operands, func(o Operand) bool { return o.Output })
}

// An Operand is an input or an output, by its position in the plan.
type Operand struct {
	Output bool
	Index  int
}

// NewCondition binds an expression to a plan. A clause of its outermost && that names something which the function
// lacks is left out, and those names are returned.
func NewCondition(expr *where.Expr, plan *bind.Plan) (condition *Condition, unknown []string) {
	condition = &Condition{}
	for _, part := range expr.Conjuncts() {
		if kind := part.Tree().Op; where.IsShape(kind) {
			if shape, name, err := statedShape(kind, part.Names(), plan); name != "" {
				unknown = append(unknown, name)
			} else if err != nil {
				condition.Misfit = err
			} else {
				condition.Shapes = append(condition.Shapes, shape)
			}
			continue
		}
		c := clause{expr: part}
		for _, name := range part.Names() {
			if found, ok := Resolve(name, plan); ok {
				c.operands = append(c.operands, found)
			} else {
				unknown = append(unknown, name)
			}
		}
		if len(c.operands) == len(part.Names()) {
			condition.clauses = append(condition.clauses, c)
		}
	}
	condition.findConstraints()
	return condition, unknown
}

// Resolve finds what a name stands for. It prefers an input, unless it is memory that the function may write.
func Resolve(name string, plan *bind.Plan) (Operand, bool) {
	name = parameterPath(name, plan)
	input := slices.IndexFunc(plan.Inputs, func(in bind.Input) bool { return in.Name == name })
	output := slices.IndexFunc(plan.Outputs, func(out bind.Output) bool { return out.Name == name })
	if output >= 0 && (input < 0 || plan.Inputs[input].Tentative) {
		return Operand{true, output}, true
	}
	return Operand{Index: input}, input >= 0
}

// parameterPath writes a name such as $1.x with its parameter's name.
func parameterPath(name string, plan *bind.Plan) string {
	digits, ok := strings.CutPrefix(name, "$")
	rest := strings.TrimLeft(digits, "0123456789")
	position, _ := strconv.Atoi(digits[:len(digits)-len(rest)])
	i := slices.IndexFunc(plan.Inputs, func(in bind.Input) bool { return in.Position == position })
	if !ok || i < 0 {
		return name
	}
	parameter, _, _ := strings.Cut(strings.ReplaceAll(plan.Inputs[i].Name, "[", "."), ".")
	return parameter + rest
}

// String returns the clauses that apply.
func (c *Condition) String() string {
	if c == nil {
		return ""
	}
	texts := make([]string, len(c.clauses))
	for i, clause := range c.clauses {
		if texts[i] = clause.expr.String(); len(texts) > 1 && strings.ContainsAny(texts[i], "|?") && !strings.HasPrefix(texts[i], "(") {
			texts[i] = fmt.Sprintf("(%s)", texts[i])
		}
	}
	for _, shape := range c.Shapes {
		texts = append(texts, shape.String())
	}
	return strings.Join(texts, " && ")
}

// Margin is positive if the last run met the condition. Otherwise it says by how much the worst clause failed.
func (s *Subject) Margin() float64 { return s.margin(true) }

// InputMargin is Margin for the clauses that read no output, so that it needs no run.
func (s *Subject) InputMargin(x []float64) float64 {
	if s.condition == nil && s.Shapes == nil {
		return math.Inf(1)
	}
	s.Arguments(x)
	return s.margin(false)
}

func (s *Subject) margin(withOutputs bool) float64 {
	least := math.Inf(1)
	for i := range s.Shapes {
		if _, fit := s.partsOf(&s.Shapes[i]); !fit {
			return math.Inf(-1)
		}
	}
	if s.condition == nil {
		return least
	}
	for i := range s.condition.clauses {
		if c := &s.condition.clauses[i]; withOutputs || !c.readsOutput() {
			least = min(least, c.expr.Margin(s.Operands(c.operands)))
		}
	}
	return least
}

// Operands returns the values that some inputs and outputs had in the last run. They are valid until its next call.
func (s *Subject) Operands(operands []Operand) []float64 {
	s.operands = s.operands[:0]
	for _, o := range operands {
		scalar, value := s.Operand(o)
		s.operands = append(s.operands, Number(scalar, value))
	}
	return s.operands
}

// Operand returns an input or output, and its value in the last run.
func (s *Subject) Operand(o Operand) (*bind.Scalar, exec.Value) {
	if o.Output {
		return &s.plan.Outputs[o.Index].Scalar, s.out[o.Index]
	}
	return &s.plan.Inputs[o.Index].Scalar, s.in[o.Index]
}

// Produced reports whether the last run produced an output: a Rust Option may be empty, and a vector short.
func (s *Subject) Produced(output int) bool {
	if i := slices.IndexFunc(s.Results, func(r Result) bool { return r.Output == output }); i >= 0 {
		_, exists := s.Value(i)
		return exists
	}
	return s.plan.Outputs[output].Guard == nil && s.Call.Exists(output)
}

// InputClauses returns the usable clauses of the condition that read inputs alone, with each name numbered as in
// Inputs, and the text of the others.
func (s *Subject) InputClauses(usable func(*where.Term) bool) (clauses []*where.Term, others []string) {
	if s.condition == nil {
		return nil, nil
	}
	for _, c := range s.condition.clauses {
		if c.readsOutput() || !usable(c.expr.Tree()) {
			others = append(others, c.expr.String())
			continue
		}
		clauses = append(clauses, c.expr.Tree().Copied(func(t *where.Term) {
			if t.Op == "name" {
				t.Index = c.operands[t.Index].Index
			}
		}))
	}
	for _, shape := range s.condition.Shapes {
		others = append(others, shape.String())
	}
	return clauses, others
}
