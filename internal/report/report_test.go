package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/reporttest"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

func TestShellReadsTheReplayBack(t *testing.T) {
	r, _ := reporttest.Sample()
	r.Inputs = []string{"it's $(a) `b` *.c", "-dash.bc", "-", "bad\xff\n\x1b'\\.c", "~", "é.c"}
	r.Settings = analyze.Settings{Threshold: "1e-09", ArrayLength: 7, Config: "a b.toml", Compiler: []string{`-DS="a b"`},
		Arguments: []string{"x=-1:1"}, Results: []string{"r*"}}
	function := &r.Functions[0]
	function.Symbol = "_ZN3$LT$T$GT$E"
	function.Parameters[0].Low, function.Parameters[0].High = "-1", "1"
	command := report.Replay(r, function, &function.Findings[0].Witnesses[0])
	if command != report.Printable(command) {
		t.Errorf("%q is not printable", command)
	}
	output := testtool.Run(t, "bash", "-c", `printf '%s\0' `+command)
	want := []string{"mgde-ir", "eval", r.Inputs[0], "./-dash.bc", "-", r.Inputs[3], "~", "é.c", "-f", function.Symbol,
		"--arg", "x=-1:1", "--arg", "n=3", "--result", "ret", "--threshold", "1e-09", "--array-length", "7",
		"--config", "a b.toml", `--compiler-flag=-DS="a b"`, "--", "1e-15", ""}
	if diff := cmp.Diff(want, strings.Split(string(output), "\x00")); diff != "" {
		t.Error(diff)
	}
}

func TestBaseline(t *testing.T) {
	gain := func(r *analyze.Report) *analyze.Finding { return &r.Functions[0].Findings[0] }
	for name, test := range map[string]struct {
		edit func(*analyze.Report)
		want []string
	}{
		"unchanged": {func(*analyze.Report) {}, nil},
		"moved": {func(r *analyze.Report) {
			gain(r).Location.Line, gain(r).Location.File, gain(r).Witnesses[0].Computed = 90, "../gain é.c", "7"
		}, nil},
		"less serious":       {func(r *analyze.Report) { gain(r).Kind = analyze.IllConditioned }, nil},
		"more serious":       {func(r *analyze.Report) { r.Functions[4].Findings[0].Kind = analyze.Unstable }, []string{"cancellation in sin(x) - 0.4"}},
		"another expression": {func(r *analyze.Report) { gain(r).Expression = "exp(y) - 1" }, []string{"cancellation in exp(y) - 1"}},
		"another overload":   {func(r *analyze.Report) { r.Functions[0].Symbol = "gainf" }, []string{"cancellation in exp(x) - 1"}},
		"no longer ignored":  {func(r *analyze.Report) { r.Functions[1].Findings[0].Ignored = "" }, []string{"error amplified by log(1 + x)"}},
		"a second mechanism": {func(r *analyze.Report) {
			r.Functions[0].Findings = append(r.Functions[0].Findings, *gain(r))
			gain(r).Mechanism = analyze.Overflow
		}, []string{"overflow in exp(x) - 1"}},
	} {
		earlier, _ := reporttest.Sample()
		baseline, err := report.NewBaseline(earlier)
		if err != nil {
			t.Fatal(err)
		}
		later, _ := reporttest.Sample()
		test.edit(later)
		baseline.Subtract(later)
		var got []string
		for _, entry := range report.Entries(later) {
			got = append(got, report.Headline(entry.Finding))
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
		if _, err := report.NewBaseline(later); err == nil {
			t.Errorf("%s: a report of new findings only was taken as a baseline", name)
		}
	}
}

func shards(count int) []report.Part {
	var parts []report.Part
	for i := range count {
		r, _ := reporttest.Sample()
		all := r.Functions
		r.Functions, r.Digest, r.Shard = nil, "same", &analyze.Shard{Index: i + 1, Count: count}
		for j := i; j < len(all); j += count {
			r.Functions = append(r.Functions, all[j])
		}
		parts = append(parts, report.Part{Path: fmt.Sprintf("%d.json", i+1), Report: r})
	}
	return parts
}

func TestMergeGivesTheSingleRun(t *testing.T) {
	whole, _ := reporttest.Sample()
	for _, count := range []int{1, 2, 7} {
		parts := shards(count)
		slices.Reverse(parts)
		merged, err := report.Merge(parts)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(encode(t, whole), encode(t, merged)); diff != "" {
			t.Errorf("%d shards: %s", count, diff)
		}
	}
}

func TestMergeRefuses(t *testing.T) {
	type parts = []report.Part
	for want, spoil := range map[string]func(parts) parts{
		"shard 2/3 is missing":                      func(p parts) parts { return parts{p[2], p[0]} },
		"shard 3/3 is missing":                      func(p parts) parts { return p[:2] },
		"shard 1/3 is missing, with 1 other":        func(p parts) parts { return p[1:2] },
		"shard 1/3 is repeated: 1.json and 1.json":  func(p parts) parts { return parts{p[0], p[1], p[0]} },
		"2.json is one of 2 shards":                 func(p parts) parts { return parts{p[0], shards(2)[1]} },
		"1.json and 3.json are from different runs": func(p parts) parts { p[2].Digest = "other"; return p },
		"3.json is from mgde-ir 0.1.0, but 1.json":  func(p parts) parts { p[0].ToolVersion, p[1].ToolVersion, p[2].ToolVersion = "1", "1", ""; return p },
		"2.json is not a shard":                     func(p parts) parts { p[1].Shard = nil; return p },
		"run shard 2/3 again":                       func(p parts) parts { p[1].Interrupted = true; return p },
		"both hold the function gain":               func(p parts) parts { p[1].Functions = p[0].Functions; return p },
	} {
		if _, err := report.Merge(spoil(shards(3))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCallPathLeavesOutTheLibrary(t *testing.T) {
	finding := &analyze.Finding{CallPath: []analyze.Location{
		{File: "/app/sum.cpp", Line: 3, Function: "total"},
		{File: "/usr/include/c++/12/bits/stl_numeric.h", Line: 169, Function: "std::accumulate"},
		{File: "/app/sum.cpp", Line: 9, Function: "term"},
	}}
	if got, want := report.CallPathSentence(finding, report.Place), "total at /app/sum.cpp:3, then term at /app/sum.cpp:9"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
