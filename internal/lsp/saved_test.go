package lsp

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// The comment makes bytes, characters and UTF-16 units all differ.
const gainC = `#include <math.h>
double gain(double x) {
    return /* é𝜋 */ (exp(x) - 1) / x;
}
`

const gainWarning = "warning unstable: exp(x) - 1"

// inGain is a place in a report made on another machine.
func inGain(line int, at string) analyze.Location {
	column := strings.Index(strings.Split(gainC, "\n")[line-1], at) + 1
	return analyze.Location{File: "src/gain.c", Directory: "/nonexistent/build", Line: line, Column: column, Function: "gain"}
}

func gainFunction() analyze.Function {
	start := inGain(2, "gain")
	return analyze.Function{
		Symbol: "gain", Name: "gain", Status: analyze.Analyzed, Location: &start, EndLine: 4,
		Parameters: []analyze.Parameter{{Name: "x", Type: "double", Low: "-5", High: "1.7976931348623157e+308"}},
		Findings: []analyze.Finding{{
			Kind: analyze.Unstable, Mechanism: analyze.Cancellation, Operation: "fsub", Expression: "exp(x) - 1", Location: inGain(3, "-"),
			Related: []analyze.Related{{Role: analyze.Origin, Operation: "exp", Expression: "exp(x)", Location: inGain(3, "exp")}},
			Witnesses: []analyze.Witness{{
				Arguments: []analyze.Argument{{Name: "x", Value: "1e-15"}}, Result: "ret",
				Computed: "1.1102230246251565", Reference: "1.0000000000000004", RelativeError: "0.11",
			}},
			Region: &analyze.Region{Argument: "x", Low: "-1e-13", High: "1e-13", Text: "|x| below about 1e-13"},
			Advice: &analyze.Advice{Rule: "expm1", Rewrite: &analyze.Rewrite{
				Location: inGain(3, "-"), Operation: "fsub", Replaces: "exp(x) - 1", Text: "expm1(x)", RelativeError: "1e-16",
			}},
		}},
	}
}

func (e *editor) writeReport(functions ...analyze.Function) {
	var text bytes.Buffer
	if err := report.WriteJSON(&text, &analyze.Report{Version: analyze.ReportVersion, Functions: functions}); err != nil {
		e.Fatal(err)
	}
	e.write("report.json", text.String())
}

// showingGain opens the file of a saved report, and returns its diagnostic.
func showingGain(t *testing.T) (*editor, diagnostic) {
	e := newEditor(t, map[string]string{"src/gain.c": gainC})
	e.writeReport(gainFunction())
	e.start(Options{Report: "report.json"}).expect("src/gain.c", gainWarning)
	e.open("src/gain.c", strings.ReplaceAll(gainC, "\n", "\r\n"))
	return e, e.expect("src/gain.c", gainWarning)[0]
}

func TestDiagnosticAndHover(t *testing.T) {
	e, d := showingGain(t)
	const witness = "gain(x = 1e-15) returns 1.1102230246251565; exact arithmetic gives 1.0000000000000004"
	if want := (textRange{position{2, 22}, position{2, 32}}); d.Range != want || !strings.HasPrefix(d.Message, witness) {
		t.Errorf("got %+v", d)
	}
	if len(d.Related) != 1 || e.covered(d.Related[0].Location.URI, d.Related[0].Location.Range) != "exp(x)" {
		t.Errorf("related: %+v", d.Related)
	}
	hover := e.hover("src/gain.c", position{2, 25})
	if !strings.HasPrefix(hover, witness) {
		t.Errorf("the hover does not lead with the call:\n%s", hover)
	}
	for _, want := range []string{"0.11", "|x| below about 1e-13", "expm1(x)"} {
		if !strings.Contains(hover, want) {
			t.Errorf("no %q in the hover:\n%s", want, hover)
		}
	}
	for _, outside := range []position{{2, 5}, {99, 99}, {-1, -1}} {
		if hover := e.hover("src/gain.c", outside); hover != "" {
			t.Errorf("at %v: %s", outside, hover)
		}
	}
}

