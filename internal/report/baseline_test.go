package report_test

import (
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/ignore"
	"github.com/mgde-ir/mgde-ir/internal/report/reporttest"
)

// blameCallers moves a function's first finding to the calls on some lines, as if it lay in a helper.
func blameCallers(function *analyze.Function, lines ...int) {
	inner := function.Findings[0]
	function.Findings = nil
	for _, line := range lines {
		outer := inner
		outer.Expression, outer.Location = "helper(y)", reporttest.At("caller", line, 9)
		outer.Related = []analyze.Related{{Role: analyze.Helper, Operation: inner.Operation, Expression: inner.Expression, Location: inner.Location}}
		function.Findings = append(function.Findings, outer)
	}
}

func TestBaselineAcrossLevelsAndReleases(t *testing.T) {
	type edit = func(*analyze.Function)
	same := func(*analyze.Function) {}
	released := func(f *analyze.Function) { f.Findings[0].Level, f.Findings[0].Harm = "", 0 }
	note := func(f *analyze.Function) { f.Findings[0].Level = analyze.Note }
	claim := func(text string) edit {
		return func(f *analyze.Function) { f.Findings[0].Kind, f.Findings[0].Claim = analyze.Violation, text }
	}
	// leaves makes the finding an overflow or underflow further on: from 10, on the next line.
	leaves := func(mechanism analyze.Mechanism, operation string, further int, then edit) edit {
		return func(f *analyze.Function) {
			inner := &f.Findings[0]
			inner.Mechanism, inner.Operation, inner.Expression = mechanism, operation, operation+"(x)"
			inner.Location.Line, inner.Location.Column = inner.Location.Line+further/10, inner.Location.Column+further
			then(f)
		}
	}
	called := func(f *analyze.Function) { blameCallers(f, 20) }
	for name, c := range map[string]struct {
		before, after edit
		fresh, known  int
	}{
		"a note becomes a warning":          {note, same, 1, 0},
		"a warning becomes a note":          {same, note, 0, 1},
		"a released warning is a note":      {released, note, 0, 1},
		"a released finding is reworded":    {released, func(f *analyze.Function) { f.Findings[0].Expression, f.Findings[0].Location.Line = "e(x) - 1", 9 }, 0, 1},
		"another takes its place":           {released, func(f *analyze.Function) { f.Findings[0].Expression, f.Findings[0].Location.Column = "y - 1", 9 }, 1, 0},
		"it moves to two callers":           {released, func(f *analyze.Function) { blameCallers(f, 20, 30) }, 0, 2},
		"a helper gains a caller":           {func(f *analyze.Function) { blameCallers(f, 20) }, func(f *analyze.Function) { blameCallers(f, 20, 30) }, 1, 1},
		"a call leaves the range otherwise": {leaves(analyze.Overflow, "fmul", 0, called), leaves(analyze.Underflow, "fadd", 1, called), 0, 1},
		"so does a released helper's line":  {leaves(analyze.Overflow, "fmul", 0, released), leaves(analyze.Underflow, "fadd", 1, called), 0, 1},
		"another of its lines does":         {leaves(analyze.Overflow, "fmul", 0, released), leaves(analyze.Underflow, "fadd", 10, called), 1, 0},
		"the same claim":                    {claim("ret > 0"), claim("ret > 0"), 0, 1},
		"another claim":                     {claim("ret > 0"), claim("ret < 1"), 1, 0},
	} {
		earlier, _ := reporttest.Sample()
		later, _ := reporttest.Sample()
		function := &later.Functions[0]
		c.before(&earlier.Functions[0])
		c.after(function)
		baseline, err := report.NewBaseline(earlier)
		if err != nil {
			t.Fatal(err)
		}
		if baseline.Subtract(later); len(function.Findings) != c.fresh || function.Known != c.known {
			t.Errorf("%s: %d new and %d known, want %d and %d", name, len(function.Findings), function.Known, c.fresh, c.known)
		}
	}
}

func TestACommentInAHelperSilencesItsCallers(t *testing.T) {
	r, files := reporttest.Sample()
	quiet := &r.Functions[1]
	quiet.Findings[0].Ignored, quiet.Findings[0].IgnoreLine = "", 0
	blameCallers(quiet, 2)
	ignore.Apply(r, files)
	if got := quiet.Findings[0].Ignored; got != "x is large" || len(r.UnusedIgnores) != 1 || r.UnusedIgnores[0].Line != 8 {
		t.Errorf("ignored for %q; unused comments at %v", got, r.UnusedIgnores)
	}
}
