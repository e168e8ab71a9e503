package analyze_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A wantedAdvice is what a fixture's comment says of the function below it.
type wantedAdvice struct {
	function, rule string
	checked        bool
	ranges         []string
}

func adviceFixture(t *testing.T, name string) (path, text string, wanted []wantedAdvice) {
	t.Helper()
	path, err := filepath.Abs(filepath.Join("..", "testdata", "advice", name))
	if err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range regexp.MustCompile(`want: (\S+) (checked|words) (.*)\n[^(]*?(\w+)\(`).FindAllStringSubmatch(string(data), -1) {
		wanted = append(wanted, wantedAdvice{m[4], m[1], m[2] == "checked", strings.Fields(m[3])})
	}
	if len(wanted) == 0 {
		t.Fatalf("%s wants nothing", name)
	}
	return path, string(data), wanted
}

func unstableFindings(t *testing.T, module *ir.Module, want wantedAdvice) []analyze.Finding {
	t.Helper()
	report, err := analyze.Run(t.Context(), module, analyze.Options{Functions: []string{want.function}, Arguments: want.ranges})
	if err != nil {
		t.Fatalf("%s: %v", want.function, err)
	}
	if function := report.Functions[0]; function.Status != analyze.Analyzed {
		t.Errorf("%s is %s: %s", want.function, function.Status, function.Reason)
	}
	return slices.DeleteFunc(report.Functions[0].Findings, func(f analyze.Finding) bool {
		if (f.Advice != nil) != (f.Kind == analyze.Unstable) {
			t.Errorf("%s: a finding that is %s has the advice %+v", want.function, f.Kind, f.Advice)
		}
		return f.Kind != analyze.Unstable
	})
}

// paste applies rewrites, which are in the order of the source, as an editor would.
func paste(t *testing.T, text string, rewrites []*analyze.Rewrite) string {
	t.Helper()
	var files source.Files
	lines := strings.SplitAfter(text, "\n")
	offset := func(p source.Position) int { return len(strings.Join(lines[:p.Line-1], "")) + p.Column - 1 }
	for _, rewrite := range slices.Backward(rewrites) {
		span, found := files.Replaced(rewrite)
		if !found {
			t.Fatalf("%+v is nowhere in the source", rewrite)
		}
		text = text[:offset(span.Start)] + rewrite.Text + text[offset(span.End):]
	}
	return text
}

func TestPastedRewritesRemoveTheirFindings(t *testing.T) {
	for _, build := range [][]string{
		{"rewrites.c"}, {"rewrites.c", "-mfma"}, {"rewrites.c", "-O2"}, {"rewrites.cpp"}, {"rewrites.rs"}, {"rewrites.f90"},
	} {
		t.Run(strings.Join(build, " "), func(t *testing.T) {
			name, flags := build[0], build[1:]
			optimised := slices.Contains(flags, "-O2") // which may leave another expression, or none to replace
			path, text, wanted := adviceFixture(t, name)
			module := testmodule.File(t, path, flags...)
			var rewrites []*analyze.Rewrite
			var mended []wantedAdvice
			var files source.Files
			for _, want := range wanted {
				findings := unstableFindings(t, module, want)
				if len(findings) == 0 {
					t.Errorf("%s has no unstable finding", want.function)
					continue
				}
				advice := findings[0].Advice
				drafted := advice.Rewrite
				if files.Respell(advice); advice.Rewrite != drafted {
					t.Errorf("%s: %s cannot be written in the source's words", want.function, drafted.Text)
				}
				checked := advice.Rewrite != nil
				if advice.Text == "" || !optimised && (advice.Rule != want.rule || checked != want.checked) || checked && !want.checked {
					t.Errorf("%s: got %+v, want %+v", want.function, advice, want)
				}
				if checked {
					t.Logf("%s: %s", want.function, advice.Rewrite.Text)
					rewrites, mended = append(rewrites, advice.Rewrite), append(mended, want)
				}
			}
			if len(rewrites) < len(wanted)/2 {
				t.Errorf("only %d of %d functions have a rewrite", len(rewrites), len(wanted))
			}
			module = testmodule.Text(t, name, paste(t, text, rewrites), flags...)
			for i, want := range mended {
				for _, finding := range unstableFindings(t, module, want) {
					t.Errorf("with %s, %s has %s in %s at %v", rewrites[i].Text, want.function, finding.Mechanism, finding.Expression, finding.Witnesses[0])
				}
			}
		})
	}
}

