package report_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/reporttest"
)

func comparison(kind analyze.Kind) *analyze.Report {
	r, _ := reporttest.Sample()
	return reporttest.Compared(r, kind, "")
}

func TestWitnessOfTwoVersions(t *testing.T) {
	for _, test := range []struct {
		kind                                    analyze.Kind
		result, now, before, exact, exactBefore string
		want                                    string
	}{
		{analyze.Worse, "ret", "0", "2", "2.1", "", "returns 0; the old version gives 2; exact arithmetic gives 2.1"},
		{analyze.Better, "ret", "2", "", "2", "", "returns 2; the old version aborts; exact arithmetic gives 2"},
		{analyze.Changed, "ret", "1", "2", "1.0000001", "2", "returns 1; the old version gives 2; exact arithmetic agrees with each"},
		{analyze.Changed, "ret", "1", "2", "1.1", "2", "returns 1; the old version gives 2; in exact arithmetic the new one gives 1.1"},
		{analyze.Changed, "ret", "1", "2", "1.1", "3", "returns 1; the old version gives 2; in exact arithmetic they give 1.1 and 3"},
		{analyze.Changed, "ret", "NaN", "2", "", "2.0000000001", "returns NaN; the old version gives 2"},
		{analyze.Changed, "ret", "", "2", "", "2", "aborts; the old version gives 2"},
		{analyze.Changed, "p.y", "", "2", "", "2", "gives no p.y; the old version gives 2"},
	} {
		entry := report.Entries(comparison(test.kind))[0]
		entry.Finding.Witnesses[0] = analyze.Witness{
			Result: test.result, Computed: test.now, Before: test.before, Reference: test.exact, ReferenceBefore: test.exactBefore,
		}
		if _, got, _ := strings.Cut(report.WitnessSentence(entry.Function, entry.Finding), ") "); got != test.want {
			t.Errorf("got %q, want %q", got, test.want)
		}
	}
}

func TestComparisonShowsEveryGapAndNoRoutine(t *testing.T) {
	r := comparison(analyze.Worse)
	r.Comparison.With = []string{"-O2"}
	limits := []string{
		"only one version gives p.y, so that was not compared", "at most 64 elements of v are judged",
		"s is given the variant Round; its others are not searched", "some runs were cut short after 9 steps",
		"2 suspect inputs could be neither confirmed nor cleared: no precision will do",
	}
	r.Functions[0].Notes = append([]string{"v is given 4 elements", "next is a list, and is passed as null"}, limits...)
	r.Functions[1].Assumed = []string{"unit(n), by its name"}
	for i := range 11 {
		r.Functions = append(r.Functions, analyze.Function{Name: fmt.Sprint("f", i), Status: analyze.Analyzed, Change: analyze.Removed})
	}
	folded, hidden := report.FoldedCaveats(r)
	shown, all := fmt.Sprint(folded), fmt.Sprint(report.Caveats(r))
	for _, want := range append(limits, "only in the old version, so not compared: lost , f0", "f7 and 3 more") {
		if !strings.Contains(shown, want) {
			t.Errorf("no %q in %s", want, shown)
		}
	}
	for _, later := range []string{"given 4 elements", "as null", "unit(n)", "f10"} {
		if strings.Contains(shown, later) || !strings.Contains(all, later) || hidden != 0 {
			t.Errorf("%q should be only in the full list (%d hidden): %s", later, hidden, shown)
		}
	}
}

func TestOnlyAWholeComparisonSaysThatNothingChanged(t *testing.T) {
	for want, edit := range map[string]func(*analyze.Report){
		"0 functions compared (40 files untouched): nothing numerical has changed": func(*analyze.Report) {},
		"no function was compared (1 file not compiled)":                           func(r *analyze.Report) { r.Uncompiled = make([]analyze.Uncompiled, 1) },
		"no function was compared (1 not chosen)":                                  func(r *analyze.Report) { r.Omitted = make([]analyze.Omission, 1) },
		"shard 1/2: no function was compared":                                      func(r *analyze.Report) { r.Shard = &analyze.Shard{Index: 1, Count: 2} },
	} {
		r := &analyze.Report{Comparison: &analyze.Comparison{Base: "main", Untouched: 40}}
		edit(r)
		if got := report.Summary(r); got != want || strings.Contains(fmt.Sprint(report.Caveats(r)), report.NothingChosen) {
			t.Errorf("got %q and %v, want %q", got, report.Caveats(r), want)
		}
	}
}

func TestBaselineAndFingerprintKeepTheKindsApart(t *testing.T) {
	kinds := []analyze.Kind{analyze.Unstable, analyze.Changed, analyze.Worse}
	of := func(kind analyze.Kind) (*analyze.Report, string) {
		r, _ := reporttest.Sample()
		if kind != analyze.Unstable {
			r = comparison(kind)
		}
		r.Functions[0].Digest = "the same code"
		return r, report.Fingerprint(&r.Functions[0], &r.Functions[0].Findings[0])
	}
	for _, was := range kinds {
		for _, is := range kinds {
			earlier, before := of(was)
			later, after := of(is)
			baseline, _ := report.NewBaseline(earlier)
			if baseline.Subtract(later); (later.Functions[0].Known == 1) != (was == is) || (before == after) != (was == is) {
				t.Errorf("%s, then %s: %d known, fingerprints %s and %s", was, is, later.Functions[0].Known, before, after)
			}
		}
	}
}
