package confirm

import (
	"math"
	"slices"
	"strconv"
)

// A witness is polished for at most so many runs and steps.
const (
	maxPolishRuns  = 600
	maxPolishSteps = 10_000_000
)

// polish returns a witness of the same fault that looks more ordinary: nearer to 1, and with fewer digits.
func (j *Judge) polish(w *Witness) *Witness {
	if w.Long || w.work > maxPolishSteps {
		return w
	}
	for _, mayMove := range [...]bool{true, false} {
		x := j.simplify(w, mayMove)
		if slices.Equal(x, w.Point) {
			break
		}
		polished := j.Witness(x, w.Result)
		if polished != nil && polished.Kind == w.Kind && polished.cause() == w.cause() && polished.Error >= min(w.Error/2, 5*j.Threshold) {
			return polished
		}
	}
	return w
}

// simplify changes one coordinate after another for as long as the result still looks wrong for the same reason.
func (j *Judge) simplify(w *Witness, mayMove bool) []float64 {
	x, original := slices.Clone(w.Point), j.estimate(w.Point, w.Result)
	target := min(original.Error, max(0.05, 3*j.Threshold))
	runs, limit := 0, j.steps+maxPolishSteps
	try := func(i int, value float64) bool {
		old := x[i]
		if x[i] = j.Subject.Variables[i].Clamp(value); x[i] == old {
			return true
		}
		if runs++; runs <= maxPolishRuns && j.steps <= limit {
			if e := j.estimate(x, w.Result); e.Valid && e.Error >= target && e.Like(original) {
				return true
			}
		}
		x[i] = old
		return false
	}
	for i := 0; mayMove && i < len(x); i++ {
		if v := &j.Subject.Variables[i]; x[i] == 0 || v.Format == 0 {
			continue
		}
		// The ordinary decade nearest to 1 at which it is still wrong.
		sign := math.Copysign(1, x[i])
		near, far := 0, int(math.Round(math.Log10(math.Abs(x[i]))))
		if math.Abs(float64(far)) <= 2 || try(i, sign*float64(i%7+1)) {
			continue
		}
		for far-near > 1 || near-far > 1 {
			if middle := (near + far) / 2; try(i, sign*math.Pow10(middle)) {
				far = middle
			} else {
				near = middle
			}
		}
	}
	for i := range x {
		for digits := 0; digits < 16; digits++ {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x[i], 'e', digits, 64), 64)
			if try(i, rounded) {
				break
			}
		}
	}
	return x
}
