package analyze

import (
	"cmp"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/advice"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

var kinds = [...]Kind{confirm.Unstable: Unstable, confirm.IllConditioned: IllConditioned, confirm.Sensitive: Sensitive}

// findings groups witnesses by cause and writes each cause out, most serious first.
func (w *worker) findings(judge *confirm.Judge, witnesses []*confirm.Witness) (findings []Finding) {
	for _, confirmed := range judge.Findings(witnesses) {
		findings = append(findings, w.finding(judge, confirmed))
	}
	slices.SortStableFunc(findings, func(a, b Finding) int { return b.Harm - a.Harm })
	return findings
}

// finding writes a confirmed finding out in full.
func (w *worker) finding(judge *confirm.Judge, confirmed *confirm.Finding) Finding {
	s, first := judge.Subject, confirmed.Witnesses[0]
	blamed := first.Blamed
	f := Finding{
		Kind: kinds[first.Kind], Mechanism: Mechanism(first.Mechanism), Operation: symbolic.Operation(blamed.Site.Instr),
		Expression: cmp.Or(blamed.Call, blamed.Expression), Location: location(blamed.Stack[blamed.Shown]), Related: []Related{},
		Level: Note,
	}
	for _, frame := range blamed.Stack[:blamed.Shown] {
		f.CallPath = append(f.CallPath, location(frame))
	}
	own := blamed.Stack.Own()
	if own != blamed.Shown {
		f.Related = append(f.Related, Related{Helper, f.Operation, blamed.Expression, location(blamed.Stack[own])})
	}
	if innermost := len(blamed.Stack) - 1; own != innermost {
		expression := w.namer.Expression(blamed.Site.Function, blamed.Site.Instr)
		f.Related = append(f.Related, Related{Library, f.Operation, expression, location(blamed.Stack[innermost])})
	}
	f.relate(Origin, first.Origin)
	for _, each := range confirmed.Witnesses {
		f.Witnesses = append(f.Witnesses, witness(s, each))
		f.relate(Amplifier, each.Blamed)
		for _, amplifier := range each.Amplifiers {
			f.relate(Amplifier, amplifier)
		}
	}
	if f.FPCore = w.fpcore(judge, first); first.Kind == confirm.Sensitive {
		return f
	}
	var extent *confirm.Region
	decisive := judge.Decisive(first)
	const fewArguments = 8
	for i := 0; i < len(decisive) && len(first.Point) > max(fewArguments, len(decisive)); i++ {
		f.Witnesses[0].Decisive = append(f.Witnesses[0].Decisive, s.Variables[decisive[i]].Name)
	}
	if region, ok := judge.Region(first, decisive); ok {
		extent = &region
		f.Region = describeRegion(&s.Variables[region.Axis], region, first.Point[region.Axis])
		if w.options.Plots {
			f.Plots = []Plot{plot(judge, first, region, false), plot(judge, first, region, true)}
		}
	}
	if first.Kind == confirm.Unstable {
		given := advice.For(w.module, judge, confirmed, extent)
		f.Advice = describeAdvice(given)
		price, excuse := first.Price, first.Excuse
		price.Worth = given.Cure.Worth(price.Worth, judge.IsSlight(first), s.Results[first.Result].Format)
		if excuse == "" && price.Excuse() == "" && w.callersRuleOut(judge, first) {
			excuse = level.Caller
		}
		f.appraise(s, first.Point, &price, excuse)
	}
	return f
}

func (f *Finding) relate(role Role, o confirm.Operation) {
	f.add(Related{role, symbolic.Operation(o.Site.Instr), o.Expression, ownLocation(o.Stack)})
}

// add lists another operation, unless the finding already points there.
func (f *Finding) add(related Related) {
	same := func(r Related) bool { return r.Location == related.Location && r.Operation == related.Operation }
	if !same(Related{Operation: f.Operation, Location: f.Location}) && !slices.ContainsFunc(f.Related, same) {
		f.Related = append(f.Related, related)
	}
}

func witness(s *subject.Subject, w *confirm.Witness) Witness {
	result := &s.Results[w.Result]
	written := Witness{
		Arguments: arguments(s, w.Point), Result: result.Name, Computed: result.Format.BitsText(w.Computed),
		Reference: result.Format.BitsText(w.Reference.Round(result.Format)), RelativeError: roughly(w.Error),
	}
	if w.Kind != confirm.Sensitive {
		written.Condition = roughly(w.Condition)
	}
	return written
}

func plot(judge *confirm.Judge, w *confirm.Witness, region confirm.Region, zoomed bool) Plot {
	v := &judge.Subject.Variables[region.Axis]
	return Plot{Argument: v.Name, Zoomed: zoomed, Points: plotPoints(v, judge.Plot(w, region, zoomed))}
}

func plotPoints(v *subject.Variable, samples []confirm.Sample) (points []PlotPoint) {
	for _, sample := range samples {
		points = append(points, PlotPoint{X: valueText(v.Format, sample.X), RelativeError: roughly(sample.Error)})
	}
	return points
}
