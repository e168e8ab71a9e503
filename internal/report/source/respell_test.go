package source_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

func TestRewritesAreInTheSourcesWords(t *testing.T) {
	paths, _ := filepath.Glob("testdata/respell.*")
	for _, path := range paths {
		t.Run(filepath.Ext(path), func(t *testing.T) {
			path, _ := filepath.Abs(path)
			data, _ := os.ReadFile(path)
			report, err := analyze.Run(t.Context(), testmodule.File(t, path), analyze.Options{Functions: []string{"*"}})
			if err != nil {
				t.Fatal(err)
			}
			var files source.Files
			given := map[int]*analyze.Rewrite{} // by line; nil where one was taken away
			for _, function := range report.Functions {
				for _, finding := range slices.Backward(function.Findings) {
					if advice := finding.Advice; advice != nil && advice.Rewrite != nil {
						line := advice.Rewrite.Location.Line
						files.Respell(advice)
						given[line] = advice.Rewrite
					}
				}
			}
			lines := strings.SplitAfter(string(data), "\n")
			for i, line := range lines {
				_, want, wants := strings.Cut(strings.TrimSpace(line), " gives: ")
				if r, drafted := given[i+2]; wants && (!drafted || (r == nil) != (want == "words") || r != nil && r.Text != want) {
					t.Errorf("line %d (drafted: %t): got %+v, want %s", i+2, drafted, r, want)
				}
			}
			text := string(data)
			offset := func(p source.Position) int { return len(strings.Join(lines[:p.Line-1], "")) + p.Column - 1 }
			for _, line := range slices.Backward(slices.Sorted(maps.Keys(given))) {
				if r := given[line]; r != nil {
					span, found := files.Pasted(r)
					if !found {
						t.Fatalf("%+v is nowhere in the source", r)
					}
					text = text[:offset(span.Start)] + r.Text + text[offset(span.End):]
				}
			}
			testmodule.Text(t, filepath.Base(path), text) // it must compile
		})
	}
}

func TestRewriteWithoutSourceKeepsItsText(t *testing.T) {
	at := analyze.Location{File: "/nonexistent/gain.c", Line: 1, Column: 1}
	advice := analyze.Advice{Rewrite: &analyze.Rewrite{Location: at, Text: "expm1(x)", Draft: &analyze.Draft{
		Template: "expm1($1)", Parts: []analyze.Part{{Operation: "fsub", Location: at}, {Text: "x"}},
	}}}
	new(source.Files).Respell(&advice)
	if r := advice.Rewrite; r == nil || r.Text != "expm1(x)" || r.Draft != nil {
		t.Errorf("got %+v", r)
	}
}
