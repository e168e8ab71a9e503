package confirm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// polish returns a witness of the same fault whose call is plainer: less special, nearer to 1, and with fewer digits.
// That may take its excuse away.
func (j *Judge) polish(w *Witness) *Witness {
	limit := j.allowance(w)
	if w.Long || w.work > limit-j.work() || w.Excuse == level.Estimate {
		return w
	}
	original := j.estimate(w, w.Point)
	least, smooth := min(original.Error/1.2, max(0.024, 3*j.Threshold)), false
	p := point.NewShrinker(j.Subject, j.Scale, w.Point, func(x []float64) bool {
		if j.work() > limit {
			return false
		}
		e := j.estimate(w, x)
		if smooth {
			e.Error = e.Bound / 6
		}
		// An infinite estimate is only a suspicion of a zero.
		return e.Valid && !(e.Error < least) && e.Like(original) && (fp.Finite(e.Error) || e.LeavesRange() || j.isWrong(w, x, limit))
	})
	// Whether the roundings at a point do the harm that they could is luck, so it first goes by what they could do.
	for _, smooth = range [...]bool{true, false} {
		if smooth && (!w.mayEarn() || original.LeavesRange() || !fp.Finite(original.Error) || w.Mechanism == blame.Branch) {
			continue
		}
		copy(p.X, w.Point)
		p.Tame()
		if smooth = false; p.Jiggle() {
			if polished := j.shortened(w, p, limit, 1, 2, 4, 17); polished != nil {
				return polished
			}
		}
		limit = max(limit, j.allowance(w))
	}
	if copy(p.X, w.Point); w.mayEarn() {
		return cmp.Or(j.shortened(w, p, limit, 2), w)
	}
	return w
}

// worsen returns a witness of the same fault that is plainly wrong, if w is barely so and a short climb finds one.
func (j *Judge) worsen(w *Witness) *Witness {
	const mutations = 80
	plain, limit := float64(30*j.Threshold), j.allowance(w)
	if w.Long || w.Error > plain*2/3 || len(w.Point) > point.FewNumbers || !w.mayEarn() || w.Price.Cost <= w.Price.Worth-3 || w.work > limit-j.work() {
		return w
	}
	original, runner := j.estimate(w, w.Point), climb.NewRunner(context.Background(), j.Subject, j.Scale, 1, 0)
	runner.Left = math.MaxInt64
	x := runner.Highest([][]float64{w.Point}, mutations, func(x []float64) float64 {
		if j.work() < limit {
			if e := j.estimate(w, x); e.Valid && fp.Finite(e.Error) && e.Like(original) {
				return float64(4*math.Log(min(e.Error, plain))) - j.Scale.Dearest(x)
			}
		}
		return math.Inf(-1)
	})
	if x != nil {
		if worse, _ := j.witnessWithin(4*w.work, x, w.Result); worse != nil && worse.Kind == w.Kind && worse.cause() == w.cause() && worse.margin() > w.margin() {
			return worse
		}
	}
	return w
}

// shortened returns a witness like w at the shrinker's point, with the first of some numbers of digits that gives one. The
// estimate cannot see libm's roundings, so a short number may be right by luck.
func (j *Judge) shortened(w *Witness, p *point.Shrinker, limit int64, digits ...int) *Witness {
	from, tried := slices.Clone(p.X), w.Point
	for n, fewest := range digits {
		if n > 0 && (!w.mayEarn() && j.Scale.Absurd(w.Point) == j.Scale.Absurd(from) || j.work() > limit+4*w.work) {
			break
		}
		copy(p.X, from)
		if p.Shorten(fewest); slices.Equal(p.X, tried) || slices.Equal(p.X, w.Point) {
			continue
		}
		tried = slices.Clone(p.X)
		polished, _ := j.witnessWithin(4*w.work+limit-min(limit, j.work()), p.X, w.Result)
		if polished != nil && polished.Kind == w.Kind && (polished.Excuse == "" || w.Excuse != "") && polished.cause() == w.cause() &&
			polished.Error >= min(w.Error/1.2, max(0.02, 2*j.Threshold)) {
			return polished
		}
	}
	return nil
}
