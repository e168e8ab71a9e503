package experiment

import (
	"math"
	"slices"
	"strconv"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// The words of a Finding are those of the report.
const (
	OffSpec   = "off-spec"
	Violation = "violation"
	Suspect   = "suspect"
	Unstable  = "unstable"
	Changed   = "changed"
	Worse     = "worse"
	Better    = "better"

	Jump      = "jump"
	Cap       = "cap"
	Literal   = "constant"
	Narrowing = "float"
	Formula   = "formula"
	Assertion = "assertion"
	Branch    = "branch"
)

// A Cause is the place to blame, and what to do there.
type Cause struct {
	Mechanism             string
	Stack                 place.Stack
	Operation, Expression string
	Advice                string
}

// A Finding is a fault and one input that shows it.
type Finding struct {
	Cause
	Kind          string
	Claim, Detail string
	Note          bool         // it is not worth a warning
	Reason        level.Excuse // why not, if the report has a word for it

	Point                       []float64
	Result, Computed, Reference string
	Error                       float64 // relative: to the Reference if there is one, else a measure of the harm
	Tested                      []int   // the variables that a test puts there, which therefore cost nothing
	Other                       []float64
	OtherComputed               string

	PlotAxis int
	Plots    [][]confirm.Sample // over the whole range, then zoomed

	// These are set by a comparison.
	Price                   *level.Price
	Before, ReferenceBefore string // the old version's result, and its exact one if that differs
	Was                     string // the expression that the edit replaced
	Shows                   *Cause // where the results part, if that is not the edited line
	PlotsBefore             [][]confirm.Sample
}

// Blame returns a record of a trace as a cause.
func (l *Lab) Blame(mechanism string, trace *exec.Trace, record int, advice string) Cause {
	o := confirm.Describe(l.Namer, l.Subject, trace, record)
	return Cause{mechanism, o.Stack, symbolic.Operation(o.Site.Instr), o.Expression, advice}
}

// BlameReturn returns the function's last return as a cause.
func (l *Lab) BlameReturn(advice string) Cause {
	var last *ir.Instr
	for instr := range l.Subject.Function.Instrs() {
		if last == nil || instr.Op == ir.Ret {
			last = instr
		}
	}
	return Cause{Formula, place.Of(nil, l.Subject.Function, last), "ret", "return", advice}
}

// Show makes a floating-point result at a point the finding's witness. The reference may be NaN, for none.
func (l *Lab) Show(f *Finding, x []float64, result int, reference float64) {
	r := &l.Subject.Results[result]
	l.Run(x)
	value, _ := l.Subject.Value(result)
	f.Point, f.Result, f.Computed = x, r.Name, r.Format.BitsText(value.Float())
	if !math.IsNaN(reference) {
		f.Reference, f.Error = r.Format.Text(r.Format.Round(reference)), math.Abs(r.Format.Decode(value.Float())/reference-1)
	}
}

// Brief writes a number for a sentence.
func Brief(x float64, digits int) string {
	return strconv.FormatFloat(fp.ToDigits(x, digits), 'g', -1, 64)
}

// SameLine reports whether two causes lie on one line of the user's code.
func (c Cause) SameLine(other Cause) bool {
	a, b := c.Stack[c.Stack.Own()].Key(), other.Stack[other.Stack.Own()].Key()
	a.Column, b.Column = 0, 0
	return a == b
}

// Price returns what the call of a finding costs.
func (l *Lab) Price(f *Finding) level.Price {
	trace, _ := l.Subject.Trace(f.Point)
	records := Decisions(trace)
	if result := slices.IndexFunc(l.Subject.Results, func(r subject.Result) bool { return r.Name == f.Result }); result >= 0 {
		records = append(records, l.Subject.Source(trace, result))
	}
	matters := l.Subject.FeedingRecords(trace, records...)
	feeds := slices.Clone(matters)
	for _, variable := range f.Tested {
		matters[l.Subject.Variables[variable].Input] = false
	}
	worth := float64(level.PlainWorth)
	if f.Mechanism == Jump || f.Kind == Unstable { // the result is wrong only at an edge
		worth = level.EdgeWorth
	}
	return l.Scale.Price(level.Call{Point: f.Point, Feeds: feeds, Matters: matters}, worth)
}
