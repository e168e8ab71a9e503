package suspect

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// floatHarm is the relative error from which a double has plainly lost digits to a float.
const floatHarm = 1e-10

// floatSigns holds points at which a function with a double result rounded to float, a few for each such site.
type floatSigns struct {
	points [][]float64
	seen   map[int32]int
}

func narrow(r *exec.Record) bool {
	return r.Format == fp.Float && !r.Exact && r.Op != fp.Input && r.Op != fp.Compare && !r.Op.Steps()
}

func (c *checker) surveyFloats(trace *exec.Trace, x []float64) {
	if !slices.ContainsFunc(c.results, func(i int) bool { return c.Subject.Results[i].Format >= fp.Double }) {
		return
	}
	s, wanted := &c.floats, false
	for i := range trace.Records() {
		if r := &trace.Records()[i]; narrow(r) && s.seen[r.SiteNumber] < maxPointsPerSign {
			if s.seen == nil {
				s.seen = map[int32]int{}
			}
			s.seen[r.SiteNumber]++
			wanted = true
		}
	}
	if wanted {
		s.points = append(s.points, x)
	}
}

func (c *checker) checkFloats() {
	c.Begin(followUpSteps, surveySteps)
	for _, x := range c.floats.points {
		for _, result := range c.results {
			if c.Spent() || c.Subject.Results[result].Format >= fp.Double && c.checkFloat(c.moreHarmful(x, result), result) {
				return
			}
		}
	}
}

// moreHarmful returns x or, if the float's share of the result is small there, a point at which it is larger.
func (c *checker) moreHarmful(x []float64, result int) []float64 {
	const tries = 24
	harm := func(x []float64) float64 {
		trace, valid := c.Trace(x)
		if _, value := c.Sweep(trace, result); !valid || !fp.Finite(value) || c.Scale.Dearest(x) > level.PlainWorth/2 {
			return 0
		}
		_, harm := c.worstFloat(trace)
		return harm
	}
	if first := harm(x); first == 0 || first >= 10*floatHarm {
		return x
	}
	return c.Highest([][]float64{x}, tries, func(x []float64) float64 { return min(harm(x), 10*floatHarm) })
}

func (c *checker) checkFloat(x []float64, result int) (reported bool) {
	trace, _ := c.Trace(x)
	source, _ := c.Sweep(trace, result)
	blamed, harm := c.worstFloat(trace)
	if blamed == 0 || harm < floatHarm || harm < c.Flow.Bound/2 {
		return false
	}
	cause := c.Blame(experiment.Narrowing, trace, blamed, "Keep the value in double, and call the double versions of library functions.")
	if c.meansFloat(trace, blamed, source, cause) {
		return false
	}
	var truth float64
	wrong := func(x []float64) bool {
		verdict, err := c.Reference.Judge(c.Subject, x, result, floatHarm)
		truth = verdict.Reference.Float()
		return err == nil && verdict.Wrong && verdict.Error < 1000*harm
	}
	if !wrong(x) {
		return false
	}
	x = c.Shrink(x, func(x []float64) bool { c.Charge(followUpSteps / 16); return wrong(x) })
	wrong(x)
	f := experiment.Finding{Cause: cause}
	c.Show(&f, x, result, truth)
	f.Detail = fmt.Sprintf("%s is a double but passes through float here, which leaves it about %.0f digits", f.Result, max(0, -math.Log10(f.Error)))
	c.report(f)
	return true
}

// worstFloat returns the rounding to float that matters most to the swept result, a conversion if one matters at all,
// and what they could all do. It returns none if an argument is a float already.
func (c *checker) worstFloat(trace *exec.Trace) (worst int, harm float64) {
	var most float64
	for i, r := range trace.Records() {
		if i == 0 || !c.Flow.Feeds(i) {
			continue
		}
		if r.Op == fp.Input && r.Format < fp.Double {
			return 0, 0
		}
		if !narrow(&r) {
			continue
		}
		share := float64(math.Abs(c.Flow.Gain(i)*r.R) * r.Format.Epsilon())
		if harm += share; r.Op == fp.Convert {
			share *= 1000
		}
		if share > most {
			worst, most = i, share
		}
	}
	return worst, harm
}

var floatName = regexp.MustCompile(`(?i)float|single|f32|fp32|real4|fast|approx|quanti[sz]|estimate`)

// meansFloat reports whether the code shows that it wants the float.
func (c *checker) meansFloat(trace *exec.Trace, blamed, source int, cause experiment.Cause) bool {
	for _, frame := range cause.Stack[:cause.Stack.Own()+1] {
		if floatName.MatchString(naming.Function(frame.Function)) {
			return true
		}
	}
	for i, result := range c.Subject.Results { // the float is a result itself
		if record, _ := c.Source(trace, i); result.Format < fp.Double && record != 0 && c.Flow.Feeds(record) {
			return true
		}
	}
	// A slip is a line or a few. A whole calculation in float is a choice.
	const mostLines = 8
	records, lines := trace.Records(), map[int]bool{}
	for i := range records {
		if !narrow(&records[i]) || !c.Flow.Feeds(i) {
			continue
		}
		if at := trace.Site(i).Instr.Location(); at != nil {
			lines[at.Line] = true
		}
		if len(lines) > mostLines || storedForGood(trace.Site(i)) {
			return true
		}
	}
	if records[blamed].Op != fp.Convert {
		return false
	}
	// x - (float)x measures the rounding.
	original, _ := trace.Operands(blamed)
	if original != 0 && math.Abs(c.Flow.Gain(original)) < 1e-3*math.Abs(c.Flow.Gain(blamed)) {
		return true
	}
	// (double)(float)x, as the result, asks for it.
	widened, _ := trace.Operands(source)
	return records[source].Op == fp.Convert && widened == blamed &&
		(records[original].Op == fp.Input || trace.SameCall(source, blamed) && cause.SameLine(c.Blame("", trace, source, "")))
}

// storedForGood reports whether an operation's result goes straight into memory that outlives its function: the type
// there was not this code's choice.
func storedForGood(site *exec.Site) bool {
	for instr := range site.Function.Instrs() {
		if instr.Op != ir.Store || instr.Operands[0] != ir.Value(site.Instr) {
			continue
		}
		address, _ := instr.Operands[1].(*ir.Instr)
		for address != nil && address.Op == ir.GetElementPtr {
			address, _ = address.Operands[0].(*ir.Instr)
		}
		if address == nil || address.Op != ir.Alloca {
			return true
		}
	}
	return false
}
