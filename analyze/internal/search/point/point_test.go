package point_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
)

const source = `double mixed(double a, float b, int n, double c) { return a * b + n * c; }`

func TestEveryMoveStaysInTheRanges(t *testing.T) {
	s := subjecttest.New(t, subjecttest.Compile(t, source), "mixed", "b=-1e-3:7", "n=-3:5000", "c=1e300:inf")
	sampler, x := point.NewSampler(s, level.NewScale(s), 1, 0), make([]float64, 4)
	moves := []func([]float64){sampler.Draw, sampler.DrawOrdinary, sampler.DrawEvenly, sampler.Mutate, sampler.Round, sampler.Tie, sampler.Creep, sampler.Nudge}
	sampler.Draw(x)
	for range 20_000 {
		move := sampler.Random.IntN(len(moves))
		moves[move](x)
		for i, v := range s.Variables {
			if !(v.Low <= x[i] && x[i] <= v.High) || v.Format.Round(x[i]) != x[i] {
				t.Fatalf("move %d gives %s = %v", move, v.Name, x[i])
			}
		}
	}
}

func TestShrinkingKeepsItsTestTrue(t *testing.T) {
	s := subjecttest.New(t, subjecttest.Compile(t, source), "mixed")
	scale := point.NewSampler(s, level.NewScale(s), 1, 0).Scale
	for _, c := range []struct {
		holds      func(x []float64) bool
		from, want []float64
	}{
		{func(x []float64) bool { return x[0] > 3e5 }, []float64{1.2345e200, 0, 7, -9.87654e-100}, []float64{4e5, 1, 7, 0.3}},
		{func(x []float64) bool { return math.Abs(x[0]-math.Pi) < 1e-4 && x[3] == 0 }, []float64{math.Pi, 0.7265625, 0, 0}, []float64{3.1416, 1, 0, 0}},
	} {
		shrinker := point.NewShrinker(s, scale, c.from, c.holds)
		shrinker.Tame()
		if shrinker.Shorten(1); !slices.Equal(shrinker.X, c.want) {
			t.Errorf("%v shrinks to %v, want %v", c.from, shrinker.X, c.want)
		}
	}
}
