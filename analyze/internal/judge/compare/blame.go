package compare

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// blame returns a finding with the edit that explains a verdict, what stood there before, and where else it shows.
func (p *pair) blame(v *verdict) (f experiment.Finding) {
	old, _, oldIsEdited := p.editOf(Old, v)
	edit, shows, _ := p.editOf(New, v)
	if f.Cause = edit; oldIsEdited && old.Expression != edit.Expression {
		f.Was = old.Expression
	}
	if v.kind == experiment.Better {
		f.Mechanism = old.Mechanism
	}
	if shows.Stack != nil && !shows.SameLine(edit) {
		f.Shows = &shows
	}
	return f
}

// editOf returns the edited line of one side that is likeliest to explain a verdict, and the operation where the results
// part. If no line was edited, as between two builds, that operation takes the blame.
func (p *pair) editOf(side int, v *verdict) (edit, shows experiment.Cause, isEdited bool) {
	lab, edits, o := p.labs[side], p.Edits[side], &p.outputs[v.output]
	others, _ := p.labs[1-side].Trace(p.at(1-side, v.x))
	known := newValues(others)
	mechanism, suspects := experiment.Formula, []int(nil)
	if v.kind != experiment.Changed && side == v.loser() && o.format != 0 {
		if cause := p.rounding(side, v); cause.Record != 0 {
			mechanism, suspects = string(cause.Mechanism), []int{cause.Record, cause.Origin}
		}
	}
	trace, valid := lab.Trace(p.at(side, v.x))
	result := 0
	if valid && o.format != 0 {
		result, _ = lab.Sweep(trace, o.result[side])
	}
	decisions := experiment.Decisions(trace)
	slices.Reverse(decisions)
	if i := slices.IndexFunc(decisions, func(d int) bool { return known.decidedOtherwise(trace, d) }); i >= 0 && v.kind == experiment.Changed {
		suspects = append(suspects, decisions[i])
	}
	decisions = decisions[:min(len(decisions), 64)]
	suspects = slices.Concat(suspects, known.partings(&lab.Flow, trace, v.gap, result), decisions)
	suspects = append(append(suspects, known.partings(&lab.Flow, trace, 0, decisions...)...), result)
	suspects = slices.DeleteFunc(suspects, func(record int) bool { return record >= len(trace.Records()) || trace.Records()[record].Op == fp.Input })
	cause := func(record int) experiment.Cause {
		c := lab.Blame(mechanism, trace, record, "")
		if r := &trace.Records()[record]; mechanism == experiment.Formula && r.Op == fp.Compare {
			c.Mechanism = experiment.Branch
		} else if mechanism == experiment.Formula && known.lacksConstant(trace, record) {
			c.Mechanism = experiment.Literal
		}
		return c
	}
	var frames []place.Frame
	if len(suspects) > 0 {
		shows = cause(suspects[0])
		frames = shows.Stack
	}
	// The operations themselves first, and then the calls that led to them.
	for _, inCalls := range [...]bool{false, true} {
		for _, record := range suspects {
			stack := place.OfRecord(trace, record)
			for depth := stack.Own(); depth >= 0 && (inCalls || depth == stack.Own()); depth-- {
				if frame := stack[depth]; edits.has(frame.Function, frame.Location) {
					if side == Old { // what stood there before is shown whole
						record = lastOnLine(trace, record, result)
					}
					if edit = cause(record); depth != stack.Own() {
						edit = p.atInstruction(side, mechanism, stack[:depth+1])
					}
					return edit, shows, true
				}
			}
		}
	}
	if stack := p.editWithoutArithmetic(side, trace, frames); stack != nil {
		return p.atInstruction(side, mechanism, stack), shows, true
	} else if shows.Stack == nil {
		shows = lab.BlameReturn("")
	}
	return shows, shows, false
}

// lastOnLine follows a record toward a result for as long as it stays on its line.
func lastOnLine(trace *exec.Trace, record, result int) int {
	const most = 16
	chain, at := trace.Chain(record, max(record, result)), experiment.Cause{Stack: place.OfRecord(trace, record)}
	for _, user := range chain[:min(len(chain), most)] {
		if !at.SameLine(experiment.Cause{Stack: place.OfRecord(trace, user)}) {
			break
		}
		record = user
	}
	return record
}

func (p *pair) atInstruction(side int, mechanism string, stack place.Stack) experiment.Cause {
	last := stack[len(stack)-1]
	return experiment.Cause{
		Mechanism: mechanism, Stack: stack, Operation: symbolic.Operation(last.Instr),
		Expression: p.labs[side].Namer.Expression(last.Function, last.Instr),
	}
}

