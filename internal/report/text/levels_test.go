package text_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/reporttest"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/report/text"
)

// project returns a report with a copy of the sample's gain for each edit, each on a line of its own.
func project(edits ...func(*analyze.Function, *analyze.Finding)) *analyze.Report {
	r, _ := reporttest.Sample()
	r.Functions, r.Omitted, r.UnusedIgnores = nil, nil, nil
	for i, edit := range edits {
		sample, _ := reporttest.Sample()
		function := sample.Functions[0]
		function.Name, function.Findings[0].Location.Line = fmt.Sprint("f", i), 100+i
		edit(&function, &function.Findings[0])
		r.Functions = append(r.Functions, function)
	}
	return r
}

func expect(t *testing.T, r *analyze.Report, options text.Options, wanted ...string) string {
	t.Helper()
	options.Files = new(source.Files)
	got := render(t, r, options)
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
	return got
}

func demoted(reason analyze.LevelReason) func(*analyze.Function, *analyze.Finding) {
	return func(_ *analyze.Function, f *analyze.Finding) {
		f.Level, f.LevelReason, f.Harm = analyze.Note, reason, 0
	}
}

func TestWarningsComeByHarmAndOneForEachLine(t *testing.T) {
	r := project(
		func(_ *analyze.Function, f *analyze.Finding) { f.Harm = 10 },
		func(_ *analyze.Function, f *analyze.Finding) { f.Harm = 90 },
		func(_ *analyze.Function, f *analyze.Finding) {
			f.Harm, f.Mechanism, f.Location.Line, f.Location.Column = 5, analyze.Overflow, 101, 2
		},
		func(_ *analyze.Function, f *analyze.Finding) { f.Level, f.Location.Line = analyze.Note, 100 },
		func(_ *analyze.Function, f *analyze.Finding) {
			f.Harm, f.Kind, f.Claim = 1, analyze.Violation, "ret < 1"
		},
	)
	got := expect(t, r, text.Options{}, "  also:   overflow in exp(x) - 1 [unstable]\n  spoils: 1 other function: f2\n",
		"rule it out with --arg NAME=LO:HI", "5 functions analysed: 3 warnings\n")
	if places := regexp.MustCompile(`\d+:\d+: (warning|note)`).FindAllString(got, -1); !slices.Equal(places, []string{"104:31: warning", "101:31: warning", "100:31: warning"}) {
		t.Errorf("got %q", places)
	}
}

func TestNotesFoldUnlessAskedForOrFailing(t *testing.T) {
	r := project(demoted(analyze.Negligible), demoted(analyze.Magnitude), demoted(analyze.Magnitude))
	got := expect(t, r, text.Options{}, "note: 2 lines where the error needs absurdly large or small arguments [magnitude] (--all shows them)\n",
		":100:31: note: cancellation in exp(x) - 1; the error is negligible", "no warnings, 3 notes")
	if lines := strings.Count(got, "\n"); lines != 3 {
		t.Errorf("%d lines:\n%s", lines, got)
	}
	if got := expect(t, r, text.Options{All: true}, "[unstable, magnitude]\n", "  only a note: "); strings.Count(got, "replay:") != 3 {
		t.Error(got)
	}
	failing := func(f *analyze.Finding) bool { return f.LevelReason == analyze.Negligible }
	expect(t, r, text.Options{Fails: failing}, "[unstable, negligible]\n  f0(x = ", "note: 2 lines where")
}

func TestALargeProjectsGapsStayShort(t *testing.T) {
	r := project()
	for i := range 300 {
		name := fmt.Sprint("g", i)
		r.Functions = append(r.Functions,
			analyze.Function{Name: name, Status: analyze.Skipped, Reason: fmt.Sprintf("it needs h%d; pass the file that defines it", i)},
			analyze.Function{Name: "k" + name, Status: analyze.Analyzed, Notes: []string{fmt.Sprintf("%s is given %d elements", name, i)},
				Operations: analyze.Coverage{Reached: min(i+1, 4), Total: 4}, Steps: int64(i)})
		r.Omitted = append(r.Omitted, analyze.Omission{Name: "o" + name, Reason: strings.Repeat("x", i+1)})
	}
	r.Functions = append(r.Functions, analyze.Function{Name: "odd", Status: analyze.Incomplete, Reason: "it never returns"})
	got := expect(t, r, text.Options{}, "g0 was skipped: it needs h0; pass the file that defines it (likewise g1, g2, g3 and 296 more)",
		"odd was analysed only in part", "--all lists 895 more remarks", "of 298 of the 301 functions", "least of kg0, 1 of 4")
	if lines := strings.Count(got, "\n"); lines > 12 {
		t.Errorf("%d lines:\n%s", lines, got)
	}
	expect(t, r, text.Options{All: true, Slowest: 2}, "g299 was skipped", "og299 was not chosen", "299    0     kg299\n  0.7%   298    0     kg298\n301 functions")
}

func TestARangeIsOfferedForLargeArguments(t *testing.T) {
	large := func(_ *analyze.Function, f *analyze.Finding) { f.Region.Low, f.Region.High = "3e+07", "1e+300" }
	expect(t, project(large), text.Options{}, "  range:  if |x| stays below 1e+07, say so with --arg x=-1e+07:1e+07 or in mgde.toml\n")
	for _, r := range []*analyze.Report{
		project(func(*analyze.Function, *analyze.Finding) {}),
		project(func(fn *analyze.Function, f *analyze.Finding) { large(fn, f); fn.Parameters[0].Low = "0" }),
	} {
		if got := expect(t, r, text.Options{}); strings.Contains(got, "range:") {
			t.Error(got)
		}
	}
}

