package advice_test

import (
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/advice"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

func TestAdviceForAWitness(t *testing.T) {
	module := subjecttest.Compile(t, `
		double rise(double x) { return exp(x) - 1; }
		double growth(double x) { return log(1 + x); }
		double series(double x) {
			double term = 1, sum = 1;
			for (int k = 1; k < 200; k++) sum += term *= -x / k;
			return sum;
		}`)
	for _, c := range []struct {
		function, within string
		x                float64
		rewrite          string
	}{
		{"rise", "x=-1:1", 1e-15, "expm1(x)"}, {"growth", "x=0:1", 1e-15, "log1p(x)"}, {"series", "x=0:30", 25, ""},
	} {
		var judge confirm.Judge
		judge.Begin(subjecttest.New(t, module, c.function, c.within), symbolic.NewNamer(module), 1e-3)
		w := judge.Witness([]float64{c.x}, 0)
		if w == nil {
			t.Fatalf("%+v is no witness", c)
		}
		got, code := advice.For(module, &judge, &confirm.Finding{Witnesses: []*confirm.Witness{w}}, nil), ""
		if got.Rewrite != nil {
			code = got.Rewrite.Code
		}
		if judge.Close(); code != c.rewrite || got.Text == "" || code != "" && got.Rewrite.Error > 1e-15 {
			t.Errorf("%+v: got %+v, %q", c, got, code)
		}
	}
}