// editWithoutArithmetic finds an edit of an index, a count or a store: the nearest to some frames, the innermost first, or
// else any in the functions that were called.
func (p *pair) editWithoutArithmetic(side int, trace *exec.Trace, frames []place.Frame) place.Stack {
	frames = slices.Clone(frames)
	slices.Reverse(frames)
	frames = append(frames, place.Frame{Function: p.labs[side].Subject.Function})
	seen := map[*ir.Function]bool{}
	for _, call := range trace.Calls() {
		if callee := fp.Callee(call.Instr); callee != nil && !seen[callee] {
			seen[callee], frames = true, append(frames, place.Frame{Function: callee.Definition()})
		}
	}
	for _, frame := range frames {
		var best *ir.Instr
		distance := func(instr *ir.Instr) (d int) {
			if frame.Location != nil {
				d = 2 * max(instr.Location().Line-frame.Location.Line, frame.Location.Line-instr.Location().Line)
			}
			if instr.Op != ir.ICmp && instr.Op != ir.FCmp && instr.Op != ir.Call { // these say most of their line
				d++
			}
			return d
		}
		for instr := range frame.Function.Instrs() {
			if p.Edits[side].has(frame.Function, instr.Location()) && (best == nil || distance(instr) < distance(best)) {
				best = instr
			}
		}
		if best != nil {
			return place.Of(nil, frame.Function, best)
		}
	}
	return nil
}

// rounding returns the operation that makes one side's result differ from its exact one.
func (p *pair) rounding(side int, v *verdict) blame.Cause {
	lab, result, x := p.labs[side], p.outputs[v.output].result[side], p.at(side, v.x)
	judged, err := lab.Reference.Judge(lab.Subject, x, result, 0)
	trace, valid := lab.Trace(x)
	if !valid {
		return blame.Cause{}
	}
	record, computed := lab.Sweep(trace, result)
	if err == nil && judged.Run != nil && judged.Run.Steps != nil {
		if cause := blame.Pair(trace, judged.Run).Explain(record, judged.Run.Results[result].Step, computed); cause.Record != 0 {
			return cause
		}
	}
	return blame.Estimate(trace, &lab.Flow)
}

// values holds what one version computed, to look the other's results up in.
type values struct {
	results  []float64 // rising
	operands map[operand]bool
	tests    []exec.Record
}

type operand struct {
	op    fp.Op
	value float64
}

func newValues(trace *exec.Trace) values {
	v := values{operands: map[operand]bool{}}
	for _, r := range trace.Records() {
		if v.results = append(v.results, r.R); r.Op == fp.Compare && len(v.tests) < 1024 {
			v.tests = append(v.tests, r)
		}
		v.operands[operand{r.Op, r.X}], v.operands[operand{r.Op, r.Y}] = true, true
	}
	slices.Sort(v.results)
	return v
}

func (v values) holds(x, tolerance float64) bool {
	i := sort.SearchFloat64s(v.results, x-float64(tolerance*math.Abs(x)))
	return i < len(v.results) && v.results[i] <= x+float64(tolerance*math.Abs(x))
}

// lacksConstant reports whether the other version did the same to a record's operand, but with another constant.
func (v values) lacksConstant(trace *exec.Trace, record int) bool {
	r := &trace.Records()[record]
	a, b := trace.Operands(record)
	hasX, hasY := v.operands[operand{r.Op, r.X}], v.operands[operand{r.Op, r.Y}]
	return a == 0 && !hasX && hasY || b == 0 && r.Y != 0 && !hasY && hasX
}

// decidedOtherwise reports whether the other version tested a record's operand against another limit, and with another outcome.
func (v values) decidedOtherwise(trace *exec.Trace, record int) bool {
	r := &trace.Records()[record]
	return r.Op == fp.Compare && !slices.ContainsFunc(v.tests, func(t exec.Record) bool { return t.X == r.X && t.Y == r.Y && t.R == r.R }) &&
		slices.ContainsFunc(v.tests, func(t exec.Record) bool { return t.X == r.X && t.R != r.R })
}

// partings walks back from some records through the records whose values the other version never had. It returns first
// those that began from common values, the nearest to an operation of the other's first, and then the rest in order.
func (v values) partings(flow *symbolic.Flow, trace *exec.Trace, gap float64, from ...int) (records []int) {
	const loosest, most = 1e-6, 256
	isOwn := func(record int) bool {
		r := &trace.Records()[record]
		tolerance := 0.0 // what could not make the gap in the swept result is no difference
		if gap > 0 {
			tolerance = min(loosest, gap/(8*math.Abs(flow.Gain(record)*r.R)))
		}
		return r.Op != fp.Input && !v.holds(r.R, tolerance)
	}
	rank := map[int]int{}
	for next := slices.Clone(from); len(next) > 0; next = next[1:] {
		record := next[0]
		if _, seen := rank[record]; seen || !isOwn(record) && trace.Records()[record].Op != fp.Compare {
			continue
		}
		r := &trace.Records()[record]
		a, b := trace.Operands(record)
		switch next, records = append(next, a, b), append(records, record); {
		case isOwn(a) || isOwn(b):
			rank[record] = 2
		case v.operands[operand{r.Op, r.X}] || r.Y != 0 && v.operands[operand{r.Op, r.Y}]:
			rank[record] = 0
		default:
			rank[record] = 1
		}
	}
	slices.SortFunc(records, func(a, b int) int { return cmp.Or(rank[a]-rank[b], a-b) })
	return records[:min(len(records), most)]
}
