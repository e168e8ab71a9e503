package confirm

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// IsWarning reports whether a maintainer would act on the witness.
func (w *Witness) IsWarning() bool { return w.Kind == Unstable && w.Reason() == "" }

// Reason returns why an unstable witness is only a note, or "".
func (w *Witness) Reason() level.Excuse { return cmp.Or(w.Excuse, w.Price.Excuse()) }

// plainExcuse returns the reason, which its own run shows, why a wrong result is worth nothing, or "". The trace is of
// the subject's last run.
func (j *Judge) plainExcuse(w *Witness, trace *exec.Trace, run *reference.Run) level.Excuse {
	switch {
	case j.Scale.IsEstimate(w.Result):
		return level.Estimate
	case w.Price.Excuse() == level.Magnitude, j.hasAbsurdResult(w) && !j.Scale.Absurd(w.Point):
		return level.Magnitude
	case w.Long:
		return ""
	case j.isNegligible(w, trace, run), len(j.Subject.Starts) > 0 && j.isFixed(w):
		return level.Negligible
	case j.Scale.Tolerates(w.Point, math.Abs(j.computed(w)-w.Reference.Float())):
		return level.Tolerance
	}
	return ""
}

// isFixed reports whether a result comes from a test's constants alone, as what is left of a round trip does.
func (j *Judge) isFixed(w *Witness) bool {
	return !slices.ContainsFunc(j.Subject.Variables, func(v subject.Variable) bool { return v.Format == 0 || w.call.Feeds[v.Input] })
}

// hasAbsurdResult tells exp(x) - 1 at 710, which is huge in truth, from log(1 + exp(x)). Where no value leaves the
// range, a result may be as small as the cube of an argument.
func (j *Judge) hasAbsurdResult(w *Witness) bool {
	truth, decades := math.Abs(w.Reference.Float()), level.Decades(j.Subject.Results[w.Result].Format)
	usual := level.Span{Small: math.Pow(10, -decades), Large: math.Pow(10, decades)}
	for i, span := range j.Scale.Ordinary {
		if j.Subject.Variables[i].Format != 0 && (span.Small < usual.Small/2 || span.Large > 2*usual.Large) {
			return false // the user works at such sizes
		}
	}
	if !w.OutOfRange() {
		decades *= 3
	}
	return truth != 0 && (truth < math.Pow(10, -decades) || truth > math.Pow(10, decades) && !j.Scale.Stated)
}

// isNegligible judges a part of a vector against its norm, and an angle on its circle.
func (j *Judge) isNegligible(w *Witness, trace *exec.Trace, run *reference.Run) bool {
	truth := w.Reference.Float()
	if j.Scale.OnCircle(trace, w.Result, truth) {
		return true
	}
	var norm float64
	for _, part := range j.Scale.Kin(trace, w.Result) {
		if value := run.Results[part].Value.Float(); run.Results[part].Exists && fp.Finite(value) {
			norm = math.Hypot(norm, value)
		}
	}
	return math.Abs(j.computed(w)-truth) <= j.Threshold*norm && norm > math.Abs(truth)
}

// isBackwardStable reports whether blurring the arguments, each vector by its norm, changes the true
// result as much as the error does. It ends the validity of the reference's last run.
func (j *Judge) isBackwardStable(w *Witness) bool {
	const directions = 2
	format := j.Subject.Results[w.Result].Format
	if w.Condition*level.Blur(format) >= min(w.Error, 1) {
		return true
	}
	sizes := slices.Clone(j.Scale.Sizes(w.Point))
	isLike := func(size, x float64) bool { return size <= 4*math.Abs(x) }
	if slices.EqualFunc(sizes, w.Point, isLike) && (w.Mechanism != blame.Branch || len(j.Scale.Vectors()) == 0) {
		return false // conditioning has tried as much, except that it may step over a figure's edge
	}
	random, signs, x := rand.New(rand.NewPCG(1, 1)), make([]float64, len(sizes)), make([]float64, len(sizes))
	for n := range 2 * directions {
		for i, v := range j.Subject.Variables {
			if signs[i] = -signs[i]; n%2 == 0 {
				signs[i] = float64(2*random.IntN(2)-1) * (0.5 + float64(random.Float64()/2))
			}
			if x[i] = w.Point[i]; v.Format != 0 {
				x[i] = v.Clamp(x[i] + float64(signs[i]*level.Blur(v.Format)*sizes[i]))
			}
		}
		run, err := j.Reference.Evaluate(j.Subject, x)
		if err != nil || !run.Results[w.Result].Exists || !run.Results[w.Result].Value.Finite() {
			continue
		}
		change := w.Reference.ErrorOf(run.Results[w.Result].Value)
		if change >= min(w.Error, 1)/2 && fp.Finite(change) {
			return true
		}
		if n > 0 && w.Mechanism != blame.Branch && change < min(w.Error, 1)/1e4 {
			break // no other direction will make up for that
		}
	}
	return false
}