func TestRewritesThatFallShortAreOnlyWords(t *testing.T) {
	module := testmodule.Text(t, "short.c", `#include <math.h>
		double curvature(double x, double y) { return sqrt(x + y) - sqrt(x) - y * 0.5 / sqrt(x); }
		float hides(float r, float s) { float left = r - r * s / s - (s > 5); return sqrtf(left) + r; }`)
	for _, c := range []struct {
		want wantedAdvice
		text string
	}{
		{wantedAdvice{"curvature", "conjugate", false, []string{"x=0.5:1", "y=0:1"}}, "still wrong at x = "},
		{wantedAdvice{"hides", "clamp", false, []string{"r=1:2", "s=1:9"}}, "worse than the original at r = "},
	} {
		findings := unstableFindings(t, module, c.want)
		if !slices.ContainsFunc(findings, func(f analyze.Finding) bool {
			return f.Advice.Rule == c.want.rule && f.Advice.Rewrite == nil && strings.Contains(f.Advice.Text, c.text)
		}) {
			t.Errorf("%s: no unchecked %s advice says %q", c.want.function, c.want.rule, c.text)
			for _, finding := range findings {
				t.Logf("%+v", finding.Advice)
			}
		}
	}
}

func TestAdviceWithoutDebugInformationIsWords(t *testing.T) {
	module := testmodule.Text(t, "bare.c", "#include <math.h>\ndouble f(double x) { return exp(x) - 1; }", "-g0")
	findings := unstableFindings(t, module, wantedAdvice{function: "f"})
	if len(findings) != 1 || findings[0].Advice.Rule != "expm1" || findings[0].Advice.Rewrite != nil {
		t.Errorf("got %+v, want one finding with unchecked expm1 advice", findings)
	}
}

// A negative base has whole powers, which a logarithm would turn into NaN.
func TestRewritesKeepSpecialValues(t *testing.T) {
	module := testmodule.Text(t, "power.c", "#include <math.h>\ndouble power(double x, double n) { return pow(x + 1, 2 * n); }")
	for ranges, want := range map[string]string{"x=0:1": "exp(2.0 * n * log1p(x))", "x=-9:1": "? exp(2.0 * n * log1p(x)) : pow("} {
		findings := unstableFindings(t, module, wantedAdvice{function: "power", ranges: []string{ranges, "n=-1e15:1e15"}})
		if len(findings) == 0 || findings[0].Advice.Rewrite == nil || !strings.Contains(findings[0].Advice.Rewrite.Text, want) {
			t.Errorf("with %s, no rewrite holds %q: %s", ranges, want, asJSON(t, findings))
		}
	}
}

func TestWordsFitTheAlgorithm(t *testing.T) {
	module := testmodule.Text(t, "words.c", `#include <math.h>
		double spread(const double v[static 5]) {
			double sum = 0, squares = 0;
			for (int i = 0; i < 5; i++) { sum += v[i]; squares += v[i] * v[i]; }
			return squares - sum * sum / 5;
		}
		double unrelated(double x) { return (cos(x) * cos(x) + x * x) - (sin(x) + 1) * (1 - sin(x)); }
		double gram(double a, double b, double c, double d) { double r = a * c + b * d; return (a * a + b * b) * (c * c + d * d) - r * r; }
		double ray(double x, double y, double u, double v) {
			double along = x * u + y * v, excess = x * x + y * y - 0.25;
			return along * along - (u * u + v * v) * excess;
		}`)
	for _, c := range []struct {
		function, ranges, words string
		fit                     bool
	}{
		{"spread", "v=1e8:1.000001e8", "Welford", true}, {"unrelated", "x=1e-9:1", "Welford", false},
		{"ray", "x=1e7:1e8 y=1e7:1e8 u=0.5:1 v=0.5:1", "a line and a sphere", true}, {"gram", "a=1:2 b=1:2 c=1:2 d=1:2", "cross product", true},
	} {
		findings := unstableFindings(t, module, wantedAdvice{function: c.function, ranges: strings.Fields(c.ranges)})
		if len(findings) == 0 || strings.Contains(findings[0].Advice.Text, c.words) != c.fit {
			t.Errorf("%s: %s", c.function, asJSON(t, findings))
		}
	}
}
