package advice

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/exec"
)

const (
	regionPoints = 16
	closePoints  = 160
	// rangePoints are visited in the whole range of a function of several variables, and a quarter as many for one.
	rangePoints = 8000
)

// sampleAt returns the sample at a point, which it may keep.
func (k *checker) sampleAt(x []float64) *sample {
	key := point.Hash(x)
	if k.samples[key] == nil {
		k.samples[key], k.steps = &sample{x: x}, k.steps+int64(100+20*len(x))
	}
	return k.samples[key]
}

// nearPoints returns where a rewrite must mend its fault: across the region, at the witness with its signs turned, and
// a move or two from it.
func (k *checker) nearPoints() (all [][]float64) {
	witness := k.witnesses[0].x
	for i := 0; k.region != nil && i <= regionPoints; i++ {
		x := slices.Clone(witness)
		x[k.region.Axis] = k.judge.Subject.Variables[k.region.Axis].Clamp(confirm.Spread(k.region.Low, k.region.High, float64(i)/regionPoints))
		all = append(all, x)
	}
	mirrored := slices.Clone(witness)
	for i, x := range witness {
		mirrored[i] = k.judge.Subject.Variables[i].Clamp(-x)
	}
	all = append(all, mirrored)
	k.runner.Begin(0, exec.MaxSteps)
	for n := 0; n < closePoints && len(witness) > 0; n++ {
		x := slices.Clone(witness)
		switch i := k.runner.Random.IntN(len(x)); n % 4 {
		case 0:
			x[i] = k.judge.Subject.Variables[i].Clamp(-x[i])
		case 1:
			k.runner.Draw(x)
		}
		k.runner.Mutate(x)
		all = append(all, x)
	}
	return all
}

// overRange searches the ranges for harm: by draws, which all candidates share, and then by climbing toward points at
// which the rewrite moves a result by more than rounding could.
func (t *trial) overRange() bool {
	limit, inside, wanted, holds := t.work()+rangeWork, 0, rangePoints, true
	if len(t.witnesses[0].x) == 1 {
		wanted /= 4
	}
	t.all = t.all[:0]
	t.runner.Begin(math.MaxInt64, exec.MaxSteps)
	search := climb.New(t.runner, func(x []float64) []float64 {
		p := t.sampleAt(x)
		t.excess = 0
		if t.all, holds = append(t.all, p), holds && t.holds(p, len(t.all) < leastPoints/2); p.computed == nil {
			return nil
		}
		inside++
		return []float64{t.excess}
	}, 8)
	// The margin leaves room for one more reference.
	for turn := 0; holds && len(search.Inputs) > 0 && t.work() < t.budget-t.budget/8; turn++ {
		if inside >= wanted || search.Visits >= 4*wanted || t.work() >= limit && search.Visits >= leastPoints {
			return true
		}
		t.runner.Terrain = [...]point.Terrain{point.Everywhere, point.ExtremesMostly}[turn%2]
		if 3*inside < 2*wanted && t.work() < limit-rangeWork/3 {
			x := make([]float64, len(search.Inputs))
			t.draw(x, turn)
			search.Sample(x)
		} else {
			search.Make([...]climb.Move{climb.Mutate, climb.Mutate, climb.Tie}[turn%3])
		}
	}
	return holds && (search.Visits >= leastPoints || len(search.Inputs) == 0)
}

func (t *trial) draw(x []float64, turn int) {
	switch turn % 5 {
	case 0:
		t.runner.DrawEvenly(x)
	case 1: // at these a formula is often exact, or meets a special case, as pow does for a negative base
		t.runner.DrawOrdinary(x)
		t.runner.Round(x)
	case 2: // here the original's errors may cancel
		copy(x, t.witnesses[0].x)
		t.runner.Mutate(x)
	default:
		t.runner.Draw(x)
	}
}
