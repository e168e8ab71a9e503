package analyze_test

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/ir"
)

const digested = `
@file = private constant [7 x i8] c"gain.c\00"
@one = internal constant double 1.0
declare double @exp(double)
declare void @report(ptr, i32)
define internal double @grow(double %x) {
  %e = call double @exp(double %x)
  ret double %e
}
define double @gain(double %x) #0 {
  %bad = fcmp uno double %x, %x
  br i1 %bad, label %fail, label %go
fail:
  call void @report(ptr @file, i32 12)
  unreachable
go:
  %e = call double @grow(double %x)
  %one = load double, ptr @one
  %d = fsub double %e, %one
  ret double %d
}
attributes #0 = { "target-cpu"="x86-64" }
`

// Users' baselines hold digests, so the constant here must never change.
func TestDigestCoversWhatIsComputedAndNoMore(t *testing.T) {
	const stored = "ceb36b8dc30f36fe996d9250ab423850"
	for _, c := range []struct {
		edits []string
		same  bool
	}{
		{nil, true},
		{[]string{`[7 x i8] c"gain.c`, `[9 x i8] c"excess.c`, "i32 12", "i32 40", "@grow", "@rise", "x86-64", "haswell"}, true},
		{[]string{"double 1.0", "double 2.0"}, false},
		{[]string{"@exp", "@cos"}, false},
		{[]string{"%e, %one", "%one, %e"}, false},
	} {
		module, err := ir.Read("gain.ll", []byte(strings.NewReplacer(c.edits...).Replace(digested)))
		if err != nil {
			t.Fatal(err)
		}
		report, err := analyze.Run(t.Context(), module, analyze.Options{Functions: []string{"gain"}, Effort: 0.1})
		if err != nil {
			t.Fatal(err)
		}
		if got := report.Functions[0].Digest; got == "" || (got == stored) != c.same {
			t.Errorf("after the edits %q the digest is %q", c.edits, got)
		}
	}
}
