package source_test

import (
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

func TestQuoteFillsWhatCompiledCodeCannotTell(t *testing.T) {
	for _, c := range []struct {
		file, text         string
		column             int
		operation, rebuilt string
		want               string // "" if it is to stay
	}{
		{"a.c", "y = (n ? a : b) /* why */ - 1.0;", 27, "fsub", "… - 1", "(n ? a : b) - 1.0"},
		{"a.c", "y = 2 * M_PI * r;", 14, "fmul", "6.283185307179586 * r", "2 * M_PI * r"},
		{"a.c", "y = exp(x)-1.0;", 11, "fsub", "exp(x) - 1", ""},
		{"a.c", "y = x*0.123456789012;", 6, "fmul", "x * 0.123456789012", ""},
		{"a.c", "y = LOSS(x);", 5, "fsub", "… - 1", ""},
		{"a.cpp", "y = shape.area(\n    x) - 1;", 11, "fmul", "…(x)", "shape.area(x)"},
		{"a.rs", "let y = v.map(|e| e).len() * w - c;", 9, "fadd", "v.map(…).len() * w", "v.map(|e| e).len() * w"},
		{"a.f90", "y = 1 - &\n  SUM(v(1:n))", 1, "fsub", "1 - sum(v)", "1 - SUM(v(1:n))"},
		{"a.f90", "y = (p%a - p%b) * (p%c - p%d)", 1, "fsub", "… - …", ""},
		{"a.f90", "y = exp(x)-1", 1, "fsub", "exp(x) - 1", ""},
	} {
		files, at := new(source.Files), analyze.Location{File: "/project/" + c.file, Line: 1, Column: c.column}
		files.Overlay(source.Path(at), []byte(c.text))
		if c.want == "" {
			c.want = c.rebuilt
		}
		if got := files.Quote(at, c.operation, c.rebuilt); got != c.want {
			t.Errorf("in %q, %q became %q, want %q", c.text, c.rebuilt, got, c.want)
		}
	}
}
