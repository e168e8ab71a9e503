// Package fpcore writes the computation in a trace as FPCore, the input language of Herbie and the FPBench tools.
// The form is straight-line code: it follows the branches that the traced run took.
package fpcore

import (
	"fmt"
	"math"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// maxOperations keeps a form to a size that Herbie can work on.
const maxOperations = 48

// Form returns one FPCore form from the subject's trace at x: the largest expression of bounded size around a record
// on its way to a result. Values that lie beyond the bound, or that FPCore cannot compute, become arguments.
func Form(title string, s *subject.Subject, x []float64, namer *symbolic.Namer, trace *exec.Trace, record, result int) string {
	w := writer{subject: s, point: x, namer: namer, trace: trace, records: trace.Records(), symbols: map[int]string{}, taken: map[string]bool{}}
	if op := w.records[record].Op; op == fp.Compare || op == fp.ToInt {
		record = w.decided(record)
	}
	root := record
	w.uses, _ = w.cone(root)
	for _, user := range trace.Chain(record, result)[1:] {
		uses, whole := w.cone(user)
		if !whole || !w.expressible(user) {
			break
		}
		root, w.uses = user, uses
	}
	w.format = w.records[root].Format
	body := w.value(root, w.format, "")

	var form strings.Builder
	fmt.Fprintf(&form, "(FPCore (%s)\n  :name %s\n  :precision %s\n", strings.Join(w.arguments, " "), quoted(title), precision(w.format))
	if len(w.conditions) > 0 {
		fmt.Fprintf(&form, "  :pre (and %s)\n  :example (%s)\n", strings.Join(w.conditions, "\n            "), strings.Join(w.example, " "))
	}
	if len(w.bindings) > 0 {
		body = "(let* (" + strings.Join(w.bindings, "\n         ") + ")\n    " + body + ")"
	}
	return form.String() + "  " + body + ")"
}

type writer struct {
	subject *subject.Subject
	point   []float64
	namer   *symbolic.Namer
	trace   *exec.Trace
	records []exec.Record
	format  fp.Format   // of the form
	uses    map[int]int // of each record that the form computes
	symbols map[int]string
	taken   map[string]bool

	arguments, conditions, example, bindings []string
}

// decided returns the computed operand of a decision, which has no real value of its own.
func (w *writer) decided(record int) int {
	if a, b := w.trace.Operands(record); max(a, b) != 0 {
		return max(a, b)
	}
	return record
}

func (w *writer) expressible(record int) bool {
	return record != 0 && operator(w.records[record].Op) != ""
}

// cone counts the uses of the operations nearest to a root, and reports whether those are all that feed it.
func (w *writer) cone(root int) (uses map[int]int, whole bool) {
	uses, whole = map[int]int{}, true
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		switch record := queue[0]; {
		case !w.expressible(record):
		case uses[record] > 0:
			uses[record]++
		case len(uses) >= maxOperations && !w.isFusedProduct(record):
			whole = false
		default:
			a, b := w.trace.Operands(record)
			uses[record], queue = 1, append(queue, a, b)
		}
	}
	return uses, whole
}

func (w *writer) isFusedProduct(record int) bool {
	return w.records[record].Op == fp.Mul && w.trace.Site(record).Op == fp.FMA
}

// value returns the text for a record within a context that rounds to the given format.
func (w *writer) value(record int, context fp.Format, name string) string {
	r := &w.records[record]
	switch {
	case w.symbols[record] != "":
	case r.Op == fp.Input:
		w.symbols[record] = w.input(&w.subject.Inputs[record-1], r.Format, r.R)
	case r.Op == fp.FromInt:
		return w.constant(w.trace.Site(record), 0, r.R, r.Format, context)
	case w.uses[record] == 0:
		low, high := r.R-float64(math.Abs(r.R)/2), r.R+float64(math.Abs(r.R)/2)
		if !(low < high) || !fp.Finite(high-low) {
			low, high = -r.Format.Greatest(), r.Format.Greatest()
		}
		w.symbols[record] = w.argument(name, r.Format, low, high, r.R)
	case w.uses[record] > 1:
		text := w.operation(record, w.format)
		w.symbols[record] = w.bind(name, text)
	default:
		return w.operation(record, context)
	}
	return w.symbols[record]
}

func (w *writer) operation(record int, context fp.Format) string {
	r := &w.records[record]
	operands := []string{w.operand(record, 0)}
	if r.Op.Arity() > 1 {
		operands = append(operands, w.operand(record, 1))
	}
	text := "(" + operator(r.Op) + " " + strings.Join(operands, " ") + ")"
	switch r.Op {
	case fp.Exp10:
		text = "(pow 10 " + operands[0] + ")"
	case fp.Ldexp:
		text = "(* " + operands[0] + " (exp2 " + operands[1] + "))"
	}
	return rounded(text, r.Format, context)
}

func (w *writer) operand(record, position int) string {
	r := &w.records[record]
	a, b := w.trace.Operands(record)
	source, constant, format := [2]int{a, b}[position], [2]float64{r.X, r.Y}[position], r.Format
	if r.Op == fp.Convert {
		format = w.trace.Site(record).From
	}
	switch {
	case r.Op == fp.FMA && position == 0: // its product is the record before it
		return w.operand(record-1, 0) + " " + w.operand(record-1, 1)
	case source == 0 && r.Op == fp.FMA:
		return w.constant(w.trace.Site(record), 2, constant, format, format)
	case source == 0:
		return w.constant(w.trace.Site(record), position, constant, format, r.Format)
	}
	return w.value(source, r.Format, w.namer.OperandName(w.trace, record, position))
}

// constant returns an operand that no traced operation made. Traces do not follow integers, so an integer input is
// known by its name and value.
func (w *writer) constant(site *exec.Site, position int, value float64, format, context fp.Format) string {
	operand := site.Operands[position]
	for i, v := range w.subject.Variables {
		if v.Format == 0 && w.point[i] == value && operand != nil && w.namer.Operand(site.Function, operand) == v.Name {
			if w.symbols[v.Input+1] == "" {
				w.symbols[v.Input+1] = w.input(&v, format, value)
			}
			return w.symbols[v.Input+1]
		}
	}
	return rounded(number(value, format), format, context)
}

func (w *writer) input(v *subject.Variable, format fp.Format, value float64) string {
	if v.Low == v.High {
		return w.bind(v.Name, rounded(number(value, format), format, w.format))
	}
	return w.argument(v.Name, format, v.Low, v.High, value)
}

func (w *writer) argument(name string, format fp.Format, low, high, value float64) string {
	symbol := w.fresh(name)
	w.arguments = append(w.arguments, rounded(symbol, format, w.format))
	w.conditions = append(w.conditions, fmt.Sprintf("(<= %s %s %s)", number(low, fp.Double), symbol, number(high, fp.Double)))
	w.example = append(w.example, "["+symbol+" "+number(value, min(format, fp.Double))+"]")
	return symbol
}

func (w *writer) bind(name, text string) string {
	symbol := w.fresh(name)
	w.bindings = append(w.bindings, "["+symbol+" "+text+"]")
	return symbol
}

// fresh returns an identifier like name that means nothing yet.
func (w *writer) fresh(name string) string {
	base := identifier(name)
	symbol := base
	for n := 2; w.taken[symbol] || reserved(symbol); n++ {
		symbol = fmt.Sprintf("%s_%d", base, n)
	}
	w.taken[symbol] = true
	return symbol
}
