package mpfr

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/fp/fptest"
	"github.com/mgde-ir/mgde-ir/internal/num/libm"
)

type operands [3]float64

func newArena(t *testing.T, precision int) *Arena {
	arena := &Arena{}
	t.Cleanup(arena.Close)
	arena.Reset(precision)
	return arena
}

func number(x float64) Number { return Number{Parts: [3]float64{x}} }

// apply keeps its result in cell 1.
func apply(t *testing.T, arena *Arena, op fp.Op, args operands) Result {
	t.Helper()
	x, y, z := number(args[0]), number(args[1]), number(args[2])
	result, err := arena.Apply(1, op, fp.Double, &x, &y, &z)
	if err != nil {
		t.Fatalf("%v%v: %v", op, args, err)
	}
	return result
}

func applyIn(t *testing.T, arena *Arena, cell int, op fp.Op, x, y Number) Result {
	t.Helper()
	result, err := arena.Apply(cell, op, fp.Double, &x, &y, &y)
	if err != nil {
		t.Fatalf("%v: %v", op, err)
	}
	return result
}

func value(n Number) *big.Float {
	sum := new(big.Float).SetPrec(512)
	for _, part := range n.Parts {
		sum.Add(sum, big.NewFloat(part))
	}
	return sum.SetMantExp(sum, int(n.Exponent))
}

func agreeTo(bits int, got, want *big.Float) bool {
	difference := new(big.Float).Sub(got, want)
	return difference.Sign() == 0 || difference.MantExp(nil) < want.MantExp(nil)-bits
}

func TestEveryFormatAgreesWithBigFloat(t *testing.T) {
	arena, random := newArena(t, 512), rand.New(rand.NewPCG(1, 2))
	judges := []struct {
		op    fp.Op
		judge func(z, x, y *big.Float) *big.Float
	}{{fp.Add, (*big.Float).Add}, {fp.Sub, (*big.Float).Sub}, {fp.Mul, (*big.Float).Mul}, {fp.Div, (*big.Float).Quo}}
	for _, layout := range fptest.Layouts {
		format := layout.Format
		if !libm.Has(format) { // such as x87's on arm64
			continue
		}
		for i := range 2000 {
			spread := []int{3, 20000}[i%2]
			a, b, c := layout.Random(random, spread), layout.Random(random, spread), judges[random.IntN(len(judges))]
			x, y := Exactly(format, a), Exactly(format, b)
			if value(x).Cmp(layout.Value(a)) != 0 || x.Round(format) != a {
				t.Fatalf("%v %x is read as %v, and written as %x", format, a, x, x.Round(format))
			}
			if y.Parts[0] == 0 {
				continue
			}
			want := c.judge(new(big.Float).SetPrec(512), layout.Value(a), layout.Value(b))
			result, err := arena.Apply(1, c.op, format, &x, &y, &y)
			detailed := arena.Detail(result.Number)
			if err != nil || !agreeTo(150, value(detailed), want) {
				t.Fatalf("%v %v(%x, %x) = %v, %v; want %v", format, c.op, a, b, value(detailed), err, want)
			}
			exponent := want.MantExp(nil) - 1
			normal := want.Sign() != 0 && -format.MaxExponent() < exponent && exponent <= format.MaxExponent()
			if atEdge := exponent == format.MaxExponent() || exponent == -format.MaxExponent(); !atEdge && result.Normal(format) != normal {
				t.Fatalf("%v: Normal(%v) is not %v", format, want, normal)
			}
			// Rounding goes by way of the parts, and so may take the other neighbour near a tie.
			if got := layout.Value(result.Round(format)); normal && !got.IsInf() && !agreeTo(format.Precision()-2, got, want) {
				t.Fatalf("%v %v(%x, %x) rounds to %v, want %v", format, c.op, a, b, got, want)
			}
		}
	}
}

func TestCellsKeepTheirValuesAsTheArenaGrows(t *testing.T) {
	const terms = 3000
	arena := newArena(t, 256)
	sum, want := number(0), new(big.Rat)
	for n := 1; n <= terms; n++ {
		term := applyIn(t, arena, 2*n-1, fp.Div, number(1), number(float64(n)))
		sum = applyIn(t, arena, 2*n, fp.Add, sum, term.Number).Number
		want.Add(want, big.NewRat(1, int64(n)))
	}
	if got := value(arena.Detail(sum)); !agreeTo(150, got, new(big.Float).SetPrec(256).SetRat(want)) {
		t.Errorf("the harmonic sum is %v, want %s", got, want.FloatString(45))
	}
}

func TestNoiseIsTakenAsATie(t *testing.T) {
	for _, precision := range []int{128, 192, 256} {
		arena := newArena(t, precision)
		root := applyIn(t, arena, 1, fp.Sqrt, number(7), number(0)).Number
		seven := applyIn(t, arena, 2, fp.Mul, root, root).Number
		for op, want := range map[fp.Op]float64{fp.Sub: 0, fp.Compare: 1, fp.Floor: 7, fp.Ceil: 7} {
			if got := applyIn(t, arena, 3, op, seven, number(7)); got.Float() != want || !got.Cancelled {
				t.Errorf("%d bits: %v of sqrt(7)^2 and 7 is %v, cancelled %v", precision, op, got.Float(), got.Cancelled)
			}
		}
		near := applyIn(t, arena, 3, fp.Add, seven, number(0x1p-70)).Number
		if got := applyIn(t, arena, 4, fp.Sub, near, number(7)); math.Abs(got.Float()/0x1p-70-1) > 1e-9 || got.Cancelled {
			t.Errorf("%d bits: a true difference of 2^-70 is %v, cancelled %v", precision, got.Float(), got.Cancelled)
		}
	}
}

func TestLimits(t *testing.T) {
	arena := newArena(t, 128)
	one, huge, order := number(1), Number{Parts: [3]float64{1}, Exponent: 1e6}, number(1e6)
	for _, c := range []struct {
		cell int
		op   fp.Op
		x    *Number
		want error
	}{{1, fp.Sin, &huge, ErrTooSlow}, {1, fp.Fmod, &huge, ErrTooSlow}, {1, fp.Jn, &order, ErrTooSlow}, {1 << 28, fp.Add, &one, ErrFull}, {1, fp.Log, &huge, nil}} {
		if _, err := arena.Apply(c.cell, c.op, fp.Double, c.x, &one, &one); !errors.Is(err, c.want) {
			t.Errorf("%v in cell %d: %v, want %v", c.op, c.cell, err, c.want)
		}
	}
}

func TestErrorOf(t *testing.T) {
	beyond := func(x float64) Number { return Number{Parts: [3]float64{x}, Exponent: 9000} }
	for _, c := range []struct {
		truth, x Number
		want     float64
	}{
		{number(4), number(5), 0.25}, {number(-4), number(4), 2}, {number(4), number(0), 1},
		{number(0x1p-1070), number(0x1p-1071), 0.5}, {number(0x1p1023), number(-0x1p1023), 2},
		{beyond(4), beyond(3), 0.25}, {beyond(4), number(3), 1}, {Number{Parts: [3]float64{1, 0x1p-80}}, number(1), 0x1p-80},
		{number(0), number(minusZero), 0}, {number(inf), number(inf), 0}, {number(nan), number(nan), 0},
		{number(0), number(1e-300), inf}, {number(1), number(nan), inf}, {number(1), number(inf), inf}, {number(inf), number(-inf), inf},
	} {
		if got := c.truth.ErrorOf(c.x); got != c.want {
			t.Errorf("the error of %v against %v is %v, want %v", c.x, c.truth, got, c.want)
		}
	}
}
