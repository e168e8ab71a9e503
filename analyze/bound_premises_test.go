package analyze

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

// said words the outcome of Bound, one statement to a line.
func said(report *BoundReport, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	var text strings.Builder
	for _, f := range report.Functions {
		fmt.Fprintf(&text, "%s is %s %s\n", f.Name, f.Verdict, f.Reason)
		for _, b := range f.Bounds {
			if b.Low == "" {
				fmt.Fprintf(&text, "%s has no proof: %s\n", b.Result, b.Absolute.Reason)
			} else {
				fmt.Fprintf(&text, "%s lies from %s to %s\n", b.Result, b.Low, b.High)
			}
		}
		for _, assumption := range f.Assumptions {
			fmt.Fprintln(&text, "assumes", assumption)
		}
	}
	fmt.Fprintln(&text, "unchecked:", report.Unchecked)
	return text.String()
}

func TestProofsRestOnlyOnWhatIsKnownOrSaid(t *testing.T) {
	t.Parallel()
	const (
		x86     = "--target=x86_64-linux-gnu "
		gated   = `void f(double a, double b, double *level) { if (a * b >= 3) *level = 1; }`
		stepped = `double f(double x, int k) { return k * x; }`
		tenth   = `double f(double x) { return x * 0.1; }`
		hoisted = `void f(double p, double q, const double *v, double *w, int n) { while (n-- > 0) w[n] = v[n] + p * q; }`
		cramer  = `double f(double a, double b, double c, double d) { return (d - b) / (a * d - c * b); }`
		hidden  = `static double f(double x) { return x / 3; } double g(double y) { return f(y); }`
	)
	small, tiny := Rule{Function: "f", MaxError: 1e-13}, Rule{Function: "f", MaxError: 1e-20}
	for _, c := range []struct {
		name, file, source, flags string
		ranges                    string // with " if " before a condition
		limit                     Rule
		choosesItself             bool   // no function is named
		want                      string // a regular expression
	}{
		{name: "kept output without a range", source: gated, ranges: "a=1:2 b=1:2", want: "needs a range for level;"},
		{name: "kept output, optimised", source: gated, flags: "-O2", ranges: "a=1:2 b=1:2", want: "needs a range for level;"},
		{name: "kept output with a range", source: gated, ranges: "a=1:2 b=1:2 level=5:6", limit: small, want: "f is (refuted|unproved) \nlevel lies from 1 to 6"},
		{name: "kept output that is marked as only written", source: gated, flags: "-O2", ranges: "a=1:2 b=1:2 level=5:6", limit: small, want: "f is (refuted|unproved) \nlevel lies from 1 to 6"},

		{name: "integer widened by the condition", source: stepped, ranges: "x=0:1 if k >= 0 && k <= 500000", limit: small, want: "f is refuted \nret lies from 0 to 500000"},
		{name: "integer with one end", source: stepped, ranges: "x=0:1 if k <= 500000", want: "needs a range for k;"},

		{name: "flushed subnormals", source: tenth, flags: "-fdenormal-fp-math=positive-zero", ranges: "x=0:1", want: "no proof: .*flush subnormals"},
		{name: "x87", source: tenth, flags: "--target=i686-linux-gnu -mno-sse2", ranges: "x=0:1", want: "no proof: the x87"},
		{name: "unknown target", source: tenth, flags: "--target=mipsel-linux-gnu", ranges: "x=0:1", want: "no proof: the target mips"},
		{name: "unknown attribute", source: tenth, flags: x86 + "-mrecip=all", ranges: "x=0:1", want: `no proof: .*attribute "reciprocal-estimates"`},
		{
			name: "unknown intrinsic", flags: x86, ranges: "x=1:2", want: "no proof: the intrinsic llvm.x86.sse.rcp.ss",
			source: `typedef float v4 __attribute__((vector_size(16))); float f(float x) { return __builtin_ia32_rcpss((v4){x})[0]; }`,
		},
		{
			name: "reassociation by pragma", ranges: "x=1:2", want: "no proof: the compiler may still reorder",
			source: "double f(double x) {\n#pragma clang fp reassociate(on)\nreturn x + 1e9 - 1e9; }",
		},
		{
			name: "other rounding", ranges: "x=1:2", want: "no proof: only rounding to nearest",
			source: "double f(double x) {\n#pragma STDC FENV_ROUND FE_UPWARD\nreturn x * 0.1; }",
		},
		{
			name: "assembly with several outputs", flags: x86, ranges: "x=1:2", want: "no proof: inline assembly",
			source: `double f(double x) { int a = 1, b, c, d; __asm__("cpuid" : "+a"(a), "=b"(b), "=c"(c), "=d"(d)); return d ? x : x * 0.1; }`,
		},
		{
			name: "the module's own libm", flags: "-fno-math-errno", ranges: "x=1:2", want: "no proof: .*the module's own cos",
			source: `double f(double x) { return __builtin_cos(x); } double cos(double x) { return 1 - x * x / 2; }`,
		},
		{
			name: "product that may be multiplied out", source: `double f(double t, double v) { return (1 - t) * v; }`,
			flags: x86 + "-O2 -mfma -ffp-contract=fast -ffinite-math-only", ranges: "*=0:1", want: "no proof: .*multiply this product out",
		},
		{name: "count of printed characters", source: `int printf(const char *, ...); double f(double x) { return x * printf("%g", x); }`, ranges: "x=1:2", want: "no proof: printf"},
		{
			name: "stopped initialiser", file: "f.cpp", ranges: "x=1:2", want: "no proof: .*static initialiser stopped",
			source: `double elsewhere(); static double rate = elsewhere(); double f(double x) { return x * rate; }`,
		},

		{
			name: "caught exception", file: "f.cpp", ranges: "x=0:4", want: "no proof: an exception .* may be caught",
			source: `static void check(double x) { if (x > 3) throw 1; } double f(double x) { try { check(x); } catch (int) { x *= 0.1; } return x; }`,
		},
		{
			name: "caught exception beside an abort", file: "f.cpp", ranges: "x=0:4 code=0:9", want: "no proof: an exception .* may be caught",
			source: `[[noreturn]] static void fail(int code) { if (code == 7) throw code; __builtin_abort(); }
				double f(double x, int code) { try { if (x > 3) fail(code); } catch (int) { x *= 0.1; } return x; }`,
		},
		{
			name: "fma that may throw", file: "f.cpp", flags: "-fno-builtin", ranges: "x=1:2", limit: small, want: "f is proved",
			source: `extern "C" double fma(double, double, double); struct guard { ~guard() {} }; double f(double x) { guard g; return fma(x, x, -(x * x)); }`,
		},
		{
			name: "uncaught exception", file: "f.cpp", ranges: "x=0:4", limit: tiny, want: "(?s)f is proved.*assumes inputs do not count if",
			source: `struct guard { ~guard() {} }; double f(double x) { guard g; if (x > 3) throw 1; return x; }`,
		},

		{
			name: "two doubles in one integer", flags: x86, ranges: "x=1:2 y=3:4", want: "ret lies from 3 to 4\n|no proof: .*bits of a float",
			source: `double f(double x, double y) { union { double d[2]; __int128 w; } a = {{x, y}}, b; b.w = a.w; return b.d[1]; }`,
		},
		{
			name: "two doubles in one atomic", flags: x86 + "-mcx16", ranges: "x=1:2 y=3:4", want: "ret lies from 3 to 4\n|no proof: .*bits of a float",
			source: `double f(double x, double y) { _Alignas(16) struct { double d[2]; } a = {{x, y}}, b; __atomic_load(&a, &b, 0); return b.d[1]; }`,
		},
		{
			name: "hoisted product", source: hoisted, flags: x86 + "-O1 -mfma -ffp-contract=fast", ranges: "p=1:2 q=1:2 v=-4:-1 n=1",
			limit: Rule{Function: "f", MaxRelativeError: 1e-10}, want: "f is (refuted|unproved)",
		},
		{
			name: "product that may or may not be fused", source: `double f(double x) { return x * x - 0.01; }`,
			flags: x86 + "-mfma -ffp-contract=fast", ranges: "x=0.1", want: `ret lies from (0|-\S+|\S+e-(19|2.)) to \S+e-18`,
		},

		{name: "default range", source: `double f(double x, _Bool half) { return half ? x / 2 : x; }`, ranges: "x=1:2", want: "assumes half is 0 to 1, since no range"},
		{name: "variable", source: `double rate = 3; double f(double x) { return x * rate; }`, ranges: "x=1:2", want: "assumes .*initial values: rate"},
		{name: "variable behind a table", source: `double rate = 3, *const rates[] = {&rate}; double f(double x, int i) { return x * *rates[i]; }`, ranges: "x=1:2 i=0", want: "assumes .*initial values: rate"},
		{name: "weak definition", source: `__attribute__((weak)) double trim(double x) { return x; } double f(double x) { return trim(x); }`, ranges: "x=1:2", want: "assumes .*weak ones: trim"},
		{name: "optional pointer", source: `double f(double x, const double *w) { return w ? x * *w : x; }`, ranges: "*=1:2", want: "assumes pointers .*not null"},
		{name: "two pointers", source: `void f(double *a, double *b) { *a += 1; *b += *a; }`, ranges: "*=1:2", want: "assumes .*overlap"},
		{name: "unfused product", source: `double f(double x) { return x * x + 1; }`, flags: x86, ranges: "x=1:2", want: "assumes no product is fused"},
		{name: "environment", source: tenth, ranges: "x=1:2", want: "assumes the process rounds to nearest and keeps subnormals"},
		{
			name: "one thread", flags: "--target=nvptx64-nvidia-cuda -march=sm_50", ranges: "x=1:2", want: "assumes it runs as the only work item",
			source: `float f(float x) { return x * __nvvm_read_ptx_sreg_tid_x(); }`,
		},

		{name: "limit of a static function", source: hidden, ranges: "*=1:2", limit: tiny, choosesItself: true, want: `(?s)f is refuted.*unchecked: \[\]`},
		{name: "limit of no function", source: hidden, ranges: "*=1:2", limit: Rule{Function: "gone", MaxError: 1}, choosesItself: true, want: `unchecked: \[gone\]`},

		{name: "determinant", source: cramer, ranges: "*=-1:1 if abs(b*c - d*a) >= 0.5", limit: small, want: "f is proved"},
		{name: "determinant that may vanish", source: cramer, ranges: "*=-1:1 if a*d + b*c >= 0.5", want: "no proof: a divisor may be zero"},
		{
			name: "clause that is left out", source: `double f(double x) { return 1 / x; }`, ranges: "x=-1:1 if cosh(x) > 1.1",
			want: `no proof: a divisor may be zero, since a proof cannot use cosh\(x\)`,
		},
		{name: "pole beside libm", source: `double exp(double); double f(double x) { return exp(x) / (x - 1); }`, ranges: "x=0:2", want: "no proof: a divisor may be zero"},
	} {
		t.Run(c.name, func(t *testing.T) {
			options := boundOptions("f", c.ranges)
			if c.choosesItself {
				options.Functions = nil
			}
			if c.limit.Function != "" {
				options.Rules = []Rule{c.limit}
			}
			module := testmodule.Text(t, cmp.Or(c.file, "f.c"), c.source, strings.Fields(c.flags)...)
			if got := said(Bound(t.Context(), module, options)); !regexp.MustCompile(c.want).MatchString(got) {
				t.Errorf("want %q in:\n%s", c.want, got)
			}
		})
	}
}
