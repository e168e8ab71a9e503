package analyze_test

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

const kernelAndCaller = `double sin_kernel(double x) { return exp(x) - 1; }
double outer(double x) { return x > 1 && x < 2 ? sin_kernel(x) : 0; }
`

// Each edit is of the original text, and each report must be the one that a run without the cache gives.
func TestAFolderServesLaterRuns(t *testing.T) {
	const text = `#line 1 "edited.c"
double exp(double), absent(double);
static double helper(double x) {
  double grown = exp(x);
  return grown - 1;
}
double user(double x) { return helper(x) / x; }
double stops(double x) {
  return x > 5 ? absent(x) : x / 2;
}
` + kernelAndCaller
	folder := t.TempDir()
	for _, c := range []struct {
		change, old, new string
		searches         int
	}{
		{"first", "", "", 4},
		{"nothing", "", "", 0},
		{"lines added above and within", "{\n", "{\n\n// A comment.\n", 0},
		{"a name in a callee", "grown", "risen", 1},
		{"a kernel's caller", "x > 1 &&", "x > 0 &&", 2},
	} {
		edited := text
		if c.old != "" {
			edited = strings.ReplaceAll(text, c.old, c.new)
		}
		module := testmodule.Text(t, "edited.c", edited)
		module.Name = "edited.c"
		cache, err := analyze.OpenCache(folder)
		if err != nil {
			t.Fatal(err)
		}
		got, want := asJSON(t, mustRun(t, module, analyze.Options{Cache: cache})), asJSON(t, mustRun(t, module, analyze.Options{}))
		if err := cache.Close(); err != nil || got != want || cache.Searches() != c.searches {
			t.Errorf("%s: %v, %d searches, want %d; got\n%s\nwant\n%s", c.change, err, cache.Searches(), c.searches, got, want)
		}
		whole := analyze.Options{Cache: cache, Progress: func(int, int) { t.Errorf("%s: the same module was taken apart again", c.change) }}
		if got := asJSON(t, mustRun(t, module, whole)); got != want {
			t.Errorf("%s: the whole run was kept as\n%s", c.change, got)
		}
	}
}

func TestClaimsAndTestsAreInTheKey(t *testing.T) {
	const text = `#line 1 "edited.c"
double exp(double), expm1(double);
static double exact(double x) { return expm1(x); }
double grown(double x) { return exp(x) - 1; }
double apply(double (*f)(double), double x) { return f(x) - 1; }
static double shape(double x) { return exp(x); }
int main(void) { return apply(shape, 0.25) > exact(1); }
`
	options := analyze.Options{
		Functions: []string{"grown", "apply"}, Run: []string{"main"}, Effort: 0.2,
		Rules: []analyze.Rule{{Function: "grown", Arguments: []string{"x=1:2"}, Spec: "exact(x) * cos(0)"}},
	}
	cache := new(analyze.Cache)
	for _, c := range []struct {
		old, new string
		searches int
	}{{"", "", 2}, {"", "", 0}, {"return expm1(x)", "return expm1(2 * x)", 2}, {"0.25", "0.75", 1}} {
		module, before := testmodule.Text(t, "edited.c", strings.Replace(text, c.old, c.new, 1)), cache.Searches()
		want, cached := asJSON(t, mustRun(t, module, options)), options
		cached.Cache = cache
		if got := asJSON(t, mustRun(t, module, cached)); got != want || cache.Searches()-before != c.searches {
			t.Errorf("with %q: %d searches, want %d; got\n%s\nwant\n%s", c.new, cache.Searches()-before, c.searches, got, want)
		}
	}
}
