// Package reporttest gives the tests of each format a report that uses every field.
package reporttest

import (
	"math"
	"strconv"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// Root is the folder in which the sample's source pretends to lie.
const Root = "/project"

// Source is the text of the sample's one file, src/gain é.c.
const Source = `#include <math.h>
double gain(double x, int n)
{
	/* 世𝑥 */ return (exp(x) - 1) / x;
}
double wave(double x) { return sin(x) - 0.4; }
double quiet(double x) { return log(1 + x); } // mgde-ignore: x is large
double sound(double x) { return x * 2; } // mgde-ignore: stale
`

// Hostile is text that would be markup, a link or a terminal command if it were not kept as text.
const Hostile = "</code><script>alert(1)</script>\x1b[2J\u202e[a](b){0}\n"

// At returns a place in Source.
func At(function string, line, column int) analyze.Location {
	return analyze.Location{File: "src/gain é.c", Directory: Root, Line: line, Column: column, Function: function}
}

// Sample returns a fresh report and its source.
func Sample() (*analyze.Report, *source.Files) {
	files := new(source.Files)
	files.Overlay(source.Path(At("", 0, 0)), []byte(Source))
	function := func(name string, line, endLine int, findings ...analyze.Finding) analyze.Function {
		return analyze.Function{
			Symbol: name, Name: name, Status: analyze.Analyzed, Location: new(At(name, line, 0)), EndLine: endLine,
			Parameters: []analyze.Parameter{{Name: "x", Type: "double", Low: "-1.7976931348623157e+308", High: "1.7976931348623157e+308"}},
			Results:    []string{"ret"}, Operations: analyze.Coverage{Reached: 3, Total: 3}, Evaluations: 500, Findings: findings,
		}
	}
	gain := function("gain", 2, 4, gainFinding())
	gain.Parameters = append(gain.Parameters, analyze.Parameter{Name: "n", Type: "int", Low: "3", High: "3"})
	gain.Prototype = &analyze.Prototype{Result: "double", Parameters: []string{"double", "int"}}
	wave := function("wave", 6, 6, analyze.Finding{
		Kind: analyze.IllConditioned, Level: analyze.Note, Mechanism: analyze.Cancellation, Operation: "fsub", Expression: "sin(x) - 0.4",
		Location: At("wave", 6, 39), Witnesses: witness("0.41151684606748806", "0", "1.5e-17", "1"),
	})
	wave.Notes, wave.Where, wave.Threshold = []string{"arrays were given 4 elements"}, "x > 0", "0.01"
	quiet := function("quiet", 7, 7, analyze.Finding{
		Kind: analyze.Unstable, Level: analyze.Warning, Harm: 50, Mechanism: analyze.Amplification, Operation: "log", Expression: "log(1 + x)",
		Location: At("quiet", 7, 33), Witnesses: witness("1e-17", "0", "1e-17", "1"), Ignored: "x is large", IgnoreLine: 7,
	})
	spin := analyze.Function{Symbol: "spin", Name: "spin", Status: analyze.Skipped, Reason: "it never returns"}
	return &analyze.Report{
		Version: analyze.ReportVersion, ToolVersion: "1.2.3", Inputs: []string{"my gain.bc"},
		Settings:      analyze.Settings{Method: analyze.DefaultMethod, Seed: 1, Threshold: "0.001", Effort: "1", FMA: analyze.FuseNever},
		Functions:     []analyze.Function{gain, quiet, function("sound", 8, 8), spin, wave},
		Omitted:       []analyze.Omission{{Symbol: "step", Name: "step", Reason: "it has no floating-point argument"}},
		UnusedIgnores: []analyze.Location{At("sound", 8, 42)},
	}, files
}

func witness(x, computed, reference, relativeError string) []analyze.Witness {
	return []analyze.Witness{{
		Arguments: []analyze.Argument{{Name: "x", Value: x}},
		Result:    "ret", Computed: computed, Reference: reference, RelativeError: relativeError, Condition: "5e-16",
	}}
}

func gainFinding() analyze.Finding {
	subtraction := At("gain", 4, 31)
	return analyze.Finding{
		Kind: analyze.Unstable, Level: analyze.Warning, Harm: 60, Mechanism: analyze.Cancellation, Operation: "fsub", Expression: "exp(x) - 1",
		Location:  subtraction,
		Related:   []analyze.Related{{Role: analyze.Origin, Operation: "exp", Expression: "exp(x)", Location: At("gain", 4, 24)}},
		Witnesses: witness("1e-15", "1.1102230246251565", "1.0000000000000004", "0.1102"),
		Region:    &analyze.Region{Argument: "x", Low: "-1e-13", High: "1e-13", Text: "|x| below about 1e-13"},
		Advice: &analyze.Advice{Rule: "expm1", Text: "Use expm1.", Rewrite: &analyze.Rewrite{
			Location: subtraction, Operation: "fsub", Replaces: "exp(x) - 1", Text: "expm1(x)", RelativeError: "1.04e-16",
		}},
		FPCore: "(FPCore (x)\n  :pre (< -1 x 1)\n  (/ (- (exp x) 1) x))",
		Plots:  []analyze.Plot{gainPlot(false, -300, 2), gainPlot(true, -18, -10)},
	}
}

func gainPlot(zoomed bool, lowExponent, highExponent float64) analyze.Plot {
	const samples = 80
	text := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	plot := analyze.Plot{Argument: "x", Zoomed: zoomed}
	for i := range samples {
		x := math.Pow(10, lowExponent+(highExponent-lowExponent)*float64(i)/(samples-1))
		relativeError := math.Abs((math.Exp(x)-1)/math.Expm1(x) - 1)
		plot.Points = append(plot.Points, analyze.PlotPoint{X: text(x), RelativeError: text(relativeError)})
	}
	return plot
}

// Compared turns a sample into a comparison, in which its first finding is of the given kind.
func Compared(report *analyze.Report, kind analyze.Kind, before string) *analyze.Report {
	report.Comparison, report.UnusedIgnores, report.Omitted = &analyze.Comparison{Old: "old " + before}, nil, nil
	report.Functions = append(report.Functions[:1], analyze.Function{Symbol: "lost", Name: "lost " + before, Status: analyze.Analyzed, Change: analyze.Removed})
	function := &report.Functions[0]
	function.Change, function.OldName = analyze.Edited, before
	f := &function.Findings[0]
	f.Kind, f.Before, f.Detail, f.Advice, f.Region = kind, before, "ret has lost 49 bits of accuracy", nil, nil
	f.Related[0].Role, f.Witnesses[0].Before = analyze.Effect, "1.0000000000000007"
	for i := range f.Plots {
		for _, p := range f.Plots[i].Points {
			f.Plots[i].Before = append(f.Plots[i].Before, analyze.PlotPoint{X: p.X, RelativeError: "1e-16"})
		}
	}
	return report
}

// HostileSample is Sample with Hostile in each string that comes from the user.
func HostileSample() (*analyze.Report, *source.Files) {
	report, files := Sample()
	files.Overlay(source.Path(At("", 0, 0)), []byte("\n\n\n\t/* 世𝑥 */ return (exp(x) - 1) / x; // "+Hostile))
	report.Inputs[0] = Hostile
	report.Omitted[0].Name = Hostile
	function := &report.Functions[0]
	function.Name, function.Symbol, function.Where, function.Notes = Hostile, Hostile, Hostile, []string{Hostile}
	finding := &function.Findings[0]
	finding.Expression, finding.Related[0].Expression, finding.Related[0].Location.File = Hostile, Hostile, Hostile
	finding.Location.Instruction, finding.Region.Text, finding.Advice.Rewrite.Replaces = Hostile, Hostile, Hostile
	finding.CallPath = []analyze.Location{At(Hostile, 4, 24)}
	finding.Witnesses[0].Arguments[0].Name, finding.Plots[0].Argument = Hostile, Hostile
	function.Assumed = []string{Hostile}
	report.Functions[len(report.Functions)-1].Findings[0].Surprise = &analyze.Surprise{
		Cost: 9, Worth: 8, Reasons: []string{Hostile}, Ranges: []string{Hostile}, Shape: Hostile,
	}
	finding.Related = append(finding.Related, analyze.Related{Role: analyze.Symptom, Expression: Hostile, Location: analyze.Location{File: Hostile, Line: 1}})
	return report, files
}
