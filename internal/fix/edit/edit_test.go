package edit

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// edited makes the edit that a file's name asks for. An @ marks the finding, and «old→new» a rewrite.
func edited(name, text string) string {
	before, rest, isRewrite := strings.Cut(text, "«")
	var rewrite Splice
	if isRewrite {
		old, rest, _ := strings.Cut(rest, "→")
		new, after, _ := strings.Cut(rest, "»")
		text, rewrite = before+"@"+old+after, Splice{len(before), len(before) + len(old), new}
	}
	at, files := strings.Index(text, "@"), &source.Files{}
	files.Overlay(name, []byte(strings.Replace(text, "@", "", 1)))
	file := files.Code(analyze.Location{File: name})
	f := Around(file, at)
	if f == nil {
		return ""
	}
	kind, _, _ := strings.Cut(name, "/")
	text = map[string]func() string{
		"rewrite": func() string { return f.Rewritten(rewrite) },
		"wide":    func() string { return f.WideSum(at) },
		"kahan":   func() string { return f.CompensatedSum(at) },
		"logs":    func() string { return f.SumOfLogs(at, false) },
		"passes":  func() string { return f.TwoPasses(at) },
		"first":   func() string { return f.Centred(at, false) },
		"least":   func() string { return f.Centred(at, true) },
		"guard":   func() string { return append(f.WiderGuards(at, false), "")[0] },
		"double":  f.Widened,
	}[kind]()
	if text == "" {
		return ""
	}
	return Apply(file.Text, Completed(file, []Splice{{f.Start, f.End, text}})...)
}

func cases(t *testing.T) []txtar.File {
	archive, err := txtar.ParseFile("testdata/edits.txtar")
	if err != nil {
		t.Fatal(err)
	}
	return archive.Files
}

func TestEditsReadAsWritten(t *testing.T) {
	for _, c := range cases(t) {
		before, want, _ := strings.Cut(string(c.Data), "====\n")
		if diff := cmp.Diff(want, edited(c.Name, before)); diff != "" {
			t.Errorf("%s: -want +got:\n%s", c.Name, diff)
		}
	}
}

// Macros and conditional compilation leave tokens in any order. An edit may then be nonsense, but must end.
func TestOddTextCausesNoPanic(t *testing.T) {
	for _, c := range cases(t) {
		before, _, _ := strings.Cut(string(c.Data), "====\n")
		words := strings.SplitAfter(before, " ")
		for i, word := range words {
			if !strings.ContainsAny(word, "@«→»") && word != " " {
				edited(c.Name, strings.Join(words[:i], "")+strings.Join(words[i+1:], ""))
			}
		}
	}
}
