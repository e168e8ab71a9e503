package climb_test

import (
	"math"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
)

const source = `
double hill(double x, double y) { return -(x - 3) * (x - 3) - (y + 2) * (y + 2); }
double needle(double x, double y) { return x * x * y > 17 && x * x * y < 17.000001; }
double endless(double x, double y) { for (;;) x = sin(x) + 1, y += 1; }
`

// ascend climbs on a function's result, and returns the highest that it met.
func ascend(t *testing.T, name string, seed uint64) (c *climb.Climb, highest float64) {
	s := subjecttest.New(t, subjecttest.Compile(t, source), name, "*=-9:9")
	r := climb.NewRunner(t.Context(), s, level.NewScale(s), seed, 0)
	r.Begin(1_000_000, 10_000)
	highest = math.Inf(-1)
	c = climb.New(r, func(x []float64) []float64 {
		if !r.Run(x) {
			return nil
		}
		value, _ := r.Subject.Float(0)
		highest = max(highest, value)
		return []float64{value}
	}, 4)
	c.Ascend(climb.AllMoves...)
	return c, highest
}

func TestClimbsAHillAndSolvesForANeedle(t *testing.T) {
	for seed := range uint64(8) {
		for name, least := range map[string]float64{"hill": -1e-9, "needle": 1} {
			if c, highest := ascend(t, name, seed); highest < least || len(c.Keep(1)) != 1 {
				t.Errorf("seed %d: %s reaches %v", seed, name, highest)
			}
		}
	}
}

func TestTheBudgetEndsAClimbThatLearnsNothing(t *testing.T) {
	if c, _ := ascend(t, "endless", 1); c.Judged != 0 || c.Visits > 200 || len(c.Keep(1)) != 0 {
		t.Errorf("%d of %d points were judged", c.Judged, c.Visits)
	}
}