func TestSavedComparison(t *testing.T) {
	function := gainFunction()
	f := &function.Findings[0]
	function.Change, f.Kind, f.Level, f.Before, f.Witnesses[0].Before = analyze.Edited, analyze.Worse, analyze.Warning, "expm1(x)", "1.0000000000000007"
	e := newEditor(t, map[string]string{"src/gain.c": gainC})
	e.writeReport(function, analyze.Function{Symbol: "lost", Status: analyze.Analyzed, Change: analyze.Removed})
	const warning = "warning worse: exp(x) - 1"
	e.start(Options{Report: "report.json"}).expect("src/gain.c", warning)
	e.open("src/gain.c", gainC)
	if d := e.expect("src/gain.c", warning)[0]; !strings.Contains(d.Message, "the old version gives 1.0000000000000007") {
		t.Errorf("got %+v", d)
	}
	if hover := e.hover("src/gain.c", position{2, 25}); !strings.Contains(hover, "was: expm1(x)") {
		t.Errorf("the hover lacks the old expression:\n%s", hover)
	}
}

func TestSavedMarksFollowEdits(t *testing.T) {
	e, _ := showingGain(t)
	e.change("src/gain.c", "\n\n"+gainC)
	d := e.expect("src/gain.c", gainWarning)[0]
	if got := e.apply("src/gain.c", e.action("src/gain.c", d, "Replace with expm1(x)")); !strings.Contains(got, "*/ expm1(x) / x;") {
		t.Errorf("the rewrite gives:\n%s", got)
	}
	e.expect("src/gain.c")
	e.change("src/gain.c", gainC)
	d = e.expect("src/gain.c", gainWarning)[0]
	if got := e.apply("src/gain.c", e.action("src/gain.c", d, "Ignore")); !strings.Contains(got, "{\n    // mgde-ignore: this cancellation") {
		t.Errorf("ignoring gives:\n%s", got)
	}
	e.expect("src/gain.c")
	delete(e.texts, e.uri("src/gain.c"))
	e.notify("textDocument/didClose", object{"textDocument": object{"uri": e.uri("src/gain.c")}})
	e.expect("src/gain.c", gainWarning)
}

func TestRestrictingWritesSettings(t *testing.T) {
	e, d := showingGain(t)
	e.request("workspace/executeCommand", e.action("src/gain.c", d, "Restrict gain to x >= 0.001").Command, nil)
	e.expectMessage("mgde.toml")
	got, _ := os.ReadFile(filepath.Join(e.root, "mgde.toml"))
	if want := "[[function]]\nname = \"gain\"\nargs = [\"x=0.001:inf\"]\n"; string(got) != want {
		t.Errorf("got:\n%s", got)
	}

	if err := os.Symlink("gain.c", filepath.Join(e.root, "src/mgde.toml")); err != nil {
		t.Fatal(err)
	}
	if m := e.try("workspace/executeCommand", e.action("src/gain.c", d, "Restrict").Command); m.Error == nil || !strings.Contains(m.Error.Message, "link") {
		t.Errorf("writing through a link: got %v", m.Error)
	}
}

func TestReportIsReadAgainWhenItChanges(t *testing.T) {
	e := newEditor(t, map[string]string{"src/gain.c": gainC}).start(Options{Report: "report.json"})
	e.expectMessage("report.json: no such file")

	direct, caller := gainFunction(), gainFunction()
	direct.Findings[0].Kind, caller.Findings[0].Kind = analyze.IllConditioned, analyze.IllConditioned
	caller.Status, caller.Reason = analyze.Incomplete, "it calls system"
	e.writeReport(direct, caller)
	e.expect("src/gain.c", "hint not-analysed: gain", "hint ill-conditioned: exp(x) - 1")

	e.write("report.json", "{")
	e.expectMessage("report.json")
	e.writeReport()
	e.expect("src/gain.c")
	e.expectSilence()
}

func TestOutdatedReportOffersNoRewrite(t *testing.T) {
	e := newEditor(t, map[string]string{"src/gain.c": gainC})
	e.writeReport(gainFunction())
	if err := os.Chtimes(filepath.Join(e.root, "report.json"), time.Time{}, time.Unix(1, 0)); err != nil {
		t.Fatal(err)
	}
	d := e.start(Options{Report: filepath.Join(e.root, "report.json")}).expect("src/gain.c", gainWarning)[0]
	if first := e.actions("src/gain.c", d)[0]; !strings.Contains(d.Message, "newer than the report") || first.IsPreferred {
		t.Errorf("got %q and %q", d.Message, first.Title)
	}
}

