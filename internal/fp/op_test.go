package fp_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/fp"
	"github.com/mgde-ir/mgde-ir/internal/libm"
)

func TestNamed(t *testing.T) {
	for symbol, want := range map[string]fp.Op{
		"erf": fp.Erf, "erff": fp.Erf, "erfcl": fp.Erfc, "ceil": fp.Ceil, "ceill": fp.Ceil, "__exp_finite": fp.Exp, "sqrtq": fp.Sqrt,
		"llvm.minnum.v2f64": fp.Min, "llvm.powi.f32.i32": fp.Powi, "_hypot": fp.Hypot,
		"modf": fp.Input, "printf": fp.Input, "csqrt": fp.Input, "fadd": fp.Input,
	} {
		if got, ok := fp.Named(symbol); got != want || ok != (want != fp.Input) {
			t.Errorf("Named(%q) = %v, %v; want %v", symbol, got, ok, want)
		}
	}
}

func TestPartialsAgainstDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for op := fp.Add; op < fp.Ops; op++ {
		if fp.FMA <= op && op <= fp.Compare { // a trace gives these a meaning of its own
			continue
		}
		apply := func(x, y float64) float64 {
			return fp.Double.Decode(libm.Apply(op, fp.Double, fp.Double.Encode(x), fp.Double.Encode(y), fp.Bits{}))
		}
		const h = 1e-7
		checked := 0
		for range 200 {
			x, y, stepX, stepY := 6*random.Float64()-3, 6*random.Float64()-3, h, h
			switch op {
			case fp.Jn, fp.Yn:
				x, stepX = math.Round(x), 0
			case fp.Powi, fp.Ldexp:
				y, stepY = math.Round(y), 0
			}
			if !fp.Finite(apply(x, y)) {
				continue
			}
			checked++
			dx, dy := op.Partials(x, y, apply(x, y))
			for _, d := range [][3]float64{{dx, stepX, 0}, {dy, 0, stepY}} {
				want := (apply(x+d[1], y+d[2]) - apply(x-d[1], y-d[2])) / (2 * h)
				if d[1]+d[2] > 0 && !(math.Abs(d[0]-want) <= 1e-5*(1+math.Abs(want))) {
					t.Fatalf("%v (%d) at %v, %v: partials %v, %v; a difference gives %v", op, op, x, y, dx, dy, want)
				}
			}
		}
		if checked < 20 {
			t.Errorf("%v was checked at only %d points", op, checked)
		}
	}
}

func TestCondition(t *testing.T) {
	for _, test := range []struct {
		op            fp.Op
		x, y, r, want float64
	}{
		{fp.Sub, 1025, 1024, 1, 2049}, {fp.Mul, 3, 5, 15, 2}, {fp.Sqrt, 4, 0, 2, 0.5}, {fp.Add, 0, 0, 0, 0},
		{fp.Log, 1, 0, 0, math.Inf(1)},
	} {
		if got := test.op.Condition(test.x, test.y, test.r); got != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}
