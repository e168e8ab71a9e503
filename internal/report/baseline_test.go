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

// Each case changes the sample's exp(x) - 1, in a function that has a digest or comes from a release without them.
func TestBaselineTellsRewordingFromEdits(t *testing.T) {
	type edit = func(*analyze.Function)
	text := func(expression string) edit {
		return func(f *analyze.Function) { f.Findings[0].Expression = expression }
	}
	elsewhere := func(lines int) edit {
		return func(f *analyze.Function) {
			other := &f.Findings[0]
			other.Operation, other.Expression, other.Related = "log", "log(1 + x)", nil
			other.Location.Line, other.Location.Column = other.Location.Line+lines, 5
		}
	}
	longer := func(f *analyze.Function) { f.Operations.Total++ }
	wider := func(f *analyze.Function) { f.Parameters[0].Low = "-Inf" }
	second := func(f *analyze.Function) { f.Findings = append(f.Findings, f.Findings[0]) }
	toOrigin := func(f *analyze.Function) {
		origin := f.Findings[0].Related[0]
		f.Findings[0].Operation, f.Findings[0].Expression, f.Findings[0].Location = origin.Operation, origin.Expression, origin.Location
		f.Findings[0].Related = nil
	}
	cosine := func(f *analyze.Function) { f.Findings[0].Related[0].Operation = "cos" }
	for name, c := range map[string]struct {
		before, after string // digests
		edits         []edit
		fresh         int
	}{
		"reworded":                        {"", "a", []edit{text("x.exp() - 1.0")}, 0},
		"reworded, and code is added":     {"", "a", []edit{text("x.exp() - 1.0"), longer}, 0},
		"another variable":                {"", "a", []edit{text("exp(y) - 1")}, 1},
		"another function":                {"", "a", []edit{text("cos(x) - 1"), cosine}, 1},
		"another difference":              {"", "a", []edit{text("a - b"), longer}, 1},
		"moved to its origin":             {"", "a", []edit{toOrigin}, 0},
		"moved to another line":           {"", "a", []edit{elsewhere(1)}, 0},
		"its line is rewritten":           {"", "a", []edit{elsewhere(0)}, 1},
		"elsewhere, in edited code":       {"", "a", []edit{elsewhere(1), longer}, 1},
		"elsewhere, in a wider range":     {"", "a", []edit{elsewhere(1), wider}, 1},
		"a second fault":                  {"", "a", []edit{second, elsewhere(1)}, 1},
		"a second fault in the same code": {"a", "a", []edit{second, elsewhere(1)}, 0},
		"elsewhere, with another digest":  {"a", "b", []edit{elsewhere(1)}, 1},
	} {
		earlier, _ := reporttest.Sample()
		later, _ := reporttest.Sample()
		function := &later.Functions[0]
		earlier.Functions[0].Digest, function.Digest = c.before, c.after
		for _, change := range c.edits {
			change(function)
		}
		baseline, err := report.NewBaseline(earlier)
		if err != nil {
			t.Fatal(err)
		}
		if baseline.Subtract(later); len(function.Findings) != c.fresh {
			t.Errorf("%s: %d new findings, want %d", name, len(function.Findings), c.fresh)
		}
	}
}

func TestUnchangedCodeStillShowsWhatTheUserAsksFor(t *testing.T) {
	for name, ask := range map[string]func(*analyze.Report){
		"more effort":          func(r *analyze.Report) { r.Settings.Effort, r.Functions[1].Findings[0].Expression = "4", "other" },
		"an ignore is removed": func(*analyze.Report) {},
	} {
		earlier, _ := reporttest.Sample()
		later, _ := reporttest.Sample()
		earlier.Functions[1].Digest, later.Functions[1].Digest = "a", "a"
		later.Functions[1].Findings[0].Ignored = ""
		ask(later)
		baseline, _ := report.NewBaseline(earlier)
		if baseline.Subtract(later); len(later.Functions[1].Findings) != 1 {
			t.Errorf("%s: the finding is hidden", name)
		}
	}
}

func TestBaselineSeesThroughFolding(t *testing.T) {
	// formula has a warning for each letter, on the line that the letter has in the alphabet. The first leads.
	formula := func(letters string) *analyze.Report {
		r, _ := reporttest.Sample()
		function := &r.Functions[0]
		model := function.Findings[0]
		r.Functions, function.Findings, function.Digest, function.EndLine = r.Functions[:1], nil, letters, 30
		for i, letter := range letters {
			model.Expression, model.Location.Line, model.Surprise = string(letter), 3+int(letter-'a'), &analyze.Surprise{Worth: 9 - i}
			function.Findings = append(function.Findings, model)
		}
		r.Fold()
		return r
	}
	for _, c := range []struct{ before, after, warned, folded string }{
		{"abc", "cab", "", ""},
		{"abc", "bc", "", ""},
		{"ab", "abc", "c", ""},
		{"ab", "cab", "c", ""},
		{"ab", "adbc", "d", "c"},
	} {
		baseline, err := report.NewBaseline(formula(c.before))
		if err != nil {
			t.Fatal(err)
		}
		later := formula(c.after)
		baseline.Subtract(later)
		report.Refold(later)
		left, symptoms := map[analyze.LevelReason]string{}, ""
		for _, f := range later.Functions[0].Findings {
			left[f.LevelReason] += f.Expression
			for _, symptom := range report.Symptoms(&f) {
				symptoms += symptom.Expression
			}
		}
		if left[""] != c.warned || left[analyze.Folded] != c.folded || symptoms != c.folded {
			t.Errorf("%+v: got %v, with the symptoms %q", c, left, symptoms)
		}
	}
}