func TestRestrictOffersAPlainRangeOrNone(t *testing.T) {
	for _, c := range [][5]string{ // the region, the argument's range, and the offer
		{"-1e-13", "1e-13", "-inf", "inf", "x=0.001:inf"},
		{"-1e-13", "0", "-1", "0", "x=-1:-0.001"},
		{"736", "3e17", "0", "inf", "x=0:100"},
		{"-inf", "-4e7", "-inf", "inf", "x=-1e6:inf"},
		{"-1e-13", "1e-13", "-1e-6", "1e-6", ""},
		{"0.99999", "1.00001", "-inf", "inf", ""},
		{"709", "715", "-inf", "inf", ""},
		{"-92", "92", "-inf", "inf", ""},
		{"1e7", "1e9", "5e6", "1e9", ""},
	} {
		function := gainFunction()
		finding := &function.Findings[0]
		finding.Region.Low, finding.Region.High, function.Parameters[0].Low, function.Parameters[0].High = c[0], c[1], c[2], c[3]
		if r, ok := restrictionFor(&function, finding); ok != (c[4] != "") || ok && r.argument != c[4] {
			t.Errorf("%v: got %+v, %v", c, r, ok)
		}
		finding.Witnesses[0].Arguments = append(finding.Witnesses[0].Arguments, analyze.Argument{Name: "y", Value: "1"})
		finding.Expression = "exp(x * y) - 1"
		if r, ok := restrictionFor(&function, finding); ok {
			t.Errorf("%v: got %+v for a fault of two arguments", c, r)
		}
	}
}

func TestIgnoringTakesNoWarningUnannounced(t *testing.T) {
	for level, want := range map[analyze.Level]string{analyze.Note: "Ignore cancellation in exp(x) - 1 here", analyze.Warning: "Ignore all 2 warnings from this line"} {
		function := gainFunction()
		other := function.Findings[0]
		other.Level, other.Mechanism, other.Operation, other.Expression, other.Location = level, analyze.Overflow, "exp", "exp(x)", inGain(3, "exp")
		other.Advice = nil
		function.Findings = append(function.Findings, other)
		e := newEditor(t, map[string]string{"src/gain.c": gainC})
		e.writeReport(function)
		d := e.start(Options{Report: "report.json"}).published("src/gain.c").Diagnostics[0]
		actions := slices.DeleteFunc(e.actions("src/gain.c", d), func(a codeAction) bool { return !strings.HasPrefix(a.Title, "Ignore") })
		if len(actions) != 1 || actions[0].Title != want {
			t.Errorf("with a %s beside the warning: got %+v", level, actions)
		}
		if hover := e.hover("src/gain.c", d.Range.Start); level == analyze.Note && strings.Index(hover, "overflow") < strings.Index(hover, "cancellation") {
			t.Errorf("the note comes before the warning:\n%s", hover)
		}
	}
}

func TestACommentOnTheLeaderSilencesWhatIsFoldedIntoIt(t *testing.T) {
	text := strings.Replace(gainC, "}", "    y - 2;\n}", 1)
	function := gainFunction()
	function.Assumed = []string{"unit(n), by its name"}
	leader, symptom := function.Findings[0], function.Findings[0]
	leader.Level, leader.Harm = analyze.Warning, 60
	symptom.Level, symptom.Expression, symptom.Location.Line, symptom.Location.Column = analyze.Warning, "y - 2", 4, 7
	function.Findings = []analyze.Finding{leader, symptom}
	saved := analyze.Report{Functions: []analyze.Function{function}}
	saved.Fold()

	e := newEditor(t, map[string]string{"src/gain.c": text})
	e.writeReport(saved.Functions...)
	const hint = "hint unstable: y - 2"
	e.start(Options{Report: "report.json"}).expect("src/gain.c", gainWarning, hint)
	e.open("src/gain.c", text)
	e.expect("src/gain.c", gainWarning, hint)
	if hover := e.hover("src/gain.c", position{2, 25}); !strings.Contains(hover, "the same fault shows on line 4") || !strings.Contains(hover, "assumed unit(n)") {
		t.Errorf("the hover is:\n%s", hover)
	}
	e.change("src/gain.c", strings.Replace(text, "2;", "2; // mgde-ignore: fine", 1))
	e.expect("src/gain.c", gainWarning)
	e.change("src/gain.c", text)
	e.expect("src/gain.c", gainWarning, hint)
	e.change("src/gain.c", strings.Replace(text, "x;", "x; // mgde-ignore: fine", 1))
	e.expect("src/gain.c")
}
