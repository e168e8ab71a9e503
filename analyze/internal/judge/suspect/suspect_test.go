package suspect_test

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment/experimenttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/suspect"
)

func TestEachCheckOnEverySeed(t *testing.T) {
	module := subjecttest.Compile(t, `
		double parted(double x) { return x < 2 ? x - x * x * x / 6 + x * x * x * x * x / 120 : sin(x); }
		double tariff(double x) { return x < 2 ? 3 * x : 3 * x + 5; }
		double wrapped(double x) { return 2 * x > 3.141592653589793 ? 2 * x - 6.283185307179586 : 2 * x; }
		double special(double x) { return x < 1 ? 0 : log(x) + 2; }
		double circle(double x) { return 3.1416 * x * x; }
		double narrowed(double x) { float third = x / 3; return third + x; }
		double chosen(double x) {
			float u = x, p = 0.3f;
`+strings.Repeat("p = p * u + 0.7f;\n", 9)+`return p + x;
		}
		double capped(double x) {
			double root = 1;
			for (int i = 0; i < 5 && fabs(root * root - 1e3 * x) > 1e-9; i++) root = (root + 1e3 * x / root) / 2;
			return root;
		}`)
	for name, want := range map[string]string{"parted": "jump", "tariff": "", "wrapped": "", "special": "", "circle": "constant", "narrowed": "float", "chosen": "", "capped": "cap"} {
		for seed := range uint64(6) {
			lab, outcome := experimenttest.New(t, module, subjecttest.New(t, module, name, "x=0.001:3"), seed)
			var got []string
			for _, f := range suspect.Check(lab, nil, outcome.Runs) {
				got = append(got, string(f.Mechanism))
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s, seed %d: got %q, want %q", name, seed, got, want)
			}
		}
	}
}