func TestManyArgumentsAreGrouped(t *testing.T) {
	r := project(func(fn *analyze.Function, f *analyze.Finding) {
		fn.Parameters, f.Witnesses[0].Arguments = nil, nil
		names := []string{"p.at.x", "p.at.y", "p.mass", "m[0][0]", "m[0][1]", "m[1][0]", "m[1][1]", "q.only"}
		for i := range 500 {
			names = append(names, fmt.Sprintf("w.v[%d]", i))
		}
		for i, name := range names {
			f.Witnesses[0].Arguments = append(f.Witnesses[0].Arguments, analyze.Argument{Name: name, Value: fmt.Sprint(i, ".125")})
		}
	})
	expect(t, r, text.Options{}, `
  f0(…) returns 1.1102230246251565; exact arithmetic gives 1.0000000000000004
    p = {at = {x = 0.125, y = 1.125}, mass = 2.125}, m = {{3.125, 4.125}, {5.125, 6.125}}, q.only = 7.125,
    w.v = {8.125, 9.125, 10.125, 11.125, 12.125, 13.125, 14.125, 15.125, 16.125, … 491 more}
`)
}

func TestClaimsAndScenariosAreWorded(t *testing.T) {
	r := project(
		func(_ *analyze.Function, f *analyze.Finding) {
			f.Kind, f.Detail = analyze.OffSpec, "it misses its spec"
		},
		func(_ *analyze.Function, f *analyze.Finding) {
			f.Kind, f.Witnesses[0].Reference = analyze.Violation, ""
			f.Witnesses[0].Other = &analyze.OtherPoint{Arguments: []analyze.Argument{{Name: "x", Value: "2e-15"}}, Computed: "0.9"}
		},
		func(_ *analyze.Function, f *analyze.Finding) {
			f.Kind, f.Witnesses[0].Computed, f.Witnesses[0].Reference = analyze.Violation, "", ""
		},
		func(fn *analyze.Function, f *analyze.Finding) {
			fn.Scenarios, f.Witnesses[0].Scenario = []analyze.Scenario{{Name: "s", Text: "after Sums::add"}}, "s"
		},
	)
	r.Tests = []analyze.Test{{Name: "decay", Stopped: "it aborts"}}
	expect(t, r, text.Options{}, "warning: it misses its spec [off-spec]", "; the spec gives 1.0000000000000004",
		"returns 1.1102230246251565, but 0.9 at x = 2e-15\n", "f2(x = 1e-15, n = 3) aborts\n", "  after Sums::add:\n  f3(x = 1e-15) returns",
		"decay stopped after 0 calls", "nothing was learnt")
}

func TestAWarningListsItsFoldedLinesAndAssumedShapes(t *testing.T) {
	r := project(func(function *analyze.Function, f *analyze.Finding) {
		function.Assumed = []string{"unit(n), by its name"}
		f.Related = []analyze.Related{{Role: analyze.Amplifier, Expression: "twice", Location: reporttest.At("gain", 7, 1)}, {Role: "later", Expression: "a * b", Location: f.Location}}
		for _, at := range []analyze.Location{reporttest.At("gain", 7, 1), reporttest.At("gain", 7, 9), reporttest.At("gain", 9, 1), {File: "b.c", Line: 3}} {
			f.Related = append(f.Related, analyze.Related{Role: analyze.Symptom, Location: at})
		}
	}, func(function *analyze.Function, _ *analyze.Finding) {
		function.Assumed, function.Findings = []string{"sorted(v), by an assertion"}, nil
	}, demoted("novel"))
	got := expect(t, r, text.Options{}, "  the search assumed unit(n), by its name\n  the same fault shows on lines 7, 9 and on line 3 of b.c\n",
		"a * b takes part (later)", "[novel]", "note: f1: the search assumed sorted(v), by an assertion\n")
	if strings.Contains(got, "twice") || strings.Count(got, "unit(n)") != 1 {
		t.Errorf("something is said twice in\n%s", got)
	}
}

func TestTheClosestNotesFollowTheWarnings(t *testing.T) {
	missed := func(reason analyze.LevelReason, line, by int) func(*analyze.Function, *analyze.Finding) {
		return func(function *analyze.Function, f *analyze.Finding) {
			demoted(reason)(function, f)
			f.Location.Line = line
			f.Surprise = &analyze.Surprise{Cost: 10 + by, Worth: 10, Reasons: []string{"m is negative", fmt.Sprint("n is ", by)}, Ranges: []string{"m[0]=-1:0", "n=0:9"}, Shape: "unit(m)"}
		}
	}
	r := project(func(*analyze.Function, *analyze.Finding) {}, missed(analyze.Sign, 100, 1), missed(analyze.Folded, 20, 1), missed(analyze.Caller, 21, 0),
		missed(analyze.Unlikely, 22, 9), missed(analyze.Sign, 23, 5), missed(analyze.Sign, 23, 2), missed(analyze.Sign, 24, 4), missed(analyze.Sign, 25, 3))
	got := expect(t, r, text.Options{}, "  an unlikely call: m is negative; n is 2\n"+
		"  settle: --arg 'm[0]=-1:0' --arg n=0:9 makes it a warning; --where 'unit(m)' rules it out\n", "[unlikely] (--all shows it)\n  an unlikely call: m is negative; n is 9\n")
	want := []string{"100:31: warning", "23:31: note: nearly", "25:31: note: nearly", "24:31: note: nearly"}
	if places := regexp.MustCompile(`\d+:\d+: (warning|note: nearly)`).FindAllString(got, -1); !slices.Equal(places, want) {
		t.Errorf("got %q", places)
	}
}
