package exec

import (
	"math"
	"strings"
	"testing"
)

// seriesText is a function in the style of unoptimised code: a range check, a call of libm, and a call that sums
// a polynomial of 16 terms together with a bound on its error.
const seriesText = `
@terms = constant [16 x double] [double 1.0, double -0.5, double 0.25, double -0.125, double 0.0625, double 3.0,
  double -1.5, double 0.75, double -0.375, double 0.1875, double 5.0, double -2.5, double 1.25, double -0.625,
  double 7.0, double -3.5]
declare double @exp(double)
declare double @llvm.fabs.f64(double)
declare void @abort()

define void @polynomial(ptr %terms, i32 %count, double %x, ptr %out) {
  %i = alloca i32
  %sum = alloca double
  %bound = alloca double
  store i32 0, ptr %i
  store double 0.0, ptr %sum
  store double 0.0, ptr %bound
  br label %test
test:
  %n = load i32, ptr %i
  %more = icmp slt i32 %n, %count
  br i1 %more, label %body, label %done
body:
  %index = load i32, ptr %i
  %at = getelementptr double, ptr %terms, i32 %index
  %term = load double, ptr %at
  %old = load double, ptr %sum
  %product = fmul double %old, %x
  %new = fadd double %product, %term
  store double %new, ptr %sum
  %size = call double @llvm.fabs.f64(double %new)
  %before = load double, ptr %bound
  %after = fadd double %before, %size
  store double %after, ptr %bound
  %next = add i32 %index, 1
  store i32 %next, ptr %i
  br label %test
done:
  %value = load double, ptr %sum
  store double %value, ptr %out
  %error = load double, ptr %bound
  %second = getelementptr double, ptr %out, i32 1
  store double %error, ptr %second
  ret void
}

define double @f(double %x) {
  %pair = alloca {double, double}
  %size = call double @llvm.fabs.f64(double %x)
  %inside = fcmp olt double %size, 1.0
  br i1 %inside, label %compute, label %reject
compute:
  call void @polynomial(ptr @terms, i32 16, double %x, ptr %pair)
  %value = load double, ptr %pair
  %scale = call double @exp(double %x)
  %result = fmul double %value, %scale
  ret double %result
reject:
  call void @abort()
  unreachable
}`

// seriesRuns returns, by name, functions that evaluate seriesText once and report whether it ended as it should.
func seriesRuns(t testing.TB) (names []string, runs []func() bool) {
	call, outputs := prepareText(t, seriesText), make([]Value, 1)
	inside, outside := []Value{{Bits: math.Float64bits(0.3)}}, []Value{{Bits: math.Float64bits(3)}}
	return []string{"plain", "traced", "aborted"}, []func() bool{
		func() bool { return call.Run(inside, outputs) == nil },
		func() bool { _, trap := call.Trace(inside, outputs); return trap == nil },
		func() bool { _, trap := call.Trace(outside, outputs); return trap != nil && trap.Kind == Rejected },
	}
}

func BenchmarkEvaluation(b *testing.B) {
	names, runs := seriesRuns(b)
	for i, run := range runs {
		b.Run(names[i], func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if !run() {
					b.Fatal("the run ends wrongly")
				}
			}
		})
	}
}

// BenchmarkLongRun ends, so looking for a state that repeats only costs it time.
func BenchmarkLongRun(b *testing.B) {
	call := prepareText(b, strings.Replace(seriesText, "@f(", "@series(", 1)+`
define double @f(double %x) {
entry:
  br label %again
again:
  %i = phi i32 [0, %entry], [%next, %again]
  %y = call double @series(double %x)
  %next = add i32 %i, 1
  %more = icmp slt i32 %next, 2000
  br i1 %more, label %again, label %done
done:
  ret double %y
}`)
	inputs, outputs := []Value{{Bits: math.Float64bits(0.3)}}, make([]Value, 1)
	for b.Loop() {
		if trap := call.Run(inputs, outputs); trap != nil {
			b.Fatal(trap)
		}
	}
}

// BenchmarkFirstTrace includes reading, lowering and compiling.
func BenchmarkFirstTrace(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, trap := prepareText(b, seriesText).Trace(make([]Value, 1), make([]Value, 1)); trap != nil {
			b.Fatal(trap)
		}
	}
}

func TestWarmEvaluationsAllocateNothing(t *testing.T) {
	names, runs := seriesRuns(t)
	for i, run := range runs {
		if !run() {
			t.Errorf("the %s run ends wrongly", names[i])
		}
		if allocations := testing.AllocsPerRun(10, func() { run() }); allocations != 0 {
			t.Errorf("the %s run allocates %v times", names[i], allocations)
		}
	}
}
