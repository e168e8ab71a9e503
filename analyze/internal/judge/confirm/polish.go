package confirm

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
)

// polish returns a witness of the same fault that looks more ordinary: nearer to 1, and with fewer digits. That
// may take its excuse away.
func (j *Judge) polish(w *Witness) *Witness {
	limit := j.allowance(w)
	if w.Long || w.work > limit-j.work() || w.Excuse == level.Estimate {
		return w
	}
	original := j.estimate(w, w.Point)
	least := min(original.Error/2, max(0.02, 3*j.Threshold))
	p := point.NewShrinker(j.Subject, j.Scale, w.Point, func(x []float64) bool {
		if j.work() > limit {
			return false
		}
		e := j.estimate(w, x)
		return e.Valid && !(e.Error < least) && e.Like(original)
	})
	p.Tame()
	moved := slices.Clone(p.X)
	worthRetries := w.Excuse == "" || j.Scale.Absurd(w.Point) && !j.Scale.Absurd(moved)
	// The estimate cannot see libm's roundings, so a short number may be right by luck. Then a longer one is tried.
	for n, attempt := range [...]struct {
		from   []float64
		digits int
	}{{moved, 1}, {moved, 2}, {moved, 4}, {w.Point, 2}} {
		if n > 0 && (!worthRetries || j.work() > limit+4*w.work) {
			break
		}
		copy(p.X, attempt.from)
		if p.Shorten(attempt.digits); slices.Equal(p.X, w.Point) {
			break
		}
		polished, _ := j.witnessWithin(4*w.work+limit-min(limit, j.work()), p.X, w.Result)
		if polished != nil && polished.Kind == w.Kind && (polished.Excuse == "" || w.Excuse != "") && polished.cause() == w.cause() && polished.Error >= min(w.Error/2, 5*j.Threshold) {
			return polished
		}
	}
	return w
}
